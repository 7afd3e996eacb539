"""Find the header, and what it says, in a sample of a table's rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, takewhile
from typing import TypeVar

from efd_applied.readers.cells import NEARLY_NUMBER, Kind, kind_of, proven_mark
from efd_applied.readers.metadata import SECONDS, TIME_NAME, rates_in, start_in
from efd_applied.readers.recording import MAX_COLUMNS, check_limit
from efd_applied.readers.table import UNIT_IN_NAME
from efd_paper.checks import MIN_SAMPLES

from .data_rows import ROWS_BESIDE, NoNumbers, Row, data_span, is_names

T = TypeVar("T")
UNIT = re.compile(
    r"[(\[].*[)\]]|\W?[cf]|%|\S{1,4}[/^]\S{1,5}|.*\N{SUPERSCRIPT TWO}|[\d.]+ ?[^\W\d]+"
    r"|[hkmu\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]?(?:g|v|a|n|m|pa|bar|hz|w|k)"
    r"|(?:deg|volt|unit|hh:|yyyy|dd\W).*|ppm|ft|cm|db|rpm|utc|mo|dy|mn|sequence",
    re.I,
)
REMARKS = re.compile(r"(?:comment|remark|note)s?", re.I)  # a last column that may never be written
QUANTITY = re.compile(r"[\d.]+ [^\W\d]+")  # such as 0.004 sec
FIELD_FORMAT = re.compile(r"\d+[sdn]")
SIGNS = "=", ":"
SETTING = re.compile(r"\w.*[=:] \S")
PROSE = {"and", "are", "by", "for", "from", "is", "of", "on", "the", "was", "with"}
HEADER_ROWS = 8  # at most, from the names down to the data


@dataclass
class Layout:
    """Where a table's data are, and what the rest of it says."""

    first: int  # line numbers, inclusive
    last: int
    names: list[str]
    kinds: list[Kind]
    separator: str
    decimal: str | None  # unless the sample proves neither mark
    fields: int  # in most lines, counting empty ones at their end
    header: Sequence[Sequence[str]] = ()  # its rows
    rates: dict[str, float] = field(default_factory=dict)
    start: float | None = None
    notes: list[str] = field(default_factory=list)
    misfit: str | None = None
    is_sheet: bool = False  # so each cell is certainly in its column


