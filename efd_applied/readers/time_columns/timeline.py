"""Turn the columns that tell the time into one series of times."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from efd_applied.readers.metadata import SECONDS, TIME_NAME
from efd_applied.readers.recording import Dates
from efd_applied.readers.table import Column, DateOrder
from efd_applied.times.calendars import month_numbers, whole_weeks
from efd_applied.times.units import DAY, YEAR
from efd_applied.times.working_days import working_days
from efd_paper.arrays import Floats

from . import calendar_parts, clock_changes, dates, day_counts, years
from .day_counts import MATLAB_DAYS, SPREADSHEET_DAYS
from .recognition import DAY_COUNT, counts_rows, is_clock_after_date, is_compact_date, steps_of

# How the unit of a `Timeline` is known, where that matters for the rate.
ARRIVALS = "arrival times"
ASSUMED_SECONDS = "taken as seconds; if it is not, give --fs"
ASSUMED_YEARS = "taken as years; if it is not, give --fs"
CALENDAR_MONTHS = "calendar months"
COUNTED_DAYS = "in days"
SERIAL_DAYS = "taken as a count of days; if it is not, give --fs"
UNIX_TIME = "taken as Unix time"
WORKING_DAYS = "trading or working days"
SECONDS_OR_DAYS = "seconds, or days as spreadsheets and MATLAB do"
LOGGING_STEPS = 1, 60, 300, 600, 900, 1800, 3600  # seconds
SPREADSHEET_EPOCH = np.datetime64("1899-12-30")


@dataclass
class Timeline:
    """Times in their own unit, of `seconds` each; a mere count of samples has none."""

    columns: list[Column]
    times: Floats
    seconds: float | None
    remark: str = ""
    dated: np.ndarray | None = None
    notes: list[str] = field(default_factory=list)
    offsets: np.ndarray | None = None  # of local time from the dates, which are then in UTC
    counts_ages: bool = False  # so the times are the file's values with their sign changed
    rows: Sequence[int] | np.ndarray = ()  # of the columns, for each of the times

    def __post_init__(self) -> None:
        self.rows = range(len(self.times))

    @property
    def filler(self) -> str:
        """The option to advise for gaps: interpolation would also make up every weekend."""
        return "--forward-fill" if self.remark == WORKING_DAYS else "--interpolate"

    @property
    def local(self) -> np.ndarray:
        """The dates as the file's own clock shows them."""
        assert self.dated is not None
        return Dates(self.dated, self.offsets).local

    def where(self, index: int) -> str:
        """Say where a sample is in the file, and when."""
        when = (
            self.moment(index) if self.dated is None else self.local[index].astype("M8[us]").item()
        )
        return f"{self.columns[0].where(self.rows[index])} ({when})"

    def moment(self, index: int) -> datetime | float:
        """Return the date of a sample, or else its time in the file's unit."""
        if self.dated is None:
            is_recounted = self.counts_ages or self.remark == WORKING_DAYS
            return float(
                self.columns[0].values[self.rows[index]] if is_recounted else self.times[index]
            )
        moment: datetime = self.dated[index].astype("M8[us]").item()
        return moment


def timeline(group: list[Column], order: DateOrder | None) -> Timeline:
    """Return the times that a group of columns gives."""
    first = group[0]
    has_date = first.stamps is not None or is_compact_date(first)
    if len(group) > 1 and first.stamps is None and not (has_date and is_clock_after_date(group[1])):
        line = _best_reading(group, calendar_parts.readings(group, order))
        line.notes += calendar_parts.doubts(group)
    elif first.stamps is not None and dates.is_duration(first.stamps):
        line = Timeline(group, dates.duration_seconds(first.stamps), 1.0, "durations")
    elif first.stamps is not None and dates.is_clock(first.stamps):
        full = first.stamps[0].as_py().count(":") > 1
        remark = "times of day" if full else "read as h:mm, or m:ss.0"
        line = Timeline(group, dates.clock_seconds(first.stamps, unwrap=True), 1.0, remark)
    elif has_date:
        line = _from_dates(group, order)
    elif first.fault and np.isfinite(first.values).all():
        raise ValueError(f"{first.described} {first.fault}")
    elif age := years.age_unit(first):
        remark = "ages before the present" if age[1] else f"ages, {ASSUMED_YEARS}"
        line = Timeline(group, -first.values, age[0] * YEAR, remark, counts_ages=True)
        line.notes.append("age runs against time; the modes run with time, from the oldest sample")
    else:
        line = _from_numbers(first)
    daily = clock_changes.without_summer_time(line.times, line.seconds) if line.seconds else None
    if daily is not None:
        line.times = daily
    if not np.isfinite(line.times).all():
        row = int(np.argmin(np.isfinite(line.times)))
        where, lone = (
            first.where(row),
            np.isfinite(line.times[1:]).all() and first.lines is not None,
        )
        stray = f"if that line is no data, give --skip {where.split()[1]}; else " * bool(lone)
        raise ValueError(
            f"the time in {first.described} is missing or unreadable at {where}; "
            f"{stray}--time none ignores it"
        )
    return line


