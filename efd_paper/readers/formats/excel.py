"""Spreadsheets, through python-calamine. A sheet is then read like any table of text."""

from __future__ import annotations

import re
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

import numpy as np

from efd_paper.readers.recording import MAX_CELLS, check_limit
from efd_paper.readers.table import Options, Table
from efd_paper.readers.text.reading import read_table

BYTES_A_CELL = 64  # twice what calamine holds
DAY_ZERO = datetime(1899, 12, 31)


def read_workbook(path: Path, options: Options) -> Table:
    """Return the columns of the chosen sheet, or of the only one that holds numbers."""
    from python_calamine import CalamineWorkbook

    if zipfile.is_zipfile(path):
        _check_extent(path)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    names, sheet = book.sheet_names, options.sheet
    if sheet is not None and sheet not in names:
        raise ValueError(f"there is no sheet {sheet!r}; the file has {', '.join(map(repr, names))}")
    tables = {}
    for name in names if sheet is None else [sheet]:
        blocks = [_as_block(book.get_sheet_by_name(name), options.skip)]
        try:
            tables[name] = read_table(blocks.copy, options, "\t")
        except ValueError as error:
            if not re.search("no rows of numbers|holds (no data|only comments)", str(error)):
                raise ValueError(f"sheet {name!r}: {error}") from None
    if len(tables) > 1:
        raise ValueError(
            f"sheets {', '.join(map(repr, tables))} hold data; choose one with --sheet"
        )
    if not tables:
        raise ValueError("found no rows of numbers")
    return next(iter(tables.values()))


def _as_block(sheet: Any, skip: int) -> bytes:
    top = sheet.start[0] if sheet.start else 0
    rows = sheet.to_python()
    days = 60 if any(isinstance(value, time) for row in rows[:999] for value in row) else 0
    lines = [""] * top + ["\t".join(_as_text(value, days) for value in row) for row in rows]
    lines[:skip] = [""] * min(skip, len(lines))
    # Errors come as empty cells. So among the rows of a lone column, an empty one is a gap.
    first = next(
        (k for k, line in enumerate(lines) if re.fullmatch(r"-?\d[\d.e+-]*\t*", line)), None
    )
    if first is not None and not any("\t" in line.strip("\t") for line in lines[first:]):
        lines[first:] = [line if line.strip("\t") else f"nan{line}" for line in lines[first:]]
    return "\n".join([*lines, ""]).encode()


def _as_text(value: object, days: int) -> str:
    if isinstance(value, date) and 0 <= value.toordinal() - DAY_ZERO.toordinal() < days:
        # A time of day that has run past midnight is stored as one of the calendar's first days.
        value = datetime.fromisoformat(value.isoformat()) - DAY_ZERO
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return " ".join(str(value).replace('"', "'").split())


def _check_extent(path: Path) -> None:
    """A sheet is loaded as a full rectangle, however few of its cells are filled."""
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") or name == "content.xml":
                with archive.open(name) as member:
                    cells = (_ods_extent if name == "content.xml" else _xlsx_extent)(member)
                check_limit(cells, MAX_CELLS, "cells up to the farthest filled one")
                np.empty(cells * BYTES_A_CELL, np.uint8)  # calamine would abort, not raise


def _xlsx_extent(member: IO[bytes]) -> int:
    rows, columns = 0, 0
    while chunk := member.read(1 << 22):
        found = re.findall(rb' r="([A-Z]+)(\d+)"[^>/]*>', chunk)  # not the empty ones: <c/>
        rows = max([rows, *(int(row) for _, row in found)])
        for letters in {letters for letters, _ in found}:
            columns = max(columns, sum((c - 64) * 26**k for k, c in enumerate(letters[::-1])))
    return rows * columns


def _ods_extent(member: IO[bytes]) -> int:
    """All sheets are loaded at once, and one entry can stand for many rows or cells."""
    total = rows = columns = row = column = 0

    def opened(tag: str, about: dict[str, str]) -> None:
        nonlocal total, rows, columns, row, column
        if tag == "table:table":
            total, rows, columns, row = total + rows * columns, 0, 0, 0
        elif tag == "table:table-row":
            row, column = row + int(about.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(about.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") or key == "table:formula" for key in about):
                rows, columns = row, max(columns, column)

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.ParseFile(member)
    return total + rows * columns
