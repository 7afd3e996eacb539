"""A peak of the spectrum, and ascending lists of peaks that do not overlap."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

OVERTONES = 10  # up to this harmonic a comb is a note; beyond it, a train of pulses
FAINT = 0.03  # of another energy or power: 15 dB down


class Peak(NamedTuple):
    """A peak that reaches from `first` to `last`, or several `members` that are one component."""

    position: int
    first: int
    last: int
    energy: float = 0.0
    is_line: bool = False
    members: tuple[Peak, ...] = ()
    fitted: float = 0.0  # its exact position, if a fit has shown it to be a steady line

    @property
    def is_narrow(self) -> bool:
        """Whether it is as narrow as an overtone must be."""
        return (self.last - self.first) * OVERTONES < self.first


def is_faint(energy: Any, beside: Any) -> Any:
    """Say whether an energy or a power is too small to matter beside another."""
    return energy < FAINT * beside


def members_of(peaks: Sequence[Peak]) -> list[Peak]:
    """Return the peaks as they were before any joining."""
    return [member for peak in peaks for member in peak.members or (peak,)]


def strongest_member(peak: Peak) -> Peak:
    """Return the strongest of the peaks that were joined into this one."""
    return max(members_of([peak]), key=lambda member: member.energy)


def joined(run: Sequence[Peak]) -> Peak:
    """Return neighbouring peaks as one."""
    if len(run) == 1:
        return run[0]
    top = max(run, key=lambda peak: peak.energy)
    energy = sum(peak.energy for peak in run)
    return Peak(top.position, run[0].first, run[-1].last, energy, False, tuple(members_of(run)))


def touching(peaks: list[Peak], first: float, last: float) -> slice:
    """Return those of the ascending peaks that reach into a stretch."""
    start = bisect_left(peaks, first, key=lambda peak: peak.last)
    return slice(start, bisect_right(peaks, last, key=lambda peak: peak.first))


def strong_ones(run: Sequence[Peak]) -> list[Peak]:
    """Return the peaks that are not faint beside the strongest."""
    most = max(peak.energy for peak in run)
    return [peak for peak in run if not is_faint(peak.energy, most)]


def runs_within(peaks: list[Peak], distance: float) -> list[list[Peak]]:
    """Return the runs of peaks that are closer than `distance` to a neighbour."""
    apart = [k for k in range(1, len(peaks)) if peaks[k].first - peaks[k - 1].last >= distance]
    return [peaks[start:stop] for start, stop in pairwise([0, *apart, len(peaks)]) if peaks]


def absorbed(peaks: list[Peak], peak: Peak) -> list[Peak]:
    """Return the peaks with one more, in place of those that it touches."""
    covered = touching(peaks, peak.first, peak.last)
    run = peaks[covered]
    first, last = min(p.first for p in (peak, *run)), max(p.last for p in (peak, *run))
    energy = max(peak.energy, sum(p.energy for p in run))
    whole = Peak(peak.position, first, last, energy, False, tuple(members_of(run)))
    return [*peaks[: covered.start], whole, *peaks[covered.stop :]]
