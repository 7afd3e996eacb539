"""Find where a second table starts among the lines of the first."""

from __future__ import annotations

import numpy as np

from efd_applied.readers.table import Table
from efd_paper.checks import MIN_SAMPLES

from .data_rows import is_names
from .dialect import split
from .encoding import Text
from .header import Layout

TRIED = 50  # lines that do not fit the table, and may be the next one's header


def end_at_next_table(table: Table, text: Text, part: slice, layout: Layout) -> None:
    """Word the choice between the tables. If the next has other columns, cut it off."""
    words = [c.words for c in table.columns if len(c.words) and not c.is_text]
    if not (words or table.flaws):
        return
    lines = np.asarray(table.columns[0].lines)
    odd = np.union1d(lines[np.concatenate([np.empty(0, int), *words])], list(table.flaws))
    texts = text[part].split(b"\n")
    for line in odd[:TRIED].astype(int).tolist():
        names = split(texts[line - layout.first].decode(), layout.separator)
        count = np.flatnonzero(~np.isin(lines[lines < line], odd)).max(initial=-1) + 1
        is_between_tables = count >= MIN_SAMPLES and np.sum(lines > line) >= MIN_SAMPLES
        if is_between_tables and is_names(names):
            table.sequel = (
                f"the file holds several tables, from lines {layout.first} and {line}; "
                f"--rows 1 {count} takes the first, or --skip {lines[count] - 1} what follows"
            )
            if names not in layout.header:
                table.columns = [column.first(count) for column in table.columns]
            return
