"""Times in a file that are not evenly spaced: tell why, and fill their gaps on request."""

from __future__ import annotations

import numpy as np

from efd_applied.readers.recording import MAX_CELLS, check_limit
from efd_applied.times.spacing import JITTER, RARE
from efd_paper.arrays import Floats


def are_arrivals(times: Floats) -> bool:
    """Say whether the times could be those at which even samples reached a computer.

    They then come late and catch up again, so their delay scatters but stays level. A lost sample
    raises it for good.
    """
    steps = np.diff(times)
    mean = steps.mean()
    if (
        steps.min() < 0
        or not mean > 0
        or np.mean(steps < 0.9 * np.median(steps[steps > mean / 2])) < RARE
    ):
        return False
    size = max(24, int(3 / np.mean(steps >= mean)))  # some bursts long
    if len(times) < 3 * size:
        return False
    delay = times - mean * np.arange(len(times))
    windows = np.vstack((delay[: len(delay) // size * size].reshape(-1, size), delay[-size:]))
    scatter, rises = np.median(np.ptp(windows, axis=1)), np.diff(np.median(windows, axis=1))
    return bool(
        np.abs(rises - np.median(rises)).max() < 0.7 * scatter and steps.max() < 2 * scatter + mean
    )


def merged(times: Floats, samples: Floats) -> tuple[Floats, Floats]:
    """Return the times in order, with the mean of the samples at each."""
    times, index = np.unique(times, return_inverse=True)
    known = np.isfinite(samples)
    with np.errstate(invalid="ignore"):
        means = [
            np.bincount(index[k], row[k], len(times)) / np.bincount(index[k], minlength=len(times))
            for row, k in zip(samples, known, strict=True)
        ]
    return times, np.array(means)


def resample(ticks: Floats, samples: Floats, *, forward: bool) -> tuple[Floats, float, int]:
    """Return `samples`, taken at `ticks` from 0, at whole steps; the first's tick; those invented.

    Samples near the grid keep their values exactly, and the grid is laid through most of them.
    Other values are interpolated, or `forward` repeats the latest one before them.
    """
    shift = float(
        np.angle(np.exp(2j * np.pi * ticks[:: len(ticks) // 9999 + 1]).mean()) / (2 * np.pi) % 1
    )
    off = (ticks - shift + 0.5) % 1 - 0.5
    on_grid = np.abs(off) < JITTER
    shift = (
        shift + float(np.median(off[on_grid]))
        if on_grid.mean() > 0.5 and JITTER < shift < 1 - JITTER
        else 0.0
    )
    ticks = ticks - shift
    count = int(ticks[-1] + 0.49) + 1
    check_limit(count * len(samples), MAX_CELLS, "samples after interpolation")
    is_near = np.abs(ticks - np.rint(ticks)) < JITTER
    kept = sum(len(np.unique(np.rint(ticks[k & is_near]))) for k in np.isfinite(samples))
    return filled(ticks, samples, count, forward=forward), shift, count * len(samples) - kept


def filled(ticks: Floats, samples: Floats, count: int, *, forward: bool) -> Floats:
    """Return rows of samples at so many whole steps from 0."""
    near = np.abs(ticks - np.rint(ticks)) < JITTER
    snapped = np.where(near, np.rint(ticks), ticks)
    if near.mean() > 0.5 and (np.diff(snapped) > 0).all():
        ticks = snapped
    grid, known = np.arange(count, dtype=float), np.isfinite(samples)
    fill = _latest if forward else np.interp
    return np.array([fill(grid, ticks[k], row[k]) for row, k in zip(samples, known, strict=True)])


def _latest(grid: Floats, ticks: Floats, values: Floats) -> Floats:
    return values[np.maximum(ticks.searchsorted(grid + 1e-9) - 1, 0)]
