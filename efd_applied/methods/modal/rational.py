"""Fit resonances to the Fourier coefficients of one band, phases and all, by least squares.

A structure that rings freely, or that measured forces drive, is not random. Its coefficients are

    Y(f) = sum of drive(f) x (sum of residue / (1 - z(pole) / z(f)) + polynomial),

where a drive is a measured input, or is 1 for the state in which a stretch of the record starts.
That is the local rational model of Pintelon and Schoukens (System Identification, Wiley, 2012). The
residues are eliminated by variable projection (Golub and Pereyra). Frequencies are in bins.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats

from .whittle import adjoint

TERMS = 3  # of the polynomial for what leaks in from further off
MOST_STEPS = 30  # of Gauss and Newton; a mode that is there needs about five
DISTINCT = 0.1  # of the power of the strongest combination of the drives
CORE = 3  # half-widths on each side of a pole, which hold 80 % of its energy


class Coefficients(NamedTuple):
    """Those of the sensors and of what drives them, in order of frequency."""

    frequencies: Floats
    sensors: np.ndarray  # shape (frequencies, sensors)
    drives: np.ndarray  # shape (frequencies, drives)
    delays: np.ndarray  # of one sample, at each frequency
    n: int  # samples of the whole record, whose bins the frequencies count

    def part(self, band: slice) -> Coefficients:
        """Return those of a band."""
        frequencies, sensors, drives, delays = (values[band] for values in self[:-1])
        return Coefficients(frequencies, sensors, drives, delays, self.n)

    def response(self, pole: complex) -> np.ndarray:
        """Return the transform of a decay at that pole."""
        return 1 / (1 - np.exp(2 * np.pi / self.n * pole + 1e-12) * self.delays)

    def term(self, pole: complex, residues: np.ndarray) -> np.ndarray:
        """Return a resonance's share of the coefficients, with that of its mirror image."""
        own, mirrored = (
            self.response(p)[:, np.newaxis] * self.drives for p in (pole, np.conj(pole))
        )
        return own @ residues + mirrored @ residues.conj()


class Resonance(NamedTuple):
    """A fitted pole, and how well it is known. Energies are those along its own shape."""

    pole: complex
    residues: np.ndarray  # shape (drives, sensors)
    shape: np.ndarray
    error: float  # of its half-width, and of its frequency
    energy: float  # summed over all the sensors
    evidence: float  # the energy that nothing else in the band explains, over the noise in a bin
    misfit: float  # what is left in its core, beyond the noise, as a share of its own energy there
    left: float  # the same with the noise


def fit_band(band: Coefficients, poles: np.ndarray) -> list[Resonance]:
    """Return the resonances near those poles. Each sensor is weighted by its noise."""
    mixing = _distinct_drives(band, poles)
    band, weights = band._replace(drives=band.drives @ mixing), np.ones(band.sensors.shape[1])
    for _ in range(2):
        residual = _project(band, poles, weights).residual / weights
        level = np.median(np.abs(residual) ** 2, axis=0)
        weights = 1 / np.sqrt(level + 1e-6 * level.max() + 1e-100)
        poles, fit = _minimised(band, poles, weights)
    variances = np.diag(np.linalg.pinv(adjoint(fit.slopes) @ fit.slopes, hermitian=True)).real
    found = (_judged(band, poles, k, fit, weights, variances[k]) for k in range(len(poles)))
    return [one._replace(residues=mixing @ one.residues) for one in found]


def _distinct_drives(band: Coefficients, poles: np.ndarray) -> np.ndarray:
    """Return the combinations of the drives that differ near the poles, as columns.

    Sensors on one base move nearly alike. A fit would misuse their small differences.
    """
    is_near = np.abs(band.frequencies - poles.imag[0]) < np.ptp(band.frequencies) / 4
    drives = band.drives[is_near] if is_near.sum() > 4 * band.drives.shape[1] else band.drives
    scale = np.linalg.norm(drives, axis=0) + 1e-100
    levels, vectors = np.linalg.eigh(adjoint(drives / scale) @ (drives / scale))
    return vectors[:, levels > DISTINCT * levels[-1]] / scale[:, np.newaxis]


class _Projection(NamedTuple):
    """The best residues at some poles, on the weighted sensors."""

    residues: np.ndarray  # shape (poles, drives, sensors)
    residual: np.ndarray
    slopes: np.ndarray  # of the flattened residual, a column for each pole
    covariance: np.ndarray  # of the residues and the polynomials, in noise of variance 1
    cost: float


