"""Let Arrow parse the body of a table of text, a block of lines at a time."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc
from pyarrow import csv

from efd_paper.readers.cells import to_numbers
from efd_paper.readers.recording import MAX_CELLS, check_limit
from efd_paper.readers.table import Column, Options

from .dialect import COMMENT, split
from .header import Layout

THREADS = 2  # more would only wait for the file to be read
TRIMMED = " \t'\xa0"
Parsed = tuple[list[Any], np.ndarray]  # Arrow columns, and the line of each row


def count_lines(block: bytes) -> int:
    """Count line ends, several times faster than ``bytes.count``."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def read_body(
    blocks: Iterable[bytes], separator: str, layout: Layout, options: Options
) -> list[Column]:
    """Return the columns of the lines that `layout` names."""
    size = layout.last - layout.first + 1
    check_limit(size * len(layout.kinds), MAX_CELLS, "cells")
    parts: list[Any] = [[] if kind == "stamp" else np.empty(size) for kind in layout.kinds]
    lines, faults = np.empty(size, np.int32), {}
    filled = 0

    def parse(block: bytes, start: int, count: int) -> Parsed:
        block, mark = _tidied(block, separator, len(parts))
        fields = len(parts) if separator == " " else layout.fields
        clean = _parse_clean(block, mark, fields, layout)
        if clean and len(clean[0]) == count:
            return clean, np.arange(start, start + count)
        return _parse(block, start, mark, fields, len(parts), padded=separator != " ")

    for cells, numbers in _ahead(parse, _data_blocks(blocks, layout)):
        rows = slice(filled, filled := filled + len(numbers))
        lines[rows] = numbers
        for k, column in enumerate(cells):
            if layout.kinds[k] == "stamp":
                parts[k] += column.chunks
                continue
            if column.type == pa.float64():
                parts[k][rows] = column.to_numpy()
                continue
            parts[k][rows], bad = to_numbers(column, layout.decimal, options.missing)
            if bad is not None and k not in faults:
                cell = column[bad].as_py()[:40]
                faults[k] = f"has {cell!r} on line {numbers[bad]}, which is not a number"
                if not re.search(r"\d", cell):  # else it is more likely a number misspelt
                    faults[k] += f"; if it marks a gap, give --missing {cell!r}"
    where = range(layout.first, layout.last + 1) if filled == size else lines[:filled]
    columns = []
    for k, (name, kind, part) in enumerate(zip(layout.names, layout.kinds, parts, strict=True)):
        column = (
            Column.of_stamps(name, pa.chunked_array(part, pa.string()))
            if kind == "stamp"
            else Column(name, part[:filled], fault=faults.get(k), aside=kind == "aside")
        )
        column.lines, column.nearly = where, k in layout.nearly
        column.aliases = layout.aliases[k] if k < len(layout.aliases) else ()
        columns.append(column)
    return columns


def _data_blocks(blocks: Iterable[bytes], layout: Layout) -> Iterator[tuple[bytes, int, int]]:
    """Yield the part of each block that is data, its first line and its number of lines."""
    done = 0
    for block in blocks:
        start, done = done + 1, done + count_lines(block)
        first, last = max(start, layout.first), min(done, layout.last)
        if first <= last:
            block = block.split(b"\n", first - start)[-1]
            if last < done:
                block = block.rsplit(b"\n", done - last + 1)[0] + b"\n"
            yield block, first, last - first + 1


def _ahead(parse: Callable[..., Parsed], jobs: Iterable[tuple[Any, ...]]) -> Iterator[Parsed]:
    """Parse a few blocks at once, and yield them in order."""
    with ThreadPoolExecutor(THREADS) as pool:
        waiting: deque[Future[Parsed]] = deque()
        for job in jobs:
            waiting.append(pool.submit(parse, *job))
            if len(waiting) > THREADS:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


def _tidied(block: bytes, separator: str, width: int) -> tuple[bytes, str]:
    """Return the block as Arrow needs it, with comments blanked, and its separator."""
    if any(sign in block for sign in (b"#", b"%", b"!")) or (b"/" in block and b"//" in block):
        block = re.sub(f"(?m)^{COMMENT.pattern}.*".encode(), b"", block)
    if separator == " ":
        return _spaces_to_tabs(block), "\t"
    if b'"' in block and width == 1:  # how a lone empty cell differs from a blank line
        block = re.sub(rb'(?m)^""$', b"nan", block)
    if b'"' in block and b' "' in block:
        block = re.sub(rb'(%s|(?m:^)) +"' % re.escape(separator.encode()), rb'\1"', block)
    return block, separator.replace("\0", "\x1f")


