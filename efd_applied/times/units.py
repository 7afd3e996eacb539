"""Units of time, and how to show times and frequencies to a reader."""

from __future__ import annotations

import math
from typing import Final, Literal, NamedTuple

from efd_paper.printing import number

HOUR = 3600
DAY = 86_400.0
YEAR = 365.25 * DAY
TRADING_DAY: Final = "trading day"
KnownUnit = Literal["s", "sample", "trading day", "unit"]  # the last is a time column's, unnamed
TimeUnit = KnownUnit | None  # None: whatever 1 / fs is in
PERIODS = [(1e6 * YEAR, 1e6 * YEAR, "Myr"), (1e4 * YEAR, 1e3 * YEAR, "kyr")]
PERIODS += [(YEAR * 0.95, YEAR, "years"), (2 * DAY, DAY, "days"), (7200, 3600, "h")]
PERIODS += [(120, 60, "min"), (1, 1, "s"), (1e-3, 1e-3, "ms"), (0, 1e-6, "\N{MICRO SIGN}s")]


class Units(NamedTuple):
    """How to show time and frequency: `size` is one shown unit of time, in units of 1 / fs."""

    size: float
    time: str
    frequency: str


def readable_units(fs: float, unit: TimeUnit) -> Units:
    """Return the units in which a record sampled at `fs` is best read."""
    if unit is None:
        return Units(1, "1 / fs", "units of fs")
    if unit != "s":
        return Units(1, f"{unit}s", f"cycles/{unit}")
    if fs < 1 / (50 * YEAR):
        return Units(1e3 * YEAR, "kyr", "cycles/kyr")
    if fs < 1 / (3 * DAY):
        return Units(YEAR, "years", "cycles/year")
    return Units(DAY, "days", "cycles/day") if fs < 1 / 50 else Units(1, "s", "Hz")


def period_text(frequency: float, unit: TimeUnit) -> str:
    """Return the period in a unit that suits its size."""
    if frequency == 0:
        return "trend"
    if unit != "s":
        return number(1 / frequency) + (f" {unit}s" if unit else "")
    size, name = next((size, name) for least, size, name in PERIODS if 1 / frequency >= least)
    return f"{number(1 / frequency / size)} {name}"


def with_error(value: float, error: float) -> str:
    """Return both to the error's second digit, but the value to seven digits at most."""
    if math.isnan(value):
        return ""
    error = max(error, 1e-5 * abs(value)) or 1.0
    decimals = max(1 - math.floor(math.log10(error)), 0)
    if decimals > 9:
        return f"{value:.5g} +/- {error:.2g}"
    return f"{value:.{decimals}f} +/- {error:.{decimals}f}"