def _project(band: Coefficients, poles: np.ndarray, weights: Floats) -> _Projection:
    count, drives = band.drives.shape
    responses = np.array([band.response(pole) for pole in poles]).T
    place = 2 * (band.frequencies - band.frequencies[0]) / np.ptp(band.frequencies) - 1
    shapes = np.hstack((responses, np.vander(place, TERMS)))
    design = (shapes[:, :, np.newaxis] * band.drives[:, np.newaxis]).reshape(count, -1)
    turned = adjoint(design)
    gram = turned @ design
    scale = np.sqrt(gram.diagonal().real) + 1e-100
    scales = np.outer(scale, scale)
    covariance = np.linalg.inv(gram / scales + 1e-12 * np.eye(len(gram))) / scales
    measured = band.sensors * weights
    amplitudes = covariance @ (turned @ measured)
    residual = measured - design @ amplitudes
    residues = amplitudes.reshape(-1, drives, len(weights))[: len(poles)]

    # Kaufman's Jacobian: each term's derivative, less what the other terms could take up.
    derivatives = 2 * np.pi / band.n * responses * (responses - 1)
    slopes = derivatives.T[..., np.newaxis] * (band.drives @ residues)
    slopes = (slopes - design @ (covariance @ (turned @ slopes))).reshape(len(poles), -1).T
    cost = float(np.vdot(residual, residual).real)
    return _Projection(residues, residual, slopes, covariance, cost)


def _minimised(
    band: Coefficients, poles: np.ndarray, weights: Floats
) -> tuple[np.ndarray, _Projection]:
    """Return the least-squares poles, by steps of Gauss and Newton with Marquardt's damping."""
    fit, damping, width = _project(band, poles, weights), 1e-3, np.ptp(band.frequencies)
    for _ in range(MOST_STEPS):
        normal = adjoint(fit.slopes) @ fit.slopes
        normal += np.diag(damping * normal.diagonal() + 1e-100)
        moved = poles + np.linalg.solve(normal, adjoint(fit.slopes) @ fit.residual.ravel())
        moved = np.clip(moved.real, -width, 1) + 1j * moved.imag  # a tone may seem to grow a little
        trial = _project(band, moved, weights)
        gain = (fit.cost - trial.cost) / fit.cost * fit.residual.size if fit.cost else 0.0
        if gain > 0:
            poles, fit = moved, trial
        damping *= 0.1 if gain > 0 else 10
        if abs(gain) < 0.01:
            break
    return poles, fit


def _judged(
    band: Coefficients,
    poles: np.ndarray,
    k: int,
    fit: _Projection,
    weights: Floats,
    variance: float,
) -> Resonance:
    """Measure one pole against what the fit leaves in the direction of its shape."""
    pole, residues, drives = poles[k], fit.residues[k], band.drives.shape[1]
    own = band.response(pole)[:, np.newaxis] * (band.drives @ residues)
    direction = np.linalg.eigh(adjoint(own) @ own)[1][:, -1]
    residual, power = fit.residual @ direction, np.abs(own @ direction) ** 2
    left = np.abs(residual) ** 2 / max(1 - len(fit.covariance) / len(residual), 0.1)
    distances = np.abs(band.frequencies - pole.imag)
    is_core = distances <= max(-CORE * pole.real, np.sort(distances)[2 * CORE])
    is_flank = (
        np.all(np.abs(band.frequencies[:, np.newaxis] - poles.imag) > -CORE * poles.real, axis=1)
        & ~is_core
    )
    flanks = left[is_flank] if is_flank.mean() > 0.25 else left
    noise = (flanks.mean() + 1e-100) * bins_alike(residual)

    # A real decay is no exact exponential, and forces may go on. That misfit gathers at the peak,
    # and unlike noise it does not average out.
    excess = max(left[is_core].sum() - 2 * flanks.mean() * is_core.sum(), 0)
    rows, along = slice(k * drives, (k + 1) * drives), residues @ direction
    unique = np.vdot(along, np.linalg.lstsq(fit.covariance[rows, rows], along)[0]).real
    core = power[is_core].sum() + 1e-100
    return Resonance(
        pole=pole,
        residues=residues / weights,
        shape=direction.conj() / weights,
        error=np.sqrt(abs(variance) * (noise + excess) / 2),
        energy=np.sum(np.abs(own / weights) ** 2),
        evidence=unique / noise,
        misfit=excess / core,
        left=left[is_core].sum() / core,
    )


def bins_alike(residual: np.ndarray) -> float:
    """Return how many bins count as one: more than 1 if the residual lies in a part of the time."""
    power = np.abs(fft.ifft(residual)) ** 2 + 1e-100
    return max(float(np.mean(power**2) / np.mean(power) ** 2 / 2), 1)
