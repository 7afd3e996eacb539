"""The labels of a pandas input: what its index says of time, and results that keep them."""

from __future__ import annotations

import warnings
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .working_days import LONGEST_HOLIDAY, days_skipped

if TYPE_CHECKING:
    from pandas import DataFrame, Index


class Labels(NamedTuple):
    """A label for each sample, and one for each channel."""

    samples: Index
    channels: Index


def labels_of(x: Any, axis: int) -> Labels | None:
    """Return the labels of a Series or a DataFrame whose time runs along `axis`."""
    if not (hasattr(x, "iloc") and hasattr(x, "axes")):
        return None
    import pandas as pd

    channels = x.axes[1 - axis] if x.ndim > 1 else pd.Index([x.name], tupleize_cols=False)
    return Labels(x.axes[axis].copy(), channels.copy())


def as_dates(index: Index) -> Index | None:
    """Return an index as datetimes, also if it holds periods, Python's dates or dates as text."""
    import pandas as pd

    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        with suppress(ValueError):  # they may lie beyond the range of datetimes
            return index.to_timestamp()
    if index.inferred_type in ("date", "datetime", "string"):
        for options in {}, {"utc": True}, {"dayfirst": True}:
            # pandas warns where it finds no one format, and would then guess at each label.
            with suppress(ValueError, UserWarning), warnings.catch_warnings(action="error"):
                return pd.to_datetime(index, **options)
    return None


def times_of(index: Index) -> np.ndarray | None:
    """Return an index as NumPy's datetimes, durations or numbers; None if it holds none."""
    if (dates := as_dates(index)) is not None:
        return (dates.tz_convert(None) if dates.tz else dates).to_numpy()
    return index.to_numpy() if index.dtype.kind in "mfiu" else None


def holes(times: np.ndarray) -> np.ndarray:
    """Return the samples after which a step is unusual. Months, weekends and holidays pass."""
    if times.dtype.kind == "M" and (skipped := days_skipped(times)) is not None:
        return np.flatnonzero(skipped > LONGEST_HOLIDAY)
    steps = np.diff(times).astype(float)
    usual = np.median(steps)
    return np.flatnonzero(np.abs(steps - usual) > abs(usual) / 2)


def relabelled(frame: DataFrame, labels: Labels) -> DataFrame:
    """Give the table of `Decomposition.to_frame` the labels of the input, in place."""
    import pandas as pd

    names, channels = frame.columns.unique(level=-1).tolist(), labels.channels
    if len(channels) == 1:
        columns = pd.Index(names, name=channels[0])
    else:
        levels = [channels.get_level_values(k).repeat(len(names)) for k in range(channels.nlevels)]
        titles = channels.names if any(channels.names) or len(levels) > 1 else ["channel"]
        columns = pd.MultiIndex.from_arrays(
            [*levels, names * len(channels)], names=[*titles, "part"]
        )
    frame.index, frame.columns = labels.samples, columns
    return frame
