"""A record that is too sparse for bands has its spectral lines as its modes."""

from __future__ import annotations

import numpy as np

from efd_applied.methods.common import MAX_AUTOMATIC, no_mode
from efd_applied.spectral.lines import Lines, together
from efd_applied.spectral.scaling import normalised
from efd_paper.arrays import Floats
from efd_paper.checks import check_size
from efd_paper.methods.inputs import fewer_modes

from .steering import Steering

TREND = 30  # times the variance of what remains: noise leaves less energy in a parabola


def lines_as_modes(
    rows: Floats, ticks: Floats, lines: list[Lines], steering: Steering, bin_width: float
) -> tuple[Floats, Floats, Floats, list[str]]:
    """Return the modes of the channels, their frequencies and their bands, and what to warn of."""
    scale = normalised(rows[np.isfinite(rows)])[1]
    rests = [(row - own.samples(ticks)) / scale for row, own in zip(rows, lines, strict=True)]
    trends = np.array([_parabola(ticks, rest) for rest in rests])
    drift = np.var(trends, axis=1)

    # A clear trend competes for a mode as a line at frequency 0.
    found = together(*lines).sinusoids()
    frequencies, energies = found.frequency, (found.amplitude / scale) ** 2 / 2
    noise = np.nanvar(rests - trends, axis=1) + np.finfo(float).eps
    if steering.limits[0] == 0 and (drift * len(ticks) > TREND * noise).any():
        frequencies, energies = np.r_[0, frequencies], np.r_[drift.sum(), energies]

    bands, remarks = steering.bands, list[str]()
    if bands is None:
        bands, remarks = _strongest_bands(frequencies, energies, steering, bin_width)
    check_size(rows.size, len(bands))
    modes, centres = np.zeros((len(bands), *rows.shape)), bands.mean(axis=1)
    for k, (low, high) in enumerate(bands):
        modes[k] = [own.between(low, high).samples(ticks) for own in lines]
        modes[k] += scale * trends * (low == 0)
        if (is_inside := (low <= frequencies) & (frequencies < high)).any():
            centres[k] = frequencies[np.argmax(energies * is_inside)]
    return modes, centres, bands, remarks


def _parabola(ticks: Floats, x: Floats) -> Floats:
    is_measured = np.isfinite(x)
    return np.polynomial.Polynomial.fit(ticks[is_measured], x[is_measured], 2)(ticks)


def _strongest_bands(
    frequencies: Floats, energies: Floats, steering: Steering, bin_width: float
) -> tuple[Floats, list[str]]:
    """Give a band to each of the strongest lines, or to those closer than the resolution."""
    if not len(frequencies):
        return np.empty((0, 2)), [no_mode("the record is too sparse for anything but lines")]
    reach = bin_width / 4  # channels see one line at slightly different frequencies
    starts = np.flatnonzero(
        np.diff(frequencies, prepend=-np.inf) > max(steering.resolution or 0, 2 * reach)
    )
    bands = np.c_[frequencies[starts] - reach, np.maximum.reduceat(frequencies, starts) + reach]
    count, remarks = steering.n_modes or MAX_AUTOMATIC, []
    if steering.n_modes is None and len(bands) > count:
        remarks.append(
            f"kept the {count} strongest of {len(bands)} lines; set the number of modes for more"
        )
    elif len(bands) < (steering.n_modes or 0):
        remarks.append(fewer_modes(len(bands), count))
    strongest = np.argsort(-np.add.reduceat(energies, starts), kind="stable")[:count]
    return bands[np.sort(strongest)].clip(0), remarks
