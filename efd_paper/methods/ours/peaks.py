"""Find the peaks of a power spectrum that noise does not explain, at every resolution.

At the finest resolution a peak is a `line`, judged against the background. At coarser ones it is a
`Hump`, judged against the valleys on both sides. What rises all the way to zero is the trend.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from scipy import ndimage, special

from efd_paper.arrays import Floats

from .spectrum import DYNAMIC_RANGE, NOISE_BINS, Spectrum

TREND_BINS = 0.75  # anything slower completes no cycle, and is the trend
SURROUNDINGS = np.r_[-9:-1, 2:10]  # the bins, beyond its own lobe, that a line is compared with
ON_BACKGROUND = 1.2  # their median is 0.7 of the background; up to this, they are not a hump
SHARP = 25  # times that median, which is uncertain: a hump's ragged top stays under it
UNMISTAKABLE = 200  # the same without the taper, which blurs close lines and hides a decay
STEADY = 40  # for a mean of the two ratios; red noise reaches it in about one record of 50
FALSE_HUMPS = 3e-4  # the chance, at each resolution, that noise makes a hump's top
FALSE_VALLEYS = 0.03  # and a valley beside it
LEAST_RISE = 2  # however long the record, a ripple of under 3 dB is no peak
REACH = 16  # cells on each side of a hump in which its valleys are sought
ELEVATED = 30  # times the noise floor
FEWEST_CELLS = 12  # a coarser spectrum has no shape left
MAX_CANDIDATES = 1000  # the tallest; this bounds the time
NEAR_BINS = 12.0  # a weaker peak this close to another may be its skirt or its sideband
MARGIN_BINS = 2  # a band holds at least a tone's main lobe and first side lobes


class Peak(NamedTuple):
    """A peak, or a run of peaks that are one component, and its energy above the noise."""

    position: int
    first: int
    last: int
    energy: float
    sharp: bool  # a line rather than a hump


class Hump(NamedTuple):
    """A top at one resolution; between `start` and `stop` it is within chance of that height."""

    position: int
    start: float
    stop: float
    low: int  # the valleys before the neighbouring humps, or the ends
    high: int


def lines(spectrum: Spectrum) -> list[int]:
    """Return the sharp peaks: far above both the wide background and their own surroundings."""
    least = spectrum.chance * spectrum.background
    tops = spectrum.maxima(least / 3)
    last, per_bin = len(spectrum.power) - 1, spectrum.per_bin
    around = tops[:, np.newaxis] + np.rint(SURROUNDINGS * per_bin).astype(int)
    around = last - np.abs(last - around % (2 * last))  # mirrored at the ends
    slope = np.maximum(around, per_bin) / np.maximum(tops, per_bin)[:, np.newaxis]
    slope[tops < TREND_BINS * per_bin] = 1
    extended, tapered = (
        np.median(power[around] * slope**spectrum.redness, axis=1)
        for power in (spectrum.power, spectrum.tapered_power)
    )
    height, least = spectrum.tapered_power[tops], least[tops]
    on_background = tapered < ON_BACKGROUND * spectrum.background[tops]
    on_background &= spectrum.power[tops] > STEADY * extended
    sharp = (height > least) & (on_background | (height > SHARP * tapered))
    sharp |= spectrum.cautious[tops] > np.maximum(least, UNMISTAKABLE * extended)
    # Where the background cannot be told, it counts that a steady tone gains by the extension.
    slow = (tops > 2 * SURROUNDINGS.max() * per_bin) & (tops < NOISE_BINS * per_bin)
    steadiness = np.cbrt(height / tapered * (spectrum.power[tops] / extended) ** 2)
    if (sharp & (tops > 2 * per_bin)).any():  # weaker evidence, so only beside a sure line
        sharp |= slow & (height > least / 3) & (steadiness > STEADY)
    if spectrum.redness > 1:  # a random walk's one large swing looks like a cycle or so
        sharp &= (tops > 2 * per_bin) | (spectrum.power[tops] > UNMISTAKABLE**2 * extended)
    return tops[sharp].tolist()


def resolutions(spectrum: Spectrum) -> Iterator[tuple[int, float, Floats]]:
    """Yield the step, the bins averaged and the log power of ever coarser spectra."""
    power, step = spectrum.cautious.copy(), 1
    notch = math.ceil(spectrum.per_bin)  # taking out the level leaves a dip that is no valley
    power[:notch] = np.maximum(power[:notch], power[: 3 * notch].mean())
    floor = DYNAMIC_RANGE * power.max()
    while len(power) >= FEWEST_CELLS:
        power = ndimage.convolve1d(power, [0.25, 0.5, 0.25], mode="mirror")[::2]
        step *= 2
        if (averaged := 1.5 * step / spectrum.per_bin) >= 2:
            yield step, averaged, np.log(power + floor)


def humps(spectrum: Spectrum) -> list[Hump]:
    """Return the tops that rise above both their valleys by more than chance, finest first."""
    found = []
    for step, averaged, logs in resolutions(spectrum):
        cells = len(logs)
        rise, end_rise = _chance_rise(averaged, cells), _chance_rise(averaged / 2, 4)
        # Few cells stand far above the noise, so among those chance has fewer tries.
        high = math.log(ELEVATED * spectrum.floor + 1e-300)
        high_rise = _chance_rise(averaged, max(int((logs > high).sum()), REACH))
        if np.ptp(logs) < min(rise, high_rise):
            continue
        # The end cells average half as many bins, so they dip by chance more, and rise more.
        logs[[0, -1]] = np.maximum(logs[[0, -1]], logs[[1, -2]] - 0.1)
        tops, shape = _tops(logs, np.where(logs > high, min(rise, high_rise), rise))
        rows = list(zip(tops, *shape, strict=True))
        for end, inward in ((0, logs[:REACH]), (cells - 1, logs[: -REACH - 1 : -1])):
            if slope := _slope_from_end(inward, rise, end_rise):
                rows.append((end, end - slope, end + slope))
        rows.sort()
        cuts = [a[0] + int(logs[a[0] : b[0]].argmin()) for a, b in pairwise(rows) if a[0] < b[0]]
        edges = [0, *(cut * step for cut in cuts), len(spectrum.power)]
        for (top, start, stop), valleys in zip(rows, pairwise(edges), strict=False):
            found.append(Hump(top * step, start * step, stop * step, *valleys))
    return found


def _tops(logs: Floats, rise: Floats) -> tuple[list[int], list[Floats]]:
    """Return the prominent inner tops, and where each has fallen by `rise` on either side."""
    tops, found = scipy.signal.find_peaks(
        logs, height=logs.min() + rise, plateau_size=(1, REACH), prominence=rise, wlen=2 * REACH + 1
    )
    drop = rise[tops], found["left_bases"], found["right_bases"]
    ends = scipy.signal.peak_widths(logs, tops, rel_height=1, prominence_data=drop)[2:]
    return tops.tolist(), list(ends)


def _slope_from_end(logs: Floats, rise: float, end_rise: float) -> int:
    """If the spectrum falls from its end before it rises, return the slope's length, else 0."""
    fall = np.maximum.accumulate(logs) - logs
    climb = logs - np.minimum.accumulate(logs)
    stop = int(np.argmax(climb >= rise)) or len(logs)
    height = float(fall[:stop].max())
    needed = max(rise, end_rise) if logs[:stop].argmax() == 0 else rise
    return int(np.argmax(fall >= needed)) if height >= needed else 0


