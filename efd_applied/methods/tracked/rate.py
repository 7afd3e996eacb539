"""Search at a rate that suits the signal, so that oversampling changes nothing."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats

from .fit import TREND_CYCLES, Fit
from .frames import Limits

HEADROOM = 1.25  # times the highest frequency that is kept: the new Nyquist frequency
SHORTEST = 256  # samples
DROPPED = 1e-4, 1e-9  # of the energy, in the first search and in the second
STRONG = 0.01  # of the energy: beside such a mode, all that was dropped is 20 dB fainter


def at_own_rate(
    x: Floats, limits: Limits, lowest: float, search: Callable[[Floats, Limits, int], Fit]
) -> Fit:
    """Search a decimated signal for modes above a `lowest` frequency, and fit them to `x`.

    The `search` gets the signal, its limits and the factor. At first the band holds all but a
    little of the energy. If no mode is strong, such as under rumble, that little may hold a mode
    that counts, and a wider band is searched.
    """
    energy = _energy_up_to(x, (max(limits[0], lowest), limits[1]))
    for factor in dict.fromkeys(_factor(energy, dropped) for dropped in DROPPED):
        fewer = decimated(x, factor)
        fit = search(fewer, (factor * limits[0], min(factor * limits[1], 0.5)), factor)
        if fit.orders and factor * fit.orders[0][1].energy > STRONG * energy[-1]:
            break
    return fit.moved_to(x, factor, limits)


def _energy_up_to(x: Floats, limits: Limits) -> Floats:
    """Return the energy within the limits up to each bin of the cosine transform, less a trend."""
    power = fft.dct(x, norm="ortho") ** 2
    low, high = (round(2 * len(x) * limit) for limit in limits)
    power[: max(low, 2 * TREND_CYCLES)] = power[high + 1 :] = 0
    return np.cumsum(power)


def _factor(energy: Floats, dropped: float) -> int:
    """Return by how much the rate may fall, at a loss of that share of the energy."""
    top = energy.searchsorted((1 - dropped) * energy[-1])
    return max(min(int(len(energy) / (HEADROOM * top)), len(energy) // SHORTEST), 1) if top else 1


def decimated(x: Floats, factor: int) -> Floats:
    """Return a sample for the middle of each block of `factor`, with nothing aliased into it."""
    if factor == 1:
        return x
    whole = np.pad(x, (0, -len(x) % factor), "symmetric")
    count = len(whole) // factor
    falling = np.clip((1 - np.arange(count) / count) / (1 - 1 / HEADROOM), 0, 1)
    return fft.idct(fft.dct(whole)[:count] * np.sin(np.pi / 2 * falling) ** 2) / factor
