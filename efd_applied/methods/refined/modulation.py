"""Join the carrier and the sidebands of a modulated tone.

Unrelated oscillations drift in and out of phase, so their sum beats in amplitude and in phase
alike. The sum of one tone's parts has a steady envelope (FM, drift) or a steady phase (AM), or an
envelope that varies slowly beside its phase (AM and FM at once).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import pairwise, takewhile

import numpy as np

from efd_applied.spectral.peaks import OVERTONES, Peak, is_faint, joined, runs_within, strong_ones
from efd_applied.spectral.spectrum import NEAR_BINS, NEAR_SHARE, Spectrum
from efd_applied.spectral.subbands import Subbands, whitened

COHERENT = 0.13  # a beat costs 0.2 to 0.5 of the weaker parts' power; a modulation far less
SLOW_ENVELOPE = 0.19  # of the squared bandwidth: beats owe half or more to their envelope
WIDEST_STEP = 0.3  # of the carrier, between sidebands: a note's first overtones lie wider apart
MOST_SIDEBANDS = 32  # in one run, which bounds the time
OVERLAP = 0.5  # the correlation of two envelopes, below which they sound at different times
DISTORTION = 0.015  # of a tone's energy: overtones with more are components, as an instrument's
COPIED = 0.5  # of the misfit that a steady envelope leaves in an overtone
RESOLVED_BINS = 3  # closer peaks beat too few times in the record to be judged
STEADY_GAIN = 3  # in power: a steady tone gains more by the extension, a modulated one less


def beating(total: np.ndarray, envelope: np.ndarray, carrier: np.ndarray) -> float:
    """Return the power by which a sum departs from a steady envelope, or the `carrier`'s phase."""
    ripple, astray = envelope - envelope.mean(axis=1, keepdims=True), total - envelope * carrier
    return float(min(np.vdot(ripple, ripple), np.vdot(astray, astray).real)) / total.size


def envelope_share(
    total: np.ndarray, envelope: np.ndarray, derivative: np.ndarray, spread: float
) -> float:
    """Return the share of the squared bandwidth that a sum's envelope causes (Cohen and Lee).

    `spread` is the bandwidth between its parts. The rest of it is due to the phase. Beats share it
    evenly; FM under a slow envelope leaves little to the envelope.
    """
    envelope_slope = (total.conj() * derivative).imag / (envelope + 1e-30)
    return float(np.vdot(envelope_slope, envelope_slope) / np.vdot(envelope, envelope)) / spread**2


