"""Decide whether times are evenly spaced, find their step, and fill gaps on request."""

from __future__ import annotations

import numpy as np

from efd_paper.decomposition import Floats

from .recording import MAX_CELLS, check_limit

JITTER = 0.1  # of a step: how far apart the earliest and the latest sample may be from the grid


def even_step(times: Floats) -> tuple[float, bool] | None:
    """Return the step and whether rounding had to be allowed for, or None if uneven."""
    index = np.arange(len(times)) - (len(times) - 1) / 2
    elapsed = times - times[0]
    step = float((index * elapsed).sum() / (index * index).sum())
    if not step > 0:
        return None
    scatter = float(np.ptp(elapsed - step * index))
    noise = 4 * float(np.spacing(np.abs(times).max()))
    if scatter > JITTER * step:
        resolution = _resolution(times)
        if scatter > 1.1 * resolution + noise:
            return None
        if resolution > 0.45 * step:  # one skipped or repeated tick is a fault, not rounding
            ticks = np.unique(np.rint(np.diff(times) / resolution), return_counts=True)[1]
            if ticks.min() < 3 or len(ticks) > 2:
                return None
    return _neat(step, (scatter + noise) / elapsed[-1] / 2 + 1e-14), scatter > JITTER * step


def _resolution(times: Floats) -> float:
    """Return the coarsest unit to which the largest times are rounded."""
    largest = times[np.abs(times) >= np.abs(times).max() / 2]
    for unit in (3600.0, 60.0, *(10.0**-k for k in range(10))):
        ticks = np.abs(largest / unit)
        if ticks.min() > 0.5 and np.abs(ticks - np.rint(ticks)).max() < 1e-3:
            return unit
    single = np.array_equal(times.astype(np.float32), times)
    return float(np.spacing(np.float32(np.abs(times).max()))) if single else 0.0


def _neat(step: float, tolerance: float) -> float:
    """Return the step or rate of fewest digits that the times cannot tell from the fitted one."""
    for digits in range(15):
        for candidate in (float(f"{step:.{digits}e}"), 1 / float(f"{1 / step:.{digits}e}")):
            if abs(candidate / step - 1) <= tolerance:
                return candidate
    return step


def usual_step(times: Floats) -> float:
    """Return the mean of the steps that are not gaps."""
    steps = np.diff(times)
    middle = np.median(steps)
    ordinary = steps[np.abs(steps - middle) < 0.75 * abs(middle)]
    return _neat(float(ordinary.mean()), 1e-6) if len(ordinary) and middle > 0 else float(middle)


def first_oddity(times: Floats) -> int:
    """Return the index of the sample before the first clearly odd step, or else the oddest."""
    step = usual_step(times)
    error = np.abs(np.diff(times) - step)
    return int(np.argmax(error >= min(error.max(), 0.75 * abs(step) or np.inf)))


def resample(times: Floats, samples: Floats, step: float) -> Floats:
    """Return each row of `samples` on an even grid, linearly interpolated over its gaps."""
    count = round((times[-1] - times[0]) / step) + 1
    check_limit(count * len(samples), MAX_CELLS, "samples after interpolation")
    grid = times[0] + step * np.arange(count)
    ticks = np.rint((times - times[0]) / step)
    if np.abs((times - times[0]) / step - ticks).max() < JITTER and (np.diff(ticks) > 0).all():
        times, grid = ticks, np.arange(count, dtype=float)  # mere gaps: keep each sample exactly
    known = np.isfinite(samples)
    return np.array(
        [np.interp(grid, times[k], row[k]) for row, k in zip(samples, known, strict=True)]
    )
