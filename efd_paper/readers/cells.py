"""What a cell of text means: a number in some convention, a date, a gap or a word."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from efd_paper.decomposition import Floats

Kind = Literal["number", "stamp", "missing", "text"]

MISSING = {
    "",
    "-",
    "--",
    "---",
    ".",
    "?",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "-nan",
    "null",
    "none",
    "nat",
}
GROUPING = (
    " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
)
MINUS = "\N{MINUS SIGN}\N{EN DASH}"


def _number_pattern(point: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group}{GROUPING}]\d{{3}})+)"
    digits = rf"(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)(?:[ed][-+{MINUS}]?\d+)?"
    return re.compile(rf"[-+{MINUS}]?(?:{digits}|inf|infinity)", re.I | re.A)


NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
CLOCK = r"\d{1,4}:\d\d(?::\d\d)?(?:[.,]\d+)?(?:\s?[ap]\.?m\.?)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = (
    r"\d{1,4}(?:-\d\d?-|/\d\d?/|\.\d\d?\.)\d{1,4}|\d{4}[-/]\d\d?|\d\d?[-/]\d{4}|\d{4}-?q[1-4]"
    rf"|\d{{8}}t\d+|(?:[a-z]+,? )?(?:\d\w{{0,3}}[-/. ]*)?{_MONTH}[-/ ]*\d\w{{0,3}}(?:[-/, ]+\d+)?"
)
_ZONE = r"(?: ?(?:z|utc|gmt)? ?(?:[-+]\d\d:?(?:\d\d)?)?)"
STAMP = re.compile(rf"(?:{_DATE})(?:(?:t|,? +|_){CLOCK})?{_ZONE}|{CLOCK}{_ZONE}", re.I)


def kind_of(cell: str) -> Kind:
    """Classify a trimmed cell."""
    if cell.casefold() in MISSING:
        return "missing"
    if len(cell) > 400:
        return "text"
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
            doubtful |= point and "," in cell
    return None if doubtful else "."


def to_numbers(cells: Sequence[str], decimal: str) -> tuple[Floats, int | None]:
    """Return the values, and the index of the first cell that is neither a number nor a gap."""
    joined = "\n".join(cells)
    if "_" not in joined and ("," if decimal == "." else ".") not in joined:
        try:  # the usual case, at C speed
            plain = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
            return np.array(plain, dtype=float), None
        except ValueError:
            pass
    changes = (
        dict.fromkeys(GROUPING + ".,", "") | dict.fromkeys(MINUS, "-") | dict.fromkeys("dD", "e")
    )
    translation = str.maketrans(changes | {decimal: "."})
    values, unreadable = np.full(len(cells), np.nan), None
    for index, cell in enumerate(cells):
        if NUMBER[decimal].fullmatch(cell):
            values[index] = float(cell.translate(translation))
        elif unreadable is None and cell.casefold() not in MISSING:
            unreadable = index
    return values, unreadable
