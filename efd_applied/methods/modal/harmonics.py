"""Find a machine's tones, which the fit would take for modes with hardly any damping."""

from __future__ import annotations

from itertools import product

import numpy as np
from scipy import fft

from efd_applied.spectral.detection import FAR_ABOVE, lines, near_noise
from efd_applied.spectral.lines import sinusoids_near
from efd_applied.spectral.lines.window import Window
from efd_applied.spectral.spectrum import LOBE_BINS, Spectrum
from efd_paper.arrays import Floats

from .band import Band
from .peaks import Peak

TONES_BY_SAMPLES = 3 * 10**7  # that are fitted; weaker tones are left to the fit of the modes
STEADY_KURTOSIS = 1.15  # of an envelope: a tone's is 1, and that of a mode under random forces 2
WIDEST_WANDER = 0.03  # of a machine's speed


def steady_tones(x: Floats) -> list[Peak]:
    """Return the clear spectral lines, each fitted on the sensor that shows it best."""
    powers = np.abs(fft.rfft(x)) ** 2
    spectra = [Spectrum(p, p, 1.0, LOBE_BINS) for p in powers + 1e-14 * powers.max()]
    seeds = np.unique([line.position for one in spectra for line in lines(one) if line.is_line])
    seeds = seeds.astype(int)
    tallest = np.argsort(-powers[:, seeds].sum(axis=0))[: max(TONES_BY_SAMPLES // x.shape[1], 1)]
    seeds = seeds[np.sort(tallest)]
    best = np.argmax([one.power[seeds] / near_noise(one, seeds) for one in spectra], axis=0)
    found: list[tuple[float, float]] = []
    for sensor in np.unique(best):
        fitted = sinusoids_near(x[sensor], seeds[best == sensor].astype(float))
        found += zip(fitted.signal_to_noise(), x.shape[1] * fitted.frequency, strict=True)
    tones: list[Peak] = []
    for clearness, frequency in sorted(found, reverse=True):
        if clearness > FAR_ABOVE and all(abs(frequency - tone.frequency) >= 1 for tone in tones):
            tones.append(Peak(frequency, LOBE_BINS))
    return tones


def without_tones(x: Floats, tones: list[Peak]) -> Floats:
    """Return the sensors less their least-squares sinusoids at those frequencies."""
    window, rest = Window.even(np.ones(x.shape[1], bool)), x.copy()
    frequencies = np.array([tone.frequency for tone in tones])
    for sensor, _ in product(rest, range(3)):  # again, since each leaks into the others' fits
        sensor -= window.waves(frequencies, 2 / window.size * window.sums(sensor, -frequencies)[0])
    return rest


def wandering_tones(coefficients: np.ndarray, usable: np.ndarray, peaks: list[Peak]) -> list[Peak]:
    """Return the peaks whose envelope is steady: the usual test for harmonics, by kurtosis."""
    tones: list[Peak] = []
    for peak in peaks:
        reach = 3 * peak.half_width
        is_known = any(abs(peak.frequency - tone.frequency) < reach for tone in tones)
        if is_known or not LOBE_BINS <= peak.half_width < WIDEST_WANDER * peak.frequency:
            continue
        if (band := Band.around(coefficients, usable, peak)) is None:
            continue
        is_inside = np.abs(band.bins - peak.frequency) < reach
        own, bins = band.filtered[is_inside, 0], band.bins[is_inside]
        power = np.abs(fft.ifft(own, 4 * len(own))) ** 2
        if np.mean(power**2) < STEADY_KURTOSIS * np.mean(power) ** 2:
            tones.append(Peak(np.average(bins, weights=np.abs(own) ** 2), reach))
    return tones


def clear_of(tones: list[Peak], n_bins: int) -> np.ndarray:
    """Say which bins hold none of the tones."""
    usable = np.ones(n_bins, bool)
    for frequency, reach in tones:
        usable[max(round(frequency - reach), 0) : round(frequency + reach) + 1] = False
    return usable
