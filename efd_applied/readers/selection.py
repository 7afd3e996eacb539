"""Choose the columns that are the signal."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from efd_paper.checks import MIN_SAMPLES

from .gaps import placeholders
from .stamps import MONTHS
from .table import Column, Table, listed
from .time_columns.dates import from_parts

EVERY = "<every signal>"  # the key of a caller that wants all the columns that could be the signal


def select(
    table: Table, keys: Sequence[str | int], timing: list[Column], notes: list[str]
) -> list[Column]:
    """Return the columns that `keys` name, or else the only one, besides `timing`, that fits."""
    wants_all = list(keys) == [EVERY]
    keys = [] if wants_all else keys
    if table.misfit:
        if not keys or not all(str(key).replace(",", "").isdecimal() for key in keys):
            raise ValueError(
                f"{table.misfit}; check the separator, then choose with --column NUMBER"
            )
        notes.append(f"{table.misfit}, so it was ignored")
    if keys:
        chosen = _named(table, keys, timing, notes)
    else:
        months = _months_in_a_row(table, notes)
        chosen = [months] if months else _candidates(table, timing)
        if len(chosen) > 1 and not wants_all:
            choices = listed(chosen, preview=True)
            stem = chosen[0].name.rpartition("#")[0]  # of a matrix, whose points may have names
            grids = [f". '{stem}' {c.fault}" for c in table.columns if stem and c.name == stem]
            raise ValueError(f"the signal could be {choices}; choose with --column{''.join(grids)}")
    for column in chosen:
        if column.fault or not column.is_numeric:
            fault = column.fault or "has no values; choose another --column"
            raise ValueError(f"{column.described} {fault}")
        if len(column.values) < MIN_SAMPLES:
            raise ValueError(
                f"{column.described} has {len(column.values)} samples; "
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


def _candidates(table: Table, timing: list[Column]) -> list[Column]:
    found = [c for c in table.columns if (c.is_numeric or c.nearly) and c not in timing]
    found = [column for column in found if not column.aside]
    for likelier in (
        lambda c: c.nearly or np.count_nonzero(np.isfinite(c.values)) >= MIN_SAMPLES,
        lambda c: c.nearly or np.nanmin(c.values) < np.nanmax(c.values),
    ):
        found = list(filter(likelier, found)) or found
    if not found:
        raise ValueError(f"found no signal among {listed(table.columns)}; choose with --column")
    return found


def _months_in_a_row(table: Table, notes: list[str]) -> Column | None:
    """Return the one monthly series of a table with a row for each year."""
    names = [column.bare_name[:3] for column in table.columns]
    years = table.columns[0].values
    if not set(MONTHS) <= set(names[1:]) or not np.all(np.abs(np.diff(years)) >= 1):
        return None
    months = [table.columns[names.index(name, 1)] for name in MONTHS]
    order = years.argsort()
    values = np.column_stack([month.values for month in months])[order].ravel()
    stamps = from_parts(years[order, np.newaxis], np.arange(1, 13)).ravel()
    known = np.flatnonzero(
        np.isfinite(values) & ~np.isin(values, placeholders(values[np.isfinite(values)]))
    )
    kept = slice(known[0], known[-1] + 1) if len(known) else slice(None)  # years may be unfinished
    lines = (
        None if months[0].lines is None else np.repeat(np.asarray(months[0].lines)[order], 12)[kept]
    )
    notes.append("read the twelve months of each year as one series; --column picks one month")
    fault = next((f"{month.label} {month.fault}" for month in months if month.fault), None)
    if fault:
        raise ValueError(fault)
    return Column(
        "months",
        values[kept],
        lines=lines,
        axis=Column.of("year and month", stamps[kept], lines=lines),
    )
