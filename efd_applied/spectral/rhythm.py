"""Tell a train of pulses, which repeats, from spikes, which come at random."""

from __future__ import annotations

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use

from efd_paper.arrays import Bins, Floats

BLOCKS = 8  # of a record: what its median block has is typical of it, and no passing event
JITTER = 1.6  # intervals within this factor of each other are the same period, with its jitter
USUAL = 0.4  # of a train's intervals are alike, even if it skips pulses; at random, 0.2 to 0.35
TALL = 0.6  # of the tallest pulses: lower tops are their ripples, or noise


def repeats(times: Bins) -> bool:
    """Say whether events come more regularly than by chance."""
    intervals = np.sort(np.diff(times))
    alike = intervals.searchsorted(JITTER * intervals) - np.arange(len(intervals))
    return bool(alike.max(initial=0) > USUAL * len(intervals) + np.sqrt(len(intervals) / 2))


def block_means(values: Floats) -> Floats:
    """Return the mean of (channels, instants) in each block of the record."""
    edges = np.arange(BLOCKS + 1) * values.shape[-1] // BLOCKS
    means: Floats = np.add.reduceat(values.mean(axis=0), edges[:-1]) / np.diff(edges).clip(1)
    return means


def pulse_times(envelope: Floats) -> Bins:
    """Return the tops that are nearly as tall as a typical block's tallest, one for a pulse."""
    height = np.median([block.max() for block in np.array_split(envelope, BLOCKS)]) * TALL
    times: Bins = scipy.signal.find_peaks(envelope, height)[0]
    for _ in range(2):  # tops much closer than the mean interval are ripples of one pulse
        closest = len(envelope) / (4 * len(times) + 1)
        times = scipy.signal.find_peaks(envelope, height, distance=max(closest, 1))[0]
    return times
