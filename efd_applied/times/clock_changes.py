"""Local times that skip an hour in spring and repeat one in autumn."""

from __future__ import annotations

from itertools import product

import numpy as np
import pandas as pd

from efd_paper.arrays import Floats

from .spacing import JITTER
from .units import DAY, HOUR

# Most clocks that change do so at the same local time as one of these.
ZONES = (
    *("Europe/London", "Europe/Paris", "Europe/Athens", "Asia/Jerusalem", "Pacific/Auckland"),
    *("America/New_York", "America/Mexico_City", "America/Santiago", "Australia/Sydney"),
)


def clock_changes(local: np.ndarray) -> Floats:
    """Return the seconds by which a change of the clocks has lengthened each step of local times.

    They are the changes of the zone that explains the most odd steps. Where many hours are lost,
    one of them may be a skipped hour by chance, so that alone is no change.
    """
    steps = np.diff(local) / np.timedelta64(1, "s")
    usual, changes = np.median(steps), np.zeros(len(steps))
    odd = np.flatnonzero(np.abs(np.abs(steps - usual) - HOUR) < JITTER * min(usual, HOUR))
    if not len(odd) or usual > DAY:
        return changes
    shifts, step = HOUR * np.sign(steps[odd] - usual), pd.Timedelta(seconds=usual)
    starts = pd.DatetimeIndex(local[odd].astype("M8[s]"))
    for zone, lag in product(ZONES, (0, 1)):  # a step may be dated by its start, or by its end
        before = (starts - lag * step).tz_localize(zone, np.ones(len(odd), bool), "NaT")
        shown = (before + step).tz_localize(None) - before.tz_localize(None)
        explained = odd[(shown - step).total_seconds() == shifts]
        if len(explained) > np.count_nonzero(changes):
            changes[:] = 0
            changes[explained] = HOUR * np.sign(steps[explained] - usual)
    return changes * bool(changes.min() < 0 or 2 * np.count_nonzero(changes) >= len(odd))


def without_summer_time(seconds: Floats) -> Floats:
    """Return daily times that keep to one local time, as if the clocks had never changed."""
    if np.median(np.abs(np.diff(seconds[:99]))) < DAY - HOUR:
        return seconds
    days = np.rint((seconds - seconds[0]) / DAY)
    shifts = np.unique(np.rint(seconds - seconds[0] - days * DAY))
    is_change = len(shifts) == 2 and np.ptp(shifts) in (HOUR / 2, HOUR)
    return seconds[0] + days * DAY if is_change and np.diff(days).all() else seconds
