"""Find the fundamental that several orders share, by harmonic summation.

Each candidate scores the whitened log spectrogram at its orders, less that between them, which
tells it from its own multiples. The Viterbi algorithm finds the best path through the scores.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from efd_paper.arrays import Floats

from .frames import SPAN, Ridge, all_centres, few_centres, frames_of, widths_for
from .fundamental_path import STEP, best_path, drift_of, mean_score

FLOOR_BINS = 61  # the median of so many is the local noise floor
DEPTH = 1e-5  # of a frame's tallest power; fainter lines count less
BETWEEN = 1 / 3, 1 / 2, 2 / 3  # where a true fundamental's orders lie between its multiple's
CLOSEST_BINS = 4  # orders that are closer are not resolved


class _Path(NamedTuple):
    score: float  # for each frame, less the tolls
    ridge: Ridge
    drift: Floats | None  # in each frame, if it is a smooth sweep


@dataclass(frozen=True)
class HarmonicSum:
    """The search for a fundamental within `bounds`, whose orders count within `limits`."""

    x: Floats
    orders: Floats
    bounds: tuple[float, float]
    limits: tuple[float, float]

    def ridge(self) -> Ridge | None:
        """Return the best path in the two most promising windows that resolve the orders."""
        widths = [width for width in widths_for(len(self.x)) if len(self._candidates(width))]

        def promise(width: int) -> float:
            parts = self._scores(width, few_centres(len(self.x), width))
            return float(np.mean(np.concatenate([part.max(axis=1) for part in parts])))

        if not widths:
            return None
        best = max(map(self._path, sorted(widths, key=promise)[-2:]), key=lambda path: path.score)
        if best.drift is None:
            return best.ridge
        # A sweep smears its high harmonics, which may be all that tells of it under rumble. Warped
        # frames sharpen them. That also favours other multiples, so the first choice of one stands.
        warped = self._path(best.ridge.width, best.drift / best.ridge.width)
        agrees = np.isclose(warped.ridge.frequency, best.ridge.frequency, 0.03).mean() > 0.5
        return warped.ridge if agrees and warped.score > best.score else best.ridge

    def _candidates(self, width: int) -> Floats:
        spacing = float(np.median(np.diff(self.orders, prepend=0)))
        low = max(self.bounds[0], CLOSEST_BINS / (SPAN * width * spacing))
        return np.exp(
            np.arange(np.log(low), np.log(min(self.bounds[1], 0.5 / self.orders[0])), STEP)
        )

    def _scores(
        self, width: int, centres: np.ndarray, drift: Floats | None = None
    ) -> Iterator[Floats]:
        """Yield scores of shape (frames, candidates), some frames at a time."""
        size, candidates = 2 * SPAN * width, self._candidates(width)
        gaps = np.diff(self.orders, prepend=0)
        places = np.multiply.outer(self.orders - np.outer([0, *BETWEEN], gaps), candidates)
        heard = (places[0] > self.limits[0]) & (places[0] < self.limits[1])
        bins = np.where(heard, np.rint(places * size), -1).astype(int)
        weights = np.arange(1, len(gaps) + 1, dtype=np.float32) ** -0.5  # the first count most
        weights /= np.linalg.norm(weights)
        for frames in frames_of(self.x, width, centres, drift):
            power = np.abs(fft.rfft(frames, size)) ** 2
            reach = min(FLOOR_BINS // 2, size // 4)
            padded = np.pad(power[:, ::2], ((0, 0), (reach, reach)), "reflect")
            floor = ndimage.median_filter(padded.ravel(), 2 * reach + 1).reshape(padded.shape)
            floor = floor[:, reach:-reach].repeat(2, axis=1)[:, :-1]
            floor += DEPTH * power.max(axis=1, keepdims=True) + 1e-30
            level = np.pad(np.log1p(power / floor), ((0, 0), (0, 1))).T.copy()  # the last is silent
            on, *between = np.einsum("k,pkcf->pcf", weights, level[bins])
            yield (on - np.mean(between, axis=0)).T

    def _path(self, width: int, drift: Floats | None = None) -> _Path:
        """Return the best path through frames of that width, warped by any `drift`."""
        centres = all_centres(len(self.x), width)
        candidates = self._candidates(width)
        scores, done = np.empty((len(centres), len(candidates)), np.float16), 0
        for part in self._scores(width, centres, drift):
            scores[done : (done := done + len(part))] = part
        path = best_path(scores)
        ridge = Ridge(centres.astype(float), candidates[path], width)
        return _Path(mean_score(scores, path), ridge, drift_of(scores, path))
