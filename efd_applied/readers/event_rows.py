"""Find the rows that have no value and stand for no sample, such as a marker or a blink."""

from __future__ import annotations

import numpy as np

from efd_applied.times.spacing import JITTER, RARE, usual_step
from efd_paper.arrays import Bins
from efd_paper.checks import MIN_SAMPLES

from .table import Column, Table
from .time_columns.timeline import Timeline, on_calendar

LOST = 1.5  # steps between two values, from which a sample is missing between them


def without_numbers(table: Table, signal: Column, rows: Bins) -> Bins:
    """Return those rows of a table of text that have words, but no number in any column."""
    alike = [column.values[rows] for column in table.columns if column.size == signal.size]
    if signal.lines is None or len(alike) < 2:
        return rows[:0]
    return rows[~np.isfinite(alike).any(axis=0)]


def between_samples(line: Timeline, rows: Bins, has_value: np.ndarray) -> Bins:
    """Return the rows without a value that lie between two values which are only a step apart."""
    valued = rows[has_value]
    if line.unit == "sample" or len(valued) < MIN_SAMPLES or np.isnan(line.times[valued]).any():
        return rows[:0]
    own = on_calendar(line.only(valued))
    steps, step = np.abs(np.diff(own.times)), usual_step(np.sort(own.times))
    is_too_coarse = np.mean(steps == 0) > RARE  # such times cannot show a lost sample
    if is_too_coarse or _has_finer_grid(line, rows, step * own.seconds / line.seconds):
        return rows[:0]
    others = rows[~has_value & (rows > valued[0]) & (rows < valued[-1])]
    return others[steps[valued.searchsorted(others) - 1] < LOST * step]


def _has_finer_grid(line: Timeline, rows: Bins, between_values: float) -> bool:
    """Say whether all the rows are on a grid that is finer than the step between two values.

    The rows without a value are then gaps, however many they are.
    """
    times = np.sort(line.times[rows])
    if np.isnan(times).any():
        return False
    steps = np.diff(times) / (step := usual_step(times))
    is_grid = np.mean(np.abs(steps - np.rint(steps)) < JITTER) > 1 - RARE
    return bool(is_grid and between_values > LOST * step)
