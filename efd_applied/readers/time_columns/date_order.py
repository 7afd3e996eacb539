"""The reader's rule, applied to the order of day, month and year."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from efd_applied.readers.table import Column, listed
from efd_applied.times.dates import Dates
from efd_paper.arrays import Floats

Key = TypeVar("Key")
ODD = 0.5  # of the usual step: a step that differs by more is not explained


def steps_between(dates: np.ndarray) -> Floats:
    """Return the steps as multiples of the usual one, so that most are positive."""
    steps = np.diff(dates) / np.timedelta64(1, "s")
    moving = steps[np.abs(steps) > 0]
    return steps / np.quantile(moving, 0.5, method="lower") if len(moving) else steps


def unbeaten(readings: Mapping[Key, Dates]) -> list[Key]:
    """Return the readings that no other beats, by explaining the same rows and more.

    A row is explained if it is a date; then, if it is in order; then, if it is a usual step on.
    """
    unread = {key: np.isnat(dates.values).sum() for key, dates in readings.items()}
    left = [key for key in readings if unread[key] == min(unread.values())]
    if len(left) < 2:
        return left
    steps = {key: steps_between(readings[key].values) for key in left}
    for low, high in (0, np.inf), (1 - ODD, 1 + ODD):
        rows = [(steps[key] >= low) & (steps[key] <= high) for key in left]
        is_beaten = [any((b >= a).all() and (b > a).any() for b in rows) for a in rows]
        left = [key for key, beaten in zip(left, is_beaten, strict=True) if not beaten]
    return left


def certain_dates(
    group: list[Column], readings: Mapping[str, Dates], order: str | None, notes: list[str]
) -> tuple[Dates, bool]:
    """Return the one reading, and whether its dates are known, or only the times between them."""
    given = {key: dates for key, dates in readings.items() if key in (order or "")}
    first, *others = left = unbeaten({order: given[order]} if order in given else given or readings)
    dates = readings[first].values
    choice = " or ".join(f"--date-order {key}" for key in left)
    for other in (readings[key].values for key in others):
        apart = np.abs((other - other[0]) - (dates - dates[0]))
        if (apart > ODD * np.ptp(dates) / len(dates)).any():
            raise ValueError(
                f"the dates in {listed(group)} can be read in several orders (d is the day, m the "
                f"month, y the year, j the day of the year); say which with {choice}"
            )
    rivals = (readings[key].values for key in others if "y" in key)
    if not all(np.array_equal(dates, rival, equal_nan=True) for rival in rivals):
        notes.append(f"the order of day, month and year is unknown; for dates, give {choice}")
        return readings[first], False
    return readings[first], "y" in first or not first
