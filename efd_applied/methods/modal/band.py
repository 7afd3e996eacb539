"""The band around one peak: its spatial filters, and the resonances that it holds."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats

from .peaks import LEAST_HEIGHT, Peak, by_chance, directions, excess, fewest_bins, mean_matrix
from .whittle import TERMS, Cells, Fit, Model, adjoint, cost_of, fitted, made_valid

REACH = 20  # half-widths on each side of a peak: its far flanks say much of its damping
MOST_POLES = 5  # in one band
MOST_COMBINATIONS = 3  # of the sensors, and so of modes at one frequency
ROUGHLY = 0.2  # of the log-likelihood, to which a first fit settles
ALIKE = 0.8  # the MAC above which two shapes may be one


def mac(first: np.ndarray, second: np.ndarray) -> Floats:
    """Return the modal assurance criterion of each row of `first` with each row of `second`."""
    norms = np.multiply.outer(np.linalg.norm(first, axis=-1), np.linalg.norm(second, axis=-1))
    return (np.abs(first.conj() @ second.T) / (norms + 1e-300)) ** 2


def overlap(poles: np.ndarray) -> np.ndarray:
    """Say of each pair of poles whether one lies in the other's half-power band."""
    reach = np.maximum.outer(-poles.real, -poles.real) + 1
    return np.abs(np.subtract.outer(poles.imag, poles.imag)) < reach


def has_twins(poles: np.ndarray, shapes: np.ndarray) -> bool:
    """Say whether two poles overlap and have like shapes. They are then one mode's ragged peak."""
    are_twins = overlap(poles) & (mac(shapes, shapes) > ALIKE)
    return bool(np.triu(are_twins, 1).any())


