"""Spreadsheets, through python-calamine."""

from __future__ import annotations

import re
import zipfile
from datetime import date, time, timedelta
from pathlib import Path

from python_calamine import CalamineWorkbook

from .grid import Row, table_from
from .recording import MAX_CELLS, check_limit
from .table import Table


def read_workbook(path: Path, sheet: str | None, decimal: str | None, skip: int) -> Table:
    """Return the columns of the chosen sheet, or of the only one that holds numbers."""
    if zipfile.is_zipfile(path):
        _check_extent(path)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    names = book.sheet_names
    if sheet is not None and sheet not in names:
        raise ValueError(f"there is no sheet {sheet!r}; the file has {', '.join(map(repr, names))}")
    tables, failure = {}, None
    for name in names if sheet is None else [sheet]:
        found = book.get_sheet_by_name(name)
        left = found.start[1] if found.start else 0
        cells = list(enumerate(found.to_python(skip_empty_area=False), 1))[skip:]
        rows = [Row(line, [_as_text(value) for value in values[left:]]) for line, values in cells]
        try:
            tables[name] = table_from([row for row in rows if any(row.cells)], decimal)
        except ValueError as error:
            if "no rows of numbers" not in str(error):
                raise ValueError(f"sheet {name!r}: {error}") from None
            failure = error
    if len(tables) > 1:
        raise ValueError(
            f"sheets {', '.join(map(repr, tables))} hold data; choose one with --sheet"
        )
    if not tables:
        raise failure or ValueError("the workbook has no sheets")
    return next(iter(tables.values()))


def _as_text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value).strip().removesuffix(".0") if isinstance(value, float) else str(value).strip()


def _check_extent(path: Path) -> None:
    """A sheet is loaded as a full rectangle, however few of its cells are filled."""
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                rows, columns = 0, 0
                with archive.open(name) as member:
                    while chunk := member.read(1 << 22):
                        found = re.findall(rb' r="([A-Z]+)(\d+)"', chunk)
                        rows = max([rows, *(int(row) for _, row in found)])
                        columns = max([columns, *map(_column_number, {c for c, _ in found})])
                check_limit(rows * columns, MAX_CELLS, "cells")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters)))
