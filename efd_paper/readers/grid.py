"""Find the header and the data in rows of cells, from a text file or a spreadsheet."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from .cells import Kind, decimal_mark, kind_of, to_numbers
from .metadata import SECONDS, rates_in
from .recording import MAX_CELLS, MAX_COLUMNS, check_limit
from .table import Column, Table

T = TypeVar("T")
UNIT = re.compile(
    r"[(\[].*[)\]]|-*|\W?[cf]|%|.*[/^\N{SUPERSCRIPT TWO}].*|(?:deg|volt|unit|hh:|yyyy|dd\W).*"
    r"|[kmu\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]?(?:g|v|a|n|m|pa|hz|w|k)|ppm|ft|cm|db|rpm|utc",
    re.I,
)
SPOILT = re.compile(r"^#|^[^:=]*\d[.,]\d[^:=]*$")  # a spreadsheet error, or a number with extras


class Row(NamedTuple):
    """The trimmed cells of one line."""

    line: int
    cells: list[str]


def spread(items: Sequence[T], count: int = 200) -> Sequence[T]:
    """Return about `count` items from all over a sequence."""
    return items[:: max(len(items) // count, 1)]


def table_from(rows: list[Row], decimal: str | None, comments: Sequence[Row] = ()) -> Table:
    """Return the columns of non-blank rows. A header may be among the `comments`."""
    kinds = _column_kinds(rows)
    start, stop = _data_span(rows, kinds)
    data, notes = rows[start:stop], []
    above = rows[:start] or [row for row in comments if row.line < data[0].line]
    names, misfit = _header(above, data, len(kinds))
    if misfit and not start:  # comments need not be a header
        misfit = None
    width = max(len(names), len(kinds))
    check_limit(width * len(data), MAX_CELLS, "cells")
    for line, cells in data:
        if len(cells) > width and any(cells[width:]):
            raise ValueError(
                f"line {line} has {len(cells)} fields, but the other lines have {width}"
            )
        cells.extend([""] * (width - len(cells)))
    if stop < len(rows):
        notes.append(f"ignored the text after the data, from line {rows[stop].line}")
    if start > bool(names):
        notes.append(f"the data start on line {data[0].line}")
    if width == 1 and data[-1].line - data[0].line >= len(data):
        notes.append("blank or comment lines among the data were skipped, not taken as gaps")

    lines = [row.line for row in data]
    texts = [[row.cells[k] for row in data] for k in range(width)]
    numeric = [texts[k] for k, kind in enumerate(kinds) if kind == "number"]
    decimal = decimal or decimal_mark(
        c for cells in numeric for c in (*spread(cells), *cells[:5000])
    )
    if decimal is None:
        example = next(cell for cells in numeric for cell in cells if "," in cell)
        raise ValueError(
            f"the comma in '{example}' may mark decimals or thousands; "
            "say which with --decimal , or --decimal ."
        )
    columns = []
    for k, cells in enumerate(texts):
        name = names[k] if k < len(names) else ""
        if k < len(kinds) and kinds[k] == "stamp":
            nothing = np.full(len(cells), np.nan)
            columns.append(Column(name, nothing, cells, "holds dates or times", lines))
        else:
            values, bad = to_numbers(cells, decimal)
            fault = (
                None
                if bad is None
                else f"has {cells[bad][:40]!r} on line {lines[bad]}, which is not a number"
            )
            columns.append(Column(name, values, None, fault, lines))
    preamble = (" ".join(row.cells) for row in (*rows[:start], *comments))
    return Table(columns, rates_in(preamble, decimal), notes, misfit)


def _filled_width(cells: Sequence[str]) -> int:
    return max((k + 1 for k, cell in enumerate(cells) if cell), default=0)


def _column_kinds(rows: Sequence[Row]) -> list[Kind]:
    """Return what each column mostly holds, judged from the later rows, which are data."""
    sample = [
        row.cells for row in spread(rows[len(rows) // 2 :]) if "number" in map(kind_of, row.cells)
    ]
    if not sample:
        raise ValueError("found no rows of numbers")
    length = Counter(map(len, sample)).most_common(1)[0][0]
    sample = [cells for cells in sample if len(cells) == length]
    width = max(map(_filled_width, sample))
    check_limit(width, MAX_COLUMNS, "columns")
    kinds: list[Kind] = []
    for k in range(width):
        counts = Counter(kind_of(cells[k]) for cells in sample)
        del counts["missing"]
        kinds.append(counts.most_common(1)[0][0] if counts else "missing")
    return kinds


def _data_span(rows: Sequence[Row], kinds: list[Kind]) -> tuple[int, int]:
    """Return the first and the past-the-last data row.

    A row is data if its first column of values holds one. So a damaged sample is not mistaken
    for a header or a footer: it is reported later, with its line.
    """
    lead = next(k for k, kind in enumerate(kinds) if kind in ("number", "stamp"))

    def is_data(row: Row, *, whole: bool) -> bool:
        found = [kind_of(cell) for cell in row.cells]
        if len(found) <= lead or (whole and len(found) < len(kinds)):
            return False
        if len(kinds) > 1 and row.cells == ["", *map(str, range(len(kinds) - 1))]:
            return False  # pandas' header for unnamed columns
        if found[lead] == "missing":
            return "text" not in found[lead:] and (len(kinds) == 1 or "number" in found)
        return found[lead] == kinds[lead]

    def is_header(row: Row) -> bool:
        return len(kinds) > 1 and [kind_of(cell) for cell in row.cells] == ["text"] * len(kinds)

    def is_damaged(row: Row) -> bool:
        """A row of data but for its first value, which is a spoilt number."""
        rest = [kind_of(cell) for cell in row.cells[lead + 1 : len(kinds)]]
        spoilt = len(row.cells) > lead and SPOILT.search(row.cells[lead])
        return bool(spoilt and rest == kinds[lead + 1 :] and not rates_in([row.cells[lead]], "."))

    def first_data(begin: int) -> int:
        for k in range(begin, len(rows)):
            if is_data(rows[k], whole=True) and any(kind_of(c) != "missing" for c in rows[k].cells):
                return k
        raise ValueError("found no rows of numbers")

    start = first_data(0)
    if not any(map(is_header, rows[:start])):  # a line or two of numbers may precede the header
        later = [k for k in range(start, min(start + 3, len(rows) - 1)) if is_header(rows[k])]
        start = first_data(later[0]) if later else start
    while start:
        above, headed = rows[start - 1], len(kinds) == 1 or any(map(is_header, rows[: start - 1]))
        if not (headed and is_data(above, whole=False)) and not (start > 1 and is_damaged(above)):
            break
        start -= 1
    stop = len(rows)
    while not (is_data(rows[stop - 1], whole=False) or is_damaged(rows[stop - 1])):
        stop -= 1
    return start, stop


def _header(above: Sequence[Row], data: Sequence[Row], width: int) -> tuple[list[str], str | None]:
    """Return the names with their units, or else how the would-be header misfits the data."""
    above = [row for row in above if re.search(r"\w|%", "".join(row.cells))]  # not a rule of dashes
    room = max(width, *(len(row.cells) for row in data))

    def fits(row: Row) -> bool:
        return len(row.cells) >= width and min(width, 2) - 1 <= _filled_width(row.cells) <= room

    def is_units(row: Row) -> bool:
        return all(UNIT.fullmatch(cell) or cell.casefold() in SECONDS for cell in row.cells)

    if len(above) > 1 and is_units(above[-1]) and fits(above[-2]):
        names = above[-2].cells
        units = [cell.strip("()[] -") for cell in above[-1].cells] + [""] * len(names)
        named = [
            f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=False)
        ]
        return named[: max(width, _filled_width(names))], None
    above = [row for row in above if not rates_in([" ".join(row.cells)], ".")]
    if not above:
        return [], None
    last = above[-1]
    if fits(last):
        return last.cells[: max(width, _filled_width(last.cells))], None
    count = _filled_width(last.cells)
    if count < 2:  # a title
        return [], None
    return (
        [],
        f"the header on line {last.line} has {count} names, but the data have {width} columns",
    )
