"""Simulated structures with known modes, for the tests and the benchmark of `modal_analysis`."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import fft, linalg
from scipy.optimize import linear_sum_assignment


class Structure(NamedTuple):
    """A record with a sensor to a row, and its modes. `heights` are their peaks over the noise."""

    x: np.ndarray
    frequencies: np.ndarray
    damping: np.ndarray
    shapes: np.ndarray
    heights: np.ndarray


def response(rng, frequencies, damping, shapes, forces, n, order=2):
    """Return the response to white `forces` (modes x inputs), and each mode's tallest peak.

    `order` is 0 for displacement, 1 for velocity and 2 for acceleration. Frequencies are in
    cycles per sample. The record is cut from a longer one, so it is not periodic.
    """
    length = fft.next_fast_len(n + n // 2, real=True)
    f, own, ratio = fft.rfftfreq(length), frequencies[:, None], damping[:, None]
    transfer = (1j * f) ** order / (own**2 - f**2 + 2j * ratio * own * f)
    loads = forces @ fft.rfft(rng.normal(size=(forces.shape[1], length)))
    peaks = (frequencies ** (order - 2) / (2 * damping)) ** 2 * np.sum(forces**2, axis=1)
    return shapes.T @ fft.irfft(transfer * loads, length)[:, :n], peaks * np.max(shapes**2, axis=1)


def chain(rng, sensors=None, n=None):
    """Return a chain of 3 to 8 random masses and springs, shaken at some, and measured at some."""
    size = max(rng.integers(3, 9), sensors or 0)
    masses, springs = rng.uniform(0.7, 1.4, (2, size))
    above = springs[1:]
    stiffness = np.diag(springs + np.r_[above, 0]) - np.diag(above, 1) - np.diag(above, -1)
    squares, shapes = linalg.eigh(stiffness, np.diag(masses))
    frequencies = np.sqrt(squares / squares[-1]) * rng.uniform(0.15, 0.4)
    damping = np.exp(rng.uniform(np.log(0.002), np.log(0.05), size))
    n = n or int(np.exp(rng.uniform(np.log(500), np.log(3000))) / frequencies[0])
    shaken = rng.permutation(size)[: rng.choice([1, 2, size, size])]
    measured = np.sort(rng.permutation(size)[: sensors or rng.integers(1, size + 1)])
    seen = shapes[measured].T
    x, peaks = response(rng, frequencies, damping, seen, shapes[shaken].T, n, rng.choice([1, 2, 2]))
    noise = x.std() * np.exp(rng.uniform(np.log(0.02), np.log(0.5)))
    x += noise * rng.normal(size=x.shape)
    return Structure(x, frequencies, damping, seen, peaks / noise**2)


def close_pair(rng):
    """Return modes 1 % apart with 1 % damping and unlike shapes, and a third, on four sensors."""
    frequencies, damping = rng.uniform(0.07, 0.09) * np.array([1, 1.01, 2.6]), np.full(3, 0.01)
    shapes = linalg.qr(rng.normal(size=(4, 4)))[0][:3] + rng.normal(0, 0.1, (3, 4))
    x, peaks = response(rng, frequencies, damping, shapes, np.eye(3), 45_000)
    noise = 0.1 * x.std()
    x += noise * rng.normal(size=x.shape)
    return Structure(x, frequencies, damping, shapes, peaks / noise**2)


def scored(result, truth):
    """Return a row for each true mode, with the errors of the found one that is paired with it."""
    widths = truth.frequencies * np.maximum(truth.damping, 0.01)
    distances = np.abs(result.frequencies - truth.frequencies[:, None]) / widths[:, None]
    true, found = linear_sum_assignment(np.minimum(distances, 3))
    is_near = distances[true, found] < 1.5
    true, found = true[is_near], found[is_near]
    off = np.abs(result.frequencies[found] - truth.frequencies[true])
    damping_off = np.abs(result.damping_ratios[found] - truth.damping[true])
    ours, theirs = result.shapes[found], truth.shapes[true]
    norms = np.linalg.norm(ours, axis=1) * np.linalg.norm(theirs, axis=1)
    columns = {
        "frequency_error": off / truth.frequencies[true],
        "damping_error": damping_off / truth.damping[true],
        "mac": (np.abs(np.sum(ours * theirs, axis=1)) / norms) ** 2,
        "frequency_is_covered": 1.0 * (off < 2 * result.frequency_uncertainties[found]),
        "damping_is_covered": 1.0 * (damping_off < 2 * result.damping_uncertainties[found]),
    }
    table = pd.DataFrame(columns, true).reindex(range(len(truth.frequencies)))
    return table.assign(
        is_found=table["mac"].notna(),
        is_clear=truth.heights > 10,
        has_false=len(found) < len(result.frequencies),
    )
