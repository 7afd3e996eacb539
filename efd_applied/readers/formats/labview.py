"""LabVIEW measurement files (``.lvm``): segments, each with a header for its channels."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from efd_applied.readers.cells import Kind, to_number
from efd_applied.readers.metadata import SECONDS, not_a_time_series
from efd_applied.readers.placeholders import refuse_words
from efd_applied.readers.table import Column, Options, Table
from efd_applied.readers.text.body import read_body
from efd_applied.readers.text.header import Layout
from efd_applied.times.text_dates import read_dates
from efd_paper.arrays import Floats

SPECIAL = re.compile(rb"(?ms)^\*\*\*Start_Special\*\*\*.*?^\*\*\*End_Special\*\*\*[^\n]*")
WORDS = re.compile(rb"(?m)^(?!NaN|Inf)[A-Za-z*].*")
PRINTED = 5e-7  # the rounding of Delta_X, and relatively of X0, at six decimals


class Segment(NamedTuple):
    """The line of its column names, and its header, which has one value for each channel."""

    line: int
    header: dict[str, list[str]]

    def get(self, key: str, channel: int) -> str:
        """Return an entry; one value serves all channels."""
        values = [value for value in self.header.get(key, ()) if value] or [""]
        return values[min(channel, len(values) - 1)]


def read_labview(content: bytes, options: Options) -> Table:
    """Return the channels, each with its own times or rate."""
    content = SPECIAL.sub(lambda block: b"\n" * block[0].count(b"\n"), content)
    separator = "," if re.match(rb"\s*LabVIEW Measurement,", content) else "\t"
    segments: list[Segment] = []
    header: dict[str, list[str]] = {}
    line, at = 1, 0
    for found in WORDS.finditer(content):
        line, at = line + content.count(b"\n", at, found.start()), found.start()
        cells = [_unescaped(cell).strip() for cell in found[0].decode().split(separator)]
        header[cells[0]] = cells[1:]
        if cells[0] == "X_Value":
            segments.append(Segment(line, dict(header)))
    if not segments:
        raise ValueError("the LabVIEW file has no X_Value line above its data; export it as CSV")
    names = ["X_Value", *segments[0].header["X_Value"]]
    if any(segment.header["X_Value"] != names[1:] for segment in segments):
        raise ValueError("the LabVIEW file's segments have different channels; save them apart")
    width = names.index("Comment") if "Comment" in names else len(list(filter(None, names)))
    above = segments[0].line
    body = WORDS.sub(b"", content).split(b"\n", above)[-1].rstrip(b"\n") + b"\n"
    guessed = "," if re.search(rb"\d,\d", body[:9999]) else "."
    marked = segments[0].get("Decimal_Separator", 0) or guessed
    decimal = options.decimal or ("." if separator == "," else marked)
    lines = above + 1, above + body.count(b"\n")
    kinds: list[Kind] = ["number"] * (width + 1)
    kinds[-1] = "aside"  # the comments
    layout = Layout(*lines, [*names[:width], ""], kinds, separator, decimal, width)
    table = read_body(body, slice(0, len(body)), layout, options)
    columns = table.columns[:width]

    channels, x = 0, columns[0]
    for column in columns:
        if column.name == "X_Value":
            x, column.aside = column, True
        elif column.is_numeric:
            _place(column, x, segments, channels)
        channels += column is not x
    return Table(columns, flaws=table.flaws, may_hold_time=False)


def _unescaped(cell: str) -> str:
    return re.sub(r"\\([0-9A-F]{2})", lambda code: chr(int(code[1], 16)), cell)


def _place(column: Column, x: Column, segments: list[Segment], channel: int) -> None:
    """Give a channel its times: the X column, else ``Delta_X``, from where each segment starts."""
    first, lines = segments[0], np.asarray(column.lines)
    dimension, label = first.get("X_Dimension", channel), first.get("X_Unit_Label", channel)
    unit = SECONDS.get(label.casefold() or "s")
    if dimension.casefold() not in ("", "time") or not unit:
        column.fault = not_a_time_series(f"{(dimension or label).lower()} ({label})")
        return
    texts = {segment.get("Delta_X", channel) for segment in segments}
    steps = sorted({to_number(text) * unit for text in texts})
    if steps[0] > 0:
        column.rates = {f"Delta_X {steps[0] / unit:g}": float(f"{1 / steps[0]:.15g}")}
    timed = x.is_numeric
    if not timed and steps[-1] > 1.0001 * steps[0]:
        rates = " and ".join(f"{1 / step:g} Hz" for step in steps[::-1])
        column.fault = f"has segments at different rates, {rates}; save them apart"
        return
    step = steps[0] if steps[0] > 0 else np.nan
    edges = [*lines.searchsorted([segment.line for segment in segments]), len(lines)]
    rows, pieces = [], []
    for segment, (start, stop) in zip(segments, pairwise(edges), strict=True):
        # A channel that is shorter than the others is padded with empty cells.
        filled = np.flatnonzero(np.isfinite(column.values[start:stop]))
        stated = to_number(segment.get("Samples", channel))
        if len(filled) and filled[-1] < stated < stop - start:
            stop = start + int(stated)
        x0 = np.nan_to_num(to_number(segment.get("X0", channel))) * unit
        rows.append(np.arange(start, stop))
        pieces.append(x.values[start:stop] * unit if timed else x0 + step * np.arange(stop - start))
    kept = np.concatenate(rows)
    refuse_words(column, kept)
    column.values, column.lines = column.values[kept], lines[kept]
    if timed or (len(pieces) > 1 and step > 0):
        times = _joined(pieces, _clocks(segments, channel), step, timed)
        name = "X_Value (s)" if timed else "X0 and Delta_X (s)"
        column.axis = Column(name, times, lines=column.lines, number=x.number * timed)


def _joined(pieces: list[Floats], clocks: Floats, step: float, timed: bool) -> Floats:
    """Return the segments' times as one series, with a gap wherever the file shows one."""
    segments = [(piece, clock) for piece, clock in zip(pieces, clocks, strict=True) if len(piece)]
    first, first_clock = segments[0]
    joined = [first]
    for (previous, previous_clock), (piece, clock) in pairwise(segments):
        due = joined[-1][-1] + step  # where the segment starts if there is no gap
        start = piece[0]
        restarts = start == previous[0]

        # A start this near to where it is due differs only by the rounding of the header.
        tolerance = step / 2 + PRINTED * (len(previous) + min(abs(start), 1e3))
        if restarts:  # the axis tells nothing, so only the clock can
            start = due if clock == previous_clock else first[0] + clock - first_clock
            if clock % 1 == 0 and previous_clock % 1 == 0:  # it shows whole seconds only
                tolerance = max(tolerance, 0.999)

        has_own_times = timed and not restarts
        has_gap = abs(start - due) > tolerance
        if not (has_own_times or has_gap or np.isnan(due)):
            start = due
        joined.append(piece + (start - piece[0]))
    return np.concatenate(joined)


def _clocks(segments: list[Segment], channel: int) -> np.ndarray:
    """Return each segment's date and time in seconds since the first's midnight, or NaN."""
    texts = [f"{s.get('Date', channel)} {s.get('Time', channel)}".strip() for s in segments]
    stamps = next(iter(read_dates(pa.chunked_array([texts])).values())).values
    return (stamps - stamps[0].astype("M8[D]")) / np.timedelta64(1, "s")
