"""Join the harmonics of a train of pulses, such as a bearing's impacts or heartbeats.

They are phase-locked, so their sum has a higher kurtosis than that of unrelated oscillations.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import ndimage

from .detection import Broadband
from .parts import Parts, whitened
from .peaks import (
    FAINT,
    OVERTONES,
    Peak,
    absorbed,
    joined,
    members_of,
    runs_within,
    strong_ones,
    touching,
)
from .spectrum import LOBE_BINS, Spectrum

PULSED = 1.4  # times the kurtosis of unrelated parts; three tones in phase stay under it
UNRELATED = 0.95  # the same, about as low as noise gets; tones with vibrato stay under it
FEWEST_HARMONICS = 6  # fewer peaks are a chord, not a comb
MOST_LINES = 50  # more are one broadband component even if they are unrelated
DOMINANT = 0.25  # of a slope's energy: no harmonic of a pulse has as much
PULSE_OCTAVES = 3  # the least that the spectrum of pulses on a slope spans


def relative_kurtosis(parts: Parts, edges: Sequence[int]) -> float:
    """Return the mean fourth power of the whitened sum, over what unrelated parts would give.

    The lower of the record's two halves counts, so that one transient is no train of pulses.
    """
    ratios = []
    for half in np.array_split(whitened(parts(list(pairwise(edges)))), 2, axis=-1):
        powers = np.abs(half).astype(float) ** 2
        unrelated = np.sum(2 * powers.sum(axis=0) ** 2 - (powers**2).sum(axis=0))
        ratios.append(np.sum(np.abs(half.sum(axis=0)).astype(float) ** 4) / (unrelated + 1e-300))
    return float(min(ratios))


def is_note(run: list[Peak]) -> bool:
    """Say whether the strong peaks mostly lie as far apart as a note's first overtones do."""
    strong = strong_ones(run)
    gaps = [right.first - left.last for left, right in pairwise(strong)]
    wide = sum(gap for gap in gaps if gap * OVERTONES > strong[-1].last)
    return 2 * wide >= strong[-1].last - strong[0].first


def comb_in(run: list[Peak]) -> list[Peak]:
    """Return the peaks without the few at either end that lie many spacings from the rest."""
    positions = [peak.position for peak in members_of(run)]
    if len(positions) < FEWEST_HARMONICS:
        return []
    strongest = max(run, key=lambda peak: peak.energy)
    clusters = runs_within(run, OVERTONES * np.median(np.diff(positions)))
    large = [c for c in clusters if strongest in c or len(members_of(c)) >= FEWEST_HARMONICS]
    return run[run.index(large[0][0]) : run.index(large[-1][-1]) + 1]


def is_comb(parts: Parts, run: list[Peak], broad: Broadband) -> bool:
    """Say whether the peaks on a broadband peak add up to pulses, or are too many to tell apart."""
    if is_note(run):
        return False
    members = members_of(run)
    cuts = ((left.last + right.first + 1) // 2 for left, right in pairwise(members))
    least = UNRELATED if len(members) > MOST_LINES else PULSED
    return relative_kurtosis(parts, [broad.low, *cuts, broad.high]) > least


def with_combs(
    spectrum: Spectrum, parts: Parts, peaks: list[Peak], broadband: list[Broadband]
) -> list[Peak]:
    """Join each comb from valley to valley, the broadest first.

    Once the record is known to hold a strong one, its faint clusters of peaks count as combs too.
    """
    faint, total = 0.0, spectrum.energy(0, len(spectrum.power))
    for broad in reversed(broadband):
        run = peaks[touching(peaks, broad.low, broad.high - 1)]
        run = comb_in([peak for peak in run if max(broad.low, 1) <= peak.position < broad.high])
        members = members_of(run)
        if not broad.peak.position or len(run) < 2 or len(members) < FEWEST_HARMONICS:
            continue
        if sum(peak.energy for peak in members) < faint or is_comb(parts, run, broad):
            peaks = absorbed(peaks, joined(run))
            if spectrum.energy(broad.low, broad.high) > FAINT * total:
                faint = FAINT * total
    return peaks


def dip_in_slope(spectrum: Spectrum, high: int) -> list[int]:
    """Return edges half an octave apart, from the deepest dip in the energy per octave upwards."""
    steps, slowest = 4, spectrum.steps(2 * LOBE_BINS + 1)
    count = int(np.log2(high / slowest) * steps)
    if count < 2 * PULSE_OCTAVES * steps:
        return []
    edges = np.rint(np.geomspace(slowest, high, count + 1)).astype(int)
    slow, *pieces = np.add.reduceat(spectrum.cautious[:high], np.r_[0, edges[:-1]])
    level = np.log(ndimage.gaussian_filter1d(pieces, steps / 3, mode="nearest"))
    fall = np.maximum(np.maximum.accumulate(level), np.log(slow / steps)) - level
    rise = np.maximum.accumulate(level[::-1])[::-1] - level
    depth = np.where(rise > 0, 2 * fall + rise, 0)[: -PULSE_OCTAVES * steps]
    return edges[depth.argmax() :: steps // 2].tolist() if depth.any() else []


def with_pulses_on_slope(
    spectrum: Spectrum, parts: Parts, peaks: list[Peak], broadband: list[Broadband]
) -> list[Peak]:
    """Part pulses from the trend whose slope hides their top, as heartbeats from their wander."""
    high = next((broad.high for broad in reversed(broadband) if not broad.peak.position), 1)
    if not (edges := dip_in_slope(spectrum, high)):
        return peaks
    low = edges[0]
    narrow = (peak for peak in peaks[touching(peaks, low, high)] if peak.is_narrow)
    if max((peak.energy for peak in narrow), default=0) > DOMINANT * spectrum.energy(low, high):
        return peaks
    if relative_kurtosis(parts, edges) < PULSED:
        return peaks
    below = [p._replace(last=min(p.last, low - 1)) for p in peaks if p.position < low]
    if not any(peak.position for peak in below):
        below = [Peak(0, 0, low - 1, spectrum.energy(0, low))]
    above = [p._replace(first=max(p.first, low)) for p in peaks if p.position >= low]
    middle, last = int(spectrum.quantile(low, high)), spectrum.body(low, high)[1]
    return below + absorbed(above, Peak(middle, low, last, spectrum.energy(low, last)))
