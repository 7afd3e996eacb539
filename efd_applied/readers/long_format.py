"""Tables in long format, whose rows belong to several series that labels tell apart."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from efd_applied.times.spellings import MONTHS
from efd_applied.times.units import DAY, YEAR
from efd_paper.arrays import Bins, Floats
from efd_paper.checks import MIN_SAMPLES

from .cells import to_number
from .metadata import LABEL_NAME
from .table import Column, Options, Table
from .time_columns.ordering import MOST_REPEATED, is_descending
from .time_columns.time_of_signal import readable

ALL = "all"  # in place of a label: the rows are one series after all
CALENDAR_WORD = re.compile(  # as a heading or a label: these come in turn too, but in one series
    rf"{'|'.join(MONTHS)}|january|mon|tue|wed|thu|fri|sat|sun|q[1-4]"
    r"|.*(?:day|week|month|quarter|season|hour).*"
)
REGULAR = 0.8  # of a label's steps, if it takes turns with others; the rest may be lost samples
UNEXPLAINED = 0.2  # of the times that come again: the labels must account for the rest
TRIED = 12  # labels whose turns are checked
SHOWN = 12  # labels in a message


class Labels(NamedTuple):
    """A column's distinct labels, in the order in which they come, and that of each row."""

    column: Column
    names: list[str]
    codes: Bins

    @classmethod
    def of(cls, column: Column, rows: Bins) -> Labels:
        """Return those in some rows of a column of text or of numbers."""
        cells = pa.array(column.values) if column.cells is None else column.cells.combine_chunks()
        encoded = cells.take(rows).dictionary_encode()
        names = encoded.dictionary.to_pylist()
        names = [f"{name:.15g}" if column.cells is None else name.strip() for name in names]
        return cls(column, names, np.asarray(encoded.indices, int))

    def __str__(self) -> str:
        more = f" and {len(self.names) - SHOWN:,} more" * (len(self.names) > SHOWN)
        return ", ".join(name[:40] or "''" for name in self.names[:SHOWN]) + more


def series_at(table: Table, at: Mapping[str, str], notes: list[str]) -> tuple[Bins, list[Column]]:
    """Return the rows that have the labels which `at` gives, and the columns that it names."""
    rows, named = np.arange(max(column.size for column in table.columns)), []
    for key, wanted in at.items():
        try:
            column, *_ = table.find(key)
        except ValueError as error:
            raise ValueError(f"--at takes a column of labels here, but {error}") from None
        named.append(column)
        labels = Labels.of(column, rows := rows[rows < column.size])
        if fitting := _fitting(labels, wanted):
            rows = rows[np.isin(labels.codes, fitting)]
            notes.append(f"took the {len(rows):,} rows in which {column.label} is {wanted}")
        elif wanted != ALL:
            raise ValueError(f"--at {key}={wanted} fits no row; {column.described} has {labels}")
    return rows, named


def _fitting(labels: Labels, wanted: str) -> list[int]:
    if labels.column.cells is None:
        values, number = np.array(labels.names, float), to_number(wanted)
        leeway = 1e-7 * abs(number) if number % 1 else 0  # a file may have single precision
        return np.flatnonzero(np.abs(values - number) <= leeway).tolist()
    exact = [k for k, name in enumerate(labels.names) if name == wanted]
    return exact or [k for k, name in enumerate(labels.names) if name.lower() == wanted.lower()]


