"""Find the spikes of a record, such as a logger's glitches, and fill them in from their neighbours.

A spike raises the whole spectrum, and makes every band look impulsive. Candidates come from a
Hampel filter. They are filled by least-squares autoregressive interpolation (Janssen, Veldhuis and
Vries, IEEE Trans. Acoust. Speech Signal Process. 34 (1986) 317-330).
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg, ndimage

from efd_paper.arrays import Bins, Floats
from efd_paper.methods.prediction import MAX_FIT, Predictor

from .rhythm import repeats

WIDEST = 5  # samples: a longer excursion is part of the signal
OUTLIER = 5  # standard deviations from the running median, which noise all but never reaches
FOOT = 0.1  # of a spike's height: what is lower beside it belongs to the signal
HEAVY_TAILS = 0.1  # of the energy of the steps between samples: outliers with less do no harm
MOST_SPIKES = 0.05  # of the samples: a signal with more, such as rainfall, consists of them
ORDER = 32  # of the predictor that fills them in
ROUNDS = 3  # of fitting that predictor to the filled record
ALIKE = 3  # times: heights that differ by less may be those of one train of pulses


def without_spikes(x: Floats) -> tuple[Floats, int]:
    """Return the channels with their spikes filled in, and the number of spikes."""
    cleaned, count = x, 0
    for channel in np.ndindex(x.shape[:-1]):
        if len(spikes := find_spikes(x[channel])):
            cleaned = cleaned if count else x.copy()
            cleaned[channel] = filled(x[channel], spikes)
            count += 1 + int(np.sum(np.diff(spikes) > 1))
    return cleaned, count


def robust_deviation(x: Floats) -> float:
    """Return the standard deviation of zero-mean noise, from the median size of some samples."""
    return 1.4826 * float(np.median(np.abs(x[:: len(x) // MAX_FIT | 1])))


def has_heavy_tails(x: Floats) -> bool:
    """Say whether a few large steps between samples hold much of the energy of all steps."""
    steps = np.diff(x)
    large = steps[np.abs(steps) > (OUTLIER - 1) * robust_deviation(steps)]
    return bool(large @ large > HEAVY_TAILS * (steps @ steps))


def own_height(starts: Bins, heights: Floats, is_spike: np.ndarray) -> float:
    """Return the height up to which excursions are the signal's own pulses, or 0 if none are.

    Those of like height are judged together, the tallest first. They are its own if they repeat, or
    if the spikes among them are only the sharpest few.
    """
    top = heights[is_spike].max(initial=0)
    while top:
        alike = (top / ALIKE < heights) & (heights <= top * ALIKE**0.5)
        if repeats(starts[alike]) or is_spike[alike].mean() < 0.5:
            break
        top = heights[is_spike & (heights <= top / ALIKE)].max(initial=0)
    return float(top)


def find_spikes(x: Floats) -> Bins:
    """Return the samples of the short, lone excursions that exceed their neighbours' range."""
    none = np.empty(0, int)
    if len(x) < 8 * WIDEST or not has_heavy_tails(x):
        return none
    median = ndimage.median_filter(x, 2 * WIDEST + 1, mode="mirror")
    height = np.abs(x - median)
    if not height.any():
        return none
    is_outlier = height > OUTLIER * robust_deviation(height[height > 0])
    is_outlier &= height > FOOT * ndimage.maximum_filter1d(height, WIDEST)
    outliers = np.flatnonzero(is_outlier)
    if not 0 < len(outliers) <= MOST_SPIKES * len(x):
        return none

    firsts = np.flatnonzero(np.diff(outliers, prepend=-2) > 1)
    starts, widths = outliers[firsts], np.diff(firsts, append=len(outliers))
    heights = np.maximum.reduceat(height[outliers], firsts)
    around = _around(starts, starts + widths, len(x))
    neighbours = np.where(is_outlier, median, x)[around]
    is_ringing = np.sum(ALIKE * height[around] > heights[:, np.newaxis], axis=1) > 1
    is_spike = (widths <= WIDEST) & (heights > np.ptp(neighbours, axis=1)) & ~is_ringing
    is_spike &= heights > own_height(starts, heights, is_spike)
    spikes: Bins = outliers[np.repeat(is_spike, widths)]
    return spikes


def _around(starts: Bins, stops: Bins, n: int) -> Bins:
    """Return the samples on both sides of each run; at an end of the record, more on one side."""
    before = starts[:, np.newaxis] - 1 - np.arange(WIDEST)
    after = stops[:, np.newaxis] + np.arange(WIDEST)
    sides = (
        np.where(before < 0, after + WIDEST, before),
        np.where(after < n, after, before - WIDEST),
    )
    return np.hstack(sides).clip(0, n - 1)


def filled(x: Floats, gaps: Bins) -> Floats:
    """Return `x` with those samples replaced by the values that a predictor finds likeliest."""
    known, y = np.setdiff1d(np.r_[gaps - 1, gaps + 1].clip(0, len(x) - 1), gaps), x.copy()
    y[gaps] = np.interp(gaps, known, x[known])
    level = y.mean()
    for _ in range(ROUNDS):
        polynomial = Predictor(y[:MAX_FIT] - level, most=min(ORDER, len(x) // 8)).best
        if polynomial is not None:
            y[gaps] -= _excess(y - level, gaps, polynomial)
    return y


def _excess(x: Floats, gaps: Bins, polynomial: Floats) -> Floats:
    """Return what to take from those samples to minimise the squared errors of prediction."""
    order = len(polynomial) - 1
    kernel = np.convolve(polynomial, polynomial[::-1])
    gradient = sliding_window_view(np.pad(x, order, "reflect"), len(kernel))[gaps] @ kernel
    coupling = np.append(kernel[order:], 0)  # of two gaps, by their distance
    reach = int((gaps.searchsorted(gaps + order, "right") - np.arange(len(gaps))).max())
    banded = np.zeros((reach, len(gaps)))
    for k, row in enumerate(banded):
        distances = gaps[k:] - gaps[: len(gaps) - k]
        row[: len(distances)] = coupling.take(distances, mode="clip")
    banded[0] *= 1 + 1e-9  # so that a long run of gaps in a smooth signal stays solvable
    excess: Floats = linalg.solveh_banded(banded, gradient, lower=True)
    return excess
