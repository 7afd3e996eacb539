"""Say where the bands do not account for the signal, with the figure and the option to try."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from scipy import fft

from efd_applied.spectral.detection import LOCAL_ALARM, cfar_factor
from efd_applied.spectral.extension import Extension
from efd_applied.spectral.peaks import Peak, is_faint, members_of
from efd_applied.spectral.spectrum import LOBE_BINS, NEAR_BINS, Spectrum
from efd_applied.spectral.subbands import Subbands
from efd_paper.arrays import Bins, Floats
from efd_paper.printing import number

from .continuum import EXPLAINED
from .pulses import FEWEST_HARMONICS, envelope_of
from .selection import Band, gaps_between

MUCH = 0.3  # of an energy: so much in the residual, or of the residual, is worth a warning
STRONG = 0.1  # of a mode's energy, in each of the peaks that it hides
APART = 0.15  # of the higher frequency, between two of those peaks
DEEP = 0.1  # of the lower of two peaks, in the valley between them
ALL_THERE_IS = 0.995  # of the energy, in a trend: steady red noise leaves more in the residual
DRIFT_BINS = 2.5  # below which a random walk has most of its energy


def remarks_on_fit(
    extension: Extension,
    spectrum: Spectrum,
    bands: list[Band],
    peaks: list[Peak],
    span: range,
    *,
    unit: float,
    counted: bool,
) -> list[str]:
    """Word what the bands leave out or hide. `unit` is the frequency of position 1.

    `counted` says that the method chose the number of modes itself.
    """
    if not bands:
        return []
    remarks = []
    whole = "the energy" + " in the frequency range" * (len(span) < len(spectrum.power))
    if share := left_over(extension, spectrum, bands, peaks, span):
        remarks.append(
            f"the residual holds {100 * share:.0f} % of {whole} and is not noise; "
            "try a larger n_modes, or boundaries"
        )
    for k, band in enumerate(bands, 1):
        if places := [number(unit * place) for place in hidden_peaks(spectrum, band)]:
            listed = f"{', '.join(places[:-1])} and {places[-1]}"
            remarks.append(
                f"mode {k} holds {len(places)} peaks that stand apart, at frequencies {listed}; "
                "try a smaller resolution, or boundaries"
            )
    if (
        counted
        and not remarks
        and (share := broad_share(spectrum, extension.subbands(), bands, peaks, span))
    ):
        remarks.append(
            f"all there is to show is one broad mode, with about {100 * share:.0f} % of {whole}; "
            "to divide it, give n_modes or boundaries"
        )
    return remarks


def left_over(
    extension: Extension, spectrum: Spectrum, bands: list[Band], peaks: list[Peak], span: range
) -> float | None:
    """Return the residual's share of the energy in `span`, if it is much and is not noise.

    It is not noise if peaks hold much of it, or if it comes and goes at each frequency, as a
    transient or a sweep does.
    """
    gaps = gaps_between(bands, span)
    left = sum(spectrum.energy(*gap) for gap in gaps)
    if left < MUCH / 2 * spectrum.energy(span.start, span.stop):
        return None
    kept = np.zeros(len(spectrum.power), bool)
    for start, stop in gaps:
        kept[start:stop] = True
    residual = extension.within(kept)
    kept[span.start : span.stop] = True
    share = float(np.sum(residual**2) / np.sum(extension.within(kept) ** 2))
    dropped = [p for p in members_of(peaks) if any(a <= p.position < b for a, b in gaps)]
    in_peaks = sum(peak.energy for peak in dropped if peak.position) / left
    return share if share > MUCH and max(in_peaks, passing_share(residual)) > MUCH else None


def passing_share(x: Floats) -> float:
    """Return the share of the energy in spectrogram cells far above their frequency's median."""
    size = math.isqrt(x.shape[-1])
    frames = x[..., : size * size].reshape(-1, size, size)
    power = np.sum(np.abs(fft.rfft(frames)) ** 2, axis=0)
    is_passing = power > cfar_factor(size, LOCAL_ALARM) * np.median(power, axis=0)
    return float(power[is_passing].sum() / power.sum())


def running_energy(spectrum: Spectrum, start: int, stop: int) -> Iterator[tuple[int, Bins, Floats]]:
    """Yield ever wider windows on a band: their width, their middles and the energy in each."""
    total = np.r_[0, np.cumsum(spectrum.power[start:stop])]
    width = spectrum.steps(LOBE_BINS)
    while 3 * width <= stop - start:
        middles = np.arange(0, stop - start, max(width // 4, 1))
        low, high = (total.take(middles + k, mode="clip") for k in (-(width // 2), width // 2 + 1))
        yield width, start + middles, high - low
        width *= 2


def hidden_peaks(spectrum: Spectrum, band: Band) -> list[float]:
    """Return the positions of a few strong peaks with deep valleys between them, or none.

    They must lie further apart than the sidebands of a modulated tone usually do.
    """
    start, stop = band.stretch.start, band.stretch.stop
    total = spectrum.power[start:stop].sum()
    if is_faint(total, spectrum.total):
        return []
    for width, middles, energy in running_energy(spectrum, start, stop):
        tops, shape = scipy.signal.find_peaks(energy, STRONG * total, prominence=0)
        tops = tops[shape["prominences"] > (1 - DEEP) * energy[tops]]
        if 1 < len(tops) < FEWEST_HARMONICS and energy[tops].sum() > EXPLAINED * total:
            windows = np.clip(middles[tops, np.newaxis] + [-width // 2, width // 2], start, stop)
            places = [spectrum.quantile(*window) for window in windows]
            if max(1 - low / high for low, high in pairwise(places)) > APART:
                return places
    return []


def broad_share(
    spectrum: Spectrum, parts: Subbands, bands: list[Band], peaks: list[Peak], span: range
) -> float | None:
    """Return the share of the energy in the only mode of any weight, if it spans over an octave.

    A train of pulses is as broad, but is one component. A trend counts if it is a random walk's, or
    is all of the signal.
    """
    energies = [spectrum.energy(band.stretch.start, band.stretch.stop) for band in bands]
    main = bands[energies.index(max(energies))]
    start, stop = main.stretch.start, main.stretch.stop
    lines = [peak.position for peak in members_of(peaks) if peak.is_line]
    others = [range(band.stretch.start, band.stretch.stop) for band in bands if band is not main]
    has_lines = any(position in other for other in others for position in lines)
    if has_lines or not is_faint(sum(energies) - max(energies), max(energies)):
        return None
    low, middle, high = (spectrum.quantile(start, stop, share) for share in (0.1, 0.5, 0.9))
    share = max(energies) / spectrum.energy(span.start, span.stop)
    if middle < DRIFT_BINS * spectrum.per_bin:
        return share if stop > spectrum.steps(NEAR_BINS) and 1 - share < MUCH else None
    if not main.centre:
        return share if share > ALL_THERE_IS else None
    edges = np.unique(np.geomspace(low + 1, high + 2, FEWEST_HARMONICS + 1).astype(int)).tolist()
    return share if high > 2 * low and not envelope_of(parts, edges).is_train() else None
