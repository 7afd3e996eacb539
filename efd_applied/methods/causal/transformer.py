"""The causal EFD as a transformer for scikit-learn."""

from __future__ import annotations

from copy import copy
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from efd_applied.times.index import even_index, only_numbers_rows
from efd_paper.arrays import Bins, Floats
from efd_paper.checks import check_number, check_size
from efd_paper.methods.inputs import warn
from efd_paper.printing import part_names

from .method import MIN_TRAIN, change_of_fit, checked_delay, filters_for, learn
from .row_positions import History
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

SAME = 1e-6  # of a channel's range: values that differ by less have only been rounded
FOLLOWS = "if they come straight after the training data, give follows_training=True"


class CausalEFD(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """`causal_efd` as a scikit-learn transformer: no row of its output looks ahead.

    This is our method, not the paper's. A row depends only on the training data and on the rows
    up to itself. ``fit(X[:k]).transform(X[k:])`` equals ``causal_efd(x, train=k)`` from `k` on, and
    `fit_transform` gives the rows before it.

    `X` has a row for each sample and a column for each channel; one channel may be a vector or a
    Series. Rows are placed by their pandas index, which must be evenly spaced. Samples that are
    skipped before the first row are predicted, with a warning. Rows that no index places are
    refused, unless they start with the training data or `follows_training` is set. So call
    ``set_output(transform="pandas")`` on a pipeline, or its earlier steps will drop the index.

    Parameters
    ----------
    n_modes, fs, boundaries, resolution, frequency_range
        As for `causal_efd`.
    delay : int
        Each row holds the modes of this many samples earlier, which are more accurate for having
        seen as many later ones. It is the result of `causal_efd`, shifted so as not to look ahead.
    follows_training : bool
        Your word that rows come straight after the training data if they have no index, or are
        numbered from 0. That is true of ``TimeSeriesSplit`` without a gap, and false of ``KFold``.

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
    >>> modes = CausalEFD(follows_training=True).fit(sales[:500])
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
        follows_training: bool = False,
    ) -> None:
        self.n_modes = n_modes
        self.fs = fs
        self.delay = delay
        self.boundaries = boundaries
        self.resolution = resolution
        self.frequency_range = frequency_range
        self.follows_training = follows_training

    def fit(self, X: Any, y: object = None) -> Self:
        """Learn the bands and the filters from at least 32 rows; `y` is ignored."""
        training = columns_of(X).copy()
        count, history = training.shape[1], History.of(X.index) if has_index(X) else None
        if count < MIN_TRAIN:
            raise ValueError(f"X has {count} samples, but at least {MIN_TRAIN} are needed to learn")
        fs, delay = check_number("fs", self.fs), checked_delay(self.delay, count)
        steering = self.n_modes, self.boundaries, self.resolution, self.frequency_range
        learnt, remarks = learn(training[0] if len(training) == 1 else training, fs, *steering)
        for remark in remarks:
            warn(remark)

        self.frequencies_, self.bands_ = learnt.frequencies, learnt.bands
        self.n_features_in_ = len(training)
        if (names := column_names(X)) is not None:
            self.feature_names_in_ = np.array(names, object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        self._training, self._is_vector = training, np.asarray(X).ndim == 1
        filters = [filters_for(channel, learnt, delay) for channel in training]
        self._after_training, self._history = Stream(filters, training, delay), history
        self._training_parts = self._after_training.feed(training)
        # Only `update` moves these two on.
        self._stream, self._stream_history = copy(self._after_training), history
        return self

    def fit_transform(self, X: ArrayLike, y: object = None) -> Any:
        """Learn from `X`, and return its own rows. Their filters were learnt from all of them."""
        return _as_rows(self.fit(X)._training_parts.copy())

    def transform(self, X: Any) -> Any:
        """Return for each channel a column for each mode, and then one for the residual.

        The rows may repeat training rows, or come after them, or both. It keeps nothing.
        """
        samples = self._checked(X)
        check_size(samples.size, len(self.frequencies_))
        try:
            rows, missing = self._placed(samples, self._placing_index(X, self._history))
        except ValueError as error:  # without their index, rows need the user's word as well
            advice = "X.to_numpy() and give follows_training=True"
            raise ValueError(str(error).replace("X.to_numpy()", advice)) from None
        parts, later = self._training_parts[..., rows], samples[:, len(rows) :]
        if later.size:
            new = _fed(copy(self._after_training), later, missing)
            whole = np.concatenate((self._training_parts, new), axis=-1).swapaxes(0, 1)
            train = self._training.shape[1]
            if change := change_of_fit(whole.sum(axis=0), whole[:-1], self.frequencies_, train):
                warn(change)
            parts = np.concatenate((parts, new), axis=-1)
        return _as_rows(parts)

    def update(self, X: Any) -> Any:
        """Take the samples that have arrived since the last call, and return their rows.

        However the samples are grouped, the rows are those that `transform` gives for all of them.
        Time and memory depend on the length of the training data, not on that of the stream.
        One sample of one channel may be a plain number. Rows need no index, but one is believed.
        """
        samples, history, missing = self._checked(X), self._stream_history, 0
        index = self._placing_index(X, history)
        if history and index is not None:
            history, missing = history.then(index)
        elif history:
            history = history.then_unlabelled(samples.shape[1])
        rows = _as_rows(_fed(self._stream, samples, missing))
        self._stream_history = history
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

    def _checked(self, X: Any) -> Floats:
        """Return the samples, if their columns are those of the training data."""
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
        return samples

    def _placing_index(self, X: Any, history: History | None) -> pd.Index | None:
        """Return the index of `X`, if it can be compared with that of the training data."""
        if not has_index(X) or (self.follows_training and only_numbers_rows(X.index)):
            return None
        if history is None:
            even_index(X.index, "X")
            return None
        return X.index

    def _placed(self, samples: Floats, index: pd.Index | None) -> tuple[Bins, int]:
        """Return the training rows that come first, and the samples missing before the others."""
        if self._history and index is not None:
            rows = self._history.rows_of(index)
            if not self._history.index[rows].equals(index[: len(rows)]):
                rows = rows[:0]  # they are out of order, which the history will refuse
            if not self._are_training(samples, rows):
                raise ValueError(
                    "rows of X have the labels of training rows, but other values; let new rows go "
                    f"on from the training index. Or, {FOLLOWS} and number them from 0"
                )
            later = index[len(rows) :]
            return rows, self._history.then(later)[1] if len(later) else 0
        rows = np.arange(self._training.shape[1])
        if self._are_training(samples, rows):
            return rows, 0
        if not self.follows_training:
            raise ValueError(
                "no index says where the rows of X stand in time; give them and the training data "
                f'one, which a pipeline keeps with set_output(transform="pandas"). Or, {FOLLOWS}'
            )
        return rows[:0], 0

    def _are_training(self, samples: Floats, rows: Bins) -> bool:
        """Say whether the samples start with the values of those training rows."""
        if samples.shape[1] < len(rows):
            return False
        differences = np.abs(samples[:, : len(rows)] - self._training[:, rows])
        return bool((differences <= SAME * np.ptp(self._training, axis=1, keepdims=True)).all())


def _fed(stream: Stream, samples: Floats, missing: int) -> Floats:
    """Return the parts of the samples, after a prediction of those that are missing before them."""
    if missing:
        warn(
            f"the index of X skips {missing:,} samples since the rows before it; they "
            "were predicted from the past, so the rows after them are less accurate"
        )
        stream.skip(missing)
    return stream.feed(samples)


def _as_rows(parts: Floats) -> Floats:
    return parts.reshape(-1, parts.shape[-1]).T
