"""The Fourier decomposition method (Section 2.2), with a pruned scan.

A band runs from the first unused bin to the farthest bin for which its analytic signal never
turns backwards. Testing every candidate at every sample costs O(n^2) a band. Instead, the
farthest candidate still standing is tested with one inverse FFT; if it fails, all candidates are
tested at its worst samples by running sums, and those that fail there are struck out.
"""

from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from efd_paper.arrays import Bins, Floats
from efd_paper.checks import check_option, check_size
from efd_paper.decomposition import Decomposition
from efd_paper.methods.filter_bank import fourier_bank
from efd_paper.methods.inputs import Signal, as_signal, warn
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

    # Steps 1 and 2. The coefficients of the analytic signal's Fourier series (Eqs. 17 and 18).
    spectrum, magnitudes = _fourier_series(signal)
    period = 2 * (len(spectrum) - 1)

    # Step 3. Bands whose analytic signal (Eq. 19) has a phase (Eq. 23) that never runs backwards,
    # each as wide as it can be, from the lowest bin up (Eq. 20) or from the highest down (Eq. 25).
    bins = magnitudes[1:-1].nonzero()[0] + 1
    if scan == "low_to_high":
        name, starts = "FDM-LTH", _scan(spectrum, bins, signal)
    else:
        name, starts = "FDM-HTL", [top + 1 for top in reversed(_scan(spectrum, bins[::-1], signal))]
    bands = [slice(*pair) for pair in pairwise([0, *starts, len(spectrum)])]

    # Steps 4 and 5. The modes are their real parts (Eq. 24), and add up to the signal (Eq. 15).
    modes = fourier_bank(spectrum, period, bands, slice(signal.n))
    peaks = [band.start + int(magnitudes[band].argmax()) for band in bands]
    boundaries = [0, *(start - 0.5 for start in starts), period / 2]
    return signal.result(name, modes, peaks, boundaries, per=period)


def _fourier_series(signal: Signal) -> tuple[Complexes, Floats]:
    """Return the DFT at an even length, and its magnitudes in steps of the rounding floor."""
    samples, n = signal.samples, signal.n
    if n > MAX_SAMPLES:
        raise ValueError(f"x has {n:,} samples, over FDM's limit of {MAX_SAMPLES:,}")
    padded = np.empty(n + n % 2)
    padded[:n], padded[n:] = samples, samples[-1]
    spectrum = fft.rfft(padded)
    magnitudes = np.abs(spectrum)
    magnitudes = np.rint(magnitudes / (magnitudes.max() or 1.0) / rounding_floor(samples))
    if not magnitudes[1:].any():
        warn("the signal is constant, so it is its own only mode")
    return spectrum, magnitudes


def _scan(spectrum: Complexes, bins: Bins, signal: Signal) -> list[int]:
    """Return the first bin, in the order of `bins`, of each band after the first."""
    spectrum, floor = spectrum / (np.abs(spectrum).max() or 1.0), rounding_floor(signal.samples)
    length = 2 * (len(spectrum) - 1)
    roots = np.exp(2j * np.pi / length * np.arange(length))
    firsts = []
    while len(bins := bins[_widest_band(spectrum[bins], bins, roots, floor) :]):
        firsts.append(int(bins[0]))
    check_size(signal.n, len(firsts) + 1)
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
