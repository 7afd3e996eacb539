"""Recognise the columns that tell the time. A name is a hint; the values must agree with it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from efd_applied.readers.metadata import SECONDS, TIME_NAME
from efd_applied.readers.table import Column
from efd_paper.arrays import Floats

from . import dates, years
from .calendar_parts import DAY_OF_YEAR, MOSTLY, PARTS, calendar_columns
from .day_counts import in_first_unit

COUNTER_NAME = re.compile(
    r"(?:sample|record|packet|scan|frame|row|seq(?:uence)?)?[ _]?(?:no|nr|num|number|index|idx|id"
    r"|count(?:er)?|#)?|n|i|unnamed: 0"
)
DAY_COUNT = re.compile(  # besides the day of the year: Julian dates, plain or modified
    rf"(?:.*[ _])?(?:{DAY_OF_YEAR}|[mhb]?jd|julian[ _]?date|dec(?:imal)?[ _]?day)(?:[ _].*)?"
)
CLOCK_NAMES = {"hour": "hour|hr|hh", "minute": "minute|min|mn|mm", "second": "second|sec|ss"}
# A date with a time other than midnight, or a number with digits beyond the day.
WITH_TIME_OF_DAY = re.compile(r"(?<=[ T])(?!0+:00(?::00|\b(?!:)))\d+:\d\d|^\d{10}")
NEW_YEAR = 88  # from 202012 to 202101 is more
GLANCE = 100_000  # rows that tell what kind of column it is


def steps_of(column: Column) -> Floats:
    """Return the differences between a column's first values."""
    return np.diff(column.values[:GLANCE]) if len(column.values) > 1 else np.zeros(1)


def _rises(column: Column) -> bool:
    """Say whether it runs one way, up or down, wherever it changes."""
    steps = steps_of(column)
    up, down = np.sum(steps > 0), np.sum(steps < 0)
    return bool(max(up, down) > MOSTLY * (up + down) and np.mean(np.isfinite(steps)) > MOSTLY)


def counts_rows(column: Column) -> bool:
    """Say whether it holds whole numbers that go up by one, but for gaps and wraps."""
    return bool(column.values[0].is_integer() and np.mean(steps_of(column) == 1) > 0.8)


def _is_unix(column: Column) -> bool:
    first, last = in_first_unit(column.values[[0, -1]])
    return any(1e9 < first / size < 2e9 and abs(last / first - 1) < 0.3 for size in (1, 1e3, 1e6))


def time_groups(columns: Sequence[Column]) -> list[list[Column]]:
    """Return each set of columns that together tell the time, the most telling first."""
    columns = sorted((c for c in columns if not c.aside), key=lambda c: not c.is_index)
    groups = _dates_and_clocks(columns)
    if calendar := calendar_columns(columns):  # it goes before any of its own parts
        is_part = [set(group) <= set(calendar) for group in groups]
        groups.insert([*is_part, True].index(True), calendar)
    taken = [column for group in groups for column in group]
    rest = [column for column in columns if column not in taken and column.is_numeric]
    for column in (c for c in columns if c not in taken and (c in rest or c.fault)):
        name = column.bare_name
        certain = name in ("time", "timestamp", "date", "x_value") and len(columns) > 1
        likely = TIME_NAME.fullmatch(name) or (len(name) > 1 and name in SECONDS)
        likely = likely or bool(DAY_COUNT.fullmatch(name))
        # Durations without a name, or Unix times since 2001 under any name.
        likely = likely or column.name == "(s)" or _is_unix(column) or bool(years.age_unit(column))
        if certain or (likely and _rises(column)):
            groups.append([column])
    taken = [column for group in groups for column in group]
    if len(others := [column for column in rest if column not in taken]) > 1:
        groups += [[c] for c in others[:-1] if years.counts_years(c) and _rises(c)]
    taken = [column for group in groups for column in group]
    counters = [
        column
        for column in rest
        if len(rest) > 1 and column not in taken and counts_rows(column)
        if column is rest[0] or (column.name and COUNTER_NAME.fullmatch(column.bare_name))
    ]
    others = [column for column in rest if column not in counters]
    if set(others) <= set(taken):  # nothing else could be the signal
        counters = counters[:-1]
    if not groups and len(others) > 1 and _rises(first := others[0]):
        steps = np.abs(steps_of(first))
        even = np.mean(np.abs(steps - np.median(steps)) < 0.3 * np.median(steps)) > MOSTLY
        if even or not first.name or first.unit in SECONDS.keys() - {"a", "d", "h", "y"}:
            groups.append([first])
    return groups + [[column] for column in counters]


