"""A mode's instantaneous amplitude and frequency, with its ends continued by prediction."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import fft

from efd_applied.results.annotations import annotations_of
from efd_applied.results.channels import channels
from efd_paper.arrays import Floats
from efd_paper.decomposition import Decomposition
from efd_paper.methods.prediction import extend
from efd_paper.time_frequency import polar

REACH = 4096  # samples predicted on each side for an `outline`, which may blur its very ends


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
    if tracks := annotations_of(result).tracks:
        return tracks[0].copy(), tracks[1].copy()
    if annotations_of(result).ticks is not None:
        return _at_measured_times(result)
    modes = np.moveaxis(result.modes, result.axis + 1, -1)
    both = np.empty((2, *modes.shape), modes.dtype)
    for index in np.ndindex(modes.shape[:-1]):
        spectrum, length, record, scale = _spectrum(modes[index])
        analytic = fft.ifft(spectrum, length, norm="forward")[record.start - 1 : record.stop + 1]
        amplitude, frequency = polar(analytic, result.fs)
        both[0][index], both[1][index] = scale * amplitude[1:-1], frequency[1:-1]
    amplitude, frequency = np.moveaxis(both, -1, result.axis + 2)
    return amplitude, frequency


def _at_measured_times(result: Decomposition) -> tuple[Floats, Floats]:
    """Return those of the modes with their gaps bridged, at the nearest step of each sample."""
    known = annotations_of(result)
    if known.bridged is None or known.ticks is None:
        raise ValueError("the record is too sparse for instantaneous values; use lines()")
    shape = np.moveaxis(result.modes, result.axis + 1, -1).shape
    steps = np.rint(known.ticks).astype(int)
    steps -= steps[np.isfinite(channels(result, result.residual)).any(axis=0)][0]
    parts = (
        part.take(steps, -1, mode="clip") for part in amplitudes_and_frequencies(known.bridged)
    )
    amplitude, frequency = (np.moveaxis(p.reshape(shape), -1, result.axis + 1) for p in parts)
    return amplitude + 0 * result.modes, frequency + 0 * result.modes  # NaN where they are


def outline(mode: Floats, fs: float) -> Outline:
    """Return the outline of one channel of one mode, from the bins that it occupies."""
    spectrum, length, record, scale = _spectrum(mode, most=REACH)
    total = np.cumsum(spectrum.real**2 + spectrum.imag**2)
    low, high = total.searchsorted(total[-1] * np.array([1e-6, 1 - 1e-6]))
    size = fft.next_fast_len(max(min(4 * (high - low), length), 8192))
    low = 0 if size >= length else low
    analytic = fft.ifft(spectrum[low : low + size // 2 + 1], size, norm="forward")
    start, stop = -(-record.start * size // length), (record.stop - 1) * size // length + 1
    amplitude, frequency = polar(analytic[start:stop], fs * size / length)
    time = (np.arange(start, stop) * (length / size) - record.start) / fs
    return Outline(time, scale * amplitude, frequency + low * fs / length)


def outline_of(result: Decomposition, k: int, channel: int) -> Outline:
    """Return the outline of mode `k` on one channel."""
    n = result.residual.shape[result.axis]
    if tracks := annotations_of(result).tracks:
        every = slice(None, None, n // 200_000 + 1)
        amplitude, frequency = (part[k].ravel()[every] for part in tracks)
        return Outline(result.time[every], amplitude.astype(float), frequency)
    return outline(channels(result, result.modes[k])[channel], result.fs)
