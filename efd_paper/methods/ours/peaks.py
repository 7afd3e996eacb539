"""Find the peaks of a power spectrum that noise does not explain, and choose among them.

`lines` finds sharp peaks and `humps` broad ones; `find` joins and weighs them; `choose` picks
those that get a mode, and `territories` says how far each may reach.
"""

from __future__ import annotations

import math
from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from scipy import ndimage, special

from .spectrum import DYNAMIC_RANGE, Spectrum

TREND_BINS = 0.75  # anything slower is a trend
NEAR_BINS = 12.0  # a weaker peak this close to another may be its sideband
SURROUNDINGS = 200  # cells on each side of a hump in which its valleys are sought
MAX_AUTOMATIC = 10
MAX_CANDIDATES = 1000


@dataclass(frozen=True)
class Peak:
    """A peak, and what it carries above the noise between the valleys on either side."""

    position: int
    energy: float
    score: float  # the energy, less if a stronger peak is near
    sideband: bool  # so weak and so near a stronger peak that it is counted as part of it
    sharp: bool  # a line rather than a hump


def lines(spectrum: Spectrum) -> list[int]:
    """Return the sharp peaks: far above both the wide background and their own surroundings."""
    power, tops = spectrum.power, spectrum.maxima
    heights = np.minimum(power[tops], spectrum.bare_power[tops])  # extension must not make a peak
    tall = heights > spectrum.chance * spectrum.background[tops]
    tops, heights = tops[tall], heights[tall]
    offsets = np.rint(np.r_[-9:-1, 2:10] * spectrum.per_bin).astype(int)
    last = len(power) - 1
    around = last - np.abs(last - (tops[:, np.newaxis] + offsets) % (2 * last))  # mirrored
    surroundings = np.median(power[around], axis=1)
    return tops[(power[tops] > 40 * surroundings) & (heights > 15 * surroundings)].tolist()


def humps(spectrum: Spectrum) -> Iterator[tuple[int, float, float]]:
    """Yield position and ends of the prominent peaks, from light to heavy smoothing.

    An average of `dof` bins of noise follows a gamma law, which says how far a chance peak can
    rise above a chance valley. A peak ends where the spectrum has fallen by that much.
    """
    power, step = np.minimum(spectrum.power, spectrum.bare_power), 1
    notch = math.ceil(spectrum.per_bin)  # taking out the level leaves a dip that is no valley
    power[:notch] = np.maximum(power[:notch], power[: 3 * notch].mean())
    floor = DYNAMIC_RANGE * power.max()
    while len(power) >= 12:
        power = ndimage.convolve1d(power, [0.25, 0.5, 0.25], mode="mirror")[::2]
        step *= 2
        dof = 1.5 * step / spectrum.per_bin
        if dof < 2:
            continue
        cells = len(power)
        rise = _chance_rise(dof, cells)
        logs = np.log(power + floor)
        logs[[0, -1]] = np.maximum(logs[[0, -1]], logs[[1, -2]] - 0.1)  # ends dip by chance more
        pad = min(cells - 1, SURROUNDINGS)
        logs = np.concatenate((logs[pad:0:-1], logs, logs[-2 : -pad - 2 : -1]))  # mirrored
        tops, found = scipy.signal.find_peaks(
            logs,
            height=logs.min() + rise,
            plateau_size=(1, SURROUNDINGS),
            prominence=rise,
            wlen=2 * SURROUNDINGS + 1,
        )
        if not len(tops):
            continue
        drop = (np.full(len(tops), rise), found["left_bases"], found["right_bases"])
        ends = scipy.signal.peak_widths(logs, tops, rel_height=1, prominence_data=drop)[2:]
        rows = (np.array((tops, *ends)).T - pad).tolist()
        for (top, low, high), prominence in zip(rows, found["prominences"], strict=True):
            at_end = top in (0, cells - 1)  # where the mirror halves what is averaged
            if 0 < top < cells - 1 or (at_end and prominence > _chance_rise(dof / 2, 4)):
                yield int(top) * step, low * step, high * step


@lru_cache(maxsize=256)
def _chance_rise(dof: float, cells: int) -> float:
    """Return the log of the ratio of a rare peak to a rare valley, among `cells` averages."""
    peak = special.gammainccinv(dof, 3e-4 / cells)
    return math.log(max(peak / special.gammaincinv(dof, 0.03 / cells), 2))


