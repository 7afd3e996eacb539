"""Choose the components that get a mode, and give each its band."""

from __future__ import annotations

from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from efd_applied.methods.common import MAX_AUTOMATIC
from efd_applied.spectral.detection import (
    FAR_ABOVE,
    MAX_LINES,
    NEAR_CELLS,
    WIDE_CELLS,
    maxima,
    noise_level,
)
from efd_applied.spectral.peaks import Peak, joined, strongest_member
from efd_applied.spectral.spectrum import LOBE_BINS, NEAR_BINS, NEAR_SHARE, Spectrum
from efd_paper.arrays import Floats

from .centre import centre_of

NEGLIGIBLE = 1e-3  # of the strongest oscillation's energy: its transients leave as much elsewhere


class Band(NamedTuple):
    """A mode's stretch of the spectrum, and the position that stands for it."""

    stretch: slice
    centre: float


def gaps_between(bands: list[Band], span: range) -> list[tuple[int, int]]:
    """Return the stretches of `span` below, between and above the bands. Some may be empty."""
    edges = [edge for band in bands for edge in (band.stretch.start, band.stretch.stop)]
    return list(pairwise([span.start, *edges, span.stop]))[::2]


def contrasts(spectrum: Spectrum, peaks: list[Peak]) -> Floats:
    """Return how far each peak's strongest member rises above its surroundings, if it is narrow."""
    tops = list(map(strongest_member, peaks))
    position, first, last = np.array([top[:3] for top in tops], int).reshape(-1, 3).T
    noise = noise_level(spectrum, position, NEAR_CELLS, last - first)
    heights: Floats = np.array([spectrum.height(top) if top.is_narrow else 0 for top in tops])
    return np.maximum(heights / noise, 1)


def significant(spectrum: Spectrum, peaks: list[Peak]) -> list[Peak]:
    """Return the peaks that are not negligible, and the narrow ones far above their own noise."""
    least = NEGLIGIBLE * max((peak.energy for peak in peaks if peak.position), default=0)
    return [
        peak
        for peak, contrast in zip(peaks, contrasts(spectrum, peaks), strict=True)
        if peak.energy > least or contrast > FAR_ABOVE
    ]


def ranked(spectrum: Spectrum, peaks: list[Peak]) -> list[Peak]:
    """Return the peaks by their energy, less of it the nearer a stronger one is.

    Of those that are negligible in the whole record, a clear line goes before a broadband peak.
    """
    position, first, last, energy = np.reshape([peak[:4] for peak in peaks], (-1, 4)).T
    own, own_energy = position[:, np.newaxis], energy[:, np.newaxis]
    distance = np.where(energy > own_energy, np.maximum(own - last, first - own), np.inf)
    distance[[bool(peak.fitted) for peak in peaks]] = np.inf  # a steady line is nobody's ripple
    split = np.clip((distance / (NEAR_SHARE * np.maximum(position, 1))) ** 2, 0.1, 1)
    scores = energy * split.min(axis=1, initial=1)
    if (weak := energy < NEGLIGIBLE * spectrum.total).any():
        tops = np.array([strongest_member(peak).energy for peak in peaks])
        clear = np.minimum(contrasts(spectrum, peaks) / FAR_ABOVE, 1) * tops / (energy + 1e-300)
        scores[weak] *= clear[weak]
    order = np.argsort(-scores, kind="stable")
    return [peaks[k] for k in order]


def fundamental_first(order: list[Peak]) -> list[Peak]:
    """Put first the highest peak of which most of the strongest ones are harmonics."""
    strongest = np.array([peak.position for peak in order[:MAX_AUTOMATIC]])
    for peak in sorted(order, reverse=True):
        multiples = strongest / max(peak.position, 1)
        nearest = np.rint(multiples).clip(1, 2 * MAX_AUTOMATIC)
        if np.quantile(np.abs(multiples - nearest), 0.75) < 0.05:
            return [peak, *(other for other in order if other is not peak)]
    return order


def split_strongest(peaks: list[Peak]) -> list[Peak] | None:
    """Undo part of the strongest join, where that leaves the two halves most distinct."""
    groups = [peak for peak in peaks if len(peak.members) > 1]
    if not groups:
        return None
    group = max(groups, key=lambda group: group.energy)
    run = group.members
    weights = np.array([peak.energy + 1e-300 for peak in run])
    places = np.array([peak.position for peak in run])
    below = np.cumsum(weights / weights.sum())[:-1]
    moments = np.cumsum(weights * (places - np.average(places, weights=weights)))[:-1]
    cut = 1 + int(np.argmax(moments**2 / (below * (1 - below) + 1e-12)))  # Otsu's rule
    return sorted([*(p for p in peaks if p is not group), joined(run[:cut]), joined(run[cut:])])


def stand_ins(spectrum: Spectrum, taken: list[Peak], count: int, span: range) -> list[Peak]:
    """Return up to `count` maxima that rise most above the noise, away from the `taken` peaks."""
    tops, near = maxima(spectrum), spectrum.steps(NEAR_BINS)
    tops = tops[(tops >= span.start) & (tops < span.stop)]
    for peak in taken:
        tops = tops[(tops < peak.first - near) | (tops > peak.last + near)]
    tops = tops[np.argsort(-spectrum.power[tops], kind="stable")[:MAX_LINES]]
    rise = spectrum.power[tops] / noise_level(spectrum, tops, WIDE_CELLS)
    return [Peak(p, p, p) for p in tops[(-rise).argsort(kind="stable")[:count]].tolist()]


def best(spectrum: Spectrum, peaks: list[Peak], count: int) -> list[Peak]:
    """Return at least `count` peaks if there are, best first; joins are undone to get them."""
    if len(clear := significant(spectrum, peaks)) >= count:
        return ranked(spectrum, clear)
    while len(peaks) < count and (parted := split_strongest(peaks)):
        peaks = parted
    return ranked(spectrum, peaks)


def belongs_to(spectrum: Spectrum, peak: Peak, owner: Peak) -> bool:
    """Say whether a peak without a mode lies so near a chosen one that it may be its sideband."""
    return max(peak.first - owner.last, owner.first - peak.last) < spectrum.steps(NEAR_BINS)


def bands_of(spectrum: Spectrum, chosen: list[Peak], others: list[Peak], span: range) -> list[Band]:
    """Return the band of each chosen peak, in ascending order.

    A band ends at the latest at the valley before the next peak that does not belong to it.
    """
    chosen = sorted(chosen)
    owners = {}
    for peak in others:
        index = bisect_left(chosen, peak)
        beside = chosen[max(index - 1, 0) : index + 1] if peak.position in span else []
        owners[peak] = next((p for p in beside if belongs_to(spectrum, peak, p)), None)
    fences = sorted([*chosen, *(peak for peak in others if not owners[peak])])
    bands = []
    for peak, (low, high) in zip(fences, spectrum.segments(fences), strict=True):
        if peak not in chosen:
            continue
        own = [p for p in others if owners[p] is peak and low <= p.position < high]
        start, stop = spectrum.band(joined(sorted([peak, *own])), low, high)
        if low == 0:  # only a band that is slow itself takes in the offset
            start = 0 if peak.first <= spectrum.steps(2 * LOBE_BINS) else max(start, 1)
        start, stop = max(start, span.start), min(stop, span.stop)
        centre = peak.fitted or centre_of(spectrum, start, stop, may_be_trend=not peak.position)
        bands.append(Band(slice(start, stop), centre))
    return bands
