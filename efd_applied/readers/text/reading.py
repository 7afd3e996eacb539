"""Read a table of text: tell its layout from a sample of its lines, then parse them all."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice, pairwise

import numpy as np

from efd_applied.readers.cells import kind_of
from efd_applied.readers.recording import MAX_CELLS, check_limit
from efd_applied.readers.table import Options, Table
from efd_paper.checks import MIN_SAMPLES

from .body import read_body
from .dialect import Line, study
from .encoding import Text
from .header import spread
from .rows import series_in_rows
from .sequel import end_at_next_table

END_LINES = 400  # of the sample, from each end of the file; more if the data start beyond them
SPREAD_LINES = 50  # of the sample, from between its ends
PIECE = 100_000  # bytes: the mask of so few needs no fresh memory from the system
WRAPPED = re.compile(rb'(?m)^"((?:[^"\n]|"")*+)"[,;]*$')


def read_table(
    text: Text, options: Options, *, is_sheet: bool = False, reach: int = END_LINES
) -> Table:
    """Return the columns of delimited UTF-8. Its size is checked before its body is parsed."""
    lines = _sample(text, options.skip, reach)
    sample = [(number, text[part].decode()) for number, part in lines.items()]
    if not is_sheet and _is_wrapped(sample):
        inner = read_table(WRAPPED.sub(lambda cell: cell[1].replace(b'""', b'"'), text), options)
        inner.notes.append("each line is one quoted cell, so the table inside those was read")
        return inner
    if table := series_in_rows(sample, options, is_sheet=is_sheet):
        return table
    layout = study(sample, options, is_sheet=is_sheet, is_open=text[-1:] != b"\n")
    unseen = range(sample[:reach][-1][0] - MIN_SAMPLES, sample[-reach:][0][0] + 1)
    if len(sample) > 2 * reach and (layout.first > unseen.start or layout.last < unseen.stop):
        return read_table(text, options, is_sheet=is_sheet, reach=10 * reach)
    part = slice(lines[layout.first].start, lines[layout.last].stop + 1)
    table = read_body(text, part, layout, options)
    end_at_next_table(table, text, part, layout)
    if layout.separator == "\t" and not is_sheet:
        _drop_doubled_tabs(table)
    return table


def _sample(text: Text, skip: int, reach: int) -> dict[int, slice]:
    """Return where the first, the last and a few other lines lie, if they are not blank."""
    starts = range(0, len(text), PIECE)
    codes = [np.frombuffer(text, np.uint8)[start : start + PIECE] for start in starts]
    before = np.cumsum([0, *(np.count_nonzero(piece == ord("\n")) for piece in codes)]).tolist()
    check_limit(before[-1], MAX_CELLS, "lines")

    @lru_cache(2)
    def ends(k: int) -> list[int]:
        return (starts[k] + np.flatnonzero(codes[k] == ord("\n"))).tolist()

    def end(line: int) -> int:
        k = bisect_left(before, line) - 1
        return -1 if k < 0 else len(text) if k == len(codes) else ends(k)[line - before[k] - 1]

    def filled(lines: Iterable[int], spacing: bytes | None = None) -> Iterator[tuple[int, slice]]:
        places = ((line, slice(end(line - 1) + 1, end(line))) for line in lines)
        return ((line, part) for line, part in places if text[part].strip(spacing))

    numbers = range(skip + 1, before[-1] + 2)
    head = dict(islice(filled(numbers), reach))
    last, _ = next(filled(reversed(numbers), b"\t ,;"), (0, None))  # a sheet may end in empty rows
    rest = range(max(head, default=last) + 1, last + 1)
    found = (
        head | dict(filled(spread(rest, SPREAD_LINES))) | dict(islice(filled(rest[::-1]), reach))
    )
    return dict(sorted(found.items()))


def _is_wrapped(sample: list[Line]) -> bool:
    """Say whether a spreadsheet has saved each row of a table as one cell."""
    cells = [WRAPPED.fullmatch(line.encode()) for _, line in spread(sample[len(sample) // 2 :])]
    inside = [cell[1].decode() for cell in cells if cell]
    are_rows = all(re.search("[,;\t]", text) and kind_of(text) == "text" for text in inside)
    return 0 < len(inside) == len(cells) and are_rows


def _drop_doubled_tabs(table: Table) -> None:
    """Tabs that only line the values up leave a void between every two columns."""
    void = [not (c.name or c.fault or c.is_numeric or c.is_text) for c in table.columns]
    if not void[0] and all(left or right for left, right in pairwise(void)):
        table.columns = [c for c, is_void in zip(table.columns, void, strict=True) if not is_void]
        table.__post_init__()
