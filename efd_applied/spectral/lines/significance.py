"""Tell which sinusoids of a fit are lines, and which of those are steady.

Sinusoids also fit a chirp, a resonance or a line that changes, but only by crowding together, and
what they leave is nearly as strong as they are.
"""

from __future__ import annotations

import numpy as np

from efd_applied.spectral.detection import RAYLEIGH_BINS

from .noise import FITTED_CELLS, around, by_chance, near_level
from .sinusoids import Fit

RESIDUAL_ALARM = 3e-5  # the chance that a sinusoid stands out from the noise near it
CROWDED = 1.85  # bins: lines so close beat less than twice, so nothing shows that they repeat
CHAIN = 3  # bins, from one sinusoid of a cluster to the next
CONTINUUM = 0.05  # of a cluster's power, in sinusoids that crowd stronger ones
ALIKE = 4  # times: two sidebands of one modulation differ less in power
OWN_CELLS = 4  # on each side of a line, which hold its own changes
CHANGED = 0.01  # of a line's power: a change of a tenth in its amplitude, or of 0.1 radians
CHANGE_ALARM = 3  # times the noise further out, which noise in those cells seldom reaches


def are_lines(fit: Fit) -> np.ndarray:
    """Give the weakest sinusoids back to the noise, until all that remain stand out from it."""
    is_line = ~(are_sidebands(fit) | are_continuum(fit))
    while True:
        noise, cells, centre = near_level(fit, is_line)
        red = np.maximum(centre / fit.frequencies, 1)  # towards zero, the noise may rise as 1 / f
        margins = fit.power / (noise * red * by_chance(cells, RESIDUAL_ALARM))
        if not (fails := is_line & (margins < 1)).any():
            return is_line
        is_line &= margins > np.median(margins[fails])


def are_sidebands(fit: Fit) -> np.ndarray:
    """Say which sinusoids are only a line's changes, such as a step in its amplitude.

    A line changes if it is crowded by a like sinusoid on each side. The spectrum of a change falls
    with the square of the distance, at the slowest.
    """
    frequencies, power = fit.frequencies, fit.power
    found, steps = np.zeros(len(power), bool), np.diff(frequencies)
    for k in 1 + np.flatnonzero(np.maximum(steps[:-1], steps[1:]) < CROWDED):
        weaker, stronger = np.sort(power[[k - 1, k + 1]])
        if stronger < min(ALIKE * weaker, power[k]):
            skirt = power * (frequencies - frequencies[k]) ** 2 < ALIKE * stronger * CROWDED**2
            found |= skirt & (power < power[k])
    return found


def are_continuum(fit: Fit) -> np.ndarray:
    """Say which sinusoids, but for the strongest, belong to a crowded cluster of three or more."""
    steps, power = np.diff(fit.frequencies), fit.power
    crowding = np.r_[0, np.minimum(power[:-1], power[1:]) * (steps < RAYLEIGH_BINS)][: len(power)]
    found = np.zeros(len(power), bool)
    for cluster in np.split(np.arange(len(power)), 1 + np.flatnonzero(steps > CHAIN)):
        if len(cluster) > 2 and crowding[cluster].sum() > CONTINUUM * power[cluster].sum():
            found[cluster] = power[cluster] < power[cluster].max()
    return found


def are_steady(fit: Fit) -> np.ndarray:
    """Say which sinusoids leave no more beside them than noise, or a small share of their power."""
    inner = np.arange(-OWN_CELLS, OWN_CELLS + 0.5, 0.5)
    outer = np.outer([-1, 1], np.arange(OWN_CELLS + 1, 5 * OWN_CELLS, 0.5)).ravel()
    own, further = (around(fit, fit.frequencies, cells)[1] for cells in (inner, outer))
    noise = np.nansum(further, axis=1) / np.maximum(np.isfinite(further).sum(axis=1), 1)
    energy = np.nansum(own, axis=1) / 2
    expected = noise * (2 * OWN_CELLS - FITTED_CELLS)
    return (energy < CHANGE_ALARM * expected) | (energy - expected < CHANGED * fit.power)
