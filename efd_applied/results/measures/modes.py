"""Measure each mode of a result, for `Decomposition.describe` and the command."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from efd_applied.results.annotations import annotations_of
from efd_applied.results.channels import channels, strongest_channel
from efd_paper.decomposition import Decomposition

from .damping import Damping, filter_width, fit_decay, through_gaussian
from .envelope import envelope_line
from .outline import Outline, outline_of

NEARLY_WHOLE = 0.99  # of the samples must have been measured


def damping(result: Decomposition, k: int, outline: Outline) -> Damping:
    """Return the damping of mode `k` if it is a free decay."""
    n, frequencies = result.residual.shape[result.axis], result.frequencies / result.fs
    own = Outline(outline.time * result.fs, outline.amplitude, outline.frequency / result.fs)
    width = filter_width(own, frequencies[k], np.delete(frequencies, k), n)
    if width is None:
        return Damping()
    if width < 2 / n or annotations_of(result).tracks:  # the filter would blur it all, or lose it
        return fit_decay(own)
    channel = strongest_channel(result, k)
    x = channels(result, result.residual + result.modes.sum(axis=0))[channel]
    return fit_decay(*through_gaussian(x, frequencies[k], width))


class Measures(NamedTuple):
    """What `Decomposition.describe` adds to a mode's frequency, band and energy."""

    envelope_frequency: float = math.nan
    damping_ratio: float = math.nan
    damping_uncertainty: float = math.nan


def measure(result: Decomposition) -> list[Measures]:
    """Measure each mode. A trend has no measure, and a decay's envelope has no line."""
    found, known = [Measures()] * len(result.modes), annotations_of(result)
    if known.ticks is not None:  # an envelope or a decay would be that of the filling
        measured = np.isfinite(result.residual).sum()
        is_whole = known.bridged and measured >= NEARLY_WHOLE * known.bridged.residual.size
        return measure(known.bridged) if known.bridged and is_whole else found
    for k in np.flatnonzero(result.frequencies > 0).tolist():
        own = outline_of(result, k, strongest_channel(result, k))
        decay = damping(result, k, own)
        found[k] = Measures(envelope_line(own) if math.isnan(decay.ratio) else math.nan, *decay)
    return found