def find(spectrum: Spectrum) -> list[Peak]:
    """Return the significant peaks in order of frequency. A trend is a peak at zero."""
    positions = lines(spectrum)
    sharp = set(positions)
    for position, low, high in humps(spectrum):
        index = bisect_left(positions, low)
        if index == len(positions) or positions[index] > high:  # not a blur of a peak we have
            insort(positions, position)
    positions = sorted(positions, key=lambda p: -spectrum.power[p])[:MAX_CANDIDATES]
    positions = sorted({0 if p < TREND_BINS * spectrum.per_bin else p for p in positions})
    if not positions:
        return []
    edges = [0, *(spectrum.valley(*pair) for pair in pairwise(positions)), len(spectrum.power)]
    energy = np.array(
        [_energy(spectrum, p, *cell) for p, cell in zip(positions, pairwise(edges), strict=True)]
    )
    distance = np.abs(np.subtract.outer(positions, positions)) / spectrum.per_bin
    stronger = energy > energy[:, np.newaxis]
    near = np.where(stronger, np.minimum(distance / NEAR_BINS, 1) ** 2, 1)
    within = 0.02 * np.maximum(positions, 1) / spectrum.per_bin  # one resonance's split peaks
    alike = np.where(stronger, np.clip((distance / within) ** 2, 0.1, 1), 1)
    scores = energy[:, np.newaxis] * np.minimum(near, alike)
    carriers = (near < 1) & ((np.array(positions) > 0) | (distance < 3))
    sideband = (carriers & (energy[:, np.newaxis] * near < 0.003 * energy)).any(axis=1)
    columns = positions, energy.tolist(), scores.min(axis=1).tolist(), sideband.tolist()
    return [Peak(*row, sharp=row[0] in sharp) for row in zip(*columns, strict=True)]


def _energy(spectrum: Spectrum, position: int, low: int, high: int) -> float:
    """Extension flatters steady tones and leakage flatters neighbours: take the smaller sum."""
    start, stop = spectrum.extent(position, low, high)
    return float(min(spectrum.power[start:stop].sum(), spectrum.bare_power[start:stop].sum()))


def choose(peaks: list[Peak], n_modes: int | None) -> list[int]:
    """Return the positions of the `n_modes` best peaks, or of all that deserve a mode."""
    if n_modes is None:
        strongest = max((peak.energy for peak in peaks if peak.position > 0), default=0)
        peaks = [peak for peak in peaks if not peak.sideband and peak.energy > 1e-5 * strongest]
    return [peak.position for peak in sorted(peaks, key=lambda peak: -peak.score)[:n_modes]]


def stand_ins(spectrum: Spectrum, taken: list[int], count: int) -> list[int]:
    """Return up to `count` maxima that rise most above the noise, away from the `taken` peaks."""
    tops = spectrum.maxima
    for position in taken:
        tops = tops[np.abs(tops - position) > NEAR_BINS * spectrum.per_bin]
    rise = spectrum.power[tops] / (spectrum.background[tops] + 1e-300)
    found: list[int] = tops[(-rise).argsort(kind="stable")[:count]].tolist()
    return found


def territories(spectrum: Spectrum, peaks: list[Peak], chosen: list[int]) -> list[tuple[int, int]]:
    """Return, for each chosen position in ascending order, the stretch that its band may use.

    A stretch ends at the valley before the next chosen or unrelated peak. A peak that got no
    mode is related to a chosen one, and stays with it, if it is near, one of a pair of sidebands,
    or a faint overtone.
    """
    if not chosen:
        return []
    energy = {peak.position: peak.energy for peak in peaks}
    near = NEAR_BINS * spectrum.per_bin

    def related(peak: Peak, owner: int) -> bool:
        distance = abs(peak.position - owner)
        if distance < near:
            return True
        if distance < 0.25 * owner and any(
            abs(twin.position + peak.position - 2 * owner) < 2 * spectrum.per_bin
            and 0.1 * twin.energy < peak.energy < 10 * twin.energy
            for twin in peaks
        ):
            return True
        multiple = round(peak.position / owner) if owner > near else 0
        overtone = multiple > 1 and abs(peak.position - multiple * owner) < near
        return overtone and peak.energy < 0.03 * energy.get(owner, 0)

    fences = list(chosen)
    for peak in peaks:
        index = bisect_left(chosen, peak.position)
        if not any(related(peak, owner) for owner in chosen[max(index - 1, 0) : index + 1]):
            insort(fences, peak.position)
    edges = [0, *(spectrum.valley(*pair) for pair in pairwise(fences)), len(spectrum.power)]
    cells = dict(zip(fences, pairwise(edges), strict=True))
    return [cells[position] for position in chosen]
