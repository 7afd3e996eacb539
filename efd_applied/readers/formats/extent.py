"""Measure a workbook's sheets before loading them: each is loaded as a full rectangle."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from xml.parsers import expat

import numpy as np

from efd_applied.readers.recording import MAX_CELLS, check_limit

BYTES_A_CELL = 64  # twice what calamine holds
MOST_VOID = 5_000_000  # empty cells, in a rectangle that is nearly all empty
CHUNK = 1 << 22  # bytes
ROW = re.compile(rb"<(?:\w+:)?row(?=[\s/>])")
ROW_NUMBER = re.compile(rb"""[^>]*\sr=["'](\d+)""")
CELL = re.compile(rb"""<(?:\w+:)?c(?=[\s/>])(?:[^>]*\sr=["']([A-Z]+)(\d+))?""")
Extent = tuple[int, int]  # the cells up to the farthest filled one, and those that are filled


def check_extent(path: Path) -> None:
    """Refuse a workbook that is too large, or that a stray cell far from its table makes so."""
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") or name == "content.xml":
                with archive.open(name) as member:
                    for extent in (_ods if name == "content.xml" else _xlsx)(member):
                        _check(*extent)


def _check(cells: int, filled: int) -> None:
    if cells - filled > max(MOST_VOID, 99 * filled):
        raise ValueError(
            f"{cells:,} cells up to the farthest filled one is over the limit for a sheet that is "
            "nearly empty; delete the stray cells far from the table, or save it as CSV"
        )
    check_limit(cells, MAX_CELLS, "cells up to the farthest filled one")
    np.empty(cells * BYTES_A_CELL, np.uint8)  # calamine would abort, not raise


def _xlsx(member: IO[bytes]) -> Iterator[Extent]:
    """Yield the extent so far. A row or cell without an address follows the one before it."""
    row = rows = columns = filled = 0
    rest = b""
    while True:
        chunk = member.read(CHUNK)
        before, *texts = ROW.split(rest + chunk)
        rest = (b"<row" + texts.pop() if texts else before[-9:]) if chunk else b""
        for text in texts:
            row = int(found[1]) if (found := ROW_NUMBER.match(text)) else row + 1
            end = max(text.rfind(b"v>"), text.rfind(b"is>"), 0)  # of the last value
            if addresses := CELL.findall(text, 0, end):
                row = int(addresses[-1][1] or row)
                rows, columns = max(rows, row), max(columns, _last_column(addresses))
                filled += (text.count(b"v>") + text.count(b"is>")) // 2
        check_limit(len(rest), 16 * CHUNK, "bytes in one row")
        yield rows * columns, filled
        if not chunk:
            return


def _last_column(addresses: list[tuple[bytes, bytes]]) -> int:
    for later, (letters, _) in enumerate(reversed(addresses)):
        if letters:
            return later + sum((c - 64) * 26**k for k, c in enumerate(letters[::-1]))
    return len(addresses)


def _ods(member: IO[bytes]) -> Iterator[Extent]:
    """All sheets are loaded at once, and one entry can stand for many rows or cells."""
    total = rows = columns = row = column = filled = 0

    def opened(tag: str, about: dict[str, str]) -> None:
        nonlocal total, rows, columns, row, column, filled
        if tag == "table:table":
            total, rows, columns, row = total + rows * columns, 0, 0, 0
        elif tag == "table:table-row":
            row, column = row + int(about.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(about.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") or key == "table:formula" for key in about):
                rows, columns = row, max(columns, column)
                filled += 1

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.ParseFile(member)
    yield total + rows * columns, filled
