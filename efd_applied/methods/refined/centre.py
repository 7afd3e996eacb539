"""The frequency that is reported for a band."""

from __future__ import annotations

from scipy import special

from efd_applied.spectral.spectrum import Spectrum, energy_quantile

RED_FALL = 0.6  # of red noise's power far below its median frequency: it has no more around that
RISE_ALARM = 0.05  # the chance that it seems to
LEVEL = 1.25  # however long the record, a spectrum that rises by less is level


def rises_to(spectrum: Spectrum, position: float) -> bool:
    """Say whether the power around a position exceeds that far below it, as red noise's cannot."""
    notch = spectrum.steps(0.5)  # taking out the level leaves a dip
    low, high = int(position / 2), int(1.5 * position)
    if low < notch + spectrum.per_bin:
        return False
    below, around = spectrum.cautious[notch:low], spectrum.cautious[low:high]
    freedom = (2 * len(part) / spectrum.per_bin for part in (around, below))
    by_chance = RED_FALL * special.fdtri(*freedom, 1 - RISE_ALARM)
    return bool(around.mean() > max(by_chance, LEVEL) * below.mean())


def centre_of(spectrum: Spectrum, start: int, stop: int, *, may_be_trend: bool = False) -> float:
    """Return the median position of the band's squared power, so that its tallest peak decides.

    A band from zero is a trend, at position 0, unless its power is clearly higher elsewhere.
    """
    if may_be_trend and not rises_to(spectrum, spectrum.quantile(start, stop)):
        return 0.0
    power = spectrum.power[start:stop]
    return energy_quantile((power / power.max(initial=1e-300)) ** 2, start, stop)
