"""The times at which a record was measured, and Fourier sums over them.

Time is counted in records from the middle, so frequencies are in bins: cycles per record.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import finufft
import numpy as np
from scipy import fft, ndimage

from efd_paper.arrays import Floats

SIDE_CELLS = 12  # on each side of a line, from which its noise is known
WIDER = 1.5  # times the last guess at a cell: a smaller rise ends the search
STRONG_ALIAS = 0.5  # of a line's amplitude: noise or another line can make such an alias the taller
FEW = 8  # frequencies, up to which plain sums are quickest
FEW_IF_EVEN = 600  # the same for even times
PIECE = 1 << 16  # samples that are summed together: they stay in the cache
BLOCK = 256  # even samples, over which each wave is computed only once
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
    def is_whole(self) -> bool:
        """Whether the times are even, and no sample is missing or weighted."""
        return self.is_even and self.size == len(self.times)

    @property
    def per_bin(self) -> int:
        """The points of a periodogram in each bin. Close aliases need more to be told apart."""
        return 2 if self.is_even else 6

    def sums(self, values: Floats | float, frequencies: Floats, powers: int = 1) -> np.ndarray:
        """Return the weighted sums of ``values * t**p * exp(2j * pi * f * t)``, a row to a p."""
        turns, total = 2 * np.pi * frequencies, np.zeros((powers, len(frequencies)), complex)
        terms = self.weights * values
        if not self._are_few(turns):
            rows = _powered(terms, self.times, powers).astype(complex)
            return finufft.nufft1d3(self.times, rows, turns, isign=1, **NUFFT).reshape(powers, -1)
        for piece, starts, within in self._pieces(turns):
            rows = _powered(terms[piece], self.times[piece], powers).reshape(-1, len(within))
            in_blocks = (rows @ within.view(float)).view(complex).reshape(powers, *starts.shape)
            total += np.sum(in_blocks * starts, axis=1)
        return total

    def waves(self, frequencies: Floats, amplitudes: np.ndarray) -> Floats:
        """Return the samples of ``Re(amplitudes * exp(2j * pi * frequencies * t))``, summed."""
        turns, total = 2 * np.pi * frequencies, np.empty(len(self.times))
        if not self._are_few(turns):
            return finufft.nufft1d3(turns, amplitudes, self.times, isign=1, **NUFFT).real
        for piece, starts, within in self._pieces(turns):
            total[piece] = ((starts * amplitudes).conj().view(float) @ within.view(float).T).ravel()
        return total

    def _are_few(self, turns: Floats) -> bool:
        """Say whether plain sums are quicker than a non-uniform FFT."""
        most = FEW_IF_EVEN if self.is_even else FEW
        return len(turns) <= max(most, PIECE / len(self.times))

    def _pieces(self, turns: Floats) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
        """Yield pieces of the record, with each wave at the starts of their blocks and within one.

        Even times fall into blocks that are all alike, which saves nearly all the exponentials.
        """
        n, first = len(self.times), 0
        size = min(math.isqrt(n), BLOCK) if self.is_even else PIECE
        while first < n:
            count = min(n - first, PIECE) // size * size or n - first
            times = self.times[first : first + count]
            if first == 0 or not self.is_even:
                within = np.exp(1j * np.outer(times[:size] - times[0], turns))
            starts = np.exp(1j * np.outer(times[::size], turns))
            yield slice(first, first + count), starts, within[:count]
            first += count

    def periodogram(self, values: Floats) -> Floats:
        """Return half the energy that one sinusoid and a level explain, from frequency 0 on.

        This is the Lomb-Scargle periodogram. White noise has its variance for its mean power.
        """
        sums = self._on_grid(self.weights * (values - self.weights @ values / self.size))
        power = np.square(np.abs(sums), dtype=float)
        if self.is_whole:
            return np.divide(power, self.size, out=power)
        own, image = self._couplings
        return np.maximum(own * power - (image * sums * sums).real, 0)

    @cached_property
    def _couplings(self) -> tuple[Floats, np.ndarray]:
        """The inverse of the normal equations of one sinusoid, at each frequency."""
        once, twice = (self._on_grid(self.weights, k).astype(complex) for k in (1, 2))
        own, image = self.size - np.abs(once) ** 2 / self.size, twice - once**2 / self.size
        determinant = np.maximum(own**2 - np.abs(image) ** 2, 1e-6 * self.size**2)
        return own / determinant, image.conj() / determinant

    def _on_grid(self, terms: Floats, multiple: int = 1) -> np.ndarray:
        """Return the Fourier sums at a `multiple` of the periodogram's frequencies."""
        count = int(self.top * self.per_bin) + 1
        if self.is_even and multiple == 1:  # single precision is enough to see a peak
            return fft.rfft(terms.astype(np.float32), self.per_bin * len(terms))
        if self.is_even:
            return fft.fft(terms).take(np.arange(count), mode="wrap")
        angles = 2 * np.pi / self.per_bin * multiple * self.times
        shifted = terms * np.exp(-1j * (count // 2) * angles)  # the library's middle is 0
        return finufft.nufft1d1(angles, shifted, count, isign=-1, **NUFFT)

    @cached_property
    def response(self) -> Floats:
        """The spectral window: what a line of amplitude 1 puts at each distance from it."""
        if self.is_whole:  # Dirichlet's kernel, which is 0 at each whole bin
            response = np.zeros(len(self.times) + 1, np.float32)
            halves = np.arange(1, len(response), 2) * (np.pi / 2 / self.size)
            response[0], response[1::2] = 1, 1 / (self.size * np.sin(halves))
            return response
        return (np.abs(self._on_grid(self.weights)) / self.size).astype(np.float32)

    @cached_property
    def _envelope(self) -> Floats:
        """The spectral window without its zeros, which a slight shift of a line would leave."""
        return ndimage.maximum_filter1d(self.response, self.per_bin + 1)

    def leakage(self, frequencies: Floats) -> tuple[Floats, Floats]:
        """Return the most that each line puts at each other one, and that its image at -f does."""
        places = np.rint(frequencies * self.per_bin).astype(np.int32)
        top = len(self._envelope) - 1  # about which sums are folded, as they are for even times
        folded = top - np.abs(top - np.add.outer(places, places))
        direct = self._envelope.take(np.abs(np.subtract.outer(places, places)), mode="clip")
        return direct, self._envelope.take(folded, mode="clip")

    @cached_property
    def cell(self) -> float:
        """The bins that hold one independent value of the noise: 1, or more if there are gaps."""
        cell, widest = 1.0, max(self.top / SIDE_CELLS / 2, 1)
        while True:  # the window's energy within so many cells, which widen as it grows
            near = self.response[: int(SIDE_CELLS * cell * self.per_bin) + 1]
            energy = min(float(2 * near @ near - 1) / self.per_bin, widest)
            if energy < WIDER * cell:
                return max(energy, 1)
            cell = energy

    @cached_property
    def has_aliases(self) -> bool:
        """Whether a line has a strong alias."""
        return bool(self.response[self.per_bin :].max(initial=0) > STRONG_ALIAS)


def _powered(terms: Floats, times: Floats, powers: int) -> Floats:
    """Return the terms times each power of the times, from 0 on."""
    rows = np.empty((powers, len(terms)))
    rows[0] = terms
    for p in range(1, powers):
        np.multiply(rows[p - 1], times, out=rows[p])
    return rows
