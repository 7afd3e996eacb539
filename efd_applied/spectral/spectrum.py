"""The power spectrum that `refined_efd` segments, and the band that each of its peaks occupies.

A *bin* is one cycle per record. The spectrum of the extended record is finer than that, so
positions are indices into it and `Spectrum.per_bin` converts.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from efd_paper.arrays import Floats
from efd_paper.methods.segmentation import lowest_bin

from .peaks import Peak

LOBE_BINS = 2  # on each side: a tone's main lobe and first side lobes
NEAR_BINS = 12  # a weaker peak this close to another may be its leakage or its sideband
NEAR_SHARE = 0.02  # frequencies that differ by a smaller share may be those of one peak
FLOOR_BINS = 100  # averaged for the noise floor, which is then known to 10 %
ABOVE_NOISE = 2.5  # a level so much higher is not the same noise: at 2, half of it is signal


@dataclass(frozen=True)
class Spectrum:
    """The power of the extended record and, on the same grid, of the record with short fades.

    A tone leaks as far as `leakage` positions: its lobe, or more if the record outlasts its fades.
    """

    power: Floats
    bare_power: Floats
    per_bin: float
    leakage: int

    @cached_property
    def cautious(self) -> Floats:
        """The lower of the two: extension flatters steady tones, and leakage their neighbours."""
        return np.minimum(self.power, self.bare_power)

    @cached_property
    def floor(self) -> float:
        """The level of the quietest tenth of the spectrum."""
        size = min(self.steps(FLOOR_BINS), len(self.power) // 10 + 1)
        return float(np.quantile(_block_means(self.power, size), 0.1))

    @cached_property
    def total(self) -> float:
        """The energy of the whole spectrum."""
        return self.energy(0, len(self.power))

    def steps(self, bins: float) -> int:
        """Return so many bins as a difference of positions."""
        return max(round(bins * self.per_bin), 1)

    def energy(self, start: int, stop: int) -> float:
        """Return the energy of a stretch, by the more cautious of the two spectra."""
        return float(min(self.power[start:stop].sum(), self.bare_power[start:stop].sum()))

    def excess(self, start: int, stop: int) -> float:
        """Return the energy of a stretch above what the noise can explain."""
        return self.energy(start, stop) - ABOVE_NOISE * self.floor * max(stop - start, 0)

    def height(self, peak: Peak) -> float:
        """Return the mean power over a peak's top."""
        return float(self.cautious[peak.first : peak.last + 1].mean())

    def quantile(self, start: int, stop: int, share: float = 0.5) -> float:
        """Return the position below which lies that share of a stretch's energy."""
        return energy_quantile(self.power[start:stop], start, stop, share)

    def valley(self, left: int, right: int) -> int:
        """Return the lowest point between two peaks, smoothed so that no chance dip decides."""
        if right - left < 2:
            return right
        size = (right - left) // 16 | 1
        start = left + 1 + size * int(_block_means(self.power[left + 1 : right], size).argmin())
        return lowest_bin(self.power, start, start + size - 1)  # never cut through a line

    def segments(self, peaks: Sequence[Peak]) -> list[tuple[int, int]]:
        """Share the whole spectrum out among the peaks, cutting at the valleys between them."""
        valleys = (self.valley(left.last, right.first) for left, right in pairwise(peaks))
        return list(pairwise([0, *valleys, len(self.power)]))[: len(peaks)]

    def band(self, peak: Peak, low: int, high: int) -> tuple[int, int]:
        """Return the stretch around a peak, within its segment, that is more signal than noise."""
        first, last, lobe = max(peak.first, low), min(peak.last, high - 1), self.steps(LOBE_BINS)
        sides = self.power[low : first + 1][::-1], self.power[last:high]
        half_width = max((last - first) // 2, lobe)
        skip, centre = self.leakage * (first == last), last if peak.is_narrow else math.inf
        plateaus = [
            _plateau(sides[0], half_width, skip),
            _plateau(sides[1], half_width, skip, centre),
        ]
        noise = ABOVE_NOISE * max(self.floor, *(level for level, _ in plateaus))
        down, up = (
            max(int(np.cumsum(side[:reach] - noise).argmax()), lobe)
            for side, (_, reach) in zip(sides, plateaus, strict=True)
        )
        return max(first - down, low), min(last + up + 1, high)


def energy_quantile(power: Floats, start: int, stop: int, share: float = 0.5) -> float:
    """Return the position below which lies that share of `power`, given from `start` to `stop`."""
    total = np.cumsum(power)
    if not len(total) or total[-1] == 0:
        return (start + stop - 1) / 2
    index = int(total.searchsorted(share * total[-1]))
    within = (total[index] - share * total[-1]) / power[index]
    return start + min(max(index + 0.5 - float(within), 0), stop - start - 1)


def _block_means(power: Floats, size: int) -> Floats:
    means: Floats = power[: len(power) // size * size].reshape(-1, size).mean(axis=1)
    return means


def _plateau(
    side: Floats, half_width: int, skip: int, centre: float = math.inf
) -> tuple[float, int]:
    """Return the level at which a peak's flank stops falling, and how far out that is.

    The flank is averaged over octaves of distance. A resonance's falls 16-fold over two of them.
    Noise may fall as a random walk's does, counted from the peak's `centre` upwards.
    """
    octaves = np.arange(int(math.log2(len(side) / half_width + 1)) + 1)
    edges = skip + half_width * (2**octaves - 1)
    edges = edges[edges <= len(side)]
    if len(edges) > 3:
        levels = np.add.reduceat(side[: edges[-1]], edges[:-1]) / np.diff(edges)
        beyond = np.minimum(levels[1:-1], levels[2:])
        red = (1 + (edges[2:-1] - edges[:-3]) / (centre + edges[:-3])) ** 2
        if (flat := np.flatnonzero(levels[:-2] < ABOVE_NOISE * red * beyond)).size:
            return float(beyond[flat[0]]), int(edges[flat[0] + 2])
    return 0.0, len(side)
