"""The empirical Fourier decomposition, as its authors compute it (Section 3)."""

import math
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from efd_paper.checks import check_option
from efd_paper.decomposition import Decomposition
from efd_paper.methods.filter_bank import (
    fourier_bank,
    fourier_spectra,
    ideal_bank,
    inverse_transform,
)
from efd_paper.methods.inputs import Signal, prepare
from efd_paper.methods.prediction import REPEATABLE_RIDGE, extend
from efd_paper.methods.segmentation import improved_segmentation, magnitude_spectrum


def efd(
    x: ArrayLike,
    n_modes: int,
    *,
    fs: float = 1.0,
    axis: int = -1,
    extension: Literal["mirror", "toolbox", "periodic", "predict"] = "mirror",
    workers: int | None = None,
) -> Decomposition:
    """Empirical Fourier decomposition (Zhou et al., Eqs. 26-31).

    The `n_modes` tallest peaks of the spectrum each get a band that ends at the lowest bin on
    either side; an ideal filter cuts each band out. Neighbouring bands share their edge bin, as
    published, so the modes need not add up to `x`. For measured signals see `refined_efd`.

    Parameters
    ----------
    x : array_like
        Real, evenly spaced samples. All channels share one segmentation.
    n_modes : int
        Number of modes. A signal with fewer peaks gives fewer, and a `DecompositionWarning`.
    fs : float
        Sampling rate; frequencies come back in its units.
    axis : int
        The time axis. It is found by itself for row and column vectors.
    extension : {"mirror", "toolbox", "periodic", "predict"}
        What is assumed beyond the ends: the exact reflection; the reflection of the authors'
        toolbox, which is the same at odd lengths and one sample short at even ones; or
        repetition, as in the paper's equations. "predict" is ours, not the paper's: it continues
        the record by linear prediction, which nearly removes the end effect on steady tones.
    workers : int, optional
        Threads for large signals. By default ``OMP_NUM_THREADS``, or else all cores.

    Returns
    -------
    Decomposition
        `frequencies` are the peaks. Of equally tall peaks the lowest in frequency is taken, and
        of equally low bins the middle one.

    References
    ----------
    W. Zhou, Z. Feng, Y. F. Xu, X. Wang and H. Lv, "Empirical Fourier decomposition: An accurate
    signal decomposition method for nonlinear and non-stationary time series analysis", Mech. Syst.
    Signal Process. 163, 108155, 2022. Equation numbers are those of the preprint, arXiv:2009.08047.

    Examples
    --------
    The paper's Sig4: a ramp, and tones at 4 and 20 Hz.

    >>> import numpy as np
    >>> from efd_paper import efd
    >>> t = np.arange(1001) / 1000
    >>> x = 6 * t + np.cos(2 * np.pi * 4 * t) + 0.5 * np.cos(2 * np.pi * 20 * t)
    >>> result = efd(x, 3, fs=1000)
    >>> result.frequencies.round()
    array([ 0.,  4., 20.])

    The RMSE of the ramp is that of the paper's Table 3:

    >>> print(f"{np.sqrt(np.mean((result.modes[0] - 6 * t) ** 2)):.4f}")
    0.0467
    """
    signal = prepare(x, n_modes, fs, axis, workers)
    check_option("extension", extension, ("mirror", "toolbox", "periodic", "predict"))
    if extension == "predict":
        return _efd_with_prediction(signal)
    if extension == "periodic" or (extension == "toolbox" and signal.n % 2 == 0):
        return _efd_with_other_extension(signal, extension)

    # Step 1. The Fourier spectrum (Eq. 27), and that of the signal's mirror extension.
    magnitudes, spectrum = fourier_spectra(signal)

    # Step 2. The tallest peaks, and a boundary at the lowest bin on either side of each (Eq. 26).
    peaks, boundaries = improved_segmentation(magnitudes, signal.n_modes)
    del magnitudes  # the modes of a long record need the room

    # Step 3. An ideal filter for each segment: 1 between its boundaries, else 0 (Eq. 28).
    filters = ideal_filters(boundaries, signal.n)

    # Step 4. The filtered spectrum, with a row for each mode (Eq. 29).
    spectrum = ideal_bank(spectrum, filters)

    # Step 5. The modes, by the inverse transform of each row (Eq. 30).
    modes = inverse_transform(spectrum, signal)
    return signal.result("EFD", modes, peaks, boundaries, per=signal.n)


def ideal_filters(boundaries: list[int], n: int) -> list[slice]:
    """Return the bins that each filter passes, in the finer spectrum of the mirror extension."""
    half = (n + 1) // 2
    return _sharing_edges([-(-boundary * n // half) for boundary in boundaries])


def _sharing_edges(edges: list[int]) -> list[slice]:
    """Both ends of Eq. 28's interval are closed, so neighbouring filters pass one bin in common."""
    return [slice(max(low - 1, 0), high) for low, high in pairwise(edges)]


def _efd_with_other_extension(signal: Signal, extension: str) -> Decomposition:
    """Take the same steps with the plain DFT: of the signal, or of the toolbox's extension."""
    samples, n, half = signal.samples, signal.n, signal.n // 2
    peaks, boundaries = improved_segmentation(magnitude_spectrum(samples), signal.n_modes)
    if extension == "periodic":
        extended, record = samples, slice(n)
        filters = [slice(low, high + 1) for low, high in pairwise(boundaries)]
    else:
        extended = np.pad(samples, [(0, 0)] * (samples.ndim - 1) + [(half - 1, half)], "symmetric")
        record = slice(half - 1, -half)
        # The detour through radians lifts some edges by one bin; the order of operations matters.
        filters = _sharing_edges([math.ceil(b * math.pi / half * n / math.pi) for b in boundaries])
    modes = fourier_bank(fft.rfft(extended), extended.shape[-1], filters, record, signal.threads)
    return signal.result("EFD", modes, peaks, boundaries, per=n)


def _efd_with_prediction(signal: Signal) -> Decomposition:
    """Cut the same bands out of the record as continued by linear prediction. They share no bin."""
    samples, n = signal.samples, signal.n
    peaks, boundaries = improved_segmentation(magnitude_spectrum(samples), signal.n_modes)
    scale = float(np.abs(samples).max()) or 1.0  # the predictor squares the samples
    extended, record, level = extend(samples.astype(float) / scale, ridge=REPEATABLE_RIDGE)
    length, last_bin = extended.shape[-1], (n - 1) // 2
    edges = [length if b == last_bin else math.ceil(b * length / n) for b in boundaries]
    filters = [slice(low, high) for low, high in pairwise(edges)]
    modes = fourier_bank(fft.rfft(extended), length, filters, record, signal.threads)
    if boundaries[0] == 0:
        modes[:1] += level
    return signal.result("EFD with prediction (ours)", scale * modes, peaks, boundaries, per=n)
