"""Fit steady sinusoids to a stretch of a record's DFT, by weighted nonlinear least squares.

Frequencies are in bins. Time is counted from the middle of the record, so a cosine shows only in
the real part of the DFT and a sine only in the imaginary part, each as a Dirichlet kernel. What
leaks in from outside the stretch is smooth, and a polynomial takes it up, as in the local
polynomial method of Pintelon and Schoukens. Each bin is weighted by the noise around it, so the
errors hold in coloured noise too.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from efd_paper.arrays import Bins, Floats

from .detection import DYNAMIC_RANGE, NEAR_CELLS

MOST_STEPS = 12  # of Gauss-Newton; resolved lines need three to six


class Sinusoids(NamedTuple):
    """Steady sinusoids, one to a row."""

    frequencies: Floats = np.empty(0)
    amplitudes: Floats = np.empty((0, 2))  # of the cosine and of the sine
    covariances: Floats = np.empty((0, 3, 3))  # of those two and the frequency

    def where(self, chosen: np.ndarray) -> Sinusoids:
        """Return some of them."""
        return Sinusoids(*(column[chosen] for column in self))

    def power(self, n: int) -> Floats:
        """Return the power at the top of each one's peak, in the DFT of `n` samples."""
        return np.sum(self.amplitudes**2, axis=1) * n**2 / 4

    def samples(self, n: int) -> Floats:
        """Return the `n` samples of their sum."""
        total, angle = np.zeros(n), 2 * np.pi / n * (np.arange(n) - (n - 1) / 2)
        for frequency, (cosine, sine) in zip(self.frequencies, self.amplitudes, strict=True):
            total += np.hypot(cosine, sine) * np.cos(frequency * angle - np.arctan2(sine, cosine))
        return total

    def error_of(self, *slopes: Floats | float) -> Floats:
        """Return the standard error of a function with those slopes in the three parameters."""
        gradient = np.array(np.broadcast_arrays(*slopes, self.frequencies)[:3])
        return np.sqrt(np.abs(np.einsum("il,lij,jl->l", gradient, self.covariances, gradient)))

    def signal_to_noise(self) -> Floats:
        """Return each one's power over that of the noise in a bin, as its errors imply it."""
        squared = np.sum(self.amplitudes**2, axis=1)
        return (squared / (self.error_of(*self.amplitudes.T, 0) + 1e-100)) ** 2 / 2


def together(groups: Iterable[Sinusoids]) -> Sinusoids:
    """Return groups of sinusoids as one."""
    return Sinusoids(*map(np.concatenate, zip(Sinusoids(), *groups, strict=True)))


class Fit(NamedTuple):
    """Sinusoids, and what they leave in each bin."""

    sinusoids: Sinusoids
    residual: Floats  # its cosine and its sine part, as two rows
    freedom: Floats  # the share of the bin's noise that the fit has left in the residual

    @property
    def power(self) -> Floats:
        """The power of the residual."""
        return np.sum(self.residual**2, axis=0)

    @property
    def noise(self) -> Floats:
        """The power of the noise, estimated from the residual nearby."""
        return nearby(self.power) / nearby(self.freedom) + 1e-100


