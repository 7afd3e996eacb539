"""Times that are numbers counted from an epoch: Unix times, serial days and days of the year."""

from __future__ import annotations

import numpy as np

from efd_applied.times.spacing import resolution
from efd_applied.times.units import DAY
from efd_paper.arrays import Floats

UNIX_SECONDS = 3e8, 5e9  # the years 1979 to 2128
UNIX_UNITS = {1e-9: "ns", 1e-6: "us", 1e-3: "ms", 1.0: "s"}
# The date that each program counts as day 0, and the days that are dates from 1900 to 2050.
EPOCHS = {"a spreadsheet": ("1899-12-30", 1, 55_000), "MATLAB": ("-001-12-31", 693_962, 748_750)}


def unix_unit(value: float) -> float | None:
    """Return the seconds in the unit of a number that could be a Unix time."""
    return next((s for s in UNIX_UNITS if UNIX_SECONDS[0] < value * s < UNIX_SECONDS[1]), None)


def in_first_unit(values: Floats) -> Floats:
    """Return Unix times in the unit of the first, where later ones have another."""
    if not np.fmax.reduce(values) > 100 * np.fmin.reduce(values) > 0:
        return values
    thousands = np.rint(np.log10(values / values[0]) / 3)
    return np.where(thousands > 0, values / 1000**thousands, values * 1000**-thousands)


def serial_dates(days: Floats, epoch: str) -> np.ndarray:
    """Return the dates of so many days since an epoch."""
    # A day's digits cannot hold a minute exactly, so take the roundest times that print the same.
    seconds, leeway = days * DAY, min(np.max(resolution(days[np.isfinite(days)])), 1) * DAY
    for unit in (60, 1, 1e-3):
        rounded = np.rint(seconds / unit) * unit
        if np.nanmax(np.abs(rounded - seconds)) <= 0.501 * leeway + 1e-5:
            break
    return np.datetime64(epoch) + np.rint(rounded * 1e3).astype("m8[ms]")


def through_new_year(days: Floats) -> Floats:
    """Return days of the year that count on past its end, be it a leap year or not."""
    steps = np.diff(days)
    lengths = np.clip(np.rint(np.nanmedian(steps) - steps), 365, 366)
    return days + np.r_[0, np.cumsum(np.where(steps < -365 / 2, lengths, 0))]
