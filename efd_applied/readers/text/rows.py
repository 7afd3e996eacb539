"""Text in which each series is one row, instead of one column."""

from __future__ import annotations

import pyarrow as pa

from efd_applied.readers.cells import kind_of
from efd_applied.readers.metadata import rates_in
from efd_applied.readers.recording import MAX_CELLS, check_limit
from efd_applied.readers.table import Column, Options, Table
from efd_paper.checks import MIN_SAMPLES

from .dialect import COMMENT, Line, separator_of, split

SEVERAL_ROWS = 100  # cells each; two or three shorter rows are more likely a table of few samples
GLANCE = 2000  # characters that show a row's separator


def series_in_rows(lines: list[Line], options: Options, *, is_sheet: bool) -> Table | None:
    """Return the rows as series, if they are too few to be samples and have no header above."""
    body = [line for _, line in lines if not COMMENT.match(line)]
    if not 0 < len(body) < MIN_SAMPLES:
        return None
    separator = "\t" if is_sheet else separator_of([(0, body[-1][:GLANCE])], options)
    columns, above = [], [line for _, line in lines if COMMENT.match(line)]
    # An empty first cell above other rows, as pandas writes it, shows that rows have labels.
    labelled = len(body) > 1 and separator != " " and body[0].startswith(separator)
    for line in body:
        cells = split(line.rstrip(separator), separator)
        name = cells.pop(0) if cells and (labelled or kind_of(cells[0]) == "text") else ""
        words = sum(kind_of(cell) == "text" for cell in cells[:MIN_SAMPLES])
        if len(cells) >= MIN_SAMPLES and words < MIN_SAMPLES / 2:
            check_limit(len(cells), MAX_CELLS, "cells")
            texts = pa.chunked_array([cells])
            if kind_of(cells[0]) == "stamp":
                columns.append(Column.of_stamps(name, texts))
            else:
                columns.append(Column.of_text(name, texts, options, None, separator))
        elif columns or len(cells) >= len(split(body[-1], separator)) - 1:
            return None  # a short table, with a header or a footer
        else:
            above.append(line)
    if not columns or (len(columns) > 1 and len(columns[0].values) < SEVERAL_ROWS):
        return None
    return Table(columns, rates_in(above), ["read each row as a series"])
