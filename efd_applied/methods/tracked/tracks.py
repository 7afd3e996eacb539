"""Peel single tracks off a signal, the strongest first, and keep those that stand out."""

from __future__ import annotations

import math

import numpy as np

from efd_paper.arrays import Floats

from .fit import LENIENT, TREND_CYCLES, Fit, is_significant
from .frames import Ridge
from .noise import filtered, noise_floor
from .ridges import strongest_ridges
from .source import NEGLIGIBLE, TINY, Source

GENTLE, FULL = 3, 1e-8  # of the rest's variance: the search flattens the noise that is above it
COLOURED = 10  # a floor that varies by less is white
MOST_DOUBTFUL = 3  # rejected tracks that the search looks past
APART = 2  # standard deviations of a window's spectrum: nearer, two tracks look like one
MOSTLY = 0.7  # of a track's energy: with more beside a stronger mode, it is that one's leftover


class Tracks:
    """The search for single tracks in what a fit leaves."""

    def __init__(self, fit: Fit) -> None:
        self.fit, self.floor, self.depth = fit, noise_floor(fit.rest), float(GENTLE)

    def peel(self, most: int) -> None:
        """Add tracks until the last is noise, or is not among the `most` strongest modes.

        A few doubtful ones stay for now: their neighbours, not yet found, count as noise.
        """
        fit, doubtful = self.fit, 0
        for _ in range(most + MOST_DOUBTFUL + 1):
            if fit.is_exhausted:
                return
            track = self.add_strongest()
            if not stands_out(track, fit):
                doubtful += 1
                can_deepen = self.depth == GENTLE and self.floor.max() > COLOURED * self.floor.min()
                self.depth = FULL
                may_stay = is_significant(track, LENIENT) and not is_leftover(track, fit)
                if doubtful > MOST_DOUBTFUL or not may_stay:
                    fit.drop(track)
                    if can_deepen:
                        continue
                    return
            fit.settle(2)
            if any(source is track for source, _ in fit.orders[most:]):
                return

    def add_strongest(self) -> Source:
        """Add the strongest ridge of the whitened rest to the fit, whatever it is."""
        return self._best_of(strongest_ridges(self._whitened(self.fit.rest)))

    def _whitened(self, x: Floats, variance: float | None = None) -> Floats:
        frequency = np.arange(len(x)) / (2 * len(x))
        inside = (frequency >= self.fit.limits[0]) & (frequency <= self.fit.limits[1])
        return filtered(x, inside / np.sqrt(self.floor + self.depth * (variance or x.var()) + TINY))

    def _best_of(self, ridges: list[Ridge]) -> Source:
        """Lock onto each ridge in turn, and keep the best fit."""
        fit, n = self.fit, len(self.fit.rest)
        others, without, found = list(fit.sources), fit.rest, []
        for ridge in ridges:
            fit.rest = without.copy()
            found.append((fit.lock(ridge, [1]), fit.rest))
        least = 3 * NEGLIGIBLE * self._whitened(without).var() + TINY

        def cost(track: Source, rest: Floats) -> float:
            left = self._whitened(rest, float(without.var())).var() + least
            return n * math.log(left) + 2 * math.log(n) * track.terms

        best, fit.rest = min(found, key=lambda option: cost(*option))
        fit.sources = [*others, best]
        return best


def stands_out(track: Source, fit: Fit) -> bool:
    """Say whether a single track is more than noise, a trend, or what a stronger mode left over."""
    (order,) = track.orders
    cycles = np.average(track.frequency(order), weights=order.power) * track.knots.n
    return bool(cycles > TREND_CYCLES) and is_significant(track) and not is_leftover(track, fit)


def is_leftover(track: Source, fit: Fit) -> bool:
    """Say whether a track is negligible, or keeps beside a stronger mode; wider, if fainter."""
    (order,) = track.orders
    frequency = track.frequency(order)
    for source, other in fit.orders:
        if other.energy > order.energy:
            ratio = order.energy / other.energy + TINY
            beside = np.interp(track.knots.time, source.knots.time, source.frequency(other))
            near = np.abs(beside - frequency) < APART / (2 * math.pi * source.width) / ratio**0.25
            if ratio < NEGLIGIBLE or np.average(near, weights=order.power) > MOSTLY:
                return True
    return False
