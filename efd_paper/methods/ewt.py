"""The empirical wavelet transform (Section 2.1)."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from efd_paper.arrays import Floats
from efd_paper.checks import check_option
from efd_paper.decomposition import Decomposition
from efd_paper.methods.filter_bank import cosine_modes, cosine_transform
from efd_paper.methods.inputs import as_signal, check_n_modes, fewer_modes, warn
from efd_paper.methods.segmentation import (
    local_maxima,
    lowest_minima,
    spectrum_levels,
    tallest_peaks,
)
from efd_paper.methods.threads import run_all, thread_count


def ewt(
    x: ArrayLike,
    n_modes: int,
    *,
    fs: float = 1.0,
    segmentation: Literal["lowest_minima", "local_maxima"] = "lowest_minima",
    output: Literal["modes", "coefficients"] = "modes",
    workers: int | None = None,
) -> Decomposition:
    """Empirical wavelet transform (Gilles; Eqs. 1-13) of the mirrored signal.

    Parameters
    ----------
    x : array_like
        One channel of real, evenly spaced samples.
    n_modes : int
        Number of bands: one for each of the ``n_modes - 1`` tallest interior peaks, and one
        below them, which is trivial unless the signal has a trend. A signal with fewer peaks
        gives fewer, and a `DecompositionWarning`.
    fs : float
        Sampling rate; frequencies come back in its units.
    segmentation : {"lowest_minima", "local_maxima"}
        Cut at the lowest bin between peaks (Eq. 2), or halfway (Eq. 1).
    output : {"modes", "coefficients"}
        Filter twice (Eqs. 12, 13), so that the modes add up to `x`, or once (Eqs. 10, 11).
    workers : int, optional
        Threads for large signals. By default ``OMP_NUM_THREADS``, or else all cores.

    Returns
    -------
    Decomposition
        `frequencies` are the peaks; for the first band, its tallest bin.

    References
    ----------
    J. Gilles, "Empirical wavelet transform", IEEE Trans. Signal Process. 61, 3999-4010, 2013.

    Examples
    --------
    Two tones need three bands, since the first band lies below the lowest peak.

    >>> import numpy as np
    >>> from efd_paper import ewt
    >>> t = np.arange(1000) / 1000
    >>> x = np.cos(2 * np.pi * 10 * t) + 0.5 * np.cos(2 * np.pi * 80 * t)
    >>> result = ewt(x, 3, fs=1000)
    >>> result.frequencies
    array([ 0., 10., 80.])
    >>> np.allclose(result.modes.sum(axis=0), x)
    True
    """
    signal = as_signal(x, fs)
    n_modes = check_n_modes(n_modes, signal)
    check_option("segmentation", segmentation, ("lowest_minima", "local_maxima"))
    check_option("output", output, ("modes", "coefficients"))
    samples, n = signal.samples, len(signal.samples)
    threads = thread_count(workers, n)

    def segment() -> tuple[list[int], list[float]]:
        levels = spectrum_levels(samples)
        peaks = tallest_peaks(levels, n_modes - 1, ends=False)
        cuts = (
            local_maxima(peaks) if segmentation == "local_maxima" else lowest_minima(levels, peaks)
        )
        first = levels[: int(cuts[0]) + 1] if cuts else levels
        return [int(first.argmax()), *peaks], cuts

    (peaks, cuts), coefficients = run_all([segment, lambda: cosine_transform(samples)], threads)
    coefficients = meyer_bank(coefficients, cuts, twice=output == "modes")
    modes = cosine_modes(coefficients, threads)
    if len(peaks) < n_modes:
        warn(fewer_modes(len(peaks), n_modes))
    return signal.result("EWT", modes, [p / n for p in peaks], [0, *(c / n for c in cuts), 0.5])


def meyer_bank(coefficients: Floats, cuts: list[float], *, twice: bool) -> Floats:
    """Apply the filters of Eqs. 3-8 to a DCT-II, one row per band. `cuts` are DFT bins.

    The filters are 0 or 1 outside the transitions, so only those are evaluated. A cut at zero
    has no transition: the band below it holds the mean alone.
    """
    n = len(coefficients)
    centres = [cut * n / ((n + 1) // 2) for cut in cuts]
    ratios = [(high - low) / (high + low) for low, high in pairwise([*centres, n])]
    gamma = (1 - 1 / (2 * n)) * min(ratios, default=1)  # Eq. 8; R counts the mirrored samples
    bank = np.zeros((len(cuts) + 1, n), coefficients.dtype)
    done = 0
    for k, centre in enumerate(centres):
        tau = gamma * centre
        start, stop = math.floor(centre - tau) + 1, math.floor(centre + tau) + 1
        bank[k, done:start] = coefficients[done:start]
        if stop > start:
            u = np.arange(start - centre + tau, stop - centre + tau - 0.5) / (2 * tau)
            angle = (u * u) ** 2 * (35 + u * (-84 + u * (70 - 20 * u))) * (np.pi / 2)
            part = coefficients[start:stop]
            if twice:
                np.multiply(part, np.sin(angle) ** 2, out=bank[k + 1, start:stop])
                np.subtract(part, bank[k + 1, start:stop], out=bank[k, start:stop])
            else:
                np.multiply(part, np.cos(angle), out=bank[k, start:stop])
                np.multiply(part, np.sin(angle), out=bank[k + 1, start:stop])
        done = stop
    bank[-1, done:] = coefficients[done:]
    return bank