def readable(group: list[Column], order: DateOrder | None) -> Timeline | None:
    """Return the times of a group, or None if `timeline` refuses them."""
    try:
        return timeline(group, order)
    except ValueError:
        return None


def _from_numbers(column: Column) -> Timeline:
    line = Timeline([column], column.values, *_unit(column))
    if line.remark == SERIAL_DAYS and (stamps := day_counts.serial_dates(line.times)) is not None:
        line = _from_stamps([column], stamps)
        line.notes.append(f"took the numbers in {column.described} as serial dates")
    elif line.seconds and day_counts.unix_unit(abs(column.values[0])) == line.seconds:
        line.times = day_counts.in_first_unit(column.values)
        if line.times is not column.values:
            row = int(np.argmax(line.times != column.values))
            line.notes.append(f"the Unix times change their unit at {column.where(row)}")
        if line.remark.startswith(UNIX_TIME):
            column.dates = day_counts.unix_dates(line.times * line.seconds)
    elif line.remark == COUNTED_DAYS:
        line.times = day_counts.through_new_year(column.values)
    elif line.seconds == YEAR:
        if (daily := years.in_whole_days(column.values)) is not None:
            line.times, column.dates = daily, column.values
    else:  # a counter, or part of a clock, may wrap around
        period = float(np.ptp(column.values)) + 1
        may_wrap = line.seconds is None or line.seconds * period in (60, 3600, DAY)
        if may_wrap and (np.diff(column.values) == 1 - period).any():
            line.times = np.unwrap(column.values, period=period)
    return line


def _unit(column: Column) -> tuple[float | None, str]:
    """Return the seconds in one unit of a numeric time column, and how that is known."""
    name, start = column.bare_name, abs(column.values[0])
    if DAY_COUNT.fullmatch(name) or DAY_COUNT.fullmatch(column.unit):
        return DAY, COUNTED_DAYS
    # In t_a or time_y, the letter names a channel and not years.
    parts = [word for word in re.split(r"[ _]", name) if word not in ("a", "y")]
    for word in (column.unit, *reversed(parts)):
        if word in SECONDS and (len(word) > 1 or word != name):
            return SECONDS[word], f"in {word}"
    if years.counts_years(column) or ("date" in name and years.in_range_of_years(column)):
        return YEAR, ASSUMED_YEARS
    if column.unit in ("sample", "samples") or (column.unit and not TIME_NAME.fullmatch(name)):
        return None, ""
    if size := day_counts.unix_unit(start):
        return size, f"{UNIX_TIME} in {day_counts.UNIX_UNITS[size]}"
    step = np.median(np.abs(steps_of(column)))
    if not name and 1 / 400 < step <= 1 and years.in_range_of_years(column):
        return YEAR, ASSUMED_YEARS
    if re.search("date|datum|fecha", name) and 1e4 < start < 1e6:
        return DAY, SERIAL_DAYS
    if _may_count_days(name, start, step):
        return 1.0, SECONDS_OR_DAYS
    if not TIME_NAME.fullmatch(name) and counts_rows(column):
        return None, ""
    return 1.0, ASSUMED_SECONDS


def _may_count_days(name: str, start: float, step: float) -> bool:
    if MATLAB_DAYS[0] < start < MATLAB_DAYS[1]:
        return 0 < step <= 1
    # In this range, times are more often seconds since midnight, unless the step says otherwise.
    usual = any(math.isclose(step * DAY, seconds, rel_tol=1e-3) for seconds in LOGGING_STEPS)
    in_range = SPREADSHEET_DAYS[0] < start < SPREADSHEET_DAYS[1]
    return in_range and 0 < step < 1 and (name == "timestamp" or usual)


def _from_dates(group: list[Column], order: DateOrder | None) -> Timeline:
    """Return the times of a column of dates, and of the times of day that may follow it."""
    first = group[0]
    compact = first.stamps is None
    readings = (
        {"": dates.from_compact(first.values)} if compact else dates.parse(first.stamps, order)
    )
    if len(group) > 1:
        clock = (
            sum(part.values * size for part, size in zip(group[1:], (3600, 60, 1), strict=False))
            if group[1].stamps is None
            else dates.clock_seconds(group[1].stamps, unwrap=False)
        )
        shift = dates.from_parts(1970, seconds=clock) - np.datetime64(0, "us")
        readings = {key: stamps.astype("M8[D]") + shift for key, stamps in readings.items()}
    line = _best_reading(group, readings)
    if line.dated is not None and len(group) == 1 and not compact:
        line.offsets = dates.offsets(first.stamps, line.dated, first.zone)
    return line


