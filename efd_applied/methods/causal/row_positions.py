"""Place rows by their index: among the training rows, or after the latest ones."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from efd_applied.times.index import even_index, index_fault, read_index, unevenness
from efd_applied.times.index_times import readings
from efd_paper.arrays import Bins

NAME = "X"


@dataclass(frozen=True)
class History:
    """The labels of the latest rows, as many as were trained on, and their places in time.

    Later labels are read together with these, as one index. So they are read as `causal_efd`
    would read them, with the same format, calendar and step.
    """

    index: pd.Index
    places: Bins
    freq: Any  # of the training rows, which knows their months and holidays
    unlabelled: int = 0  # rows without an index that have come since

    @classmethod
    def of(cls, index: pd.Index) -> History | None:
        """Return the history of training rows, unless their labels are no times."""
        timing = even_index(index, NAME)
        return timing and cls(index, np.arange(len(index)), getattr(timing.times, "freq", None))

    def rows_of(self, index: pd.Index) -> Bins:
        """Return the rows here that have any of those labels."""
        return np.flatnonzero(self.index.isin(index))

    def then(self, later: pd.Index) -> tuple[History, int]:
        """Return the history after those rows, and the number of samples missing before them."""
        known, joint = len(self.index), self.index.append(later)
        if len(later) > 1:
            read_index(later, NAME)  # a fault of their own is named first
        self._refuse_other_times(later)
        timing = read_index(joint, NAME, self.freq)
        if timing is None or timing.places is None or not self._agrees(timing.places):
            fault = "does not keep to the step of the training rows; resample X to that step"
            raise index_fault(fault, NAME)
        own = timing._replace(places=timing.places[known:])
        if len(own.gaps):
            raise unevenness(later, own, NAME)
        missing = int(timing.places[known] - timing.places[known - 1]) - 1 - self.unlabelled
        if missing < 0:
            raise _too_early(later)
        if missing > known:
            raise ValueError(
                f"the index of X skips {missing:,} samples, too many to predict from "
                f"{known:,} training rows; pass those rows too, or fit again"
            )
        return History(joint[-known:], timing.places[-known:], self.freq), missing

    def then_unlabelled(self, count: int) -> History:
        """Return the history after so many rows that have no index."""
        return replace(self, unlabelled=self.unlabelled + count)

    def _agrees(self, places: Bins) -> bool:
        """Say whether the known rows, which come first, are as far apart as they were before."""
        return np.array_equal(np.diff(places[: len(self.places)]), np.diff(self.places))

    def _refuse_other_times(self, later: pd.Index) -> None:
        """Refuse labels of another kind than the known ones, or that do not start after them."""
        junction = self.index[-1:].append(later[:1])
        if isinstance(junction, pd.MultiIndex):
            return
        if not (pairs := list(readings(junction))):
            raise ValueError(
                f"the index of X ({later.dtype}) cannot be compared with that of the training data "
                f"({self.index.dtype}); give both the same kind of index. Or, if the rows come "
                "straight after the training data, pass X.to_numpy()"
            )
        if all(first > second for first, second in pairs):
            raise _too_early(later)


def _too_early(later: pd.Index) -> ValueError:
    return ValueError(
        f"the row at {later[0]} is earlier than rows that were seen before, so its modes would "
        "rest on the future; train on the past, as TimeSeriesSplit does"
    )