@lru_cache(maxsize=256)
def _chance_rise(averaged: float, cells: int) -> float:
    """Return the log ratio of a rare top to a rare valley; averaged noise follows a gamma law."""
    top = special.gammainccinv(averaged, FALSE_HUMPS / cells)
    return math.log(
        max(top / special.gammaincinv(averaged, FALSE_VALLEYS / min(cells, REACH)), LEAST_RISE)
    )


def find(spectrum: Spectrum, humps: list[Hump]) -> list[Peak]:
    """Return each peak as seen at the finest resolution that shows it, in order of frequency."""
    positions = lines(spectrum)
    sharp = set(positions)
    for hump in humps:
        held = positions[bisect_left(positions, hump.start) : bisect_right(positions, hump.stop)]
        if not held or (hump.position == 0 and _falls_past(spectrum, held[0])):
            insort(positions, hump.position)
    positions = sorted(positions, key=lambda p: -spectrum.power[p])[:MAX_CANDIDATES]
    positions = sorted({0 if p < TREND_BINS * spectrum.per_bin else p for p in positions})
    bare = [Peak(p, p, p, 0, p in sharp) for p in positions]
    return [
        peak._replace(energy=energy(spectrum, *band(spectrum, peak, *cell)))
        for peak, cell in zip(bare, cells(spectrum, bare), strict=True)
    ]


def band(spectrum: Spectrum, peak: Peak, low: int, high: int) -> tuple[int, int]:
    """Return a peak's extent, with a margin, between two valleys."""
    start, stop = spectrum.extent(peak.first, peak.last, low, high, peak.sharp)
    margin = round(MARGIN_BINS * spectrum.per_bin)
    return max(min(start, peak.first - margin), low), min(max(stop, peak.last + margin), high)


def _falls_past(spectrum: Spectrum, position: int) -> bool:
    """Say whether there is a slope below a peak, rather than just the peak's blur."""
    below = spectrum.cautious[: position // 2]
    above = spectrum.cautious[3 * position // 2 : 4 * position + 1]
    return (
        len(below) > 1.5 * spectrum.per_bin
        and len(above) > 0
        and bool(below.mean() > SHARP * np.median(above))
        and not _only_rises(below[round(2 * spectrum.per_bin) :])
    )


def cells(spectrum: Spectrum, peaks: list[Peak]) -> list[tuple[int, int]]:
    """Share the whole spectrum out among the peaks, cutting at the valleys between them."""
    valleys = (spectrum.valley(left.last, right.first) for left, right in pairwise(peaks))
    lowest = _foot(spectrum, peaks[0].first) if peaks else 0
    return list(pairwise([lowest, *valleys, len(spectrum.power)]))[: len(peaks)]


def _foot(spectrum: Spectrum, first: int) -> int:
    """Return the valley below the lowest peak, if the spectrum rises again towards zero."""
    valley = spectrum.valley(0, first) if first > NEAR_BINS * spectrum.per_bin else 0
    if valley < 4:
        return 0
    around = spectrum.power[valley // 2 : valley + (first - valley) // 4 + 1]
    return valley if spectrum.power[: valley // 2].mean() > LEAST_RISE * np.median(around) else 0


def energy(spectrum: Spectrum, start: int, stop: int) -> float:
    """Return the energy of a stretch, by the more cautious of the two spectra."""
    return float(min(spectrum.power[start:stop].sum(), spectrum.bare_power[start:stop].sum()))


def _only_rises(power: Floats) -> bool:
    """Say whether it is the smooth plateau that a free decay has below its peak."""
    if len(power) < 3:
        return False
    return bool(power.max() < 2 * LEAST_RISE * power.min() and power.argmax() > len(power) / 2)
