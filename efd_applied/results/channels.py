"""Take the parts of a result channel by channel, whichever axis time runs along."""

from __future__ import annotations

import numpy as np

from efd_paper.arrays import Floats
from efd_paper.decomposition import Decomposition


def channels(result: Decomposition, part: Floats) -> Floats:
    """Return a mode or the residual with shape (channels, samples)."""
    return np.moveaxis(part, result.axis, -1).reshape(-1, part.shape[result.axis])
