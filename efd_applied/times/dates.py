"""Dates from numbers: the parts of a date, or all its digits in one."""

from __future__ import annotations

from datetime import date
from typing import Any, NamedTuple

import numpy as np

from efd_paper.arrays import Floats

from .units import DAY

NO_YEAR = 1904  # stands in where a date has none; a leap year, and earlier than any logger
YEARS_AHEAD = 5  # by which a date with a year of two digits may lie in the future


class Dates(NamedTuple):
    """What a file says of each sample's date."""

    values: np.ndarray  # datetimes, in UTC if they have `offsets`; or years or ages
    offsets: np.ndarray | None = None  # of the file's local time from UTC
    name: str = "Date"  # for an axis

    @property
    def local(self) -> np.ndarray:
        """The values as the file's own clock shows them."""
        return self.values if self.offsets is None else self.values + self.offsets

    def at(self, rows: slice | np.ndarray) -> Dates:
        """Return those of some rows."""
        offsets = None if self.offsets is None else self.offsets[rows]
        return Dates(self.values[rows], offsets, self.name)


def duration(seconds: Any) -> np.ndarray:
    """Return seconds as NumPy's durations, and NaN as NaT."""
    return np.rint(np.multiply(seconds, 1e6)).astype("m8[us]")


def from_parts(year: Any, month: Any = 1, day: Any = 1, seconds: Any = 0) -> np.ndarray:
    """Return the datetimes of numbers, and NaT where they are no date."""
    year, month, day, seconds = np.broadcast_arrays(year, month, day, seconds)
    valid = (year % 1 == 0) & (year > 0) & (year < 10_000) & (np.abs(seconds) < 1e9)
    valid &= np.isin(month, range(1, 13)) & np.isin(day, range(1, 32))
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype(int).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(valid, day - 1, 0).astype(int)
    return days + duration(np.where(valid & (days.astype("M8[M]") == months), seconds, np.nan))


def compact_clock(hhmmss: Floats) -> Floats:
    """Return the seconds since midnight of numbers such as 183000, and NaN for others."""
    hour, minute, second = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
    is_time = (hour <= 24) & (minute < 60) & (second < 61)
    return np.where(is_time, 3600 * hour + 60 * minute + second, np.nan)


def from_compact(values: Floats) -> np.ndarray:
    """Return the datetimes of numbers such as 202103, 2021060, 20210301 or 20210301093000."""
    digits = len(f"{values[0]:.0f}")
    if digits == len("yyyyddd"):
        year, day = np.divmod(values, 1000)
        return from_parts(year, seconds=np.where((day >= 1) & (day < 367), day - 1, np.nan) * DAY)
    days, clock = np.divmod(values * 10.0 ** (14 - digits), 1e6)
    day = np.ones(1) if digits == len("yyyymm") else days % 100
    return from_parts(days // 10_000, days // 100 % 100, day, compact_clock(clock))


def full_years(years: Floats) -> Floats:
    """Give two-digit years the centuries in which they run on unbroken and do not lie far ahead."""
    short = years < 100
    if not short.any():
        return years
    years, running = years.copy(), np.unwrap(years[short], period=100)
    years[short] = running + 100 * ((date.today().year + YEARS_AHEAD - running.max()) // 100)
    return years


def running_years(month: Floats, day: Floats) -> Floats:
    """Return years for dates that have none: an arbitrary one, which turns with the months."""
    turns = np.r_[0.0, np.cumsum(np.diff(month) < -6)]
    leap_days = turns[(month == 2) & (day == 29)]
    return NO_YEAR + turns + (-leap_days[0] if len(leap_days) else 1)
