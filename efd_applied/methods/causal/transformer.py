"""The causal EFD as a transformer for scikit-learn."""

from __future__ import annotations

from copy import copy
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from efd_applied.times.index_faults import fault_in_index
from efd_paper.arrays import Floats
from efd_paper.checks import check_number, check_size
from efd_paper.methods.inputs import warn
from efd_paper.printing import part_names

from .continuity import breaks_off
from .method import MIN_TRAIN, change_of_fit, checked_delay, filters_for, learn
from .row_positions import Calendar, rising
from .rows import column_names, columns_of, has_index
from .stream import Stream

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils._set_output import _wrap_data_with_container
    from sklearn.utils.validation import check_is_fitted
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "CausalEFD needs the 'sklearn' extra; in a clone, run pip install '.[sklearn]'",
        name=error.name,
    ) from error


class CausalEFD(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """`causal_efd` as a scikit-learn transformer: no row of its output looks ahead.

    This is our method, not the paper's. A row depends only on the training data and on the rows
    up to itself. ``fit(X[:k]).transform(X[k:])`` equals ``causal_efd(x, train=k)`` from `k` on, and
    `fit_transform` gives the rows before it.

    `X` has a row for each sample and a column for each channel; one channel may be a vector or a
    Series. Rows are placed by their pandas index. Those that an evenly spaced index skips after
    training are predicted, with a warning. Without an index, rows are taken to follow the training
    data, and only a plain break in their values gets a warning. So call
    ``set_output(transform="pandas")`` on a pipeline, or its earlier steps will drop the index.

    Parameters
    ----------
    n_modes, fs, boundaries, resolution, frequency_range
        As for `causal_efd`.
    delay : int
        Each row holds the modes of this many samples earlier, which are more accurate for having
        seen as many later ones. It is the result of `causal_efd`, shifted so as not to look ahead.

    Attributes
    ----------
    frequencies_ : ndarray, shape (n_modes,)
        Each mode's peak or centre, in the units of `fs`.
    bands_ : ndarray, shape (n_modes, 2)
        Each mode's low and high edge.
    n_features_in_ : int
        The number of channels.
    feature_names_in_ : ndarray of str
        Their names, if `X` was a table with names for its columns.

    Examples
    --------
    >>> import numpy as np
    >>> from efd_applied import CausalEFD
    >>> days = np.arange(1000)
    >>> noise = np.random.default_rng(0).normal(0, 0.1, len(days))
    >>> sales = 0.02 * days + np.cos(2 * np.pi * days / 7) + noise
    >>> modes = CausalEFD().fit(sales[:500])
    >>> modes.get_feature_names_out().tolist()
    ['mode_1', 'mode_2', 'residual']
    >>> day_by_day = np.vstack([modes.update(value) for value in sales[500:]])
    >>> np.allclose(day_by_day, modes.transform(sales[500:]))
    True
    """

    def __init__(
        self,
        n_modes: int | None = None,
        *,
        fs: float = 1.0,
        delay: int = 0,
        boundaries: ArrayLike | None = None,
        resolution: float | None = None,
        frequency_range: tuple[float, float] | None = None,
    ) -> None:
        self.n_modes = n_modes
        self.fs = fs
        self.delay = delay
        self.boundaries = boundaries
        self.resolution = resolution
        self.frequency_range = frequency_range

    def fit(self, X: Any, y: object = None) -> Self:
        """Learn the bands and the filters from at least 32 rows; `y` is ignored."""
        training = columns_of(X).copy()
        count, timing = training.shape[1], rising(X.index) if has_index(X) else None
        if count < MIN_TRAIN:
            raise ValueError(f"X has {count} samples, but at least {MIN_TRAIN} are needed to learn")
        fs, delay = check_number("fs", self.fs), checked_delay(self.delay, count)
        steering = self.n_modes, self.boundaries, self.resolution, self.frequency_range
        learnt, remarks = learn(training[0] if len(training) == 1 else training, fs, *steering)
        if timing and (fault := fault_in_index(timing, causal=True, name="X")):
            remarks.append(fault)
        for remark in remarks:
            warn(remark)

        self.frequencies_, self.bands_ = learnt.frequencies, learnt.bands
        self.n_features_in_ = len(training)
        if (names := column_names(X)) is not None:
            self.feature_names_in_ = np.array(names, object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        self._training, self._is_vector = training, np.asarray(X).ndim == 1
        self._calendar = Calendar(timing) if timing and timing.spacing != "no times" else None
        filters = [filters_for(channel, learnt, delay) for channel in training]
        self._before_training = Stream(filters, training, delay)
        self._after_training = copy(self._before_training)
        self._training_parts = self._after_training.feed(training)
        # Only `update` moves these two on.
        self._stream = copy(self._after_training)
        self._latest = self._calendar.times[-1] if self._calendar else None
        return self

    def fit_transform(self, X: ArrayLike, y: object = None) -> Any:
        """Learn from `X`, and return its own rows. Their filters were learnt from all of them."""
        return _as_rows(self.fit(X)._training_parts.copy())

    def transform(self, X: Any) -> Any:
        """Return for each channel a column for each mode, and then one for the residual.

        Rows with an index may repeat training rows, or come after them. It keeps nothing.
        """
        samples, times = self._checked(X)
        check_size(samples.size, len(self.frequencies_))
        stream, parts, last = copy(self._after_training), [], None
        if times is not None and self._calendar:
            rows, last = self._calendar.within_training(X.index, times), self._calendar.times[-1]
            if len(rows):
                stream, known = copy(self._before_training), self._training.copy()
                known[:, rows] = samples[:, : len(rows)]
                if not _are_same(known, self._training):
                    warn(
                        "rows of X have the labels of training rows but other values; if they are "
                        "new, let their index go on from the training data, or pass X.to_numpy()"
                    )
                parts.append(stream.feed(known)[..., rows])
                samples, times = samples[:, len(rows) :], times[len(rows) :]
        elif _are_same(samples[:, : self._training.shape[1]], self._training):
            warn(
                "X starts with the training data, but without an index it was taken to follow "
                "them; use fit_transform for those rows, or give both an index"
            )
        else:
            self._check_continuity(samples)
        if samples.size:
            parts.append(stream.feed_across_gaps(samples, self._missing(samples, times, last)))
            whole = np.concatenate((self._training_parts, parts[-1]), axis=-1).swapaxes(0, 1)
            train = self._training.shape[1]
            if change := change_of_fit(whole.sum(axis=0), whole[:-1], self.frequencies_, train):
                warn(change)
        return _as_rows(np.concatenate(parts, axis=-1))

    def update(self, X: Any) -> Any:
        """Take the samples that have arrived since the last call, and return their rows.

        However the samples are grouped, the rows are those that `transform` gives for all of them.
        Time and memory depend on the length of the training data, not on that of the stream.
        One sample of one channel may be a plain number.
        """
        samples, times = self._checked(X)
        if times is not None and self._latest is not None and times[0] <= self._latest:
            raise ValueError(
                f"the row at {X.index[0]} is no later than those seen so far; "
                "update takes each row once, in order"
            )
        if times is None and self._stream.past is self._after_training.past:  # the first call
            self._check_continuity(samples)
        missing = self._missing(samples, times, self._latest)
        rows = _as_rows(self._stream.feed_across_gaps(samples, missing))
        self._latest = None if times is None else times[-1]
        return _wrap_data_with_container("transform", rows, X, self)

    def inverse_transform(self, X: Any) -> Any:
        """Return each channel's sum of modes and residual; set columns to 0 to leave them out.

        The result is a vector if the training data was one, and keeps the index of a DataFrame.
        With a `delay`, each row is the sample of so many rows earlier.
        """
        parts, columns = self.get_feature_names_out().tolist(), columns_of(X)
        if len(columns) != len(parts) or column_names(X) not in (None, parts):
            raise ValueError(
                f"X must have the columns {parts}, as transform gives them, "
                f"but has {column_names(X) or len(columns)}"
            )
        sums = columns.reshape(self.n_features_in_, -1, columns.shape[1]).sum(axis=1)
        if not has_index(X):
            return sums[0] if self._is_vector else sums.T
        if self._is_vector:
            return pd.Series(sums[0], X.index)
        return pd.DataFrame(sums.T, X.index, getattr(self, "feature_names_in_", None))

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> np.ndarray:
        """Return ``mode_1``... and ``residual``; for several channels, after each one's name."""
        check_is_fitted(self)
        parts, count = part_names(len(self.frequencies_)), self.n_features_in_
        names = getattr(self, "feature_names_in_", [f"x{k}" for k in range(count)])
        if input_features is not None:
            given = np.ravel(input_features).tolist()
            if hasattr(self, "feature_names_in_") and given != list(names):
                raise ValueError(f"input_features is not equal to feature_names_in_, {list(names)}")
            if len(names := given) != count:
                raise ValueError(f"input_features should have length equal to {count}")
        return np.array(parts if count == 1 else [f"{n}_{p}" for n in names for p in parts], object)

    def _checked(self, X: Any) -> tuple[Floats, np.ndarray | None]:
        """Return the samples, and their times if both they and the training rows have some."""
        if not hasattr(self, "_stream"):  # quicker than the check, which words the error
            check_is_fitted(self, "_stream")
        samples, names = columns_of(X), column_names(X)
        if len(samples) != self.n_features_in_:
            raise ValueError(
                f"X has {len(samples)} features, but CausalEFD is expecting "
                f"{self.n_features_in_} features as input; give a row for each sample"
            )
        if names and names != (learnt := list(getattr(self, "feature_names_in_", names))):
            raise ValueError(f"X has the columns {names}, but the training data had {learnt}")
        if not has_index(X):
            return samples, None
        timing = rising(X.index, like=self._calendar.training if self._calendar else None)
        if self._calendar is None:
            if fault := fault_in_index(timing, causal=True, name="X"):
                warn(fault)
            return samples, None
        self._calendar.check_comparable(timing)
        return samples, timing.times

    def _missing(self, samples: Floats, times: np.ndarray | None, last: Any) -> np.ndarray:
        """Return the number of samples that are missing before each, and warn of any."""
        if times is None or self._calendar is None:
            return np.zeros(samples.shape[1], int)
        return self._calendar.missing_before(times, last)

    def _check_continuity(self, samples: Floats) -> None:
        """Warn if rows that no index places are plainly not the next ones after training."""
        if any(map(breaks_off, self._training, samples)):
            warn(
                "X does not seem to continue the training data, but without an index it was taken "
                "to follow them, so its modes may be wrong; give both an index, and in a pipeline "
                'keep it with set_output(transform="pandas")'
            )


def _are_same(a: Floats, b: Floats) -> bool:
    return a.shape == b.shape and bool(np.abs(a - b).max() <= 1e-6 * np.ptp(b))


def _as_rows(parts: Floats) -> Floats:
    return parts.reshape(-1, parts.shape[-1]).T
