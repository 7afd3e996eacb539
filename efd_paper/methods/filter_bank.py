"""Fourier transforms and ideal filter banks. A band is a slice of bins.

Filtering a signal mirrored to twice its length is the same as masking its DCT-II, whose bin
``k`` lies at ``k / (2 n)`` cycles per sample; that needs no mirrored copy and no complex numbers.
`scipy.fftpack` runs the same code as `scipy.fft` without the backend dispatch, which at 1000
samples costs half as much again as the transform.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import fft, fftpack

from efd_paper.arrays import Floats

from .inputs import Signal
from .segmentation import magnitude_spectrum
from .threads import MIN_THREADED_VALUES, run_all


def fourier_spectra(signal: Signal) -> list[Floats]:
    """Return the magnitudes of a signal's spectrum, and the spectrum of its mirror extension."""
    transforms = magnitude_spectrum, cosine_transform
    return run_all([partial(transform, signal.samples) for transform in transforms], signal.threads)


def inverse_transform(spectra: Floats, signal: Signal) -> Floats:
    """Turn filtered spectra of a signal's mirror extension into its modes, in place."""
    return cosine_modes(spectra, signal.threads)


def cosine_transform(x: Floats) -> Floats:
    """Return the DCT-II, in the scaling that `cosine_modes` inverts."""
    coefficients: Floats = fftpack.dct(x)
    coefficients /= 2 * x.shape[-1]
    return coefficients


def cosine_modes(coefficients: Floats, threads: int = 1) -> Floats:
    """Turn one row of coefficients per mode into samples, in place."""
    if coefficients[:1].size < MIN_THREADED_VALUES:
        together: Floats = fftpack.idct(coefficients, overwrite_x=True)
        return together

    def invert(mode: Floats) -> None:
        samples = fftpack.idct(mode, overwrite_x=True)
        if samples.ctypes.data != mode.ctypes.data:  # SciPy may decline to work in place
            mode[...] = samples

    run_all([partial(invert, mode) for mode in coefficients], threads)
    return coefficients


def ideal_bank(coefficients: Floats, bands: Sequence[slice]) -> Floats:
    """Return a row for each band, with the coefficients in it and zeros elsewhere (Eq. 29)."""
    rows = np.zeros((len(bands), *coefficients.shape), coefficients.dtype)
    for k, band in enumerate(bands):
        rows[k, ..., band] = coefficients[..., band]
    return rows


def fourier_bank(
    spectrum: np.ndarray, length: int, bands: Sequence[slice], keep: slice, threads: int = 1
) -> Floats:
    """Return samples `keep` of each band of the real DFT of a signal of `length` samples."""
    n_kept = len(range(length)[keep])
    modes = np.empty((len(bands), *spectrum.shape[:-1], n_kept), spectrum.real.dtype)

    def fill(mode: Floats, band: slice) -> None:
        masked = np.zeros(spectrum.shape, spectrum.dtype)
        masked[..., band] = spectrum[..., band]
        mode[...] = fft.irfft(masked, length, overwrite_x=True)[..., keep]

    run_all([partial(fill, *pair) for pair in zip(modes, bands, strict=True)], threads)
    return modes
