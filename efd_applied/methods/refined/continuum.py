"""Give a mode to what spectral lines do not explain: resonances, bands of noise and the trend.

Such a spectrum is ragged by chance, so the finer peaks on it are only its detail.
"""

from __future__ import annotations

from efd_applied.spectral.peaks import Peak, absorbed, is_faint, touching
from efd_applied.spectral.spectrum import Spectrum

from .broadband import Broadband

EXPLAINED = 0.7  # of a stretch's energy: finer peaks that hold more stand for themselves
SLOW_SHARE = 0.1  # of a slope's energy: a resonance has less below half its frequency


def with_continua(spectrum: Spectrum, peaks: list[Peak], broadband: list[Broadband]) -> list[Peak]:
    """Add each broadband peak that the finer ones do not explain, from the finest on."""
    for broad in broadband:
        start, stop = spectrum.band(*broad)
        if is_side_lobe(spectrum, broad.peak, peaks, start, stop):
            continue
        finer = peaks[touching(peaks, start, stop - 1)]
        find = resonance if broad.peak.position else trend
        if peak := find(spectrum, broad.peak, finer, start, stop):
            peaks = absorbed(peaks, peak)
    return peaks


def is_side_lobe(spectrum: Spectrum, top: Peak, peaks: list[Peak], start: int, stop: int) -> bool:
    """Say whether a faint top lies within the reach of a line's leakage."""
    near = peaks[touching(peaks, top.last - spectrum.leakage, top.first + spectrum.leakage)]
    return any(p.is_line and is_faint(spectrum.energy(start, stop), p.energy) for p in near)


def is_explained(spectrum: Spectrum, finer: list[Peak], start: int, stop: int) -> bool:
    """Say whether the finer peaks hold most of what a stretch has above the noise."""
    return sum(peak.energy for peak in finer) > EXPLAINED * spectrum.excess(start, stop)


def trend(spectrum: Spectrum, top: Peak, finer: list[Peak], start: int, stop: int) -> Peak | None:
    """Return the slope from zero up to the first oscillation, unless it is only that one's blur."""
    if faster := [peak for peak in finer if peak.position]:
        if spectrum.energy(0, faster[0].first // 2) < SLOW_SHARE * spectrum.energy(start, stop):
            return None
        stop = spectrum.valley(0, faster[0].first)
    if is_explained(spectrum, [peak for peak in finer if not peak.position], start, stop):
        return None
    return Peak(0, 0, min(top.last, stop - 1), spectrum.energy(start, stop))


def resonance(
    spectrum: Spectrum, top: Peak, finer: list[Peak], start: int, stop: int
) -> Peak | None:
    """Return a broadband peak with the finer peaks on it, unless they stand for themselves."""
    if is_explained(spectrum, finer, start, stop):
        return None
    first = max(min(peak.first for peak in (top, *finer)), start)
    last = min(max(peak.last for peak in (top, *finer)), stop - 1)
    return Peak(top.position, first, last, spectrum.energy(start, stop))
