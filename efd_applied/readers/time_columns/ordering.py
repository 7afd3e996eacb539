"""Put samples in the order of their times, or say why the times will not do."""

from __future__ import annotations

import numpy as np

from efd_applied.readers.stretch import offer_of_rows
from efd_applied.readers.table import Options
from efd_applied.times.spacing import even_step, grid_places, grid_step, usual_step
from efd_applied.times.units import DAY, TRADING_DAY
from efd_paper.arrays import Floats
from efd_paper.checks import MIN_SAMPLES

from . import sampling
from .rate import CLOCK_DRIFT
from .timeline import ARRIVALS, Timeline

MOST_REPEATED = 0.2  # of the rows; more than this is not a slip of the clock
MOST_GROWTH = 10  # times the rows; interpolation beyond that makes up nearly the whole record
STRAY_ROWS = 5  # so near the top, a row whose time is far off may belong to the header
FAR = 10  # steps
BREAK = 1 / 4  # of a step: by so much, a step that differs breaks an even stretch


def is_descending(times: Floats) -> bool:
    """Say whether the times mostly run backwards."""
    earlier, later = times[:-1], times[1:]
    return bool(np.count_nonzero(later < earlier) > np.count_nonzero(later > earlier))


def in_order(
    line: Timeline, samples: Floats, options: Options, stated: dict[str, float], notes: list[str]
) -> tuple[Floats, Floats | None, float, int]:
    """Return the samples, their times in steps if uneven, the step, and the earliest one's row."""
    times, first = line.times, 0
    if is_descending(times):
        times, samples, first = times[::-1], samples[:, ::-1], len(times) - 1
        notes.append("the file runs backwards in time, so it was reversed")
    if (even := even_step(times)) and (even[1] or not options.uneven):
        notes += ["the timestamps are rounded; they were taken as evenly spaced"] * even[1]
        return samples, None, even[0], first

    step, rises = usual_step(times), np.diff(times).min() > 0
    place = f"the time in {line.columns[0].described}"
    places = (
        grid_places(times) if options.gaps and rises and not line.clock_changes().any() else None
    )
    if line.unit in ("s", "unit") and not options.uneven and sampling.are_arrivals(times):
        mean = float(np.polyfit(np.arange(len(times)), times - times[0], 1)[0])
        rate, bursts = 1 / (mean * line.seconds), np.median(np.diff(times)) < mean / 2
        agrees = any(abs(other / rate - 1) < CLOCK_DRIFT for other in stated.values())
        if (options.fs or agrees) and (bursts or not options.fills):
            notes.append(f"{place} is uneven, as arrival times are; the samples were taken as even")
            line.remark = ARRIVALS
            return samples, None, mean, first
        if bursts and places is None:
            unit = "Hz" if line.unit == "s" else "a unit"
            raise ValueError(
                f"{place} comes in bursts, at about {rate:.3g} {unit} "
                "in all; --uneven keeps the times as they are, or if they are the arrival times of "
                "even samples, give their rate with --fs"
            )
    if not options.uneven:
        _refuse_far_times(line, step)
    takes_any = options.fills or options.uneven
    if takes_any and rises:
        step = even[0] if even else step
        return samples, (times - times[0]) / step, step, first
    if places is not None:
        return samples, places.astype(float), grid_step(times, 1.0 * places), first
    distinct, means = sampling.merged(times, samples)
    repeats = len(times) - len(distinct)
    copies = np.allclose(means[:, distinct.searchsorted(times)], samples, 1e-12, 0, equal_nan=True)
    mendable = (copies or repeats <= MOST_REPEATED * len(times)) and len(distinct) >= MIN_SAMPLES
    if not (takes_any and mendable):
        known = np.isfinite(samples.sum(axis=0))[:: -1 if first else 1]
        has_rate = bool(options.fs or stated)
        raise ValueError(
            _unevenness(line, step, known, 0 if mendable else repeats, has_rate=has_rate)
        )
    if np.diff(times).min() < 0:
        notes.append("the rows were out of order, and were sorted by time")
    if repeats:
        notes.append(f"rows with the same time were averaged, which left {repeats} fewer")
    even = even_step(distinct)
    step = even[0] if even else usual_step(distinct)
    return means, None if even else (distinct - distinct[0]) / step, step, int(line.times.argmin())


