"""What the parts of a spectrum do in time, which shows whether they belong together."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import fft

INSTANTS = 2048  # at which the parts are compared: enough for a mean to a few per cent
FINE_INSTANTS = 8 * INSTANTS  # for a sum of many parts, whose pulses are short


class Parts:
    """The analytic signals of stretches of the spectrum, at even instants of the record."""

    def __init__(self, transform: np.ndarray, length: int, record: slice) -> None:
        self.transform = transform.reshape(-1, transform.shape[-1])
        self.length, self.record = length, record

    def __call__(self, stretches: Sequence[tuple[int, int]]) -> np.ndarray:
        """Return shape (stretches, channels, instants)."""
        return self._sampled([(start, self.transform[:, start:stop]) for start, stop in stretches])

    def weighted_sum(self, edges: Sequence[int], weights: np.ndarray) -> np.ndarray:
        """Return a sum of the adjoining stretches between `edges`, as (channels, fine instants)."""
        piece = self.transform[:, edges[0] : edges[-1]] * np.repeat(weights, np.diff(edges))
        total: np.ndarray = self._sampled([(edges[0], piece)], FINE_INSTANTS)[0]
        return total

    def turning(self, stretches: Sequence[tuple[int, int]], signals: np.ndarray) -> np.ndarray:
        """Return the `signals` of the stretches with each frequency weighted by its position.

        That is their derivative in time, but for a factor of i.
        """
        weighted = [(a, self.transform[:, a:b] * np.arange(b - a)) for a, b in stretches]
        starts = np.reshape([start for start, _ in stretches], (-1, 1, 1))
        turning: np.ndarray = self._sampled(weighted) + starts * signals
        return turning

    def _sampled(
        self, pieces: list[tuple[int, np.ndarray]], instants: int = INSTANTS
    ) -> np.ndarray:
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
