"""The damping ratio of a free decay, given only where one exponential fits."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from scipy import fft

from efd_paper.arrays import Floats
from efd_paper.time_frequency import polar

from .outline import Outline

BLURS = 2.5  # standard deviations of the Gaussian filter, after which an onset has passed
OUTLASTS = 0.3  # of the peak, left by then: anything less is the filter's own tail
FAINTEST = 0.08  # of a decay's start; below it, ripples and neighbours weigh too much
ABOVE_NOISE = 3  # in amplitude: nearer to the noise, a decay seems to slow down
MOST_NOISE = 0.1  # of a decay's start: a rougher envelope may well be a steady cycle's, wandering
FEWEST_CYCLES = 3  # in the fitted stretch
LEAST_FALL = 1.3  # a smaller fall is too like a straight line to be called a decay
MOST_SCATTER = 0.12  # of the decay rate, between the stretch's thirds; noise excuses as much again
DRIFT = 3  # times as much may the frequency scatter, for real structures soften as they swing


class Damping(NamedTuple):
    """A damping ratio, and its scatter between the thirds of the decay."""

    ratio: float = math.nan
    uncertainty: float = math.nan


def filter_width(mode: Outline, centre: float, others: Floats, n: int) -> float | None:
    """Return the bandwidth that isolates a decay, or None if the mode is no decay.

    Times are in samples, and frequencies in cycles per sample.
    """
    power = (mode.amplitude / (mode.amplitude.max() or 1)) ** 2
    early, late = np.array_split(power[power.argmax() :], 2)
    if len(late) < 4 or early.mean() < LEAST_FALL * late.mean():
        return None
    life = 2 * n * power.mean()  # in which the amplitude falls by a factor of e
    if np.average(np.abs(mode.frequency - centre), weights=power**2) > 1 / life + 2 / n:
        return None  # a sweep would seem to decay as it leaves the filter
    nearest = np.abs(np.r_[0, others, 1 - centre] - centre).min()
    return float(min(nearest / 4, max(1 / life, 8 / n)))


def through_gaussian(x: Floats, centre: float, width: float) -> tuple[Outline, int]:
    """Return a band of the signal, and the instants that an onset takes to pass through.

    A mode's sharp edges make a sudden onset ring. A Gaussian filter leaves an exponential as it is.
    """
    length = fft.next_fast_len(len(x) + int(1 / width), real=True)
    low, high = (int(np.clip(centre + side * 4 * width, 0, 0.5) * length) for side in (-1, 1))
    spectrum = fft.rfft((x - np.mean(x)) / np.ptp(x), length)[low:high]
    spectrum *= np.exp(-0.5 * ((np.arange(low, high) / length - centre) / width) ** 2)
    size = fft.next_fast_len(4 * (high - low))
    onset = BLURS * size / length / (2 * math.pi * width)
    kept = int(size * len(x) / length - onset)
    amplitude, frequency = polar(fft.ifft(spectrum, size)[:kept], size / length)
    time = np.arange(kept) * length / size
    return Outline(time, amplitude, frequency + low / length), round(onset)


def decaying_stretch(amplitude: Floats, onset: int) -> tuple[slice, float] | None:
    """Return the instants from the onset down to the noise, and the noise relative to their start.

    The mode must stay down after them.
    """
    top = int(amplitude.argmax())
    start = top + onset
    if len(amplitude) - start < 10 or amplitude[start] < OUTLASTS * amplitude[top]:
        return None
    if np.sum(amplitude[:top] ** 2) > np.sum(amplitude[top:] ** 2):
        return None
    after = amplitude[start:] / amplitude[start]
    tail = after[-len(after) // 5 :]
    noise = 2 * float(scipy.signal.detrend(tail).std())  # an envelope shows about half of it
    least = max(FAINTEST, ABOVE_NOISE * noise)
    count = int(np.argmax(after < least)) or len(after)
    if count < 6 or after[count:].max(initial=0) > 2 * least:
        return None
    return slice(start, start + count), noise


def fit_decay(outline: Outline, onset: int = 0) -> Damping:
    """Fit a complex exponential to the decay, and to each third of it; they must agree.

    Dry friction speeds a decay up, and two close decays beat in amplitude and in phase.
    """
    if not (found := decaying_stretch(outline.amplitude, onset)):
        return Damping()
    stretch, noise = found
    time, amplitude, frequency = (values[stretch] for values in outline)
    amplitude = amplitude / amplitude[0]
    steps = np.diff(time) * (frequency[1:] + frequency[:-1]) / 2
    logarithm = np.log(amplitude) + 2j * math.pi * np.r_[0, np.cumsum(steps)]
    instants, progress = np.arange(len(time)), np.linspace(0, 1, len(time))
    pole, *thirds = (
        np.polyfit(progress[part], logarithm[part], 1, w=amplitude[part])[0]
        for part in (instants, *np.array_split(instants, 3))
    )
    fall, cycles = -pole.real, pole.imag / (2 * math.pi)  # in nepers and turns, over the stretch
    if fall < math.log(LEAST_FALL) or cycles < FEWEST_CYCLES:
        return Damping()
    scatter = math.hypot(np.std(np.real(thirds)), np.std(np.imag(thirds)) / DRIFT) / fall
    allowed = MOST_SCATTER * min(fall, 1)  # over a small fall, a straight line scatters less
    if noise > MOST_NOISE or scatter > allowed + min(ABOVE_NOISE * noise, MOST_SCATTER):
        return Damping()
    ratio = float(fall / abs(pole))
    return Damping(ratio, float(ratio * scatter))
