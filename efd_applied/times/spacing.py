"""The one test of even spacing, for a file's times and for a pandas index."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from efd_paper.arrays import Bins, Floats

JITTER = 0.1  # of a step: how far apart the earliest and the latest sample may be from the grid
PIECE = 1 << 15  # times that are looked at together: they stay in the cache
RARE = 0.1  # a smaller share of double steps is taken for lost samples, not for rounding
COARSE = 0.45  # of a step: times that are rounded so coarsely can hide a lost sample
DOUBLED = 1.9  # times the shortest step: one so long may be two steps
MOST_PLACES = 2**50  # of a grid: beyond it, floating point cannot tell one from the next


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
    if np.ndim(ticks) == 0 and COARSE * step < tick < 1.1 * step:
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
        nearest = np.maximum(np.rint(counts), 1)  # a tiny time is no whole number of minutes
        return bool(np.all(np.abs(counts - nearest) <= 1e-6 + 4e-16 * counts))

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


def grid_places(times: Floats) -> Bins | None:
    """Return the place of each rising time on an even grid, which may have gaps; None if uneven.

    Without gaps the places are 0, 1, 2 and so on.
    """
    steps = np.diff(times)
    if not len(steps) or np.ptp(steps) == 0:  # exactly even, as most are
        return np.arange(len(times))
    if even_step(times):  # rounding that doubles some steps cannot be told from lost samples
        return np.arange(len(times)) if steps.max() < DOUBLED * steps.min() else None
    counts = np.rint(steps / usual_step(times))
    if counts.min() < 1 or counts.max() == 1 or counts.sum() > MOST_PLACES:
        return None
    places = np.r_[0, np.cumsum(counts)].astype(int)
    step, scatter = _step_and_scatter(times, places)
    tick = float(np.max(resolution(times)))
    rounding = tick if tick < COARSE * step else 0
    return places if scatter <= JITTER * step + rounding else None


def grid_step(times: Floats, places: Floats) -> float:
    """Return the step of the grid on which the times have those places."""
    step, scatter = _step_and_scatter(times, places)
    scatter += 4 * float(np.spacing(np.abs(times).max()))
    leeway = scatter / (times[-1] - times[0]) / 2 + 1e-14
    return _neat(step, lambda other: abs(other / step - 1) <= leeway)


def _step_and_scatter(times: Floats, places: np.ndarray) -> tuple[float, float]:
    """Return the step of the grid that fits best, and the range of the times' distances from it."""
    step, start = np.polyfit(places, times - times[0], 1)
    return float(step), float(np.ptp(times - times[0] - start - step * places))
