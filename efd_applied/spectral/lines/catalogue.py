"""The steps from one channel's samples to its spectral lines, in order."""

from __future__ import annotations

import numpy as np

from efd_applied.spectral.scaling import normalised
from efd_paper.arrays import Floats

from .aliases import best_aliases, with_strongest_wave
from .noise import near_level
from .prewhitening import distances, prewhitened, pruned
from .sampling import Sampling
from .significance import are_lines, are_steady
from .sinusoids import CLOSEST, Fit
from .table import Lines, together
from .wandering import narrow_bands
from .window import SIDE_CELLS

FEWEST_SAMPLES = 16  # with fewer, nothing is left to judge a line by
REACH = 40  # bins on each side of a peak, in which another line would disturb its fit
CARRIER = 1.5  # times the power around it: such a sinusoid is the line, and the rest its skirt


def find_lines(x: Floats, spans: Floats, ticks: Floats | None = None) -> Lines:
    """Return the lines of one channel, in which NaN is a missing sample.

    `spans` has ascending rows of (low, high) frequencies, in cycles per step, in which to seek.
    `ticks` are the times in steps, if they are not 0, 1, 2 and so on.
    """
    is_measured = np.isfinite(x)
    if np.count_nonzero(is_measured) < FEWEST_SAMPLES or not len(spans):
        return Lines()
    sampling = Sampling(np.flatnonzero(is_measured) * 1.0 if ticks is None else ticks[is_measured])
    scaled, scale, is_constant = normalised(x[is_measured])
    if is_constant:
        return Lines()
    window, samples = sampling.window(scaled, spans.max())

    # Step 1. Fit every peak that noise does not explain, each at its best alias.
    bins = spans * sampling.length
    fit = prewhitened(with_strongest_wave(Fit.of_trend(window, samples), bins), bins)
    fit, rivals = best_aliases(fit, bins)
    fit = pruned(fit)

    # Step 2. A sinusoid that is no line but lies near one is that line's noise, so it goes.
    is_line = are_lines(fit)
    places = fit.frequencies[is_line]
    is_kept = is_line | (distances(fit.frequencies, places) > SIDE_CELLS * window.cell)
    if not is_kept.all():
        fit = fit.where(is_kept).refined()
        is_line = distances(fit.frequencies, places) < CLOSEST / 2

    # Step 3. Give each line its errors, and add the lines that no sinusoid fits.
    lines = _with_errors(fit, is_line, rivals, -sampling.middle / sampling.length)
    lines = _with_wandering(lines, fit, is_line)
    lines = lines.where(bins.ravel().searchsorted(lines.frequency) % 2 == 1)
    return lines._replace(
        frequency=lines.frequency / sampling.length,
        frequency_error=lines.frequency_error / sampling.length,
        alias=lines.alias / sampling.length,
        amplitude=scale * lines.amplitude,
        amplitude_error=scale * lines.amplitude_error,
    )


def sinusoids_near(x: Floats, bins: Floats) -> Lines:
    """Return the lines of even samples that have a phase and lie near those rising bins."""
    runs = np.split(bins, 1 + np.flatnonzero(np.diff(bins) > 2 * REACH))
    spans = np.array([(run[0] - REACH, run[-1] + REACH) for run in runs if len(run)])
    return find_lines(x, np.clip(spans / len(x), 0, 0.5)).sinusoids()


def _with_errors(fit: Fit, is_line: np.ndarray, rivals: dict[float, float], start: float) -> Lines:
    """Return the lines, with phases at the time `start` and errors from the noise near each."""
    noise, cells, _ = near_level(fit, is_line)
    noise *= 1 + 1 / cells  # as Student's t is wider than the normal law
    amplitude = np.abs(fit.amplitudes)
    along = fit.amplitudes / amplitude

    def error(*slopes: Floats | float) -> Floats:
        """That of a function with those slopes in the cosine, the sine and the frequency."""
        gradient = np.array(np.broadcast_arrays(*slopes, amplitude)[:3])
        return np.sqrt(
            noise * np.abs(np.einsum("il,lij,jl->l", gradient, fit.covariances, gradient))
        )

    alias = np.full(len(is_line), np.nan)
    for frequency, rival in rivals.items():
        alias[np.abs(fit.frequencies - frequency) < CLOSEST / 2] = rival
    return Lines(
        frequency=fit.frequencies,
        amplitude=amplitude,
        phase=np.angle(along * np.exp(2j * np.pi * fit.frequencies * start)),
        frequency_error=error(0, 0, 1),
        amplitude_error=error(along.real, -along.imag, 0),
        phase_error=error(-along.imag / amplitude, -along.real / amplitude, 2 * np.pi * start),
        steady=are_steady(fit),
        alias=alias,
    ).where(is_line)


def _with_wandering(lines: Lines, fit: Fit, is_line: np.ndarray) -> Lines:
    """Let each narrow band be one line, with any sinusoids in it, unless one of those dominates."""
    size = fit.window.size
    for band in narrow_bands(fit, is_line):
        is_inside = (band.low <= lines.frequency) & (lines.frequency <= band.high)
        powers = np.r_[lines.amplitude[is_inside] ** 2 * size / 4, band.power]
        if powers[:-1].max(initial=0) > CARRIER * band.power:
            continue
        centre = np.average(np.r_[lines.frequency[is_inside], band.centre], weights=powers)
        values = centre, 2 * np.sqrt(powers.sum() / size), np.nan
        errors = band.spread, np.sqrt(2 * band.noise / size), np.nan
        line = Lines(*(np.array([cell]) for cell in (*values, *errors, False, np.nan)))
        lines = together(lines.where(~is_inside), line)
    return lines
