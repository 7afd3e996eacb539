"""The power spectrum that `refined_efd` segments: its smooth background, valleys and bands.

A *bin* is one cycle per record. The spectrum of the extended record is finer than that, so
positions are indices into it and `Spectrum.per_bin` converts.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from scipy import ndimage

from efd_paper.arrays import Bins, Floats
from efd_paper.methods.segmentation import lowest_bin

DYNAMIC_RANGE = 1e-9  # of the tallest peak's power; below it lie the extension's own ripples
NOISE_BINS = 161  # in the running quantile: enough to know the level to about 15 %
NOISE_QUANTILE = 0.35  # under the median, so that a crowd of peaks does not raise the noise level
BETWEEN_LINES = 0.15  # a quantile so low that it falls between steady lines one bin apart
SMOOTH = 3.5  # times the mean, for a level from that quantile: noise gives 1, a smooth skirt 6
FALSE_LINES = 5e-4  # the chance that a record of white noise gets a line
RAYLEIGH_BINS = 1.4  # maxima closer than this are one
WORTH_KEEPING = 2.5  # times the noise: 2 is half signal, and the lowest of many estimates runs low
SKIRT_SHARE = 0.12  # of a valley; if a peak's own skirt explains more, the valley is not noise
CORE_TIMES = 5  # a resonance holds at most so many times the energy of its core
STEADY_BINS = 0.6  # the half-width that even a steady tone has


@dataclass(frozen=True)
class Spectrum:
    """Power of the extended record; and on the same grid, of the bare one and of it tapered.

    The extended one is sharpest. The tapered one neither leaks nor depends on the last few samples.
    """

    power: Floats
    bare_power: Floats
    tapered_power: Floats
    per_bin: float

    @cached_property
    def cautious(self) -> Floats:
        """The lower of the two: extension flatters steady tones, and leakage their neighbours."""
        return np.minimum(self.power, self.bare_power)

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
    def total(self) -> float:
        """The record's energy, on this grid."""
        return float(self.bare_power.sum())

    @cached_property
    def floor(self) -> float:
        """The level of the quietest tenth of the spectrum."""
        return float(np.quantile(self.background[:: len(self.power) // 2000 + 1], 0.1))

    @cached_property
    def redness(self) -> float:
        """How steeply the background falls over the slowest bins: 0 if white, 2 if a random walk.

        There the running quantile sees only the faster, quieter side.
        """
        edges = np.rint(np.array([1, 12, 60]) * self.per_bin).astype(int)
        if edges[1] + 1 >= len(self.power):
            return 0.0
        slow, fast = (np.median(self.cautious[a:b]) for a, b in pairwise(edges))
        ratio = (edges[1] + min(edges[2], len(self.power))) / (edges[0] + edges[1])
        return float(np.clip(np.log((slow + 1e-300) / (fast + 1e-300)) / np.log(ratio), 0, 2))

    @cached_property
    def chance(self) -> float:
        """How far above `background` white noise rises, with the chance `FALSE_LINES`.

        This is the order-statistic law of radar detection: it allows for the background being
        itself an estimate, which matters in short records.
        """
        bins = len(self.power) / self.per_bin
        cells = max(min(bins, 0.75 * NOISE_BINS), 2)  # those of the window that are independent
        ranks = cells - np.arange(math.ceil(NOISE_QUANTILE * cells))
        goal = math.log(bins / FALSE_LINES)
        factor = scipy.optimize.brentq(lambda t: np.log1p(t / ranks).sum() - goal, 0, 1e12)
        return float(factor * -math.log(1 - NOISE_QUANTILE))

    def maxima(self, least: Floats | float = 0.0) -> Bins:
        """Return the local maxima above `least` that are far enough apart to be told apart."""
        height = np.maximum(least, DYNAMIC_RANGE * self.power.max())
        found: Bins = scipy.signal.find_peaks(
            np.pad(self.power, 1),
            height=np.pad(height, 1) if np.ndim(height) else height,
            distance=max(RAYLEIGH_BINS * self.per_bin, 1),
        )[0]
        return found - 1

    def valley(self, left: int, right: int) -> int:
        """Return the lowest point between two peaks, smoothed so that no chance dip decides."""
        if right - left < 2:
            return right
        width = (right - left) // 8 | 1
        size = min(width, 64 * int(self.per_bin) | 1)  # wider windows are averaged in blocks first
        blocks = width // size
        stretch = self.power[left + 1 : right]
        stretch = stretch[: len(stretch) // blocks * blocks].reshape(-1, blocks).mean(axis=1)
        smooth = np.convolve(stretch, np.ones(size), "valid")
        start = left + 1 + lowest_bin(smooth, 0, len(smooth) - 1) * blocks
        return lowest_bin(self.power, start, start + size * blocks - 1)  # never cut through a line

    def core(self, first: int, last: int, low: int, high: int) -> tuple[int, int]:
        """Return the stretch around peaks from `first` to `last` that rises above its valleys."""
        level = max(*self._valleys(first, last, low, high), self._red_noise(first))
        return self._grown(first, last, low, high, level)

    def extent(self, first: int, last: int, low: int, high: int, sharp: bool) -> tuple[int, int]:
        """Return the stretch, within `low` and `high`, that is worth keeping as a band.

        That is the `core`, unless what looks like noise beside it is the peak's own skirts.
        """
        valleys, red = self._valleys(first, last, low, high), self._red_noise(first)
        if red > SMOOTH * self.power[first // 4 : int(first / 2.5) + 1].mean():
            red = 0.0  # noise scatters about its mean; a free decay's skirt does not
        middle, skirts = self._skirts(first, last, low, high, max(*valleys, red), sharp)
        noise = []
        for level, edge in zip(valleys, (low, high), strict=True):
            a, b = sorted((edge, round((3 * edge + middle) / 4)))  # the outer quarter of this side
            seen = self.power[min(a, high - 1) : b + 1].mean() * (7 / 8 * (edge - middle)) ** 2
            noise.append(min(self.floor, level) if skirts > SKIRT_SHARE * seen else level)
        start, stop = self._grown(first, last, low, high, max(noise))
        if red > max(noise) and skirts < SKIRT_SHARE * red * (first / 2) ** 2:
            trimmed, stop = self._grown(first, last, low, high, red)
            start = start if first < last and low else trimmed  # else it may be more sidebands
        return start, stop

    def _skirts(
        self, first: int, last: int, low: int, high: int, level: float, sharp: bool
    ) -> tuple[float, float]:
        """Return a peak's middle, and the `a` of its skirts, a / distance^2, as a resonance."""
        if not sharp:  # a hump may not rise far above the valley that it shares with another
            reach = round(8 * self.per_bin)
            top = self.power[max(first - reach, low) : min(last + reach, high)].mean()
            level = min(level, float(top) / (2 * WORTH_KEEPING))
        start, stop = self._grown(first, last, low, high, level)
        lower, middle, upper = (self.centre(start, stop, share) for share in (0.25, 0.5, 0.75))
        core = self.power[start:stop].sum()
        whole = min(self.power[low:high].sum() - self.floor * (high - low), CORE_TIMES * core)
        half_width = whole / math.pi / (core / 2 / max(upper - lower, 1))
        return middle, float(max(whole, 0) / math.pi * (half_width - STEADY_BINS * self.per_bin))

    def _grown(self, first: int, last: int, low: int, high: int, noise: float) -> tuple[int, int]:
        """Put each edge where the running total of power beyond the noise's is largest."""
        level = WORTH_KEEPING * noise
        up = np.cumsum(self.power[last:high] - level).argmax()
        down = np.cumsum(self.power[low : first + 1][::-1] - level).argmax()
        return first - int(down), last + int(up) + 1

    def _valleys(self, first: int, last: int, low: int, high: int) -> tuple[float, float]:
        """Return the lowest noise level on each side; below the slowest peaks there is none."""
        seen = low > 0 or first > NOISE_BINS * self.per_bin
        return self._lowest(low, first + 1) if seen else 0.0, self._lowest(last, high)

    def _red_noise(self, first: int) -> float:
        """Return the level just below a slow peak, where the running quantile is too wide."""
        if first > NOISE_BINS * self.per_bin:
            return 0.0
        edges = np.clip([first / 4, first / 2.5, first / 1.6, first - 2 * self.per_bin], 0, None)
        parts = [
            self.power[int(a) : int(b)] for a, b in pairwise(edges) if b - a >= 3 * self.per_bin
        ]
        lowest = min((np.quantile(part, BETWEEN_LINES) for part in parts), default=0)
        return float(lowest) / -math.log(1 - BETWEEN_LINES)

    def _lowest(self, start: int, stop: int) -> float:
        """The running quantile is too wide for a short stretch, so try a few bins' mean too."""
        level = self.background[start:stop].min()
        width = round(8 * self.per_bin)
        if width <= stop - start < 16 * width:
            means = np.convolve(self.power[start:stop], np.ones(width), "valid") / width
            level = min(level, 4 * means.min())  # the lowest of them runs that far below the mean
        return float(level)

    def centre(self, start: int, stop: int, share: float = 0.5) -> float:
        """Return the position below which lies that share of a band's energy."""
        total = np.cumsum(self.power[start:stop])
        if not len(total) or total[-1] == 0:
            return (start + stop - 1) / 2
        index = int(total.searchsorted(share * total[-1]))
        within = (total[index] - share * total[-1]) / self.power[start + index]
        return start + min(max(index + 0.5 - float(within), 0), stop - start - 1)
