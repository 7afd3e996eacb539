"""Decide whether times are evenly spaced, find their step, and fill gaps on request."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from efd_applied.readers.recording import MAX_CELLS, check_limit
from efd_paper.arrays import Floats

JITTER = 0.1  # of a step: how far apart the earliest and the latest sample may be from the grid
PIECE = 1 << 15  # times that are looked at together: they stay in the cache
RARE = 0.1  # a smaller share of double steps is taken for lost samples, not for rounding


def even_step(times: Floats) -> tuple[float, bool] | None:
    """Return the step and whether rounding had to be allowed for, or None if uneven."""
    starts, middle = range(0, len(times), PIECE), (len(times) - 1) / 2

    def piece(start: int) -> tuple[Floats, Floats]:
        elapsed = times[start : start + PIECE] - times[0]
        return np.arange(len(elapsed)) + (start - middle), elapsed

    moment = sum(float(np.einsum("i,i", *piece(start))) for start in starts)
    step = moment / (len(times) * (len(times) ** 2 - 1) / 12 or math.nan)  # by least squares
    if not step > 0:
        return None
    off_grid = (elapsed - step * index for index, elapsed in map(piece, starts))
    errors = [(part.min(), part.max()) for part in off_grid]
    noise = 4 * float(np.spacing(max(times.max(), -times.min())))
    if (scatter := float(np.ptp(errors))) <= JITTER * step:
        leeway = (scatter + noise) / (times[-1] - times[0]) / 2 + 1e-14
        return _neat(step, lambda other: abs(other / step - 1) <= leeway), False
    rounded = _rounded_step(times, step, noise)
    return None if rounded is None else (rounded, True)


def _rounded_step(times: Floats, step: float, noise: float) -> float | None:
    """Return the step of an even grid that, as coarsely printed, would give just these times."""
    ticks = resolution(times)
    tick, index = float(np.max(ticks)), np.arange(len(times))
    steps = np.diff(times)
    if steps.min() < 0 or steps.max() > step + 1.1 * tick + noise:
        return None
    if np.ndim(ticks) == 0 and 0.45 * step < tick < 1.1 * step:
        # Here a lost or repeated sample looks like rounding. Rounding does it often, and clocks
        # that print whole seconds or more are not meant to run between their ticks.
        odd = np.abs(steps - np.median(steps)) > tick / 2
        if odd.sum() < 3 or odd.mean() < RARE or tick >= 1:
            return None
    slack = ticks / 2 + JITTER * step / 2 + noise

    def excess(trial: float) -> tuple[float, bool]:
        errors = times - times[0] - trial * index
        latest, earliest = (errors - slack).argmax(), (errors + slack).argmin()
        return float((errors - slack).max() - (errors + slack).min()), bool(latest > earliest)

    low, high = step / 2, 2 * step
    for _ in range(50):  # the excess is convex in the step
        over, too_short = excess(step)
        if over <= 0:
            return _neat(step, lambda other: excess(other)[0] <= 0)
        low, high = (step, high) if too_short else (low, step)
        step = (low + high) / 2
    return None


def resolution(times: Floats) -> Floats | float:
    """Return the unit of the last digit: one for all times, or one each if they have exponents."""
    sizes = np.abs(times[:: max(len(times) // 20_000, 1) | 1])
    sizes = sizes[sizes > 0]

    def whole(units: Floats | float) -> bool:
        counts = sizes / units
        return bool(np.all(np.abs(counts - np.rint(counts)) <= 1e-6 + 4e-16 * counts))

    def decade(values: Floats) -> Floats:
        return 10 ** np.floor(np.log10(np.maximum(values, sizes.min()) * (1 + 1e-12)))

    fixed = next((unit for unit in (60.0, *10.0 ** -np.arange(16)) if whole(unit)), 0.0)
    if sizes.max() > 1e14 * fixed and np.array_equal(times.astype(np.float32), times):
        return float(np.spacing(np.float32(sizes.max())))
    digits = next((k for k in range(2, 9) if whole(decade(sizes) / 10**k)), None)
    if (
        digits is None
        or decade(sizes).max() / 10**digits <= 1.1 * fixed
        or (decade(sizes) == decade(sizes).max()).sum() < 3
    ):
        return float(fixed)
    return np.maximum(decade(np.abs(times)) / 10**digits, fixed)


def _neat(step: float, fits: Callable[[float], bool]) -> float:
    """Return the step or rate of fewest digits that the times cannot tell from the fitted one."""
    for digits in range(15):
        for candidate in (float(f"{step:.{digits}e}"), 1 / float(f"{1 / step:.{digits}e}")):
            if fits(candidate):
                return candidate
    return step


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


def usual_step(times: Floats) -> float:
    """Return the commonest step, as the mean of the steps that differ from it by jitter only."""
    steps = np.diff(times)
    steps = steps[steps > 0] if (steps > 0).any() else np.ones(1)
    middle = np.quantile(steps, 0.5, method="lower")
    values, counts = np.unique(np.round(steps / middle, 4), return_counts=True)
    common = middle * values[counts.argmax()] if counts.max() > len(steps) / 3 else middle
    tick = np.max(resolution(times)) if times.any() else 0
    reach = max(0.4 * common, 1.1 * tick * (tick < min(1, 0.6 * common)))
    ordinary = steps[np.abs(steps - common) <= reach]
    mean, leeway = float(ordinary.mean()), np.ptp(ordinary) / len(ordinary) ** 0.75
    return _neat(mean, lambda other: abs(other - mean) <= leeway + 1e-6 * mean)


def first_oddity(times: Floats, step: float) -> int:
    """Return the index of the sample before the first clearly odd step, or else the oddest."""
    error = np.abs(np.diff(times) - step)
    return int(np.argmax(error >= min(error.max(), 0.45 * step)))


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


def resample(ticks: Floats, samples: Floats, *, forward: bool) -> tuple[Floats, float]:
    """Return `samples`, taken at `ticks` from 0, at whole steps; and the tick of the first.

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
    near = np.abs(ticks - np.rint(ticks)) < JITTER
    snapped = np.where(near, np.rint(ticks), ticks)
    if near.mean() > 0.5 and (np.diff(snapped) > 0).all():
        ticks = snapped
    count = int(ticks[-1] + 0.49) + 1
    check_limit(count * len(samples), MAX_CELLS, "samples after interpolation")
    grid, known = np.arange(count, dtype=float), np.isfinite(samples)
    fill = _latest if forward else np.interp
    rows = [fill(grid, ticks[k], row[k]) for row, k in zip(samples, known, strict=True)]
    return np.array(rows), shift


def _latest(grid: Floats, ticks: Floats, values: Floats) -> Floats:
    return values[np.maximum(ticks.searchsorted(grid + 1e-9) - 1, 0)]
