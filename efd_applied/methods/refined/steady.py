"""Separate the close, steady lines that the paper's EFD would separate.

The predictor sees a few hundred samples. Two lines that beat more slowly are continued as one, so
the detector finds one, and a filter between them mixes them at the ends. The fit of sinusoids sees
the whole record.
"""

from __future__ import annotations

import numpy as np

from efd_applied.spectral.detection import FAR_ABOVE, tallest_bins, with_energies
from efd_applied.spectral.extension import Extension
from efd_applied.spectral.lines import Lines, sinusoids_near, together
from efd_applied.spectral.peaks import Peak
from efd_applied.spectral.spectrum import NEAR_BINS, NEAR_SHARE, Spectrum
from efd_paper.arrays import Floats


def within(places: Floats, others: Floats, distance: float) -> np.ndarray:
    """Say which places have one of the others within that distance."""
    return np.abs(places[:, np.newaxis] - others).min(axis=1, initial=np.inf) < distance


def crowded(tops: Floats, lines: Floats) -> Floats:
    """Return the tops that lie near a line, and so near each other that they might share a mode."""
    distances = np.abs(tops[:, np.newaxis] - tops)
    near = np.maximum(NEAR_BINS, NEAR_SHARE * tops)[:, np.newaxis]
    has_company = np.sum(distances < near, axis=1) > 1
    return tops[has_company & within(tops, lines, NEAR_BINS)]


def fitted_lines(
    extension: Extension, span: range, count: int, detected: list[Peak] | None
) -> tuple[list[Lines], Lines]:
    """Return each channel's steady lines around its `count` tallest peaks, and the new peaks.

    Without `detected`, all those lines are new peaks. With it there is no shortage of components,
    so only crowded tops are fitted, and only those at or beside a clear line become peaks.
    """
    n = extension.samples.shape[-1]
    to_bins, found, chosen = n / extension.length, [], []
    for x in extension.samples.reshape(-1, n):
        tops = tallest_bins(x, count, span.start * to_bins, span[-1] * to_bins)
        if detected is not None:
            tops = crowded(tops, to_bins * np.array([p.position for p in detected if p.is_line]))
        found.append(lines := sinusoids_near(x, tops))
        bins = n * lines.frequency
        clear = bins[lines.signal_to_noise() > FAR_ABOVE]  # a resonance has none
        is_sure = within(bins, tops, 1) & within(bins, clear, NEAR_BINS)
        chosen.append(lines if detected is None else lines.where(is_sure))
    return found, together(*chosen)


def with_fitted(spectrum: Spectrum, detected: list[Peak], fitted: Lines, length: int) -> list[Peak]:
    """Return the lines that any channel's fit has found, and the detected ones between them."""
    places = (length * fitted.frequency[np.argsort(-fitted.amplitude)]).tolist()
    steady = [Peak(round(at), round(at), round(at), is_line=True, fitted=at) for at in places]
    kept: list[Peak] = []
    for line in steady + detected:
        others = (other.fitted for other in kept if other.fitted)
        if all(abs((line.fitted or line.position) - place) >= spectrum.per_bin for place in others):
            kept.append(line)
    return with_energies(spectrum, sorted(kept))


def filtered(
    extension: Extension, fitted: list[Lines], stretches: list[slice], threads: int
) -> Floats:
    """Return the record's part in each stretch, with each fitted line continued exactly.

    Such a line has no leakage, so it goes whole to the stretch that holds its frequency.
    """
    if not any(len(lines.frequency) for lines in fitted):
        return extension.filtered(stretches, threads)
    shape, n = extension.samples.shape, extension.samples.shape[-1]
    rest = extension.samples - np.reshape([lines.samples(n) for lines in fitted], shape)
    modes = Extension.of(rest, threads).filtered(stretches, threads)
    for mode, stretch in zip(modes, stretches, strict=True):
        for channel, lines in zip(mode.reshape(-1, n), fitted, strict=True):
            positions = np.rint(lines.frequency * extension.length)
            is_inside = (stretch.start <= positions) & (positions < stretch.stop)
            channel += lines.where(is_inside).samples(n)
    return modes
