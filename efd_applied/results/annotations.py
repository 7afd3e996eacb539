"""What our own methods know of a result beyond its modes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from efd_paper.arrays import Floats
from efd_paper.decomposition import Decomposition

from .pandas_labels import PandasLabels

if TYPE_CHECKING:
    from efd_applied.spectral.lines import Lines


class Annotations(NamedTuple):
    """What no method of the paper knows."""

    tracks: tuple[Floats, Floats] | None = None  # from a method that finds them itself
    spikes: int = 0  # that a method has left in the residual
    tones: tuple[float, ...] = ()  # the frequencies of steady tones that it has left there
    train: int | None = None  # the samples from which a causal method has learnt
    labels: PandasLabels | None = None  # of a pandas input
    searched: tuple[float, float] | None = None  # for lines, in cycles per sample
    joined: Sequence[int] = ()  # the lines that a method has seen in each mode, without a fit
    unit: Literal["s"] | None = None  # of 1 / fs, if the times were dates
    # Of a record with gaps or uneven times:
    ticks: Floats | None = None  # each sample's time, in steps of 1 / fs from the first
    lines: Sequence[Lines] = ()  # of each channel
    bridged: Decomposition | None = None  # on an even grid, unless the record is too sparse


def annotations_of(result: Decomposition) -> Annotations:
    """Return the annotations of any result. Those of a plain one are empty."""
    return getattr(result, "_annotations", Annotations())
