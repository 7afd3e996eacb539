"""The local noise floor: of the whole record, and beside one track. Medians leave tones out."""

from __future__ import annotations

import math

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from scipy import fft, ndimage

from efd_paper.arrays import Floats

LONGEST_FRAME = 8192  # samples; and a record holds at least 8 frames
LINE_BINS = 21  # of such a frame: a median over so many leaves out steady tones
FRAME_KNOTS = 48  # over which the noise beside a track is measured


def noise_floor(x: Floats) -> Floats:
    """Return the variance of the steady noise at each frequency of the cosine transform."""
    size = min(max(len(x) // 8, 8), LONGEST_FRAME)
    frequency, density = scipy.signal.welch(x, nperseg=size, average="median", detrend=False)
    floor = ndimage.median_filter(density / 2, min(LINE_BINS, len(density)), mode="mirror")
    return np.interp(np.arange(len(x)) / (2 * len(x)), frequency, floor)


def filtered(x: Floats, gain: Floats) -> Floats:
    """Return the signal with each frequency of its cosine transform scaled."""
    return fft.idct(fft.dct(x) * gain)


def noise_beside(means: np.ndarray, offsets: tuple[float, float]) -> Floats:
    """Return the noise variance at each knot of a demodulated signal.

    It is measured between two `offsets` from zero frequency, in cycles per knot.
    """
    count, size = len(means), min(FRAME_KNOTS, len(means))
    centres = np.linspace(0, count - 1, 3 * count // size + 1).astype(int)
    mirrored = np.pad(means[1:-2], (size // 2 + 1, size // 2 + 2), "reflect")  # less the faint ends
    frames = mirrored[centres[:, np.newaxis] + np.arange(size)]
    window = np.hanning(size + 2)[1:-1]
    frames -= (frames @ window / window.sum())[:, np.newaxis]
    offset = np.abs(fft.fftfreq(size))
    passed = np.sinc(offset) ** 8 + np.sinc(1 - offset) ** 8  # by the knots' B-splines
    power = np.abs(fft.fft(frames * window)) ** 2 / (window @ window * passed)
    level = np.median(power[:, (offset > offsets[0]) & (offset <= offsets[1])], axis=1)
    level = ndimage.convolve1d(level, [0.25, 0.5, 0.25]) / math.log(2)
    return np.interp(np.arange(count), centres, level)
