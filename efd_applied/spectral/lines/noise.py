"""The noise around a frequency, from the periodogram of a fit's residual."""

from __future__ import annotations

import math

import numpy as np

from efd_applied.spectral.detection import DYNAMIC_RANGE, FALSE_ALARM, WIDE_CELLS
from efd_paper.arrays import Floats

from .sinusoids import Fit
from .window import SIDE_CELLS

ROUNDING = 1e-13  # of the largest sample, which is 1: no smaller amplitude means anything
FITTED_CELLS = 1.5  # of the noise, which a sinusoid's three parameters take out
HALF_CELLS = np.arange(-2 * SIDE_CELLS, 2 * SIDE_CELLS + 1) / 2  # distances that count as near


def by_chance(cells: Floats | float, chance: float) -> Floats:
    """Return how far noise rises above its mean over so many cells, with that chance (Fisher)."""
    return cells * (np.power(chance, -1 / cells) - 1)


def around(fit: Fit, frequencies: Floats, distances: Floats) -> tuple[Floats, Floats]:
    """Return the frequencies so many cells from each, and the power there; NaN beyond the ends."""
    window = fit.window
    places = frequencies[:, np.newaxis] + window.cell * distances
    power = fit.periodogram.take(np.rint(places * window.per_bin).astype(int), mode="clip")
    return places, np.where((places >= 1) & (places <= window.top), power, np.nan)


def wide_level(fit: Fit, frequencies: Floats) -> Floats:
    """Return the mean power of the noise, from medians over many cells, which no peak raises."""
    return np.interp(frequencies, *fit.medians) / math.log(2) * fit.window.size / fit.freedom


def floor(fit: Fit) -> float:
    """Return the power under which a sinusoid is lost in rounding. No trend counts as a peak."""
    rounding = ROUNDING**2 * fit.window.size
    return float(max(DYNAMIC_RANGE * fit.power.max(initial=0), rounding))


def wide_margins(fit: Fit) -> Floats:
    """Return by what factor each sinusoid exceeds what noise reaches anywhere in the spectrum."""
    window = fit.window
    cells = min(WIDE_CELLS, window.top / window.cell, fit.freedom) / 2  # a median is worth half
    highest = by_chance(cells, FALSE_ALARM / window.top) * wide_level(fit, fit.frequencies)
    return fit.power / np.maximum(highest, floor(fit))


def cell_weights(distances: Floats) -> Floats:
    """Return the weight of a cell. The weights average the noise as well as their sum of cells."""
    return 4 / 3 * np.cos(np.pi / 2 * np.minimum(np.abs(distances) / (SIDE_CELLS + 1), 1)) ** 2


def near_level(fit: Fit, is_line: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """Return the noise near each sinusoid, the cells that it is known from, and its centre.

    The sinusoids that are no lines count as noise.
    """
    places, power = around(fit, fit.frequencies, HALF_CELLS)
    weights = cell_weights(HALF_CELLS) / 2 * np.isfinite(power)
    others = cell_weights(np.subtract.outer(fit.frequencies, fit.frequencies) / fit.window.cell)
    given_back, power = fit.power * ~is_line, weights * np.nan_to_num(power)
    energy = power.sum(axis=1) + others @ given_back + 1e-300
    moment = np.sum(power * places, axis=1) + others @ (given_back * fit.frequencies)
    cells = np.maximum(weights.sum(axis=1) - FITTED_CELLS * others @ is_line, 0.5)
    # With few samples in many cells, each sinusoid takes some noise out everywhere.
    spread = max(1 - fit.window.cell * fit.window.size / (2 * fit.window.top), 0)
    left = 1 - spread * (1 - fit.freedom / fit.window.size)
    return energy / cells / left, np.minimum(cells, fit.freedom / 2), moment / energy
