"""Text formats: delimited tables, LabVIEW ``.lvm`` and PEER ``.AT2``."""

from __future__ import annotations

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from .cells import CLOCK, NUMBER, kind_of, to_numbers
from .grid import Row, spread, table_from
from .table import Column, Table

Line = tuple[int, str]
BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
COMMENT = re.compile(r"\s*(?:#(?!#*[,;\t]|N/A|[A-Z/0]+[!?])#*|%+|//|!)")
OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"[^"]*$')
SPACED_FIELD = re.compile(rf'"[^"]*"|\d\S*[-/.]\d+ {CLOCK}(?!\S)|\S+(?: ?[(\[][^)\]]*[)\]])?', re.I)


def read_text(
    content: bytes, suffix: str, encoding: str | None, decimal: str | None, skip: int
) -> Table:
    """Return the columns of a text file, whichever of the three kinds it is."""
    text, notes = _decode(content, encoding)
    numbered = list(enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1))[skip:]
    lines = [line for line in numbered if line[1].strip()]
    if not lines:
        raise ValueError("the file holds no data")
    head = " ".join(line for _, line in lines[:6])
    if head.startswith("LabVIEW Measurement"):
        table = _labview(lines)
    elif suffix in (".at2", ".vt2", ".dt2") or re.search(r"^PEER .*NPTS", head):
        table = _peer(lines)
    else:
        table = _delimited(lines, decimal)
    table.notes += notes
    return table


def _decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    notes = []
    encoding = encoding or next(
        (name for bom, name in BOMS.items() if content.startswith(bom)), None
    )
    head = content[:2000]
    if not encoding and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        if encoding:
            raise ValueError(f"the file is not {encoding} text, nor another known format") from None
        text = content.decode("cp1252", "replace")
        notes.append("not UTF-8, so read as Windows-1252; if names look wrong, give --encoding")
    text = text.replace("\N{ZERO WIDTH NO-BREAK SPACE}", "").rstrip("\x1a\0")
    if not text.isascii():
        text = re.sub("[\uff0b-\uff19]", lambda wide: chr(ord(wide[0]) - 0xFEE0), text)  # digits
    if "\0" in text:
        raise ValueError("the file is neither text nor a known binary format")
    return text, notes


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = [cell.strip('"') for cell in SPACED_FIELD.findall(line)]
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    return [cell.strip("'") for cell in cells] if "'" in line else cells


