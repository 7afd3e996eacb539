"""Go through the peaks, and keep the resonances for which there is evidence."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from efd_paper.arrays import Floats

from .band import ALIKE, Band, mac, overlap
from .peaks import LEAST_HEIGHT, Peak, by_chance, directions
from .whittle import hermitian

MOST_DAMPING = 0.2  # a wider peak is the colour of the forces or of the background
MOST_BANDS = 3  # that are tried, to centre one on a resonance


class Mode(NamedTuple):
    """A resonance. Its pole is -half-width + i x frequency, in bins."""

    pole: complex
    errors: Floats  # of the half-width and of the frequency
    shape: np.ndarray
    height: float  # of its own peak in the spectrum, summed over the sensors

    @property
    def peak(self) -> Peak:
        """Its place in the spectrum."""
        return Peak(self.pole.imag, max(-self.pole.real, 1))

    def is_among(self, known: list[Mode]) -> bool:
        """Say whether this is one of the known modes, or a mixture of those that overlap it."""
        poles = np.array([self.pole, *(mode.pole for mode in known)])
        shapes = [
            mode.shape for mode, near in zip(known, overlap(poles)[0, 1:], strict=True) if near
        ]
        if not shapes:
            return False
        span = np.transpose(shapes)
        return bool(mac(self.shape, span @ np.linalg.lstsq(span, self.shape)[0]) > ALIKE)


def modes_in(band: Band, n_bins: int) -> list[Mode]:
    """Return the poles of a band that pass the one rule of evidence.

    A mode must raise the spectrum by 3 dB in some combination of the sensors, and the likelihood
    by more than chance would anywhere in the spectrum. A misfit discounts the likelihood and widens
    the errors, since gusts and knocks make a spectrum more ragged than stationary forces do.
    """
    least = by_chance(sum(band.filters.shape)) + 0.75 * math.log(n_bins)
    fit, gains = band.resonances(least)
    model, dispersion, modes = fit.model, max(fit.dispersion, 1), []
    for k, pole in enumerate(model.poles):
        own = hermitian(np.outer(model.shapes[k], model.participations[k])) / -pole.real
        whole = model.spectrum(np.array([pole.imag]))[0]
        is_inside = band.bins[0] < pole.imag < band.bins[-1] and np.linalg.eigvalsh(whole)[0] > 0
        if not is_inside or -pole.real > MOST_DAMPING * pole.imag:
            continue
        share = directions(own, whole)[0][0]
        if share > 1 - 1 / LEAST_HEIGHT and gains[k] > dispersion * least:
            errors = fit.pole_errors[:, k] * math.sqrt(dispersion)
            height = np.trace(band.patterns.T @ own @ band.patterns.conj()).real
            modes.append(Mode(pole, errors, model.shapes[k] @ band.patterns, height))
    return modes


def is_centred(mode: Mode, peak: Peak) -> bool:
    """Say whether the spatial filters of a peak's band were made where the mode is."""
    own = mode.peak
    is_near = abs(own.frequency - peak.frequency) < 2 * max(own.half_width, peak.half_width)
    return is_near and peak.half_width < 4 * own.half_width


def are_alike(first: Peak, second: Peak) -> bool:
    """Say whether two peaks would get much the same band."""
    narrow, wide = sorted((first.half_width, second.half_width))
    return abs(first.frequency - second.frequency) < narrow and wide < 1.5 * narrow


def settled(
    coefficients: np.ndarray, usable: np.ndarray, peak: Peak
) -> tuple[list[Mode], list[Mode]]:
    """Move a band onto the modes at its centre. Return those, and the others that it has seen."""
    kept: list[Mode] = []
    seen: list[Mode] = []
    for _ in range(MOST_BANDS):
        band = Band.around(coefficients, usable, peak)
        found = modes_in(band, len(usable)) if band else []
        central = [mode for mode in found if is_centred(mode, peak)]
        seen += [mode for mode in found if not is_centred(mode, peak)]
        if not central:
            return [], seen
        frequencies, widths = zip(*(mode.peak for mode in central), strict=True)
        centre = Peak(np.mean(frequencies), max(*widths, np.ptp(frequencies) / 2))
        kept = max(central, kept, key=len)  # a fit can lose one of a close pair in a local optimum
        if are_alike(centre, peak):
            break
        peak = centre
    return kept, seen


def find_modes(coefficients: np.ndarray, usable: np.ndarray, peaks: list[Peak]) -> list[Mode]:
    """Return the modes at and beside the peaks, in ascending order.

    A resonance that a band sees off its centre gets a band of its own. So a mode is found even if
    it is only a shoulder on another.
    """
    modes: list[Mode] = []
    tried: list[Peak] = []

    def visit(peak: Peak) -> list[Mode]:
        if any(are_alike(peak, other) for other in tried):
            return []
        tried.append(peak)
        central, others = settled(coefficients, usable, peak)
        modes.extend([mode for mode in central if not mode.is_among(modes)])
        return others

    for peak in peaks:
        if not peak.holds_any(mode.pole for mode in modes):
            for other in visit(peak):
                if not other.is_among(modes):
                    visit(other.peak)
    return sorted(modes, key=lambda mode: mode.pole.imag)
