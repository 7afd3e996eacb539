"""Recognise the columns that tell the time, and turn them into one series of times."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from efd_paper.decomposition import Floats
from efd_paper.readers.metadata import SECONDS, TIME_NAME
from efd_paper.readers.table import Column, DateOrder
from efd_paper.units import DAY, YEAR

from . import dates

COUNTER_NAME = re.compile(
    r"(?:sample|record|packet|scan|frame|row|seq(?:uence)?)?[ _]?(?:no|nr|num|number|index|idx|id"
    r"|count(?:er)?|#)?|n|i|unnamed: 0"
)
CALENDAR = (
    "year|yr|yyyy|yy",
    "month|mo|mon|mm",
    "day|dd|dy|da",
    "hour|hr|hh",
    "minute|min|mn|mm",
    "second|sec|ss",
)
DAY_OF_YEAR = r"doy|day[ _]?of[ _]?year|jday|julian[ _]?day"
SECONDS_OR_DAYS = "seconds, or a spreadsheet's days"
GLANCE = 100_000  # rows that tell what kind of column it is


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


def _steps(column: Column) -> Floats:
    return np.diff(column.values[:GLANCE]) if len(column.values) > 1 else np.zeros(1)


def _rises(column: Column) -> bool:
    steps = _steps(column)
    return bool(max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.9 and np.any(np.abs(steps) > 0))


def _counts(column: Column) -> bool:
    """Say whether it counts rows: whole numbers that go up by one, but for gaps and wraps."""
    return bool(column.values[0].is_integer() and np.mean(_steps(column) == 1) > 0.8)


def _is_unix(column: Column) -> bool:
    first, last = column.values[[0, -1]]
    return any(1e9 < first / size < 2e9 and abs(last / first - 1) < 0.3 for size in (1, 1e3, 1e6))


def time_groups(columns: Sequence[Column]) -> list[list[Column]]:
    """Return each set of columns that together tell the time, the most telling first."""
    columns = [column for column in columns if not column.aside]
    stamped = [column for column in columns if column.stamps is not None]
    for column in stamped[1:]:  # after a date, 18.30.00 is a time of day
        if "time" in column.bare_name:
            column.stamps = dates.with_colons(column.stamps)
    clocks = [column for column in stamped if dates.is_clock(column.stamps)]
    days = [c for c in stamped if c not in clocks] + [c for c in columns if _is_compact_date(c)]
    hours = _named_in_turn(columns, CALENDAR[3:])
    groups = [[day, *(clocks[:1] or hours)] for day in days] + [[clock] for clock in clocks]
    if calendar := _calendar_columns(columns):
        groups.append(calendar)
    taken = [column for group in groups for column in group]
    rest = [column for column in columns if column not in taken and column.is_numeric]
    for column in (c for c in columns if c not in taken and (c in rest or c.fault)):
        name = column.bare_name
        certain = name in ("time", "timestamp", "date", "x_value") and len(columns) > 1
        likely = TIME_NAME.fullmatch(name) or (len(name) > 1 and name in SECONDS)
        # Durations without a name, or Unix times since 2001 under any name.
        likely = likely or column.name == "(s)" or _is_unix(column)
        if certain or (likely and _rises(column)):
            groups.append([column])
    taken = [column for group in groups for column in group]
    counters = [
        column
        for column in rest
        if len(rest) > 1 and column not in taken and _counts(column)
        if column is rest[0] or (column.name and COUNTER_NAME.fullmatch(column.bare_name))
    ]
    others = [column for column in rest if column not in counters]
    if set(others) <= set(taken):  # nothing else could be the signal
        counters = counters[:-1]
    if not groups and len(others) > 1 and _rises(first := others[0]):
        steps = np.abs(_steps(first))
        even = np.mean(np.abs(steps - np.median(steps)) < 0.3 * np.median(steps)) > 0.9
        if even or not first.name or first.unit in SECONDS.keys() - {"a", "d", "h", "y"}:
            groups.append([first])
    return groups + [[column] for column in counters]


def _is_compact_date(column: Column) -> bool:
    """Numbers such as 20210301 or 202103010930; under a name for dates, 202103 too."""
    first = f"{column.values[0]:.15g}"
    named = re.fullmatch(r".*date|datum|yyyymm\w*|day|month", column.bare_name)
    return bool(
        re.fullmatch(r"(1[6-9]|20)\d\d(0[1-9]|1[0-2])([0-3]\d([0-2]\d([0-5]\d){0,2})?)?", first)
        and (
            named
            or (len(first) > 6 and np.ptp(column.values) > 0 and not (column.values % 1).any())
        )
        and (len(first) != 10 or first > "19")  # else it is Unix time
        and not np.isnat(_from_compact(column.values[:GLANCE])).any()
    )


def _from_compact(values: Floats) -> np.ndarray:
    digits = len(f"{values[0]:.0f}")
    full = values * 10.0 ** (14 - digits) + (digits == 6) * 1e6
    month, day, hour, minute, second = (full // 100.0**k % 100 for k in range(4, -1, -1))
    seconds = np.where(
        (hour < 25) & (minute < 60) & (second < 61), 3600 * hour + 60 * minute + second, np.nan
    )
    return dates.from_parts(full // 1e10, month, day, seconds)


def _named_in_turn(columns: Sequence[Column], patterns: Sequence[str]) -> list[Column]:
    """Return a column for each pattern, as far as there is one. Only seconds have fractions."""
    found: list[Column] = []
    for pattern in patterns:
        for column in columns:
            whole = column.values[0].is_integer() or pattern == CALENDAR[-1]
            if whole and re.fullmatch(pattern, column.bare_name) and column not in found:
                found.append(column)
                break
        else:
            break
    return found


def _calendar_columns(columns: Sequence[Column]) -> list[Column]:
    """Return columns for the year, month, day and so on: by name, or else by their values."""
    for patterns in (CALENDAR, (CALENDAR[0], DAY_OF_YEAR, *CALENDAR[3:])):
        found = _named_in_turn(columns, patterns)
        if len(found) > 1:
            return found
    if found or len(columns) < 3 or columns[0].name:
        return []
    limits = (1500, 2200), (1, 12), (1, 31), (0, 24), (0, 59)
    for column, (low, high) in zip(columns[:-1], limits, strict=False):
        values = column.values
        complete = len(found) > 1 and np.any([_steps(c) for c in found], axis=0).all()
        if complete or not np.all((values >= low) & (values <= high) & (values % 1 == 0)):
            break
        found.append(column)
    return found if len(found) > 1 else []


def timeline(group: list[Column], order: DateOrder | None) -> Timeline:
    """Return the times that a group of columns gives."""
    first = group[0]
    if first.stamps is not None and dates.is_clock(first.stamps):
        full = first.stamps[0].as_py().count(":") > 1
        remark = "times of day" if full else "read as h:mm, or m:ss.0"
        line = Timeline(group, dates.clock_seconds(first.stamps, unwrap=True), 1.0, remark)
    elif first.stamps is not None or _is_compact_date(first):
        line = _from_dates(group, order)
    elif len(group) > 1:
        year, *parts = (column.values for column in group)
        by_month = not re.fullmatch(DAY_OF_YEAR, group[1].bare_name)
        month, day = (*parts, 1)[:2] if by_month else (1, 1)
        clock = parts[2:] if by_month else [parts[0] - 1, *parts[1:]]
        sizes = (DAY, 3600, 60, 1)[by_month:]
        seconds = sum(part * size for part, size in zip(clock, sizes, strict=False))
        line = _from_stamps(group, dates.from_parts(dates.full_years(year), month, day, seconds))
    else:
        line = Timeline(group, first.values, *_unit(first))
        period = float(np.ptp(first.values)) + 1
        if line.seconds is None and (np.diff(first.values) == 1 - period).any():  # it wraps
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
    for word in (column.unit, *reversed(re.split(r"[ _]", name))):
        if word in SECONDS and (len(word) > 1 or word != name):
            return SECONDS[word], f"in {word}"
    if column.unit in ("sample", "samples") or (column.unit and not TIME_NAME.fullmatch(name)):
        return None, ""
    for size, words in ((1e-9, "ns"), (1e-6, "us"), (1e-3, "ms"), (1.0, "s")):
        if 3e8 < start * size < 5e9:
            return size, f"taken as Unix time in {words}"
    step = np.median(np.abs(_steps(column)))
    yearly = not name and 1 / 400 < step <= 1 and column.values[-1] <= 2200
    if 1500 <= start <= 2200 and ("date" in name or yearly):
        return YEAR, "taken as years; if it is not, give --fs"
    if "date" in name and 1e4 < start < 1e6:
        return DAY, "taken as a count of days; if it is not, give --fs"
    if name == "timestamp" and 25569 < start < 55000 and 0 < step < 1:
        return 1.0, SECONDS_OR_DAYS
    if not TIME_NAME.fullmatch(name) and _counts(column):
        return None, ""
    return 1.0, "taken as seconds; if it is not, give --fs"


def _from_dates(group: list[Column], order: DateOrder | None) -> Timeline:
    """Where day, month and year could be in several orders, take the one that runs most evenly."""
    first = group[0]
    compact = first.stamps is None
    readings = {"": _from_compact(first.values)} if compact else dates.parse(first.stamps, order)
    stamps = next(iter(readings.values()))
    if len(group) > 1 and (group[1].stamps is not None or (stamps == stamps.astype("M8[D]")).all()):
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
