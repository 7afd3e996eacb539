"""Tell from a sample of lines how a table of text is written: its separator and comments."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Sequence

from efd_applied.readers.cells import ERROR, NUMBER, kind_of
from efd_applied.readers.table import Options
from efd_applied.times.spellings import CLOCK
from efd_paper.checks import MIN_SAMPLES

from .data_rows import NoNumbers, Row
from .header import Layout, column_kinds, is_row_of, layout_of, spread

Line = tuple[int, str]
COMMENT = re.compile(
    rf"[ \t]*(?:(?!(?:{ERROR})(?:[,;\t|]|$))#(?!#*[,;\t]|[A-Z/0]+[!?]|N/A)#*|%+|//|!)"
)
LABEL = re.compile(r"[ \t]*[#%!][^ ]")  # a comment, or a row whose first cell is like #1
ONE_COLUMN = "\x1f"  # a separator that no line has
LONGEST_RECORD = 50  # lines
OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"[^"]*$')
SPACED_FIELD = re.compile(
    rf'"[^"]*"|\d\S*[-/.]\d+\s+{CLOCK}\S*|{CLOCK}(?!\S)'
    r"|\S*[\d)](?= \(\d[\d.,]*\))"  # before a negative number in brackets
    r"|\S+(?: ?[(\[][^)\]]*[)\]])?",
    re.I,
)


def split(line: str, separator: str) -> list[str]:
    """Return the trimmed cells of a line."""
    if separator == " ":
        cells = [cell.strip('"') for cell in SPACED_FIELD.findall(line)]
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip().strip("'") for cell in cells]


def study(lines: list[Line], options: Options, *, is_sheet: bool, is_open: bool) -> Layout:
    """Return the layout that a sample of lines shows. An open text has no line end at its end."""
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0][1], re.I) if lines else None
    records, last_lines = _whole_records(lines[bool(declared) :])
    plain = [record for record in records if not COMMENT.match(record[1])]
    after = plain[0][0] if plain else 0
    labelled = [(n, line) for n, line in records if n > after and LABEL.match(line)]
    evidence = labelled if len(plain) < MIN_SAMPLES <= len(labelled) else plain
    if not evidence:
        raise NoNumbers
    separator = "\t" if is_sheet else declared[1] if declared else separator_of(evidence, options)

    def rows_of(lines: Sequence[Line]) -> list[Row]:
        found = (
            Row(number, ["nan" if c in options.missing else c for c in split(line, separator)])
            for number, line in lines
        )
        return [row for row in found if any(row.cells) or len(row.cells) == 1]

    rows = rows_of(plain)
    if labelled:
        kinds = column_kinds(rows_of(evidence))
        rows = sorted(rows + [row for row in rows_of(labelled) if is_row_of(row.cells, kinds)])
    taken = {number for number, _ in (*plain, *rows)}
    remarks = [(n, COMMENT.sub("", line, 1)) for n, line in records if n not in taken]
    comments = rows_of(remarks)
    notes = _mend_open_end(rows) if is_open and rows and rows[-1].line == lines[-1][0] else []
    if separator == " " and rows:
        texts, width = dict(plain + remarks), len(rows[len(rows) * 3 // 4].cells)
        for number, cells in (*rows[:200], *comments[:200]):
            if len(cells) > width and number in texts and "number" not in map(kind_of, cells):
                cells[:] = _spaced_names(texts[number], width) or cells
    layout = layout_of(rows, comments, separator, options.decimal)
    layout.last = last_lines.get(layout.last, layout.last)
    layout.notes += notes
    if is_sheet:  # its numbers were written with points, and each cell is certainly in its column
        layout.is_sheet, layout.decimal = True, layout.decimal or "."
    if separator == " " and layout.misfit:  # names with spaces in them, or a title
        layout.notes.append(f"{layout.misfit}, so the columns go by number")
        layout.misfit = None
    return layout


def _mend_open_end(rows: list[Row]) -> list[str]:
    """Leave out the last row if it is cut short, or say that it may be.

    It is if it lacks cells, or if its last number lacks digits that all the others have.
    """
    *before, (line, cells) = rows
    if len(before) < MIN_SAMPLES:
        return []
    lacks_cells = len(cells) < min(len(row.cells) for row in before[-MIN_SAMPLES:])
    ends = [row.cells[-1] for row in rows if len(row.cells) == len(cells)]
    *others, last = [cell.lstrip("-+") for cell in ends if kind_of(cell) == "number"] or [""]
    is_short = (
        len(others) >= MIN_SAMPLES
        and kind_of(cells[-1]) == "number"
        and len(last) < len(others[-1])
    )
    decimals = {len(re.sub(r"^\d*", "", cell)) for cell in others}
    own = len(re.sub(r"^\d*", "", last))
    is_fixed = len(decimals) == 1 and own < min(decimals, default=0)
    lacks_digits = is_short and (is_fixed or (not own and len(last) + 1 < min(map(len, others))))
    if lacks_cells or lacks_digits:
        rows.pop()
        return [f"left out line {line}, in which the file breaks off"]
    doubt = f"line {line} has no line end; if the file is cut short, its {cells[-1]} lacks digits"
    return [doubt] * (is_short and not own)


def separator_of(lines: Sequence[Line], options: Options) -> str:
    """Return the separator that turns most of the later lines into values."""
    sample = [line for _, line in spread(lines[len(lines) // 2 :], 60)]

    def quality(separator: str) -> tuple[float, bool]:
        rows = [split(line, separator) for line in sample]
        width = Counter(map(len, rows)).most_common(1)[0][0]
        if width == 1 and separator != ONE_COLUMN:
            return 0, False
        understood = [
            sum(len(c) + 1 for c in row if c in options.missing or kind_of(c) != "text")
            / sum(len(c) + 1 for c in row)
            for row in rows
            if len(row) == width or separator != " "
        ]
        return round(sum(understood) / len(rows), 1), separator in "\t;|"

    ranked = {s: quality(s) for s in f"\t;|, {ONE_COLUMN}" if s != options.decimal}
    best = max(ranked, key=ranked.__getitem__)
    numbers = [line.strip() for line in sample if kind_of(line.strip(' \t"')) != "missing"]
    if best == "," and not options.decimal and all(map(NUMBER[","].fullmatch, numbers)):
        return _comma_or_decimal(lines, numbers)
    return best


def _comma_or_decimal(lines: Sequence[Line], sample: list[str]) -> str:
    """Settle lines like ``12,5``: one number or two?"""
    if any(re.search(r",0\d|^-0,|e", line, re.I) for line in sample):
        return ONE_COLUMN
    words = [line for _, line in lines[: len(lines) // 2] if re.search(r"[^\W\de]", line, re.I)]
    if words:
        return "," if len(split(words[-1], ",")) == 2 else ONE_COLUMN
    if any("." in line for line in sample):
        return ","
    raise ValueError(
        f"'{sample[0]}' may be one number or two columns; say which with --decimal , or --decimal ."
    )


def _whole_records(lines: list[Line]) -> tuple[list[Line], dict[int, int]]:
    """Join the lines of quoted cells with line breaks; also return each record's last line."""
    records, last_lines, done = [], {}, 0
    for k, (number, line) in enumerate(lines):
        if k < done:
            continue
        if line.count('"') % 2 and OPEN_QUOTE.search(line) and not COMMENT.match(line):
            near = lines[k + 1 : k + LONGEST_RECORD]
            rest = [later for at, later in near if at < number + LONGEST_RECORD]
            closing = next((j for j, later in enumerate(rest, 1) if later.count('"') % 2), 0)
            line, done = " ".join([line, *rest[:closing]]), k + closing + 1
            last_lines[number] = lines[done - 1][0]
        records.append((number, line))
    return records, last_lines


def _spaced_names(line: str, width: int) -> list[str] | None:
    """Return `width` names from a header with spaces in its names, if it splits clearly."""
    line = line.strip(" \t|")
    wide = re.split(r"\s{2,}", line)
    tied = re.sub(r"(?i)\b(date)\s+(time)", "\\1\0\\2", line)
    joined = [name.replace("\0", " ") for name in split(tied, " ")]
    return next((names for names in (wide, joined) if len(names) == width), None)
