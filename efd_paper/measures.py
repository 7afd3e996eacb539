"""What a mode is: its amplitude and frequency in time, its envelope's line and its damping."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from .arrays import Floats
from .decomposition import Decomposition
from .prediction import extend
from .time_frequency import polar

REACH = 4096  # samples predicted on each side for an `outline`, which may blur its very ends
LEAST_DEPTH = 0.03  # of the mean envelope: cutting a band leaves ripples of about a hundredth
FEWEST_CYCLES = 3  # of an envelope's line
SIDE_BINS = 8, 40  # the fewest and the most on each side of a line that give its noise level
ABOVE_NOISE = 40  # times their median; noise passes it in well under one mode of 100
PURE = 0.9  # of the envelope's variance: what a line too slow for that test must explain
BLURS = 2.5  # standard deviations of the Gaussian filter, after which an onset has passed
FAINTEST = 0.08  # of a decay's start; below it, ripples and neighbours weigh too much
LEAST_FALL = 1.3  # a smaller fall is too like a straight line to be called a decay
MISFIT = 0.04  # of the fall, besides noise: how far a decay may stray from an exponential


class Outline(NamedTuple):
    """A mode's amplitude and frequency, at no more instants than its bandwidth needs."""

    time: Floats
    amplitude: Floats
    frequency: Floats


