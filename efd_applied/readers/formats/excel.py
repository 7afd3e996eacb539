"""Spreadsheets, through python-calamine. A sheet is then read like any table of text."""

from __future__ import annotations

import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from efd_applied.readers.table import Options, Table
from efd_applied.readers.text.data_rows import NoNumbers
from efd_applied.readers.text.reading import read_table

from .extent import check_extent

DAYS_ZERO = datetime(1899, 12, 31), datetime(1904, 1, 1)  # of the two date systems


def read_workbook(path: Path, options: Options) -> Table:
    """Return the columns of the chosen sheet, or of the only one that holds numbers."""
    from python_calamine import CalamineWorkbook

    if zipfile.is_zipfile(path):
        check_extent(path)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    names, sheet = book.sheet_names, options.sheet
    if sheet is not None and sheet not in names:
        raise ValueError(f"there is no sheet {sheet!r}; the file has {', '.join(map(repr, names))}")
    tables = {}
    for name in names if sheet is None else [sheet]:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            cells = book.get_sheet_by_name(name)  # 0.12 wants a keyword that 0.3 rejects
        try:
            tables[name] = read_table(_as_table(cells), options, is_sheet=True)
        except NoNumbers:
            continue
        except ValueError as error:
            raise ValueError(f"sheet {name!r}: {error}") from None
    if len(tables) > 1:
        raise ValueError(
            f"sheets {', '.join(map(repr, tables))} hold data; choose one with --sheet"
        )
    if not tables:
        raise NoNumbers

    (table,) = tables.values()
    table.takes = "sheet", "decimal", "skip", "skip_empty"
    return table


def _as_table(sheet: Any) -> bytes:
    top = sheet.start[0] if sheet.start else 0
    rows = sheet.to_python()  # errors such as #N/A come as empty cells, so no row is mere spacing
    days = 60 if any(isinstance(value, time) for row in rows[:999] for value in row) else 0
    lines = [""] * top + ["\t".join(_as_text(value, days) for value in row) or "\t" for row in rows]
    return "\n".join([*lines, ""]).encode()


def _as_text(value: object, days: int) -> str:
    for zero in DAYS_ZERO:
        # A time of day that has run past midnight is stored as one of the calendar's first days.
        if isinstance(value, date) and 0 <= value.toordinal() - zero.toordinal() < days:
            value = datetime.fromisoformat(value.isoformat()) - zero
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return " ".join(str(value).replace('"', "'").split())
