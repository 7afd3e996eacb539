"""From a table to a recording: the chosen columns and rows, with their rate and dates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from efd_paper.arrays import Bins, Floats

from .gaps import gap_note, refuse_gaps
from .long_format import series_at, several_series
from .metadata import SECONDS
from .recording import INTERPOLATED, IdleOptions, Recording
from .samples import Taken, take_samples
from .selection import EVERY, months_in_a_row, select
from .stretch import within
from .table import Column, Options, Table
from .time_columns import sampling
from .time_columns.date_columns import spelling
from .time_columns.dating import dates_at
from .time_columns.ordering import in_order
from .time_columns.rate import settled_rate, with_stated_unit
from .time_columns.recognition import time_groups
from .time_columns.time_of_signal import shared_time
from .time_columns.timeline import Timeline, in_working_days, on_calendar

FOR_SOME_FORMATS = "sheet", "encoding", "decimal", "skip", "skip_empty"


def assemble(table: Table, keys: Sequence[str | int], options: Options) -> Recording:
    """Return the chosen columns as evenly spaced samples, or with their gaps if those are kept."""
    notes = list(table.notes)
    named = [] if options.time in (None, "none") else table.find(options.time or 0)
    series, labels = series_at(table, {} if "at" in table.takes else options.at, notes)
    rows = within(series, options.rows, max(column.size for column in table.columns), "the file")
    _refuse_flaws(table, rows, options)
    if options.rows:
        notes.append("took rows {:,} to {:,} of the data".format(*options.rows))
    if set(keys) <= {EVERY} and (months := months_in_a_row(table, rows, notes)):
        table, options = replace(table, columns=[months], misfit=None), options._replace(rows=None)
        series = rows = np.arange(months.size)

    # Choose the columns, and read their times in all the rows.
    groups = time_groups(table.columns) if table.may_hold_time else []
    timing = [column for group in (*groups, named, labels) for column in group]
    chosen = _choose(table, keys, timing, named or next(iter(groups), []), rows, options, notes)
    found, stated = shared_time(table, chosen, groups, named, options, notes)
    _refuse_idle_options(table, found, options)

    rows = within(rows, options.rows, chosen[0].size, chosen[0].described)
    taken = take_samples(table, chosen, found, series, rows, options, notes)
    return _recording(table, taken, stated, options, notes)


def _refuse_flaws(table: Table, rows: Bins, options: Options) -> None:
    """Refuse a second table unless rows are chosen, and among those, lines with fields amiss."""
    if table.sequel and not options.rows:
        raise ValueError(table.sequel)
    if not len(rows):
        raise ValueError("none of the --rows has the label that --at names; choose others")
    for line, flaw in table.flaws.items():
        first, last = np.asarray(table.columns[0].lines)[rows[[0, -1]]]
        if first <= line <= last:
            raise ValueError(flaw)


def _choose(
    table: Table,
    keys: Sequence[str | int],
    timing: list[Column],
    time: list[Column],
    rows: Bins,
    options: Options,
    notes: list[str],
) -> list[Column]:
    """Return the signal's columns, or ask for them and for a series in one message."""
    try:
        chosen, unchosen = select(table, keys, timing, rows, notes), ""
    except ValueError as error:
        chosen, unchosen = [], str(error)
    others = [column for column in table.columns if column not in (*timing, *chosen)]
    mixed = "" if table.nested else several_series(others, time, rows, options)
    if mixed or unchosen:
        raise ValueError("; also, ".join(filter(None, (mixed, unchosen))))
    return chosen


def _refuse_idle_options(table: Table, line: Timeline | None, options: Options) -> None:
    """Raise `IdleOptions` if any was given that would change nothing, whatever its value."""
    idle = [name for name in FOR_SOME_FORMATS if getattr(options, name) and name not in table.takes]
    if options.date_order and not (line and (len(line.columns) > 1 or spelling(line.columns[0]))):
        idle.append("date_order")
    if options.time_unit and not (
        line and line.unit == "s" and line.seconds == SECONDS[options.time_unit]
    ):
        idle.append("time_unit")
    if idle:
        raise IdleOptions(*idle)


