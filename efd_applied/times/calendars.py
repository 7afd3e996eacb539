"""Count dates in months or in weeks, whose steps need not be equally long."""

from __future__ import annotations

import numpy as np

from efd_paper.arrays import Floats

from .units import DAY

DAYS_OFF = np.timedelta64(4, "D")  # by which a weekend and holidays may move a monthly date
SHORTEST_MONTH = 27  # days from one monthly date to the next, at the least
MOVED = 0.2  # of weekly dates: holidays move no more than that


def month_numbers(dates: np.ndarray) -> Floats | None:
    """Count the months of dates that keep their distance from a month's start, or from its end."""
    if _first_step(dates) <= SHORTEST_MONTH:
        return None
    for shift in 0, 1:  # in UTC, the first of a month may be the last of the one before
        days = dates.astype("M8[D]") + shift
        months = days.astype("M8[M]")
        if min(np.ptp(days - months), np.ptp(months + 1 - days)) <= DAYS_OFF:
            return (months - months[0]).astype(float)
    return None


def whole_weeks(dates: np.ndarray) -> Floats | None:
    """Return the seconds of weekly dates as if no holiday had moved any; None if none is moved."""
    if _first_step(dates) != 7:
        return None
    seconds, week = (dates - dates.min()) / np.timedelta64(1, "s"), 7 * DAY
    usual = np.quantile(seconds % week, 0.5, method="lower")
    weeks = np.rint((seconds - usual) / week)
    is_moved = np.abs(seconds - usual - weeks * week) > DAY / 2
    return weeks * week if 0 < is_moved.mean() < MOVED and np.diff(weeks).all() else None


def _first_step(dates: np.ndarray) -> float:
    """Return the median step of the first dates, in days."""
    return float(np.median(np.abs(np.diff(dates[:99]))) / np.timedelta64(1, "D"))
