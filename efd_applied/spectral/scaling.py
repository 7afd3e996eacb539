"""Bring samples to a common scale, so that no result depends on their unit."""

from __future__ import annotations

import numpy as np

from efd_paper.arrays import Floats
from efd_paper.methods.segmentation import rounding_floor


def normalised(samples: Floats) -> tuple[Floats, float, bool]:
    """Return the samples as doubles that peak at 1, the scale, and whether they are constant."""
    scale = float(max(samples.max(), -samples.min())) or 1.0
    scaled = np.divide(samples, scale, dtype=np.float64)
    return scaled, scale, bool(np.ptp(scaled, axis=-1).max() <= rounding_floor(samples))
