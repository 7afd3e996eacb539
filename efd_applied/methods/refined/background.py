"""Keep the sloping background that slow oscillations have cut off from the trend."""

from __future__ import annotations

from efd_applied.spectral.spectrum import ABOVE_NOISE, NEAR_BINS, Spectrum

from .broadband import Broadband, slope_end
from .centre import centre_of
from .selection import Band, gaps_between

LEAST_SHARE = 0.15  # of the energy: a background with less may stay in the residual
TALLER = 70  # times its level, for a band to keep its own mode: a weak slow line has 20 to 60


def with_background(
    spectrum: Spectrum, bands: list[Band], broadband: list[Broadband], span: range, *, room: bool
) -> list[Band]:
    """Account for the gap between bands that holds the most of the slope from zero, if much.

    It joins a trend or a weak slow band below it, or else becomes a mode if there is `room`.
    """
    end = slope_end(broadband)
    gaps = [(start, min(stop, end)) for start, stop in gaps_between(bands, span)]
    excess = [spectrum.excess(*gap) for gap in gaps]
    if max(excess) < LEAST_SHARE * spectrum.total:
        return bands
    index = excess.index(max(excess))
    (start, stop), below, above = gaps[index], bands[:index], bands[index:]
    gain = spectrum.power[start:stop] - ABOVE_NOISE * spectrum.floor
    stop = start + 1 + int(gain.cumsum().argmax())  # where it sinks into the noise
    if below and is_part_of(spectrum, below[-1]):
        *lower, slow = below
        start = slow.stretch.start if lower else span.start
        return [*lower, slow._replace(stretch=slice(start, stop)), *above]
    if not room:
        return bands
    centre = centre_of(spectrum, start, stop, may_be_trend=start == 0)
    return [*below, Band(slice(start, stop), centre), *above]


def is_part_of(spectrum: Spectrum, band: Band) -> bool:
    """Say whether a band belongs to the background above it.

    A trend does. So does a wide band that is not far taller than that.
    """
    start, stop = band.stretch.start, band.stretch.stop
    beside = spectrum.cautious[stop : stop + spectrum.steps(NEAR_BINS)].mean()
    return not band.centre or bool(
        2 * (stop - start) > band.centre and spectrum.cautious[start:stop].max() < TALLER * beside
    )