def several_series(
    columns: list[Column], timing: list[Column], rows: Bins, options: Options
) -> str:
    """Word the fault of rows that hold several series; nothing if they seem to hold one."""
    possible = (
        Labels.of(column, rows)
        for column in columns
        if not column.nearly and column.size > rows[-1]
        if column.is_text or (column.is_numeric and LABEL_NAME.fullmatch(column.bare_name))
    )
    most = len(rows) / MIN_SAMPLES
    if not (candidates := [c for c in possible if 1 < len(c.names) <= most and "" not in c.names]):
        return ""
    line, times, seconds = readable([timing] * bool(timing), options), rows.astype(float), 0.0
    if line and len(line.times) > rows[-1] and np.isfinite(line.times[rows]).all():
        times, seconds = line.times[rows], line.seconds * (line.unit == "s")
    found = list(_overlapping(candidates, times)) if options.time != "none" else []
    in_turn = [] if found else [c for c in candidates if _take_turns(c, times, seconds)][:1]
    if not (found := found or in_turn):
        return ""
    keys = [_key(labels.column) for labels in found]
    choice = " ".join(
        f"--at {shlex.quote(f'{key}={labels.names[0]}')}"
        for key, labels in zip(keys, found, strict=True)
    )
    listed = " and ".join(f"{labels.column.described} ({labels})" for labels in found)
    whole = f", or if they are one signal, give --at {shlex.quote(f'{keys[0]}={ALL}')}"
    return (
        f"the rows belong to several series, told apart by {listed}; "
        f"choose one, such as {choice}{whole * bool(in_turn)}"
    )


def _key(column: Column) -> str:
    return column.name if column.name and "=" not in column.name else str(column.number)


def _overlapping(candidates: list[Labels], times: Floats) -> Iterator[Labels]:
    """Yield the labels that it takes for times which come again to occur once in each series."""
    times = -times if is_descending(times) else times
    distinct, ranks = np.unique(times, return_inverse=True)
    repeats = 1 - len(distinct) / len(times)
    # Where times repeat, that shows the series, and the order of the rows does not matter.
    order = times.argsort(kind="stable") if repeats > MOST_REPEATED else np.arange(len(times))
    ranks = ranks[order]
    series, needed = np.zeros(len(times), int), []
    before = left = _going_back(ranks, series)
    if before <= MOST_REPEATED:
        return
    while left > UNEXPLAINED * before:
        pairs = (series * len(times) + labels.codes[order] for labels in candidates)
        finer = [np.unique(pair, return_inverse=True)[1] for pair in pairs]
        shares = [_going_back(ranks, each) for each in finer]
        best = int(np.argmin(shares))
        if shares[best] >= left:
            return
        series, left = finer[best], shares[best]
        needed.append(candidates[best])
    if series.max() < len(times) / MIN_SAMPLES:
        yield from needed


def _going_back(ranks: Bins, codes: Bins) -> float:
    """Return the share of rows that rank no later in time than an earlier one of their series."""
    order = codes.argsort(kind="stable")
    keyed = (codes * len(ranks) + ranks)[order]
    return float(np.mean(keyed[1:] <= np.maximum.accumulate(keyed)[:-1]))


def _take_turns(labels: Labels, times: Floats, seconds: float) -> bool:
    """Say whether the label changes on most rows, and each comes back at a pace of its own."""
    codes = labels.codes
    if np.mean(np.diff(codes) != 0) < 1 / 3:
        return False
    if any(
        CALENDAR_WORD.fullmatch(name.casefold()) for name in (labels.column.name, labels.names[0])
    ):
        return False
    for code in range(min(len(labels.names), TRIED)):
        rows = np.flatnonzero(codes == code)
        steps = np.abs(np.diff(times[rows]))
        if len(rows) < MIN_SAMPLES or not (pace := np.median(steps)):
            return False
        if max(np.mean(np.abs(steps / pace - 1) < 0.2), _in_rows(rows)) < REGULAR:
            return False
    return not np.isclose(
        pace * seconds, [DAY, 7 * DAY, YEAR], rtol=0.01
    ).any()  # as a weekday does


def _in_rows(rows: Bins) -> float:
    """Return the share of a label's rows that follow the last at its usual distance, if above 1."""
    gaps = np.diff(rows)
    return float(np.mean(gaps == np.median(gaps))) if np.median(gaps) > 1 else 0.0
