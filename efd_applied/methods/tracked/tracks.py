"""Peel single tracks off a signal, the strongest first, and keep those that stand out."""

from __future__ import annotations

import math

import numpy as np

from efd_paper.arrays import Floats

from .classification import STRAND, is_leftover, is_strand, order_of, stands_out
from .fit import LENIENT, Fit, is_significant
from .frames import Ridge
from .noise import filtered, noise_floor
from .ridges import ridge_in, strongest_ridges
from .source import KNOTS_A_WIDTH, NEGLIGIBLE, TINY, Source
from .visibility import clearest_width, is_rough, smoothed
from .vold_kalman import WIDEST

GENTLE = 3  # of the rest's variance: at first the search flattens the noise above this
FULL = 1e-8  # the same once a track has been rejected: nearly all of the noise
COLOURED = 10  # a floor that varies by less is white
MOST_DOUBTFUL = 3  # rejected tracks that the search looks past


class Tracks:
    """The search for single tracks in what a fit leaves."""

    def __init__(self, fit: Fit, series: Source | None = None) -> None:
        """The floor is that of the whole signal, with any modes that are already fitted."""
        self.fit, self.series, self.depth = fit, series, float(GENTLE)
        self.floor = noise_floor(sum((order.samples for _, order in fit.orders), fit.rest))

    def peel(self, most: int) -> None:
        """Add tracks until the last is noise, or is not among the `most` strongest modes.

        A few doubtful ones stay for now: their neighbours, not yet found, count as noise.
        """
        fit, doubtful = self.fit, 0
        for _ in range(most + MOST_DOUBTFUL + 1):
            if fit.is_exhausted:
                return
            track = self.add_strongest()
            if self._absorbed(track):
                continue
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
        fit, series, before = self.fit, self.series, self.fit.rest
        whitened = self._whitened(before)
        # Beside a series, the pauses of the rest are no pauses of the signal.
        track = self._best_of(strongest_ridges(whitened, through_pauses=not series))
        if series and (ratio := order_of(track, series)):
            return self._as_order(track, series, ratio)
        # Beside a series, a ridge may be clear and yet pass from one harmonic to another.
        if series or not (width := clearest_width(track.ridge, before)):
            return track
        rough = is_rough(track.ridge, before)
        if rough and width < track.width and not is_significant(track):
            ridge = ridge_in(whitened, width)
            is_as_long = np.ptp(ridge.time) > 0.9 * len(track.ridge.time) * track.width
            if is_as_long and clearest_width(ridge, before):
                fit.drop(track)
                track = fit.lock(ridge, [1])
        track.is_visible, track.may_widen = True, rough
        return track

    def _as_order(self, track: Source, series: Source, ratio: float) -> Source:
        """Replace a track by that multiple of the series' fundamental, from start to end."""
        fit = self.fit
        fit.drop(track)
        along = Ridge(series.knots.time, ratio * series.fundamental, track.width)
        track = fit.lock(along, [1], is_exact=True)
        track.sounding = np.interp(track.knots.time, along.time, series.sounding) > 0
        fit.update(track)
        return track

    def _absorbed(self, track: Source) -> bool:
        """Widen a rough ridge to hold a track that is one of its strands; say if it was one."""
        fit = self.fit
        hosts = (s for s in fit.sources if s is not track and s.may_widen)
        host = next((host for host in hosts if is_strand(track, host)), None)
        if host is None or not (track.is_visible or is_significant(track, LENIENT)):
            return False
        fit.drop(track)
        fit.drop(host)
        ridge = smoothed(host.ridge)
        width = KNOTS_A_WIDTH * WIDEST / (STRAND * ridge.frequency.mean())
        wide = fit.lock(ridge._replace(width=min(round(width), ridge.width)), [1], is_exact=True)
        wide.is_visible = wide.is_band = True
        time = wide.knots.time
        wide.sounding = (ridge.time[0] - ridge.width < time) & (time < ridge.time[-1] + ridge.width)
        fit.settle(2)
        return True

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
