"""The steps from a spectrum to its bands, in order."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from efd_applied.methods.common import MAX_AUTOMATIC, no_mode
from efd_paper.arrays import Floats
from efd_paper.methods.inputs import fewer_modes

from .background import with_background
from .continuum import with_continua
from .detection import Broadband, broadband_peaks, lines
from .fit import remarks_on_fit
from .modulation import with_distortion, with_sidebands, with_unresolved
from .parts import Parts
from .peaks import Peak, joined, members_of, runs_within
from .pulses import with_combs, with_pulses_on_slope
from .selection import Band, bands_of, best, fundamental_first, stand_ins
from .spectrum import Spectrum


class Search(NamedTuple):
    """What is sought, in positions of the spectrum."""

    span: range  # where modes may lie
    n_modes: int | None
    distance: float | None  # peaks closer than this are one component, and no others are
    least: float  # the energy that a component must exceed
    has_offset: bool  # whether the signal's constant level could stand in as a mode


def find_bands(
    spectrum: Spectrum, parts: Parts, search: Search, unit: float
) -> tuple[list[Band], list[str]]:
    """Return the bands and the warnings. `unit` is the frequency of position 1."""
    broadband, span = list(broadband_peaks(spectrum)), search.span
    peaks = components(spectrum, parts, broadband, span, search.distance)
    bands, remarks = segment(spectrum, peaks, search)
    counted = search.n_modes is None
    room = counted and len(bands) < MAX_AUTOMATIC
    bands = with_background(spectrum, bands, broadband, span, room=room)
    remarks += remarks_on_fit(spectrum, parts, bands, peaks, span, unit=unit, counted=counted)
    return bands, remarks


def components(
    spectrum: Spectrum,
    parts: Parts,
    broadband: list[Broadband],
    span: range,
    distance: float | None,
) -> list[Peak]:
    """Return the components within `span`, then the peaks outside it."""
    peaks = with_continua(spectrum, lines(spectrum), broadband)
    outside = [peak for peak in members_of(peaks) if peak.position not in span]
    if distance:
        inside = [peak for peak in members_of(peaks) if peak.position in span]
        return [*map(joined, runs_within(inside, distance)), *outside]
    peaks = with_combs(spectrum, parts, peaks, broadband)
    peaks = with_pulses_on_slope(spectrum, parts, peaks, broadband)
    inside = [part for peak in peaks if (part := _part_within(peak, span))]
    inside = with_unresolved(spectrum, with_sidebands(spectrum, parts, inside))
    return with_distortion(spectrum, parts, inside) + outside


def _part_within(peak: Peak, span: range) -> Peak | None:
    if peak.first in span and peak.last in span:
        return peak
    inside = [member for member in members_of([peak]) if member.position in span]
    return joined(inside) if inside else None


def rounding_energy(scaled: Floats, spectrum: Spectrum) -> float:
    """Return the most energy that the samples' rounding can have, if no noise makes it white.

    It then gathers in lines, which are no components. Half a step at every sample would give three
    times the usual twelfth of a squared step.
    """
    total = 0.0
    for channel in scaled.reshape(-1, scaled.shape[-1]):
        steps = np.diff(np.unique(channel[:4096]))
        if len(steps) > 8 and np.allclose(
            steps / steps.min(), np.rint(steps / steps.min()), 0, 0.01
        ):
            total += steps.min() ** 2 / 12 * len(channel)
    return 3 * total * len(spectrum.power) if spectrum.floor < total else 0.0


def segment(spectrum: Spectrum, peaks: list[Peak], search: Search) -> tuple[list[Band], list[str]]:
    """Return the bands of the best components, and what the caller should be warned of."""
    span, n_modes = search.span, search.n_modes
    inside = [peak for peak in peaks if peak.position in span]
    order, remarks = best(spectrum, inside, n_modes or 0, search.least), []
    if n_modes is None and len(order) > MAX_AUTOMATIC:
        order = fundamental_first(order)
        remarks.append(
            f"kept the {MAX_AUTOMATIC} strongest of {len(order)} peaks; "
            "set the number of modes for more"
        )
    chosen = order[: n_modes or MAX_AUTOMATIC]
    if n_modes is not None and len(chosen) < n_modes:
        if search.has_offset and 0 in span and all(peak.first for peak in chosen):
            chosen.append(Peak(0, 0, 0))
        if doubtful := stand_ins(spectrum, chosen, n_modes - len(chosen), span):
            chosen += doubtful
            remarks.append(f"{len(doubtful)} of the modes do not stand out from the noise")
        if len(chosen) < n_modes:
            remarks.append(fewer_modes(len(chosen), n_modes))
    if not chosen:
        remarks.append(no_mode("set the number of modes, or try the tracked EFD for a sweep"))
    others = {*order, *(peak for peak in peaks if peak.position not in span)} - {*chosen}
    return bands_of(spectrum, chosen, list(others), span), remarks
