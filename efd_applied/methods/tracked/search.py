"""What is sought, in which order: the orders of one fundamental, then any single tracks."""

from __future__ import annotations

import numpy as np

from efd_paper.arrays import Floats

from .fit import LENIENT, Fit, is_heard, is_significant
from .frames import Ridge
from .harmonics import HarmonicSum
from .source import KNOTS_A_WIDTH, NEGLIGIBLE, Source
from .tracks import Tracks, stands_out

SUMMED, FITTED = np.arange(1.0, 7), np.arange(1.0, 13)  # harmonics, if no orders are given
FEWEST_HARMONICS = 3  # that sound together; two tracks are often in a whole ratio by chance
AUDIBLE = 5  # the signal-to-noise ratio from which a harmonic sounds
AS_STRONG, SIMPLER = 0.9, 3  # a single track that is both shows that the harmonics are unrelated


def follow_speed(fit: Fit, speed: Floats, orders: Floats | None) -> Source | None:
    """Fit the orders of a known fundamental, averaging at first over a few revolutions."""
    multiples = FITTED if orders is None else orders
    spacing = min(np.diff(multiples, prepend=0).min(), 1)
    width = round(KNOTS_A_WIDTH / (spacing * speed.mean()))
    ridge = Ridge(np.arange(len(speed), dtype=float), speed, width)
    source = fit.lock(ridge, multiples, is_exact=True)
    return source if orders is not None else _heard_orders(fit, source)


def find_fundamental(fit: Fit, bounds: tuple[float, float], orders: Floats | None) -> Source | None:
    """Fit the orders of the best fundamental within `bounds`, if it stands out from the noise."""
    ridge = HarmonicSum(fit.rest, SUMMED if orders is None else orders, bounds, fit.limits).ridge()
    if ridge is None:
        return None
    source: Source | None = fit.lock(ridge, FITTED if orders is None else orders)
    if source and orders is None:
        source = _heard_orders(fit, source)
    if source and not is_significant(source, LENIENT):
        fit.drop(source)
        return None
    return source


def _heard_orders(fit: Fit, source: Source) -> Source | None:
    least = NEGLIGIBLE * fit.orders[0][1].energy
    fit.drop(source, [o for o in source.orders if o.energy < least or not is_heard(o)])
    return source if source in fit.sources else None


def find_all(x: Floats, limits: tuple[float, float], most: int) -> tuple[Fit, Tracks]:
    """Fit a series of harmonics if there is one, and then single tracks."""
    fit = Fit(x, limits)
    tracks = Tracks(fit)
    series = find_fundamental(fit, (0, 0.5), None)
    if series and not (_sound_together(series) and _beats_one_track(series, x)):
        fit.drop(series)
    fit.settle(2)
    tracks.peel(most)
    fit.settle()
    if series and series in fit.sources:  # the tracks may have explained it better
        _heard_orders(fit, series)
    while doubtful := [s for s in fit.sources if s is not series and not stands_out(s, fit)]:
        for track in doubtful:
            fit.drop(track)
        fit.settle()
    return fit, tracks


def _sound_together(series: Source) -> bool:
    """Say whether enough harmonics sound at once, for most of the series' energy."""
    count = np.sum([order.snr > AUDIBLE for order in series.orders], axis=0)
    power = np.sum([order.power for order in series.orders], axis=0)
    return bool(np.average(count >= FEWEST_HARMONICS, weights=power) > 0.5)


def _beats_one_track(series: Source, x: Floats) -> bool:
    """Say whether no single track explains as much as the strongest harmonic, far more simply.

    Unrelated tones fit into a series only with envelopes that keep turning, which takes many terms.
    """
    rival = Tracks(Fit(x, series.limits)).add_strongest()
    strongest = max(order.energy for order in series.orders)
    terms = (series.terms - series.filter.terms) / len(series.orders)
    return rival.orders[0].energy < AS_STRONG * strongest or SIMPLER * rival.terms > terms
