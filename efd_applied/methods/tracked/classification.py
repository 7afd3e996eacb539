"""What a single track is: a mode, noise, an order of a series, or part of a stronger mode."""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from efd_paper.arrays import Floats

from .fit import TREND_CYCLES, Fit, is_significant
from .frames import SPAN
from .source import KNOTS_A_WIDTH, NEGLIGIBLE, TINY, Source
from .visibility import BESIDE

APART = 2  # standard deviations of a window's spectrum: nearer, two tracks look like one
MOSTLY = 0.7  # of a track's energy: with more beside a stronger mode, it is part of that one
STRAND = 0.02  # of its frequency: a visible ridge may hold several lines that are so close
FAINT_STRAND = 0.02  # of its energy: a fainter one is not worth the noise of a wider band
SAME_ORDER = 0.005  # by which a track's ratio to the fundamental may scatter, to each side
WHOLLY = 0.95  # of its energy, and of the series' time: such a track is that order already
ON_ONE_ORDER = 0.15  # of its energy, at least; and half of that within six times the scatter


def stands_out(track: Source, fit: Fit) -> bool:
    """Say whether a single track is more than noise, a trend, or what a stronger mode left over."""
    (order,) = track.orders
    cycles = np.average(track.frequency(order), weights=order.power) * track.knots.n
    is_real = track.is_visible or is_significant(track)
    return bool(cycles > TREND_CYCLES) and is_real and not is_leftover(track, fit)


def is_leftover(track: Source, fit: Fit) -> bool:
    """Say whether a track is negligible, or keeps beside a stronger mode; wider, if fainter."""
    (order,) = track.orders
    for source, other in fit.orders:
        if other.energy > order.energy:
            ratio = order.energy / other.energy + TINY
            reach = APART / (2 * math.pi * source.width) / ratio**0.25
            if ratio < NEGLIGIBLE or _keeps_beside(
                track, source.knots.time, source.frequency(other), reach
            ):
                return True
    return False


def is_strand(track: Source, host: Source) -> bool:
    """Say whether the eye would see a track as part of a ridge, like two engines in a fly-over."""
    if track.orders[0].energy < FAINT_STRAND * host.orders[0].energy:
        return False
    frequency = track.frequency(track.orders[0])
    reach = np.minimum(STRAND * frequency, BESIDE[-1] / (SPAN * host.width))
    return _keeps_beside(track, host.ridge.time, host.ridge.frequency, reach)


def _keeps_beside(track: Source, time: Floats, frequency: Floats, reach: Floats | float) -> bool:
    (order,) = track.orders
    beside = np.interp(track.knots.time, time, frequency)
    near = np.abs(beside - track.frequency(order)) < reach
    return bool(np.average(near, weights=order.power) > MOSTLY)


def order_of(track: Source, series: Source) -> float | None:
    """Return the order of a moving series by which a track that strays from it should be replaced.

    Among close orders, a path takes whichever is the strongest at the time. Its ratio to the
    fundamental then rests at a few values, while that of an unrelated track slides.
    """
    (order,) = track.orders
    speed = np.interp(track.knots.time, series.knots.time, series.fundamental)
    frequency = ndimage.gaussian_filter1d(track.frequency(order), KNOTS_A_WIDTH, mode="nearest")
    heard = (order.power > NEGLIGIBLE * order.power.max()) & (speed > 0) & (frequency > 0)
    if not heard.any():
        return None
    ratio, power = np.log(frequency[heard] / speed[heard]), order.power[heard]
    rank = ratio.argsort()
    total = np.r_[0, np.cumsum(power[rank])]
    ends = ratio[rank].searchsorted(ratio[rank] + 2 * SAME_ORDER)
    lowest = ratio[rank][(total[ends] - total[:-1]).argmax()]
    on = (lowest <= ratio) & (ratio < lowest + 2 * SAME_ORDER)
    near = np.abs(ratio - lowest - SAME_ORDER) < 6 * SAME_ORDER
    if power[on].sum() > WHOLLY * power.sum() and heard.mean() > WHOLLY * series.sounding.mean():
        return None
    rests = power[on].sum() > max(ON_ONE_ORDER * power.sum(), power[near].sum() / 2)
    has_moved = np.ptp(np.log(speed[heard][on])) > 12 * SAME_ORDER
    return math.exp(np.average(ratio[on], weights=power[on])) if rests and has_moved else None
