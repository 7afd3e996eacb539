"""The empirical wavelet transform (Section 2.1)."""

import math
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from efd_paper.arrays import Floats
from efd_paper.checks import check_number, check_option
from efd_paper.decomposition import Decomposition
from efd_paper.methods.filter_bank import fourier_spectra, inverse_transform
from efd_paper.methods.inputs import prepare
from efd_paper.methods.segmentation import local_maxima, lowest_minima, tallest_peaks


def ewt(
    x: ArrayLike,
    n_modes: int,
    *,
    fs: float = 1.0,
    segmentation: Literal["lowest_minima", "local_maxima"] = "lowest_minima",
    output: Literal["modes", "coefficients"] = "modes",
    gamma: float | None = None,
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
    gamma : float, optional
        The half-width of each transition, as a share of its boundary's frequency (Eq. 6). The
        default is the largest at which transitions do not overlap (Eq. 8), and a larger one is an
        error (Eq. 7). A small one reduces mode mixing but rings for longer; 0 gives ideal filters.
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

    Narrow transitions separate the close tones of the paper's Sig5:

    >>> t = np.arange(1000) / 50
    >>> tones = np.cos(2 * np.pi * np.outer([1.1, 1.3, 3.1], t))
    >>> for gamma in (None, 0.03):
    ...     mode = ewt(tones.sum(axis=0), 4, gamma=gamma).modes[1]
    ...     print(f"RMSE {np.sqrt(np.mean((mode - tones[0]) ** 2)):.2f}")
    RMSE 0.11
    RMSE 0.02
    """
    signal = prepare(x, n_modes, fs, workers=workers)
    check_option("segmentation", segmentation, ("lowest_minima", "local_maxima"))
    check_option("output", output, ("modes", "coefficients"))

    # Step 1. The Fourier spectrum, and that of the signal's mirror extension.
    magnitudes, spectrum = fourier_spectra(signal)

    # Step 2. A boundary below each of the tallest peaks: halfway (Eq. 1), or at a minimum (Eq. 2).
    peaks = tallest_peaks(magnitudes, signal.n_modes - 1, ends=False)
    if segmentation == "local_maxima":
        boundaries = local_maxima(peaks)
    else:
        boundaries = lowest_minima(magnitudes, peaks)
    edges = [0, *boundaries, signal.n / 2]
    first_peak = int(magnitudes[: int(edges[1]) + 1].argmax())
    del magnitudes  # the modes of a long record need the room

    # Step 3. The width of the transitions, which must not overlap (Eq. 7); by default, Eq. 8's.
    gamma = _checked_gamma(gamma, largest_gamma(boundaries, signal.n))

    # Step 4. Filtering (Eqs. 3-6): once for coefficients (Eqs. 10, 11), twice for modes (12, 13).
    spectrum = meyer_bank(spectrum, boundaries, gamma, twice=output == "modes")

    # Step 5. The inverse transform of each band. The modes add up to the signal (Eq. 9).
    modes = inverse_transform(spectrum, signal)
    return signal.result("EWT", modes, [first_peak, *peaks], edges, per=signal.n)


def _checked_gamma(gamma: float | None, largest: float) -> float:
    if gamma is not None and check_number("gamma", gamma, allow_zero=True) > largest:
        raise ValueError(
            f"gamma must be at most {largest!r} for this signal's boundaries, or the transitions "
            f"would overlap (Eq. 7); got {gamma}"
        )
    return largest if gamma is None else float(gamma)


def _in_mirrored_bins(boundaries: list[float], n: int) -> list[float]:
    """Map boundaries from the bins of a signal's spectrum to those of its mirror extension."""
    return [boundary * n / ((n + 1) // 2) for boundary in boundaries]


def largest_gamma(boundaries: list[float], n: int) -> float:
    """Return the gamma of Eq. 8, just under the bound of Eq. 7. R counts the mirrored samples."""
    omegas = [*_in_mirrored_bins(boundaries, n), n]
    bound = min(((high - low) / (high + low) for low, high in pairwise(omegas)), default=1)
    return (1 - 1 / (2 * n)) * bound


def meyer_bank(
    coefficients: Floats, boundaries: list[float], gamma: float | None = None, *, twice: bool
) -> Floats:
    """Apply the filters of Eqs. 3-6 to a DCT-II, one row per band. `boundaries` are DFT bins.

    Without `gamma`, it is the largest. The filters are 0 or 1 outside the transitions, so only
    those are evaluated. A boundary at zero has no transition: the band below holds the mean alone.
    """
    n = len(coefficients)
    gamma = largest_gamma(boundaries, n) if gamma is None else gamma
    bank = np.zeros((len(boundaries) + 1, n), coefficients.dtype)
    done = 0
    for k, centre in enumerate(_in_mirrored_bins(boundaries, n)):
        tau = gamma * centre  # Eq. 6
        start, stop = math.floor(centre - tau) + 1, math.floor(centre + tau) + 1
        bank[k, done:start] = coefficients[done:start]
        if stop > start:
            u = np.arange(start - centre + tau, stop - centre + tau - 0.5) / (2 * tau)
            angle = (u * u) ** 2 * (35 + u * (-84 + u * (70 - 20 * u))) * (np.pi / 2)  # Eq. 5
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
