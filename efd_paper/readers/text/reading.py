"""Read a table of text: tell its layout from a sample of its lines, then parse the rest."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterable
from itertools import islice

from efd_paper.readers.recording import MAX_CELLS, check_limit
from efd_paper.readers.table import Options, Table

from .body import count_lines, read_body
from .dialect import Line, study

HEAD_LINES, TAIL_LINES, LINES_A_BLOCK = 2000, 200, 4  # the sample


def read_table(
    blocks: Callable[[], Iterable[bytes]], options: Options, separator: str | None = None
) -> Table:
    """Return the columns of delimited text. Its size is checked before its body is parsed."""
    separator, layout = study(_sample(blocks()), options, separator)
    columns = read_body(blocks(), separator, layout, options)
    lines = columns[0].lines
    if len(columns) == 1 and not isinstance(lines, range):
        layout.notes.append("blank or comment lines among the data were skipped, not taken as gaps")
    return Table(columns, layout.rates, layout.notes, layout.misfit, start=layout.start)


def _sample(blocks: Iterable[bytes]) -> list[Line]:
    """Return the first and last lines that are not blank, and a few from each block between."""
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
    return [(number, sample[number].decode().rstrip("\n")) for number in sorted(sample)]
