"""Search at a rate that suits the signal, so that oversampling changes nothing."""

from __future__ import annotations

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats

from .fit import TREND_CYCLES

HEADROOM = 1.25  # times the highest frequency that is kept: the new Nyquist frequency
SHORTEST = 256  # samples


def decimation_factor(x: Floats, limits: tuple[float, float], dropped: float) -> int:
    """Return by how much the rate may fall, at a loss of that share of the energy in `limits`."""
    power = fft.dct(x, norm="ortho") ** 2
    low, high = (round(2 * len(x) * limit) for limit in limits)
    low = max(low, 2 * TREND_CYCLES)
    energy = np.cumsum(power[low : high + 1])
    if not len(energy):
        return 1
    top = low + energy.searchsorted((1 - dropped) * energy[-1])
    return max(min(int(len(x) / (HEADROOM * top)), len(x) // SHORTEST), 1)


def decimated(x: Floats, factor: int) -> Floats:
    """Return a sample for the middle of each block of `factor`, with nothing aliased into it."""
    if factor == 1:
        return x
    whole = np.pad(x, (0, -len(x) % factor), "symmetric")
    count = len(whole) // factor
    falling = np.clip((1 - np.arange(count) / count) / (1 - 1 / HEADROOM), 0, 1)
    return fft.idct(fft.dct(whole)[:count] * np.sin(np.pi / 2 * falling) ** 2) / factor
