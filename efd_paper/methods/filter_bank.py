"""Ideal filter banks. A band is a slice of bins.

Filtering a signal mirrored to twice its length is the same as masking its DCT-II, whose bin
``k`` lies at ``k / (2 n)`` cycles per sample; that needs no mirrored copy and no complex numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import fft

from ..decomposition import Floats
from .threads import invert_modes, run_all


def cosine_modes(coefficients: Floats, threads: int = 1) -> Floats:
    """Turn one row of DCT-II coefficients per mode into samples, in place."""
    return invert_modes(coefficients, partial(fft.idct, overwrite_x=True), threads)


def cosine_bank(coefficients: Floats, bands: Sequence[slice], threads: int = 1) -> Floats:
    """Return the part of the signal in each band of its DCT-II."""
    modes = np.zeros((len(bands), *coefficients.shape), coefficients.dtype)
    for mode, band in zip(modes, bands, strict=True):
        mode[..., band] = coefficients[..., band]
    return cosine_modes(modes, threads)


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
