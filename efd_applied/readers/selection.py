"""Choose the columns that are the signal."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from efd_applied.times.dates import from_parts
from efd_applied.times.spellings import MONTHS
from efd_paper.arrays import Bins
from efd_paper.checks import MIN_SAMPLES

from .placeholders import placeholders, refuse_words
from .table import Column, Table, listed

EVERY = "<every signal>"  # the key that adds all the columns that could be the signal


def select(
    table: Table, keys: Sequence[str | int], timing: list[Column], rows: Bins, notes: list[str]
) -> list[Column]:
    """Return the columns that `keys` name, or else the only one, besides `timing`, that fits."""
    wants_all, keys = EVERY in keys, [key for key in keys if key != EVERY]
    if table.misfit:
        if wants_all or not keys or not all(str(key).replace(",", "").isdecimal() for key in keys):
            raise ValueError(
                f"{table.misfit}; check the separator, then choose with --column NUMBER"
            )
        notes.append(f"{table.misfit}, so it was ignored")
    chosen = _named(table, keys, timing, notes)
    if wants_all:
        chosen += [c for c in _candidates(table, timing, rows) if c not in chosen]
        unused = [c for c in table.columns if c not in (*timing, *chosen) and not c.aside]
        if dead := [column for column in unused if column.is_numeric]:
            notes.append(f"left out what is constant or nearly empty: {listed(dead)}")
    elif not keys:
        chosen = _candidates(table, timing, rows)
        if len(chosen) > 1:
            choices = listed(chosen, preview=True)
            stem = chosen[0].name.rpartition("#")[0]  # of a matrix, whose points may have names
            grids = [f". '{stem}' {c.fault}" for c in table.columns if stem and c.name == stem]
            raise ValueError(f"the signal could be {choices}; choose with --column{''.join(grids)}")
    for column in chosen:
        if column.fault or not (column.is_numeric or column.is_text):
            fault = column.fault or "has no values; choose another --column"
            raise ValueError(f"{column.described} {fault}")
        if (count := rows.searchsorted(column.size)) < MIN_SAMPLES:
            raise ValueError(
                f"{column.described} has {count} samples; "
                f"at least {MIN_SAMPLES} are needed, so choose a longer series"
            )
    return chosen


def _named(
    table: Table, keys: Sequence[str | int], timing: list[Column], notes: list[str]
) -> list[Column]:
    chosen = list(dict.fromkeys(column for key in keys for column in table.find(key)))
    for key in map(str, keys):
        namesakes = [c for c in table.columns if c.bare_name == key and c not in chosen]
        if key.isdecimal() and namesakes:
            remark = f"the channel named {key} is column {namesakes[0].number}"
            if table.find(key)[0] in timing:
                raise ValueError(f"column {key} is the time axis; {remark}")
            notes.append(f"took column {key} by its number; {remark}")
    return chosen


def _candidates(table: Table, timing: list[Column], rows: Bins) -> list[Column]:
    """Return the columns of numbers; if there are any that have enough and vary, only those."""
    others = [column for column in table.columns if column not in timing and not column.aside]
    found = [column for column in others if column.is_numeric or column.nearly]
    values = {column: column.values[rows[rows < column.size]] for column in found}
    for is_likelier in (
        lambda values: np.count_nonzero(np.isfinite(values)) >= MIN_SAMPLES,
        lambda values: np.fmin.reduce(values) < np.fmax.reduce(values),
    ):
        found = [
            c for c in found if c.nearly or (len(values[c]) and is_likelier(values[c]))
        ] or found
    if not found:
        advice = "none but the time has a number" if timing else "choose with --column"
        raise ValueError(f"found no signal among {listed(table.columns)}; {advice}")
    return found


def months_in_a_row(table: Table, rows: Bins, notes: list[str]) -> Column | None:
    """Return the one monthly series of a table with a row for each year."""
    names, years = [column.bare_name[:3] for column in table.columns], table.columns[0]
    if not set(MONTHS) <= set(names[1:]) or not np.all(np.abs(np.diff(years.values[rows])) >= 1):
        return None
    months, rows = (
        [table.columns[names.index(m, 1)] for m in MONTHS],
        rows[years.values[rows].argsort()],
    )
    for month in months:
        refuse_words(month, rows)
    values = np.column_stack([month.values[rows] for month in months]).ravel()
    is_known = np.isfinite(values) & ~np.isin(values, placeholders(values[np.isfinite(values)]))
    kept = slice(
        is_known.argmax(), len(values) - is_known[::-1].argmax()
    )  # years may be unfinished
    stamps = from_parts(years.values[rows, np.newaxis], np.arange(1, 13)).ravel()[kept]
    lines = None if years.lines is None else np.repeat(np.asarray(years.lines)[rows], 12)[kept]
    notes.append("read the twelve months of each year as one series; --column picks one month")
    axis = Column.of("year and month", stamps, lines=lines)
    return Column("months", values[kept], lines=lines, axis=axis)
