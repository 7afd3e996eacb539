"""Fit the modes as one free decay, and say whether that is what the record is.

A decay is not random, so least squares on its Fourier coefficients, phases and all, is the maximum
of the likelihood, and is far more exact than a fit to its spectrum. The amplitudes are eliminated
by variable projection (Golub and Pereyra).
"""

from __future__ import annotations

from itertools import compress

import numpy as np
import scipy  # loads scipy.optimize on first use
from scipy import fft

from efd_paper.arrays import Floats

from .band import ALIKE, MOST_POLES, has_twins, mac
from .peaks import LEAST_HEIGHT, by_chance, fewest_bins
from .search import MOST_DAMPING, Mode

REACH = 8  # half-widths on each side, which hold 92 % of a decay's energy
TERMS = 3  # of the polynomial for what leaks in from further off
KNOWN = 0.25  # of a decay's rate: with a larger error, the pole only takes up a misfit
EXPLAINED = 0.8  # of the modes' energy: one decay explains far less of a response to random forces


def as_free_decay(x: Floats, coefficients: np.ndarray, modes: list[Mode]) -> list[Mode] | None:
    """Return the modes that ring down from the first large excursion, or None if it is no decay."""
    n, size = x.shape[1], np.linalg.norm(x, axis=0)
    onset = int(np.argmax(size > size.max() / 2))  # beats can put the largest excursion later
    if not modes or onset > EXPLAINED * n:
        return None
    # With zeros in place of what came before, the bins stay those of the whole record.
    ringing = fft.rfft(x[:, onset:], n).T / np.sqrt(n)

    poles = [mode.pole for mode in modes]
    decays = [Decay(ringing, n, n - onset, pole, poles) for pole in poles]
    whole = sum(np.sum(np.abs(coefficients[decay.bins[decay.core]]) ** 2) for decay in decays)
    if sum(decay.explained() for decay in decays) < EXPLAINED / 2 * whole:
        return None  # the poles need not be refitted to see that
    fitted: list[Mode] = []
    for decay in decays:
        fitted += [mode for mode in decay.modes() if not mode.is_among(fitted)]
    is_decay = fitted and sum(decay.explained() for decay in decays) > EXPLAINED * whole
    return fitted if is_decay else None


class Decay:
    """One pole's band in the transform, padded to `n`, of a decay of `length` samples."""

    def __init__(
        self, ringing: np.ndarray, n: int, length: int, own: complex, known: list[complex]
    ) -> None:
        half_width = max(-own.real, 1)
        distances = np.abs(np.arange(len(ringing)) - own.imag)
        reach = REACH * half_width + fewest_bins(1)
        self.bins = np.flatnonzero(distances < reach)
        self.core = distances[self.bins] < 3 * half_width
        self.measured, self.n, self.length = ringing[self.bins], n, length
        near = [pole for pole in known if 0 < abs(pole.imag - own.imag) < reach - REACH * pole.real]
        self.poles = np.array([own, *near])

    def responses(self, poles: np.ndarray) -> np.ndarray:
        """Return the transform of each pole's decay, then polynomials for what leaks in."""
        step = 2 * np.pi / self.n * (poles - 1j * self.bins[:, np.newaxis])
        polynomials = np.vander(np.linspace(-1, 1, len(self.bins)), TERMS)
        return np.hstack((np.expm1(step * self.length) / np.expm1(step), polynomials))

    def amplitudes(self, poles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the best amplitudes on each sensor, and the residual."""
        responses = self.responses(poles)
        amplitudes = np.linalg.lstsq(responses, self.measured)[0]
        return amplitudes, self.measured - responses @ amplitudes

    def explained(self) -> float:
        """Return the energy around the peak that decays at its poles account for."""
        residual = self.amplitudes(self.poles)[1]
        return float(np.sum((np.abs(self.measured) ** 2 - np.abs(residual) ** 2)[self.core]))

    def refitted(self, poles: np.ndarray) -> tuple[np.ndarray, Floats]:
        """Return the least-squares poles near those, and the errors of their two parts."""
        weights = np.ones(self.measured.shape[1])
        for _ in range(2):  # the second time, each sensor is weighted by its noise
            solution = scipy.optimize.least_squares(
                lambda p, w=weights: (w * self.amplitudes(as_poles(p))[1]).view(float).ravel(),
                np.ascontiguousarray(poles).view(float),
                max_nfev=20,
                gtol=None,
            )
            poles = as_poles(solution.x)
            weights = 1 / (np.linalg.norm(self.amplitudes(poles)[1], axis=0) + 1e-100)

        # A real decay is no exact exponential. That misfit gathers at the peak, and unlike noise it
        # does not average out.
        power = np.abs(solution.fun.view(complex).reshape(self.measured.shape)) ** 2
        noise = power[~self.core].mean()
        misfit = max(power[self.core].mean() - LEAST_HEIGHT * noise, 0) * self.core.sum()
        free_bins = len(self.bins) * self.length / self.n - TERMS - 2 * len(poles)
        variance = (noise + misfit) / 2 * len(self.bins) / max(free_bins, 1)
        variances = variance * np.diag(np.linalg.pinv(solution.jac.T @ solution.jac))
        return poles, np.sqrt(np.abs(variances)).reshape(-1, 2)

    def left(self, poles: np.ndarray) -> Floats:
        """Return the power that decays at those poles leave in each bin."""
        return np.sum(np.abs(self.amplitudes(poles)[1]) ** 2, axis=1)

    def modes(self) -> list[Mode]:
        """Refit the poles, and return the modes at the band's centre that stand out.

        One blow drives all modes in step, which can hide one from the fit to the spectrum. So poles
        are added while each takes most of the residual.
        """
        first = self.poles[0]
        poles, errors = self.refitted(self.poles)
        for _ in range(MOST_POLES):
            left = self.left(poles)
            more = self.refitted(np.r_[poles, first.real + 1j * self.bins[left.argmax()]])
            shapes = self.amplitudes(more[0])[0][:-TERMS]
            if LEAST_HEIGHT * self.left(more[0]).sum() > left.sum() or has_twins(more[0], shapes):
                break
            poles, errors = more
        self.poles = poles

        shapes = self.amplitudes(poles)[0][:-TERMS]
        spectra = np.abs(self.responses(poles)[:, :-TERMS]) ** 2 * np.sum(np.abs(shapes) ** 2, 1)
        energy, left = spectra[self.core].sum(axis=0), self.left(poles)
        least = by_chance(shapes.shape[1]) + np.log(self.n)  # in units of the noise in one bin
        stands_out = energy > max(LEAST_HEIGHT * left[self.core].sum(), least * left.mean())
        is_central = np.abs(poles.imag - first.imag) < 3 * np.maximum(
            -poles.real, max(-first.real, 1)
        )
        is_damped = (errors[:, 0] < KNOWN * -poles.real) & (-poles.real < MOST_DAMPING * poles.imag)
        # A further pole of the same shape takes up a nonlinearity, or has a band of its own.
        is_new = np.r_[True, mac(shapes[1:], shapes[0]) < ALIKE]
        found = map(Mode, poles, errors, shapes, spectra.max(axis=0))
        return list(compress(found, stands_out & is_central & is_damped & is_new))


def as_poles(parameters: Floats) -> np.ndarray:
    """Return pairs of real numbers as poles. One that grows is held where it cannot overflow."""
    return np.minimum(parameters[::2], 1) + 1j * parameters[1::2]
