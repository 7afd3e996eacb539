"""Strong-motion records of the PEER database (``.AT2``)."""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa

from efd_applied.readers.cells import to_number, to_numbers
from efd_applied.readers.table import Column, Table

SUFFIXES = ".at2", ".vt2", ".dt2"


def read_peer(text: str) -> Table:
    """One series, wrapped over the lines after the one that gives NPTS and DT."""
    found = re.match(r"(?i)((?:.*\n){0,9}?)(.*NPTS.*)\n", text.lstrip())
    stated = re.findall(r"(?i)[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+)?", found[2]) if found else []
    if not found or len(stated) < 2 or to_number(stated[1]) <= 0:
        raise ValueError("the PEER header has no line with NPTS and a positive DT; correct it")
    cells = re.sub(r"(?<=\d)-", " -", text.lstrip()[found.end() :]).split()  # values may touch
    values, bad = to_numbers(pa.chunked_array([cells], pa.string()), ".")
    if len(bad):
        raise ValueError(f"value {bad[0] + 1}, {cells[bad[0]][:40]!r}, is not a number; correct it")
    count = int(to_number(stated[0]))
    if len(values) < count or np.any(values[count:]):  # zeros may pad the last line
        raise ValueError(
            f"the header says NPTS = {count}, but {len(values)} values follow; correct it"
        )
    name = "".join(found[1].strip().rpartition("\n")[2].split()[:1]).casefold()
    rates = {f"DT {stated[1]}": 1 / to_number(stated[1])}
    return Table([Column.of(name, values[:count])], rates, may_hold_time=False)
