"""Find the lines whose frequency wanders over too many bins for one sinusoid, as the mains do."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .noise import floor
from .sinusoids import Fit

NARROWEST = 8  # cells in a band: the mean of fewer is too uncertain
WIDEST = 0.02  # of its frequency: a wider peak is a resonance or a sweep
ABOVE_FLANKS = 10  # times the power in the band on either side


class Band(NamedTuple):
    """A narrow peak. Its `power` is that of a steady line of the same energy."""

    low: float
    high: float
    centre: float
    spread: float  # the standard deviation of its frequency
    power: float
    noise: float


def narrow_bands(fit: Fit, is_line: np.ndarray) -> list[Band]:
    """Return the narrow peaks in what the lines leave, each in the narrowest band that holds it."""
    window = fit.window
    per_cell = window.cell * window.per_bin
    power = fit.periodogram.copy()
    # The other sinusoids go back without their aliases.
    places = np.rint(fit.frequencies[~is_line] * window.per_bin).astype(int)
    np.add.at(power, places, fit.power[~is_line] * per_cell)
    bands: list[Band] = []
    size = round(NARROWEST * per_cell / 4)  # a quarter of a band
    quarters = power[: len(power) // size * size].reshape(-1, size).sum(axis=1)
    while len(quarters) > 4 / WIDEST:
        sums = np.convolve(quarters, np.ones(4), "valid")
        own, flanks = sums[4:-4], np.maximum(sums[:-8], sums[8:])
        starts = np.flatnonzero(own > ABOVE_FLANKS * flanks + floor(fit) * per_cell)
        for k in sorted(starts[starts + 6 > 4 / WIDEST], key=lambda k: -own[k]):
            inside = np.arange((k + 4) * size, (k + 8) * size)
            frequencies = inside / window.per_bin
            if not any(b.low <= frequencies[-1] and frequencies[0] <= b.high for b in bands):
                centre = np.average(frequencies, weights=power[inside])
                spread = np.average((frequencies - centre) ** 2, weights=power[inside]) ** 0.5
                energy, noise = (own[k] - flanks[k]) / per_cell, flanks[k] / len(inside)
                bands.append(Band(frequencies[0], frequencies[-1], centre, spread, energy, noise))
        quarters, size = quarters[:-1:2] + quarters[1::2], 2 * size
    return bands
