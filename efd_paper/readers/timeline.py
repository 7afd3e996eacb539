"""Recognise the columns that tell the time, and turn them into one series of times."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pandas as pd

from efd_paper.decomposition import Floats
from efd_paper.units import DAY, YEAR

from . import dates
from .metadata import SECONDS
from .sampling import even_step
from .table import Column, DateOrder

TIME_NAME = re.compile(
    r"(?:.*[ _])?(?:\w*time|times|timestamp|date|elapsed|epoch|zeit|temps|tiempo|tempo)(?:[ _].*)?"
    r"|t(?:_.*)?|x_value"
)
COUNTER_NAME = re.compile(
    r"index|idx|sample(?:[ _]?(?:no|number|index))?|n|no|nr|i|id|#|row|frame|count|unnamed: 0"
)
CALENDAR = {
    "year": "year|yr|yyyy",
    "month": "month|mo|mon|mm",
    "day": "day|dd|dy",
    "hour": "hour|hr|hh",
    "minute": "minute|min|mn",
    "second": "second|sec|ss",
}
SECONDS_OR_DAYS = "seconds, or a spreadsheet's days"


@dataclass
class Timeline:
    """Times in their own unit, of `seconds` each; a mere count of samples has none."""

    columns: list[Column]
    times: Floats
    seconds: float | None
    remark: str = ""
    dated: pd.DatetimeIndex | None = None
    notes: list[str] = field(default_factory=list)

    def moment(self, index: int) -> datetime | float | None:
        """Return the date, or the time in seconds, of a sample."""
        if self.dated is not None:
            moment: datetime = self.dated[index].to_pydatetime(warn=False)
            return moment
        return None if self.seconds is None else float(self.times[index] * self.seconds)


def _rises(column: Column) -> bool:
    steps = np.diff(column.values)
    trending = max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.9 if len(steps) else False
    return bool(trending and np.any(np.abs(steps) > 0))


def _counts(column: Column) -> bool:
    return (
        column.values[0] in (0, 1)
        and len(column.values) > 1
        and np.median(np.diff(column.values)) == 1
    )


def time_groups(columns: Sequence[Column]) -> list[list[Column]]:
    """Return each set of columns that together tell the time, the most telling first."""
    groups = []
    stamped = [column for column in columns if column.stamps is not None]
    clocks = [column for column in stamped if dates.is_clock(column.stamps or ())]
    days = [c for c in stamped if c not in clocks] + [c for c in columns if _is_compact_date(c)]
    groups += [[day, *clocks[:1]] for day in days] + [[clock] for clock in clocks]
    if calendar := _calendar_columns(columns):
        groups.append(calendar)
    taken = [column for group in groups for column in group]
    rest = [column for column in columns if column not in taken and column.is_numeric]
    for column in (c for c in columns if c not in taken and (c.is_numeric or c.fault)):
        name = column.bare_name
        certain = name in ("time", "timestamp", "date", "x_value") and len(columns) > 1
        likely = TIME_NAME.fullmatch(name) or (len(name) > 1 and name in SECONDS)
        if certain or (likely and _rises(column)):
            groups.append([column])
    counters = [
        c for c in rest if (c.number == 1 and not c.name) or COUNTER_NAME.fullmatch(c.bare_name)
    ]
    counters = [column for column in counters if _counts(column) and len(rest) > 1]
    others = [column for column in rest if column not in counters]
    if not groups and len(others) > 1 and _rises(first := others[0]):
        steps = np.abs(np.diff(first.values))
        if (
            not first.name
            or np.mean(np.abs(steps - np.median(steps)) < 0.3 * np.median(steps)) > 0.9
        ):
            groups.append([first])
    return groups + [[column] for column in counters]


def _is_compact_date(column: Column) -> bool:
    named = re.fullmatch(r"date|datum|yyyymm(dd)?|day|month", column.bare_name)
    first = f"{column.values[0]:.12g}"
    return bool(named and re.fullmatch(r"[12]\d{3}(0[1-9]|1[0-2])([0-3]\d)?", first))


def _calendar_columns(columns: Sequence[Column]) -> list[Column]:
    """Return columns for the year, month, day and so on: by name, or else by their values."""
    found: list[Column] = []
    for pattern in CALENDAR.values():
        named = [c for c in columns if re.fullmatch(pattern, c.bare_name) and c.is_numeric]
        if not named:
            break
        found.append(named[0])
    if not found and len(columns) > 2 and not columns[0].name:
        limits = (1500, 2200), (1, 12), (1, 31), (0, 24), (0, 59)
        for column, (low, high) in zip(columns[:-1], limits, strict=False):
            values = column.values
            if not np.all((values >= low) & (values <= high) & (values == np.rint(values))):
                break
            if len(found) > 1 and len(set(zip(*(c.values for c in found), strict=True))) == len(
                values
            ):
                break  # the time is already complete
            found.append(column)
    return found if len(found) > 1 else []


def timeline(group: list[Column], order: DateOrder | None) -> Timeline:
    """Return the times that a group of columns gives."""
    first = group[0]
    if first.stamps is not None and dates.is_clock(first.stamps):
        remark = "times of day" if first.stamps[0].count(":") > 1 else "read as h:mm, or m:ss.0"
        line = Timeline(group, dates.clock_seconds(first.stamps, unwrap=True), 1.0, remark)
    elif first.stamps is not None or _is_compact_date(first):
        line = _from_dates(group, order)
    elif len(group) > 1:
        parts = {"day": 1} | {key: c.values for key, c in zip(CALENDAR, group, strict=False)}
        line = _from_stamps(
            group, pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts), errors="coerce"))
        )
    else:
        line = Timeline(group, first.values, *_unit(first))
    if not np.isfinite(line.times).all():
        where = first.where(int(np.argmin(np.isfinite(line.times))))
        raise ValueError(
            f"the time in {first.described} is missing or unreadable at {where}; "
            "--time none ignores it"
        )
    return line


def _unit(column: Column) -> tuple[float | None, str]:
    """Return the seconds in one unit of a numeric time column, and how that is known."""
    name, start = column.bare_name, abs(column.values[0])
    for word in (column.unit, *reversed(re.split(r"[ _]", name))):
        if word in SECONDS and (len(word) > 1 or word != name):
            return SECONDS[word], f"in {word}"
    if not TIME_NAME.fullmatch(name) and (column.unit or _counts(column)):
        return None, ""
    if column.unit in ("sample", "samples"):
        return None, ""
    for size, words in ((1e-9, "ns"), (1e-6, "us"), (1e-3, "ms"), (1.0, "s")):
        if 3e8 < start * size < 5e9:
            return size, f"taken as Unix time in {words}"
    step = np.median(np.abs(np.diff(column.values)))
    if 1500 <= start <= 2200 and (
        "date" in name or (not name and 1 / 400 < step <= 1 and column.values[-1] <= 2200)
    ):
        return YEAR, "taken as years; if it is not, give --fs"
    if "date" in name and 1e4 < start < 1e6:
        return DAY, "taken as a count of days; if it is not, give --fs"
    if name == "timestamp" and 25569 < start < 55000 and 0 < step < 1:
        return 1.0, SECONDS_OR_DAYS
    return 1.0, "in s" if name == "x_value" else "taken as seconds; if it is not, give --fs"


def _from_dates(group: list[Column], order: DateOrder | None) -> Timeline:
    first = group[0]
    cells = first.stamps or [f"{value:.0f}01"[:8] for value in first.values]
    readings = dates.readings(cells, order)
    if len(group) > 1:
        clock = pd.to_timedelta(
            dates.clock_seconds(group[1].stamps or (), unwrap=False).round(6), "s"
        )
        readings = {key: stamps.normalize() + clock for key, stamps in readings.items()}
    lines = {key: _from_stamps(group, stamps) for key, stamps in readings.items()}
    if len(lines) == 1:
        return lines.popitem()[1]
    day_first, month_first = lines["dmy"], lines["mdy"]
    if (
        np.array_equal(day_first.times, month_first.times, equal_nan=True)
        and day_first.seconds == month_first.seconds
    ):
        if not readings["dmy"].equals(readings["mdy"]):  # all on one day, but which?
            day_first.dated = None
        return day_first
    even = [
        key for key, line in lines.items() if even_step(line.times) or even_step(line.times[::-1])
    ]
    if len(even) != 1:
        raise ValueError(
            f"dates such as '{cells[-1]}' in {first.described} may have day or month first; "
            "say which with --date-order dmy or --date-order mdy"
        )
    lines[even[0]].notes.append(
        f"read the dates as {even[0]}, the only order that is evenly spaced"
    )
    return lines[even[0]]


def _from_stamps(group: list[Column], stamps: pd.DatetimeIndex) -> Timeline:
    """Count in months if each date has a month of its own, at about the same day."""
    if not stamps.hasnans:
        months = (12 * stamps.year + stamps.month).to_numpy(float)
        if np.all(np.diff(months) != 0) and np.ptp(stamps.day.to_numpy()) <= 3:
            return Timeline(group, months - months[0], YEAR / 12, "calendar months", stamps)
    return Timeline(group, (stamps - stamps.min()).total_seconds().to_numpy(), 1.0, "dates", stamps)
