"""What a cell of text means: a number in some convention, a date, a gap or a word."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc

from efd_paper.arrays import Bins, Floats

from .stamps import is_stamp

Kind = Literal["number", "stamp", "missing", "text", "aside"]  # only a column is "aside"
NO_NUMBER = "which is not a number"
MOST_MARKS = 3  # more kinds of words among numbers are no marks of gaps, but units or the like

# These patterns serve both Python, for a sample of cells, and Arrow, for whole columns.
ERROR = r"#[A-Z/0\-]+[!?]|#N/?[AV]|#{3,}|Err:\d+"  # of a spreadsheet
MISSING = rf"(?i:|-+|\.|\?+|\*+|n\.?a\.?|n/a|[-+]?nan|null|none|nat|missing|<na>)|MM|{ERROR}"
GROUPING = " '\xa0\u202f\u2009\u2019"
MINUS = "\N{MINUS SIGN}\N{EN DASH}"
SYMBOL = "[$%\N{EURO SIGN}\N{POUND SIGN}\N{YEN SIGN}\N{INDIAN RUPEE SIGN}]"
SPACE = "[ \xa0\u202f]?"


def _number_pattern(point: str, group: str) -> str:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}{GROUPING}][0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:[{point}][0-9]*)?|[{point}][0-9]+)(?:[eEdD][-+{MINUS}]?[0-9]+)?"
    sign = f"[-+{MINUS}]?"
    before = f"(?:{sign}{SYMBOL}{SPACE}|{SYMBOL}{SPACE}{sign}|{sign})"
    unsigned = f"(?:{SYMBOL} *)?{digits}(?:{SPACE}{SYMBOL})?"
    owed = rf"(?:{SYMBOL} *)?\({unsigned}\)|{unsigned}-"  # a negative, as accountants write it
    return f"{before}(?:{digits}|(?i:inf|infinity))(?:{SPACE}{SYMBOL})?|{owed}"


NUMBER = {".": re.compile(_number_pattern(".", ",")), ",": re.compile(_number_pattern(",", "."))}
NEARLY_NUMBER = re.compile(r"(?:[<>~(]|[A-Z]{1,3}[$ ])? ?[-+]?\d[\d.,]*(?:e[-+]?\d+)? ?\D{0,6}")


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    """Classify a trimmed cell."""
    if len(cell) > 400:
        return "text"
    if re.fullmatch(MISSING, cell):
        return "missing"
    if NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell):
        return "number"
    return "stamp" if is_stamp(cell) else "text"


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that the numbers prove, or None if 1,234 could be read both ways."""
    doubtful = False
    for cell in cells:
        if "," in cell or "." in cell:
            point, comma = (bool(NUMBER[mark].fullmatch(cell)) for mark in ".,")
            if point != comma and cell.count(".") < 2:  # 1.234.567 may be a date gone wrong
                return "." if point else ","
            if point and re.search(rf"\d[{GROUPING}]\d{{3}},", cell):  # already grouped otherwise
                return ","
            doubtful |= point and "," in cell
    return None if doubtful else "."


def to_numbers(cells: Any, decimal: str, marks: Sequence[str] = ()) -> tuple[Floats, Bins]:
    """Return the values of Arrow strings, and the indices of those that are no number or gap."""
    if marks:
        cells = pc.if_else(pc.is_in(cells, pa.array(marks)), "nan", cells)
    if decimal == "." or not pc.any(pc.match_substring(cells, ".")).as_py():
        with suppress(pa.ArrowInvalid):  # the usual case
            plain = cells if decimal == "." else pc.replace_substring(cells, ",", ".")
            return np.asarray(plain.cast(pa.float64())), np.empty(0, int)
    readable = pc.match_substring_regex(cells, f"^(?:{NUMBER[decimal].pattern})$")
    is_owed = pc.or_(pc.ends_with(cells, ")"), pc.ends_with(cells, "-"))
    has_owed = pc.any(pc.and_(readable, is_owed)).as_py()
    if has_owed and pc.any(pc.match_substring_regex(cells, f"^[-{MINUS}][0-9.,]*[0-9]")).as_py():
        readable = pc.and_not(readable, is_owed)  # beside minus signs, these mean something else
    known = pc.or_(readable, pc.match_substring_regex(cells, f"^(?:{MISSING})$"))
    plain = pc.if_else(readable, cells, "nan")
    dropped = f"[{GROUPING}{'.,'.replace(decimal, '')}]|{SYMBOL}"
    changes = [(dropped, ""), (",", "."), (f"[{MINUS}]", "-"), ("[dD]", "e")]
    for old, new in changes + [(r"^\(?(.*)[-)]$", r"-\1")] * bool(has_owed):
        plain = pc.replace_substring_regex(plain, old, new)
    return np.asarray(plain.cast(pa.float64())), np.flatnonzero(~np.asarray(known))


def in_brackets(cells: Any, values: Floats) -> list[str]:
    """Return a note if brackets were read as a minus sign, since they may also mark an estimate."""
    rows = np.flatnonzero(np.asarray(pc.ends_with(cells, ")")) & (values < 0))[:1].tolist()
    return [f"numbers in brackets, such as {cells[row]}, were taken as negative" for row in rows]


def first_words(cells: Any, bad: Bins) -> list[str]:
    """Return the first few distinct cells among the `bad` ones."""
    return pc.unique(cells.take(bad))[: MOST_MARKS + 1].to_pylist() if len(bad) else []


def not_a_number(words: Sequence[str], where: str) -> str:
    """Word the fault of a column that has these cells, the first of them at that place."""
    fault = f"has {words[0][:40]!r} {where}, {NO_NUMBER}"
    if len(words) > MOST_MARKS or max(map(len, words)) > 40:
        return f"{fault}, and more such cells; make them numbers, or choose another --column"
    quoted = (f"'{word}'" if "'" not in word else shlex.quote(word) for word in words)
    options = " ".join(f"--missing{'=' if word[1] == '-' else ' '}{word}" for word in quoted)
    return f"{fault}; if it marks a gap, give {options}"


@lru_cache(maxsize=256)
def to_number(cell: str, decimal: str = ".") -> float:
    """Return one number, in its own convention if it does not fit `decimal`; else NaN."""
    if not NUMBER[decimal].fullmatch(cell):
        decimal = ".,".replace(decimal, "")
    return float(to_numbers(pa.array([cell]), decimal)[0][0])
