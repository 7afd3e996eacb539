"""The form to which every format is brought: numbered columns, and what the file says of them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from pyarrow import compute as pc

from efd_applied.times.dates import Dates
from efd_applied.times.spellings import plain_stamps
from efd_paper.arrays import Bins, Floats

from .cells import NEARLY_NUMBER, marked_numbers, proven_mark, to_numbers
from .recording import MAX_COLUMNS, check_limit

UNIT_IN_NAME = re.compile(r"\s*(?:[(\[]([^(\[]*?)[)\]]|(?:/|\bin )\s*(\S+))\s*$")


class Options(NamedTuple):
    """The caller's choices; see `read_signal`."""

    fs: float | None
    time: str | int | None
    time_unit: str | None
    interpolate: bool
    missing: tuple[str, ...]
    date_order: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None
    skip: int
    skip_empty: bool
    forward_fill: bool
    rows: tuple[int, int] | None
    at: Mapping[str, str]
    gaps: bool
    uneven: bool

    @property
    def fills(self) -> bool:
        """Whether gaps are filled, in either way."""
        return self.interpolate or self.forward_fill


@dataclass(eq=False)
class Column:
    """One series. `values` has NaN where a cell is missing or is not a number."""

    name: str
    values: Floats
    stamps: Any = None  # for dates or times of day: Arrow strings, or `Dates`
    fault: str | None = None  # why the column cannot be a signal
    nearly: bool = False  # it has no readable number, yet may be what the user is after
    aside: bool = False  # it is never taken unasked
    is_index: bool = False  # the file says that it labels the rows
    aliases: Sequence[str] = ()  # its cells in the other rows of the header
    lines: Sequence[int] | np.ndarray | None = None
    number: int = 0
    cells: Any = None  # Arrow strings, if some are words, such as the names of sensors
    words: Bins = field(default_factory=lambda: np.empty(0, int))  # the rows of those
    notes: Sequence[str] = ()  # on how its cells were read
    dates: np.ndarray | None = None  # the file's own, where the times are counted otherwise
    # In some formats each channel has its own times, or its own rate and start.
    axis: Column | None = None
    rates: dict[str, float] = field(default_factory=dict)
    start: datetime | float | None = None

    def __post_init__(self) -> None:
        printable = "".join(c if c.isprintable() else " " for c in self.name)
        self.name = " ".join(printable.split())

    @classmethod
    def of(cls, name: str, array: np.ndarray, **details: Any) -> Column:
        """Return the column of a vector of numbers, dates or durations."""
        if array.dtype.kind == "M":
            fine = np.promote_types(array.dtype, "M8[s]")  # years and months are not even units
            return cls.of_stamps(name, Dates(array.astype(fine)), **details)
        if array.dtype.kind == "m":
            return cls(f"{name} (s)", array / np.timedelta64(1, "s"), **details)
        column = cls(name, np.array(array.real, float), **details)
        if array.dtype.kind == "c":
            column.fault = "is complex; save its real and imaginary parts as two series"
        return column

    @classmethod
    def of_stamps(cls, name: str, stamps: Any, **details: Any) -> Column:
        """Return a column of dates or times of day, which has no values."""
        is_read = isinstance(stamps, Dates)
        nothing = np.broadcast_to(np.nan, len(stamps.values if is_read else stamps))
        fault = "holds dates or times; choose another --column"
        return cls(name, nothing, stamps if is_read else plain_stamps(stamps), fault, **details)

    @classmethod
    def of_text(
        cls, name: str, cells: Any, options: Options, mark: str | None = None, separator: str = ""
    ) -> Column:
        """Return the column of Arrow strings, read with the decimal mark that they prove.

        Where they prove none, the `mark` of the other columns holds.
        """
        mark = options.decimal or proven_mark(marked_numbers(cells)) or mark
        values, words = to_numbers(cells, mark or ".", options.missing)
        column = cls(name, values, cells=cells if len(words) else None, words=words)
        distinct = pc.unique(cells.take(words[:1000])).to_pylist()
        column.nearly = sum(bool(NEARLY_NUMBER.fullmatch(word)) for word in distinct) > 3
        for row in np.flatnonzero(np.asarray(pc.ends_with(cells, ")")) & (values < 0))[:1]:
            column.notes = [f"numbers in brackets, such as {cells[row]}, were taken as negative"]

        # Points group thousands only where commas mark decimals, or beside numbers without one.
        may_group = separator == ";" or (separator != "," and _has_short_integers(cells))
        doubtful = (cell for cell in marked_numbers(cells) if may_group or "," in cell)
        if not mark and (cell := next(doubtful, None)):
            column.fault = (
                f"has '{cell}', whose mark may stand before decimals or thousands; "
                "name the decimal mark with --decimal , or --decimal ."
            )
        return column

    @property
    def is_text(self) -> bool:
        """Whether most of its cells are words."""
        return len(self.words) > 0 and len(self.words) > int(np.isfinite(self.values).sum())

    @property
    def label(self) -> str:
        """The name for results."""
        return self.name or f"column {self.number}"

    @property
    def described(self) -> str:
        """The number and name, for messages."""
        parts = f"column {self.number}" * (self.number > 0), f"'{self.name}'" * bool(self.name)
        return " ".join(parts).strip()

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
        return bool(np.isfinite(self.values[:99]).any() or np.isfinite(self.values).any())

    @property
    def size(self) -> int:
        """The number of its rows."""
        return len(self.values)

    def first(self, count: int) -> Column:
        """Return a column of text with only its first rows."""
        stamps = None if self.stamps is None else self.stamps[:count]
        words = self.words[self.words < count]
        return replace(self, values=self.values[:count], stamps=stamps, words=words)

    def where(self, row: int) -> str:
        """Say where a value is in the file."""
        return f"sample {row + 1}" if self.lines is None else f"line {self.lines[row]}"


