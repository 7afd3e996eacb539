"""Choose between a line and its aliases, and say where they fit alike."""

from __future__ import annotations

import math

import numpy as np

from efd_paper.arrays import Floats

from .prewhitening import SAMPLES_PER_LINE, Spans, distances, maxima
from .sinusoids import CLOSEST, Fit

HARMONICS = 2, 3  # which hold most of what a wave has beside its fundamental
RIVALS = 5  # of the tallest other peaks, which are fitted in a line's place
DECISIVE = 100  # times as likely as its rival: such a frequency is beyond doubt
MOST_CHECKED = 30  # of the strongest sinusoids; this bounds the time


def with_strongest_wave(fit: Fit, spans: Spans) -> Fit:
    """Start a fit with the best alias of the tallest peak, and with its harmonics if it has any.

    To one sinusoid the harmonics of a pulsating star are noise, in which an alias can fit best.
    """
    window = fit.window
    if not window.has_aliases or window.size < len(HARMONICS) * 2 * SAMPLES_PER_LINE:
        return fit
    places, heights = maxima(window, fit.periodogram, spans)
    alone, waves = [], []
    for place in places[np.argsort(-heights)[: RIVALS + 1]]:
        alone.append(first := fit.plus(np.r_[place]).refined())
        overtones = np.outer(HARMONICS, first.frequencies).ravel()
        waves.append(first.plus(overtones[overtones < window.top - 1]).refined())
    line, wave = (min(fits, key=_misfit, default=fit) for fits in (alone, waves))
    return wave if _misfit(line) - _misfit(wave) > len(HARMONICS) * math.log(DECISIVE) else line


def best_aliases(fit: Fit, spans: Spans) -> tuple[Fit, dict[float, float]]:
    """Move each sinusoid to the alias that fits best. Return also the rival of any that has one.

    Every octave is taken to be as likely as any other. So a drift does not pass for its alias.
    """
    rivals: dict[float, float] = {}
    for frequency in fit.frequencies[np.argsort(-fit.power)[:MOST_CHECKED]]:
        if not fit.window.has_aliases or distances(np.r_[frequency], fit.frequencies) > CLOSEST:
            continue
        others = fit.where(
            np.arange(len(fit.power)) != np.abs(fit.frequencies - frequency).argmin()
        )
        places, heights = maxima(fit.window, others.periodogram, spans)
        is_free = distances(places, fit.frequencies) > CLOSEST
        places = places[is_free][np.argsort(-heights[is_free])[:RIVALS]]
        trials = {frequency: fit} | {at: others.plus(np.r_[at]).refined() for at in places}
        misfits = {at: _misfit(trial) + math.log(at) for at, trial in trials.items()}
        best, *second = sorted(misfits, key=misfits.__getitem__)
        fit = trials[best]
        if second and misfits[second[0]] - misfits[best] < math.log(DECISIVE):
            rivals[best] = _nearest(trials[second[0]].frequencies, second[0])
    return fit, rivals


def _misfit(fit: Fit) -> float:
    """Return the negative logarithm of the likelihood, with the variance of the noise unknown."""
    return fit.window.size / 2 * math.log(fit.variance * fit.freedom + 1e-300)


def _nearest(frequencies: Floats, place: float) -> float:
    return float(min(frequencies, key=lambda frequency: abs(frequency - place), default=place))
