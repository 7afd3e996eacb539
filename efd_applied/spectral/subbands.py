"""What the parts of a spectrum do in time, which shows whether they belong together."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats

INSTANTS = 2048  # at which the parts are compared: enough for a mean to a few per cent
FINE_INSTANTS = 8 * INSTANTS  # for a sum of many parts, whose pulses are short
FEWEST_INSTANTS = 256  # narrow parts need fewer: four for each bin of their width


class Subbands:
    """The analytic signals of stretches of the spectrum, at even instants of the record."""

    def __init__(self, transform: np.ndarray, length: int, record: slice) -> None:
        self.transform = transform.reshape(-1, transform.shape[-1])
        self.length, self.record = length, record

    def __call__(self, stretches: Sequence[tuple[int, int]]) -> np.ndarray:
        """Return shape (stretches, channels, instants)."""
        return self._sampled([(a, self.transform[:, a:b]) for a, b in stretches], INSTANTS)

    def derivatives(self, stretches: Sequence[tuple[int, int]]) -> np.ndarray:
        """Return their derivatives in time over i, without the rotation at each stretch's start.

        That is each frequency weighted by its distance from the start.
        """
        weighted = [(a, self.transform[:, a:b] * np.arange(b - a)) for a, b in stretches]
        return self._sampled(weighted, INSTANTS)

    def powers(self, edges: Sequence[int]) -> Floats:
        """Return the squared envelopes of the stretches between `edges`, as finely as they need."""
        pieces = [(a, self.transform[:, a:b]) for a, b in pairwise(edges)]
        instants = self._instants_for(np.diff(edges).max(), INSTANTS)
        powers: Floats = np.abs(self._sampled(pieces, instants)).astype(float) ** 2
        return powers

    def envelope(self, edges: Sequence[int], weights: np.ndarray) -> Floats:
        """Return the envelope of a weighted sum of those stretches, as (channels, instants)."""
        piece = self.transform[:, edges[0] : edges[-1]] * np.repeat(weights, np.diff(edges))
        instants = self._instants_for(edges[-1] - edges[0], FINE_INSTANTS)
        envelope: Floats = np.abs(self._sampled([(edges[0], piece)], instants)[0]).astype(float)
        return envelope

    def _instants_for(self, width: int, most: int) -> int:
        bins = width * (self.record.stop - self.record.start) // self.length
        return int(np.clip(4 * bins, FEWEST_INSTANTS, most))

    def _sampled(self, pieces: list[tuple[int, np.ndarray]], instants: int) -> np.ndarray:
        """Return the signals of pieces of spectrum, each given with its start.

        Folding a spectrum samples its signal.
        """
        length, first, last = self.length, self.record.start, self.record.stop
        size = fft.next_fast_len(min(length, instants * length // (last - first)))
        folded = np.zeros((len(pieces), len(self.transform), size), np.complex64)
        for row, (start, piece) in zip(folded, pieces, strict=True):
            stop = start + piece.shape[-1]
            for turn in range(start // size * size, stop, size):
                low, high = max(start, turn), min(stop, turn + size)
                row[:, low - turn : high - turn] += piece[:, low - start : high - start]
        signals: np.ndarray = fft.ifft(folded, norm="forward", overwrite_x=True)
        return signals[..., -(-first * size // length) : last * size // length] / length


def whitened(signals: np.ndarray) -> np.ndarray:
    """Return the parts with one unit of energy each."""
    scaled: np.ndarray = signals / (np.linalg.norm(signals, axis=(1, 2), keepdims=True) + 1e-30)
    return scaled
