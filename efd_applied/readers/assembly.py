"""From a table to a recording: the chosen columns, made even, with their rate and dates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from efd_applied.times.units import TRADING_DAY
from efd_paper.arrays import Floats

from .event_rows import drop_event_rows, without_numbers
from .gaps import gap_fault, gap_note, mark_gaps, with_empty_rows
from .idle_options import refuse_idle_options
from .long_format import keep_series, several_series
from .recording import INTERPOLATED, Recording
from .selection import select
from .stretch import keep_rows, keep_values, too_few_rows
from .table import Column, Options, Table
from .time_columns import sampling
from .time_columns.dating import dates_of
from .time_columns.ordering import in_order
from .time_columns.rate import settled_rate
from .time_columns.recognition import time_groups
from .time_columns.time_of_signal import Groups, own_time, shared_time
from .time_columns.timeline import WORKING_DAYS, Timeline, count_working_days


def assemble(
    table: Table, keys: Sequence[str | int], rows: tuple[int, int] | None, options: Options
) -> Recording:
    """Return the chosen columns as evenly spaced samples, or with their gaps if those are kept."""
    notes = list(table.notes)
    named = [] if options.time in (None, "none") else table.find(options.time or 0)
    chosen, groups = _choose(table, keys, rows, named, options, notes)
    notes += dict.fromkeys(note for column in chosen for note in column.notes[:1])
    marks = [mark_gaps(column, options) for column in chosen]
    if not options.interpolate and keep_values(table, chosen, notes):
        groups = _time_groups(table)  # a time column may end with its signal
        if any(marks):
            notes[-1] += f"; {max(marks)[0]:g} counts as missing, unless you give --missing none"
    timing = next(iter(own_time(table, chosen, groups, named)[0]), [])
    if drop_event_rows(table, chosen, timing, options, notes):
        keep_values(table, chosen, notes)  # those at the ends are events too, and are never filled
        groups = _time_groups(table)
    found, stated = shared_time(table, chosen, groups, named, options, notes)
    line = None if options.time == "none" else found
    refuse_idle_options(table, found, options)

    lost = _lost_rows(table, chosen[0], notes, is_spacing=bool(line or options.skip_empty))
    columns = [with_empty_rows(column, lost) for column in chosen]
    values = [column.values for column in columns]
    samples = np.array(values) if len(values) > 1 else values[0][np.newaxis]

    ticks, step, first = None, 1.0, 0
    if line:
        if not options.interpolate:
            samples = count_working_days(line, samples)
        notes += line.notes
        samples, ticks, step, first = in_order(line, samples, options, stated, notes)
    gaps = np.count_nonzero(np.isnan(samples), axis=1)
    if gaps.any() and not options.fills:  # only now, as a wrong time may be their cause
        k = int(np.flatnonzero(gaps)[0])
        are_events = not timing and len(without_numbers(table, chosen[k])) == gaps[k]
        may_be_spacing = bool(lost or are_events)
        if not (options.uneven or (options.gaps and not may_be_spacing)):
            raise ValueError(
                gap_fault(columns[k], line, marks[k], options, has_empty_rows=may_be_spacing)
            )
        if any(marks):
            notes.append(f"{max(marks)[0]:g} counts as missing, unless you give --missing none")
    rate, source = settled_rate(stated, line, step, options.fs, notes)

    def recording(values: Floats, at: Floats | None, note: str | None = None) -> Recording:
        """Return values that lie so many steps after the earliest row; without `at`, the rows."""
        count, dates, shift = values.shape[1], None, 0.0 if at is None else float(at[0])
        if found and not lost and (found.dated is not None or not options.fs):
            grid = None
            if line and (at is not None or not _is_each_row(line, count)):
                grid = line.times[first] + step * (np.arange(count) if at is None else at)
            if line or at is None or len(at) == len(found.times):
                dates = dates_of(found, grid, backwards=first > 0)
        is_timed = line and (line.dated is not None or (line.seconds and not options.fs))
        in_working_days = line and line.remark == WORKING_DAYS
        return Recording(
            samples=np.require(values[0] if len(chosen) == 1 else values, requirements=["C", "W"]),
            columns=tuple(column.label for column in chosen),
            fs=rate or 1.0,
            time_unit="s" if rate else TRADING_DAY if in_working_days else "sample",
            fs_source=source,
            start=(
                _timed_start(line, first, shift * step)
                if line and is_timed
                else _stated_start(table, chosen[0], line, first, rate)
            ),
            notes=(*notes, note) if note else tuple(notes),
            _dates=dates,
        )

    if ticks is None and not gaps.any():
        return recording(samples, None)
    ticks = np.arange(samples.shape[1], dtype=float) if ticks is None else ticks
    is_kept = np.isfinite(samples).any(axis=0)
    is_kept[0] = True  # time is counted from it
    measured = recording(samples[:, is_kept], ticks[is_kept], gap_note(samples, ticks))
    measured = replace(measured, _ticks=ticks[is_kept])
    if not options.fills:
        return measured
    filled, shift, invented = sampling.resample(ticks, samples, forward=options.forward_fill)
    note = (
        f"{'filled forward' if options.forward_fill else INTERPOLATED}: {invented:,} missing "
        f"values; {len(values[0]):,} rows became {filled.shape[1]:,} even samples"
    )
    even = recording(filled, shift + np.arange(filled.shape[1]), note)
    return replace(even, _measured=replace(measured, _ticks=ticks[is_kept] - shift))


def _is_each_row(line: Timeline, count: int) -> bool:
    """Say whether the samples are the rows, forwards or backwards: none sorted, none merged."""
    steps = np.diff(line.times)
    return count == len(line.times) and bool(steps.min() >= 0 or steps.max() <= 0)


def _time_groups(table: Table) -> Groups:
    return time_groups(table.columns) if table.may_hold_time else []


def _choose(
    table: Table,
    keys: Sequence[str | int],
    rows: tuple[int, int] | None,
    named: list[Column],
    options: Options,
    notes: list[str],
) -> tuple[list[Column], Groups]:
    """Return the signal's columns, cut to the `rows`, and the columns that may tell its time."""
    short = keep_rows(table, *rows) if rows else []
    labels = [] if table.is_at_point else keep_series(table, options.at, notes)
    groups = _time_groups(table)
    timing = [column for group in (*groups, named) for column in group]
    try:
        chosen, unchosen = select(table, keys, timing + labels, notes), ""
    except ValueError as error:
        chosen, unchosen = [], str(error)
    others = [column for column in table.columns if column not in (*timing, *labels, *chosen)]
    mixed = "" if table.nested else several_series(others, named or next(iter(groups), []), options)
    if mixed or unchosen:  # in one message, so that one more run is enough
        raise ValueError("; also, ".join(filter(None, (mixed, unchosen))))
    if rows:
        for column in set(chosen) & set(short):
            raise ValueError(too_few_rows(column.described, column.size, rows[1]))
        notes.append(f"took rows {rows[0]:,} to {rows[1]:,} of the data")
    return chosen, groups


