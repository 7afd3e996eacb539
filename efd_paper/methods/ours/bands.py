"""Choose the components that get a mode, and give each its band."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from .grouping import joined
from .peaks import MARGIN_BINS, NEAR_BINS, Peak, band, cells
from .spectrum import Spectrum

MAX_AUTOMATIC = 10  # modes; more are seldom looked at
NEGLIGIBLE = 1e-5  # of the strongest oscillation's energy: 50 dB down
NEAR_SHARE = 0.02  # a weaker peak within this share of a frequency may be one resonance, split
SKIRT = 0.003  # of a peak's energy, at `NEAR_BINS`; nearer, it grows as a resonance's does
FAINT_OVERTONE = 0.03  # of the fundamental's energy


def ranked(spectrum: Spectrum, peaks: list[Peak], *, all_of_them: bool) -> list[Peak]:
    """Return the peaks, best first: by energy, but less of it the nearer a stronger one is."""
    if not peaks:
        return []
    position, first, last, energy = np.array([peak[:4] for peak in peaks]).T
    distance = (
        np.maximum(position[:, np.newaxis] - last, first - position[:, np.newaxis])
        / spectrum.per_bin
    )
    stronger = energy > energy[:, np.newaxis]
    near = np.where(stronger, np.minimum(distance / NEAR_BINS, 1) ** 2, 1)
    within = NEAR_SHARE * np.maximum(position, 1) / spectrum.per_bin
    split = np.where(stronger, np.clip((distance / within) ** 2, 0.1, 1), 1)
    scores = energy * np.minimum(near, split).min(axis=1)
    has_skirt = (near < 1) & ((position > 0) | (distance <= MARGIN_BINS + 1))  # a trend's is short
    on_skirt = (has_skirt & (energy[:, np.newaxis] * near < SKIRT * energy)).any(axis=1)
    least = np.where(position > 0, NEGLIGIBLE, 10 * NEGLIGIBLE)  # any record's ends make some trend
    counts = (~on_skirt | (first < last)) & (energy > least * energy[position > 0].max(initial=0))
    return [peaks[k] for k in np.argsort(-scores, kind="stable") if all_of_them or counts[k]]


def stand_ins(spectrum: Spectrum, taken: list[Peak], count: int, span: range) -> list[Peak]:
    """Return up to `count` maxima that rise most above the noise, away from the `taken` peaks."""
    tops, near = spectrum.maxima(), NEAR_BINS * spectrum.per_bin
    tops = tops[(tops >= span.start) & (tops < span.stop)]
    for peak in taken:
        tops = tops[(tops < peak.first - near) | (tops > peak.last + near)]
    rise = spectrum.power[tops] / (spectrum.background[tops] + 1e-300)
    return [
        Peak(p, p, p, 0.0, False) for p in tops[(-rise).argsort(kind="stable")[:count]].tolist()
    ]


def bands_of(
    spectrum: Spectrum, peaks: list[Peak], chosen: list[Peak], span: range
) -> tuple[list[slice], list[float]]:
    """Return the band and the centre of each chosen peak, in ascending order.

    A band ends at the latest at the valley before the next peak. But a peak that got no mode stays
    with a chosen neighbour if it is near, or is its faint overtone.
    """
    chosen = sorted(chosen)
    near, margin = round(NEAR_BINS * spectrum.per_bin), round(MARGIN_BINS * spectrum.per_bin)

    def owner_of(peak: Peak) -> Peak | None:
        index = bisect_left(chosen, peak)
        for owner in chosen[max(index - 1, 0) : index + 1]:
            multiple = round(peak.position / owner.position) if owner.position > near else 0
            overtone = multiple > 1 and abs(peak.position - multiple * owner.position) < near
            if max(peak.first - owner.last, owner.first - peak.last) < near or (
                overtone and peak.energy < FAINT_OVERTONE * owner.energy
            ):
                return owner
        return None

    owned = {peak: owner_of(peak) if peak.position in span else None for peak in peaks}
    fences = sorted([*chosen, *(peak for peak in peaks if not owned[peak])])
    room = dict(zip(fences, cells(spectrum, fences), strict=True))
    bands, centres = [], []
    for peak in chosen:
        low, high = room[peak]
        own = [peak, *(p for p in owned if owned[p] is peak and low <= p.position < high)]
        start, stop = band(spectrum, joined(sorted(own)), low, high)
        if low == 0:  # only a band that is slow itself takes in the offset
            start = 0 if peak.first <= 2 * margin else max(start, 1)
        start, stop = max(start, span.start), min(stop, span.stop)
        bands.append(slice(start, stop))
        if peak.sharp:  # a line is not pulled aside by others that share its band
            start, stop = max(start, peak.position - near), min(stop, peak.position + near + 1)
        centres.append(spectrum.centre(start, stop) if peak.position else 0.0)
    return bands, centres
