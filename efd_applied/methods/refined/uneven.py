"""The refined EFD of a record with gaps or uneven times. Its lines are fitted first."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from efd_applied.results.annotated import annotated
from efd_applied.results.annotations import annotations_of
from efd_applied.results.measured_lines import lines_of_channel
from efd_applied.spectral.lines import Lines, Sampling
from efd_applied.spectral.scaling import normalised
from efd_paper.arrays import Floats
from efd_paper.checks import check_size
from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import Signal
from efd_paper.printing import number

from .even import NAME, cuts, refine
from .sparse import lines_as_modes
from .steering import Steering

NEXT = 1.5  # steps: samples that are closer are neighbours


def refine_uneven(
    signal: Signal,
    ticks: Floats,
    n_modes: int | None,
    boundaries: ArrayLike | None,
    resolution: float | None,
    frequency_range: tuple[float, float] | None,
    workers: int | None,
) -> tuple[Decomposition, list[str]]:
    """Return the result at the `ticks`, which count steps, and what to warn of."""
    rows = signal.samples.reshape(-1, signal.n)
    is_measured = np.isfinite(rows)
    sampling = Sampling(ticks[is_measured.any(axis=0)])
    options = n_modes, boundaries, resolution, frequency_range
    steering = Steering.checked(signal, *options, top=0.5 if sampling.is_dense else math.inf)
    low, high = steering.limits
    limits = low, sampling.highest if high == math.inf else high
    lines = [lines_of_channel(row, limits, ticks) for row in rows]

    even = None
    if sampling.is_dense:
        grid = np.arange(round(sampling.ticks[0]), round(sampling.ticks[-1]) + 1.0)
        filled = np.array([_bridged(*own, ticks, grid) for own in zip(rows, lines, strict=True)])
        even, remarks = refine(
            Signal(filled if len(rows) > 1 else filled[0], filled.shape, 1, signal.fs),
            *options,
            workers,
        )
        assert even.bands is not None
        bands, frequencies = even.bands / signal.fs, even.frequencies / signal.fs
        check_size(rows.size, len(bands))
        modes: Floats = np.empty((len(bands), *rows.shape))
        for k, channel in np.ndindex(modes.shape[:2]):
            own = lines[channel].between(*bands[k])
            modes[k, channel] = _at_ticks(even.modes[k, channel], own, ticks, grid)
    else:
        modes, frequencies, bands, remarks = lines_as_modes(
            rows, ticks, lines, steering, 1 / sampling.length
        )

    modes[:, ~is_measured] = np.nan
    modes = modes.reshape(-1, *signal.samples.shape)
    result = signal.result(NAME, modes, frequencies, cuts(bands), bands)
    return annotated(
        result,
        searched=limits,
        ticks=ticks,
        bridged=even,
        lines=lines,
        spikes=annotations_of(even).spikes if even else 0,
        joined=[max(len(own.between(*band).frequency) for own in lines) for band in bands],
    ), remarks + _ambiguities(lines, signal.fs)


def _bridged(x: Floats, lines: Lines, ticks: Floats, grid: Floats) -> Floats:
    """Return one channel on an even grid: its lines, a parabola, and a guess at the rest.

    The guess is the best one for a first-order autoregression. It is a straight line across a
    gap in a drift, and 0 across one in white noise, so that the filling adds no trend of its own.
    """
    is_measured = np.isfinite(x)
    ticks = ticks[is_measured]
    rest, scale, _ = normalised(x[is_measured] - lines.samples(ticks))
    parabola = np.polynomial.Polynomial.fit(ticks, rest, 2)
    rest -= parabola(ticks)
    is_next = np.diff(ticks) < NEXT
    earlier, later = rest[:-1][is_next], rest[1:][is_next]
    memory = np.clip(
        2 * earlier @ later / (earlier @ earlier + later @ later + 1e-300), 1e-9, 1 - 1e-9
    )

    after = ticks.searchsorted(grid, "right")
    fenced, values = np.r_[-np.inf, ticks, np.inf], np.r_[0, rest, 0]
    since, until = grid - fenced[after], fenced[after + 1] - grid
    left, right = memory**since, memory**until
    guess = values[after] * left * (1 - right**2) + values[after + 1] * right * (1 - left**2)
    guess /= 1 - (left * right) ** 2
    # Noise that has no memory is moved to the nearest step as it is, to keep its spectrum flat.
    nearest = values[after + (until < since)]
    guess = np.where(
        np.minimum(since, until) <= 0.5, memory * guess + (1 - memory) * nearest, guess
    )
    return scale * (guess + parabola(grid.clip(ticks[0], ticks[-1]))) + lines.samples(grid)


def _at_ticks(mode: Floats, lines: Lines, ticks: Floats, grid: Floats) -> Floats:
    """Return a mode between the steps of its grid: its lines exactly, and the rest by a spline."""
    places = ticks - grid[0]
    if Sampling(places).is_on_grid:
        return mode.take(np.rint(places).astype(int), mode="clip")
    rest = ndimage.map_coordinates(mode - lines.samples(grid), [places], mode="nearest")
    return rest + lines.samples(ticks)


def _ambiguities(channels: list[Lines], fs: float) -> list[str]:
    """Word a warning for each channel's strongest line that an alias would fit as well."""
    remarks = []
    for lines in channels:
        doubtful = lines.where(np.isfinite(lines.alias))
        for k in np.argsort(-doubtful.amplitude)[:1]:
            remarks.append(
                f"the line at {number(fs * doubtful.frequency[k])} fits about as well at its alias "
                f"{number(fs * doubtful.alias[k])}; the table of lines has any others"
            )
    return remarks
