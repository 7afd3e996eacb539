"""Count a tachometer's pulses, allowing for missed and doubled ones, and fit a smooth speed."""

from __future__ import annotations

import math

import numpy as np
import scipy  # loads scipy.interpolate on first use
from scipy import ndimage

from efd_paper.arrays import Floats

from .edges import edge_times

NEIGHBOURS = 9  # intervals, whose median is the one expected in their middle
EARLY = 0.7  # of that interval: a pulse that comes sooner may be an extra one
ALIKE = 0.3  # by which an interval may differ from the expected one, and be ordinary
MOST_ODD = 0.2  # of the intervals; more is no train of pulses
STOPPED = 4  # times the expected interval: so long a wait is a standstill, unless pulses are lost
SLOWING = 1.5  # at an even deceleration, the last interval is 1.9 times the fourth before it
FEWEST_PULSES = 6  # for a cubic, with something to spare
KNOT_TURNS = 2  # between knots at least, so that unevenly spaced teeth are no change of speed
KNOT_PULSES = 4  # between knots at least, however few a turn has


def speed_of(channel: Floats, pulses_per_turn: float, fs: float) -> tuple[Floats, list[str]]:
    """Return the speed at each sample in turns a sample, and what had to be mended or assumed."""
    found = edge_times(channel)
    if len(found) < FEWEST_PULSES:
        raise ValueError(
            f"the tachometer's channel has {len(found)} pulses, but at least {FEWEST_PULSES} are "
            "needed; if it holds a speed, leave out pulses_per_turn"
        )
    edges = _without_extras(found)
    intervals = np.diff(edges)
    ratio = intervals / _expected(intervals)
    is_ordinary = np.abs(ratio - 1) < ALIKE
    if np.count_nonzero(~is_ordinary) + len(found) - len(edges) > MOST_ODD * len(found) + 2:
        raise ValueError(
            "the tachometer's channel is no regular train of pulses, or they are lost in its "
            "noise; check the channel, or if it holds a speed, leave out pulses_per_turn"
        )
    is_stop = (ratio > STOPPED) & _slows_towards(intervals)
    near_stop = ndimage.maximum_filter1d(is_stop, NEIGHBOURS)  # where no interval is expected
    pulses = np.where(near_stop, 1, np.maximum(np.rint(ratio), 1))
    stops = np.flatnonzero(is_stop) + 1

    speed = np.full(len(channel), np.nan)
    numbers = np.r_[0, np.cumsum(pulses)]
    for times, count in zip(np.split(edges, stops), np.split(numbers, stops), strict=True):
        if len(times) >= FEWEST_PULSES:
            _fit_run(speed, times, count, pulses_per_turn)
    mended = {
        "missed pulses were counted in": np.repeat(edges[:-1], pulses.astype(int) - 1),
        "extra pulses were left out": np.setdiff1d(found, edges),
        "samples far from any pulse were taken as a standstill": np.flatnonzero(np.isnan(speed)),
    }
    return np.fmax(speed, 0) / pulses_per_turn, [
        f"in the tachometer's channel, {len(times):,} {what}, the first at time {times[0] / fs:.4g}"
        for what, times in mended.items()
        if len(times)
    ]


def _expected(intervals: Floats) -> Floats:
    """Return the running median, which keeps a steady rise or fall as it is, right to the ends."""
    expected: Floats = ndimage.median_filter(intervals, NEIGHBOURS, mode="nearest")
    for end, inner in (0, intervals[1:5]), (-1, intervals[-5:-1]):
        if np.ptp(np.sort(inner)[1:]) < ALIKE / 2 * np.median(inner):  # so it can judge the end too
            expected[end] = np.median(inner)
    return expected


def _without_extras(edges: Floats) -> Floats:
    """Of two edges that come too close, leave out the one whose loss restores the rhythm best."""
    while len(edges) > FEWEST_PULSES:
        intervals = np.diff(edges)
        expected = _expected(intervals)
        usual = np.maximum(expected[:-1], expected[1:])
        first, second = intervals[:-1] / usual, intervals[1:] / usual
        misfit = np.abs(first + second - 1)  # without the edge between them
        is_extra = (np.minimum(first, second) < EARLY) & (first + second < 1 + ALIKE)
        misfit[~is_extra] = np.inf
        around = np.pad(misfit, 1, constant_values=np.inf)
        is_extra &= (misfit < around[:-2]) & (misfit <= around[2:])
        if not is_extra.any():
            break
        edges = np.delete(edges, np.flatnonzero(is_extra) + 1)
    return edges


def _slows_towards(intervals: Floats) -> np.ndarray:
    """Say of each interval whether those before or after it grow towards it.

    A shaft slows down before it stops, so a long wait at full pace means that pulses were lost.
    """
    near = np.pad(intervals, 5, "edge")
    return (near[4:-6] > SLOWING * near[:-10]) | (near[6:-4] > SLOWING * near[10:])


def _fit_run(speed: Floats, times: Floats, count: Floats, pulses_per_turn: float) -> None:
    """Enter the slope of the count against time, up to two intervals beyond its ends.

    The count is a cubic spline, with the spacing of knots that minimises the BIC.
    """
    fits, spacing = [], max(KNOT_TURNS * pulses_per_turn, KNOT_PULSES)
    pieces = max(int(len(times) / spacing), 1)
    rate = np.gradient(count, times)
    while pieces:
        knots = times[np.linspace(0, len(times) - 1, pieces + 1).astype(int)]
        spline = scipy.interpolate.make_lsq_spline(times, count, np.pad(knots, 3, "edge"))
        error = np.mean(((spline(times) - count) / rate) ** 2) + 1e-12  # of the times
        fits.append((len(times) * math.log(error) + pieces * math.log(len(times)), pieces, spline))
        pieces = pieces * 2 // 3
    best = min(fits, key=lambda fit: fit[:2])[2]
    start = max(math.ceil(times[0] - 2 / rate[0]), 0)
    stop = min(math.ceil(times[-1] + 2 / rate[-1]), len(speed))
    speed[start:stop] = best(np.arange(start, stop), nu=1)
