"""Place rows by their index: among the training rows, or after them, with or without a gap."""

from __future__ import annotations

from typing import Any

import numpy as np

from efd_applied.labels import as_dates, holes, times_of
from efd_applied.working_days import LONGEST_HOLIDAY, days_skipped, working_week
from efd_paper.arrays import Bins

DAY = np.timedelta64(24, "h")


def rising_times(index: Any) -> np.ndarray | None:
    """Return the times or numbers of an index, if it has any. They must rise."""
    times = None if index is None else times_of(index)
    if times is not None and not (rises := times[1:] > times[:-1]).all():
        raise ValueError(
            f"the index of X must rise, but does not after {index[rises.argmin()]}; "
            "sort the rows by time, give each its own label, and do not shuffle them"
        )
    return times


class Calendar:
    """The times of the training rows, and the rule by which they go on."""

    def __init__(self, index: Any, times: np.ndarray) -> None:
        self.times, self.has_zone = times, _has_zone(index)
        self.step = (times[-1] - times[0]) / (len(times) - 1)
        self.is_even = not len(holes(times))
        self.longest_step = np.diff(times).max()
        self.week = None
        if times.dtype.kind == "M" and days_skipped(times) is not None:
            self.week = working_week(self._days(times))
        self.longest_holiday = 0 if getattr(index, "freq", None) else LONGEST_HOLIDAY

    def check_comparable(self, index: Any, times: np.ndarray) -> None:
        """Refuse an index of another kind than that of the training rows."""
        kinds = {array.dtype.kind for array in (times, self.times)}
        if (len(kinds) > 1 and kinds & {"m", "M"}) or _has_zone(index) != self.has_zone:
            raise ValueError(
                f"the index of X ({index.dtype}) cannot be compared with that of the training "
                "data; give both the same kind of index, or pass X.to_numpy()"
            )

    def within_training(self, index: Any, times: np.ndarray) -> Bins:
        """Return the training row of each of the first times, as far as they lie in training."""
        early = times[times <= self.times[-1]]
        rows = self.times.searchsorted(early)
        if (is_unknown := self.times[rows] != early).any():
            raise ValueError(
                f"the row at {index[is_unknown.argmax()]} is earlier than the end of the training "
                "data and no part of it, so its modes would rest on the future; "
                "train on the past, as TimeSeriesSplit does"
            )
        return rows

    def missing_before(self, times: np.ndarray, last: Any) -> tuple[Bins, bool]:
        """Count the samples that are missing before each time, which follow the `last` one.

        Uneven training rows give no way to count. Then say whether a step is longer than theirs.
        """
        earlier = np.concatenate(([last], times[:-1]))
        if self.week is not None:
            skipped = np.busday_count(self._days(earlier) + 1, self._days(times), self.week)
            return np.where(skipped > self.longest_holiday, skipped, 0), False
        if not self.is_even:
            return np.zeros(len(times), int), bool((times - earlier).max() > self.longest_step)
        steps = np.rint((times - earlier) / self.step).astype(int)
        if steps.min() < 1:
            raise ValueError("the rows of X are closer in time than the training rows; resample X")
        return steps - 1, False

    def _days(self, times: np.ndarray) -> np.ndarray:
        """Round to whole days from the first, whatever the hour or the time zone."""
        return self.times[0].astype("M8[D]") + np.rint((times - self.times[0]) / DAY).astype(int)


def _has_zone(index: Any) -> bool:
    return getattr(as_dates(index), "tz", None) is not None