def nearby(values: Floats) -> Floats:
    """Return a tapered sum around each bin. It averages noise as well as `NEAR_CELLS` bins do."""
    taper = np.hanning(3 * NEAR_CELLS // 2 + 3)
    return ndimage.convolve1d(values, taper * taper.sum() / (taper @ taper), mode="constant")


def kernels(frequencies: Floats, bins: Bins, n: int) -> Floats:
    """Return the DFT of a unit cosine and of a unit sine, with shape (2, bins, frequencies)."""
    frequencies = frequencies + 1e-9 * (frequencies % 1 == 0)  # the limit at a whole bin
    whole = np.rint(frequencies)
    top = np.outer(
        1 - 2 * (bins % 2), (1 - 2 * (whole % 2)) * np.sin(np.pi * (frequencies - whole))
    )
    distances = frequencies + np.multiply.outer([-1, 1], bins)[..., np.newaxis]
    own, image = top / (2 * np.sin(np.pi / n * distances))
    return np.array([own + image, own - image])


@dataclass(frozen=True)
class Stretch:
    """The cosine and sine `parts` of consecutive `bins` of a record of `n` samples."""

    bins: Bins
    parts: Floats
    n: int

    @classmethod
    def of(cls, transform: np.ndarray, bins: Bins, n: int, without: Sinusoids) -> Stretch:
        """Return those bins of a DFT, less what is known to be in them."""
        turned = transform[bins] * (-1.0) ** bins * np.exp(-1j * np.pi * bins / n)
        known = np.einsum("pbl,lp->pb", kernels(without.frequencies, bins, n), without.amplitudes)
        return cls(bins, np.array([turned.real, -turned.imag]) - known, n)

    @cached_property
    def leakage(self) -> Floats:
        """The columns of a quadratic in 1 / frequency, which is also the spectrum of a trend."""
        inverse = 1 / self.bins
        powers = np.vander((inverse - inverse.mean()) / np.ptp(inverse), 3)
        return powers * (-1.0) ** self.bins[:, np.newaxis]

    def fit(self, frequencies: Floats, noise: Floats) -> Fit:
        """Return the best fit near those frequencies, given the power of the `noise` in each bin.

        It ends early if two of them merge, since they would never come to rest.
        """
        frequencies, count = np.sort(frequencies), len(frequencies)
        if count:  # trust no bin more than a line's own: its far tails say little of a real one
            at_lines = np.interp(frequencies, self.bins, noise)
            noise = np.maximum(noise, np.interp(self.bins, frequencies, at_lines))
        # Without a floor, the rounding errors of a clean record would outweigh a weak line.
        loudest = max(noise.max(), DYNAMIC_RANGE * np.max(self.parts**2))
        noise = np.maximum(noise, DYNAMIC_RANGE * loudest)
        weights = np.tile((noise / 2) ** -0.5, 2)

        # The columns: the cosines and their leakage, the sines and theirs, then the frequencies.
        size, width = len(self.bins), count + self.leakage.shape[1]
        columns = np.arange(count)[:, np.newaxis] + width * np.arange(3)
        cosines, sines, shifts = columns.T
        design = np.zeros((2 * size, 2 * width + count))
        design[:size, count:width] = design[size:, width + count : 2 * width] = self.leakage
        for _ in range(MOST_STEPS):
            shapes = kernels(frequencies, self.bins, self.n)
            design[:size, cosines], design[size:, sines] = shapes
            amplitudes = self._solve(design[:, : 2 * width], weights)[0][[cosines, sines]]
            slopes = (kernels(frequencies + 1e-6, self.bins, self.n) - shapes) / 1e-6
            design[:, shifts] = (slopes * amplitudes[:, np.newaxis]).reshape(2 * size, count)
            solution, covariance = self._solve(design, weights)
            steps, errors = solution[shifts], np.sqrt(np.abs(covariance[shifts, shifts]))
            frequencies = (frequencies + steps.clip(-0.25, 0.25)).clip(*self.bins[[0, -1]])
            is_settled = (np.abs(steps) < np.minimum(errors / 2, 0.02)).all()
            if is_settled or (np.diff(frequencies) < 0.5).any():
                break

        covariances = covariance[columns[:, :, np.newaxis], columns[:, np.newaxis]]
        leverage = np.sum(design @ covariance * design, axis=1) * weights**2
        return Fit(
            Sinusoids(frequencies, solution[columns[:, :2]], covariances),
            self.parts - (design @ solution).reshape(2, -1),
            np.maximum(1 - leverage.reshape(2, -1).mean(axis=0), 1e-6),
        )

    def _solve(self, design: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Return the weighted least-squares solution and its covariance."""
        weighted = design * weights[:, np.newaxis]
        gram = weighted.T @ weighted
        np.fill_diagonal(gram, gram.diagonal() * (1 + 1e-12) + 1e-100)  # never singular
        covariance = np.linalg.inv(gram)
        return covariance @ (weighted.T @ (self.parts.ravel() * weights)), covariance
