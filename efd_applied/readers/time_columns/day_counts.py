"""Times that are numbers counted from an epoch: Unix times, serial days and days of the year."""

from __future__ import annotations

import numpy as np

from efd_applied.times.spacing import resolution
from efd_applied.times.units import DAY
from efd_paper.arrays import Floats

UNIX_SECONDS = 3e8, 5e9  # the years 1979 to 2128
UNIX_UNITS = {1e-9: "ns", 1e-6: "us", 1e-3: "ms", 1.0: "s"}
SPREADSHEET_DAYS = 25_569, 55_000  # the years 1970 to 2050
MATLAB_DAYS = 693_962, 748_750  # 1900 to 2050
UNIX_EPOCH = {"spreadsheet": 25_569, "MATLAB": 719_529}  # as each counts it


def unix_unit(value: float) -> float | None:
    """Return the seconds in the unit of a number that could be a Unix time."""
    return next((s for s in UNIX_UNITS if UNIX_SECONDS[0] < value * s < UNIX_SECONDS[1]), None)


def in_first_unit(values: Floats) -> Floats:
    """Return Unix times in the unit of the first, where later ones have another."""
    if not np.fmax.reduce(values) > 100 * np.fmin.reduce(values) > 0:
        return values
    thousands = np.rint(np.log10(values / values[0]) / 3)
    return np.where(thousands > 0, values / 1000**thousands, values * 1000**-thousands)


def unix_dates(seconds: Floats) -> np.ndarray | None:
    """Return the dates of Unix times; None if some are no such times."""
    if not 0 <= seconds.min() <= seconds.max() < UNIX_SECONDS[1]:
        return None
    return np.rint(seconds * 1e6).astype(np.int64).view("M8[us]")


def serial_dates(days: Floats) -> np.ndarray | None:
    """Return the dates of a spreadsheet's or MATLAB's days; None if they are in neither's range."""
    program = "MATLAB" if days[0] > MATLAB_DAYS[0] else "spreadsheet"
    last = (MATLAB_DAYS if program == "MATLAB" else SPREADSHEET_DAYS)[1]
    if not (np.isfinite(days).all() and days.min() > 0 and days.max() < last):
        return None
    # A day's digits cannot hold a minute exactly, so take the roundest times that print the same.
    seconds, leeway = (days - UNIX_EPOCH[program]) * DAY, min(np.max(resolution(days)), 1) * DAY
    for unit in (60, 1, 1e-3):
        rounded = np.rint(seconds / unit) * unit
        if np.abs(rounded - seconds).max() <= 0.501 * leeway + 1e-5:
            break
    return np.rint(rounded * 1e3).astype(np.int64).view("M8[ms]")


def through_new_year(days: Floats) -> Floats:
    """Return days of the year that count on past its end, be it a leap year or not."""
    steps = np.diff(days)
    lengths = np.clip(np.rint(np.median(steps) - steps), 365, 366)
    return days + np.r_[0, np.cumsum(np.where(steps < -365 / 2, lengths, 0))]
