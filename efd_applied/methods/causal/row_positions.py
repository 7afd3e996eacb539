"""Place rows by their index: among the training rows, or after them, with or without a gap."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from efd_applied.times.index_spacing import LEVELS, Timing, read_index
from efd_paper.arrays import Bins
from efd_paper.methods.inputs import warn


def rising(index: pd.Index, like: Timing | None = None) -> Timing:
    """Read an index whose times, if it has any, must rise."""
    timing = read_index(index, like)
    if not (rises := timing.rises).all():
        raise ValueError(
            f"the index of X must rise, but does not after {index[rises.argmin()]}; "
            "sort the rows by time, give each its own label, and do not shuffle them"
        )
    return timing


class Calendar:
    """The times of the training rows, and the step by which they go on."""

    def __init__(self, training: Timing) -> None:
        assert training.times is not None
        self.training, self.times = training, training.times

    def check_comparable(self, later: Timing) -> None:
        """Refuse labels that are not read as certainly, or as the same kind of time.

        A level that was constant in training may change as one signal goes on, as the year does.
        That gets a warning, unless the dates show a second signal.
        """
        if later.doubt not in ("", self.training.doubt):
            unlike = f"unlike those in training, the labels of X {later.doubt}"
            if later.doubt != LEVELS or self._repeats_dates(later):
                raise ValueError(unlike)
            warn(f"X was taken for the same signal, but {unlike}")
        kinds = {(timing.kind, timing.zone is None) for timing in (later, self.training)}
        if later.kind and len(kinds) > 1:
            raise ValueError(
                f"the index of X ({later.index.dtype}) cannot be compared with that of the "
                "training data; give both the same kind of index, or pass X.to_numpy()"
            )

    def _repeats_dates(self, later: Timing) -> bool:
        """Say whether later rows share dates, or have those of training under another label."""
        if self.training.kind != "dates":
            return False
        if later.times is None or later.kind != "dates":
            return True
        return later.source != self.training.source and later.times[0] <= self.times[-1]

    def within_training(self, index: pd.Index, times: np.ndarray) -> Bins:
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

    def missing_before(self, times: np.ndarray, last: Any) -> Bins:
        """Count the samples that are missing before each time after `last`, and warn of any."""
        if last is None:  # the rows before these had no index
            steps = np.r_[1, self.training.steps(times)]
        else:
            steps = self.training.steps(np.concatenate(([last], times)))
        if (steps == 1).all():
            return np.zeros(len(times), int)
        if self.training.spacing == "uneven":
            warn(
                "the index of X is uneven, as it was in training, so its rows were taken to follow "
                "each other; resample and forward fill X first"
            )
            return np.zeros(len(times), int)
        if steps.min() < 1:
            raise ValueError("the rows of X are closer in time than the training rows; resample X")
        missing = steps.astype(int) - 1
        if missing.max() > len(self.times):
            raise ValueError(
                f"the index of X skips {missing.max():,} samples, too many to predict from "
                f"{len(self.times):,} training rows; pass those rows too, or fit again"
            )
        warn(
            f"the index of X skips {missing.sum():,} samples since the rows before it; they "
            "were predicted from the past, so the rows after them are less accurate"
        )
        return missing
