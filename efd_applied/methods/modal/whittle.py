"""Fit resonances to the spectral matrix of one band, by Whittle's likelihood.

The Fourier coefficients of a stationary record are independent and normal, with the spectral matrix
as their covariance. That is the likelihood of Bayesian operational modal analysis (S.-K. Au,
Operational Modal Analysis, Springer, 2017). Here the matrix is in partial fractions,

    E(f) = T(f) + T(f)^H,    T(f) = sum of shape x participation^T / (i f - pole) + polynomial,

which holds for correlated forces, and for displacement, velocity and acceleration alike. The
polynomial is the noise and the tails of modes outside the band. Frequencies are in bins.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from efd_paper.arrays import Floats

MOST_STEPS = 40  # of Fisher scoring; a mode that is there needs about ten
SETTLED = 0.02  # of the log-likelihood: a step that gains less is the last
NARROWEST = 0.05  # bins of half-width: a bound that keeps a pole off the frequency axis
TERMS = 2  # of the polynomial: a straight line
upper_triangle = cache(np.triu_indices)


class Cells(NamedTuple):
    """A band's periodogram matrices, averaged over cells in which the spectrum hardly changes."""

    frequencies: Floats
    counts: Floats  # of bins
    matrices: np.ndarray


class Model(NamedTuple):
    """Poles are -half-width + i x frequency. Shapes and participations have a row for each."""

    poles: np.ndarray
    shapes: np.ndarray
    participations: np.ndarray
    background: np.ndarray  # the polynomial's matrices
    band: tuple[int, int]

    def powers(self, frequencies: Floats) -> Floats:
        """Return the polynomial's terms, with shape (frequencies, terms)."""
        low, high = self.band
        return np.vander((2 * frequencies - low - high) / (high - low), TERMS, increasing=True)

    def responses(self, frequencies: Floats) -> np.ndarray:
        """Return each pole's response, with shape (frequencies, poles)."""
        return 1 / (1j * frequencies[:, np.newaxis] - self.poles)

    def spectrum(self, frequencies: Floats) -> np.ndarray:
        """Return the spectral matrix at each frequency."""
        half = (self.responses(frequencies)[:, np.newaxis] * self.shapes.T) @ self.participations
        return hermitian(half + np.tensordot(self.powers(frequencies), self.background, 1))

    def slopes(self, frequencies: Floats, whitening: np.ndarray) -> np.ndarray:
        """Return the whitened derivatives of T: a matrix for each parameter and frequency."""
        size, response = self.shapes.shape[1], self.responses(frequencies).T[..., np.newaxis]
        units = whitening.transpose(2, 0, 1)  # each unit vector, whitened
        shapes = np.tensordot(self.shapes, units, 1) * response
        participations = np.tensordot(self.participations, units.conj(), 1)
        rows, columns = upper_triangle(size)
        powers = self.powers(frequencies).T[:, np.newaxis, :, np.newaxis]
        pairs = (
            (shapes * response, participations),
            (units * response[:, np.newaxis], participations[:, np.newaxis]),
            (shapes[:, np.newaxis], units.conj()),
            (powers * units[rows], units[columns].conj()),
        )
        outer = (left[..., np.newaxis] * right[..., np.newaxis, :] for left, right in pairs)
        return np.concatenate([part.reshape(-1, *whitening.shape) for part in outer])

    def moved(self, step: np.ndarray) -> Model:
        """Return the model after a step, whose entries are in the order of `slopes`."""
        count, size = self.shapes.shape
        poles, shapes, participations, upper = np.split(step, np.cumsum([1, size, size]) * count)
        poles, background = self.poles + poles, self.background.copy()
        background[:, *upper_triangle(size)] += upper.reshape(TERMS, -1)
        return Model(
            np.minimum(poles.real, -NARROWEST) + 1j * poles.imag,
            self.shapes + shapes.reshape(count, size),
            self.participations + participations.reshape(count, size),
            background,
            self.band,
        )


class Fit(NamedTuple):
    """A fitted model, and how well it fits."""

    model: Model
    cost: float  # the negative log-likelihood
    dispersion: float  # the squared misfit over that expected: about 1 for a stationary record
    pole_errors: Floats  # of each half-width and each frequency, as two rows, if it is 1


