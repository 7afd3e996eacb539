"""Go through the peaks, and keep the resonances for which there is evidence."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from efd_paper.arrays import Floats

from .band import ALIKE, Band, mac, overlap
from .peaks import LEAST_HEIGHT, Peak, by_chance, directions
from .whittle import hermitian

MOST_DAMPING = 0.2  # a wider peak is the colour of the forces or of the background
MOST_SHARE = 4  # of the spectrum: a pole that claims more is cancelled by another
FIRST_PEAKS = 200  # the tallest, which are tried before any others
MOST_WORK = 4800  # of fitting, of which the simplest band takes 3: some ten seconds
WIDE_BAND = 700  # bins, that add one to a band's work
MOST_BANDS = 3  # that are tried, to centre one on a resonance
TOO_MANY = "only the tallest of very many peaks were tried; give a frequency_range for the others"


class Mode(NamedTuple):
    """A resonance. Its pole is -half-width + i x frequency, in bins."""

    pole: complex
    errors: Floats  # of the half-width and of the frequency
    shape: np.ndarray
    height: float  # of its own peak in the spectrum, summed over the sensors
    remark: str = ""  # what the record cannot settle

    @property
    def peak(self) -> Peak:
        """Its place in the spectrum."""
        return Peak(self.pole.imag, max(-self.pole.real, 1))

    @property
    def energy(self) -> float:
        """The area under its peak."""
        return math.pi * -self.pole.real * self.height

    @property
    def is_settled(self) -> bool:
        """Whether its damping is two errors from nil."""
        return bool(2 * self.errors[0] < -self.pole.real)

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


class Found(NamedTuple):
    """What a record shows."""

    modes: list[Mode]
    tones: list[Peak]
    excitation: str
    notes: list[str]
    base: Sequence[int] = ()  # the sensors that were taken as inputs


def modes_in(band: Band, n_bins: int) -> list[Mode]:
    """Return the poles of a band that pass the one rule of evidence.

    A mode must raise the spectrum by 3 dB in some combination of the sensors, and the likelihood
    by more than chance would anywhere in the spectrum. A misfit discounts the likelihood and widens
    the errors, since gusts and knocks make a spectrum more ragged than stationary forces do.
    """
    least = by_chance(sum(band.filters.shape)) + 0.75 * math.log(n_bins)
    fit, gains = band.resonances(least)
    model, modes = fit.model, []
    for k, pole in enumerate(model.poles):
        own = hermitian(np.outer(model.shapes[k], model.participations[k])) / -pole.real
        whole = model.spectrum(np.array([pole.imag]))[0]
        is_inside = band.bins[0] < pole.imag < band.bins[-1] and np.linalg.eigvalsh(whole)[0] > 0
        if not is_inside or -pole.real > MOST_DAMPING * pole.imag:
            continue
        share, dispersion = (
            directions(own, whole)[0][0],
            max(fit.dispersion, band.bunching(fit.model, pole), 1),
        )
        if 1 - 1 / LEAST_HEIGHT < share < MOST_SHARE and gains[k] > dispersion * least:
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


class Search:
    """Fits the bands of one record. It fits none twice, and counts its work."""

    def __init__(self, coefficients: np.ndarray, usable: np.ndarray) -> None:
        self.coefficients, self.usable = coefficients, usable
        self.fitted: dict[Peak, list[Mode]] = {}
        self.work = 0

    def modes_around(self, peak: Peak) -> list[Mode]:
        """Return the modes in a peak's band, or in one much like it."""
        if like := next((other for other in self.fitted if are_alike(peak, other)), None):
            return self.fitted[like]
        if (band := Band.around(self.coefficients, self.usable, peak)) is None:
            return []
        found = self.fitted[peak] = modes_in(band, len(self.usable))
        self.work += (1 + len(found)) ** 2 * (len(band.filters) + 2) + len(band.bins) // WIDE_BAND
        return found

    def settled(self, peak: Peak) -> tuple[list[Mode], list[Mode]]:
        """Move a band onto the modes at its centre. Return those, and any others it has seen."""
        kept: list[Mode] = []
        seen: list[Mode] = []
        for _ in range(MOST_BANDS):
            found = self.modes_around(peak)
            central = [mode for mode in found if is_centred(mode, peak)]
            seen += [mode for mode in found if not is_centred(mode, peak)]
            if not central:
                return [], seen
            frequencies, widths = zip(*(mode.peak for mode in central), strict=True)
            centre = Peak(np.mean(frequencies), max(*widths, np.ptp(frequencies) / 2))
            kept = max(central, kept, key=len)  # a fit can lose one of a pair in a local optimum
            if are_alike(centre, peak):
                break
            peak = centre
        return kept, seen


def find_modes(
    coefficients: np.ndarray, usable: np.ndarray, peaks: list[Peak]
) -> tuple[list[Mode], list[str]]:
    """Return the modes at and beside the peaks, and a note if there were too many peaks to try.

    A resonance that a band sees off its centre gets a band of its own. So a mode is found even if
    it is only a shoulder on another.
    """
    modes, search = list[Mode](), Search(coefficients, usable)

    def visit(peak: Peak) -> list[Mode]:
        central, others = search.settled(peak)
        modes.extend([mode for mode in central if not mode.is_among(modes)])
        return others

    def power(peak: Peak) -> float:
        low, high = (round(peak.frequency + side * peak.half_width) for side in (-1, 1))
        return float(np.mean(np.abs(coefficients[low:high]) ** 2))

    tallest = set(sorted(peaks, key=power)[-FIRST_PEAKS:])
    for peak in sorted(peaks, key=lambda peak: peak not in tallest):
        if search.work > MOST_WORK:
            return modes, [TOO_MANY]
        if not peak.holds_any(mode.pole for mode in modes):
            for other in visit(peak):
                if not other.is_among(modes):
                    visit(other.peak)
    return modes, []
