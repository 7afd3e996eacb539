"""The frequency that is reported for a band: that of its dominant line or peak, if it has one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import special

from efd_paper.arrays import Bins, Floats

from .spectrum import LOBE_BINS, Spectrum, energy_quantile

LEAST_SHARE = 0.25  # of a band's energy, for a peak to stand for it
LEAD = 2.5  # times the energy of the next stretch as wide: an FM tone's sidebands lead by less
# Where a rise is sought, as a quantile of the band's energy. For each: the ratio of red noise's
# power there to its power below half that frequency, and the test's false-alarm rate.
RED_NOISE = {0.02: (1.0, 0.002), 0.5: (0.6, 0.05)}
LEAST_RISE = 1.25  # however long the record, a top that rises by less is flat


def running_energy(spectrum: Spectrum, start: int, stop: int) -> Iterator[tuple[int, Bins, Floats]]:
    """Yield ever wider windows on a band: their width, their middles and the energy in each."""
    total = np.r_[0, np.cumsum(spectrum.power[start:stop])]
    width = spectrum.steps(LOBE_BINS)
    while 3 * width <= stop - start:
        middles = np.arange(0, stop - start, max(width // 4, 1))
        low, high = (total.take(middles + k, mode="clip") for k in (-(width // 2), width // 2 + 1))
        yield width, start + middles, high - low
        width *= 2


def dominant_peak(spectrum: Spectrum, start: int, stop: int) -> tuple[int, int] | None:
    """Return the narrowest stretch that holds much of a band's energy, and has no rival."""
    least = LEAST_SHARE * spectrum.power[start:stop].sum()
    for width, middles, energy in running_energy(spectrum, start, stop):
        top = int(middles[energy.argmax()])
        if energy.max() > max(least, LEAD * energy[np.abs(middles - top) > width].max()):
            return max(top - width // 2, start), min(top + width // 2 + 1, stop)
    return None


def rises_to(spectrum: Spectrum, position: float, fall: float, chance: float) -> bool:
    """Say whether the power around a position exceeds that far below it, as red noise's cannot."""
    notch = spectrum.steps(0.5)  # taking out the level leaves a dip
    low, high = int(position / 2), int(1.5 * position)
    if low < notch + spectrum.per_bin:
        return False
    below, around = spectrum.cautious[notch:low], spectrum.cautious[low:high]
    freedom = (2 * len(part) / spectrum.per_bin for part in (around, below))
    by_chance = fall * special.fdtri(*freedom, 1 - chance)
    return bool(around.mean() > max(by_chance, LEAST_RISE) * below.mean())


def centre_of(spectrum: Spectrum, start: int, stop: int, *, may_be_trend: bool = False) -> float:
    """Return the middle of the dominant peak, or else the position that halves the band's energy.

    A band from zero is a trend, at position 0, unless its power is clearly higher elsewhere.
    """
    if may_be_trend and not any(
        rises_to(spectrum, spectrum.quantile(start, stop, share), *red)
        for share, red in RED_NOISE.items()
    ):
        return 0.0
    if not (peak := dominant_peak(spectrum, start, stop)):
        return spectrum.quantile(start, stop)
    top = spectrum.power[slice(*peak)]
    return energy_quantile((top / top.max()) ** 2, *peak)  # squared, so its tallest lines decide
