"""Decide when a broad hill of the spectrum is the component, and its peaks only its detail.

That is so if no peak on it amounts to much, or if its parts keep in step and so come in pulses.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from itertools import pairwise, takewhile

import numpy as np
from scipy import ndimage

from .grouping import OVERTONES, Parts, joined, peakedness
from .peaks import Hump, Peak, cells, energy
from .spectrum import Spectrum

PULSED = 1.4  # times the peakedness of unrelated parts; three tones in step stay under it
CROWD = 6  # peaks; fewer are a chord, not a comb
THRONG = 50  # peaks; so many are detail, whatever they add up to
MINOR = 0.25  # of a hill's energy: a peak with less does not make the hill
FAINT = 0.03  # of the energy around: a line with less is not picked out, nor such a hill split up
TOWERING = 10  # times the energy of its neighbours: a comb falls off more smoothly than that
BODY = 0.02, 0.98  # the shares of a hill's energy between which its body lies
FEWEST_CYCLES = 16  # of their main frequency: slower parts can seem in step by chance
STEPS = 4  # to an octave, in the search for pulses on a slope


def by_hills(spectrum: Spectrum, parts: Parts, peaks: list[Peak], humps: list[Hump]) -> list[Peak]:
    """Let each hump, the broadest first, take the place of the peaks that are only its detail."""
    slope = next((hump for hump in reversed(humps) if hump.position == 0), None)
    shoulder = _shoulder(spectrum, parts, slope) if slope else None
    hills = [*filter(None, [shoulder]), *(hump for hump in reversed(humps) if hump.position)]
    taken: list[Hump] = []
    combs = False  # once the record is known to hold a comb, its faint crowds are bands too
    for hill in hills:
        if any(other.low <= hill.position < other.high for other in taken):
            continue
        start, stop = (bisect_left(peaks, (max(edge, 1),)) for edge in (hill.low, hill.high))
        before, run = peaks[:start], peaks[start:stop]
        if kept := _instead(spectrum, parts, run, hill, pulsed=hill is shoulder, combs=combs):
            if hill is shoulder and not any(peak.position for peak in before):  # all is wander
                before = [Peak(0, 0, hill.low - 1, energy(spectrum, 0, hill.low), False)]
            after = peaks[stop:]
            if len(run) - len(kept) >= CROWD - 1:
                combs = True
                if len(kept) == 1:
                    below, above = (_tail(spectrum, run, side) for side in (before[::-1], after))
                    kept = [joined([*below[::-1], *kept, *above])] if below or above else kept
                    before, after = before[: len(before) - len(below)], after[len(above) :]
            if any(a.last >= b.first for a, b in pairwise([*before[-1:], *kept, *after[:1]])):
                continue  # it reaches into what a broader hill has joined
            peaks = [*before, *kept, *after]
            low, high = min(hill.low, kept[0].first), max(hill.high, kept[-1].last + 1)
            taken.append(hill._replace(low=low, high=high))
    return peaks


def _tail(spectrum: Spectrum, comb: list[Peak], beyond: list[Peak]) -> list[Peak]:
    """Return the faint lines that carry a comb on past its hill, at its own spacing."""
    faint = FAINT * max(peak.energy for peak in comb)
    places = [peak.position for peak in comb if peak.energy >= faint]
    if len(places) < CROWD:
        return []
    steps = np.rint(np.diff(places) / np.median(np.diff(places)))
    spacing = (places[-1] - places[0]) / steps.sum()

    def is_tooth(peak: Peak) -> bool:
        astray = abs(math.remainder(peak.position - places[0], spacing))
        return peak.sharp and peak.energy < faint and astray < spectrum.per_bin

    return list(takewhile(is_tooth, beyond))


def _instead(
    spectrum: Spectrum, parts: Parts, run: list[Peak], hill: Hump, *, pulsed: bool, combs: bool
) -> list[Peak] | None:
    """Return what stands for the peaks on a hill, or None if they stand for themselves."""
    whole = energy(spectrum, hill.low, hill.high) - spectrum.floor * (hill.high - hill.low)
    if whole <= 0:
        return None
    if pulsed:  # then its broader peaks are no resonances, and their skirts are not theirs
        rooms = cells(spectrum, run)
        cores = (spectrum.core(p.first, p.last, *room) for p, room in zip(run, rooms, strict=True))
        narrow = [energy(spectrum, a, b) * (b - a < a / 2) for a, b in cores]
        run = [peak._replace(energy=own) for peak, own in zip(run, narrow, strict=True)]
    energies = [peak.energy for peak in run]
    tallest, total = max(energies, default=0) / whole, sum(energies) / whole
    body = (spectrum.centre(hill.low, hill.high, share) for share in BODY)  # slow, so only if used
    if _has_teeth(spectrum, run, hill, whole):
        return [joined(run)]
    if len(run) >= CROWD:
        faint = combs and whole < FAINT * spectrum.total
        ragged = tallest < MINOR and (total < 1 - MINOR or len(run) >= THRONG)
        comb = sum(peak.sharp for peak in run) >= CROWD
        if (comb and (ragged or (faint and tallest < 2 * MINOR))) or _in_pulses(parts, run, hill):
            return _comb(run, *(body if pulsed else (hill.low, hill.high)))
    top = max(int(hill.start), hill.low), min(int(hill.stop) + 1, hill.high)
    on_top = max((peak.energy for peak in run if top[0] <= peak.position < top[1]), default=0)
    if tallest >= MINOR or on_top >= MINOR * energy(spectrum, *top) or total >= 2 * MINOR:
        return None

    # The hill is a peak itself. Lines beside its body, or strong ones, keep their own bands.
    first, last = body
    strong = whole if pulsed else FAINT * whole  # among pulses, they are harmonics
    lines = [p for p in run if p.sharp and (p.energy > strong or not first < p.position < last)]
    index = bisect_left(lines, (hill.position,))
    low = lines[index - 1].position + 1 if index else hill.low
    high = lines[index].position if index < len(lines) else hill.high
    if hill.position >= high:
        return None
    detail = [p.position for p in run if max(low, first) < p.position < min(high, last)]
    detail += [hill.position, low] if pulsed and not index else [hill.position]
    own = Peak(hill.position, min(detail), max(detail), energy(spectrum, low, high), False)
    return sorted([*lines, own])


def _comb(run: list[Peak], first: float, last: float) -> list[Peak]:
    """Join a comb, as far as any line beside its body that towers over the teeth next to it."""

    def towers(k: int) -> bool:
        beside = [*run[max(k - 2, 0) : k], *run[k + 1 : k + 3]]
        return run[k].sharp and run[k].energy > TOWERING * max(peak.energy for peak in beside)

    start = max((k + 1 for k, p in enumerate(run) if p.position < first and towers(k)), default=0)
    stop = min((k for k, p in enumerate(run) if p.position > last and towers(k)), default=len(run))
    if stop <= start:
        return run
    return [*run[:start], joined(run[start:stop]), *run[stop:]]


def _has_teeth(spectrum: Spectrum, run: list[Peak], hill: Hump, whole: float) -> bool:
    """Say whether it is one broad hump with a comb on its flank, as uneven pulses give."""
    if len(run) <= CROWD / 2 or (top := max(run, key=lambda peak: peak.energy)).sharp:
        return False
    spacing = np.median(np.diff([peak.position for peak in run]))
    lower, upper = (spectrum.centre(hill.low, hill.high, share) for share in (0.25, 0.75))
    dense = spacing < min(top.position / OVERTONES, 2 * (upper - lower))
    return bool(dense and top.energy > (1 - MINOR) * whole)


def _in_pulses(parts: Parts, run: list[Peak], hill: Hump) -> bool:
    """Say whether the peaks are the comb of a train of pulses, rather than a note's overtones."""
    by_energy = sorted(run, key=lambda peak: -peak.energy)
    shares = np.cumsum([peak.energy for peak in by_energy])
    strong = np.sort([p.position for p in by_energy[: shares.searchsorted(0.9 * shares[-1]) + 1]])
    gaps = np.diff(strong)
    if len(strong) < 3 or gaps[gaps * OVERTONES > strong[-1]].sum() > gaps.sum() / 2:
        return False
    edges = [hill.low, *((a.last + b.first + 1) // 2 for a, b in pairwise(run)), hill.high]
    return peakedness(parts(list(pairwise(edges)))) > PULSED


def _shoulder(spectrum: Spectrum, parts: Parts, slope: Hump) -> Hump | None:
    """Return the part of a slope from zero that comes in pulses, as heartbeats do on their wander.

    It has no top of its own, but in the energy per octave it has, with a dip before it.
    """
    slowest = 3 * spectrum.per_bin
    count, spare = int(np.log2(slope.high / slowest) * STEPS), 3 * STEPS  # pulses span octaves
    if count < 2 * spare:
        return None
    edges = np.rint(np.geomspace(slowest, slope.high, count + 1)).astype(int)
    pieces = np.add.reduceat(spectrum.cautious[: slope.high], np.r_[0, edges[:-1]])
    octaves = ndimage.gaussian_filter1d(pieces[1:], STEPS / 3, mode="nearest")
    ahead = np.maximum.accumulate(octaves[::-1])[::-1]
    behind = np.maximum(np.maximum.accumulate(octaves), pieces[0] / STEPS)
    rises = (ahead > 1.2 * octaves) & (ahead > behind * FAINT**1.5)
    dip = (np.cbrt(behind**2 * ahead) / octaves * rises)[: count - spare]
    if not dip.any():
        return None
    deepest = int(dip.argmax())
    cut = deepest + int(np.argmin(np.r_[dip[deepest:], 0] > dip[deepest] / 2)) // 2
    if peakedness(parts(list(pairwise(edges[cut :: STEPS // 2].tolist())))) < PULSED:
        return None
    top = cut + 1 + int(octaves[cut:].argmax())
    if edges[top] < FEWEST_CYCLES * spectrum.per_bin:
        return None
    return Hump(int(edges[top]), edges[cut], slope.high, int(edges[cut]), slope.high)