def _recording(
    table: Table, taken: Taken, stated: dict[str, float], options: Options, notes: list[str]
) -> Recording:
    """Put the samples in order, and refuse, keep or fill their gaps."""
    line, samples = taken.line, taken.samples
    ticks, step, first = None, 1.0, 0
    if line:
        line = with_stated_unit(on_calendar(line), stated)
        if not options.interpolate:
            line, samples = in_working_days(line, samples)
        notes += line.notes
    unordered = samples
    if line:
        samples, ticks, step, first = in_order(line, samples, options, stated, notes)
    if has_gaps := np.isnan(samples).any():  # only now, as a wrong time may be their cause
        refuse_gaps(taken._replace(line=line, samples=unordered), options)
    fs, unit, source = settled_rate(stated, line, step, options.fs, notes)

    def recording(values: Floats, at: Floats | None, *more_notes: str) -> Recording:
        """Return values that lie so many steps after the earliest row; without `at`, the rows."""
        dates = line.dates if line else taken.dates
        if dates and line and (at is not None or not _is_each_row(line, values.shape[1])):
            steps = np.arange(values.shape[1]) if at is None else at
            dates = dates_at(line, dates, line.times[first] + step * steps)
        elif dates and (first or at is not None):
            dates = dates.at(slice(None, None, -1) if at is None else at.astype(int))
        later = 0.0 if at is None else step * float(at[0])
        return Recording(
            samples=np.require(values[0] if len(values) == 1 else values, requirements=["C", "W"]),
            columns=tuple(column.label for column in taken.columns),
            fs=fs,
            time_unit=unit,
            fs_source=source,
            start=_start(table, taken, line, first, later, fs if unit == "s" else None, options),
            notes=(*notes, *more_notes),
            _dates=None if options.fs and line and not line.is_dated else dates,
        )

    if ticks is None and not has_gaps:
        return recording(samples, None)
    ticks = np.arange(samples.shape[1], dtype=float) if ticks is None else ticks
    is_kept = np.asarray(np.isfinite(samples).any(axis=0))
    is_kept[0] = True  # time is counted from it
    measured = recording(samples[:, is_kept], ticks[is_kept], gap_note(samples, ticks))
    if not options.fills:
        return replace(measured, _ticks=ticks[is_kept])
    filled, shift, invented = sampling.resample(ticks, samples, forward=options.forward_fill)
    note = (
        f"{'filled forward' if options.forward_fill else INTERPOLATED}: {invented:,} missing "
        f"values; {taken.samples.shape[1]:,} rows became {filled.shape[1]:,} even samples"
    )
    even = recording(filled, shift + np.arange(filled.shape[1]), note)
    return replace(even, _measured=replace(measured, _ticks=ticks[is_kept] - shift))


def _is_each_row(line: Timeline, count: int) -> bool:
    """Say whether the samples are the rows, forwards or backwards: none sorted, none merged."""
    steps = np.diff(line.times)
    return count == len(line.times) and bool(steps.min() >= 0 or steps.max() <= 0)


def _start(
    table: Table,
    taken: Taken,
    line: Timeline | None,
    first: int,
    later: float,
    rate: float | None,
    options: Options,
) -> datetime | float | None:
    """Return the date or time that is `later`, in the times' own unit, than the `first` row's."""
    if line and line.dates and line.is_dated:
        moment: datetime = line.dates.values[first].astype("M8[us]").item()
        return moment + timedelta(seconds=later * line.seconds)
    if line and line.unit in ("s", "unit") and not options.fs:
        return (float(line.times[first]) + later) * line.seconds
    start = taken.columns[0].start if table.start is None else table.start
    if line and rate and line.unit == "sample" and table.start is not None:
        return table.start + float(line.times[first]) / rate
    skipped = int(taken.rows[0]) / rate if rate else 0  # by the rows that were cut off
    if isinstance(start, datetime):
        return start + timedelta(seconds=skipped)
    return (start or 0.0) + skipped if skipped else start
