"""Let Arrow parse the body of a table of text, and account for each of its lines.

`pandas.read_csv` takes twice as long once it must keep blank lines and show extra fields, and ten
times as long for columns that it must leave as text.
"""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc
from pyarrow import csv

from efd_applied.readers.recording import MAX_CELLS, check_limit
from efd_applied.readers.table import Column, Options, Table
from efd_paper.arrays import Bins

from .dialect import COMMENT, split
from .encoding import Text
from .header import Layout, is_row_of

USUAL_GAPS = ["", "NA", "NaN", "N/A", "#N/A", "null", "NULL"]  # the others take longer to read
TRIMMED = " \t'\xa0"
Parsed = tuple[list[Any], dict[int, list[str]]]  # Arrow columns; rows of other lengths, by index


def read_body(text: Text, part: slice, layout: Layout, options: Options) -> Table:
    """Return the columns in that part of a text which holds the `layout`'s lines."""
    size, width = layout.last - layout.first + 1, len(layout.kinds)
    check_limit(size * width, MAX_CELLS, "cells")

    def has(*signs: str) -> bool:
        return any(text.find(sign.encode(), part.start, part.stop) >= 0 for sign in signs)

    body: Any = memoryview(text)[part]
    has_quotes, separator, comments = has('"'), layout.separator, list[int]()
    if has(*"#%!") or (has("/") and has("//")):
        body, comments = _without_comments(bytes(body), layout)
    if separator == " ":
        body, separator = _with_tabs(bytes(body)), "\t"
    elif has_quotes and has(' "'):
        body = re.sub(rb'(%s|(?m:^)) +"' % re.escape(separator.encode()), rb'\1"', body)
    how = {
        "delimiter": separator,
        "quote_char": has_quotes and '"',
        "newlines_in_values": has_quotes,
    }
    is_certain = layout.decimal or not has(*".,".replace(separator, ""))
    cells, misfits = (is_certain and _plain_cells(body, how, layout)) or _text_cells(
        body, how, layout
    )
    lines = _line_numbers(cells, layout)
    quoted = size - len(lines)
    blank, empty = _void_lines(body, separator, cells[:width], lines, comments, layout)
    flaws, beside = _flaws(cells[width:], misfits, lines, layout)
    if others := [*blank, *empty, *comments]:
        is_kept = ~np.isin(lines := np.asarray(lines), others)
        cells, lines = [column.filter(is_kept) for column in cells], lines[is_kept]

    counts = {"blank": len(blank), "comments": len(comments), "inside quoted cells": quoted}
    counted = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    notes = layout.notes + [f"lines among the data that are no samples: {counted}"] * bool(counted)
    notes += [f"ignored cells to the right of the table, from line {line}" for line in beside[:1]]
    columns = [_column(cells[k], k, lines, layout, options) for k in range(width)]
    return Table(columns, layout.rates, notes, layout.misfit, layout.start, empty, flaws)


def _without_comments(body: bytes, layout: Layout) -> tuple[bytes, list[int]]:
    """Blank the lines that start like a comment, unless they are rows or are quoted; list them."""
    line, at, comments = layout.first, 0, []

    def blanked(found: re.Match[bytes]) -> bytes:
        nonlocal line, at
        if found["quoted"] or is_row_of(split(found[0].decode(), layout.separator), layout.kinds):
            return found[0]
        line, at = line + body.count(b"\n", at, found.start()), found.start()
        comments.append(line)
        return b""

    quoted = rf'(?<![^\n {re.escape(layout.separator)}])"(?:[^"]|"")*+"' if b'"' in body else "(?!)"
    pattern = f"(?m)^{COMMENT.pattern}.*|(?P<quoted>{quoted})"
    return re.sub(pattern.encode(), blanked, body), comments


def _with_tabs(body: bytes) -> bytes:
    """Put one tab between the fields that `split` sees in lines separated by spaces."""
    if any(sign in body for sign in (b'"', b"(", b"[")):  # spaces inside a field: line by line
        rows = ("\t".join(split(line, " ")) for line in body.decode().split("\n"))
        return "\n".join(rows).encode()
    lines = pc.ascii_trim_whitespace(pc.split_pattern(pa.array([body], pa.string()), "\n").values)
    lines = pc.binary_join(pc.ascii_split_whitespace(lines), "\t")
    if b":" in body:  # a date and its time of day stay together
        lines = pc.replace_substring_regex(lines, r"(\d\S*[-/.]\d+)\t(\d+:\d\d)", r"\1 \2")
        lines = pc.replace_substring_regex(lines, r"(?i)(:\d\d\S*)\t([ap]\.?m\b)", r"\1 \2")
    joined = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")
    return joined[0].as_buffer().to_pybytes()


def _parse(body: Any, how: dict[str, Any], types: list[Any], decimal: str) -> list[Any]:
    """Return Arrow's columns. Only one thread can number the rows that a handler is given."""
    names, is_plain = list(map(str, range(len(types)))), "invalid_row_handler" not in how
    table = csv.read_csv(
        pa.py_buffer(body),
        csv.ReadOptions(
            use_threads=is_plain, block_size=None if is_plain else len(body) + 1, column_names=names
        ),
        csv.ParseOptions(ignore_empty_lines=False, **how),
        csv.ConvertOptions(
            check_utf8=False,
            column_types=dict(zip(names, types, strict=True)),
            null_values=USUAL_GAPS,
            decimal_point=decimal,
        ),
    )
    return [pc.utf8_trim(c, TRIMMED) if c.type == pa.string() else c for c in table.columns]


