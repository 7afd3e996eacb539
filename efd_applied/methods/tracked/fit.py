"""Several sources and a trend, fitted to one signal in turn."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from efd_paper.arrays import Floats

from .frames import Ridge
from .source import CAUTION, TINY, Order, Source
from .tones import Tone
from .vold_kalman import WIDEST, Knots, VoldKalman

TREND_CYCLES = 3  # in the record; anything faster is a track
EXHAUSTED = 1e-8  # of the signal's variance: nothing is left to find
SEARCH_TERMS = 12  # the price of having searched for a ridge, as so many terms more
LENIENT = 4  # a price for a term, about half the BIC's, that noise still seldom pays
LOCKING = 3  # updates of a new source on its own
SWEEPS = 12  # updates of all sources together, at most
STALLED = 0.98  # of the rest's variance: a sweep that leaves more is the last
BOLDER = 5  # each sweep assumes so many times less noise


class Fit:
    """The sources found so far, a trend, and the `rest` of the signal."""

    def __init__(self, x: Floats, limits: tuple[float, float]) -> None:
        self.rest, self.limits = x - x.mean(), limits
        self.sources: list[Source] = []
        self.caution = CAUTION  # of the latest sweep
        self.variance = float(self.rest.var())
        self.knots = Knots(len(x), max(int(len(x) * WIDEST / TREND_CYCLES), 1))
        self.trend, self.trend_filter = np.zeros(len(self.knots.time)), VoldKalman(1)
        for _ in range(LOCKING + 1):  # as a large trend goes, the variance says what is noise
            self._refit_trend()

    @property
    def orders(self) -> list[tuple[Source, Order]]:
        """Every order with its source, the strongest first."""
        pairs = ((source, order) for source in self.sources for order in source.orders)
        return sorted(pairs, key=lambda pair: -pair[1].energy)

    @property
    def is_exhausted(self) -> bool:
        """Whether the sources explain the whole signal."""
        return bool(self.rest.var() <= EXHAUSTED * self.variance)

    def lock(self, ridge: Ridge, multiples: Iterable[float], *, is_exact: bool = False) -> Source:
        """Fit orders along a ridge, and take them out of the rest. An exact ridge is not moved."""
        source = Source(
            ridge, np.array(multiples, float), len(self.rest), self.limits, is_exact=is_exact
        )
        source.refit(self.rest)
        for _ in range(LOCKING):
            self.update(source)
        self.sources.append(source)
        return source

    def add_tones(self, tones: Iterable[Tone]) -> None:
        """Fit steady tones, and take them out of the rest."""
        for tone in tones:
            tone.refit(self.rest)
            self.sources.append(tone)
            self.variance = float(self.rest.var())  # the others are judged without it

    def moved_to(self, x: Floats, factor: int, limits: tuple[float, float]) -> Fit:
        """Return the fit to `x`, which has `factor` times the rate. It takes over the sources."""
        if factor == 1:
            return self
        for source in self.sources:
            source.move_to(len(x), factor, (0, 0.5) if isinstance(source, Tone) else limits)
        fit = Fit(x - sum(order.samples for _, order in self.orders), limits)
        fit.sources, fit.variance = self.sources, self.variance
        for source in fit.sources:
            source.refit(fit.rest, self.caution)
        return fit

    def update(self, source: Source, caution: float = CAUTION) -> None:
        """Improve a source's phase, and then its envelopes."""
        if not source.is_exact:
            source.steer()
        source.refit(self.rest, caution)

    def settle(self, sweeps: int = SWEEPS) -> None:
        """Update all sources in turn, trusting the data more each time, until little is gained.

        If two crossing tracks were free to bend from the start, they would share out the crossing
        at will.
        """
        for sweep in range(sweeps if self.sources else 0):
            before, trust = self.rest.var(), BOLDER**sweep
            self.caution = CAUTION / trust
            for source in self.sources:
                self.update(source, self.caution)
            self._refit_trend()
            if self.is_exhausted or self.rest.var() > max(STALLED * before, self.variance / trust):
                break

    def drop(self, source: Source, orders: Iterable[Order] | None = None) -> None:
        """Give a source back to the rest, or only some of its orders."""
        leaving = list(source.orders if orders is None else orders)
        self.rest += sum(order.samples for order in leaving)
        if len(leaving) == len(source.orders):
            self.sources.remove(source)
        else:
            source.orders = [order for order in source.orders if order not in leaving]

    def _refit_trend(self) -> None:
        weights = self.knots.share * self.knots.hop / (self.rest.var() + TINY)
        trend = self.trend_filter(self.trend + self.knots.means(self.rest), weights, weights > 0)
        self.rest += self.knots.curve(self.trend - trend)
        self.trend = trend


def is_significant(source: Source, price: float | None = None) -> bool:
    """Say whether a source gains more than the `price` a term: by default, that of the BIC."""
    cost = (source.terms + SEARCH_TERMS) * (price or math.log(source.knots.n))
    return sum(order.evidence for order in source.orders) > cost


def is_heard(order: Order) -> bool:
    """Say whether one order of a known source stands out from the noise."""
    return order.evidence > LENIENT * (2 * order.filter.terms + SEARCH_TERMS)
