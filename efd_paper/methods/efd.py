"""The empirical Fourier decomposition, as its authors compute it (Section 3)."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from efd_paper.arrays import Floats
from efd_paper.checks import check_option
from efd_paper.decomposition import Decomposition
from efd_paper.methods.filter_bank import cosine_modes, cosine_transform, fourier_bank, ideal_bank
from efd_paper.methods.inputs import as_signal, check_n_modes, fewer_modes, warn
from efd_paper.methods.segmentation import improved, spectrum_levels
from efd_paper.methods.threads import run_all, thread_count


def efd(
    x: ArrayLike,
    n_modes: int,
    *,
    fs: float = 1.0,
    axis: int = -1,
    extension: Literal["mirror", "toolbox", "periodic"] = "mirror",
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
    extension : {"mirror", "toolbox", "periodic"}
        What is assumed beyond the ends: the exact reflection; the reflection of the authors'
        toolbox, which is the same at odd lengths and one sample short at even ones; or
        repetition, as in the paper's equations.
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
    signal = as_signal(x, fs, axis)
    n_modes = check_n_modes(n_modes, signal)
    check_option("extension", extension, ("mirror", "toolbox", "periodic"))
    samples, n = signal.samples, signal.samples.shape[-1]
    threads = thread_count(workers, samples.size)

    def segment() -> tuple[list[int], list[int]]:
        return improved(spectrum_levels(samples), n_modes)

    if extension == "periodic":
        peaks, edges = segment()
        bands = [slice(low, high + 1) for low, high in pairwise(edges)]
        modes = fourier_bank(fft.rfft(samples), n, bands, slice(n), threads)
    elif extension == "toolbox" and n % 2 == 0:
        peaks, edges = segment()
        modes = _toolbox_modes(samples, edges, threads)
    else:
        (peaks, edges), coefficients = run_all(
            [segment, lambda: cosine_transform(samples)], threads
        )
        coefficients = ideal_bank(coefficients, mirrored_bands(edges, n))  # frees the transform
        modes = cosine_modes(coefficients, threads)
    if len(peaks) < n_modes:
        warn(fewer_modes(len(peaks), n_modes))
    return signal.result("EFD", modes, [p / n for p in peaks], [e / n for e in edges])


def mirrored_bands(edges: list[int], n: int) -> list[slice]:
    """Map boundaries in the signal's spectrum to bands in that of its mirror image."""
    half = (n + 1) // 2
    return _sharing_edges([-(-edge * n // half) for edge in edges])


def _sharing_edges(edges: list[int]) -> list[slice]:
    return [slice(max(low - 1, 0), high) for low, high in pairwise(edges)]


def _toolbox_modes(samples: Floats, edges: list[int], threads: int) -> Floats:
    """Filter an even-length signal as the toolbox does, on a mirror of 2n - 1 samples."""
    n = samples.shape[-1]
    half = n // 2
    mirrored = np.pad(samples, [(0, 0)] * (samples.ndim - 1) + [(half - 1, half)], "symmetric")
    # The detour through radians lifts some edges by one bin; the order of operations matters.
    bands = _sharing_edges([math.ceil(edge * math.pi / half * n / math.pi) for edge in edges])
    return fourier_bank(fft.rfft(mirrored), 2 * n - 1, bands, slice(half - 1, -half), threads)
