"""What a cell of text means: a number in some convention, a date, a gap or a word."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc

from efd_applied.times.spellings import is_stamp
from efd_paper.arrays import Bins, Floats

Kind = Literal["number", "stamp", "missing", "text", "aside"]  # only a column is "aside"

ERROR = r"#[A-Z/0\-]+[!?]|#N/?[AV]|#{3,}|Err:\d+"  # of a spreadsheet
MISSING = re.compile(
    rf"(?i:|-+|\.|\?+|\*+|n[./]?a\.?|[-+]?nan|null|none|nat|missing|<na>)|MM|{ERROR}"
)
GROUPING = " '\xa0\u202f\u2009\u2019"
MINUS = "\N{MINUS SIGN}\N{EN DASH}"
SYMBOL = "[$%\N{EURO SIGN}\N{POUND SIGN}\N{YEN SIGN}\N{INDIAN RUPEE SIGN}]"
SPACE = "[ \xa0\u202f]?"
OTHER_MARK = {".": ",", ",": "."}  # the one that may group thousands, beside each decimal mark


def _number_pattern(point: str, group: str) -> str:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}{GROUPING}][0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:[{point}][0-9]*)?|[{point}][0-9]+)(?:[eEdD][-+{MINUS}]?[0-9]+)?"
    sign = f"[-+{MINUS}]?"
    before = f"(?:{sign}{SYMBOL}{SPACE}|{SYMBOL}{SPACE}{sign}|{sign})"
    unsigned = f"(?:{SYMBOL} *)?{digits}(?:{SPACE}{SYMBOL})?"
    owed = rf"(?:{SYMBOL} *)?\({unsigned}\)|{unsigned}-"  # a negative, as accountants write it
    return f"{before}(?:{digits}|(?i:inf|infinity))(?:{SPACE}{SYMBOL})?|{owed}"


NUMBER = {mark: re.compile(_number_pattern(mark, other)) for mark, other in OTHER_MARK.items()}
NEARLY_NUMBER = re.compile(r"(?:[<>~(]|[A-Z]{1,3}[$ ])? ?[-+]?\d[\d.,]*(?:e[-+]?\d+)? ?\D{0,6}")


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    """Classify a trimmed cell."""
    if len(cell) > 400:
        return "text"
    if MISSING.fullmatch(cell):
        return "missing"
    if NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell):
        return "number"
    return "stamp" if is_stamp(cell) else "text"


def proven_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of the first number that the other mark does not explain."""
    for cell in cells:
        point, comma = (bool(NUMBER[mark].fullmatch(cell)) for mark in ".,")
        if point != comma and cell.count(".") < 2:  # 1.234.567 may be a date gone wrong
            return "." if point else ","
        if point and re.search(rf"\d[{GROUPING}]\d{{3}},", cell):  # already grouped otherwise
            return ","
    return None


def marked_numbers(cells: Any) -> Iterable[str]:
    """Yield the numbers with a point or a comma among Arrow strings, at first from the top."""
    for part in cells[:100], cells:
        marked = pc.unique(part.filter(pc.match_substring_regex(part, "[.,]")))
        yield from (cell for cell in marked.to_pylist() if kind_of(cell) == "number")


def to_number(cell: str, decimal: str = ".") -> float:
    """Return one number, in its own convention if it does not fit `decimal`; else NaN."""
    mark = next((m for m in (decimal, OTHER_MARK[decimal]) if NUMBER[m].fullmatch(cell)), None)
    if not mark:
        return math.nan
    plain = re.sub(f"[{GROUPING}{OTHER_MARK[mark]}()]|{SYMBOL}|-$", "", cell)
    value = float(plain.translate(str.maketrans(f",dD{MINUS}", ".ee--")))
    return -value if cell.endswith((")", "-")) else value


def to_numbers(cells: Any, decimal: str, marks: Sequence[str] = ()) -> tuple[Floats, Bins]:
    """Return the values of Arrow strings, and the rows of those that are neither number nor gap."""
    point = re.escape(decimal)
    is_plain = pc.match_substring_regex(cells, rf"^-?\d+(?:{point}\d*)?(?:[eE][-+]?\d+)?$")
    plain = pc.replace_substring(pc.if_else(is_plain, cells, "nan"), decimal, ".")
    values, others = (
        plain.cast(pa.float64()).to_numpy().copy(),
        np.flatnonzero(~np.asarray(is_plain)),
    )

    # Beside ordinary minus signs, (0.64) and 0.64- mean something other than a negative.
    odd_ends = (")", "-") if (values < 0).any() else ()
    distinct = cells.take(others).combine_chunks().dictionary_encode()
    texts, codes = distinct.dictionary.to_pylist(), np.asarray(distinct.indices)
    fitting = (
        t if NUMBER[decimal].fullmatch(t) and not t.endswith(odd_ends) else "" for t in texts
    )
    values[others] = np.array([to_number(text, decimal) for text in fitting])[codes]
    is_gap = np.array([text in marks or kind_of(text) == "missing" for text in texts], bool)
    return values, others[np.isnan(values[others]) & ~is_gap[codes]]
