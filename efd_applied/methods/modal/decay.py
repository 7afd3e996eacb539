"""Fit the modes as one free decay, and say whether that is what the record is.

A decay is not random, so least squares on its Fourier coefficients, phases and all, is the maximum
of the likelihood, and is far more exact than a fit to its spectrum. The amplitudes are eliminated
by variable projection (Golub and Pereyra).
"""

from __future__ import annotations

import numpy as np
import scipy  # loads scipy.optimize on first use
from scipy import fft

from efd_paper.arrays import Floats

from .band import REACH
from .peaks import LEAST_HEIGHT, fewest_bins
from .search import Mode
from .whittle import TERMS

EXPLAINED = 0.8  # of the modes' energy: one decay explains far less of a response to random forces


def as_free_decay(x: Floats, coefficients: np.ndarray, modes: list[Mode]) -> list[Mode] | None:
    """Return the modes that ring down from the record's largest excursion, or None if few do."""
    n, onset = x.shape[1], int(np.einsum("sk,sk->k", x, x).argmax())
    if not modes or onset > EXPLAINED * n:
        return None
    # With zeros in place of what came before, the bins stay those of the whole record.
    ringing = fft.rfft(x[:, onset:], n).T / np.sqrt(n)
    decays = [Decay(ringing, n, n - onset, mode, modes) for mode in modes]
    whole = sum(np.sum(np.abs(coefficients[decay.bins[decay.core]]) ** 2) for decay in decays)
    if sum(decay.explained() for decay in decays) < EXPLAINED / 2 * whole:
        return None  # the poles need not be refitted to see that
    fitted = [mode for decay in decays if (mode := decay.fitted())]
    is_decay = fitted and sum(decay.explained() for decay in decays) > EXPLAINED * whole
    return fitted if is_decay else None


class Decay:
    """One mode's band in the transform, padded to `n`, of a decay of `length` samples."""

    def __init__(
        self, ringing: np.ndarray, n: int, length: int, own: Mode, modes: list[Mode]
    ) -> None:
        frequency, half_width = own.peak
        distances = np.abs(np.arange(len(ringing)) - frequency)
        reach = REACH * half_width + fewest_bins(1)
        self.bins = np.flatnonzero(distances < reach)
        self.core = distances[self.bins] < 3 * half_width
        self.measured, self.n, self.length = ringing[self.bins], n, length
        others = (mode.pole for mode in modes if mode is not own)
        near = [pole for pole in others if abs(pole.imag - frequency) < reach - REACH * pole.real]
        self.poles = np.array([own.pole, *near])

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

    def fitted(self) -> Mode | None:
        """Return the mode with its pole refitted, unless it does not ring down with the others."""
        poles, core = self.poles, self.core
        weights = np.ones(self.measured.shape[1])
        for _ in range(2):  # the second time, each sensor is weighted by its noise
            solution = scipy.optimize.least_squares(
                lambda p, w=weights: (w * self.amplitudes(as_poles(p))[1]).view(float).ravel(),
                np.ascontiguousarray(poles).view(float),
                max_nfev=20,
                gtol=None,
            )
            poles, used = as_poles(solution.x), weights
            amplitudes, residual = self.amplitudes(poles)
            weights = 1 / (np.linalg.norm(residual, axis=0) + 1e-100)

        # A real decay is no exact exponential. That misfit gathers at the peak, and unlike noise it
        # does not average out.
        power = np.abs(used * residual) ** 2
        noise = power[~core].mean()
        misfit = max(power[core].mean() - LEAST_HEIGHT * noise, 0) * core.sum()
        variance = (noise + misfit) / 2 * self.n / self.length
        errors = np.sqrt(variance * np.diag(np.linalg.pinv(solution.jac.T @ solution.jac))[:2])
        own = np.abs(self.responses(poles)[:, 0]) ** 2 * np.sum(np.abs(amplitudes[0]) ** 2)
        stands_out = own[core].sum() > LEAST_HEIGHT * np.sum(np.abs(residual[core]) ** 2)
        has_stayed = abs(poles[0] - self.poles[0]) < 2 * max(-self.poles[0].real, 1)
        self.poles = poles
        is_mode = stands_out and has_stayed and poles[0].real < 0
        return Mode(poles[0], errors, amplitudes[0], own.max()) if is_mode else None


def as_poles(parameters: Floats) -> np.ndarray:
    """Return pairs of real numbers as poles. One that grows is held where it cannot overflow."""
    return np.minimum(parameters[::2], 1) + 1j * parameters[1::2]
