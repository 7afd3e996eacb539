"""Tell from a sample of lines how a table of text is written: its separator and comments."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from efd_paper.readers.cells import CLOCK, ERROR, NUMBER, kind_of
from efd_paper.readers.table import Options

from .header import Layout, Row, layout_of, spread

Line = tuple[int, str]
COMMENT = re.compile(
    rf"[ \t]*(?:(?!(?:{ERROR})(?:[,;\t|]|$))#(?!#*[,;\t]|[A-Z/0]+[!?]|N/A)#*|%+|//|!)"
)
OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"[^"]*$')
SPACED_FIELD = re.compile(
    rf'"[^"]*"|\d\S*[-/.]\d+\s+{CLOCK}\S*|{CLOCK}(?!\S)|\S+(?: ?[(\[][^)\]]*[)\]])?', re.I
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


def study(lines: list[Line], options: Options, separator: str | None) -> tuple[str, Layout]:
    """Return the separator and the layout."""
    if not lines:
        raise ValueError("the file holds no data")
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0][1], re.I)
    body, remarks = [], []
    for number, line in _whole_records(lines[bool(declared) :]):
        if mark := COMMENT.match(line):
            remarks.append((number, line[mark.end() :]))
        else:
            body.append((number, line))
    if not body:
        raise ValueError("the file holds only comments")
    separator = separator or (declared[1] if declared else _separator(body, options))

    def row(number: int, line: str) -> Row:
        return Row(number, ["nan" if c in options.missing else c for c in split(line, separator)])

    rows = [r for r in (row(*line) for line in body) if any(r.cells) or len(r.cells) == 1]
    comments = [row(*line) for line in remarks]
    if separator == " " and rows:
        texts, width = dict(body[:200] + remarks[:200]), len(rows[len(rows) * 3 // 4].cells)
        for number, cells in (*rows[:200], *comments[:200]):
            if len(cells) > width and number in texts and "number" not in map(kind_of, cells):
                cells[:] = _spaced_names(texts[number], width) or cells
    layout = layout_of(rows, comments, options.decimal)
    if separator == " " and layout.misfit:  # names with spaces in them, or a title
        layout.notes.append(f"{layout.misfit}, so the columns go by number")
        layout.misfit = None
    return separator, layout


def _separator(lines: Sequence[Line], options: Options) -> str:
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
    numbers = [line.strip() for line in sample if kind_of(line.strip()) != "missing"]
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


def _whole_records(lines: list[Line]) -> Iterator[Line]:
    """Join the lines of a quoted cell that has line breaks in it."""
    done = 0
    for k, (number, line) in enumerate(lines):
        if k < done:
            continue
        if line.count('"') % 2 and OPEN_QUOTE.search(line) and not COMMENT.match(line):
            rest = [later for _, later in lines[k + 1 : k + 6]]
            closing = next((j for j, later in enumerate(rest, 1) if later.count('"') % 2), 0)
            line, done = " ".join([line, *rest[:closing]]), k + closing + 1
        yield number, line


def _spaced_names(line: str, width: int) -> list[str] | None:
    """Return `width` names from a header with spaces in its names, if it splits clearly."""
    line = line.strip(" \t|")
    wide = re.split(r"\s{2,}", line)
    tied = re.sub(r"(?i)\b(date)\s+(time)", "\\1\0\\2", line)
    joined = [name.replace("\0", " ") for name in split(tied, " ")]
    return next((names for names in (wide, joined) if len(names) == width), None)