def is_bridged(spectrum: Spectrum, left: Peak, right: Peak) -> bool:
    """Say whether there is power between two peaks, as a glide leaves and a step does not."""
    middle = (left.last + right.first) // 2
    reach = max((right.first - left.last) // 4, spectrum.steps(NEAR_BINS))
    between = spectrum.cautious[max(middle - reach, 0) : middle + reach].mean()
    return not is_faint(between, min(spectrum.height(left), spectrum.height(right)))


def are_harmonics(run: list[Peak], peaks: list[Peak]) -> bool:
    """Say whether the strong peaks of a run are low harmonics of another peak."""
    positions = [peak.position for peak in strong_ones(run)]
    pitch = min((right - left for left, right in pairwise(positions)), default=0)
    is_low = pitch * OVERTONES > positions[-1]
    return is_low and any(abs(peak.position - pitch) < NEAR_SHARE * pitch for peak in peaks)


def with_sidebands(spectrum: Spectrum, parts: Subbands, peaks: list[Peak]) -> list[Peak]:
    """Join the runs of peaks that hardly beat, chosen by dynamic programming to gain the most.

    Notes played one after another do not beat either, so the parts must overlap or be bridged.
    """
    linked = [a.first and b.first - a.last <= WIDEST_STEP * b.position for a, b in pairwise(peaks)]
    if not any(linked):
        return peaks
    segments = zip(peaks, spectrum.segments(peaks), strict=True)
    bands = [spectrum.band(peak, *segment) for peak, segment in segments]
    signals = parts(bands)
    derivatives = parts.derivatives(bands)
    carriers = signals / (np.abs(signals) + 1e-30)
    powers = np.mean(np.abs(signals) ** 2, axis=(1, 2), dtype=float)
    centres = np.array([spectrum.quantile(*band) for band in bands])
    envelopes = np.abs(whitened(signals)).reshape(len(peaks), -1)
    overlaps = envelopes @ envelopes.T
    bridged = [is_bridged(spectrum, *pair) for pair in pairwise(peaks)]

    def gains_up_to(last: int) -> Iterator[tuple[int, float]]:
        """Yield each first peak of a run that could be one tone, and how little that run beats."""
        total, derivative = signals[last], derivatives[last]
        for first in reversed(range(max(last + 1 - MOST_SIDEBANDS, 0), last)):
            run = slice(first, last + 1)
            if not linked[first] or are_harmonics(peaks[run], peaks):
                return
            total = total + signals[first]
            shift = bands[first][0] - bands[last][0]  # so that all are seen from one frequency
            derivative = derivative + derivatives[first] + shift * signals[first]
            carrier = first + int(powers[run].argmax())
            if overlaps[carrier, run].min() < OVERLAP and not all(bridged[first:last]):
                continue
            allowed, envelope = COHERENT * (powers[run].sum() - powers[carrier]), np.abs(total)
            yield first, allowed - beating(total, envelope, carriers[carrier])
            # Evenly spaced tones, such as the tide's, pass for AM and FM at once too easily.
            if last - first != 2 and not peaks[carrier].fitted:
                weights = powers[run] / powers[run].sum()
                spread = np.sqrt(weights @ (centres[run] - weights @ centres[run]) ** 2)
                share = envelope_share(total, envelope, derivative, spread)
                yield first, allowed * (1 - share / SLOW_ENVELOPE)

    best: list[tuple[float, list[Peak]]] = [(0.0, [])]
    for last in range(len(peaks)):
        options = [(last, 0.0), *gains_up_to(last)]
        first, gain = max(options, key=lambda option: best[option[0]][0] + option[1])
        best.append((best[first][0] + gain, [*best[first][1], joined(peaks[first : last + 1])]))
    return best[-1][1]


def with_unresolved(spectrum: Spectrum, peaks: list[Peak]) -> list[Peak]:
    """Join the oscillations that are too close to be judged.

    Two steady tones stay apart, and so do any number that a fit has resolved.
    """

    def is_steady(peak: Peak) -> bool:
        gain = spectrum.power[peak.position] / spectrum.bare_power[peak.position]
        return bool(peak.fitted or (peak.is_line and gain > STEADY_GAIN))

    kept = [peak for peak in peaks if not peak.position]
    for run in runs_within(peaks[len(kept) :], RESOLVED_BINS * spectrum.per_bin):
        are_apart = len(run) == 2 and all(map(is_steady, run))
        kept += run if are_apart or all(peak.fitted for peak in run) else [joined(run)]
    return kept


def is_overtone(spectrum: Spectrum, peak: Peak, fundamental: Peak) -> bool:
    """Say whether a peak lies near a higher multiple of another's frequency."""
    near, pitch = spectrum.steps(NEAR_BINS), fundamental.position
    multiple = round(peak.position / pitch) if pitch > near else 0
    return multiple > 1 and abs(peak.position - multiple * pitch) < near


def with_distortion(spectrum: Spectrum, parts: Subbands, peaks: list[Peak]) -> list[Peak]:
    """Join the faint overtones that follow a modulated tone, if they copy its modulation.

    They are the shape of its wave. The overtones of a note rise and fall on their own.
    """
    kept, start = [], 0
    while start < len(peaks):
        tone = peaks[start]
        later = takewhile(partial(is_overtone, spectrum, fundamental=tone), peaks[start + 1 :])
        run = [tone, *later]
        is_faint = 0 < sum(peak.energy for peak in run[1:]) < DISTORTION * tone.energy
        if not (is_faint and follows(spectrum, parts, tone, run[1], peaks)):
            run = [tone]
        kept.append(joined(run))
        start += len(run)
    return kept


def follows(
    spectrum: Spectrum, parts: Subbands, tone: Peak, other: Peak, peaks: list[Peak]
) -> bool:
    """Say whether an overtone is a scaled copy of a tone far better than of one held steady."""
    segments = dict(zip(peaks, spectrum.segments(peaks), strict=True))
    first, second = parts([spectrum.band(peak, *segments[peak]) for peak in (tone, other)])
    steady = np.exp(1j * round(other.position / tone.position) * np.angle(first))
    shapes = whitened(np.array([second, np.abs(first) * steady, steady]))
    misfit, steady_misfit = (1 - abs(np.vdot(shapes[0], model)) ** 2 for model in shapes[1:])
    return bool(misfit < COPIED * steady_misfit)