def _parse_clean(block: bytes, mark: str, fields: int, layout: Layout) -> list[Any] | None:
    """Parse straight to numbers, if all rows are alike and every number is plain."""
    kinds = layout.kinds + ["missing"] * (fields - len(layout.kinds))
    types = {
        str(k): pa.float64() if kind == "number" else pa.string() for k, kind in enumerate(kinds)
    }
    try:
        table = csv.read_csv(
            pa.py_buffer(block),
            csv.ReadOptions(use_threads=False, block_size=len(block) + 1, column_names=list(types)),
            csv.ParseOptions(delimiter=mark),
            csv.ConvertOptions(
                check_utf8=False, column_types=types, null_values=[], decimal_point=layout.decimal
            ),
        )
    except pa.ArrowInvalid:
        return None
    cells = [c if c.type == pa.float64() else pc.utf8_trim(c, TRIMMED) for c in table.columns]
    extra = any(pc.max(pc.binary_length(column)).as_py() for column in cells[len(layout.kinds) :])
    return None if extra else cells[: len(layout.kinds)]


def _parse(block: bytes, start: int, mark: str, fields: int, width: int, *, padded: bool) -> Parsed:
    """Parse to trimmed text, leaving out blank rows; short lines may be `padded` with gaps."""
    misfits: dict[int, str] = {}

    def keep(row: Any) -> str:
        misfits[row.number - 1] = row.text
        return "skip"

    names = list(map(str, range(fields)))
    table = csv.read_csv(
        pa.py_buffer(block),
        csv.ReadOptions(use_threads=False, block_size=len(block) + 1, column_names=names),
        csv.ParseOptions(delimiter=mark, ignore_empty_lines=False, invalid_row_handler=keep),
        csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string())),
    )
    count = len(table) + len(misfits)
    for name in map(str, range(len(names), width)):  # most lines stop short of the last columns
        table = table.append_column(name, pa.repeat("", len(table)))
    names = table.column_names
    if misfits:  # the few lines with another number of fields
        rows = [split(text, mark) for text in misfits.values()]
        for index, row in zip(misfits, rows, strict=True):
            if not padded and len(row) < width:
                raise ValueError(
                    f"line {start + index} has too few fields, so its values cannot be placed"
                )
            _refuse_extra(any(row[width:]), start + index, len(row), width)
        mended = [[row[k] if k < len(row) else "" for row in rows] for k in range(len(names))]
        order = np.r_[np.delete(np.arange(count), list(misfits)), list(misfits)].argsort()
        table = pa.concat_tables([table, pa.table(mended, names)]).take(order)
    numbers = start + np.arange(count)
    if count != count_lines(block):  # a quoted cell has a line break in it, or is never closed
        breaks = sum(np.asarray(pc.count_substring(column, "\n")) for column in table.columns)
        numbers += np.cumsum(breaks) - breaks
        rows_inside = rf"\n[^\n]*\d{re.escape(mark)}[^\n]*\d|\n[-+.\d]+\n"
        for column in table.columns:
            if (at := pc.index(pc.match_substring_regex(column, rows_inside), True).as_py()) >= 0:
                raise ValueError(f"line {numbers[at]} opens a quotation that it does not close")
    cells = [pc.utf8_trim(column, TRIMMED) for column in table.columns]
    filled = np.array([np.asarray(pc.binary_length(column)) > 0 for column in cells])
    extra = filled[width:].any(axis=0)
    _refuse_extra(bool(extra.any()), numbers[extra.argmax()], len(names), width)
    kept = filled.any(axis=0)
    if kept.all():
        return cells[:width], numbers
    return [column.filter(kept) for column in cells[:width]], numbers[kept]


def _refuse_extra(extra: bool, line: int, count: int, width: int) -> None:
    if extra:
        raise ValueError(f"line {line} has {count} fields, but the other lines have {width}")


def _spaces_to_tabs(block: bytes) -> bytes:
    """Put one tab between the fields that `split` sees in lines separated by spaces."""
    if any(
        sign in block for sign in (b'"', b"(", b"[")
    ):  # spaces inside a field: rare, so line by line
        rows = (split(line, " ") for line in block.decode().split("\n"))
        return "\n".join("\t".join(row) for row in rows).encode()
    lines = pc.ascii_trim_whitespace(pc.split_pattern(pa.array([block.decode()]), "\n").flatten())
    lines = pc.binary_join(pc.ascii_split_whitespace(lines), "\t")
    if b":" in block:  # a date and its time of day stay together
        lines = pc.replace_substring_regex(lines, r"(\d\S*[-/.]\d+)\t(\d+:\d\d)", r"\1 \2")
        lines = pc.replace_substring_regex(lines, r"(?i)(:\d\d\S*)\t([ap]\.?m\b)", r"\1 \2")
    return (
        pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")[0].as_py().encode()
    )
