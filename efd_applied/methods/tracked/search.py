"""What is sought, in which order: the orders of one fundamental, then any single tracks."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from efd_paper.arrays import Floats

from .fit import LENIENT, Fit, is_heard, is_significant
from .frames import Ridge
from .harmonics import HarmonicSum
from .judging import stands_out
from .rate import decimated, decimation_factor
from .source import KNOTS_A_WIDTH, NEGLIGIBLE, Source
from .tones import Spectra, Tone
from .tracks import Tracks

Limits = tuple[float, float]
DROPPED = 1e-4, 1e-9
SUMMED, FITTED = np.arange(1.0, 7), np.arange(1.0, 13)  # harmonics, if no orders are given
FEWEST_HARMONICS = 3  # that sound together; two tracks are often in a whole ratio by chance
AUDIBLE = 5  # the signal-to-noise ratio from which a harmonic sounds
AS_STRONG, SIMPLER = 0.9, 3  # a single track that is both shows that the harmonics are unrelated


def follow_speed(x: Floats, limits: Limits, speed: Floats, orders: Floats | None) -> Fit:
    """Fit the orders of a known fundamental, averaging at first over a few revolutions."""
    fit, multiples = Fit(x, limits), FITTED if orders is None else orders
    spectra = Spectra.of(fit.rest)
    tones = [Tone(frequency, len(x)) for frequency in spectra.steady(speed[spectra.centres])]
    for tone in tones:
        tone.avoid(np.outer(multiples, np.interp(tone.knots.time, np.arange(len(x)), speed)))
    fit.add_tones(tones)
    spacing = min(np.diff(multiples, prepend=0).min(), 1)
    width = round(KNOTS_A_WIDTH / (spacing * speed.mean()))
    ridge = Ridge(np.arange(len(speed), dtype=float), speed, width)
    source = fit.lock(ridge, multiples, is_exact=True)
    if orders is None:
        _heard_orders(fit, source)
    fit.settle()
    return fit


def at_own_rate(x: Floats, limits: Limits, lowest: float, search: Callable[..., Fit]) -> Fit:
    """Search a decimated signal for modes above a `lowest` frequency, and fit them to `x`.

    At first the band holds all but a little of the energy. If no mode is strong, such as under
    rumble, the little may hold one, and a wider band is searched.
    """
    factors = [decimation_factor(x, (max(limits[0], lowest), limits[1]), d) for d in DROPPED]
    for factor in dict.fromkeys(factors):
        fewer = decimated(x, factor)
        fit = search(fewer, (limits[0] * factor, min(limits[1] * factor, 0.5)), factor)
        if (
            fit.orders
            and NEGLIGIBLE * fit.orders[0][1].energy > DROPPED[0] / 10 * len(fewer) * fit.variance
        ):
            break
    return fit.moved_to(x, factor, limits)


def find_orders(
    x: Floats, limits: Limits, bounds: Limits, orders: Floats | None
) -> tuple[Fit, Source | None]:
    """Fit the orders of the best fundamental, beside steady tones if it moves while they stay."""
    fit = Fit(x, limits)
    spectra = Spectra.of(fit.rest)
    tones = spectra.steady()
    for _ in range(2):
        if not tones:
            break
        fit.add_tones(Tone(frequency, len(x)) for frequency in tones)
        series = find_fundamental(fit, bounds, orders)
        confirmed = []
        if series and is_significant(series) and (orders is not None or _sound_together(series)):
            confirmed = spectra.steady(
                np.interp(spectra.centres, series.knots.time, series.fundamental)
            )
        if set(tones) <= set(confirmed):
            return fit, series
        fit, tones = Fit(x, limits), [tone for tone in tones if tone in confirmed]
    return fit, find_fundamental(fit, bounds, orders)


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
    least = NEGLIGIBLE * max(order.energy for order in source.orders)
    fit.drop(source, [o for o in source.orders if o.energy < least or not is_heard(o)])
    return source if source in fit.sources else None


def find_all(x: Floats, limits: Limits, most: int, fewest: int) -> Fit:
    """Fit a series of harmonics if there is one, and then single tracks.

    To reach the `fewest` modes, it also takes tracks that do not stand out.
    """
    fit, series = find_orders(x, limits, (0, 0.5), None)
    if series and not (_sound_together(series) and _beats_one_track(series, fit)):
        fit, series = Fit(x, limits), None
    tracks = Tracks(fit, series)
    fit.settle(2)
    tracks.peel(most)
    fit.settle()
    if series and series in fit.sources:  # the tracks may have explained it better
        _heard_orders(fit, series)
    while doubtful := [s for s in fit.sources if s is not series and not stands_out(s, fit)]:
        for track in doubtful:
            fit.drop(track)
        fit.settle()
    while len(fit.orders) < fewest and not fit.is_exhausted:
        tracks.add_strongest().is_doubtful = True
    return fit


def _sound_together(series: Source) -> bool:
    """Say whether enough harmonics sound at once, for most of the series' energy."""
    count = np.sum([order.snr > AUDIBLE for order in series.orders], axis=0)
    power = np.sum([order.power for order in series.orders], axis=0)
    return bool(np.average(count >= FEWEST_HARMONICS, weights=power) > 0.5)


def _beats_one_track(series: Source, fit: Fit) -> bool:
    """Say whether no single track explains as much as the strongest harmonic, far more simply.

    Unrelated tones fit into a series only with envelopes that keep turning, which takes many terms.
    """
    alone = Fit(fit.rest + sum(order.samples for order in series.orders), fit.limits)
    rival = Tracks(alone).add_strongest()
    strongest = max(order.energy for order in series.orders)
    terms = (series.terms - series.filter.terms) / len(series.orders)
    return rival.orders[0].energy < AS_STRONG * strongest or SIMPLER * rival.terms > terms
