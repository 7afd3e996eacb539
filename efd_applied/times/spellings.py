"""How dates and times of day are spelt in a cell, and the plain form of the unusual spellings."""

from __future__ import annotations

import re
from difflib import get_close_matches
from typing import Any

from pyarrow import compute as pc

CLOCK = r"\d{1,4}:\d\d(?::\d\d)?(?:[.,:]\d+)?(?:\s?[ap]\.?m\.?)?"
_NAMES = "january february march april may june july august september october november december"
MONTHS = tuple(name[:3] for name in _NAMES.split())
DURATION = rf"-?\d+ days?(?:,? \+?{CLOCK})?"  # as pandas and Python print it
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*\.?"
_DATE = (
    r"\d{1,4}(?:-\d\d?-|/\d\d?/|\. ?\d\d?\. ?| \d\d? )\d{1,4}|\d{4}[-/m]\d\d?|\d\d?[-/]\d{4}"
    rf"|\d{{4}}[- ]?q[1-4]|\d{{8}}(?:[t:]\d+|(?=[ t]\d+:))|\d+[-/ ]{_MONTH}"
    rf"|(?:[a-z]+,? )?(?:\d\w{{0,3}}[-/. ]*)?{_MONTH}[-/ ]*\d\w{{0,3}}(?:[-/, ]+\d+)?"
)
_NAMED_OFFSET = r" ?\(?(?:utc|gmt) ?([-+])(\d\d?):?(\d\d)?\)?"  # such as UTC+8
_REMARK = r" \([a-z][^()]*\)"  # such as (CET/CEST)
_ZONE = rf"(?:{_NAMED_OFFSET}| ?(?:z|utc|gmt|[a-z]{{1,3}}[sd]?t)? ?(?:[-+]\d\d:?(?:\d\d)?)?)"
_MOMENT = rf"(?:(?:{_DATE})(?:(?:t|,? +|[-_]){CLOCK})?{_ZONE}(?: \d{{4}})?|{CLOCK}{_ZONE})"
MOMENT = re.compile(rf"{_MOMENT}(?:{_REMARK})?|{DURATION}", re.I)
LABEL = re.compile(r"([a-z]+)[- ]?\d\d?", re.I)
HOURS = re.compile(r"[0-2]\d\s-\s[0-2]\d")  # an interval of whole hours
UNTIL = re.compile(r"\s(?:[-/~\N{EN DASH}]|to)\s|[-/~\N{EN DASH}]")
COMPACT_CLOCK = re.compile(r"([0-2]\d)([0-5]\d)( ?(?:UTC|GMT|Z))")  # such as 0930 UTC
GLANCE = 200  # cells that show how a column is spelt


def first_cell(cells: Any) -> str:
    """Return the first of some Arrow strings that is not empty."""
    return next(filter(None, cells[:GLANCE].to_pylist()), "")


def is_stamp(cell: str) -> bool:
    """Say whether a cell is a date, a time of day, a duration, or an interval of the first two."""
    if (label := LABEL.fullmatch(cell)) and not _is_month(label[1].lower()):  # such as Marker 1
        return False
    return any(form.fullmatch(cell) for form in (MOMENT, HOURS, COMPACT_CLOCK)) or bool(
        _until(cell)
    )


def _is_month(word: str) -> bool:
    """Say whether a word is a month's name: cut short, or much as another language spells it."""
    names = _NAMES.split()
    return any(name.startswith(word) for name in names) or bool(get_close_matches(word, names))


def _until(cell: str) -> re.Match[str] | None:
    """Return the sign between the start and the end of an interval."""
    for sign in UNTIL.finditer(cell):
        if MOMENT.fullmatch(cell[: sign.start()]) and MOMENT.fullmatch(cell[sign.end() :]):
            return sign
    return None


def plain_stamps(cells: Any) -> Any:
    """Return Arrow strings with plain times and zones, and intervals cut to their start."""
    sample = [cell for cell in cells[:GLANCE].to_pylist() if cell] or [""]
    if HOURS.fullmatch(sample[0]):
        return pc.replace_substring_regex(cells, r"^(\d\d)\D.*", r"\1:00")
    if COMPACT_CLOCK.fullmatch(sample[0]):
        return pc.replace_substring_regex(cells, COMPACT_CLOCK.pattern, r"\1:\2\3")
    if re.match(r"(?i)\d{8}[t:]\d{4}", sample[0]):
        cells = pc.replace_substring_regex(cells, r"(?i)[t:](\d\d)(\d\d)(\d\d)", r" \1:\2:\3")
        return pc.replace_substring_regex(cells, r"(?i)[t:](\d\d)(\d\d)", r" \1:\2")
    if sign := _until(sample[0]):
        # In 09:00-10:00, the end could be an offset from UTC. But a zone has only two of those.
        ends = {cell[sign.end() :] for cell in sample}
        if len(ends) > 2 or not MOMENT.fullmatch(sample[0]):
            count, mark = sample[0].count(sign[0], 0, sign.start()), sign[0]
            cells = pc.replace_substring_regex(
                cells, f"^((?:.*?{mark}){{{count}}}.*?){mark}.*", r"\1"
            )
    zone = f"(?i)(?:{_NAMED_OFFSET}|{_REMARK})$"
    if not (sign or re.search(zone, sample[0])):  # an interval may name one only at a clock change
        return cells
    cells = pc.replace_substring_regex(cells, zone, r"\1\2\3")
    return pc.replace_substring_regex(cells, r"(?i)(:\d\d[^-+]*[-+])(\d(?:\d\d)?)$", r"\10\2")
