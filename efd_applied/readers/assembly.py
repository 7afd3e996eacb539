"""From a table to a recording: the chosen columns, made even, with their rate and start."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from .gaps import with_gaps
from .recording import INTERPOLATED, Recording
from .selection import select
from .table import Options, Table
from .times import sampling
from .times.ordering import in_order
from .times.ownership import shared_time
from .times.rate import settled_rate
from .times.recognition import time_groups
from .times.timeline import Timeline


def assemble(table: Table, keys: Sequence[str | int], options: Options) -> Recording:
    """Return the chosen columns as evenly spaced samples."""
    notes = list(table.notes)
    groups = time_groups(table.columns) if table.may_hold_time else []
    named = [] if options.time in (None, "none") else table.find(options.time or 0)
    chosen = select(table, keys, [c for group in (*groups, named) for c in group], notes)
    line, stated = shared_time(table, chosen, groups, named, options, notes)

    # Times show whether an empty row is a lost sample. Without them, only the user can say.
    lost = () if line or options.skip_empty else table.empty_lines
    if table.empty_lines and not lost:
        notes.append(f"skipped {len(table.empty_lines):,} rows of empty cells among the data")
    rows, gaps = zip(*(with_gaps(column, options, lost) for column in chosen), strict=True)
    samples = np.array(rows) if len(rows) > 1 else rows[0][np.newaxis]

    ticks, step, first = None, 1.0, 0
    if line:
        notes += line.notes
        samples, ticks, step, first = in_order(line, samples, options, stated, notes)
    if any(gaps) and not options.interpolate:  # only now, as a wrong time may be their cause
        raise ValueError(next(filter(None, gaps)))
    missing, shift = int(np.count_nonzero(np.isnan(samples))), 0.0
    if missing or ticks is not None:
        ticks = np.arange(samples.shape[1], dtype=float) if ticks is None else ticks
        samples, shift = sampling.resample(ticks, samples)
        notes.append(
            f"{INTERPOLATED}: {missing:,} missing values; "
            f"{len(rows[0]):,} rows became {samples.shape[1]:,} even samples"
        )
    rate, source = settled_rate(stated, line, step, options.fs, notes)

    start = chosen[0].start if table.start is None or not rate else table.start
    if line and line.seconds and (line.dated is not None or not options.fs):
        start = _start(line, first, shift * step)
    elif line and line.seconds is None and rate and table.start is not None:
        start = table.start + float(line.times[first]) / rate
    return Recording(
        samples=np.require(samples[0] if len(chosen) == 1 else samples, requirements=["C", "W"]),
        columns=tuple(column.label for column in chosen),
        fs=rate or 1.0,
        time_unit="s" if rate else "sample",
        fs_source=source,
        start=start,
        notes=tuple(notes),
    )


def _start(line: Timeline, row: int, later: float) -> datetime | float:
    """Return the date or the second that is `later`, in the times' own unit, than a row."""
    moment, seconds = line.moment(row), line.seconds or 1.0
    if isinstance(moment, datetime):
        return moment + timedelta(seconds=later * seconds)
    return moment * seconds + later * seconds
