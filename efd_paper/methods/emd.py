"""Empirical mode decomposition, through the independent ``EMD-signal`` package."""

import warnings
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from efd_paper.checks import check_integer, check_size
from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import as_signal, prepare, warn
from efd_paper.methods.segmentation import rounding_floor


def sifter(**options: Any) -> Any:
    """Return ``EMD-signal``'s own object."""
    return _library().EMD(**options)


@cache
def _library() -> Any:
    """Import late, as it loads Matplotlib, and quietly, as Python 3.12 objects to its source."""
    with warnings.catch_warnings(action="ignore", category=SyntaxWarning):
        import PyEMD
    return PyEMD


def emd(
    x: ArrayLike, n_modes: int | None = None, *, fs: float = 1.0, sifts: int | None = None
) -> Decomposition:
    """Empirical mode decomposition (Huang et al.) with the defaults of ``EMD-signal``.

    That package's stopping thresholds are absolute, so it is given `x` scaled to unit standard
    deviation; the units of `x` then do not matter.

    Parameters
    ----------
    x : array_like
        One channel of real, evenly spaced samples.
    n_modes : int, optional
        Sift out ``n_modes - 1`` intrinsic mode functions and keep what is left as one more mode.
        By default sifting goes on until only a trend is left. A signal with too few oscillations
        gives fewer modes, and a `DecompositionWarning`.
    fs : float
        Sampling rate; frequencies come back in its units.
    sifts : int, optional
        Sift each intrinsic mode function so many times, instead of until the package's own rule
        stops. More sifts separate closer tones.

    Returns
    -------
    Decomposition
        `frequencies` are the modes' spectral peaks; `boundaries` is None.

    References
    ----------
    N. E. Huang et al., "The empirical mode decomposition and the Hilbert spectrum for nonlinear
    and non-stationary time series analysis", Proc. R. Soc. A 454, 903-995, 1998.

    Examples
    --------
    Sift out the faster tone, and keep the rest as one mode.

    >>> import numpy as np
    >>> from efd_paper import emd
    >>> t = np.arange(1000) / 1000
    >>> x = np.cos(2 * np.pi * 10 * t) + 0.5 * np.cos(2 * np.pi * 80 * t)
    >>> emd(x, 2, fs=1000).frequencies
    array([10., 80.])
    """
    signal = as_signal(x, fs) if n_modes is None else prepare(x, n_modes, fs)
    samples, n = signal.samples.astype(np.float64), signal.n
    check_size(n, signal.n_modes or n.bit_length())  # each mode is about an octave
    library = sifter(FIXE=0 if sifts is None else check_integer("sifts", sifts, 1))
    peak = np.abs(samples).max() or 1.0
    spread = (samples / peak).std()
    constant = spread <= rounding_floor(samples)
    if constant or n_modes == 1:
        modes = samples[np.newaxis]
    else:
        with np.errstate(divide="ignore", invalid="ignore"):  # its stopping test divides by IMFs
            modes = library.emd(samples / peak / spread, max_imf=signal.n_modes - 1)[::-1]
        modes = modes * (peak * spread)
    if n_modes is None and constant:
        warn("the signal is constant, so it is its own only mode")
    peaks = np.abs(fft.rfft(modes)).argmax(axis=1)
    order = peaks.argsort(kind="stable")
    return signal.result("EMD", modes[order], peaks[order], per=n)
