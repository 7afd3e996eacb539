"""Explain a record's Fourier coefficients by resonances, the strongest first.

Each peak of what is still unexplained proposes a pole. It is fitted in its own band with its
neighbours, kept if there is evidence for it, and taken out of the coefficients. So a weak mode
shows once the strong ones are gone.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from efd_paper.arrays import Floats

from .band import ALIKE, mac, overlap
from .forcing import SHORTEST, block_energies
from .peaks import LEAST_HEIGHT, Peak, by_chance, excess
from .rational import Coefficients, Resonance, bins_alike, fit_band
from .search import MOST_DAMPING

REACH = 8  # half-widths on each side of a pole, which hold 92 % of its energy
MARGIN = 8  # bins more on each side, for the poles' own unknowns
BINS_A_DRIVE = 6  # more again, for each drive's residues and polynomial
SURROUNDINGS = 31  # cells whose median is the ground under a peak
AT_REST = 1e-2  # of the greatest power
BURIED = 0.1  # of the power of the known resonances at its place: such a peak is their misfit
MOST_DRIVES = 3  # that a base has in one band: it moves in three directions
ROUNDS = 4  # of looking for peaks in what is left
MOST_NEIGHBOURS = 4  # that are fitted again with a pole
MOST_TRIALS = 400  # of poles, in one record
BINS_A_TRIAL = 500  # bins, that take as long as one more trial


def of_free_stretches(x: Floats, stretches: Sequence[slice]) -> Coefficients:
    """Return the coefficients of each stretch, which has a drive of its own."""
    parts = [fft.rfft(x[:, part], norm="ortho").T[1:] for part in stretches]
    steps = [x.shape[1] / (part.stop - part.start) for part in stretches]
    frequencies = np.concatenate(
        [step * np.arange(1, len(p) + 1) for step, p in zip(steps, parts, strict=True)]
    )
    drives = np.eye(len(parts)).repeat(list(map(len, parts)), axis=0)
    order = frequencies.argsort()
    delays = np.exp(-2j * np.pi / x.shape[1] * frequencies[order])
    return Coefficients(
        frequencies[order], np.vstack(parts)[order], drives[order], delays, x.shape[1]
    )


def of_driven_record(x: Floats, inputs: Floats) -> Coefficients:
    """Return the coefficients of the whole record, driven by its inputs.

    Unless it starts and ends at rest, its state there is one more drive.
    """
    whole, energies = of_free_stretches(x, [slice(0, x.shape[1])]), block_energies(x)
    ends = np.mean(x[:, : SHORTEST // 4] ** 2, axis=1).sum() + energies[-1]
    drives = [fft.rfft(inputs, norm="ortho").T[1:], whole.drives]
    return whole._replace(drives=np.hstack(drives[: 1 if ends < AT_REST * energies.max() else 2]))


class Pursuit:
    """The resonances that are known so far, and in `rest` what they leave.

    If a structure `is_shaken` for a part of the record only, its misfit lies there too. Several
    bins then say no more than one, so its bands are wider.
    """

    def __init__(
        self, coefficients: Coefficients, low: float, high: float, *, is_shaken: bool = False
    ) -> None:
        self.measured = coefficients.sensors
        self.rest = coefficients._replace(sensors=coefficients.sensors.copy())
        self.low, self.high = low, high
        self.is_shaken = is_shaken
        self.known: list[Resonance] = []
        self.trials = 0
        sizes = coefficients.sensors.shape[1] + coefficients.drives.shape[1]
        self.least = by_chance(sizes) + math.log(coefficients.n)
        measured = coefficients.drives.imag.any(axis=0)
        self.driving = np.sum(np.abs(coefficients.drives[:, measured]) ** 2, axis=1) + (
            not measured.any()
        )

    def run(self, most_trials: int = MOST_TRIALS) -> None:
        """Add poles until none is left, or so many were tried."""
        for _ in range(ROUNDS):
            count, tried = len(self.known), list[Peak]()
            for power, cell, peak in self._peaks():
                if self.trials >= most_trials:
                    break
                if self._shows(cell, power) and not any(_is_like(peak, other) for other in tried):
                    tried.append(peak)
                    self._fit(complex(-peak.half_width / 2, peak.frequency), is_new=True)
            if len(self.known) == count:
                break
            for pole in [one.pole for one in self.known]:  # again, now that all others are known
                self._fit(pole, is_new=False)

    def _peaks(self) -> list[tuple[float, slice, Peak]]:
        """Return the cells of any width that stand out on some sensor, the tallest first."""
        frequencies, found, width = self.rest.frequencies, [], 1
        cells = np.vstack((np.abs(self.rest.sensors.T) ** 2, self.driving, frequencies))
        while cells.shape[1] > 4:
            *powers, driving, centres = (cells[:, 1:] + cells[:, :-1]) / 2
            gains = powers / (driving + 1e-100)
            ground = [ndimage.median_filter(row, SURROUNDINGS, mode="mirror") for row in gains]
            heights = np.max(gains / (np.array(ground) + 1e-100), axis=0)
            is_top = heights == ndimage.maximum_filter1d(heights, 3, mode="mirror")
            is_top &= (heights > LEAST_HEIGHT) & (excess(heights, 2 * width) > self.least / 1.5)
            for k in np.flatnonzero(
                is_top & (centres > self.low / 1.1) & (centres < 1.1 * self.high)
            ):
                peak = Peak(centres[k], width * frequencies[-1] / len(frequencies))
                if peak.half_width < MOST_DAMPING * peak.frequency:
                    found.append(
                        (sum(row[k] for row in powers), slice(k * width, (k + 2) * width), peak)
                    )
            cells, width = (cells[:, :-1:2] + cells[:, 1::2]) / 2, 2 * width
        return sorted(found, key=lambda entry: -entry[0])

    def _shows(self, cell: slice, power: float) -> bool:
        """Say whether a peak is still there, and is not buried under known ones of its shape."""
        rest = self.rest.sensors[cell]
        known = self.measured[cell] - rest
        own, theirs = (np.sum(np.abs(part) ** 2, axis=1) + 1e-100 for part in (rest, known))
        alike = np.sum(np.abs(np.sum(rest * known.conj(), axis=1)) ** 2 / theirs) / own.sum()
        is_buried = alike > ALIKE and np.median(own) < BURIED * np.median(theirs)
        return bool(own.mean() > power / 2 and not is_buried)

    def settled(self) -> list[Resonance]:
        """Return the known resonances, each as the fit in its own band gives it."""
        bands = (self._neighbourhood(one.pole) for one in self.known)
        return [fit_band(band, np.array([one.pole for one in near]))[0] for band, near in bands]

    def left_in_peaks(self) -> float:
        """Return the energy of the peaks that no resonance explains."""
        is_peak = np.zeros(len(self.rest.frequencies), bool)
        for _, cell, _ in self._peaks():
            is_peak[cell] = True
        return float(np.sum(np.abs(self.rest.sensors[is_peak]) ** 2))

    def _band(self, pole: complex) -> Coefficients:
        drives = self.rest.drives.shape[1]
        margin = MARGIN + BINS_A_DRIVE * (min(drives, MOST_DRIVES) if self.is_shaken else drives)
        reach = -REACH * min(pole.real, 0)
        low, high = self.rest.frequencies.searchsorted([pole.imag - reach, pole.imag + reach])
        if self.is_shaken:
            around = self.rest.drives[max(low - 2 * margin, 0) : high + 2 * margin, 0]
            margin = round(margin * bins_alike(around))
        return self.rest.part(slice(max(low - margin, 0), high + margin))

    def _neighbourhood(self, pole: complex) -> tuple[Coefficients, list[Resonance]]:
        """Return a pole's band with the nearest known resonances put back in it, and those.

        One that is much narrower or wider is better fitted in its own band.
        """
        band = self._band(pole)
        reach, width = np.ptp(band.frequencies) / 3, max(-pole.real, 1)
        near = [
            one
            for one in self.known
            if one.pole == pole or max(abs(one.pole.imag - pole.imag), -one.pole.real) < reach
            if width < REACH / 2 * max(-one.pole.real, 1)
        ]
        near = sorted(near, key=lambda one: abs(one.pole - pole))[:MOST_NEIGHBOURS]
        return band._replace(sensors=band.sensors + sum(band.term(*one[:2]) for one in near)), near

    def _fit(self, pole: complex, *, is_new: bool) -> None:
        """Fit a pole with its neighbours. If one of those is then no longer valid, it goes."""
        band, old = self._neighbourhood(pole)
        self.trials += is_new * (1 + len(band.frequencies) // BINS_A_TRIAL)
        poles, fitted = [one.pole for one in old] + [pole] * is_new, list[Resonance]()
        while poles:
            fitted = fit_band(band, np.array(poles))
            invalid = [one for one in fitted if not self._is_valid(one, band, fitted)]
            if not invalid:
                break
            weakest = min(invalid, key=lambda one: one.energy)
            if is_new and (len(poles) == len(old) or weakest is fitted[-1]):
                return  # it adds nothing
            poles, fitted = [one.pole for one in fitted if one is not weakest], []
        self.replace(old, fitted)

    def replace(self, old: list[Resonance], new: list[Resonance]) -> None:
        """Put some known resonances back into the rest, and take others out."""
        for sign, resonances in (1, old), (-1, new):
            for one in resonances:
                self.rest.sensors[:] += sign * self.rest.term(one.pole, one.residues)
        self.known = [one for one in self.known if not any(one is other for other in old)] + new

    def _is_valid(self, one: Resonance, band: Coefficients, fitted: list[Resonance]) -> bool:
        """Say whether there is evidence for it, and it is no part of a stronger one's peak."""
        pole = one.pole
        is_inside = band.frequencies[0] < pole.imag < band.frequencies[-1]
        is_growing = self.is_shaken and pole.real >= 0
        if (
            is_growing
            or not is_inside
            or -pole.real > MOST_DAMPING * pole.imag
            or one.evidence < self.least
        ):
            return False
        stronger = [other for other in fitted if other.energy > one.energy]
        return not any(
            mac(other.shape, one.shape) > ALIKE and _hides(other, one) for other in stronger
        )


def _is_like(peak: Peak, other: Peak) -> bool:
    narrow, wide = sorted((peak.half_width, other.half_width))
    return abs(peak.frequency - other.frequency) < narrow and wide < 3 * narrow


def _hides(strong: Resonance, weak: Resonance) -> bool:
    """Say whether a weak pole makes no peak of its own, and so may only take up a nonlinearity."""
    distance = abs(strong.pole.imag - weak.pole.imag)
    wide, narrow = (max(-one.pole.real, 0.5) for one in (strong, weak))
    is_lower = weak.energy / narrow < strong.energy * wide / (wide**2 + distance**2)
    return bool(
        overlap(np.array([strong.pole, weak.pole]))[0, 1] or (distance < REACH * wide and is_lower)
    )
