"""Put samples in the order of their times, or say why the times will not do."""

from __future__ import annotations

from functools import partial

import numpy as np

from efd_applied.readers.stretch import offer_of_rows
from efd_applied.readers.table import Options
from efd_applied.times.spacing import even_step, grid_places, grid_step, usual_step
from efd_applied.times.units import DAY
from efd_paper.arrays import Floats
from efd_paper.checks import MIN_SAMPLES

from . import clock_changes, sampling
from .timeline import ARRIVALS, WORKING_DAYS, Timeline, readable

MOST_REPEATED = 0.2  # of the rows; more than this is not a slip of the clock
MOST_GROWTH = 10  # times the rows; interpolation beyond that makes up nearly the whole record
STRAY_ROWS = 5  # so near the top, a row whose time is far off may belong to the header
FAR = 10  # steps
CLOCK_DRIFT = 0.05  # by which a stated rate may differ from that of the arrival times


def is_descending(times: Floats) -> bool:
    """Say whether the times mostly run backwards."""
    earlier, later = times[:-1], times[1:]
    return bool(np.count_nonzero(later < earlier) > np.count_nonzero(later > earlier))


def in_order(
    line: Timeline, samples: Floats, options: Options, stated: dict[str, float], notes: list[str]
) -> tuple[Floats, Floats | None, float, int]:
    """Return the samples, their times in steps if uneven, the step, and the earliest one's row."""
    times, rows = line.times, range(len(line.times))
    if backwards := is_descending(times):
        times, samples, rows = times[::-1], samples[:, ::-1], rows[::-1]
        notes.append("the file runs backwards in time, so it was reversed")
    if (even := even_step(times)) and (even[1] or not options.uneven):
        notes += ["the timestamps are rounded; they were taken as evenly spaced"] * even[1]
        return samples, None, even[0], rows[0]

    steps, step = np.diff(times), usual_step(times)
    place, stalls = f"the time in {line.columns[0].described}", steps <= 0
    places = _places_around_gaps(line, times) if options.gaps and not stalls.any() else None
    if line.seconds and not options.uneven and sampling.are_arrivals(times):
        mean = float(np.polyfit(np.arange(len(times)), times - times[0], 1)[0])
        rate, bursts = 1 / (mean * line.seconds), np.median(steps) < mean / 2
        agrees = any(abs(other / rate - 1) < CLOCK_DRIFT for other in stated.values())
        if (options.fs or agrees) and (bursts or not options.fills):
            notes.append(f"{place} is uneven, as arrival times are; the samples were taken as even")
            line.remark = ARRIVALS
            return samples, None, mean, rows[0]
        if bursts and places is None:
            raise ValueError(
                f"{place} comes in bursts, at about {rate:.3g} Hz in all; --uneven keeps the times "
                "as they are, or if they are the arrival times of even samples, give their rate "
                "with --fs"
            )
    if not options.uneven:
        _refuse_far_times(line, step, options)
    takes_any = options.fills or options.uneven
    if takes_any and not stalls.any():
        step = even[0] if even else step
        return samples, (times - times[0]) / step, step, rows[0]
    if places is not None:
        return samples, places, grid_step(times, places), rows[0]
    distinct, means = sampling.merged(times, samples)
    repeats = len(times) - len(distinct)
    copies = np.allclose(means[:, distinct.searchsorted(times)], samples, 1e-12, 0, equal_nan=True)
    mendable = (copies or repeats <= MOST_REPEATED * len(times)) and len(distinct) >= MIN_SAMPLES
    if takes_any and mendable:
        notes += ["the rows were out of order, and were sorted by time"] * bool(steps.min() < 0)
        notes += [f"rows with the same time were averaged, which left {repeats} fewer"] * bool(
            repeats
        )
        even = even_step(distinct)
        step = even[0] if even else usual_step(distinct)
        return means, None if even else (distinct - distinct[0]) / step, step, rows[times.argmin()]

    index = int(stalls.argmax()) if stalls.any() else sampling.first_oddity(times, step)
    fault = (
        "does not advance" if stalls.any() else f"jumps by {steps[index] / step:.3g} usual steps"
    )
    advice = ["--uneven keeps the times as they are"] * mendable
    if not backwards and _may_be_even(line, step, is_mendable=mendable):
        needs_rate = not (options.fs or stated or line.remark == WORKING_DAYS)
        advice.append(f"--time none ignores it{' (then give --fs)' * needs_rate}")
    advice += _offer_of_rows(line, samples, rows, np.abs(steps - step) < step / 4, options)
    if mendable:
        advice.append(f"{line.filler} {'sorts and ' * bool(steps.min() < 0)}resamples it")
    else:
        advice.insert(
            0,
            f"{repeats} rows repeat a time, so if the file holds several series, choose one "
            "with --at COLUMN=VALUE",
        )
    raise ValueError(
        f"uneven sampling or a gap: {place} {fault} at {line.where(rows[index + 1])}; "
        f"{', or '.join(advice)}"
    )