def adjoint(matrices: np.ndarray) -> np.ndarray:
    """Return the conjugate transposes."""
    return matrices.conj().swapaxes(-1, -2)


def hermitian(matrices: np.ndarray) -> np.ndarray:
    """Return each matrix plus its conjugate transpose."""
    return matrices + adjoint(matrices)


def whitener(spectrum: np.ndarray) -> np.ndarray:
    """Return the matrices that turn coefficients with that spectrum into white noise."""
    return np.linalg.inv(np.linalg.cholesky(spectrum))


def cost_of(model: Model, cells: Cells) -> float:
    """Return the negative log-likelihood. It is infinite if the model is no spectrum."""
    try:
        whitening = whitener(model.spectrum(cells.frequencies))
    except np.linalg.LinAlgError:
        return np.inf
    traces = np.einsum("cij,cij->c", whitening @ cells.matrices, whitening.conj()).real
    determinants = -2 * np.log(np.einsum("cii->ci", whitening).real).sum(axis=1)
    return float(cells.counts @ (traces + determinants))


def made_valid(model: Model, frequencies: Floats) -> Model:
    """Return the model with its background raised until it is positive at those frequencies."""
    for _ in range(MOST_STEPS):
        levels, vectors = np.linalg.eigh(model.spectrum(frequencies))
        margins = levels[:, 0] - 1e-13 * levels[:, -1].max()
        if margins[worst := margins.argmin()] > 0:
            return model
        direction, background = vectors[worst, :, 0], model.background.copy()
        background[0] -= margins[worst] * np.outer(direction, direction.conj())
        model = model._replace(background=background)
    raise np.linalg.LinAlgError("the model is no spectrum")


def linearised(model: Model, cells: Cells) -> tuple[Floats, Floats]:
    """Return the Jacobian and the misfit, scaled so that its square is Fisher's information.

    The rows are the real parts of the parameters, then their imaginary parts.
    """
    whitening = whitener(model.spectrum(cells.frequencies))
    root = np.sqrt(cells.counts)[:, np.newaxis, np.newaxis]
    misfit = root * (whitening @ cells.matrices @ adjoint(whitening) - np.eye(whitening.shape[1]))
    slopes = root * model.slopes(cells.frequencies, whitening)
    # A Hermitian matrix has the same norm as the sum of its real and its imaginary part. These
    # are those sums for T + T^H, as T moves along a slope and along i times that.
    plus, minus = slopes.real + slopes.imag, slopes.real - slopes.imag
    jacobian = np.concatenate((plus + minus.swapaxes(-1, -2), minus - plus.swapaxes(-1, -2)))
    return jacobian.reshape(len(jacobian), -1), (misfit.real + misfit.imag).ravel()


def fitted(model: Model, cells: Cells, settled: float = SETTLED) -> Fit:
    """Maximise the likelihood, by Fisher scoring with Marquardt's damping, until `settled`."""
    model = made_valid(model, cells.frequencies)
    cost, damping, gain = cost_of(model, cells), 1e-2, np.inf
    for steps in range(MOST_STEPS + 1):
        jacobian, misfit = linearised(model, cells)
        information = jacobian @ jacobian.T
        scale = np.sqrt(information.diagonal())
        scale[scale < 1e-12 * scale.max()] = np.inf  # what the spectrum does not depend on
        information /= np.outer(scale, scale)
        if gain < settled or steps == MOST_STEPS:
            break
        score, gain = jacobian @ misfit / scale, 0.0
        while not gain and damping < 1e3:
            step = np.linalg.solve(information + damping * np.eye(len(score)), score) / scale
            trial = model.moved(step[: len(step) // 2] + 1j * step[len(step) // 2 :])
            if (trial_cost := cost_of(trial, cells)) < cost:
                model, cost, gain = trial, trial_cost, cost - trial_cost
            damping = max(damping / 10, 1e-9) if gain else damping * 10

    values, vectors = np.linalg.eigh(information)
    is_free = values > 1e-10  # a shape and its participation share their scale
    variances = (vectors[:, is_free] ** 2 @ (1 / values[is_free])) / scale**2
    errors = np.sqrt(variances.reshape(2, -1)[:, : len(model.poles)])
    return Fit(model, cost, float(misfit @ misfit) / max(len(misfit) - is_free.sum(), 1), errors)
