"""The paper's three ways to cut a spectrum into bands. Everything here is in DFT bins.

`magnitude_spectrum` makes the spectrum independent of rounding noise; `improved_segmentation`
is Eq. 26, `lowest_minima` is Eq. 2 and `local_maxima` is Eq. 1.
"""

from itertools import pairwise

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from scipy import fft

from efd_paper.arrays import Floats


def rounding_floor(x: Floats) -> float:
    """Return the share of the largest magnitude below which differences are rounding noise."""
    return 2.0**-22 if x.dtype == np.float32 else 2.0**-40


def magnitude_spectrum(x: Floats) -> Floats:
    """Return the first ceil(n/2) DFT magnitudes, in whole steps of the rounding floor.

    Magnitudes that differ only by rounding come out equal, and empty bins as zero, so no choice
    made from them depends on the FFT library. Channels add as a root sum of squares.
    """
    magnitudes: Floats = np.abs(fft.rfft(x))
    largest = magnitudes.item(magnitudes.argmax()) or 1.0
    if x.ndim > 1:
        magnitudes = np.linalg.norm(magnitudes.reshape(-1, magnitudes.shape[-1]) / largest, axis=0)
        largest = 1.0
    magnitudes /= largest * rounding_floor(x)
    return np.rint(magnitudes, out=magnitudes)[: (x.shape[-1] + 1) // 2]


def tallest_peaks(magnitudes: Floats, count: int, *, ends: bool) -> list[int]:
    """Return the bins of up to `count` tallest maxima, ascending. Ties go to the lower bin.

    With `ends`, the first and last bins compete too, unless they are empty. A flat top counts
    once, at its middle.
    """
    rising = magnitudes[1:] > magnitudes[:-1]
    candidate = np.empty(len(magnitudes), bool)
    candidate[0] = candidate[-1] = ends
    np.greater(rising[:-1], rising[1:], candidate[1:-1])
    heights = magnitudes * candidate
    peaks: list[int] = []
    flats_resolved = False
    while len(peaks) < count and (height := heights.item(peak := int(heights.argmax()))):
        if (
            not flats_resolved
            and 0 < peak < len(magnitudes) - 1
            and magnitudes.item(peak + 1) == height
        ):
            # A flat top, or only a ledge? That is rare, and needs the slower, general search.
            tops = np.setdiff1d(scipy.signal.find_peaks(magnitudes)[0], peaks)
            heights[1:-1] = 0
            heights[tops] = magnitudes[tops]
            flats_resolved = True
        else:
            peaks.append(peak)
            heights[peak] = 0
    return sorted(peaks)


def lowest_bin(magnitudes: Floats, first: int, last: int) -> int:
    """Return the lowest bin from `first` to `last` inclusive; of tied bins, the middle one."""
    stretch = magnitudes[first : last + 1]
    lowest = int(stretch.argmin())
    if lowest + int(stretch[::-1].argmin()) == last - first:
        return first + lowest
    tied = (stretch == stretch[lowest]).nonzero()[0]
    return first + int(tied[(len(tied) - 1) // 2])


def improved_segmentation(magnitudes: Floats, n_modes: int) -> tuple[list[int], list[int]]:
    """Return the peaks and boundaries of the EFD's segmentation (Eq. 26).

    An end bin that is itself the lowest point on its side gets a band of no width. It is no
    peak, and is dropped.

    Examples
    --------
    >>> improved_segmentation(np.array([2.0, 1, 9, 3, 2, 7, 1, 3]), 2)
    ([2, 5], [1, 4, 6])
    """
    peaks = tallest_peaks(magnitudes, n_modes, ends=True)
    edges = [lowest_bin(magnitudes, *pair) for pair in pairwise([0, *peaks, len(magnitudes) - 1])]
    return [peak for k, peak in enumerate(peaks) if edges[k] < edges[k + 1]], sorted(set(edges))


def lowest_minima(magnitudes: Floats, peaks: list[int]) -> list[float]:
    """Return the inner boundaries at the lowest bin before each peak (Eq. 2)."""
    return [lowest_bin(magnitudes, *pair) for pair in pairwise([0, *peaks])]


def local_maxima(peaks: list[int]) -> list[float]:
    """Return the inner boundaries halfway between peaks (Eq. 1)."""
    return [(low + high) / 2 for low, high in pairwise([0, *peaks])]
