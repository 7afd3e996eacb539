"""Time one edge of each pulse between the samples: of square pulses, spikes or a sine."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from efd_paper.arrays import Floats

LOW = 0.35  # of the swing: an edge starts below this
MIDDLE = 0.5  # of the swing: an edge is timed where it crosses this
HIGH = 0.6  # of the swing: an edge ends above this
FIRST_BLOCKS = 8  # in which the two levels are measured, before the pulses are counted
MOST_BLOCKS = 64  # in which they are measured after that
PULSES_A_BLOCK = 16  # so that each block shows both levels
FAINT = 0.05  # of the tallest swing: a block with less holds only noise
SPIKY = 0.25  # of the swing: if half the samples lie within less, they are the level of rest
FEWEST_SWINGS = 16  # a speed may well rise and fall a few times


def edge_times(channel: Floats) -> Floats:
    """Return the times of the leading edges, in samples.

    The levels are measured along the record, since a magnetic pickup's swing grows with the speed.
    """
    bottom, top = _levels(channel, FIRST_BLOCKS)
    if np.median(channel - (bottom + top) / 2) > 0:  # the pulses point down
        channel = -channel
    count = len(_crossings(_scaled(channel, FIRST_BLOCKS)))
    return _crossings(_scaled(channel, min(count // PULSES_A_BLOCK + 1, MOST_BLOCKS)))


def _levels(channel: Floats, count: int, *, from_rest: bool = False) -> tuple[Floats, Floats]:
    """Return the low and the high level at each sample, from `count` blocks."""
    blocks = np.array_split(channel, min(count, len(channel)))
    low, quarter, median, three_quarters, high = np.transpose(
        [np.quantile(block, [0, 0.25, 0.5, 0.75, 1]) for block in blocks]
    )
    # A median of three blocks passes a trend, but not a lone glitch.
    low, high = (ndimage.median_filter(level, 3, mode="nearest") for level in (low, high))
    noise = np.median(np.abs(np.diff(channel, 2)))  # 1.65 standard deviations, if it is white
    is_still = high - low < min(max(FAINT * np.max(high - low), 8 * noise), np.max(high - low) / 2)
    if from_rest and np.median((three_quarters - quarter - SPIKY * (high - low))[~is_still]) < 0:
        low = median
    middles = (np.arange(len(blocks)) + 0.5) * len(channel) / len(blocks)
    low, high = (
        np.interp(np.arange(len(channel)), middles[~is_still], level[~is_still])
        for level in (low, high)
    )
    return low, high


def _scaled(channel: Floats, count: int) -> Floats:
    low, high = _levels(channel, count, from_rest=True)
    return (channel - low) / np.maximum(high - low, np.finfo(float).tiny ** 0.5)


def _crossings(scaled: Floats) -> Floats:
    """A Schmitt trigger. Where noise crosses the middle several times, those times are averaged."""
    outside = np.flatnonzero((scaled < LOW) | (scaled > HIGH))
    rises = np.flatnonzero(np.diff((scaled[outside] > HIGH).astype(np.int8)) > 0)
    before, after = scaled[:-1] - MIDDLE, scaled[1:] - MIDDLE
    swing = np.abs(before) + np.abs(after) + np.finfo(float).tiny
    share_below = -(np.minimum(before, 0) + np.minimum(after, 0)) / swing  # of each step's time
    time_below = np.r_[0, np.cumsum(share_below)]
    start, stop = outside[rises], outside[rises + 1]
    return start + time_below[stop] - time_below[start]


def looks_like_pulses(speed: Floats) -> bool:
    """Say whether a supposed speed, in turns a sample, swings more than a shaft's could."""
    depth = np.ptp(speed) / (np.abs(speed).max() or 1)
    if not depth > 0.2 or np.abs(np.diff(speed)).sum() < FEWEST_SWINGS / 2 * np.ptp(speed):
        return False
    intervals = np.diff(edge_times(speed))
    if len(intervals) < FEWEST_SWINGS or np.median(np.abs(np.diff(np.log(intervals)))) > 0.25:
        return False  # few, or as irregular as noise
    turns_a_swing = speed.sum() / len(intervals)
    has_two_levels = np.mean(np.abs((speed - speed.min()) / np.ptp(speed) - 0.5) > 0.25) > 0.8
    return bool(turns_a_swing < (0.25 if depth < 0.6 else 100 if has_two_levels else 4))