def _plain_cells(body: Any, how: dict[str, Any], layout: Layout) -> Parsed | None:
    """Parse straight to numbers, if all rows are alike and every number is plain."""
    kinds = layout.kinds + ["missing"] * (layout.fields - len(layout.kinds))
    types = [pa.float64() if kind == "number" else pa.string() for kind in kinds]
    with suppress(pa.ArrowInvalid):
        return _parse(body, how, types, layout.decimal or "."), {}
    return None


def _text_cells(body: Any, how: dict[str, Any], layout: Layout) -> Parsed:
    """Parse to text. The few rows with another number of fields are padded or cut."""
    misfits: dict[int, list[str]] = {}

    def keep(row: Any) -> str:
        misfits[row.number - 1] = split(row.text, how["delimiter"])
        return "skip"

    cells = _parse(body, how | {"invalid_row_handler": keep}, [pa.string()] * layout.fields, ".")
    count, nothing = len(cells[0]) + len(misfits), pa.chunked_array([pa.repeat("", len(cells[0]))])
    cells += [nothing] * (len(layout.kinds) - layout.fields)
    order = np.r_[np.delete(np.arange(count), list(misfits)), list(misfits)].argsort()
    for k, column in enumerate(cells if misfits else []):
        mended = ["".join(row[k : k + 1]) for row in misfits.values()]
        cells[k] = pa.chunked_array([*column.chunks, mended], pa.string()).take(order)
    return cells, misfits


def _line_numbers(cells: list[Any], layout: Layout) -> Any:
    """Return the line of each row. A cell that holds whole rows comes from a stray quote."""
    if len(every := range(layout.first, layout.last + 1)) == len(cells[0]):
        return every
    lines = layout.first + np.arange(len(cells[0]))
    for column in (column for column in cells if column.type == pa.string()):
        breaks = np.asarray(pc.count_substring(column, "\n"))
        lines += np.cumsum(breaks) - breaks
        for row in np.flatnonzero(breaks > 1).tolist():
            inside = column[row].as_py().split("\n")[1:-1]
            if any(is_row_of(line.split(layout.separator), layout.kinds) for line in inside):
                raise ValueError(
                    f"line {lines[row]} opens a quotation that it does not close; "
                    "close it, or remove the mark"
                )
    return lines


def _is_filled(column: Any) -> np.ndarray:
    return np.asarray(pc.not_equal(column, "") if column.type == pa.string() else column.is_valid())


def _void_lines(
    body: bytes, separator: str, cells: list[Any], lines: Bins, comments: list[int], layout: Layout
) -> tuple[list[int], list[int]]:
    """Return the lines that are only spacing, and the empty rows, which may be lost samples.

    An empty row has separators. In a single column it has none, so there a blank line is only
    spacing if one follows every row.
    """
    if any(column.type == pa.float64() and not column.null_count for column in cells):
        return [], []
    is_void = ~np.any([_is_filled(column) for column in cells], axis=0)
    texts, blank, empty = bytes(body).split(b"\n") if is_void.any() else [], [], []
    for line in np.setdiff1d([lines[k] for k in np.flatnonzero(is_void)], comments).tolist():
        row = split(texts[line - layout.first].decode(), separator)
        if not texts[line - layout.first].strip(b" \t".replace(separator.encode(), b"")):
            blank.append(line)
        elif len(row) > 1 and not any(row[: len(cells)]):  # else it is a gap, such as NA
            empty.append(line)
    if len(cells) == 1 and blank:
        steps = np.diff(np.flatnonzero(~np.isin(np.setdiff1d(lines, comments), blank)))
        return (blank, empty) if np.ptp(steps) == 0 else ([], sorted(blank + empty))
    return blank, empty


def _flaws(
    extra: list[Any], misfits: dict[int, list[str]], lines: Bins, layout: Layout
) -> tuple[dict[int, str], list[int]]:
    """Return why the values on some lines cannot be placed, and the lines with cells beside."""
    width = len(layout.kinds)
    beside = [lines[k] for k in np.flatnonzero(np.any([*map(_is_filled, extra)], axis=0))]
    # Where every line has room for them, these cannot be a value that was split in two.
    has_room = layout.is_sheet or layout.fields > width + 1
    counts = dict.fromkeys([] if has_room else beside, layout.fields)
    for index, row in misfits.items():
        if any(row[width:]) or (layout.separator == " " and len(row) < width):
            counts[lines[index]] = len(row)
    flaws = {
        line: f"line {line} has {count} fields, but the other lines have {width}; correct it"
        for line, count in sorted(counts.items())
    }
    return flaws, beside if has_room else []


def _column(cells: Any, k: int, lines: Bins, layout: Layout, options: Options) -> Column:
    name, kind = layout.names[k], layout.kinds[k]
    if kind == "stamp":
        column = Column.of_stamps(name, cells)
    elif cells.type == pa.string():
        column = Column.of_text(name, cells, options, layout.decimal, layout.separator)
    else:
        column = Column(name, cells.to_numpy())
    column.lines, column.aside = lines, kind == "aside"
    column.aliases = [row[k] for row in layout.header if k < len(row)]
    return column