def _places_around_gaps(line: Timeline, times: Floats) -> Floats | None:
    """Return the places of the times on their grid, unless a gap may be a change of the clocks."""
    is_naive = line.offsets is None and line.seconds == 1
    if line.dated is not None and is_naive and clock_changes.may_skip(line.times, line.dated):
        return None
    places = grid_places(times)
    return None if places is None else places.astype(float)


def _may_be_even(line: Timeline, step: float, *, is_mendable: bool) -> bool:
    """Say whether the rows could be taken as they stand without distorting the record.

    Not if samples are lost or out of order. But the nights between trading sessions are no loss,
    nor is the hour that a clock skips, nor a time when the market was shut.
    """
    steps = np.diff(line.times)
    if not is_mendable or steps.min() < 0:
        return not is_mendable
    after_gaps = np.flatnonzero(np.abs(steps - step) >= step / 4) + 1
    if len(after_gaps) >= 0.3 * len(steps) or line.remark == WORKING_DAYS:
        return True
    if line.dated is None or line.seconds != 1 or step >= DAY / 2:
        return False
    if after_gaps.tolist() == clock_changes.changes(line.times, line.dated, 1):
        return True
    openings = np.unique(line.times[after_gaps] % DAY, return_counts=True)[1]
    return bool(openings.max() > max(2, len(after_gaps) / 3))


def _offer_of_rows(
    line: Timeline, samples: Floats, rows: range, is_even: np.ndarray, options: Options
) -> list[str]:
    known = np.isfinite(samples.sum(axis=0))
    in_column = np.asarray(line.rows)[rows]
    is_joined, would_do = is_even & known[1:] & known[:-1], partial(is_even_alone, line, options)
    return offer_of_rows(line.columns[0], in_column, is_joined, would_do)


def is_even_alone(line: Timeline | None, options: Options, rows: np.ndarray) -> bool:
    """Say whether those rows would be read on their own: small errors in their steps can add up."""
    if line is None or line.remark in (WORKING_DAYS, ARRIVALS):
        return True
    alone = readable([column.only(rows) for column in line.columns], options.date_order)
    return bool(alone and even_step(np.sort(alone.times)))


def _refuse_far_times(line: Timeline, step: float, options: Options) -> None:
    """Refuse times that interpolation would turn into a record that is mostly made up."""
    times, column = line.times, line.columns[0]
    steps = np.diff(times) / step * (-1 if is_descending(times) else 1)
    samples = np.ptp(times) / step + 1
    grows = samples > MOST_GROWTH * len(times)
    far = np.flatnonzero(np.abs(steps[:STRAY_ROWS]) > FAR)
    if len(far) and len(times) > 2 * STRAY_ROWS and column.lines is not None:
        rest = np.ptp(times[far[-1] + 1 :]) / step + 1  # the samples without those rows
        is_stray = (grows or steps[far[-1]] < 0) and samples - rest > FAR
        if is_stray and rest < MOST_GROWTH * len(times):
            last = column.lines[line.rows[far[-1]]]
            raise ValueError(
                f"the time in {column.described} is far from the others at line {last} "
                f"({line.moment(far[-1])}); if the data start below that line, give --skip {last}"
            )
    if grows:
        row = int(np.abs(steps).argmax()) + 1
        is_even, would_do = np.abs(steps - 1) < 1 / 4, partial(is_even_alone, line, options)
        stretch = offer_of_rows(column, np.asarray(line.rows), is_even, would_do)
        raise ValueError(
            f"the time in {column.described} jumps by {steps[row - 1]:.3g} usual steps at "
            f"{line.where(row)}, so filling its gaps would turn {len(times):,} rows into "
            f"{samples:,.0f} samples; give --uneven if that time is right, or else correct it; if "
            f"the rows are in fact even, give --time none{''.join(f'; {o}' for o in stretch)}"
        )
