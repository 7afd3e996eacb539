"""What a mode is: its amplitude and frequency in time, its envelope's line and its damping."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from .arrays import Floats
from .damping import Damping, filter_width, fit_decay, through_gaussian
from .decomposition import Decomposition
from .prediction import extend
from .time_frequency import Outline, polar

REACH = 4096  # samples predicted on each side for an `outline`, which may blur its very ends
LEAST_DEPTH = 0.03  # of the mean envelope: cutting a band leaves ripples of about a hundredth
FEWEST_CYCLES = 3  # of an envelope's line
SIDE_BINS = 8, 40  # the fewest and the most on each side of a line that give its noise level
ABOVE_NOISE = 40  # times their median; noise passes it in well under one mode of 100
PURE = 0.9  # of the envelope's variance: what a line too slow for that test must explain
SUSTAINED = 1 / 3  # of the record: an envelope that varies for less is a single hit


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


def _duration(amplitude: Floats) -> float:
    """Return the share of the record in which the middle 90 % of the fluctuation comes."""
    energy = np.cumsum((amplitude - np.median(amplitude)) ** 2)
    return float(np.ptp(energy.searchsorted(energy[-1] * np.array([0.05, 0.95])))) / len(energy)


def envelope_line(outline: Outline) -> float:
    """Return the frequency of the envelope's strongest significant line, or NaN."""
    n, mean = len(outline.time), outline.amplitude.mean()
    if not mean > 0 or _duration(outline.amplitude / mean) < SUSTAINED:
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


def damping(result: Decomposition, k: int, outline: Outline) -> Damping:
    """Return the damping of mode `k` if it is a free decay."""
    n, frequencies = result.residual.shape[result.axis], result.frequencies / result.fs
    own = Outline(outline.time * result.fs, outline.amplitude, outline.frequency / result.fs)
    width = filter_width(own, frequencies[k], np.delete(frequencies, k), n)
    if width is None:
        return Damping()
    if width < 2 / n or result._tracks is not None:  # the filter would blur it all, or lose it
        return fit_decay(own)
    channel = _strongest(result, k)
    x = channels(result, result.residual + result.modes.sum(axis=0))[channel]
    return fit_decay(*through_gaussian(x, frequencies[k], width))


class Measures(NamedTuple):
    """What `Decomposition.describe` adds to a mode's frequency, band and energy."""

    envelope_frequency: float = math.nan
    damping_ratio: float = math.nan
    damping_uncertainty: float = math.nan


def measure(result: Decomposition) -> list[Measures]:
    """Measure each mode. A trend has no measure, and a decay's envelope has no line."""
    found = [Measures()] * len(result.modes)
    for k in np.flatnonzero(result.frequencies > 0).tolist():
        own = outline_of(result, k, _strongest(result, k))
        decay = damping(result, k, own)
        found[k] = Measures(envelope_line(own) if math.isnan(decay.ratio) else math.nan, *decay)
    return found
