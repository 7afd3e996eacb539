"""Find where some combination of the sensors has a spectral peak, at any width.

Like the EFD, this takes a peak to be what has lower ground on both sides. With several sensors, the
height is a generalised eigenvalue, so a mode shows even under a stronger one of another shape, and
the sensors' units do not matter. Frequencies are in bins.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from efd_paper.arrays import Floats

from .whittle import adjoint, whitener

MOST_CELLS = 1000  # of one width, so that the narrowest is 0.1 % of its frequency
LEAST_HEIGHT = 2  # times its surroundings: 3 dB


class Peak(NamedTuple):
    """A place to look for a mode."""

    frequency: float
    half_width: float

    def holds_any(self, poles: Iterable[complex]) -> bool:
        """Say whether it overlaps the half-power band of any of those poles."""
        return any(abs(self.frequency - pole.imag) < self.half_width - pole.real for pole in poles)


def excess(heights: Floats, counts: Floats | float) -> Floats:
    """Return the log-likelihood gained by raising the spectrum of so many bins by that factor."""
    heights = np.maximum(heights, 1)
    return counts * (heights - 1 - np.log(heights))


def by_chance(sensors: int) -> float:
    """Return the log-likelihood that noise seldom gains at one place, in its best combination."""
    return 6 + 1.5 * sensors


def fewest_bins(sensors: int) -> int:
    """Return the bins on each side of a peak that it takes to know its surroundings."""
    return 12 + 4 * sensors


def mean_matrix(coefficients: np.ndarray) -> np.ndarray:
    """Return the spectral matrix of coefficients with shape (..., bins, sensors)."""
    return coefficients.swapaxes(-1, -2) @ coefficients.conj() / max(coefficients.shape[-2], 1)


def directions(peak: np.ndarray, ground: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Return the heights of a peak over its ground, tallest first, and the spatial filter of each.

    The filters are rows, and each gives the ground unit power.
    """
    level = np.einsum("...ii->...", ground).real[..., np.newaxis, np.newaxis]
    whitening = whitener(ground + (1e-12 * level + 1e-100) * np.eye(ground.shape[-1]))
    heights, vectors = np.linalg.eigh(whitening @ peak @ adjoint(whitening))
    return heights[..., ::-1], adjoint(vectors[..., ::-1]) @ whitening


def peaks_of_width(coefficients: np.ndarray, width: int) -> Iterator[tuple[float, Peak]]:
    """Yield the height and place of each pair of cells that rises over both its flanks."""
    count, sensors = min(len(coefficients) // width, MOST_CELLS), coefficients.shape[1]
    flank = max(fewest_bins(sensors) // width, 2)
    if count < 2 * flank + 4:
        return
    cells = mean_matrix(coefficients[: count * width].reshape(count, width, sensors))
    # The last cells have no flank above, so they get the mirror image of the one below.
    cells = np.pad(cells, [(0, flank), (0, 0), (0, 0)], "symmetric")
    windows = sliding_window_view(cells, 2 * flank + 4, axis=0)  # flank, gap, two cells, gap, flank
    below, above = windows[..., :flank].mean(axis=-1), windows[..., -flank:].mean(axis=-1)
    top = windows[..., flank + 1 : flank + 3].mean(axis=-1)
    best = directions(top, below + above)[1][:, :1]
    top, below, above = ((best @ part @ adjoint(best)).real.ravel() for part in (top, below, above))
    heights = top / (np.maximum(below, above) + 1e-100)
    is_top = (heights >= np.r_[0, heights[:-1]]) & (heights > np.r_[heights[1:], 0])
    is_top &= (heights > LEAST_HEIGHT) & (excess(heights, 2 * width) > by_chance(sensors))
    for k in np.flatnonzero(is_top):
        yield heights[k], Peak((k + flank + 2) * width - 0.5, width)


def find_peaks(coefficients: np.ndarray) -> list[Peak]:
    """Return the peaks of coefficients with shape (bins, sensors), the narrowest first."""
    widths = 2 ** np.arange(int(np.log2(len(coefficients))))
    return [
        peak
        for width in widths.tolist()
        for _, peak in sorted(peaks_of_width(coefficients, width), reverse=True)
    ]
