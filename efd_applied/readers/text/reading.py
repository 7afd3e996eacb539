"""Read a table of text: tell its layout from a sample of its lines, then parse the rest."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterable
from itertools import islice, pairwise

from efd_applied.readers.cells import kind_of
from efd_applied.readers.recording import MAX_CELLS, check_limit
from efd_applied.readers.table import Column, Options, Table

from .body import count_lines, read_body
from .dialect import Line, study
from .header import spread
from .rows import series_in_rows

HEAD_LINES = 2000  # of the sample, from the top of the file
TAIL_LINES = 200  # of the sample, from its end
LINES_A_BLOCK = 4  # of the sample, from each block between them
WRAPPED = re.compile(rb'(?m)^"((?:[^"\n]|"")*+)"[,;]*$')


def read_table(
    blocks: Callable[[], Iterable[bytes]], options: Options, separator: str | None = None
) -> Table:
    """Return the columns of delimited text. Its size is checked before its body is parsed."""
    sample, count = _sample(blocks())
    if separator is None and _is_wrapped(sample):
        inner = read_table(lambda: map(_unwrapped, blocks()), options)
        inner.notes.append("each line is one quoted cell, so the table inside those was read")
        return inner
    if table := series_in_rows(sample, options, separator):
        return table
    found, layout = study(sample, options, separator, open_line=count)
    layout.is_sheet = separator is not None
    columns, empty_lines, notes = read_body(blocks(), found, layout, options)
    if found == "\t" and not separator:
        columns = _without_doubled_tabs(columns)
    notes = layout.notes + notes
    return Table(
        columns, layout.rates, notes, layout.misfit, start=layout.start, empty_lines=empty_lines
    )


def _is_wrapped(sample: list[Line]) -> bool:
    """Say whether a spreadsheet has saved each row of a table as one cell."""
    cells = [WRAPPED.fullmatch(line.encode()) for _, line in spread(sample[len(sample) // 2 :])]
    inside = [cell[1].decode() for cell in cells if cell]
    are_rows = all(re.search("[,;\t]", text) and kind_of(text) == "text" for text in inside)
    return 0 < len(inside) == len(cells) and are_rows


def _unwrapped(block: bytes) -> bytes:
    return WRAPPED.sub(lambda cell: cell[1].replace(b'""', b'"'), block)


def _without_doubled_tabs(columns: list[Column]) -> list[Column]:
    """Tabs that only line the values up leave a void between every two columns."""
    void = [not (c.name or c.fault or c.is_numeric) for c in columns]
    aligned = not void[0] and all(left or right for left, right in pairwise(void))
    return [c for c, is_void in zip(columns, void, strict=True) if not (aligned and is_void)]


def _sample(blocks: Iterable[bytes]) -> tuple[list[Line], int]:
    """Return the first, the last and a few other lines that are not blank; and count all."""
    sample: dict[int, bytes] = {}
    recent: list[tuple[int, bytes]] = []
    done = 0
    for block in blocks:
        count = LINES_A_BLOCK if len(sample) >= HEAD_LINES or done > 9 * HEAD_LINES else HEAD_LINES
        start = len(block) - len(block.lstrip(b"\n"))
        lines = enumerate(islice(io.BytesIO(block[start:]), count), done + start + 1)
        sample |= {number: line for number, line in lines if line.strip()}
        done += count_lines(block)
        check_limit(done, MAX_CELLS, "lines")
        if re.search(rb"[^\n\t ,;]", block):
            recent = [*recent[-1:], (done, block)]
    for end, block in recent:
        kept = block.rstrip(b"\n\t ,;")
        kept = block[: block.index(b"\n", len(kept))]
        end -= block.count(b"\n", len(kept)) - 1
        lines_back = kept.rsplit(b"\n", TAIL_LINES)[-TAIL_LINES:][::-1]
        sample |= {end - back: line for back, line in enumerate(lines_back) if line.strip()}
    return [(number, sample[number].decode().rstrip("\n")) for number in sorted(sample)], done
