"""Join the carrier and the sidebands of a modulated tone.

Unrelated oscillations drift in and out of phase, so their sum beats in amplitude and in phase
alike. The sum of one tone's parts has a steady envelope (FM, drift) or a steady phase (AM).
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from .parts import Parts, whitened
from .peaks import FAINT, OVERTONES, Peak, joined, runs_within, strong_ones
from .spectrum import NEAR_BINS, Spectrum

COHERENT = 0.13  # a beat costs 0.2 to 0.5 of the weaker parts' power; a modulation far less
WIDEST_STEP = 0.3  # of the carrier, between sidebands: a note's first overtones lie wider apart
MOST_SIDEBANDS = 32  # in one run, which bounds the time
OVERLAP = 0.5  # the correlation of two envelopes, below which they sound at different times
RESOLVED_BINS = 3  # closer peaks beat too few times in the record to be judged
STEADY_GAIN = 3  # in power: a steady tone gains more by the extension, a modulated one less


def beating(total: np.ndarray, carrier: np.ndarray) -> float:
    """Return the power by which a sum departs from a steady envelope, or the carrier's phase."""
    envelope = np.abs(total)
    along = (total * carrier.conj()).real / (np.abs(carrier) + 1e-30)
    return float(min(envelope.var(axis=1).mean(), 2 * np.mean(envelope * (envelope - along))))


def is_bridged(spectrum: Spectrum, left: Peak, right: Peak) -> bool:
    """Say whether there is power between two peaks, as a glide leaves and a step does not."""
    middle = (left.last + right.first) // 2
    reach = max((right.first - left.last) // 4, spectrum.steps(NEAR_BINS))
    between = spectrum.cautious[max(middle - reach, 0) : middle + reach].mean()
    return bool(between > FAINT * min(spectrum.height(left), spectrum.height(right)))


def are_harmonics(run: list[Peak], peaks: list[Peak]) -> bool:
    """Say whether the strong peaks of a run are low harmonics of another peak."""
    positions = [peak.position for peak in strong_ones(run)]
    pitch = min((right - left for left, right in pairwise(positions)), default=0)
    is_low = pitch * OVERTONES > positions[-1]
    return is_low and any(abs(peak.position - pitch) < FAINT * pitch for peak in peaks)


def with_sidebands(spectrum: Spectrum, parts: Parts, peaks: list[Peak]) -> list[Peak]:
    """Join the runs of peaks that hardly beat, chosen by dynamic programming to gain the most.

    Notes played one after another do not beat either, so the parts must overlap or be bridged.
    """
    linked = [a.first and b.first - a.last <= WIDEST_STEP * b.position for a, b in pairwise(peaks)]
    if not any(linked):
        return peaks
    segments = zip(peaks, spectrum.segments(peaks), strict=True)
    signals = parts([spectrum.band(peak, *segment) for peak, segment in segments])
    powers = np.mean(np.abs(signals) ** 2, axis=(1, 2))
    envelopes = np.abs(whitened(signals)).reshape(len(peaks), -1)
    sums = np.cumsum(np.concatenate((0 * signals[:1], signals)), axis=0, dtype=complex)
    bridged = [is_bridged(spectrum, *pair) for pair in pairwise(peaks)]
    best: list[tuple[float, list[Peak]]] = [(0.0, [])]
    for stop in range(1, len(peaks) + 1):
        gains = {stop - 1: 0.0}
        for start in reversed(range(max(stop - MOST_SIDEBANDS, 0), stop - 1)):
            if not linked[start] or are_harmonics(peaks[start:stop], peaks):
                break
            carrier = start + int(powers[start:stop].argmax())
            overlap = (envelopes[start:stop] @ envelopes[carrier]).min()
            if overlap >= OVERLAP or all(bridged[start : stop - 1]):
                allowed = COHERENT * (powers[start:stop].sum() - powers[carrier])
                gains[start] = allowed - beating(sums[stop] - sums[start], signals[carrier])
        start = max(gains, key=lambda start: best[start][0] + gains[start])
        best.append((best[start][0] + gains[start], [*best[start][1], joined(peaks[start:stop])]))
    return best[-1][1]


def with_unresolved(spectrum: Spectrum, peaks: list[Peak]) -> list[Peak]:
    """Join the oscillations that are too close to be judged, unless they are two steady tones."""

    def is_steady(peak: Peak) -> bool:
        gain = spectrum.power[peak.position] / spectrum.bare_power[peak.position]
        return peak.is_line and bool(gain > STEADY_GAIN)

    kept = [peak for peak in peaks if not peak.position]
    for run in runs_within(peaks[len(kept) :], RESOLVED_BINS * spectrum.per_bin):
        kept += run if len(run) == 2 and all(map(is_steady, run)) else [joined(run)]
    return kept
