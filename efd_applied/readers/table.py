"""The form to which every format is brought: numbered columns, and what the file says of them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import numpy as np

from efd_paper.arrays import Floats

from .cells import (
    NO_NUMBER,
    decimal_mark,
    first_words,
    in_brackets,
    kind_of,
    not_a_number,
    to_numbers,
)
from .recording import MAX_COLUMNS, check_limit
from .stamps import plain_stamps

DateOrder = Literal["dmy", "mdy", "ymd"]
UNIT_IN_NAME = re.compile(r"\s*(?:[(\[]([^(\[]*?)[)\]]|(?:/|\bin )\s*(\S+))\s*$")


class Options(NamedTuple):
    """The caller's choices; see `read_signal`."""

    fs: float | None
    time: str | int | None
    interpolate: bool
    missing: tuple[str, ...]
    date_order: DateOrder | None
    decimal: str | None
    encoding: str | None
    sheet: str | None
    skip: int
    skip_empty: bool
    forward_fill: bool = False
    at: Mapping[str, str] = MappingProxyType({})
    gaps: bool = False
    uneven: bool = False

    @property
    def fills(self) -> bool:
        """Whether gaps are filled, in either way."""
        return self.interpolate or self.forward_fill


@dataclass(eq=False)
class Column:
    """One series. `values` has NaN where a cell is missing or is not a number."""

    name: str
    values: Floats
    stamps: Any = None  # for dates or times of day: Arrow strings, or NumPy datetimes
    zone: str | None = None  # in which datetimes, given in UTC, are shown
    fault: str | None = None  # why the column cannot be a signal
    nearly: bool = False  # it has no readable number, yet may be what the user is after
    aside: bool = False  # it is never taken unasked
    is_index: bool = False  # the file says that it labels the rows
    aliases: Sequence[str] = ()  # its cells in the other rows of the header
    lines: Sequence[int] | np.ndarray | None = None
    number: int = 0
    words: Any = None  # Arrow strings, if it holds text, such as the names of sensors
    notes: Sequence[str] = ()  # on how its cells were read
    rows: Sequence[int] | np.ndarray = ()  # of data in the file, from 0, once some are cut off
    cut_off: int = 0  # how many
    origin: float = np.inf  # the first value in the file, once rows are cut off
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
            return cls.of_stamps(name, array.astype(fine), **details)
        if array.dtype.kind == "m":
            return cls(f"{name} (s)", array / np.timedelta64(1, "s"), **details)
        column = cls(name, np.array(array.real, float), **details)
        if array.dtype.kind == "c":
            column.fault = "is complex; save its real and imaginary parts as two series"
        return column

    @classmethod
    def of_stamps(cls, name: str, stamps: Any, **details: Any) -> Column:
        """Return a column of dates or times of day, which has no values."""
        nothing = np.broadcast_to(np.nan, len(stamps))
        fault = "holds dates or times; choose another --column"
        stamps = stamps if isinstance(stamps, np.ndarray) else plain_stamps(stamps)
        return cls(name, nothing, stamps, fault=fault, **details)

    @classmethod
    def of_text(cls, name: str, cells: Any, options: Options) -> Column:
        """Return the column of Arrow strings that are dates or numbers."""
        sample = cells[:200].to_pylist()
        if "stamp" in map(kind_of, sample[:1]):
            return cls.of_stamps(name, cells)
        decimal = options.decimal or decimal_mark(sample) or "."
        values, bad = to_numbers(cells, decimal, options.missing)
        column = cls(name, values, notes=in_brackets(cells, values))
        if len(bad):
            column.fault = not_a_number(first_words(cells, bad), f"at sample {bad[0] + 1}")
            column.words = None if column.is_numeric else cells
        return column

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
        """The number of its rows in the file."""
        return len(self.values) + self.cut_off

    def row(self, index: int) -> int:
        """Return a value's row of data in the file, counted from 1."""
        return 1 + int(self.rows[index] if self.cut_off else index)

    def where(self, index: int) -> str:
        """Say where a value is in the file."""
        return f"sample {self.row(index)}" if self.lines is None else f"line {self.lines[index]}"

    def keep(self, rows: slice | np.ndarray) -> None:
        """Cut off the other rows. A cell that is no number is no fault once it is cut off."""
        if not self.cut_off:
            self.origin, self.rows = self.values[0], range(len(self.values))
        size = self.size
        for name in ("values", "stamps", "words", "dates", "lines", "rows"):
            setattr(self, name, _taken(getattr(self, name), rows))
        self.cut_off = size - len(self.values)
        if NO_NUMBER in (self.fault or "") and not np.isnan(self.values).any():
            self.fault = None

    def only(self, rows: slice | np.ndarray) -> Column:
        """Return a copy that has only those rows."""
        copy = replace(self)
        copy.keep(rows)
        return copy


def _taken(cells: Any, rows: slice | np.ndarray) -> Any:
    """Return a slice, or the entries at some indices, of a range or a NumPy or Arrow array."""
    if cells is None or isinstance(rows, slice):
        return None if cells is None else cells[rows]
    return cells.start + rows if isinstance(cells, range) else cells.take(rows)


@dataclass
class Table:
    """The columns of a file, the sampling rates that its metadata states, and remarks."""

    columns: list[Column]
    rates: dict[str, float] = field(default_factory=dict)  # in Hz, by the name of the entry
    notes: list[str] = field(default_factory=list)
    misfit: str | None = None  # how the header fails to fit the data
    may_hold_time: bool = True
    start: float | None = None  # the stated time, in seconds, of sample 0
    nested: bool = False  # columns and rates have names such as group.struct.channel
    empty_lines: Sequence[int] = ()  # rows among the data that have separators but no values
    is_at_point: bool = False  # its format has grids, and the chosen point was taken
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
        for found in (
            [c for c in self.columns if c.name == text],
            [c for c in self.columns if c.name.casefold() == text.casefold()],
            [c for c in self.columns if UNIT_IN_NAME.sub("", c.name).casefold() == text.casefold()],
            [c for c in self.columns if c.bare_name == text.casefold()],
            [c for c in self.columns if text in c.aliases and not is_number],
            [c for c in self.columns if text.casefold() in _folded(c.aliases) and not is_number],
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


def _folded(names: Sequence[str]) -> list[str]:
    return [name.casefold() for name in names]


def listed(columns: Sequence[Column], *, preview: bool = False) -> str:
    """Name a few columns; with `preview`, show how the nameless ones start."""

    def name(column: Column) -> str:
        start = f" ({column.values[0]:g}, ...)" if preview and not column.name else ""
        return column.described + start

    more = f" and {len(columns) - 12} more" if len(columns) > 12 else ""
    return ", ".join(map(name, columns[:12])) + more