def _lost_rows(table: Table, signal: Column, notes: list[str], *, is_spacing: bool) -> list[int]:
    """Return the lines of empty rows that are lost samples.

    Times show whether a sample is lost. Without them, only the user can say.
    """
    empty = list(table.empty_lines)
    if signal.lines is not None and signal.size > len(signal.values):
        empty = [line for line in empty if signal.lines[0] < line < signal.lines[-1]]
    if empty and is_spacing:
        notes.append(f"skipped {len(empty):,} rows of empty cells among the data")
    return [] if is_spacing else empty


def _timed_start(line: Timeline, row: int, later: float) -> datetime | float:
    """Return the date or the second that is `later`, in the times' own unit, than a row."""
    moment, seconds = line.moment(row), line.seconds or 1.0
    if isinstance(moment, datetime):
        return moment + timedelta(seconds=later * seconds)
    return float(line.times[row]) * seconds + later * seconds


def _stated_start(
    table: Table, signal: Column, line: Timeline | None, row: int, rate: float | None
) -> datetime | float | None:
    """Return the start that the file states, moved on past the rows that were cut off."""
    if not rate:
        return signal.start
    if line and line.seconds is None and table.start is not None:  # a column counts the samples
        return table.start + float(line.times[row]) / rate
    start, later = signal.start if table.start is None else table.start, (signal.row(0) - 1) / rate
    if isinstance(start, datetime):
        return start + timedelta(seconds=later)
    return (start or 0.0) + later if later else start