def _separator(lines: Sequence[Line], decimal: str | None) -> str:
    """Return the separator that turns most of the later lines into values, or NUL for none."""
    sample = [line for _, line in spread(lines[len(lines) // 2 :], 60)]

    def quality(separator: str) -> tuple[float, bool]:
        rows = [_split(line, separator) for line in sample]
        width = Counter(map(len, rows)).most_common(1)[0][0]
        if width == 1 and separator != "\0":
            return 0, False
        understood = [
            sum(len(cell) + 1 for cell in row if kind_of(cell) != "text")
            / sum(len(c) + 1 for c in row)
            for row in rows
            if len(row) == width or separator != " "
        ]
        return round(sum(understood) / len(rows), 1), separator in "\t;|"

    ranked = {s: quality(s) for s in "\t;|, \0" if s != decimal}
    best = max(ranked, key=ranked.__getitem__)
    if best == "," and not decimal and all(NUMBER[","].fullmatch(line.strip()) for line in sample):
        return _comma_or_decimal(lines, sample)
    return best


def _comma_or_decimal(lines: Sequence[Line], sample: list[str]) -> str:
    """Settle lines like ``12,5``: one number or two?"""
    if any(re.search(r",0\d|^-0,|e", line.strip(), re.I) for line in sample):
        return "\0"
    words = [line for _, line in lines[: len(lines) // 2] if re.search(r"[^\W\de]", line, re.I)]
    if words:
        return "," if len(_split(words[-1], ",")) == 2 else "\0"
    if any("." in line for line in sample):
        return ","
    raise ValueError(
        f"'{sample[0].strip()}' may be one number or two columns; "
        "say which with --decimal , or --decimal ."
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


def _delimited(lines: list[Line], decimal: str | None) -> Table:
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0][1], re.I)
    body, remarks = [], []
    for number, line in _whole_records(lines[bool(declared) :]):
        if mark := COMMENT.match(line):
            remarks.append((number, line[mark.end() :]))
        else:
            body.append((number, line))
    if not body:
        raise ValueError("the file holds only comments")
    separator = declared[1] if declared else _separator(body, decimal)
    rows = [Row(number, _split(line, separator)) for number, line in body]
    rows = [row for row in rows if any(row.cells) or len(row.cells) == 1]
    comments = [Row(number, _split(line, separator)) for number, line in remarks]
    if separator == " " and rows:
        texts, width = dict(body[:200] + remarks[:200]), len(rows[len(rows) * 3 // 4].cells)
        for number, cells in (*rows[:200], *comments[:200]):
            if len(cells) > width and number in texts and "number" not in map(kind_of, cells):
                cells[:] = _spaced_names(texts[number], width) or cells
    table = table_from(rows, decimal, comments)
    if separator == " ":  # no empty fields, so a short line does not say which value is missing
        first = table.columns[0].lines or ()
        kept = [(n, line) for n, line in body if first[0] <= n <= first[-1]]
        for (number, line), row in zip(kept, (r for r in rows if r.line >= first[0]), strict=False):
            if not row.cells[-1] and len(_split(line, " ")) < len(table.columns):
                raise ValueError(
                    f"line {number} has too few fields, so its values cannot be placed"
                )
        if table.misfit:  # names with spaces in them, or a title
            table.notes.append(f"{table.misfit}, so the columns go by number")
            table.misfit = None
    return table


def _spaced_names(line: str, width: int) -> list[str] | None:
    """Return `width` names from a header with spaces in its names, if it splits clearly."""
    wide = re.split(r"\s{2,}", line.strip())
    joined = [
        name.replace("\0", " ")
        for name in _split(re.sub(r"(?i)\b(date)\s+(time)", "\\1\0\\2", line), " ")
    ]
    return next((names for names in (wide, joined) if len(names) == width), None)


def _labview(lines: list[Line]) -> Table:
    """The X column is the time. Without one, the rate comes from ``Delta_X``."""
    head = "\n".join(line for _, line in lines[:40])
    separator = "," if re.search(r"^Separator\W+Comma", head, re.M) else "\t"
    decimal = "," if re.search(r"^Decimal_Separator\t,", head, re.M) else None
    rows = [Row(number, _split(line, separator)) for number, line in lines]
    names = next((row for row in rows if row.cells[0] == "X_Value"), None)
    if names is None:
        raise ValueError("the LabVIEW file has no X_Value line above its data")
    if any(row.cells[0] == "X_Value" and row.cells != names.cells for row in rows):
        raise ValueError("the LabVIEW file's segments have different channels; save them apart")
    width = names.cells.index("Comment") if "Comment" in names.cells else len(names.cells)
    data = [
        Row(line, cells[:width])
        for line, cells in rows
        if line > names.line and not re.match(r"[^\W\d]|\*", cells[0]) and any(cells[:width])
    ]
    table = table_from([Row(names.line, names.cells[:width]), *data], decimal)
    for _, cells in rows[: rows.index(names)]:
        if cells[0] == "Delta_X":
            steps = to_numbers([cell.replace(",", ".") for cell in cells[1:]], ".")[0]
            table.rates = {f"Delta_X {step:g}": 1 / step for step in steps.tolist() if step > 0}
    return table


def _peer(lines: list[Line]) -> Table:
    """One series, wrapped over the lines after the one that gives NPTS and DT."""
    at = next((k for k, (_, line) in enumerate(lines[:10]) if "NPTS" in line.upper()), None)
    number = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+)?"
    stated = [] if at is None else re.findall(number, lines[at][1], re.I)
    if at is None or len(stated) < 2 or float(stated[1]) <= 0:
        raise ValueError("the PEER header has no line with NPTS and a positive DT")
    body = " ".join(line for _, line in lines[at + 1 :])
    cells = re.sub(r"(?<=\d)-", " -", body).split()  # fixed-width values may touch
    values, bad = to_numbers(cells, ".")
    if bad is not None:
        raise ValueError(f"value {bad + 1}, {cells[bad][:40]!r}, is not a number")
    count = int(float(stated[0]))
    if len(values) < count or np.any(values[count:]):  # zeros may pad the last line
        raise ValueError(f"the header says NPTS = {count}, but {len(values)} values follow")
    name = lines[at - 1][1].split()[0].casefold() if at else ""
    return Table(
        [Column(name, values[:count])],
        {f"DT {stated[1]}": 1 / float(stated[1])},
        may_hold_time=False,
    )
