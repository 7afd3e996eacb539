"""What is sought, in which order: steady tones, the orders of one fundamental, single tracks."""

from __future__ import annotations

import numpy as np

from efd_paper.arrays import Floats

from .classification import stands_out
from .fit import LENIENT, Fit, is_heard, is_significant
from .frames import Limits, Ridge
from .harmonics import HarmonicSum
from .source import KNOTS_A_WIDTH, NEGLIGIBLE, Source
from .tones import Line, Tone, steady_lines
from .tracks import Tracks

SUMMED = np.arange(1.0, 7)  # the harmonics that find a fundamental, if no orders are given
FITTED = np.arange(1.0, 13)  # the harmonics that are then extracted
FEWEST_HARMONICS = 3  # that sound together; two tracks are often in a whole ratio by chance
AUDIBLE = 5  # the signal-to-noise ratio from which a harmonic sounds
AS_STRONG = 0.9  # of the strongest harmonic's energy, which a rival single track must explain
SIMPLER = 3  # times fewer terms, with which it then shows that the harmonics are unrelated
CERTAIN = 0.01  # of a series' greatest power: with less, it may follow what a tone's fit left


def follow_speed(x: Floats, limits: Limits, speed: Floats, orders: Floats | None) -> Fit:
    """Fit the orders of a known fundamental, averaging at first over a few revolutions."""
    fit, multiples = Fit(x, limits), FITTED if orders is None else orders
    lines = [
        line
        for line in steady_lines(fit.rest, limits)
        if line.outlasts(speed[line.times], multiples)
    ]
    tones = [Tone(line, len(x)) for line in lines]
    for tone in tones:
        tone.bridge(speed.take(tone.knots.time.astype(int), mode="clip"), multiples)
    fit.add_tones(tones)
    spacing = min(np.diff(multiples, prepend=0).min(), 1)
    width = round(KNOTS_A_WIDTH / (spacing * speed.mean()))
    ridge = Ridge(np.arange(len(speed), dtype=float), speed, width)
    source = fit.lock(ridge, multiples, is_exact=True)
    if orders is None:
        _heard_orders(fit, source)
    fit.settle()
    return fit


def find_orders(
    x: Floats, limits: Limits, bounds: Limits, orders: Floats | None
) -> tuple[Fit, Source | None]:
    """Fit the orders of the best fundamental within `bounds`, and any steady tones beside them.

    Steady lines would draw the search to themselves, so they are taken out first. They may be the
    orders of a constant speed, though: those that do not outlast the speed found are put back.
    """
    fit = Fit(x, limits)
    lines = steady_lines(fit.rest, limits)
    for _ in range(2):  # with all the lines, and with those that were confirmed
        if not lines:
            break
        fit.add_tones(Tone(line, len(x)) for line in lines)
        series, confirmed = _find_fundamental(fit, bounds, orders), []
        if series and is_significant(series) and (orders is not None or _sound_together(series)):
            confirmed = [line for line in lines if _outlasts(line, series)]
        if len(confirmed) == len(lines):
            return fit, series
        if orders is None and len(fit.orders) < FEWEST_HARMONICS:
            return Fit(x, limits), None  # even with the lines, they are too few for a series
        fit, lines = Fit(x, limits), confirmed
    return fit, _find_fundamental(fit, bounds, orders)


def _outlasts(line: Line, series: Source) -> bool:
    power = np.sum([order.power for order in series.orders], axis=0)
    speed = np.where(power > CERTAIN * power.max(), series.fundamental, np.nan)
    multiples = np.array([order.multiple for order in series.orders])
    return line.outlasts(np.interp(line.times, series.knots.time, speed), multiples)


def _find_fundamental(fit: Fit, bounds: Limits, orders: Floats | None) -> Source | None:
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
    least = NEGLIGIBLE * next(o.energy for s, o in fit.orders if not isinstance(s, Tone))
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
    without = Fit(sum((order.samples for order in series.orders), fit.rest), fit.limits)
    rival = Tracks(without).add_strongest()
    strongest = max(order.energy for order in series.orders)
    terms = (series.terms - series.filter.terms) / len(series.orders)
    return rival.orders[0].energy < AS_STRONG * strongest or SIMPLER * rival.terms > terms