def _steps(line: Timeline, step: float) -> Floats:
    """Return the steps from row to row, as multiples of the usual one."""
    return np.diff(line.times) / step * (-1 if is_descending(line.times) else 1)


def _unevenness(
    line: Timeline, step: float, known: np.ndarray, repeats: int, *, has_rate: bool
) -> str:
    """Word the first fault of the times. Options that change no value are advised first."""
    steps = _steps(line, step)
    error = np.abs(steps - 1)
    index = int(np.argmax(steps <= 0 if steps.min() <= 0 else error >= min(error.max(), 0.45)))
    fault = "does not advance" if steps[index] <= 0 else f"jumps by {steps[index]:.3g} usual steps"
    fault += f" at {line.where(index + 1)}"
    if error.max() < BREAK:
        fault = f"drifts from an even grid, with steps of {step:.4g} to within {error.max():.1%}"
    advice = ["--uneven keeps the times as they are"]
    if repeats:
        advice = [f"{repeats} rows repeat a time, so if the file holds several series, choose one"]
        advice[0] += " with --at COLUMN=VALUE"
    if not is_descending(line.times) and (repeats or _may_be_even(line, steps)):
        needs_rate = not (has_rate or line.unit == TRADING_DAY)
        advice.append("--time none ignores it" + " (then give --fs)" * needs_rate)
    advice += offer_of_rows(line.rows, (error < BREAK) & known[1:] & known[:-1], line.times)
    advice += [f"{line.filler} {'sorts and ' * bool(steps.min() < 0)}resamples it"] * (not repeats)
    place = f"the time in {line.columns[0].described}"
    return f"uneven sampling or a gap: {place} {fault}; {', or '.join(advice)}"


def _may_be_even(line: Timeline, steps: Floats) -> bool:
    """Say whether the rows could be taken as they stand without distorting the record.

    Not if samples are lost or out of order. But the nights between trading sessions are no loss,
    nor is the hour that a clock skips, nor a time when the market was shut.
    """
    is_break = np.abs(steps - 1) >= BREAK
    if steps.min() < 0 or not 0 < is_break.mean() < 0.3 or line.unit == TRADING_DAY:
        return bool(steps.min() >= 0)
    if not line.is_dated or np.median(np.diff(line.times)) * line.seconds >= DAY / 2:
        return False
    openings = np.unique(line.times[1:][is_break] % DAY, return_counts=True)[1]
    is_clock_change = np.array_equal(is_break, line.clock_changes() > 0)
    return is_clock_change or bool(openings.max() > max(2, is_break.sum() / 3))


def _refuse_far_times(line: Timeline, step: float) -> None:
    """Refuse times that interpolation would turn into a record that is mostly made up."""
    times, column, steps = line.times, line.columns[0], _steps(line, step)
    samples = float(np.ptp(times)) / step + 1
    grows = samples > MOST_GROWTH * len(times)
    far = np.flatnonzero(np.abs(steps[:STRAY_ROWS]) > FAR)
    if len(far) and len(times) > 2 * STRAY_ROWS and column.lines is not None:
        rest = np.ptp(times[far[-1] + 1 :]) / step + 1  # the samples without those rows
        if (grows or steps[far[-1]] < 0) and rest < min(samples - FAR, MOST_GROWTH * len(times)):
            raise ValueError(
                f"the time in {column.described} is far from the others at {line.where(far[-1])}; "
                f"if the data start below that line, give --skip {column.lines[line.rows[far[-1]]]}"
            )
    if grows:
        row = int(np.abs(steps).argmax()) + 1
        stretch = offer_of_rows(line.rows, np.abs(steps - 1) < BREAK, times)
        raise ValueError(
            f"the time in {column.described} jumps by {steps[row - 1]:.3g} usual steps at "
            f"{line.where(row)}, so filling its gaps would turn {len(times):,} rows into "
            f"{samples:,.0f} samples; give --uneven if that time is right, or else correct it; if "
            f"the rows are in fact even, give --time none{''.join(f'; {o}' for o in stretch)}"
        )
