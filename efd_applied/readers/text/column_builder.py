"""Gather one column of a table of text from the blocks in which it is parsed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from efd_applied.readers.cells import Kind, first_words, in_brackets, not_a_number, to_numbers
from efd_applied.readers.table import Column, Options

from .header import Layout

STRAY_LINES = 3  # so near the top, a line that does not fit may belong to the header


class Gathered:
    """A column of at most `size` rows: its numbers, its text, and its cells that are no numbers."""

    def __init__(self, kind: Kind, size: int) -> None:
        self.kind = kind
        self.values = np.empty(0 if kind == "stamp" else size)
        self.texts: list[Any] = []
        self.words: list[str] = []
        self.line = 0  # of the first word
        self.notes: list[str] = []

    def add(
        self,
        cells: Any,
        rows: slice,
        lines: Sequence[int] | np.ndarray,
        layout: Layout,
        options: Options,
    ) -> None:
        """Take in the Arrow column of one block, which has those `rows` and `lines`."""
        if self.kind in ("stamp", "text"):
            self.texts += cells.chunks
        if cells.type == pa.float64():
            self.values[rows] = cells.to_numpy()
        elif self.kind != "stamp":
            self.values[rows], bad = to_numbers(cells, layout.decimal, options.missing)
            self.notes += in_brackets(cells, self.values[rows])
            self.words += first_words(cells, bad)
            self.line = self.line or (int(lines[bad[0]]) if len(bad) else 0)

    def column(self, name: str, count: int, layout: Layout) -> Column:
        """Return the column of the `count` rows that were added."""
        texts = pa.chunked_array(self.texts, pa.string())
        if self.kind == "stamp":
            return Column.of_stamps(name, texts)
        column = Column(name, self.values[:count], aside=self.kind == "aside", notes=self.notes)
        column.words = texts if self.kind == "text" else None
        if self.words:
            words = list(dict.fromkeys(self.words))
            column.fault = not_a_number(words, f"on line {self.line}")
            is_stray = self.line < layout.first + STRAY_LINES and len(words) <= STRAY_LINES
            if self.kind == "number" and is_stray:
                column.fault += f", or if that line is no data, --skip {self.line}"
        return column
