"""The Fourier decomposition method (Section 2.2), with a pruned scan.

A band runs from the first unused bin to the farthest bin for which its analytic signal never
turns backwards. Testing every candidate at every sample costs O(n^2) a band. Instead, the
farthest candidate still standing is tested with one inverse FFT; if it fails, all candidates are
tested at its worst samples by running sums, and those that fail there are struck out.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from efd_paper.arrays import Bins, Floats
from efd_paper.checks import check_option, check_size
from efd_paper.decomposition import Decomposition
from efd_paper.methods.filter_bank import fourier_bank
from efd_paper.methods.inputs import as_signal, warn
from efd_paper.methods.segmentation import rounding_floor

Complexes = NDArray[np.complex128]

MAX_SAMPLES = 250_000
BACKWARDS = -1e-9  # a phase advance, in radians over two samples, that is not rounding noise
NEIGHBOURS = np.array([[-1], [0], [1]])


def fdm(
    x: ArrayLike,
    *,
    fs: float = 1.0,
    scan: Literal["low_to_high", "high_to_low"] = "low_to_high",
) -> Decomposition:
    """Fourier decomposition method (Singh et al.; Eqs. 14-25).

    Each mode, a Fourier intrinsic band function (FIBF), is the widest band whose instantaneous
    frequency, by central differences, is nowhere negative from sample 2 to sample n - 3. A band
    that cancels to zero at such a sample has no phase there and does not qualify; a single bin
    always does. The signal is taken as periodic, after repeating the last sample if the length is
    odd. The mean goes to the lowest mode and the Nyquist bin to the highest, so the modes add up
    to `x`.

    Parameters
    ----------
    x : array_like
        One channel of at most 250,000 real, evenly spaced samples. 100,000 noisy ones take
        minutes.
    fs : float
        Sampling rate; frequencies come back in its units.
    scan : {"low_to_high", "high_to_low"}
        The end of the spectrum from which bands are grown. The two often disagree.

    Returns
    -------
    Decomposition
        `frequencies` are each band's tallest bin; inner `boundaries` lie halfway between bins.

    References
    ----------
    P. Singh, S. D. Joshi, R. K. Patney and K. Saha, "The Fourier decomposition method for
    nonlinear and non-stationary time series analysis", Proc. R. Soc. A 473, 20160871, 2017.

    Examples
    --------
    The sum of these two tones sometimes turns backwards, so each gets a band.

    >>> import numpy as np
    >>> from efd_paper import fdm
    >>> t = np.arange(1000) / 1000
    >>> x = np.cos(2 * np.pi * 10 * t) + 0.5 * np.cos(2 * np.pi * 80 * t)
    >>> fdm(x, fs=1000).frequencies
    array([10., 80.])

    A much fainter second tone only modulates the first, and stays in its band:

    >>> faint = np.cos(2 * np.pi * 10 * t) + 0.05 * np.cos(2 * np.pi * 80 * t)
    >>> fdm(faint, fs=1000).frequencies
    array([10.])
    """
    signal = as_signal(x, fs)
    check_option("scan", scan, ("low_to_high", "high_to_low"))
    samples, n = signal.samples, len(signal.samples)
    if n > MAX_SAMPLES:
        raise ValueError(f"x has {n:,} samples, over FDM's limit of {MAX_SAMPLES:,}")
    length = n + n % 2
    padded = np.empty(length)
    padded[:n], padded[n:] = samples, samples[-1]
    spectrum = fft.rfft(padded)
    magnitude = np.abs(spectrum)
    largest, floor = magnitude.max() or 1.0, rounding_floor(samples)
    levels = np.rint(magnitude / largest / floor)
    bins = levels[1:-1].nonzero()[0] + 1
    if not levels[1:].any():
        warn("the signal is constant, so it is its own only mode")

    if scan == "low_to_high":
        starts = _scan(spectrum / largest, bins, floor)
    else:
        starts = [first + 1 for first in reversed(_scan(spectrum / largest, bins[::-1], floor))]
    check_size(n, len(starts) + 1)
    bands = [slice(*pair) for pair in pairwise([0, *starts, len(spectrum)])]
    modes = fourier_bank(spectrum, length, bands, slice(n)).astype(samples.dtype, copy=False)
    peaks = np.array([band.start + levels[band].argmax() for band in bands])
    edges = np.array([0, *(start - 0.5 for start in starts), length / 2])
    name = "FDM-LTH" if scan == "low_to_high" else "FDM-HTL"
    return signal.result(name, modes, peaks / length, edges / length)


def _scan(spectrum: Complexes, bins: Bins, floor: float) -> list[int]:
    """Return the first bin, in the order of `bins`, of each band after the first."""
    length = 2 * (len(spectrum) - 1)
    roots = np.exp(2j * np.pi / length * np.arange(length))
    firsts = []
    while len(bins := bins[_widest_band(spectrum[bins], bins, roots, floor) :]):
        firsts.append(int(bins[0]))
    return firsts


def _widest_band(values: Complexes, bins: Bins, roots: Complexes, floor: float) -> int:
    """Return how many of `bins`, from the first on, make the widest admissible band."""
    length = len(roots)
    standing = np.arange(len(bins))  # each candidate is the index of its last bin
    terms = values * roots[NEIGHBOURS * bins % length]
    bounds = np.abs(values).cumsum()
    while len(standing) > 1:
        width = standing[-1] + 1
        band = np.zeros(length, complex)
        band[bins[:width]] = values[:width]
        analytic = fft.ifft(band, norm="forward", overwrite_x=True)
        # Take as many samples as can be tested in about the time of one more transform.
        count = min(max(length, 2000) // (4 * width) + 1, 32)
        samples = _worst_samples(analytic, bounds[width - 1], floor, count)
        if not len(samples):
            return int(width)
        standing = standing[:-1]
        width = standing[-1] + 1
        turns = roots[samples[:, np.newaxis] * bins[:width] % length]
        sums = (terms[:, np.newaxis, :width] * turns).cumsum(axis=-1)
        passed = _advance(sums.take(standing, axis=-1), floor).min(axis=0) >= BACKWARDS
        passed[0] = True
        standing = standing[passed]
    return 1


def _worst_samples(analytic: Complexes, bound: float, floor: float, count: int) -> Bins:
    """Return up to `count` samples at which the phase runs backwards, the worst first.

    Angles are costly, so they are taken only beside a step that may not be forwards; `bound` is
    a limit on the magnitudes.
    """
    steps = analytic[2:-1] * analytic[1:-2].conj()
    doubtful = steps.imag <= floor * bound
    suspects = (doubtful[1:] | doubtful[:-1]).nonzero()[0] + 2
    for tried in (suspects[:: max(len(suspects) // 500, 1)], suspects):
        advance = _advance(analytic[tried + NEIGHBOURS], floor)
        failing = (advance < BACKWARDS).nonzero()[0]
        if len(failing) or len(tried) == len(suspects):
            break
    return tried[failing[advance[failing].argsort()[:count]]]


def _advance(triples: Complexes, floor: float) -> Floats:
    """Return the unwrapped phase advance over three rows of consecutive samples."""
    steps = triples[1:] * triples[:-1].conj()
    angles = np.arctan2(steps.imag, steps.real)
    advance: Floats = angles[0] + angles[1]
    advance[np.abs(triples[1]) <= floor] = -np.inf
    return advance
