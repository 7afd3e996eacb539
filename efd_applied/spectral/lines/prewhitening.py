"""Fit the peaks of a periodogram, subtract them, and go on with what they hid: prewhitening."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from efd_applied.spectral.detection import MAX_LINES
from efd_paper.arrays import Floats
from efd_paper.methods.prediction import fade_out

from .noise import HALF_CELLS, around, floor, wide_level, wide_margins
from .sinusoids import CLOSEST, Fit
from .window import Window

MOST_ROUNDS = 30  # each takes all the peaks that are no aliases of each other
FEW_STEPS = 2  # of a fit that the next round will go on with
SAMPLES_PER_LINE = 6  # at the least: twice its parameters
RARE_PEAK = 20  # noise is worth a fit in about one spectrum of so many
ABOVE_NEAR = 5  # times the median nearby: the top of a broad peak is seldom so high
ABOVE_LEAKAGE = 3  # times the amplitude that taller peaks may have put there
BURST = 5  # times the residual's usual RMS, in a stretch that an event has disturbed
BURST_LENGTH = 0.01  # of the samples, over which that RMS is taken
RAMP = 0.1  # of the record: a taper at each end
GLANCES = 1000  # frequencies at which the level of the noise is looked at
QUIETER = 2  # times: weights must lower the noise by so much to be worth the samples they cost

Spans = Floats  # rows of (low, high) frequencies


def prewhitened(fit: Fit, spans: Spans) -> Fit:
    """Add the sinusoids in those spans that noise may not explain."""
    fit = grown(fit, spans)
    for weighting in taper, gaps_at_bursts:
        if (weights := weighting(fit)) is not None:
            other = replace(fit, window=replace(fit.window, weights=fit.window.weights * weights))
            fit = grown(other.refined(FEW_STEPS), spans) if is_quieter(other, fit) else fit
    return fit


def pruned(fit: Fit) -> Fit:
    """Keep the sinusoids that rise higher than noise does anywhere in the spectrum."""
    while (margins := wide_margins(fit)).min(initial=1) < 1:
        fit = fit.where(margins >= 1).refined(FEW_STEPS)
    return fit.refined()


def grown(fit: Fit, spans: Spans) -> Fit:
    """Add the peaks of the residual, round by round. No place is tried twice."""
    tried, most = np.empty(0), min(MAX_LINES, int(fit.window.size / SAMPLES_PER_LINE))
    for _ in range(MOST_ROUNDS):
        new = new_peaks(fit, spans, tried)[: max(most - len(fit.frequencies), 0)]
        if not len(new):
            break
        is_full = len(fit.frequencies) + len(new) == most
        fit, tried = fit.plus(new).refined(FEW_STEPS), np.r_[tried, new]
        if is_full:
            break
    return fit


def maxima(
    window: Window, power: Floats, spans: Spans, least: float = 0.0
) -> tuple[Floats, Floats]:
    """Return the frequencies and the heights of a periodogram's maxima, from parabolas."""
    tops = 1 + np.flatnonzero(power[1:-1] > least)
    tops = tops[(power[tops] > power[tops - 1]) & (power[tops] >= power[tops + 1])]
    edges = np.clip(spans, 1, window.top - CLOSEST).ravel() * window.per_bin
    tops = tops[edges.searchsorted(tops) % 2 == 1]
    before, top, after = np.sqrt(power[tops + np.array([[-1], [0], [1]])])
    shift = (after - before) / (2 * (2 * top - before - after) + 1e-300)
    return (tops + shift) / window.per_bin, (top + (after - before) * shift / 4) ** 2


def distances(places: Floats, others: Floats) -> Floats:
    """Return the distance from each place to the nearest of the others."""
    fence = np.r_[-np.inf, np.sort(others), np.inf]
    above = fence.searchsorted(places)
    return np.minimum(fence[above] - places, places - fence[above - 1])


def new_peaks(fit: Fit, spans: Spans, tried: Floats) -> Floats:
    """Return the frequencies that are worth a fit, the tallest first.

    The test is mild, since lines that are not yet subtracted raise each other's noise. At first
    the tallest peak is taken anyway: among few samples, a line is its own noise.
    """
    window = fit.window
    places, heights = maxima(window, fit.periodogram, spans, ABOVE_NEAR * levels(fit).min())
    is_first = (heights == heights.max(initial=0)) & (len(tried) + len(fit.frequencies) == 0)
    is_tall = heights > math.log(RARE_PEAK * window.top) * wide_level(fit, places)
    chosen = np.flatnonzero((is_tall | is_first) & (heights > floor(fit)))
    chosen = chosen[distances(places[chosen], fit.frequencies) > CLOSEST]
    chosen = chosen[np.argsort(-heights[chosen])[:MAX_LINES]]
    places, heights, is_first = places[chosen], heights[chosen], is_first[chosen]

    direct, by_image = window.leakage(places)
    leakage = np.tril(direct**2 + by_image**2, -1) @ heights  # from the taller ones
    near = np.nanmedian(around(fit, places, HALF_CELLS)[1], axis=1)
    is_new = (heights > ABOVE_LEAKAGE**2 * leakage) & (distances(places, tried) > CLOSEST / 2)
    return places[is_new & (is_first | (heights > ABOVE_NEAR * near))]


def taper(fit: Fit) -> Floats | None:
    """Return weights that fade out at both ends, unless the residual has nothing to leak."""
    if fit.variance < QUIETER * np.median(levels(fit)):
        return None
    inwards = (0.5 - np.abs(fit.window.times)) / RAMP
    return np.interp(inwards, np.linspace(0, 1, GLANCES), fade_out(GLANCES)[::-1])


def gaps_at_bursts(fit: Fit) -> Floats | None:
    """Return weights that are 0 where an event, such as a sag of the mains, disturbs the record."""
    measured = np.flatnonzero(fit.window.weights)
    length = int(BURST_LENGTH * len(measured)) | 1
    energy = ndimage.uniform_filter1d(fit.residual[measured] ** 2, length)
    is_burst = energy > BURST**2 * np.median(energy[:: length // 2 + 1]) + floor(fit)
    if length < 3 or not is_burst.any():
        return None
    weights = np.ones(len(fit.x))
    weights[measured[is_burst]] = 0
    return weights


def levels(fit: Fit) -> Floats:
    """Return the level of the noise across the spectrum."""
    return wide_level(fit, np.linspace(1, fit.window.top, GLANCES))


def is_quieter(other: Fit, fit: Fit) -> bool:
    """Say whether other weights lower the noise over a quarter of the spectrum or more."""
    return bool(np.quantile(levels(fit) / (levels(other) + floor(fit) / 100), 0.75) > QUIETER)
