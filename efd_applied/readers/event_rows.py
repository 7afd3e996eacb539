"""Leave out the rows that have no value and stand for no sample, such as a marker or a blink."""

from __future__ import annotations

from functools import reduce

import numpy as np

from efd_applied.times.spacing import JITTER, RARE, usual_step
from efd_paper.arrays import Bins
from efd_paper.checks import MIN_SAMPLES

from .stretch import cut
from .table import Column, Options, Table
from .time_columns.timeline import readable

LOST = 1.5  # steps between two values, from which a sample is missing between them


def drop_event_rows(
    table: Table, chosen: list[Column], timing: list[Column], options: Options, notes: list[str]
) -> bool:
    """Cut out the rows without a value that the signal has no room for; say whether there were any.

    The `timing` columns show that. Without them, only the user can say.
    """
    signal = chosen[0]
    if any(len(column.values) != len(signal.values) for column in (*chosen, *timing)):
        return False
    has_value = reduce(np.logical_or, (np.isfinite(column.values) for column in chosen))
    if has_value.all() or has_value.sum() < MIN_SAMPLES:
        return False
    if timing:
        events = _between_samples(np.flatnonzero(has_value), timing, options)
    else:
        events = without_numbers(table, signal) if options.skip_empty else np.empty(0, int)
    if len(events):
        notes.append(
            f"left out {len(events):,} rows that have no value and are no lost samples, "
            f"the first on {signal.where(events[0])}"
        )
        cut(table, signal, np.delete(np.arange(len(signal.values)), events), *chosen, *timing)
    return bool(len(events))


def without_numbers(table: Table, signal: Column) -> Bins:
    """Return the rows of a table of text that have words, but no number in any column."""
    alike = [column.values for column in table.columns if column.size == signal.size]
    if signal.lines is None or len(alike) < 2:
        return np.empty(0, int)
    return np.flatnonzero(~reduce(np.logical_or, map(np.isfinite, alike)))


def _between_samples(valued: Bins, timing: list[Column], options: Options) -> Bins:
    """Return the other rows that lie between two `valued` ones which are only a step apart."""
    line = readable([column.only(valued) for column in timing], options.date_order)
    if line is None or line.seconds is None:
        return np.empty(0, int)
    step = usual_step(np.sort(line.times))
    if _has_finer_grid(timing, step * line.seconds, options):
        return np.empty(0, int)
    is_next = np.abs(np.diff(line.times)) < LOST * step
    rows = np.setdiff1d(np.arange(valued[0], valued[-1]), valued, assume_unique=True)
    return rows[is_next[valued.searchsorted(rows) - 1]]


def _has_finer_grid(timing: list[Column], seconds: float, options: Options) -> bool:
    """Say whether all the rows are on a grid finer than the `seconds` between two values.

    The rows without a value are then gaps, however many they are.
    """
    every = readable(timing, options.date_order)
    if every is None or every.seconds is None:
        return False
    times = np.sort(every.times)
    step = usual_step(times)
    steps = np.diff(times) / step
    is_grid = np.mean(np.abs(steps - np.rint(steps)) < JITTER) > 1 - RARE
    return bool(is_grid and seconds > LOST * step * every.seconds)
