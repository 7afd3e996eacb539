"""What the parts of a spectrum do in time, which shows whether they belong together."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import fft

INSTANTS = 2048  # at which the parts are compared: enough for a mean to a few per cent


class Parts:
    """The analytic signals of stretches of the spectrum, at even instants of the record."""

    def __init__(self, transform: np.ndarray, length: int, record: slice) -> None:
        self.transform = transform.reshape(-1, transform.shape[-1])
        n = record.stop - record.start
        self.size = fft.next_fast_len(min(length, INSTANTS * length // n))
        self.kept = slice(-(-record.start * self.size // length), record.stop * self.size // length)

    def __call__(self, stretches: Sequence[tuple[int, int]]) -> np.ndarray:
        """Return shape (stretches, channels, instants). Folding a spectrum samples a signal."""
        folded = np.zeros((len(stretches), len(self.transform), self.size), np.complex64)
        for row, (start, stop) in zip(folded, stretches, strict=True):
            for turn in range(start // self.size * self.size, stop, self.size):
                low, high = max(start, turn), min(stop, turn + self.size)
                row[:, low - turn : high - turn] += self.transform[:, low:high]
        signals: np.ndarray = fft.ifft(folded, overwrite_x=True)[..., self.kept]
        return signals


def whitened(signals: np.ndarray) -> np.ndarray:
    """Return the parts with one unit of energy each."""
    scaled: np.ndarray = signals / (np.linalg.norm(signals, axis=(1, 2), keepdims=True) + 1e-30)
    return scaled