def spread(items: Sequence[T], count: int = 200) -> Sequence[T]:
    """Return about `count` items from all over a sequence."""
    return items[:: max(len(items) // count, 1)]


def layout_of(
    rows: list[Row], comments: Sequence[Row], separator: str, decimal: str | None
) -> Layout:
    """Study non-blank rows from all over a table. Its header may be among the `comments`."""
    kinds = column_kinds(rows)
    start, stop = data_span(rows, kinds)
    if end := _end_of_earlier_table(rows[:start]):
        return replace(
            layout_of(rows[:end], comments, separator, decimal), last=rows[stop - 1].line
        )
    data, remarks = rows[start:stop], [row for row in comments if row.line < rows[start].line]
    room = max(len(row.cells) for row in data)
    header = _header_rows(rows[:start], len(kinds), room)
    if all(map(_is_units, header)):
        trusted = sorted(rows[:start] + list(filter(_may_hold_names, remarks)))
        header = _header_rows(trusted, len(kinds), room) or header
    numbers = (
        c for row in data for c, kind in zip(row.cells, kinds, strict=False) if kind == "number"
    )
    fields = Counter(len(row.cells) for row in data).most_common(1)[0][0]
    names, decimal = _names(header, len(kinds)), decimal or proven_mark(numbers)
    layout = Layout(data[0].line, data[-1].line, names, kinds, separator, decimal, fields)
    layout.header = [row.cells for row in header]
    if not header:
        _note_misfit(layout, rows[:start])
    if stop < len(rows):
        layout.notes.append(f"ignored the text after the data, from line {rows[stop].line}")
    like_data = len(header) > 1 and "text" not in map(kind_of, header[-1].cells[1:])
    if start > len(header) or like_data:
        layout.notes.append(f"the data start on line {data[0].line}")

    kinds += ["missing"] * (len(layout.names) - len(kinds))
    above = sorted(rows[:start] + remarks)
    entries = [_joined(row) for row in (*above, *comments)]  # a key beside or above its value
    for upper, lower in pairwise(above[-HEADER_ROWS:]):
        entries += map(" ".join, zip(upper.cells, lower.cells, strict=False))
    entries += _settings_beside(data, layout)
    layout.rates, layout.start = (
        rates_in(entries, decimal or "."),
        start_in(entries, decimal or "."),
    )
    return layout


def _end_of_earlier_table(above: Sequence[Row]) -> int:
    """Return the end of rows of numbers whose names come again in the header below them, or 0."""
    headers = [k for k, row in enumerate(above) if is_names(row.cells)]
    below = {cell for k in headers if k >= len(above) - MIN_SAMPLES for cell in above[k].cells}
    for first, following in pairwise(headers):
        if following > first + MIN_SAMPLES and len(below & {*above[first].cells} - {""}) > 1:
            return following
    return 0


def _note_misfit(layout: Layout, above: Sequence[Row]) -> None:
    """Say how the last words above the data fail to be their header, unless they are a title."""
    plain, width = (
        [row for row in above if _is_worded(row) and not _is_setting(row)],
        len(layout.kinds),
    )
    if not plain or (count := _filled_width(plain[-1].cells)) < 2:
        return
    misfit = (
        f"the header on line {plain[-1].line} has {count} names, but the data have {width} columns"
    )
    if count > width and layout.kinds.count("number") == 1 and "stamp" in layout.kinds:
        layout.notes.append(
            f"{misfit}; the last names were ignored"
        )  # none can pick a wrong signal
        layout.names = plain[-1].cells[:width]
    else:
        layout.misfit = misfit


def _settings_beside(data: Sequence[Row], layout: Layout) -> list[str]:
    """Return the keys and values in nameless columns that soon end, and set those aside."""
    entries, kinds = [], layout.kinds
    for k, cell in enumerate(data[0].cells[: len(kinds)]):
        if kinds[k] == "missing" and kind_of(cell) == "text" and not layout.names[k]:
            stop = k + len(list(takewhile("missing".__eq__, kinds[k:])))
            entries += [" ".join(row.cells[k:stop]) for row in data[:ROWS_BESIDE]]
            kinds[k:stop] = ["aside"] * (stop - k)
    return entries


def _joined(row: Row) -> str:
    return " ".join(row.cells).strip()


def _is_setting(row: Row) -> bool:
    """Say whether it states a rate or is ``key = value``, though its words may fit the columns."""
    cells = [cell for cell in row.cells if cell] or [""]
    has_figure = any(a.endswith(SIGNS) and NEARLY_NUMBER.match(b) for a, b in pairwise(cells))
    has_sign = has_figure or cells[0].endswith(SIGNS) or any(c.startswith(SIGNS) for c in cells)
    is_assignment = (has_sign or " = " in cells[0]) and not cells[-1].endswith(SIGNS)
    return bool((is_assignment and SETTING.match(_joined(row))) or rates_in([_joined(row)]))


def _may_hold_names(comment: Row) -> bool:
    """Say whether a comment could be a header, and is not prose or a report of some figures.

    Numbers can be names, such as those of depths or frequencies, but only after one for the time.
    """
    found = set(map(kind_of, comment.cells))
    if "number" in found and not _names_time(comment.cells[0]):
        return False
    has_key = any(cell.endswith(SIGNS) for cell in comment.cells[:-1])
    is_setting = has_key and not comment.cells[-1].endswith(SIGNS)
    return not (is_setting or "stamp" in found or PROSE & set(comment.cells))


def _names_time(cell: str) -> bool:
    name = UNIT_IN_NAME.sub("", cell).casefold()
    return bool(TIME_NAME.fullmatch(name)) or name in ("yy", "yyyy", "year")


def _is_worded(row: Row) -> bool:
    return bool(re.search(r"\w|%", "".join(row.cells)))  # not a rule of dashes


def _filled_width(cells: Sequence[str]) -> int:
    return max((k + 1 for k, cell in enumerate(cells) if cell), default=0)


def column_kinds(rows: Sequence[Row]) -> list[Kind]:
    """Return what each column mostly holds, judged from the later rows, which are data."""
    later = spread(rows[len(rows) // 2 :])
    for part in later, rows:
        if sample := [row.cells for row in part if "number" in map(kind_of, row.cells)]:
            break
    else:  # there may be times, though no values
        sample = [row.cells for row in later if kind_of(row.cells[0]) == "stamp"]
    if not sample:
        raise NoNumbers
    length = Counter(map(len, sample)).most_common(1)[0][0]
    sample = [cells for cells in sample if len(cells) == length]
    width = max(map(_filled_width, sample))
    check_limit(width, MAX_COLUMNS, "columns")
    kinds: list[Kind] = []
    for k in range(width):
        counts = Counter(kind_of(cells[k]) for cells in sample)
        del counts["missing"]
        kinds.append(counts.most_common(1)[0][0] if counts else "missing")
    return kinds


def is_row_of(cells: Sequence[str], kinds: Sequence[Kind]) -> bool:
    """Say whether the cells could be a row of data, whatever their line looks like."""
    due = [
        (kind, kind_of(cells[k]) if k < len(cells) else "text")
        for k, kind in enumerate(kinds)
        if kind in ("number", "stamp")
    ]
    fitting = all(found in (kind, "missing") for kind, found in due)
    return (
        fitting and any(found == kind for kind, found in due) and _filled_width(cells) <= len(kinds)
    )


def _header_rows(above: Sequence[Row], width: int, room: int) -> list[Row]:
    """Return the unbroken run of rows, just above the data, that have a cell for each column."""

    def unpadded(row: Row) -> Row:
        names = [cell for cell in row.cells if cell]
        return (
            Row(row.line, names) if len(names) == width and _filled_width(row.cells) > room else row
        )

    def fits(row: Row) -> bool:
        filled = _filled_width(row.cells)
        unused = filled == room + 1 and bool(REMARKS.fullmatch(row.cells[room]))
        return len(row.cells) >= width and min(width, 2) - 1 <= filled <= room + unused

    above = [row for row in above if _is_worded(row)][-HEADER_ROWS:]
    if above and "number" in map(kind_of, above[-1].cells[width:]):  # settings right of the names
        above = [Row(line, cells[:width]) for line, cells in above]
    above = [unpadded(row) for row in above if not _is_setting(row)]

    return list(takewhile(fits, reversed(above)))[::-1]


def _share(row: Row, pattern: re.Pattern[str]) -> float:
    cells = [cell for cell in row.cells if cell.strip("-")]
    words = [cell for cell in cells if kind_of(cell) != "stamp"]
    hits = [pattern.fullmatch(c) or (pattern is UNIT and c.casefold() in SECONDS) for c in words]
    return sum(map(bool, hits)) / max(len(cells), 1)


def _is_units(row: Row) -> bool:
    return _share(row, UNIT) > 0.5


def _names(header: list[Row], width: int) -> list[str]:
    """Return the names, with their units.

    Names fill every column, differ from each other, often include one for time, and are neither
    units, field formats nor numbers. The row that is most like that wins; of equals, the lowest.
    """

    def merit(row: Row) -> float:
        cells = row.cells[:width]
        # The first column counts only a tenth, since an index often has no name.
        filled = (0.1 * bool(cells[0]) + sum(map(bool, cells[1:]))) / (width - 0.9)
        distinct = len(set(cells)) / width
        names_time = any(map(_names_time, cells))
        values = [c for c in cells if kind_of(c) in ("number", "stamp") or QUANTITY.fullmatch(c)]
        is_other_row = _is_units(row) or _share(row, FIELD_FORMAT) == 1
        return 3 * filled + distinct + names_time - len(values) / width - 2 * is_other_row

    if not header:
        return [""] * width
    best = max(reversed(header), key=merit)
    names = best.cells[: max(width, _filled_width(best.cells))]
    below = header[header.index(best) + 1 :]
    for row in below:
        if not any(row.cells[1:]) and width > 1:  # pandas puts the index's name on a row of its own
            names[0] = row.cells[0]
    units = next((r.cells for r in below if _share(r, UNIT) >= 0.5 > _share(r, FIELD_FORMAT)), [])
    units = [cell.strip("()[] -") for cell in units] + [""] * len(names)
    return [f"{n} ({unit})" if unit else n for n, unit in zip(names, units, strict=False)]
