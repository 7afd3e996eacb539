"""Turn the columns that tell the time into one series of times."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from efd_applied.readers.metadata import SECONDS, TIME_NAME
from efd_applied.readers.table import Column, DateOrder
from efd_applied.units import DAY, YEAR
from efd_paper.arrays import Floats

from . import dates
from .recognition import DAY_OF_YEAR, GLANCE, counts_rows, is_compact_date, steps_of

# How the unit of a `Timeline` is known, where that matters for the rate.
ARRIVALS = "arrival times"
ASSUMED_SECONDS = "taken as seconds; if it is not, give --fs"
SECONDS_OR_DAYS = "seconds, or days as spreadsheets and MATLAB do"
SPREADSHEET_DAYS = 25_569, 55_000  # the years 1970 to 2050
MATLAB_DAYS = 693_962, 748_750  # 1900 to 2050
LOGGING_STEPS = 1, 60, 300, 600, 900, 1800, 3600  # seconds


@dataclass
class Timeline:
    """Times in their own unit, of `seconds` each; a mere count of samples has none."""

    columns: list[Column]
    times: Floats
    seconds: float | None
    remark: str = ""
    dated: np.ndarray | None = None
    notes: list[str] = field(default_factory=list)

    def moment(self, index: int) -> datetime | float:
        """Return the date of a sample, or else its time in the file's unit."""
        if self.dated is None:
            return float(self.times[index])
        moment: datetime = self.dated[index].astype("M8[us]").item()
        return moment


def timeline(group: list[Column], order: DateOrder | None) -> Timeline:
    """Return the times that a group of columns gives."""
    first = group[0]
    if first.stamps is not None and dates.is_duration(first.stamps):
        line = Timeline(group, dates.duration_seconds(first.stamps), 1.0, "durations")
    elif first.stamps is not None and dates.is_clock(first.stamps):
        full = first.stamps[0].as_py().count(":") > 1
        remark = "times of day" if full else "read as h:mm, or m:ss.0"
        line = Timeline(group, dates.clock_seconds(first.stamps, unwrap=True), 1.0, remark)
    elif first.stamps is not None or is_compact_date(first):
        line = _from_dates(group, order)
    elif len(group) > 1:
        year, *parts = (column.values for column in group)
        by_month = not re.fullmatch(DAY_OF_YEAR[0], group[1].bare_name)
        month, day = (*parts, 1)[:2] if by_month else (1, 1)
        clock = parts[2:] if by_month else [parts[0] - 1, *parts[1:]]
        sizes = (DAY, 3600, 60, 1)[by_month:]
        seconds = sum(part * size for part, size in zip(clock, sizes, strict=False))
        line = _from_stamps(group, dates.from_parts(dates.full_years(year), month, day, seconds))
    elif first.fault and np.isfinite(first.values).all():
        raise ValueError(f"{first.described} {first.fault}")
    else:
        line = Timeline(group, first.values, *_unit(first))
        period = float(np.ptp(first.values)) + 1
        may_wrap = line.seconds is None or line.seconds * period in (60, 3600, DAY)
        if (
            may_wrap and (np.diff(first.values) == 1 - period).any()
        ):  # a counter, or part of a clock
            line.times = np.unwrap(first.values, period=period)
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


def _unit(column: Column) -> tuple[float | None, str]:
    """Return the seconds in one unit of a numeric time column, and how that is known."""
    name, start = column.bare_name, abs(column.values[0])
    # In t_a or time_y, the letter names a channel and not years.
    parts = [word for word in re.split(r"[ _]", name) if word not in ("a", "y")]
    for word in (column.unit, *reversed(parts)):
        if word in SECONDS and (len(word) > 1 or word != name):
            return SECONDS[word], f"in {word}"
    if column.unit in ("sample", "samples") or (column.unit and not TIME_NAME.fullmatch(name)):
        return None, ""
    for size, words in ((1e-9, "ns"), (1e-6, "us"), (1e-3, "ms"), (1.0, "s")):
        if 3e8 < start * size < 5e9:
            return size, f"taken as Unix time in {words}"
    step = np.median(np.abs(steps_of(column)))
    yearly = not name and 1 / 400 < step <= 1 and column.values[-1] <= 2200
    if 1500 <= start <= 2200 and ("date" in name or yearly):
        return YEAR, "taken as years; if it is not, give --fs"
    if "date" in name and 1e4 < start < 1e6:
        return DAY, "taken as a count of days; if it is not, give --fs"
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
    """Where day, month and year could be in several orders, take the one that runs most evenly."""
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
            raise ValueError(
                f"dates such as '{first.stamps[-1].as_py()}' in {first.described} may have day or "
                "month first; say which with --date-order dmy or --date-order mdy"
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
    """Count in months if each date has a month of its own, at about the same day."""
    if np.isnat(stamps).any():
        return Timeline(group, np.where(np.isnat(stamps), np.nan, 0), 1.0)
    if np.median(np.abs(np.diff(stamps[:99]))) > np.timedelta64(27, "D"):
        months = stamps.astype("M8[M]")
        if np.ptp(stamps.astype("M8[D]") - months) <= np.timedelta64(3, "D"):
            return Timeline(
                group, (months - months[0]).astype(float), YEAR / 12, "calendar months", stamps
            )
    line = Timeline(group, (stamps - stamps.min()) / np.timedelta64(1, "s"), 1.0, "dates", stamps)
    _undo_clock_changes(line, stamps)
    return line


def _undo_clock_changes(line: Timeline, stamps: np.ndarray) -> None:
    """Count on where local time, in the small hours of spring or autumn, repeats an hour."""
    steps = np.diff(line.times)
    step = np.median(steps[:GLANCE])
    back = np.flatnonzero(steps <= 0)
    for row in back[np.abs(steps[back] - step + 3600) < 0.1 * step][:200] + 1:
        moment = stamps[row].astype("M8[us]").item()
        if moment.month in (3, 4, 9, 10, 11) and moment.hour <= 3 and moment.weekday() >= 4:
            line.times[row:] += 3600
            line.notes.append(
                f"the hour from {moment} is repeated, as when clocks go back; both were kept"
            )
