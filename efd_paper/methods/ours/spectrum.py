"""The power spectrum that `refined_efd` segments: its noise level, valleys and bands.

A *bin* is one cycle per record. The spectrum of the extended record is finer than that, so
positions are indices into it and `Spectrum.per_bin` converts.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from scipy import ndimage

from efd_paper.decomposition import Bins, Floats
from efd_paper.methods.segmentation import lowest_bin

DYNAMIC_RANGE = 1e-9  # of the tallest peak's power; below it lie the extension's own ripples
NOISE_BINS = 161
NOISE_QUANTILE = 0.35  # under the median, so that a crowd of peaks does not raise the noise level


@dataclass(frozen=True)
class Spectrum:
    """Power of the extended record, and of the bare one on the same grid."""

    power: Floats
    bare_power: Floats
    per_bin: float

    @cached_property
    def background(self) -> Floats:
        """The noise level: a running low quantile, scaled to the mean that it implies."""
        step = max(round(self.per_bin), 1)
        sparse = self.power[::step]
        half = min(NOISE_BINS // 2, len(sparse) - 1)
        padded = np.pad(sparse, half, "reflect")
        low = ndimage.percentile_filter(padded, 100 * NOISE_QUANTILE, 2 * half + 1)[half:-half]
        return np.repeat(low / -math.log(1 - NOISE_QUANTILE), step)[: len(self.power)]

    @cached_property
    def chance(self) -> float:
        """How far above `background` white noise rises in about one record of 1000.

        This is the order-statistic law of radar detection: it allows for the background being
        itself an estimate, which matters in short records.
        """
        bins = len(self.power) / self.per_bin
        cells = max(min(bins, 0.75 * NOISE_BINS), 2)
        ranks = cells - np.arange(math.ceil(NOISE_QUANTILE * cells))
        goal = math.log(2000 * bins)
        factor = scipy.optimize.brentq(lambda t: np.log1p(t / ranks).sum() - goal, 0, 1e12)
        return float(factor * -math.log(1 - NOISE_QUANTILE))

    @cached_property
    def maxima(self) -> Bins:
        """The local maxima that are far enough apart to be told apart."""
        height = DYNAMIC_RANGE * self.power.max()
        padded = np.pad(self.power, 1)
        found: Bins = (
            scipy.signal.find_peaks(padded, height=height, distance=max(1.4 * self.per_bin, 1))[0]
            - 1
        )
        return found

    def valley(self, left: int, right: int) -> int:
        """Return the lowest point between two peaks, smoothed so that no chance dip decides."""
        if right - left < 2:
            return right
        width = (right - left) // 8 | 1
        size = min(width, 64 * int(self.per_bin) | 1)
        blocks = width // size
        stretch = self.power[left + 1 : right]
        stretch = stretch[: len(stretch) // blocks * blocks].reshape(-1, blocks).mean(axis=1)
        smooth = np.convolve(stretch, np.ones(size), "valid")
        start = left + 1 + lowest_bin(smooth, 0, len(smooth) - 1) * blocks
        return lowest_bin(self.power, start, start + size * blocks - 1)  # never cut through a line

    def extent(self, position: int, low: int, high: int) -> tuple[int, int]:
        """Return the stretch around a peak, within `low` and `high`, that is worth keeping.

        Keeping a bin pays when it holds more signal than noise, that is, over twice the noise
        level. Each edge goes where the running total of that gain is largest. The noise level is
        the lowest background on the peak's noisier side.
        """
        level = self._noise(position, high)
        if low > 0 or position > NOISE_BINS / 2 * self.per_bin:  # else there is no noise to see
            level = max(level, self._noise(low, position + 1))
        level *= 2.5  # a little over two, as the lowest of many estimates runs low
        up = np.cumsum(self.power[position:high] - level).argmax()
        down = np.cumsum(self.power[low : position + 1][::-1] - level).argmax()
        return position - int(down), position + int(up) + 1

    def _noise(self, start: int, stop: int) -> float:
        """Return the lowest noise level in a stretch; the median is too wide for a short one."""
        level = self.background[start:stop].min()
        width = round(8 * self.per_bin)
        if width <= stop - start < 16 * width:
            level = min(
                level,
                4 * np.convolve(self.power[start:stop], np.ones(width), "valid").min() / width,
            )
        return float(level)

    def centre(self, start: int, stop: int) -> float:
        """Return the position that halves the energy of a band."""
        total = np.concatenate(([0], np.cumsum(self.power[start:stop])))
        if total[-1] == 0:
            return (start + stop - 1) / 2
        middle = float(np.interp(total[-1] / 2, total, np.arange(len(total)))) - 0.5
        return start + min(max(middle, 0), stop - start - 1)