def _spectrum(mode: Floats, **reach: int) -> tuple[np.ndarray, int, slice, float]:
    """Return the analytic spectrum of the extended mode, its length, the record and a scale."""
    scale = float(np.abs(mode).max()) or 1.0
    extended, record, level = extend(np.divide(mode, scale, dtype=np.float64), **reach)
    spectrum = fft.rfft(extended, norm="forward")
    spectrum[1 : (len(extended) + 1) // 2] *= 2
    spectrum[0] += level[0]
    return spectrum, len(extended), record, scale


def amplitudes_and_frequencies(result: Decomposition) -> tuple[Floats, Floats]:
    """Return the arrays behind `Decomposition.instantaneous`."""
    if result._tracks is not None:
        return result._tracks[0].copy(), result._tracks[1].copy()
    modes = np.moveaxis(result.modes, result.axis + 1, -1)
    both = np.empty((2, *modes.shape), modes.dtype)
    for index in np.ndindex(modes.shape[:-1]):
        spectrum, length, record, scale = _spectrum(modes[index])
        analytic = fft.ifft(spectrum, length, norm="forward")[record.start - 1 : record.stop + 1]
        amplitude, frequency = polar(analytic, result.fs)
        both[0][index], both[1][index] = scale * amplitude[1:-1], frequency[1:-1]
    amplitude, frequency = np.moveaxis(both, -1, result.axis + 2)
    return amplitude, frequency


def outline(mode: Floats, fs: float) -> Outline:
    """Return the outline of one channel of one mode, from the bins that it occupies."""
    spectrum, length, record, scale = _spectrum(mode, most=REACH)
    total = np.cumsum(spectrum.real**2 + spectrum.imag**2)
    low, high = total.searchsorted(total[-1] * np.array([1e-6, 1 - 1e-6]))
    size = fft.next_fast_len(max(min(4 * (high - low), length), 8192))
    low = 0 if size >= length else low
    analytic = fft.ifft(
        spectrum[low : low + size // 2 + 1].astype(np.complex64), size, norm="forward"
    )
    start, stop = -(-record.start * size // length), (record.stop - 1) * size // length + 1
    amplitude, frequency = polar(analytic[start:stop], fs * size / length)
    time = (np.arange(start, stop) * (length / size) - record.start) / fs
    return Outline(
        time, scale * amplitude.astype(float), frequency.astype(float) + low * fs / length
    )


def outline_of(result: Decomposition, k: int, channel: int) -> Outline:
    """Return the outline of mode `k` on one channel."""
    n = result.residual.shape[result.axis]
    if result._tracks is not None:
        every = slice(None, None, n // 200_000 + 1)
        amplitude, frequency = (part[k].ravel()[every] for part in result._tracks)
        return Outline(result.time[every], amplitude.astype(float), frequency)
    return outline(channels(result, result.modes[k])[channel], result.fs)


def channels(result: Decomposition, part: Floats) -> Floats:
    """Return a mode or the residual with shape (channels, samples)."""
    return np.moveaxis(part, result.axis, -1).reshape(-1, part.shape[result.axis])


def _strongest(result: Decomposition, k: int) -> int:
    return int(np.ptp(channels(result, result.modes[k]), axis=1).argmax())


def envelope_line(outline: Outline) -> float:
    """Return the frequency of the envelope's strongest significant line, or NaN."""
    n, mean = len(outline.time), outline.amplitude.mean()
    if not mean > 0:
        return math.nan
    window = np.sin(np.pi * (np.arange(n) + 0.5) / n) ** 2
    envelope = outline.amplitude / mean
    length = fft.next_fast_len(n, real=True)
    depth = (
        np.abs(fft.rfft((envelope - np.average(envelope, weights=window)) * window, length)) * 4 / n
    )
    power = depth**2
    tops = 1 + np.flatnonzero(
        (depth[1:-1] > np.maximum(depth[:-2], LEAST_DEPTH)) & (depth[1:-1] >= depth[2:])
    )
    for top in tops[np.argsort(-depth[tops])][:20]:
        below, above = power[1 : max(top - 2, 1)][-SIDE_BINS[1] :], power[top + 3 :][: SIDE_BINS[1]]
        seen = min(len(below), len(above)) >= SIDE_BINS[0]
        significant = seen and power[top] > ABOVE_NOISE * max(np.median(below), np.median(above))
        a, b, c = depth[top - 1 : top + 2]
        cycles = top + 2 * (c - a) / (a + 2 * b + c)  # exact for this window
        multiples = (
            np.abs((np.arange(len(power[: 6 * top])) / cycles + 0.5) % 1 - 0.5) * cycles < 1.5
        )
        multiples[: top - 1] = False
        pure = cycles >= FEWEST_CYCLES and power[: 6 * top][multiples].sum() > PURE * power.sum()
        if significant or (pure and power[top - 1 : top + 2].sum() > PURE * power[: top + 3].sum()):
            return float(cycles / length / (outline.time[1] - outline.time[0]))
    return math.nan


def damping_ratio(result: Decomposition, k: int, outline: Outline) -> float:
    """Return the damping ratio of mode `k` if it is a free decay, else NaN.

    A band's sharp edges make a sudden onset ring. So the mode is taken again through a Gaussian
    filter, which leaves an exponential as it is, once the onset has passed through.
    """
    power = (outline.amplitude / (outline.amplitude.max() or 1)) ** 2
    top, n = int(power.argmax()), result.residual.shape[result.axis]
    later = np.array_split(power[top:], 2)
    if len(later[1]) < 4 or later[0].mean() < LEAST_FALL * later[1].mean():
        return math.nan
    centre = result.frequencies[k] / result.fs
    others = np.r_[0, np.delete(result.frequencies, k) / result.fs, 1 - centre]
    life = 2 * n * power.mean()  # the samples in which the amplitude falls by a factor of e
    width = min(np.abs(others - centre).min() / 4, max(1 / life, 8 / n))
    if (
        np.average(np.abs(outline.frequency / result.fs - centre), weights=power**2)
        > 1 / life + 2 / n
    ):
        return math.nan  # a sweep would seem to decay as it leaves the filter
    if width < 2 / n or result._tracks is not None:  # the filter would blur it all, or lose it
        return _decay(outline, 0)
    channel = _strongest(result, k)
    x = sum(channels(result, part)[channel] for part in (*result.modes, result.residual))
    length = fft.next_fast_len(n + int(1 / width), real=True)
    low, high = (int(np.clip(centre + s * 4 * width, 0, 0.5) * length) for s in (-1, 1))
    spectrum = fft.rfft((x - np.mean(x)) / np.ptp(x), length)[low:high]
    spectrum *= np.exp(-0.5 * ((np.arange(low, high) / length - centre) / width) ** 2)
    size = fft.next_fast_len(4 * (high - low))
    blur = size / length / (2 * math.pi * width)
    kept = int(size * n / length - BLURS * blur)
    amplitude, frequency = polar(fft.ifft(spectrum, size)[:kept], size / length)
    time = np.arange(kept) * length / size
    return _decay(Outline(time, amplitude, frequency + low / length), round(BLURS * blur))


def _decay(outline: Outline, onset: int) -> float:
    """Fit an exponential, from `onset` instants after the peak down to the noise."""
    time, amplitude, frequency = outline
    top = int(amplitude.argmax())
    start = top + onset
    if len(time) - start < 10 or np.sum(amplitude[:top] ** 2) > np.sum(amplitude[top:] ** 2):
        return math.nan
    amplitude = amplitude / amplitude[start]
    # If the decay has ended by the last fifth of the record, that shows the noise.
    tail, before = (np.sqrt(np.mean(p**2)) for p in np.array_split(amplitude[start:], 5)[:-3:-1])
    noise = tail if tail < 0.2 and before < 1.3 * tail else 0.0
    least = max(FAINTEST, 2.5 * noise)
    stop = start + (int(np.argmax(amplitude[start:] < least)) or len(time) - start)
    if stop - start < 5 or amplitude[stop:].max(initial=0) > 2 * least:
        return math.nan
    t, a = time[start:stop] - time[start], amplitude[start:stop]
    slope, first = np.polyfit(t / t[-1], np.log(a), 1, w=a)
    fitted = np.exp(first + slope * t / t[-1])
    misfit = np.sqrt(np.mean((a - fitted) ** 2))
    if slope > -math.log(LEAST_FALL) or misfit > MISFIT * np.ptp(fitted) + noise:
        return math.nan
    rate, turning = -slope / t[-1], 2 * math.pi * np.average(frequency[start:stop], weights=a**2)
    return float(rate / math.hypot(rate, turning))


class Measures(NamedTuple):
    """What `Decomposition.describe` adds to a mode's frequency, band and energy."""

    envelope_frequency: float = math.nan
    damping_ratio: float = math.nan


def measure(result: Decomposition) -> list[Measures]:
    """Measure each mode. A trend has neither measure, and a decay's envelope has no line."""
    found = [Measures()] * len(result.modes)
    for k in np.flatnonzero(result.frequencies > 0).tolist():
        own = outline_of(result, k, _strongest(result, k))
        damping = damping_ratio(result, k, own)
        found[k] = Measures(envelope_line(own) if math.isnan(damping) else math.nan, damping)
    return found
