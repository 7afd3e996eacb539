"""Recognise the columns that tell the time. A name is a hint; the values must agree with it."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from pyarrow import compute as pc

from efd_applied.readers.metadata import SECONDS, TIME_NAME
from efd_applied.readers.table import Column
from efd_applied.times.dates import Dates
from efd_applied.times.spacing import RARE
from efd_paper.arrays import Floats

from . import years
from .calendar_parts import DAY_OF_YEAR, calendar_groups
from .date_columns import GLANCE, is_clock, is_duration
from .day_counts import in_first_unit

COUNTER_NAME = re.compile(
    r"(?:sample|record|packet|scan|frame|row|seq(?:uence)?)?[ _]?(?:no|nr|num|number|index|idx|id"
    r"|count(?:er)?|#)?|n|i|unnamed: 0"
)
DAY_COUNT = re.compile(  # besides the day of the year: Julian dates, such as MJD or Kepler's BKJD
    rf"(?:.*[ _])?(?:{DAY_OF_YEAR}|[a-z]{{0,2}}jd|julian[ _]?date|dec(?:imal)?[ _]?day)(?:[ _-].*)?"
)


def steps_of(column: Column) -> Floats:
    """Return the differences between a column's first values, as far as it has any."""
    values = column.values[:GLANCE]
    known = np.flatnonzero(np.isfinite(values))
    return np.diff(values[known[0] : known[-1] + 1]) if len(known) > 1 else np.zeros(1)


def _rises(column: Column) -> bool:
    """Say whether it runs one way, up or down, wherever it changes."""
    steps = steps_of(column)
    up, down = np.sum(steps > 0), np.sum(steps < 0)
    return bool(min(up, down) < RARE * (up + down) and np.mean(np.isnan(steps)) < RARE)


def _rises_evenly(column: Column) -> bool:
    steps = steps_of(column)
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.3) > 1 - RARE)


def counts_rows(column: Column) -> bool:
    """Say whether it holds whole numbers that go up by one, but for gaps and wraps."""
    return bool(column.values[0].is_integer() and np.mean(steps_of(column) == 1) > 0.8)


def _seems_time(column: Column) -> bool:
    """Say whether it is named so, holds durations without a name, or Unix times since 2001."""
    name, (first, last) = column.bare_name, in_first_unit(column.values[[0, -1]])
    is_unix = (
        any(1e9 < first / size < 2e9 for size in (1, 1e3, 1e6)) and abs(last / first - 1) < 0.3
    )
    is_unit = (len(name) > 1 and name in SECONDS) or column.name == "(s)"
    is_named = TIME_NAME.fullmatch(name) or DAY_COUNT.fullmatch(name) or years.age_unit(column)
    return bool(is_named or is_unit or is_unix) and _rises(column)


def time_groups(columns: Sequence[Column]) -> list[list[Column]]:
    """Return each set of columns that together tell the time, the most telling first."""
    columns = sorted(
        (c for c in columns if not c.aside and c.size > 1), key=lambda c: not c.is_index
    )
    for column in [c for c in columns if c.stamps is not None][
        1:
    ]:  # after a date, 18.30.00 is a time
        if "time" in column.bare_name and not isinstance(column.stamps, Dates):
            dotted = r"^(\d\d?)\.(\d\d)\.(\d\d)$"
            column.stamps = pc.replace_substring_regex(column.stamps, dotted, r"\1:\2:\3")
    groups = calendar_groups(columns)
    clocks = [column for column in columns if is_clock(column) or is_duration(column)]
    groups += [[c] for c in sorted(clocks, key=lambda c: not TIME_NAME.fullmatch(c.bare_name))]

    def others() -> list[Column]:
        return [c for c in columns if not any(c in group for group in groups)]

    certain = ("time", "timestamp", "date", "x_value") if len(columns) > 1 else ()
    possible = [c for c in others() if c.is_numeric or c.fault or c.is_text]
    groups += [[c] for c in possible if c.bare_name in certain or _seems_time(c)]
    numeric = [column for column in others() if column.is_numeric]
    groups += [[c] for c in numeric[:-1] if years.in_range_of_years(c) and _rises_evenly(c)]

    every, numeric = [c for c in columns if c.is_numeric], [c for c in others() if c.is_numeric]
    counters = [
        column
        for column in numeric
        if column is every[0] or (column.name and COUNTER_NAME.fullmatch(column.bare_name))
        if counts_rows(column)
    ]
    signals = [column for column in numeric if column not in counters]
    if not groups and len(signals) > 1 and _rises(first := signals[0]):
        has_unit = first.unit in SECONDS.keys() - {"a", "d", "h", "y"}
        groups += [[first]] * (_rises_evenly(first) or not first.name or has_unit)
    return groups + [[column] for column in (counters if signals else counters[:-1])]
