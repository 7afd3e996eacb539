"""Take the samples from the chosen columns. Each row is a sample or a gap, or is in a note."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from efd_applied.times.dates import Dates
from efd_paper.arrays import Bins, Floats

from .event_rows import between_samples, without_numbers
from .placeholders import mark_gaps, refuse_words, stray_numbers
from .stretch import with_values
from .table import Column, Options, Table
from .time_columns.ordering import is_descending
from .time_columns.timeline import Timeline


class Taken(NamedTuple):
    """The samples as they stand in the file, with NaN for a gap."""

    columns: list[Column]
    rows: Bins
    samples: Floats
    line: Timeline | None  # their times, unless those are ignored
    dates: Dates | None  # which even then label the rows
    marks: list[float]  # the placeholders that stood for gaps
    may_be_spacing: bool  # the gaps are empty rows, and no times show whether samples are lost


def take_samples(
    table: Table,
    chosen: list[Column],
    found: Timeline | None,
    series: Bins,
    rows: Bins,
    options: Options,
    notes: list[str],
) -> Taken:
    """Return the samples in some `rows` of a `series`, whose times may have been `found`."""
    signal, marks = chosen[0], []
    for column in chosen:
        refuse_words(column, rows)
        marks += mark_gaps(column, series[: series.searchsorted(column.size)], rows, options)
        notes += [
            note for note in (*column.notes, *stray_numbers(column, rows)) if note not in notes
        ]
    if marks:
        notes.append(f"{marks[0]:g} counts as missing, unless you give --missing none")
    if not options.interpolate:
        rows = with_values(chosen, rows, notes)
    samples, may_be_events = _values_in(chosen, rows), False

    if not (has_value := np.asarray(np.isfinite(samples).any(axis=0))).all():
        events = (
            between_samples(found, rows, has_value)
            if found
            else without_numbers(table, signal, rows)
        )
        may_be_events = not (found or options.skip_empty) and len(events) == np.sum(~has_value)
        if len(events) and (found or options.skip_empty):
            notes.append(
                f"left out {len(events):,} rows that have no value and are no lost samples, "
                f"the first on {signal.where(events[0])}"
            )
            rows = with_values(chosen, np.setdiff1d(rows, events), notes)  # its ends are events too
            samples = _values_in(chosen, rows)

    line, dates = found.only(rows) if found else None, None
    if line and options.time == "none":
        if is_descending(line.times):
            notes.append("the rows were kept as they stand, although their times run backwards")
        dates = line.dates if np.isfinite(line.times).all() else None
        line = None
    lines = np.asarray(signal.lines)[rows] if table.empty_lines else rows
    empty = [number for number in table.empty_lines if lines[0] < number < lines[-1]]
    if empty and not (line or options.skip_empty):  # only the user can say that they are not lost
        at = lines.searchsorted(empty)
        padded = [replace(column, lines=np.insert(lines, at, empty)) for column in chosen]
        samples = np.insert(samples, at, np.nan, axis=1)
        return Taken(padded, np.arange(samples.shape[1]), samples, None, None, marks, True)
    notes += [f"skipped {len(empty):,} rows of empty cells among the data"] * bool(empty)
    return Taken(chosen, rows, samples, line, dates, marks, may_be_events)


def _values_in(columns: list[Column], rows: Bins) -> Floats:
    """Return a row for each column; a whole single column is not copied."""
    parts = [c.values if len(rows) == c.size else c.values[rows] for c in columns]
    return np.array(parts) if len(parts) > 1 else parts[0][np.newaxis]
