"""Let Arrow parse the body of a table of text, a block of lines at a time."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc
from pyarrow import csv

from efd_applied.readers.recording import MAX_CELLS, check_limit
from efd_applied.readers.table import Column, Options

from .column_builder import Gathered
from .dialect import COMMENT, split
from .header import Layout, is_row_of

THREADS = 2  # more would only wait for the file to be read
PIECE = 100_000  # bytes: the mask of so few needs no fresh memory from the system
TRIMMED = " \t'\xa0"


class Parsed(NamedTuple):
    """The rows of one block, and an account of its other lines."""

    cells: list[Any]  # Arrow columns
    lines: Sequence[int] | np.ndarray  # of each row
    empty: Sequence[int] = ()  # lines that have separators but no values
    continued: int = 0  # lines that go on with a quoted cell
    comments: int = 0
    beside: Sequence[int] = ()  # lines that have cells to the right of the table


def count_lines(block: bytes) -> int:
    """Count line ends, several times faster than ``bytes.count``."""
    codes = np.frombuffer(block, np.uint8)
    pieces = (codes[start : start + PIECE] for start in range(0, len(codes), PIECE))
    return sum(int(np.count_nonzero(piece == ord("\n"))) for piece in pieces)


def read_body(
    blocks: Iterable[bytes], separator: str, layout: Layout, options: Options
) -> tuple[list[Column], list[int], list[str]]:
    """Return the columns, the lines of empty rows, and a note that counts all other lines."""
    size = layout.last - layout.first + 1
    check_limit(size * len(layout.kinds), MAX_CELLS, "cells")
    gathered = [Gathered(kind, size) for kind in layout.kinds]
    lines, empty = list[Sequence[int] | np.ndarray](), list[int]()
    filled = comments = continued = 0
    beside: list[int] = []

    for parsed in _ahead(partial(_parse_block, separator, layout), _data_blocks(blocks, layout)):
        rows = slice(filled, filled := filled + len(parsed.lines))
        lines.append(parsed.lines)
        empty += parsed.empty
        beside += parsed.beside
        comments, continued = comments + parsed.comments, continued + parsed.continued
        for own, cells in zip(gathered, parsed.cells, strict=True):
            own.add(cells, rows, parsed.lines, layout, options)
    every = range(layout.first, layout.last + 1)
    where = every if filled == size else np.concatenate(list(map(_as_array, lines)))
    columns = []
    for k, (name, own) in enumerate(zip(layout.names, gathered, strict=True)):
        column = own.column(name, filled, layout)
        column.lines, column.nearly = where, k in layout.nearly
        column.aliases = layout.aliases[k] if k < len(layout.aliases) else ()
        columns.append(column)
    blank = size - filled - len(empty) - comments - continued
    others = {"blank": blank, "comments": comments, "inside quoted cells": continued}
    counted = ", ".join(f"{count:,} {kind}" for kind, count in others.items() if count)
    notes = [f"lines among the data that are no samples: {counted}"] * bool(counted)
    notes += [f"ignored cells to the right of the table, from line {line}" for line in beside[:1]]
    return columns, empty, notes


def _as_array(lines: Sequence[int] | np.ndarray) -> np.ndarray:
    return np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.asarray(lines)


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


def _parse_block(separator: str, layout: Layout, block: bytes, start: int, count: int) -> Parsed:
    block, comments = _without_comments(block, separator, layout)
    block, mark = _tidied(block, separator, len(layout.kinds))
    fields = len(layout.kinds) if separator == " " else layout.fields
    clean = _parse_clean(block, mark, fields, layout)
    if clean and len(clean[0]) == count:
        return Parsed(clean, range(start, start + count))
    parsed = _parse(block, start, mark, fields, layout, padded=separator != " ")
    return parsed._replace(comments=comments)


def _without_comments(block: bytes, separator: str, layout: Layout) -> tuple[bytes, int]:
    """Blank and count the lines that start like a comment, unless they are rows or are quoted."""
    if not (
        any(sign in block for sign in (b"#", b"%", b"!")) or (b"/" in block and b"//" in block)
    ):
        return block, 0
    count = 0

    def blanked(found: re.Match[bytes]) -> bytes:
        nonlocal count
        if found["quoted"] or is_row_of(split(found[0].decode(), separator), layout.kinds):
            return found[0]
        count += 1
        return b""

    quoted = rf'(?<![^\n {re.escape(separator)}])"(?:[^"]|"")*+"' if b'"' in block else "(?!)"
    block = re.sub(f"(?m)^{COMMENT.pattern}.*|(?P<quoted>{quoted})".encode(), blanked, block)
    return block, count


def _tidied(block: bytes, separator: str, width: int) -> tuple[bytes, str]:
    """Return the block as Arrow needs it, and its separator."""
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
            csv.ParseOptions(delimiter=mark, quote_char=b'"' in block and '"'),  # faster without
            csv.ConvertOptions(
                check_utf8=False, column_types=types, null_values=[], decimal_point=layout.decimal
            ),
        )
    except pa.ArrowInvalid:
        return None
    cells = [c if c.type == pa.float64() else pc.utf8_trim(c, TRIMMED) for c in table.columns]
    extra = any(pc.max(pc.binary_length(column)).as_py() for column in cells[len(layout.kinds) :])
    return None if extra else cells[: len(layout.kinds)]


def _parse(
    block: bytes, start: int, mark: str, fields: int, layout: Layout, *, padded: bool
) -> Parsed:
    """Parse to trimmed text, leaving out empty rows; short lines may be `padded` with gaps."""
    misfits: dict[int, str] = {}
    width = len(layout.kinds)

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
                    f"line {start + index} has too few fields, so its values cannot be placed; "
                    "write NaN for those that are missing"
                )
            _refuse_extra(any(row[width:]), start + index, len(row), width)
        mended = [[row[k] if k < len(row) else "" for row in rows] for k in range(len(names))]
        order = np.r_[np.delete(np.arange(count), list(misfits)), list(misfits)].argsort()
        table = pa.concat_tables([table, pa.table(mended, names)]).take(order)
    numbers = start + np.arange(count)
    if continued := count_lines(block) - count:  # a quoted cell has line breaks, or is never closed
        breaks = sum(np.asarray(pc.count_substring(column, "\n")) for column in table.columns)
        numbers += np.cumsum(breaks) - breaks
        _refuse_swallowed_rows(table, numbers, mark, layout)
    cells = [pc.utf8_trim(column, TRIMMED) for column in table.columns]
    filled = np.array([np.asarray(pc.binary_length(column)) > 0 for column in cells])
    extra = filled[width:].any(axis=0)
    # Where every line has room for them, these cannot be a value that was split in two.
    has_room = layout.is_sheet or fields > width + 1
    _refuse_extra(bool(extra.any()) and not has_room, numbers[extra.argmax()], len(names), width)
    kept, beside = filled[:width].any(axis=0), numbers[extra].tolist()
    if kept.all():
        return Parsed(cells[:width], numbers, continued=continued, beside=beside)
    texts, blanks = block.split(b"\n"), b" \t".replace(mark.encode(), b"")
    empty = [line for line in numbers[~kept].tolist() if texts[line - start].strip(blanks)]
    cells = [column.filter(kept) for column in cells[:width]]
    return Parsed(cells, numbers[kept], empty, continued, beside=beside)


def _refuse_swallowed_rows(table: Any, numbers: np.ndarray, mark: str, layout: Layout) -> None:
    """A cell that holds whole rows of the table comes from a stray quotation mark."""
    for column in table.columns:
        for row in np.flatnonzero(np.asarray(pc.count_substring(column, "\n")) > 1).tolist():
            inside = column[row].as_py().split("\n")[1:-1]
            if any(is_row_of(line.split(mark), layout.kinds) for line in inside):
                raise ValueError(
                    f"line {numbers[row]} opens a quotation that it does not close; "
                    "close it, or remove the mark"
                )


def _refuse_extra(extra: bool, line: int, count: int, width: int) -> None:
    if extra:
        raise ValueError(
            f"line {line} has {count} fields, but the other lines have {width}; correct it"
        )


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
