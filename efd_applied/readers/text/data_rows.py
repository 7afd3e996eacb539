"""Find where the data start and end in a sample of a table's rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from efd_applied.readers.cells import Kind, kind_of
from efd_applied.readers.metadata import rates_in

SPOILT = re.compile(r"^#|^[^:=]*\d[.,]\d[^:=]*$|^\d.*\d:\d\d")  # a number or date with extras
SUMMARY = re.compile(r"(?:grand )?total|sum|mean|average", re.I)  # the label of a last row
ROWS_BESIDE = 40  # of data, beside which an instrument may list its settings


class NoNumbers(ValueError):
    """The text is no table of numbers. In a workbook, another sheet may be."""

    def __str__(self) -> str:
        return "found no rows of numbers; check that the file is a table, and not all skipped"


def is_names(cells: Sequence[str]) -> bool:
    """Say whether a row has several words, and no number or date."""
    kinds = list(map(kind_of, cells))
    return kinds.count("text") > 1 and not {"number", "stamp"} & set(kinds)


class Row(NamedTuple):
    """The trimmed cells of one line."""

    line: int
    cells: list[str]


def data_span(rows: Sequence[Row], kinds: list[Kind]) -> tuple[int, int]:
    """Return the first and the past-the-last data row.

    A row is data if its first column of values holds one. So a damaged sample is not mistaken
    for a header or a footer: it is reported later, with its line.
    """
    tests = _RowTests(kinds)
    start = _below_late_header(rows, tests.first_data(rows, 0), tests)
    while start and _belongs_to_data(rows, start - 1, tests):
        start -= 1

    stop = len(rows)
    while not (tests.is_data(rows[stop - 1], whole=False) or tests.is_damaged(rows[stop - 1])):
        stop -= 1
    if not SUMMARY.fullmatch(rows[start].cells[0]):  # else such words are the data's own labels
        while SUMMARY.fullmatch(rows[stop - 1].cells[0]):
            stop -= 1
    return start, stop


class _RowTests:
    """Tells rows of data from other rows, given the kind of each column."""

    def __init__(self, kinds: list[Kind]) -> None:
        valued = [k for k, kind in enumerate(kinds) if kind in ("number", "stamp")]
        if not valued:
            raise NoNumbers
        self.kinds, self.width = kinds, len(kinds)
        self.lead = valued[0]  # the first column of values

    def is_data(self, row: Row, *, whole: bool) -> bool:
        """Say whether the lead column has a value, or a gap among values."""
        found = [kind_of(cell) for cell in row.cells]
        if len(found) <= self.lead or (whole and len(found) < self.width):
            return False
        if self.width > 1 and row.cells == ["", *map(str, range(self.width - 1))]:
            return False  # pandas' header for unnamed columns
        if self.width > 1 and row.cells[: self.width] == [f"({k + 1})" for k in range(self.width)]:
            return False  # the columns' numbers, and no negatives
        if found[self.lead] != "missing":
            return found[self.lead] == self.kinds[self.lead]
        pairs = zip_longest(found[self.lead :], self.kinds[self.lead :])
        if any(kind == "text" != due for kind, due in pairs):
            return False
        is_ruled_line = re.fullmatch(r"-{3,}|\*{4,}", row.cells[self.lead])
        return "number" in found or (self.width == 1 and not is_ruled_line)

    def is_header(self, row: Row) -> bool:
        """Say whether a table of several columns has a word in the lead, and mostly after it."""
        if not len(row.cells) >= self.width > 1 or not row.cells[self.lead]:
            return False
        cells = row.cells[self.lead : self.width]
        words = [kind_of(cell) == "text" or cell == "MM" for cell in cells if cell]
        return words[0] and 2 * sum(words) > max(len(words), min(len(cells), 2))

    def is_damaged(self, row: Row) -> bool:
        """Say whether it is a row of data but for its first value, which is a spoilt number."""
        if len(row.cells) <= self.lead or not SPOILT.search(row.cells[self.lead]):
            return False
        rest = [kind_of(cell) for cell in row.cells[self.lead + 1 : self.width]]
        return rest == self.kinds[self.lead + 1 :] and not rates_in([row.cells[self.lead]])

    def first_data(self, rows: Sequence[Row], begin: int) -> int:
        """Return the first whole row of data from `begin` on that is not all gaps."""
        for k in range(begin, len(rows)):
            cells = rows[k].cells
            if self.is_data(rows[k], whole=True) and any(kind_of(c) != "missing" for c in cells):
                return k
        raise NoNumbers


def _below_late_header(rows: Sequence[Row], start: int, tests: _RowTests) -> int:
    """Return `start`, or a later row if the numbers there only precede the real header.

    Such stray numbers are a count, a date, or settings with a label before them.
    """
    reach = 3 if tests.lead == 0 else ROWS_BESIDE
    ahead = range(start, min(start + reach, len(rows) - 1))
    headers = [k for k in ahead if tests.is_header(rows[k]) and kind_of(rows[k].cells[0]) == "text"]
    if not headers:
        return start
    if start:
        above = rows[start - 1]
        has_header = tests.is_header(above) and len(above.cells) == len(rows[-1].cells)
        opens_the_file = start == 1
        is_repeated = rows[headers[0]].cells == above.cells
        if has_header and (opens_the_file or is_repeated):
            return start
    return tests.first_data(rows, headers[-1])


def _belongs_to_data(rows: Sequence[Row], k: int, tests: _RowTests) -> bool:
    """Say whether row `k`, just above the data, is a short or a damaged row of it."""
    is_below_header = tests.width == 1 or any(map(tests.is_header, rows[:k]))
    if is_below_header and tests.is_data(rows[k], whole=False):
        return True
    return k > 0 and tests.is_damaged(rows[k])
