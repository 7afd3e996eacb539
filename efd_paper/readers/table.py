"""The form to which every format is brought: numbered columns, and what the file says of them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from efd_paper.decomposition import Floats

DateOrder = Literal["dmy", "mdy", "ymd"]
UNIT_IN_NAME = re.compile(r"\s*(?:[(\[](.*?)[)\]]|(?:/|\bin )\s*(\S+))\s*$")


@dataclass(eq=False)
class Column:
    """One series. `values` has NaN where a cell is missing or is not a number."""

    name: str
    values: Floats
    stamps: Sequence[str] | None = None  # the cells, if they are dates or times of day
    fault: str | None = None  # why the column cannot be a signal
    lines: Sequence[int] | None = None
    number: int = 0

    def __post_init__(self) -> None:
        printable = "".join(c if c.isprintable() else " " for c in self.name)
        self.name = " ".join(printable.split())

    @property
    def label(self) -> str:
        """The name for results."""
        return self.name or f"column {self.number}"

    @property
    def described(self) -> str:
        """The number and name, for messages."""
        return f"column {self.number}" + (f" '{self.name}'" if self.name else "")

    @property
    def bare_name(self) -> str:
        """The name in lower case, without its unit or the structs that it is nested in."""
        return UNIT_IN_NAME.sub("", self.name).casefold().rstrip(".").rpartition(".")[2].strip()

    @property
    def unit(self) -> str:
        """The unit at the end of the name, in lower case."""
        found = UNIT_IN_NAME.search(self.name)
        return (found[1] or found[2] or "").strip().casefold() if found else ""

    @property
    def is_numeric(self) -> bool:
        """Whether it holds any number at all."""
        return bool(np.isfinite(self.values).any())

    def where(self, index: int) -> str:
        """Say where a value is in the file."""
        return f"sample {index + 1}" if self.lines is None else f"line {self.lines[index]}"


@dataclass
class Table:
    """The columns of a file, the sampling rates that its metadata states, and remarks."""

    columns: list[Column]
    rates: dict[str, float] = field(default_factory=dict)  # in Hz, by the name of the entry
    notes: list[str] = field(default_factory=list)
    misfit: str | None = None  # how the header fails to fit the data
    may_hold_time: bool = True

    def __post_init__(self) -> None:
        for number, column in enumerate(self.columns, 1):
            column.number = number

    def find(self, key: str | int) -> list[Column]:
        """Return the columns that a number, a name or a comma-separated list of them names."""
        text = " ".join(str(key).split())
        if re.fullmatch(r"-?[0-9]+", text):
            if not 1 <= int(text) <= len(self.columns):
                raise ValueError(
                    f"there is no column {text}; they run from 1 to {len(self.columns)}"
                )
            return [self.columns[int(text) - 1]]
        for found in (
            [c for c in self.columns if c.name == text],
            [c for c in self.columns if c.name.casefold() == text.casefold()],
            [c for c in self.columns if c.bare_name == text.casefold()],
        ):
            if len(found) > 1:
                raise ValueError(f"'{text}' fits {listed(found)}; choose by number")
            if found:
                return found
        if "," in text:
            return [column for part in text.split(",") for column in self.find(part)]
        raise ValueError(f"there is no column '{text}'; the file has {listed(self.columns)}")


def listed(columns: Sequence[Column], *, preview: bool = False) -> str:
    """Name a few columns; with `preview`, show how the nameless ones start."""

    def name(column: Column) -> str:
        start = f" ({column.values[0]:g}, ...)" if preview and not column.name else ""
        return column.described + start

    more = f" and {len(columns) - 12} more" if len(columns) > 12 else ""
    return ", ".join(map(name, columns[:12])) + more
