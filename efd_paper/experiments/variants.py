"""The paper's methods with something changed, and two controls. None enters its tables."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import fft

from efd_paper import Decomposition, ewt, fdm
from efd_paper.arrays import Floats
from efd_paper.methods.ewt import largest_gamma, meyer_bank
from efd_paper.methods.inputs import as_signal
from efd_paper.methods.prediction import REPEATABLE_RIDGE, extend
from efd_paper.methods.segmentation import lowest_minima, magnitude_spectrum, tallest_peaks

from .signals import Case

NARROW = 0.1  # of Eq. 8's gamma; one value for every signal
COMB_BINS = 200  # of the DCT: they hold every component of Sig3 to Sig5
FIT_STEPS = 12  # of Gauss-Newton: a fixed number, so that no stopping rule follows rounding
SLOWEST = 0.25  # cycles in the record, of the sinusoid that stands for a trend


def _ewt_boundaries(case: Case) -> list[float]:
    """Return EWT's inner boundaries, in bins."""
    magnitudes = magnitude_spectrum(case.x)
    return lowest_minima(magnitudes, tallest_peaks(magnitudes, case.ewt_modes - 1, ends=False))


@lru_cache(maxsize=1)
def predicted(case: Case) -> tuple[Floats, slice]:
    """Return the signal as linear prediction continues it, and where the record lies in that."""
    extended, record, level = extend(case.x, ridge=REPEATABLE_RIDGE)
    return extended + level, record


def narrow_ewt(case: Case, share: float = NARROW, output: Any = "coefficients") -> Decomposition:
    """Return EWT with a `share` of Eq. 8's gamma; by default filtered once, as in the tables."""
    gamma = share * largest_gamma(_ewt_boundaries(case), len(case.x))
    return ewt(case.x, case.ewt_modes, fs=case.fs, output=output, gamma=gamma)


def predicted_ewt(case: Case, share: float) -> Floats:
    """Return the modes of `narrow_ewt`, with linear prediction in place of the mirror extension."""
    extended, record = predicted(case)
    boundaries = [boundary * len(extended) / len(case.x) for boundary in _ewt_boundaries(case)]
    gamma = share * largest_gamma(boundaries, len(extended))
    modes = fft.idct(meyer_bank(fft.dct(extended), boundaries, gamma, twice=False))
    return modes[:, record]


def mirrored_fdm(case: Case, scan: Any = "low_to_high") -> Floats:
    """Return FDM's modes of the same mirror extension that EFD, EWT and VMD get."""
    return fdm(np.r_[case.x, case.x[::-1]], scan=scan).modes[:, : len(case.x)]


def blind_comb(case: Case) -> Decomposition:
    """Return the lowest bins of the DCT, each as a mode. It adapts to nothing, so it must lose."""
    signal = as_signal(case.x, case.fs)
    modes = fft.idct(np.eye(min(COMB_BINS, signal.n), signal.n) * fft.dct(case.x))
    return signal.result("Blind comb", modes, range(len(modes)), per=2 * signal.n)


def fitted_sinusoids(case: Case) -> Floats:
    """Return least-squares sinusoids, each within a bin of one of the spectrum's tallest peaks.

    For steady tones in white noise this is the maximum-likelihood estimate, and so the limit.
    """
    x, n = case.x, len(case.x)
    angle = 2 * np.pi * (np.arange(n) / n - 0.5)
    peaks = np.array(tallest_peaks(magnitude_spectrum(x), case.n_modes, ends=True), float)
    cycles = peaks
    for _ in range(FIT_STEPS):
        cycles = cycles.clip(np.maximum(peaks - 1, SLOWEST), peaks + 1)
        cosines, sines = np.cos(np.outer(cycles, angle)), np.sin(np.outer(cycles, angle))
        a, b = np.linalg.lstsq(np.r_[cosines, sines].T, x)[0].reshape(2, -1, 1)
        slopes = angle * (b * cosines - a * sines)
        cycles = cycles + np.linalg.lstsq(np.r_[cosines, sines, slopes].T, x)[0][-len(peaks) :]
    return a * cosines + b * sines
