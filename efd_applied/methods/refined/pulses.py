"""Join the harmonics of a train of pulses, such as a bearing's impacts or heartbeats.

They are phase-locked, so their sum has a higher kurtosis than that of unrelated oscillations.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from efd_applied.spectral.detection import NEAR_CELLS
from efd_applied.spectral.peaks import (
    OVERTONES,
    Peak,
    absorbed,
    is_faint,
    joined,
    members_of,
    runs_within,
    strong_ones,
    touching,
)
from efd_applied.spectral.rhythm import block_means, pulse_times, repeats
from efd_applied.spectral.spectrum import LOBE_BINS, Spectrum
from efd_applied.spectral.subbands import Subbands
from efd_paper.arrays import Floats

from .broadband import Broadband

PULSED = 1.4  # times the kurtosis of unrelated parts; three tones in phase stay under it
UNRELATED = 0.95  # the same, about as low as noise gets; tones with vibrato stay under it
FEWEST_HARMONICS = 6  # fewer peaks are a chord, not a comb
MOST_LINES = 50  # more are one broadband component even if they are unrelated
DOMINANT = 0.25  # of the energy from half its frequency up: no harmonic of a pulse has as much
BULK = 0.8  # of a comb's energy: if its first overtones hold as much, it is a note
PULSE_OCTAVES = 3  # the least that the spectrum of pulses on a slope spans


class Envelope(NamedTuple):
    """The amplitude of a whitened sum of parts, and the fourth power expected of unrelated parts.

    Both have the shape (channels, instants).
    """

    amplitude: Floats
    unrelated: Floats

    def relative_kurtosis(self) -> float:
        """Return the mean fourth power over that expected, in the median block of the record.

        So a few spikes are no train of pulses.
        """
        observed, expected = block_means(np.square(self.amplitude**2)), block_means(self.unrelated)
        return float(np.median(observed / (expected + 1e-300)))

    def is_train(self) -> bool:
        """Say whether it consists of pulses, and they repeat."""
        height = np.linalg.norm(self.amplitude, axis=0)
        return self.relative_kurtosis() > PULSED and repeats(pulse_times(height))


def envelope_of(parts: Subbands, edges: Sequence[int]) -> Envelope:
    """Return the envelope of the parts between `edges`, each scaled to unit power."""
    powers = parts.powers(edges)
    levels = powers.mean(axis=(1, 2)) + 1e-60
    powers /= levels[:, np.newaxis, np.newaxis]
    unrelated = 2 * powers.sum(axis=0) ** 2 - (powers**2).sum(axis=0)
    return Envelope(parts.envelope(edges, levels**-0.5), unrelated)


def is_note(run: list[Peak]) -> bool:
    """Say whether the strong peaks mostly lie as far apart as a note's first overtones do."""
    strong = strong_ones(run)
    if len(members_of(run)) <= MOST_LINES:
        energy = np.cumsum([peak.energy for peak in strong])
        strong = strong[: energy.searchsorted(BULK * energy[-1]) + 1]
    gaps = [right.first - left.last for left, right in pairwise(strong)]
    wide = sum(gap for gap in gaps if gap * OVERTONES > strong[-1].last)
    return 2 * wide >= strong[-1].last - strong[0].first


def tail_of(spectrum: Spectrum, low: int, high: int) -> int:
    """Return where the pulses' energy has become faint. Medians keep a line, such as hum, out."""
    size = min(spectrum.steps(NEAR_CELLS), high - low)
    blocks = spectrum.cautious[low : high - (high - low) % size].reshape(-1, size)
    total = np.cumsum(np.median(blocks, axis=1))
    return low + size * (1 + int(np.argmax(is_faint(total[-1] - total, total[-1])))) - 1


def comb_in(run: list[Peak]) -> list[Peak]:
    """Return the peaks without the few at either end that lie many spacings from the rest."""
    positions = [peak.position for peak in members_of(run)]
    if len(positions) < FEWEST_HARMONICS:
        return []
    strongest = max(run, key=lambda peak: peak.energy)
    clusters = runs_within(run, OVERTONES * np.median(np.diff(positions)))
    large = [c for c in clusters if strongest in c or len(members_of(c)) >= FEWEST_HARMONICS]
    return run[run.index(large[0][0]) : run.index(large[-1][-1]) + 1]


def is_comb(parts: Subbands, run: list[Peak], broad: Broadband) -> bool:
    """Say whether the peaks on a broadband peak add up to pulses, or are too many to tell apart."""
    if is_note(run):
        return False
    members = members_of(run)
    cuts = [(left.last + right.first + 1) // 2 for left, right in pairwise(members)]
    edges = sorted({broad.low, broad.high, *(cut for cut in cuts if broad.low < cut < broad.high)})
    energies = np.array([peak.energy for peak in members])
    is_led_by_few = energies.sum() ** 2 < FEWEST_HARMONICS * energies @ energies
    least = UNRELATED if len(members) > MOST_LINES and not is_led_by_few else PULSED
    return envelope_of(parts, edges).relative_kurtosis() > least


def with_combs(
    spectrum: Spectrum, parts: Subbands, peaks: list[Peak], broadband: list[Broadband]
) -> list[Peak]:
    """Join each comb from valley to valley, the broadest first.

    Once the record is known to hold a strong one, its faint clusters of peaks count as combs too.
    """
    has_comb = False
    for broad in reversed(broadband):
        run = peaks[touching(peaks, broad.low, broad.high - 1)]
        run = comb_in([peak for peak in run if max(broad.low, 1) <= peak.position < broad.high])
        members = members_of(run)
        if not broad.peak.position or len(run) < 2 or len(members) < FEWEST_HARMONICS:
            continue
        is_minor = is_faint(sum(peak.energy for peak in members), spectrum.total)
        if (has_comb and is_minor) or is_comb(parts, run, broad):
            peaks = absorbed(peaks, joined(run))
            has_comb = has_comb or not is_minor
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


def is_tonal(spectrum: Spectrum, peaks: list[Peak], low: int, high: int) -> bool:
    """Say whether one line dominates a stretch."""
    narrow = [peak for peak in members_of(peaks) if peak.is_narrow and low <= peak.position < high]
    top = max(narrow, key=lambda peak: peak.energy, default=Peak(0, 0, 0))
    return top.energy > DOMINANT * spectrum.energy(max(low, top.first // 2), high)


def with_pulses_on_slope(
    spectrum: Spectrum, parts: Subbands, peaks: list[Peak], broadband: list[Broadband]
) -> list[Peak]:
    """Part pulses from the trend whose slope hides their top, as heartbeats from their wander."""
    high = next((broad.high for broad in reversed(broadband) if not broad.peak.position), 1)
    if not (edges := dip_in_slope(spectrum, high)):
        return peaks
    low = edges[0]
    last = tail_of(spectrum, low, high)
    if is_tonal(spectrum, peaks, low, last + 1):
        return peaks
    middle = int(spectrum.quantile(low, last))
    edges = edges[: max(bisect_left(edges, last) + 1, FEWEST_HARMONICS + 1)]
    if not envelope_of(parts, edges).is_train():
        return peaks
    below = [p._replace(last=min(p.last, low - 1)) for p in peaks if p.position < low]
    if not any(peak.position for peak in below):
        below = [Peak(0, 0, low - 1, spectrum.energy(0, low))]
    above = [p._replace(first=max(p.first, low)) for p in peaks if p.position >= low]
    return below + absorbed(above, Peak(middle, low, last, spectrum.energy(low, last)))
