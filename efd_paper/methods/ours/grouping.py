"""Decide which neighbouring peaks are one component.

Independent oscillations drift in and out of step, so their sum beats in amplitude and in phase
alike. The parts of one component keep in step. Their sum then has a steady envelope (FM, drift), a
steady phase (AM), or comes in pulses (a bearing's knocks). `Parts` measures this.
"""

from __future__ import annotations

from bisect import bisect_left
from itertools import pairwise

import numpy as np
from scipy import fft

from .peaks import NEAR_BINS, Peak, cells
from .spectrum import Spectrum

INSTANTS = 2048  # at which the parts are compared: enough for a mean to a few per cent
IN_STEP = 0.13  # a beat costs 0.2 to 0.5 of the weaker parts' energy; a modulation far less
WIDEST_STEP = 0.3  # of the carrier, between sidebands: a note's first overtones lie wider apart
MOST_SIDEBANDS = 32  # in one run, which bounds the time
OVERTONES = 10  # up to this harmonic a comb is a note; beyond it, a train of pulses


class Parts:
    """Each peak's analytic signal, at evenly spaced instants of the record."""

    def __init__(self, transform: np.ndarray, length: int, record: slice) -> None:
        self.transform = transform.reshape(-1, transform.shape[-1])
        n = record.stop - record.start
        self.size = fft.next_fast_len(min(length, INSTANTS * length // n))
        self.kept = slice(-(-record.start * self.size // length), record.stop * self.size // length)

    def __call__(self, stretches: list[tuple[int, int]]) -> np.ndarray:
        """Return shape (stretches, channels x instants). Folding a spectrum samples a signal."""
        folded = np.zeros((len(stretches), len(self.transform), self.size), np.complex64)
        for row, (start, stop) in zip(folded, stretches, strict=True):
            for turn in range(start // self.size * self.size, stop, self.size):
                low, high = max(start, turn), min(stop, turn + self.size)
                row[:, low - turn : high - turn] += self.transform[:, low:high]
        signals = fft.ifft(folded, overwrite_x=True)[..., self.kept]
        return signals.reshape(len(stretches), -1)


def peakedness(signals: np.ndarray) -> float:
    """Return the mean fourth power of the sum, over what it would be for unrelated parts."""
    powers = np.abs(signals).astype(float) ** 2
    unrelated = np.mean(2 * powers.sum(axis=0) ** 2 - (powers**2).sum(axis=0))
    return float(np.mean(np.abs(signals.sum(axis=0)).astype(float) ** 4) / (unrelated + 1e-300))


def joined(run: list[Peak]) -> Peak:
    """Return a run of peaks as one."""
    top = max(run, key=lambda peak: peak.energy)
    total = sum(peak.energy for peak in run)
    return Peak(top.position, run[0].first, run[-1].last, total, top.sharp and len(run) == 1)


def by_distance(peaks: list[Peak], distance: float) -> list[Peak]:
    """Join the peaks that are closer than `distance` to a neighbour."""
    apart = [k for k in range(1, len(peaks)) if peaks[k].first - peaks[k - 1].last >= distance]
    return [joined(peaks[a:b]) for a, b in pairwise([0, *apart, len(peaks)]) if a < b]


def split_strongest(groups: list[Peak], peaks: list[Peak]) -> list[Peak] | None:
    """Undo part of the strongest join, where that leaves the two halves most distinct."""
    for group in sorted(groups, key=lambda group: -group.energy):
        run = peaks[bisect_left(peaks, (group.first,)) : bisect_left(peaks, (group.last + 1,))]
        if len(run) > 1:
            weights = np.array([peak.energy + 1e-300 for peak in run])
            places = np.array([peak.position for peak in run])
            below = np.cumsum(weights / weights.sum())[:-1]
            moments = np.cumsum(weights * (places - np.average(places, weights=weights)))[:-1]
            cut = 1 + int(np.argmax(moments**2 / (below * (1 - below) + 1e-12)))  # Otsu's rule
            return sorted(
                [*(g for g in groups if g is not group), joined(run[:cut]), joined(run[cut:])]
            )
    return None


def by_modulation(spectrum: Spectrum, parts: Parts, peaks: list[Peak]) -> list[Peak]:
    """Join the runs of peaks that are one modulated tone, so that the total gain is largest."""
    if not any(b.first - a.last <= WIDEST_STEP * b.position for a, b in pairwise(peaks)):
        return peaks
    stretches = [
        spectrum.core(p.first, p.last, *c)
        for p, c in zip(peaks, cells(spectrum, peaks), strict=True)
    ]
    signals = parts(stretches)
    strengths = np.mean(np.abs(signals) ** 2, axis=1)
    sums = np.cumsum(np.vstack((0 * signals[0], signals)), axis=0, dtype=complex)
    best: list[tuple[float, list[Peak]]] = [(0.0, [])]
    for stop in range(1, len(peaks) + 1):
        options = [(best[-1][0], [*best[-1][1], peaks[stop - 1]])]
        widest = 0
        for start in range(stop - 2, max(stop - MOST_SIDEBANDS, 0) - 1, -1):
            widest = max(widest, peaks[start + 1].first - peaks[start].last)
            if not peaks[start].first or widest > WIDEST_STEP * peaks[stop - 1].position:
                break
            top = start + int(strengths[start:stop].argmax())
            if widest > WIDEST_STEP * peaks[top].position:
                continue
            if _is_note(spectrum, peaks, peaks[top].position, widest):
                continue
            weaker = strengths[start:stop].sum() - strengths[top]
            total, carrier = (
                signal.reshape(len(parts.transform), -1)
                for signal in (sums[stop] - sums[start], signals[top])
            )
            beating = _beating(total, carrier)
            if stop - start == 2 and widest < NEAR_BINS * spectrum.per_bin:  # one line, cut in two?
                beating = min(beating, _beating(total, _best_tone(total)))
            gain = IN_STEP * weaker - beating
            if gain > 0:
                options.append(
                    (best[start][0] + gain, [*best[start][1], joined(peaks[start:stop])])
                )
        best.append(max(options, key=lambda option: option[0]))
    return best[-1][1]


def _is_note(spectrum: Spectrum, peaks: list[Peak], carrier: int, spacing: int) -> bool:
    """Say whether the spacing is itself a peak, of which the carrier is an overtone."""
    multiple = round(carrier / spacing)
    return multiple <= OVERTONES and any(
        abs(multiple * p.position - carrier) < multiple * spectrum.per_bin / 2 for p in peaks
    )


def _best_tone(signal: np.ndarray) -> np.ndarray:
    """Return the steady tone that is most like each channel."""
    size = fft.next_fast_len(16 * signal.shape[1])
    spectrum = fft.fft(signal * np.abs(signal), size)
    top = int(np.abs(spectrum).sum(axis=0).argmax())
    return spectrum[:, [top]] * np.exp(2j * np.pi * top / size * np.arange(signal.shape[1]))


def _beating(total: np.ndarray, carrier: np.ndarray) -> float:
    """Return the power by which a sum departs from a steady envelope, or the carrier's phase."""
    envelope = np.abs(total)
    along = (total * carrier.conj()).real / (np.abs(carrier) + 1e-30)
    unsteady = envelope.var(axis=1).mean()
    return float(min(unsteady, 2 * np.mean(envelope * (envelope - along))))
