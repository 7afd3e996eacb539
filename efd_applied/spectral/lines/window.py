"""The times at which a record was measured, and Fourier sums over them.

Time is counted in records from the middle, so frequencies are in bins: cycles per record.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import finufft
import numpy as np
from scipy import fft, ndimage

from efd_paper.arrays import Floats

NEAR_BINS = 12  # on each side of a line, from which its noise is known
STRONG_ALIAS = 0.5  # of a line's amplitude: noise or another line can make such an alias the taller
FEW_TERMS = 100_000  # samples times frequencies, up to which plain sums are quickest
FEW_FREQUENCIES = 600  # up to which products of matrices are quickest, for even times
NUFFT = {"eps": 1e-7, "upsampfac": 1.25, "nthreads": 1}  # one thread always adds up in one order


@dataclass(frozen=True)
class Window:
    """The `times` of the samples and their `weights`. Frequencies are sought up to `top`."""

    times: Floats
    weights: Floats  # 0 for a sample that is missing
    top: float
    is_even: bool

    @classmethod
    def even(cls, is_measured: np.ndarray) -> Window:
        """Return the window of evenly spaced samples, of which some may be missing."""
        n = len(is_measured)
        return cls((np.arange(n) - (n - 1) / 2) / n, is_measured.astype(float), n / 2, True)

    @cached_property
    def size(self) -> float:
        """The sum of the weights."""
        return float(self.weights.sum())

    @property
    def per_bin(self) -> int:
        """The points of a periodogram in each bin. Close aliases need more to be told apart."""
        return 2 if self.is_even else 4

    def sums(self, values: Floats | float, frequencies: Floats, powers: int = 1) -> np.ndarray:
        """Return the weighted sums of ``values * t**p * exp(2j * pi * f * t)``, a row to a p."""
        n, terms, rows = len(self.times), self.weights * values, []
        turns = 2 * np.pi * frequencies
        if n * len(turns) <= FEW_TERMS:
            powered = terms * self.times ** np.arange(powers)[:, np.newaxis]
            return powered @ np.exp(1j * np.outer(self.times, turns))
        if self.is_even and len(turns) <= FEW_FREQUENCIES:
            starts, within = self._factors(turns)
            for _ in range(powers):
                blocks = np.pad(terms, (0, -n % len(within))).reshape(len(starts), -1)
                rows.append(np.sum(starts * (blocks @ within.view(float)).view(complex), axis=0))
                terms *= self.times
            return np.array(rows)
        powered = np.vander(self.times, powers, increasing=True).T * terms
        found = finufft.nufft1d3(self.times, powered.astype(complex, "C"), turns, isign=1, **NUFFT)
        return np.reshape(found, (powers, -1))

    def waves(self, frequencies: Floats, amplitudes: np.ndarray) -> Floats:
        """Return the samples of ``Re(amplitudes * exp(2j * pi * frequencies * t))``, summed."""
        n, turns = len(self.times), 2 * np.pi * frequencies
        if n * len(turns) <= FEW_TERMS:
            return (np.exp(1j * np.outer(self.times, turns)) @ amplitudes).real
        if self.is_even:
            starts, within = self._factors(turns)
            return ((starts * amplitudes).conj().view(float) @ within.view(float).T).ravel()[:n]
        return finufft.nufft1d3(turns, amplitudes, self.times, isign=1, **NUFFT).real

    def _factors(self, turns: Floats) -> tuple[np.ndarray, np.ndarray]:
        """Return each wave at the starts of blocks of even times, and within a block."""
        size = math.isqrt(len(self.times))
        starts, within = self.times[::size], self.times[:size] - self.times[0]
        return np.exp(1j * np.outer(starts, turns)), np.exp(1j * np.outer(within, turns))

    def periodogram(self, values: Floats) -> Floats:
        """Return half the energy that one sinusoid and a level explain, from frequency 0 on.

        This is the Lomb-Scargle periodogram with a floating mean, for values whose mean is 0.
        White noise has its variance for its mean power.
        """
        sums = self._on_grid(self.weights * values)
        power = sums.real**2 + sums.imag**2
        if self.is_even and self.size == len(self.times):
            return power / self.size
        own, image = self._couplings
        return np.maximum(own * power - (image * sums**2).real, 0)

    @cached_property
    def _couplings(self) -> tuple[Floats, np.ndarray]:
        """The inverse of the normal equations of one sinusoid, at each frequency."""
        once, twice = self._on_grid(self.weights), self._on_grid(self.weights, multiple=2)
        own, image = self.size - np.abs(once) ** 2 / self.size, twice - once**2 / self.size
        determinant = np.maximum(own**2 - np.abs(image) ** 2, 1e-6 * self.size**2)
        return own / determinant, image.conj() / determinant

    def _on_grid(self, terms: Floats, multiple: int = 1) -> np.ndarray:
        """Return the Fourier sums at a `multiple` of the periodogram's frequencies."""
        count = int(self.top * self.per_bin) + 1
        if self.is_even and multiple == 1:
            return fft.rfft(terms, self.per_bin * len(terms))
        if self.is_even:
            return fft.fft(terms).take(np.arange(count), mode="wrap")
        angles = 2 * np.pi / self.per_bin * multiple * self.times
        shifted = terms * np.exp(-1j * (count // 2) * angles)  # the library's middle is 0
        return finufft.nufft1d1(angles, shifted, count, isign=-1, **NUFFT)

    @cached_property
    def response(self) -> Floats:
        """The spectral window: what a line of amplitude 1 puts at each distance from it."""
        return np.abs(self._on_grid(self.weights)) / self.size

    @cached_property
    def _envelope(self) -> Floats:
        """The spectral window without its zeros, which a slight shift of a line would leave."""
        return ndimage.maximum_filter1d(self.response, self.per_bin + 1).astype(np.float32)

    def leakage(self, frequencies: Floats) -> tuple[Floats, Floats]:
        """Return the most that each line puts at each other one, and that its image at -f does."""
        places = np.rint(frequencies * self.per_bin).astype(np.int32)
        folded = np.r_[self._envelope, self._envelope[-2::-1]]  # about the top, as for even times
        offsets = np.abs(np.subtract.outer(places, places)), np.add.outer(places, places)
        return folded.take(offsets[0], mode="clip"), folded.take(offsets[1], mode="clip")

    @cached_property
    def cell(self) -> float:
        """The bins that hold one independent value of the noise: 1, or more if there are gaps."""
        near = self.response[: NEAR_BINS * self.per_bin + 1]
        return max(float(2 * near @ near - 1) / self.per_bin, 1)

    @cached_property
    def has_aliases(self) -> bool:
        """Whether a line has a strong alias."""
        return bool(self.response[self.per_bin :].max(initial=0) > STRONG_ALIAS)
