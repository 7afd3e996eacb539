"""The labels of a pandas input, and results that keep them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from pandas import DataFrame, Index


class PandasLabels(NamedTuple):
    """A label for each sample, and one for each channel."""

    samples: Index
    channels: Index | None  # if only the times were given
    times: Index | None = None  # that were given beside the signal


def labels_of(x: Any, axis: int) -> PandasLabels | None:
    """Return the labels of a Series or a DataFrame whose time runs along `axis`."""
    if not (hasattr(x, "iloc") and hasattr(x, "axes")):
        return None
    import pandas as pd

    channels = x.axes[1 - axis] if x.ndim > 1 else pd.Index([x.name], tupleize_cols=False)
    return PandasLabels(x.axes[axis].copy(), channels.copy())


def relabelled(frame: DataFrame, labels: PandasLabels) -> DataFrame:
    """Give the table of `Decomposition.to_frame` the labels of the input, in place."""
    import pandas as pd

    names, channels = frame.columns.unique(level=-1).tolist(), labels.channels
    if channels is None:
        columns = frame.columns
    elif len(channels) == 1:
        columns = pd.Index(names, name=channels[0])
    else:
        levels = [channels.get_level_values(k).repeat(len(names)) for k in range(channels.nlevels)]
        titles = channels.names if any(channels.names) or len(levels) > 1 else ["channel"]
        columns = pd.MultiIndex.from_arrays(
            [*levels, names * len(channels)], names=[*titles, "part"]
        )
    frame.index, frame.columns = labels.samples, columns
    return frame