def _best_reading(group: list[Column], readings: dict[str, np.ndarray]) -> Timeline:
    """Where day, month and year could be in several orders, take the one that runs most evenly."""
    first = group[0]
    lines = {key: _from_stamps(group, stamps) for key, stamps in readings.items()}
    best = (
        min(lines, key=lambda key: _disorder(lines[key], key, readings[key]))
        if len(lines) > 1
        else next(iter(lines))
    )
    line = lines[best]
    usual = {"dmy", "mdy"}
    if best in usual <= set(lines) and not np.array_equal(
        readings["dmy"], readings["mdy"], equal_nan=True
    ):
        other = lines[(usual - {best}).pop()]
        if np.array_equal(line.times, other.times) and line.seconds == other.seconds:
            line.dated = None  # all on one day, but which?
        elif (
            _disorder(line, best, readings[best])[:2] == _disorder(other, best, readings[best])[:2]
        ):
            example = "" if first.stamps is None else f" such as '{first.stamps[-1]}'"
            raise ValueError(
                f"dates{example} in {first.described} may have day or month first; "
                "say which with --date-order dmy or --date-order mdy"
            )
    if len(lines) > 1:
        line.notes.append(f"read the dates as {best}, the order in which they run most evenly")
    if "y" not in best and best:
        line.dated = None
    return line


def _disorder(line: Timeline, order: str, stamps: np.ndarray) -> tuple[int, bool, float]:
    """Count the reversals; then whether it is uneven; then its span, as days pass before years."""
    steps = np.diff(line.times)
    new_years = (stamps == stamps.astype("M8[Y]")).all() and len(order) == 3
    span = 0 if new_years else float(np.ptp(line.times)) * (line.seconds or 1)
    return (
        min((steps < 0).sum(), (steps > 0).sum()),
        bool(np.ptp(steps) > 0.1 * np.abs(steps).max()),
        span,
    )


def _from_stamps(group: list[Column], stamps: np.ndarray) -> Timeline:
    """Count in months or weeks if each date has one of its own, at about the same day."""
    if np.isnat(stamps).any():
        return Timeline(group, np.where(np.isnat(stamps), np.nan, 0), 1.0)
    if (months := month_numbers(stamps)) is not None:
        return Timeline(group, months, YEAR / 12, CALENDAR_MONTHS, stamps)
    seconds = (stamps - stamps.min()) / np.timedelta64(1, "s")
    line = Timeline(group, seconds, 1.0, "dates", stamps)
    if (weeks := whole_weeks(stamps)) is not None:
        line.times, line.remark = weeks, "calendar weeks"
    line.notes += clock_changes.undo(line.times, stamps, group[0].name)
    return line


def count_working_days(line: Timeline, samples: Floats) -> Floats:
    """If the dates keep to a working week, let the line count their days. Return the samples.

    A row without any value is a day off like one that is left out, so it leaves both. Only a break
    that is no holiday stays in the times.
    """
    if not line.seconds or np.ptp(line.times[:99]) * line.seconds < 2 * DAY:  # many rows to a day
        return samples
    if line.remark == SERIAL_DAYS:  # of an unknown epoch, which only moves the weekend
        dates = SPREADSHEET_EPOCH + line.times.astype(int)
    elif line.remark.startswith(UNIX_TIME) and line.columns[0].dates is not None:
        dates = line.columns[0].dates
    elif line.dated is not None and line.seconds == 1:
        dates = line.local
    else:
        return samples
    rows = np.flatnonzero(np.isfinite(samples).any(axis=0))
    days, place = np.unique(dates[rows], return_inverse=True)
    if (counted := working_days(days)) is None:
        return samples
    numbers, holidays = counted
    note = "the dates are trading or working days: each row is a sample, and weekends"
    if holidays.any():
        note += f" and {holidays.sum():,} holidays (at most {holidays.max()} in a row)"
    note += " take no time"
    if empty := samples.shape[1] - len(rows):
        note += f"; {empty:,} rows without a value were taken as days off"
    line.notes.append(note)
    if line.remark.startswith(UNIX_TIME):
        line.dated = dates
    line.times = numbers[place]
    line.seconds, line.remark, line.rows = None, WORKING_DAYS, rows
    line.dated = None if line.dated is None else line.dated[rows]
    line.offsets = None if line.offsets is None else line.offsets[rows]
    return samples[:, rows]
