"""What a cell of text means: a number in some convention, a date, a gap or a word."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc

from efd_paper.arrays import Floats

Kind = Literal["number", "stamp", "missing", "text", "aside"]  # only a column is "aside"
NO_NUMBER = "which is not a number"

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
    return f"{before}(?:{digits}|(?i:inf|infinity))(?:{SPACE}{SYMBOL})?"


NUMBER = {".": re.compile(_number_pattern(".", ",")), ",": re.compile(_number_pattern(",", "."))}
NEARLY_NUMBER = re.compile(r"(?:[<>~(]|[A-Z]{1,3}[$ ])? ?[-+]?\d[\d.,]*(?:e[-+]?\d+)? ?\D{0,6}")
CLOCK = r"\d{1,4}:\d\d(?::\d\d)?(?:[.,:]\d+)?(?:\s?[ap]\.?m\.?)?"
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*\.?"
_DATE = (
    r"\d{1,4}(?:-\d\d?-|/\d\d?/|\. ?\d\d?\. ?| \d\d? )\d{1,4}|\d{4}[-/m]\d\d?|\d\d?[-/]\d{4}"
    rf"|\d{{4}}[- ]?q[1-4]|\d{{8}}(?:[t:]\d+|(?=[ t]\d+:))|\d+[-/ ]{_MONTH}"
    rf"|(?:[a-z]+,? )?(?:\d\w{{0,3}}[-/. ]*)?{_MONTH}[-/ ]*\d\w{{0,3}}(?:[-/, ]+\d+)?"
)
_ZONE = r"(?: ?(?:z|utc|gmt|[a-z]{1,3}[sd]?t)? ?(?:[-+]\d\d:?(?:\d\d)?)?)"
DURATION = rf"-?\d+ days?(?:,? \+?{CLOCK})?"  # as pandas and Python print it
STAMP = re.compile(
    rf"(?:{_DATE})(?:(?:t|,? +|[-_]){CLOCK})?{_ZONE}(?: \d{{4}})?|{CLOCK}{_ZONE}|{DURATION}", re.I
)


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    """Classify a trimmed cell."""
    if len(cell) > 400:
        return "text"
    if re.fullmatch(MISSING, cell):
        return "missing"
    if NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell):
        return "number"
    return "stamp" if STAMP.fullmatch(cell) else "text"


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


def to_numbers(cells: Any, decimal: str, marks: Sequence[str] = ()) -> tuple[Floats, int | None]:
    """Return the values of Arrow strings, and the first that is neither a number nor a gap."""
    if marks:
        cells = pc.if_else(pc.is_in(cells, pa.array(marks)), "nan", cells)
    if decimal == "." or not pc.any(pc.match_substring(cells, ".")).as_py():
        with suppress(pa.ArrowInvalid):  # the usual case
            plain = cells if decimal == "." else pc.replace_substring(cells, ",", ".")
            return np.asarray(plain.cast(pa.float64())), None
    readable = pc.match_substring_regex(cells, f"^(?:{NUMBER[decimal].pattern})$")
    known = pc.or_(readable, pc.match_substring_regex(cells, f"^(?:{MISSING})$"))
    plain = pc.if_else(readable, cells, "nan")
    dropped = f"[{GROUPING}{'.,'.replace(decimal, '')}]|{SYMBOL}"
    for old, new in ((dropped, ""), (",", "."), (f"[{MINUS}]", "-"), ("[dD]", "e")):
        plain = pc.replace_substring_regex(plain, old, new)
    bad = pc.index(known, False).as_py()
    return np.asarray(plain.cast(pa.float64())), None if bad < 0 else bad


def not_a_number(cell: str, where: str) -> str:
    """Word the fault of a column that has this cell."""
    cell = cell[:40]
    return f"has {cell!r} {where}, {NO_NUMBER}; if it marks a gap, give --missing {cell!r}"


@lru_cache(maxsize=256)
def to_number(cell: str, decimal: str = ".") -> float:
    """Return one number, in its own convention if it does not fit `decimal`; else NaN."""
    if not NUMBER[decimal].fullmatch(cell):
        decimal = ".,".replace(decimal, "")
    return float(to_numbers(pa.array([cell]), decimal)[0][0])
