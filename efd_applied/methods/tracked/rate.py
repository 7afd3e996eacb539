"""Search at a rate that suits the signal, so that oversampling changes nothing."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats

from .fit import TREND_CYCLES, Fit
from .frames import Limits
from .tones import RESOLVED, steady_lines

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
    sought = max(limits[0], lowest), limits[1]
    energy, highest_line = _energy_up_to(x, sought)
    tops = (max(energy.searchsorted((1 - share) * energy[-1]), highest_line) for share in DROPPED)
    for factor in dict.fromkeys(_factor(len(x), int(top)) for top in tops):
        fewer = decimated(x, factor)
        fit = search(fewer, (factor * limits[0], min(factor * limits[1], 0.5)), factor)
        if fit.orders and factor * fit.orders[0][1].energy > STRONG * energy[-1]:
            break
    return fit.moved_to(x, factor, limits)


def _energy_up_to(x: Floats, limits: Limits) -> tuple[Floats, int]:
    """Return the energy within the limits up to each bin of the cosine transform, and a bin.

    A trend and steady lines are left out, since beside a loud hum all else would be negligible.
    The bin is that just above the highest line.
    """
    power, highest_line = fft.dct(x, norm="ortho") ** 2, 0

    def bins(*frequencies: float) -> list[int]:
        return [round(2 * len(x) * frequency) for frequency in frequencies]

    low, high = bins(*limits)
    power[: max(low, 2 * TREND_CYCLES)] = power[high + 1 :] = 0
    for frequency, resolution, _ in steady_lines(x, limits):
        low, high = bins(frequency - RESOLVED * resolution, frequency + RESOLVED * resolution)
        power[low:high], highest_line = 0, max(high, highest_line)
    return np.cumsum(power), highest_line


def _factor(n: int, top: int) -> int:
    """Return by how much the rate may fall, if the bins up to the `top` one are to be kept."""
    return max(min(int(n / (HEADROOM * top)), n // SHORTEST), 1) if top else 1


def decimated(x: Floats, factor: int) -> Floats:
    """Return a sample for the middle of each block of `factor`, with nothing aliased into it."""
    if factor == 1:
        return x
    whole = np.pad(x, (0, -len(x) % factor), "symmetric")
    count = len(whole) // factor
    falling = np.clip((1 - np.arange(count) / count) / (1 - 1 / HEADROOM), 0, 1)
    return fft.idct(fft.dct(whole)[:count] * np.sin(np.pi / 2 * falling) ** 2) / factor
