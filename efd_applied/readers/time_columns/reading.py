"""Read the columns that tell the time: in all the file's rows, whichever are then taken."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from efd_applied.readers.metadata import SECONDS, TIME_NAME
from efd_applied.readers.table import Column, Options
from efd_applied.times.calendars import month_numbers
from efd_applied.times.dates import Dates, duration
from efd_applied.times.text_dates import clock_seconds, past_midnight
from efd_applied.times.units import DAY, HOUR, YEAR, KnownUnit

from . import calendar_parts, day_counts, years
from .date_columns import is_clock, is_date, is_duration, spelling
from .date_order import certain_dates
from .recognition import DAY_COUNT, counts_rows
from .timeline import CALENDAR_MONTHS, SERIAL_DAYS, Timeline

UNIX_TIME = "taken as Unix time"
SUMMER_ZONE = re.compile(r"\b(?:[CEW]ES?T|BST|GMT|A?[ECMP][SD]T)\b")


def read_times(group: list[Column], options: Options) -> Timeline:
    """Return the times that a group of columns gives."""
    first = group[0]
    if len(group) > 1 or is_date(first):
        notes: list[str] = []
        found = calendar_parts.readings(group)
        dates, is_dated = certain_dates(group, found, options.date_order, notes)
        line = _from_dates(group, dates, notes, is_dated=is_dated)
        cells = " ".join(map(spelling, group))
        line.is_local = bool(
            SUMMER_ZONE.search(cells) or re.search(r"[CEW]ES?T|BST|[ECMP]DT", first.name)
        )
        return line
    if is_duration(first):
        spans = pd.to_timedelta(first.stamps.to_numpy(), errors="coerce")
        return Timeline(group, np.asarray(spans.total_seconds()), "s", "durations")
    if is_clock(first):
        is_whole = spelling(first).count(":") > 1
        lacks_hours = not is_whole and re.search(r":\d\d[.,]", spelling(first))
        seconds = past_midnight(clock_seconds(first.stamps), HOUR if lacks_hours else DAY)
        return Timeline(group, seconds, "s", "times of day" if is_whole else "as h:mm, or m:ss.0")
    if first.fault:
        raise ValueError(f"{first.described} {first.fault}")
    return _from_numbers(first, options.time_unit)


def _from_dates(group: list[Column], dates: Dates, notes: list[str], *, is_dated: bool) -> Timeline:
    seconds = (dates.values - np.fmin.reduce(dates.values)) / np.timedelta64(1, "s")
    if not is_dated and (months := month_numbers(dates.values)) is not None:
        return Timeline(group, months, "s", CALENDAR_MONTHS, YEAR / 12, notes=notes)
    known = dates if is_dated else None
    return Timeline(group, seconds, "s", "dates", dates=known, is_dated=is_dated, notes=notes)


def _from_numbers(column: Column, given: str | None) -> Timeline:
    line = Timeline([column], column.values, *_unit(column, given))
    values, first = column.values, column.values[0]
    if years.age_unit(column):
        line.times, line.dates, line.counts_ages = -values, Dates(values, name=column.name), True
        line.notes.append("age runs against time; the modes run with time, from the oldest sample")
    elif column.dates is not None:
        line.dates = Dates(column.dates, name="Date" if column.dates.dtype.kind == "M" else "Year")
    elif line.remark == SERIAL_DAYS:
        for program, (epoch, low, high) in day_counts.EPOCHS.items():
            if low <= np.nanmin(values) and np.nanmax(values) < high:
                dates = Dates(day_counts.serial_dates(values, epoch))
                note = f"took {column.described} as days from the epoch of {program}, {epoch}"
                return _from_dates([column], dates, [note], is_dated=True)
    elif line.unit == "s" and day_counts.unix_unit(abs(first)) == line.seconds:
        line.times = day_counts.in_first_unit(values)
        if line.times is not values:
            row = int(np.argmax(line.times != values))
            line.notes.append(f"the Unix times change their unit at {column.where(row)}")
        if line.remark.startswith(UNIX_TIME):
            seconds = np.where(
                line.times * line.seconds < day_counts.UNIX_SECONDS[1], line.times, np.nan
            )
            line.dates = Dates(np.datetime64(0, "s") + duration(seconds * line.seconds))
    elif line.seconds == DAY:
        line.times = day_counts.through_new_year(values)
    elif line.seconds == YEAR:
        daily = years.in_whole_days(values)
        line.times, line.dates = values if daily is None else daily, Dates(values, name="Year")
    else:  # a counter, or part of a clock, may wrap around
        period = float(np.ptp(values)) + 1
        may_wrap = line.unit == "sample" or line.seconds * period in (60, HOUR, DAY)
        if may_wrap and (np.diff(values) == 1 - period).any():
            line.times = np.unwrap(values, period=period)
    return line


def _unit(column: Column, given: str | None) -> tuple[KnownUnit, str, float]:
    """Return the kind of unit that numbers have, how that is known, and the seconds in one."""
    name, start = column.bare_name, abs(column.values[0])
    if age := years.age_unit(column):
        if age[1]:
            return "s", "ages before the present", age[0] * YEAR
    elif DAY_COUNT.fullmatch(name) or DAY_COUNT.fullmatch(column.unit):
        return "s", "in days", DAY
    # In t_a or time_y, the letter names a channel and not years.
    parts = [word for word in re.split(r"[ _]", name) if word not in ("a", "y")]
    for word in (column.unit, *reversed(parts)):
        if word in SECONDS and (len(word) > 1 or word != name):
            return "s", f"in {word}", SECONDS[word]
    if given:
        return "s", f"in {given}, as given", SECONDS[given]
    if years.counts_years(column):
        return "s", "taken as years; if it is not, give --time-unit", YEAR
    is_named = TIME_NAME.fullmatch(name) or age
    if column.unit in ("sample", "samples") or (column.unit and not is_named):
        return "sample", "", 1
    if size := day_counts.unix_unit(start):
        return "s", f"{UNIX_TIME} in {day_counts.UNIX_UNITS[size]}", size
    if re.search("date|datum|fecha", name) and 1e4 < start < 1e6:
        return "s", SERIAL_DAYS, DAY
    is_count = counts_rows(column) and not (is_named or years.in_range_of_years(column))
    return "sample" if is_count else "unit", "", 1