def _dates_and_clocks(columns: Sequence[Column]) -> list[list[Column]]:
    for before, column in pairwise(columns):  # after a date, 183000 is a time of day
        if (before.stamps is not None or is_compact_date(before)) and "time" in column.bare_name:
            column.stamps = (
                dates.compact_clock(column.values) if column.stamps is None else column.stamps
            )
    stamped = [column for column in columns if column.stamps is not None]
    for column in stamped[1:]:  # after a date, 18.30.00 is a time of day
        if "time" in column.bare_name:
            column.stamps = dates.with_colons(column.stamps)
    clocks = [column for column in stamped if dates.is_clock(column.stamps)]
    clocks.sort(key=lambda column: not TIME_NAME.fullmatch(column.bare_name))
    days = [c for c in stamped if c not in clocks] + [c for c in columns if is_compact_date(c)]
    clock = clocks[:1] or _clock_columns(columns)
    groups = [[day, *clock] if clock and _needs_clock(day, clock[0]) else [day] for day in days]
    return groups + [[clock] for clock in clocks]


def is_clock_after_date(column: Column) -> bool:
    """Say whether it is a time of day, or is named as the hour."""
    return column.stamps is not None or bool(re.fullmatch(CLOCK_NAMES["hour"], column.bare_name))


def _needs_clock(day: Column, clock: Column) -> bool:
    """Say whether the dates are incomplete without that time of day."""
    first = (day.values if day.stamps is None else day.stamps)[:100]
    texts = [f"{value:.0f}" if day.stamps is None else str(value) for value in first]
    repeated = np.mean([a == b for a, b in pairwise(texts)] or [False])
    if any(map(WITH_TIME_OF_DAY.search, texts)):
        return bool(repeated > 0.5)
    named = not clock.name or clock.stamps is None or TIME_NAME.fullmatch(clock.bare_name)
    return bool(repeated or named)


def is_compact_date(column: Column) -> bool:
    """Numbers such as 20210301 or 202103010930.

    So are 202103 and 2021.03 if they leap at a new year, and the first under a name for dates.
    """
    values = dates.as_whole_months(column.values[:GLANCE])
    first = f"{values[0]:.15g}"
    if not re.fullmatch(r"(1[6-9]|20)\d\d(0[1-9]|1[0-2])([0-3]\d([0-2]\d([0-5]\d){0,2})?)?", first):
        return False
    named = re.fullmatch(r".*date|datum|yyyymm\w*|day|month|year", column.bare_name)
    is_whole = np.ptp(values) > 0 and not (values % 1).any()
    leaps = len(first) == 6 and np.abs(np.diff(values)).max(initial=0) > NEW_YEAR
    return bool(
        ((named and column.values[0] == values[0]) or (is_whole and (len(first) > 6 or leaps)))
        and (len(first) > 6 or named or _rises(column))
        and (len(first) != 10 or first > "19")  # else it is Unix time
        and not np.isnat(dates.from_compact(column.values[:GLANCE])).any()
    )


def _clock_columns(columns: Sequence[Column]) -> list[Column]:
    """Return those for the hour, minute and second, as far as there are. Seconds have fractions."""

    def fits(column: Column, part: str) -> bool:
        if column in found or not re.fullmatch(CLOCK_NAMES[part], column.bare_name):
            return False
        values = column.values[:GLANCE]
        whole = values[0].is_integer() or part == "second"
        return bool(whole and np.mean((values >= 0) & (values <= PARTS[part].high)) > MOSTLY)

    found: list[Column] = []
    for part in CLOCK_NAMES:
        if not (fitting := [column for column in columns if fits(column, part)]):
            break
        found.append(fitting[0])
    return found
