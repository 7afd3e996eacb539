"""The steps from a spectrum to its bands, in order."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from efd_applied.methods.common import MAX_AUTOMATIC, no_mode
from efd_applied.spectral.detection import lines
from efd_applied.spectral.extension import Extension
from efd_applied.spectral.lines import Lines
from efd_applied.spectral.peaks import Peak, joined, members_of, runs_within
from efd_applied.spectral.spectrum import Spectrum
from efd_applied.spectral.subbands import Subbands
from efd_paper.methods.inputs import fewer_modes

from .background import with_background
from .broadband import Broadband, broadband_peaks
from .continuum import with_continua
from .fit import remarks_on_fit
from .modulation import with_distortion, with_sidebands, with_unresolved
from .pulses import with_combs, with_pulses_on_slope
from .selection import Band, bands_of, best, fundamental_first, significant, stand_ins
from .sensors import told_apart
from .steady import fitted_lines, with_fitted


class Search(NamedTuple):
    """What is sought, in positions of the spectrum."""

    span: range  # where modes may lie
    n_modes: int | None
    distance: float | None  # peaks closer than this are one component, and no others are
    has_offset: bool  # whether the signal's constant level could stand in as a mode


class Segmentation(NamedTuple):
    """The bands, each channel's lines if any were fitted, and the warnings."""

    bands: list[Band]
    fitted: list[Lines]
    remarks: list[str]
    detected: list[int]  # the positions of the lines that were seen on the way


def find_bands(
    extension: Extension, spectrum: Spectrum, search: Search, unit: float
) -> Segmentation:
    """Take all the steps. `unit` is the frequency of position 1."""
    parts, span, counted = extension.subbands(), search.span, search.n_modes is None
    detected, broadband = lines(spectrum), broadband_peaks(spectrum, extension.samples)
    peaks = components(spectrum, parts, detected, broadband, search)
    fitted: list[Lines] = []

    # If the user steers, look for the close lines that the paper's EFD would separate.
    if search.n_modes or search.distance:
        count = search.n_modes or MAX_AUTOMATIC
        inside = [peak for peak in significant(spectrum, peaks) if peak.position in span]
        is_short = search.distance or len(inside) < count
        fitted, chosen = fitted_lines(extension, span, count, None if is_short else detected)
        if len(chosen.frequency):
            detected = with_fitted(spectrum, detected, chosen, extension.length)
            peaks = components(spectrum, parts, detected, broadband, search)

    # What one channel tells apart stays apart.
    if extension.samples.ndim > 1:
        peaks = told_apart(spectrum, sorted(peaks), components_singly(extension, search))

    bands, remarks = segment(spectrum, peaks, search)
    room = counted and len(bands) < MAX_AUTOMATIC
    bands = with_background(spectrum, bands, broadband, span, room=room)
    remarks += remarks_on_fit(extension, spectrum, bands, peaks, span, unit=unit, counted=counted)
    return Segmentation(
        bands, fitted, remarks, [p.position for p in members_of(peaks) if p.is_line]
    )


def components(
    spectrum: Spectrum,
    parts: Subbands,
    detected: list[Peak],
    broadband: list[Broadband],
    search: Search,
) -> list[Peak]:
    """Return the components within the search's span, then the peaks outside it."""
    span = search.span
    peaks = with_continua(spectrum, detected, broadband)
    outside = [peak for peak in members_of(peaks) if peak.position not in span]
    if search.distance:
        inside = [peak for peak in members_of(peaks) if peak.position in span]
        return [*map(joined, runs_within(inside, search.distance)), *outside]
    peaks = with_combs(spectrum, parts, peaks, broadband)
    peaks = with_pulses_on_slope(spectrum, parts, peaks, broadband)
    inside = [part for peak in peaks if (part := _part_within(peak, span))]
    inside = with_unresolved(spectrum, with_sidebands(spectrum, parts, inside))
    return with_distortion(spectrum, parts, inside) + outside


def components_singly(extension: Extension, search: Search) -> list[Peak]:
    """Return the significant components that each channel has on its own."""
    found = []
    for channel in extension.channels():
        if np.ptp(channel.samples):
            own = channel.spectrum()
            broadband = broadband_peaks(own, channel.samples)
            peaks = components(own, channel.subbands(), lines(own), broadband, search)
            found += significant(own, peaks)
    return found


def _part_within(peak: Peak, span: range) -> Peak | None:
    if peak.first in span and peak.last in span:
        return peak
    inside = [member for member in members_of([peak]) if member.position in span]
    return joined(inside) if inside else None


def segment(spectrum: Spectrum, peaks: list[Peak], search: Search) -> tuple[list[Band], list[str]]:
    """Return the bands of the best components, and what the caller should be warned of."""
    span, n_modes = search.span, search.n_modes
    inside = [peak for peak in peaks if peak.position in span]
    order, remarks = best(spectrum, inside, n_modes or 0), []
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