@dataclass(frozen=True)
class Band:
    """The coefficients around a peak, in the combinations of sensors that show it."""

    bins: np.ndarray
    filtered: np.ndarray  # shape (bins, combinations)
    patterns: np.ndarray  # the shape on the sensors of each combination, as rows
    filters: np.ndarray

    @classmethod
    def around(cls, coefficients: np.ndarray, usable: np.ndarray, peak: Peak) -> Band | None:
        """Return the band of a peak, or None if too few `usable` bins surround it."""
        sensors, width = coefficients.shape[1], max(peak.half_width, 1)
        reach = min(REACH * width + 2 * fewest_bins(sensors), peak.frequency / 2)
        reach = max(reach, 2 * width + fewest_bins(sensors))
        low, high = int(peak.frequency - reach), int(peak.frequency + reach)
        bins = np.arange(max(low, 1), min(high, len(usable)))
        bins = bins[usable[bins]]
        distance = np.abs(bins - peak.frequency)
        top = bins[distance < 1.5 * width]
        flanks = bins[distance > np.clip(reach / 3, 2 * width, 4 * width)]
        if not len(top) or len(flanks) < fewest_bins(sensors):
            return None
        ground = mean_matrix(coefficients[flanks])
        heights, filters = directions(mean_matrix(coefficients[top]), ground)
        shows = (heights > LEAST_HEIGHT) & (excess(heights, len(top)) > by_chance(sensors))
        filters = filters[: np.clip(shows.sum(), 1, MOST_COMBINATIONS)]
        return cls(bins, coefficients[bins] @ filters.T, (ground @ adjoint(filters)).T, filters)

    @cached_property
    def periodogram(self) -> np.ndarray:
        """The matrix of each bin."""
        return self.filtered[:, :, np.newaxis] * self.filtered[:, np.newaxis].conj()

    def averaged(self, starts: np.ndarray) -> Cells:
        """Return the cells that start at those indices."""
        counts = np.diff(starts, append=len(self.bins))
        sums = np.add.reduceat(self.periodogram, starts)
        return Cells(
            np.add.reduceat(self.bins, starts) / counts,
            counts,
            sums / counts[:, np.newaxis, np.newaxis],
        )

    def cells_for(self, poles: np.ndarray) -> Cells:
        """Return cells that are a fifth as wide as their distance from the nearest pole."""
        distances = (self.bins[:, np.newaxis] - poles.imag) / -poles.real
        position = 5 * np.arcsinh(distances).sum(axis=1) + np.linspace(0, REACH, len(self.bins))
        # A cell needs more bins than there are combinations, or the likelihood has no maximum.
        size = self.filtered.shape[1]
        least = 1 if size == 1 else size + 1
        is_start = np.diff(np.floor(position[: 1 - least or None : least]), prepend=-np.inf) > 0
        is_start[[1, -1]] = True  # a cell at each end keeps the model a spectrum up to there
        return self.averaged(least * np.flatnonzero(is_start))

    def with_another_pole(self, model: Model) -> tuple[Model, float]:
        """Return the model with a pole where the data exceed it most, and a guess of the gain."""
        width, size = max(len(self.bins) // 256, 1), self.filtered.shape[1]
        cells = self.averaged(np.arange(0, len(self.bins), width))
        model = made_valid(model, cells.frequencies)
        spectrum = model.spectrum(cells.frequencies)
        levels, vectors = np.linalg.eigh(spectrum)
        whitening = (vectors / np.sqrt(levels)[:, np.newaxis]) @ adjoint(vectors)
        total = np.cumsum(
            np.pad(whitening @ cells.matrices @ whitening, [(1, 0), (0, 0), (0, 0)]), axis=0
        )
        best = -1.0, 0, 1, 1.0, np.zeros(size)
        for span in (2**k for k in range(int(np.log2(len(spectrum))) - 1)):
            starts = np.arange(0, len(spectrum) - span + 1, max(span // 4, 1))
            heights, vectors = np.linalg.eigh((total[starts + span] - total[starts]) / span)
            gains = excess(heights[:, -1], span * width)
            if gains[k := gains.argmax()] > best[0]:
                best = gains[k], starts[k], span, heights[k, -1], vectors[k, :, -1]
        gain, start, span, height, direction = best
        half_width = span * width / 2
        shape = np.linalg.solve(whitening[start + span // 2], direction)
        pole = -half_width + 1j * cells.frequencies[start : start + span].mean()
        participation = shape.conj() * max(height - 1, 0.1) * half_width / 2
        more = model._replace(
            poles=np.r_[model.poles, pole],
            shapes=np.vstack((model.shapes, shape)),
            participations=np.vstack((model.participations, participation)),
        )
        return more, gain

    def split(self, pole: complex, count: int) -> Model:
        """Return a model with so many close poles in place of one, each with a shape of its own.

        The shapes are those whose spectra lie furthest to either side of that pole.
        """
        distances = (self.bins - pole.imag) / -pole.real
        weights = 1 / (1 + distances**2)
        matrices = self.periodogram[:, :count, :count] / weights.sum()
        moment, power = (np.tensordot(w, matrices, 1) for w in (distances * weights, weights))
        centres, filters = directions(moment, power)
        shapes = np.zeros((count, len(self.filters)), complex)
        shapes[:, :count] = np.linalg.inv(filters).T
        poles = pole - 2j * pole.real * centres  # the weights halve each offset
        return self.flat()._replace(
            poles=poles, shapes=shapes, participations=-pole.real * shapes.conj()
        )

    def bunching(self, model: Model, pole: complex) -> float:
        """Return by how much the forces bunch within a mode's memory: 1 if they are steady.

        An earthquake that fills a fifth of the record says no more than a fifth of its bins would.
        Single knocks do no such harm, so the products of each force with itself are left out.
        """
        spectrum = made_valid(model, self.bins[:: len(self.bins) // 64 + 1]).spectrum(self.bins)
        white = self.filtered[:, 0] / np.sqrt(np.abs(spectrum[:, 0, 0]))
        power = np.abs(fft.ifft(white * np.hanning(len(white)) ** 0.5)) ** 2
        products = fft.irfft(np.abs(fft.rfft(power / power.mean())) ** 2, len(power)) / len(power)
        memory = len(power) / (2 * np.pi * max(-pole.real, 1))
        return float(products[2 : 3 + int(memory)].mean())

    def flat(self) -> Model:
        """Return the model without poles, at the level of the band's flanks."""
        size = len(self.filters)
        background = np.zeros((TERMS, size, size), complex)
        background[0] = np.eye(size) / 2
        empty = np.empty((0, size), complex)
        return Model(np.empty(0, complex), empty, empty, background, (self.bins[0], self.bins[-1]))

    def enlarged(self, model: Model, least: float) -> tuple[Fit, float] | None:
        """Return the best fit with one more pole and its gain, unless that is plainly too small."""
        more, guess = self.with_another_pole(model)
        if guess < least / 3:
            return None
        starts, count = [more], len(more.poles)
        if 1 < count <= len(self.filters):  # one pole for a close pair is a poor start for two
            starts.append(self.split(model.poles[0], count))
        rough = [fitted(start, self.cells_for(start.poles), ROUGHLY).model for start in starts]
        cells = self.cells_for(np.concatenate([one.poles for one in rough]))
        costs = [cost_of(made_valid(one, cells.frequencies), cells) for one in rough]
        before = fitted(model, cells).cost
        if before - min(costs) < least / 2:
            return None
        best = fitted(rough[int(np.argmin(costs))], cells)
        return best, before - best.cost

    def resonances(self, least: float) -> tuple[Fit, list[float]]:
        """Add poles while each gains the `least` log-likelihood. Return the fit and the gains."""
        fit, gains = Fit(self.flat(), np.inf, 1.0, np.empty((2, 0))), list[float]()
        with suppress(np.linalg.LinAlgError):  # if no spectrum of that form comes near the data
            while len(gains) < MOST_POLES and (step := self.enlarged(fit.model, least)):
                trial, gain = step
                if gain < least or has_twins(trial.model.poles, trial.model.shapes):
                    break
                fit, gains = trial, [*gains, gain]
        return fit, gains
