"""Tell from a sample of lines how a table of text is written: its separator and comments."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Sequence

from efd_applied.readers.cells import ERROR, NUMBER, kind_of
from efd_applied.readers.stamps import CLOCK
from efd_applied.readers.table import Options
from efd_paper.checks import MIN_SAMPLES

from .data_rows import NoNumbers, Row
from .header import Layout, column_kinds, is_row_of, layout_of, spread

Line = tuple[int, str]
COMMENT = re.compile(
    rf"[ \t]*(?:(?!(?:{ERROR})(?:[,;\t|]|$))#(?!#*[,;\t]|[A-Z/0]+[!?]|N/A)#*|%+|//|!)"
)
LABEL = re.compile(r"[ \t]*[#%!][^ ]")  # a comment, or a row whose first cell is like #1
LONGEST_RECORD = 50  # lines
OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"[^"]*$')
SPACED_FIELD = re.compile(
    rf'"[^"]*"|\d\S*[-/.]\d+\s+{CLOCK}\S*|{CLOCK}(?!\S)'
    r"|\S*[\d)](?= \(\d[\d.,]*\))"  # before a negative number in brackets
    r"|\S+(?: ?[(\[][^)\]]*[)\]])?",
    re.I,
)


def split(line: str, separator: str) -> list[str]:
    """Return the trimmed cells of a line. The separator NUL means one column."""
    if separator == " ":
        cells = [cell.strip('"') for cell in SPACED_FIELD.findall(line)]
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip().strip("'") for cell in cells]


def study(
    lines: list[Line], options: Options, separator: str | None, *, open_line: int
) -> tuple[str, Layout]:
    """Return the separator and the layout. `open_line` is the one after the last line end."""
    if not lines:
        raise NoNumbers
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0][1], re.I)
    records, last_lines = _whole_records(lines[bool(declared) :])
    plain = [record for record in records if not COMMENT.match(record[1])]
    after = plain[0][0] if plain else 0
    labelled = [(n, line) for n, line in records if n > after and LABEL.match(line)]
    evidence = labelled if len(plain) < MIN_SAMPLES <= len(labelled) else plain
    if not evidence:
        raise NoNumbers
    separator = separator or (declared[1] if declared else separator_of(evidence, options))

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
    unfinished = _is_cut_short(rows, open_line) and rows.pop()
    if separator == " " and rows:
        texts, width = dict(plain[:200] + remarks[:200]), len(rows[len(rows) * 3 // 4].cells)
        for number, cells in (*rows[:200], *comments[:200]):
            if len(cells) > width and number in texts and "number" not in map(kind_of, cells):
                cells[:] = _spaced_names(texts[number], width) or cells
    layout = layout_of(rows, comments, options.decimal)
    layout.last = last_lines.get(layout.last, layout.last)
    if unfinished:
        layout.notes.append(f"left out line {open_line}, in which the file breaks off")
    if separator == " " and layout.misfit:  # names with spaces in them, or a title
        layout.notes.append(f"{layout.misfit}, so the columns go by number")
        layout.misfit = None
    return separator, layout


def _is_cut_short(rows: Sequence[Row], open_line: int) -> bool:
    """Say whether the last row has no line end, and fewer cells than those before it."""
    if len(rows) <= MIN_SAMPLES or rows[-1].line != open_line:
        return False
    return len(rows[-1].cells) < min(len(row.cells) for row in rows[-MIN_SAMPLES - 1 : -1])


def separator_of(lines: Sequence[Line], options: Options) -> str:
    """Return the separator that turns most of the later lines into values, or NUL for none."""
    sample = [line for _, line in spread(lines[len(lines) // 2 :], 60)]

    def quality(separator: str) -> tuple[float, bool]:
        rows = [split(line, separator) for line in sample]
        width = Counter(map(len, rows)).most_common(1)[0][0]
        if width == 1 and separator != "\0":
            return 0, False
        understood = [
            sum(len(c) + 1 for c in row if c in options.missing or kind_of(c) != "text")
            / sum(len(c) + 1 for c in row)
            for row in rows
            if len(row) == width or separator != " "
        ]
        return round(sum(understood) / len(rows), 1), separator in "\t;|"

    ranked = {s: quality(s) for s in "\t;|, \0" if s != options.decimal}
    best = max(ranked, key=ranked.__getitem__)
    numbers = [line.strip() for line in sample if kind_of(line.strip(' \t"')) != "missing"]
    if best == "," and not options.decimal and all(map(NUMBER[","].fullmatch, numbers)):
        return _comma_or_decimal(lines, numbers)
    return best


def _comma_or_decimal(lines: Sequence[Line], sample: list[str]) -> str:
    """Settle lines like ``12,5``: one number or two?"""
    if any(re.search(r",0\d|^-0,|e", line, re.I) for line in sample):
        return "\0"
    words = [line for _, line in lines[: len(lines) // 2] if re.search(r"[^\W\de]", line, re.I)]
    if words:
        return "," if len(split(words[-1], ",")) == 2 else "\0"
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
