"""The table of a result's spectral lines, behind `Decomposition.lines`."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from efd_applied.spectral.lines import Lines
from efd_paper.arrays import Floats
from efd_paper.decomposition import Decomposition

from .annotations import annotations_of
from .channels import channels, strongest_channel
from .measured_lines import lines_of_channel

WHOLE_SPECTRUM = (0.0, 0.5)
FREQUENCIES = ["frequency", "frequency_error", "alias"]

# A result is described, drawn and saved, and its lines are fitted only the first time.
_fitted: WeakKeyDictionary[Decomposition, dict[int, Lines]] = WeakKeyDictionary()


def line_table(result: Decomposition) -> pd.DataFrame:
    """Return the lines of every channel. If there are several, a first column says which."""
    if result._bands is None:
        raise ValueError(f"the modes of {result.method} have no bands; use refined_efd for lines")
    count, labels = len(channels(result, result.residual)), annotations_of(result).labels
    tables = [lines_of(result, k) for k in range(count)]
    if count == 1:
        return tables[0]
    names = range(count) if labels is None or labels.channels is None else labels.channels
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, "channel", [n for n, own in zip(names, tables, strict=True) for _ in own.index])
    return table


def line_counts(result: Decomposition) -> list[int] | None:
    """Return the lines in each mode on its strongest channel, if the method is one that counts."""
    if annotations_of(result).searched is None:
        return None
    tables = (lines_of(result, strongest_channel(result, k)) for k in range(len(result.modes)))
    return [int((table["mode"] == k).sum()) for k, table in enumerate(tables, 1)]


def lines_of(result: Decomposition, channel: int) -> pd.DataFrame:
    """Return the lines of one channel."""
    annotations = annotations_of(result)
    known = _fitted.setdefault(result, dict(enumerate(annotations.lines)))
    if channel not in known:
        assert result._samples is not None
        x = result._samples.reshape(-1, result._samples.shape[-1])[channel]
        known[channel] = lines_of_channel(x, annotations.searched or WHOLE_SPECTRUM)
    table = pd.DataFrame(known[channel]._asdict())
    table[FREQUENCIES] *= result.fs
    table.insert(0, "mode", _modes_at(result, table["frequency"].to_numpy()))
    return table.assign(period=1 / table["frequency"])


def _modes_at(result: Decomposition, frequencies: Floats) -> pd.Series:
    """Return the mode, counted from 1, whose band holds each frequency; missing if none does."""
    assert result._bands is not None
    low, high = result._bands.T
    modes = low.searchsorted(frequencies, "right")
    return pd.Series(modes, dtype="Int64").where(frequencies < np.r_[0, high][modes])
