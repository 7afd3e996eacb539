"""Keep apart, in the spectrum of all channels together, what the channels tell apart singly."""

from __future__ import annotations

from efd_applied.spectral.detection import RAYLEIGH_BINS
from efd_applied.spectral.peaks import Peak
from efd_applied.spectral.spectrum import Spectrum


def distinct(peaks: list[Peak], distance: float) -> list[Peak]:
    """Return as many of the peaks as can lie `distance` apart: the classic interval scheduling."""
    kept: list[Peak] = []
    for peak in sorted(peaks, key=lambda peak: peak.last):
        if not kept or peak.first - kept[-1].last >= distance:
            kept.append(peak)
    return kept


def told_apart(spectrum: Spectrum, joint: list[Peak], singly: list[Peak]) -> list[Peak]:
    """Replace each `joint` component whose band holds several that were found `singly`."""
    peaks = []
    for peak, segment in zip(joint, spectrum.segments(joint), strict=True):
        start, stop = spectrum.band(peak, *segment)
        inside = [
            own._replace(first=max(own.first, start), last=min(own.last, stop - 1), members=())
            for own in singly
            if start <= own.position < stop
        ]
        parts = distinct(inside, RAYLEIGH_BINS * spectrum.per_bin)
        if len(parts) < 2:
            peaks.append(peak)
            continue
        for part, (low, high) in zip(parts, spectrum.segments(parts), strict=True):
            band = spectrum.band(part, max(low, start), min(high, stop))
            peaks.append(part._replace(energy=spectrum.energy(*band)))
    return peaks
