"""Take the parts of a result channel by channel, whichever axis time runs along."""

from __future__ import annotations

import numpy as np

from efd_paper.arrays import Floats
from efd_paper.decomposition import Decomposition


def channels(result: Decomposition, part: Floats) -> Floats:
    """Return a mode or the residual with shape (channels, samples)."""
    return np.moveaxis(part, result.axis, -1).reshape(-1, part.shape[result.axis])


def strongest_channel(result: Decomposition, k: int) -> int:
    """Return the channel on which mode `k` swings furthest."""
    mode = channels(result, result.modes[k])
    return int(np.argmax(np.nanmax(mode, axis=1) - np.nanmin(mode, axis=1)))
