"""The Gaussian windows through which ridges are sought. A window's `width` is its deviation."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from efd_paper.arrays import Bins, Floats

SPAN = 8  # widths in a frame, so a bin is about the window's resolution
NARROWEST = 4  # samples; and a record holds at least one frame
WIDEST = 2048  # a longer window costs memory, and finds only tones over 30 dB under the noise
GLANCE = 8192  # samples' worth of frames on which a window is judged
FEWEST_FRAMES = 16  # on which a window is judged, however long it is
BATCH = 30_000  # samples' worth of frames at a time, which stay in the processor's cache
Limits = tuple[float, float]  # the lowest and the highest frequency, in cycles per sample


class Ridge(NamedTuple):
    """Frequencies, in cycles per sample, at some samples; and the window that found them."""

    time: Floats
    frequency: Floats
    width: int
    has_pauses: bool = False  # so it may be several calls or notes


def widths_for(n: int) -> list[int]:
    """Return the widths that suit a record, an octave apart."""
    octaves = max(min(n // SPAN, WIDEST) // NARROWEST, 1).bit_length()
    return [NARROWEST * 2**octave for octave in range(octaves)]


def all_centres(n: int, width: int) -> Bins:
    """Return the centres of frames that are one width apart."""
    return np.arange((n - 1) % width // 2, n, width)


def few_centres(n: int, width: int) -> Bins:
    """Return the centres of the frames on which a window is judged."""
    count = min(n // (2 * width) + 1, max(GLANCE // width, FEWEST_FRAMES), 4 * FEWEST_FRAMES)
    return ((np.arange(count) + 0.5) * n / count).astype(int)


def frames_of(
    x: Floats, width: int, centres: Bins, drift: Floats | None = None
) -> Iterator[Floats]:
    """Yield the frames under a window of unit energy, some at a time.

    A `drift`, in the logarithm of frequency a sample, warps each frame's time so that all
    harmonics of such a sweep stand still: a fan-chirp transform.
    """
    size = SPAN * width
    window = np.exp(-0.5 * ((np.arange(size) - size // 2) / width) ** 2, dtype=np.float32)
    window /= np.linalg.norm(window)
    batches = np.array_split(np.arange(len(centres)), -(-len(centres) * size // BATCH) or 1)
    if drift is None:
        frames = sliding_window_view(np.pad(x.astype(np.float32), size // 2), size)
        yield from (frames[centres[part]] * window for part in batches)
        return
    lags, spline = np.arange(size) - size // 2, ndimage.spline_filter1d(x)
    for part in batches:
        at = centres[part, np.newaxis] + lags - np.outer(drift[part], lags**2 / 2)
        yield ndimage.map_coordinates(spline, [at], np.float32, prefilter=False) * window
