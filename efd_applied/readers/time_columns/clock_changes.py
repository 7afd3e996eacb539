"""Local times that skip an hour in spring and repeat one in autumn."""

from __future__ import annotations

import re

import numpy as np

from efd_applied.times.units import DAY, HOUR
from efd_paper.arrays import Floats

from .recognition import GLANCE

MIDYEAR = 6  # June: the southern hemisphere puts its clocks back before it
SUNDAY = 6  # as datetime counts weekdays
SUMMER_ZONE = re.compile(r"\b(?:[CEW]ES?T|BST|[ECMP]DT)\b")


def changes(times: Floats, dates: np.ndarray, hours: int) -> list[int]:
    """Return the rows that are so many `hours` off, in the small hours of a likely weekend."""
    steps = np.diff(times)
    step = np.median(steps[:GLANCE])
    if not 0 < step <= HOUR:
        return []
    rows = np.flatnonzero(steps <= 0 if hours < 0 else steps > HOUR) + 1
    rows = rows[np.abs(steps[rows - 1] - step - hours * HOUR) < 0.1 * step][:200]
    moments = dates[rows].astype("M8[us]").tolist()
    return [
        row
        for row, moment in zip(rows.tolist(), moments, strict=True)
        if moment.month in (3, 4, 9, 10, 11) and moment.hour <= 3 + (hours > 0)
        if moment.weekday() >= 4
    ]


def may_skip(times: Floats, dates: np.ndarray) -> bool:
    """Say whether a missing hour may be one that the clocks skipped.

    Where many hours are lost, some fall on such a night by chance.
    """
    steps = np.diff(times)
    lost_hours = int(np.sum(np.rint((steps - np.median(steps)) / 60) == 60))
    return 0 < lost_hours <= 2 * len(changes(times, dates, 1))


def without_summer_time(times: Floats, seconds: float) -> Floats | None:
    """Return daily times, of so many `seconds` each, less the hour that a clock change adds.

    None if they are not the same local time on different days, in summer and in winter.
    """
    if len(times) < 2 or not np.median(np.abs(np.diff(times[:GLANCE]))) * seconds >= DAY - HOUR:
        return None
    days = np.rint((times - times[0]) * seconds / DAY)
    shifts = np.unique(np.rint((times - times[0]) * seconds - days * DAY))
    is_change = len(shifts) == 2 and np.ptp(shifts) in (HOUR / 2, HOUR)
    return times[0] + days * DAY / seconds if is_change and np.diff(days).all() else None


def _one_each_spring(times: Floats, dates: np.ndarray, *, is_southern: bool) -> list[int]:
    """Return the likeliest skipped hour of each year. Any other is a true gap."""

    def likelihood(row: int) -> tuple[bool, bool, int]:
        moment = moments[row]
        return moment.weekday() == SUNDAY, moment.hour == 3, -abs(moment.day - 28)

    moments = {row: dates[row].astype("M8[us]").item() for row in changes(times, dates, 1)}
    in_spring = [row for row in moments if (moments[row].month > MIDYEAR) == is_southern]
    return list({moments[row].year: row for row in sorted(in_spring, key=likelihood)}.values())


def undo(times: Floats, dates: np.ndarray, heading: str) -> list[str]:
    """Let the times count on through the changes, and return a note on each.

    A skipped hour may be a true gap. It is a change only in a file that also repeats one, or
    whose `heading` names a zone that has summer time.
    """
    notes = []
    repeated = changes(times, dates, -1)
    is_local = repeated or SUMMER_ZONE.search(heading)
    is_southern = bool(repeated) and dates[repeated[0]].astype("M8[us]").item().month < MIDYEAR
    skipped = _one_each_spring(times, dates, is_southern=is_southern) if is_local else []
    for row in sorted(repeated + skipped):
        moment = dates[row].astype("M8[us]").item()
        if row in repeated:
            times[row:] += HOUR
            notes.append(
                f"the hour from {moment} is repeated, as when clocks go back; both were kept"
            )
        else:
            times[row:] -= HOUR
            notes.append(f"the hour before {moment} is skipped, as when clocks go forward")
    return notes