def _has_short_integers(cells: Any) -> bool:
    return bool(pc.any(pc.match_substring_regex(cells, r"^-?\d{1,3}$")).as_py())


@dataclass
class Table:
    """The columns of a file, the sampling rates that its metadata states, and remarks."""

    columns: list[Column]
    rates: dict[str, float] = field(default_factory=dict)  # in Hz, by the name of the entry
    notes: list[str] = field(default_factory=list)
    misfit: str | None = None  # how the header fails to fit the data
    start: float | None = None  # the stated time, in seconds, of sample 0
    empty_lines: Sequence[int] = ()  # rows among the data that have no values
    flaws: Mapping[int, str] = field(default_factory=dict)  # why a line's values cannot be placed
    sequel: str | None = None  # the refusal, unless --rows is given, if another table follows
    may_hold_time: bool = True
    nested: bool = False  # columns and rates have names such as group.struct.channel
    takes: tuple[str, ...] = ()  # the options that apply to its format, of those that not all have

    def __post_init__(self) -> None:
        if not self.columns:
            found = "; ".join(["found no vector or matrix of numbers", *self.notes])
            raise ValueError(f"{found}; save the series on its own, as a vector or as CSV")
        check_limit(len(self.columns), MAX_COLUMNS, "columns")
        for number, column in enumerate(self.columns, 1):
            column.number = number

    def find(self, key: str | int) -> list[Column]:
        """Return the columns that a number, a name or a comma-separated list of them names."""
        text = " ".join(str(key).split())
        is_number = re.fullmatch(r"-?[0-9]+", text)
        if is_number and 1 <= int(text) <= len(self.columns):
            return [self.columns[int(text) - 1]]
        folded, columns = text.casefold(), self.columns
        for found in (
            [c for c in columns if c.name == text],
            [c for c in columns if c.name.casefold() == folded],
            [c for c in columns if UNIT_IN_NAME.sub("", c.name).casefold() == folded],
            [c for c in columns if c.bare_name == folded],
            [c for c in columns if text in c.aliases and not is_number],
            [c for c in columns if folded in map(str.casefold, c.aliases) and not is_number],
        ):
            if len(found) > 1:
                raise ValueError(f"'{text}' fits {listed(found)}; choose by number")
            if found and not (is_number and int(text) == 0):
                return found
        if is_number:
            raise ValueError(f"there is no column {text}; they run from 1 to {len(self.columns)}")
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
