"""The spectral lines of what was measured, without its spikes."""

from __future__ import annotations

import numpy as np

from efd_applied.spectral.lines import Lines, find_lines
from efd_applied.spectral.scaling import normalised
from efd_applied.spectral.spikes import without_spikes
from efd_paper.arrays import Floats

Limits = tuple[float, float]  # between which lines are listed, in cycles per sample


def lines_of_channel(x: Floats, limits: Limits, ticks: Floats | None = None) -> Lines:
    """Return the lines between the limits. Those beyond are fitted too, since they leak."""
    is_measured = np.isfinite(x)
    scaled, scale, _ = normalised(x[is_measured])
    filled, count = without_spikes(scaled)
    if count:  # among uneven times, a sample's neighbours cannot stand in for it
        x = x.astype(float)
        x[is_measured] = scale * np.where(
            filled == scaled, scaled, filled if ticks is None else np.nan
        )
    return find_lines(x, np.array([[0, max(limits[1], 0.5)]]), ticks).between(*limits)
