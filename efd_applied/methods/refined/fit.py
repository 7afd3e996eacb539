"""Say where the bands do not account for the signal, with the figure and the option to try."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use

from efd_paper.printing import number

from .centre import running_energy
from .parts import Parts
from .peaks import FAINT, Peak, members_of
from .pulses import FEWEST_HARMONICS, envelope_of
from .rhythm import block_means
from .selection import Band, gaps_between
from .spectrum import NEAR_BINS, Spectrum

MUCH = 0.3  # of the energy, in the residual
UNEVEN = 0.75  # of the residual's energy: steady noise has far less in its loudest quarter
TIME_BLOCKS = 16  # over which that is judged
STRONG = 0.1  # of a mode's energy, in each of the peaks that it hides
MOST_HIDDEN = 4  # peaks: more are a comb
MAJORITY = 0.7  # of a mode's energy, in those peaks together
APART = 0.15  # of the higher frequency, between two of those peaks
DEEP = 0.1  # of the lower of two peaks, in the valley between them
ALL_THERE_IS = 0.995  # of the energy, in a trend: steady red noise leaves more in the residual
DRIFT_BINS = 2.5  # below which a random walk has most of its energy


def remarks_on_fit(
    spectrum: Spectrum,
    parts: Parts,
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
    if share := left_over(spectrum, parts, bands, peaks, span):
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
    if counted and not remarks and (share := broad_share(spectrum, parts, bands, span)):
        remarks.append(
            f"all there is to show is one broad mode, with about {100 * share:.0f} % of {whole}; "
            "to divide it, give n_modes or boundaries"
        )
    return remarks


def left_over(
    spectrum: Spectrum, parts: Parts, bands: list[Band], peaks: list[Peak], span: range
) -> float | None:
    """Return the residual's share of the energy in `span`, if it is much and is not noise.

    It is not noise if peaks hold much of it, or if it comes and goes.
    """
    gaps = gaps_between(bands, span)
    left = sum(spectrum.energy(*gap) for gap in gaps)
    if left < MUCH / 2 * spectrum.energy(span.start, span.stop):
        return None
    edges = [edge for gap in gaps for edge in gap]
    is_gap = np.arange(1, len(edges)) % 2
    power, whole = (parts.envelope(edges, kept) ** 2 for kept in (is_gap, np.ones_like(is_gap)))
    share = float(power.sum() / whole.sum())
    blocks = np.sort(block_means(power, TIME_BLOCKS))
    is_uneven = blocks[-TIME_BLOCKS // 4 :].sum() > UNEVEN * blocks.sum()
    dropped = [p for p in members_of(peaks) if any(a <= p.position < b for a, b in gaps)]
    has_peaks = sum(peak.energy for peak in dropped if peak.position) > left / 3
    return share if share > MUCH and (is_uneven or has_peaks) else None


def hidden_peaks(spectrum: Spectrum, band: Band) -> list[float]:
    """Return the positions of a few strong peaks with deep valleys between them, or none.

    They must lie further apart than the sidebands of a modulated tone usually do.
    """
    start, stop = band.stretch.start, band.stretch.stop
    total = spectrum.power[start:stop].sum()
    if total < FAINT * spectrum.total:
        return []
    for width, middles, energy in running_energy(spectrum, start, stop):
        tops, shape = scipy.signal.find_peaks(energy, STRONG * total, prominence=0)
        tops = tops[shape["prominences"] > (1 - DEEP) * energy[tops]]
        if 1 < len(tops) <= MOST_HIDDEN and energy[tops].sum() > MAJORITY * total:
            windows = np.clip(middles[tops, np.newaxis] + [-width // 2, width // 2], start, stop)
            places = [spectrum.quantile(*window) for window in windows]
            if max(1 - low / high for low, high in pairwise(places)) > APART:
                return places
    return []


def broad_share(spectrum: Spectrum, parts: Parts, bands: list[Band], span: range) -> float | None:
    """Return the share of the energy in the only mode of any weight, if it spans over an octave.

    A train of pulses is as broad, but is one component. A trend counts if it is a random walk's, or
    is all of the signal.
    """
    energies = [spectrum.energy(band.stretch.start, band.stretch.stop) for band in bands]
    main = bands[energies.index(max(energies))]
    if sum(energies) > (1 + FAINT) * max(energies):
        return None
    start, stop = main.stretch.start, main.stretch.stop
    low, middle, high = (spectrum.quantile(start, stop, share) for share in (0.1, 0.5, 0.9))
    share = max(energies) / spectrum.energy(span.start, span.stop)
    if middle < DRIFT_BINS * spectrum.per_bin:
        return share if stop > spectrum.steps(NEAR_BINS) and share > MAJORITY else None
    if not main.centre:
        return share if share > ALL_THERE_IS else None
    edges = np.unique(np.geomspace(low + 1, high + 2, FEWEST_HARMONICS + 1).astype(int)).tolist()
    return share if high > 2 * low and not envelope_of(parts, edges).is_train() else None
