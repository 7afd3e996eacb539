"""The times of a signal's rows, and how a calendar counts them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import numpy as np

from efd_applied.readers.table import Column
from efd_applied.times.calendars import month_numbers, whole_weeks
from efd_applied.times.clock_changes import clock_changes, without_summer_time
from efd_applied.times.dates import Dates, duration
from efd_applied.times.units import DAY, TRADING_DAY, YEAR, KnownUnit
from efd_applied.times.working_days import LONG_HOLIDAY, working_days
from efd_paper.arrays import Bins, Floats

# How the times are counted, where that matters later.
ARRIVALS = "arrival times"
CALENDAR_MONTHS = "calendar months"
SERIAL_DAYS = "taken as a count of days; if it is not, give --time-unit"


@dataclass
class Timeline:
    """Times in their own unit. If the `unit` is "s", that is known, and has so many `seconds`."""

    columns: list[Column]
    times: Floats  # NaN where they are unreadable
    unit: KnownUnit
    remark: str = ""
    seconds: float = 1.0
    dates: Dates | None = None
    is_dated: bool = False  # the times were counted from the dates, and are not the file's numbers
    counts_ages: bool = False  # so the times are the file's values with their sign changed
    is_local: bool = False  # the file names a zone that has summer time
    notes: list[str] = field(default_factory=list)
    rows: Any = None  # of the columns, for each of the times; None until some are taken

    @property
    def filler(self) -> str:
        """The option to advise for gaps: interpolation would also make up every weekend."""
        return "--forward-fill" if self.unit == TRADING_DAY else "--interpolate"

    def only(self, kept: Bins) -> Timeline:
        """Return the times at some of its own places."""
        rows = kept if self.rows is None else self.rows[kept]
        part = slice(None) if len(kept) == len(self.times) else kept
        dates = self.dates and self.dates.at(part)
        return replace(self, times=self.times[part], dates=dates, rows=rows, notes=[*self.notes])

    def where(self, index: int) -> str:
        """Say where a sample is in the file, and when."""
        column, row = self.columns[0], self.rows[index]
        when: datetime | float = column.values[row] if column.stamps is None else self.times[index]
        if self.dates and self.is_dated:
            when = self.dates.local[index].astype("M8[us]").item()
        return f"{column.where(row)} ({when})"

    def clock_changes(self) -> Floats:
        """Return by how much the clocks may have changed in each step of dates without a zone."""
        if self.dates and self.is_dated and self.dates.offsets is None and self.seconds == 1:
            return clock_changes(self.dates.values)
        return np.zeros(1)


def on_calendar(line: Timeline) -> Timeline:
    """Return times that count months or weeks if their dates do, and ignore clock changes."""
    if (is_unread := ~np.isfinite(line.times)).any():
        column, row = line.columns[0], line.rows[is_unread.argmax()]
        is_stray = column.lines is not None and not is_unread[1:].any()
        stray = f"if that line is no data, give --skip {column.where(row).split()[1]}; else "
        raise ValueError(
            f"the time in {column.described} is missing or unreadable at {column.where(row)}; "
            f"{stray * is_stray}--time none ignores it"
        )
    if line.dates and line.is_dated:
        if (months := month_numbers(line.dates.values)) is not None:
            return replace(line, times=months, seconds=YEAR / 12, remark=CALENDAR_MONTHS)
        if (weeks := whole_weeks(line.dates.values)) is not None:
            return replace(line, times=weeks, remark="calendar weeks")
        # A skipped hour may be a true gap, unless the file also repeats one or names its zone.
        changes = line.clock_changes()
        if changes.any() and (changes.min() < 0 or line.is_local):
            line = replace(line, times=line.times - np.r_[0, changes.cumsum()])
            for k in np.flatnonzero(changes)[:2].tolist():
                what = "repeat an hour; both were kept" if changes[k] < 0 else "skip an hour"
                line.notes.append(f"at {line.where(k + 1)} the clocks {what}")
    if line.unit == "s" and np.ptp(line.times[:99]) * line.seconds > DAY:
        seconds = line.times * line.seconds
        if (daily := without_summer_time(seconds)) is not seconds:
            return replace(line, times=daily / line.seconds)
    return line


def in_working_days(line: Timeline, samples: Floats) -> tuple[Timeline, Floats]:
    """If the dates keep to a working week, return times that count its days, and their samples.

    A row without any value is a day off like one that is left out, so it leaves both. Only a break
    that is no holiday stays in the times.
    """
    if line.unit != "s" or np.ptp(line.times[:99]) * line.seconds < 2 * DAY:  # many rows to a day
        return line, samples
    if line.remark == SERIAL_DAYS:  # of an unknown epoch, which only moves the weekend
        dates = np.datetime64(0, "s") + duration(DAY * line.times)
    elif line.dates and line.dates.values.dtype.kind == "M" and line.seconds < DAY:
        dates = line.dates.local
    else:
        return line, samples
    kept = np.flatnonzero(np.isfinite(samples).any(axis=0))
    days, place = np.unique(dates[kept], return_inverse=True)
    if (counted := working_days(days)) is None or np.ptp(days) < np.timedelta64(
        6, "D"
    ):  # no weekend
        return line, samples
    numbers, holidays = counted
    empty = samples.shape[1] - len(kept)
    if empty >= LONG_HOLIDAY and np.count_nonzero(holidays) == 1:  # a lone run of NA is an outage
        numbers, holidays = numbers + np.r_[0, holidays.cumsum()], 0 * holidays
    note = "the dates are trading or working days: each row is a sample, and weekends"
    if holidays.any():
        note += f" and {holidays.sum():,} holidays (at most {holidays.max()} in a row)"
    note += " take no time" + f"; {empty:,} rows without a value were left out" * bool(empty)
    line = replace(line.only(kept), times=numbers[place], unit=TRADING_DAY, seconds=1.0)
    line.is_dated, line.notes = bool(line.dates), [*line.notes, note]
    return line, samples[:, kept]
