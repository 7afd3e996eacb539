"""Take a stretch of a table's rows: the one asked for, and of that the part that has values."""

from __future__ import annotations

import numpy as np

from efd_applied.times.spacing import even_step
from efd_paper.arrays import Bins, Floats
from efd_paper.checks import MIN_SAMPLES

from .table import Column

WORTH_OFFERING = 0.1  # of the rows: a shorter stretch would not do in place of the record


def within(rows: Bins, stretch: tuple[int, int] | None, size: int, what: str) -> Bins:
    """Return those of the rows that are in a `stretch`, counted from 1, of so many."""
    first, last = stretch or (1, size)
    if last > size:
        raise ValueError(f"--rows ends at {last}, but {what} has only {size} rows of data")
    return rows[rows.searchsorted(first - 1) : rows.searchsorted(last)]


def with_values(chosen: list[Column], rows: Bins, notes: list[str]) -> Bins:
    """Return the rows without those at both ends that lack a value."""
    if all(np.isfinite(column.values[rows[[0, -1]]]).all() for column in chosen):
        return rows
    known = np.flatnonzero(np.isfinite([column.values[rows] for column in chosen]).all(axis=0))
    if len(known) < MIN_SAMPLES:
        raise ValueError(
            f"only {len(known)} rows have a value in {' and '.join(c.described for c in chosen)}; "
            f"at least {MIN_SAMPLES} are needed, so choose another --column"
        )
    ends = {"first": known[0], "last": len(rows) - 1 - known[-1]}
    counts = " and the ".join(f"{end} {count:,}" for end, count in ends.items() if count)
    first, last = (chosen[0].where(row) for row in rows[known[[0, -1]]])
    notes.append(
        f"values are missing in the {counts} rows, so the signal runs from {first} to {last}"
    )
    return rows[known[0] : known[-1] + 1]


def offer_of_rows(rows: Bins, is_joined: np.ndarray, times: Floats | None) -> list[str]:
    """Advise the longest unbroken run of the `rows`, if it is long enough and its times are even.

    `is_joined` says of each row but the first whether it goes on from the one before.
    """
    edges = np.r_[0, np.flatnonzero(~is_joined) + 1, len(rows)]
    start, stop = edges[(longest := int(np.diff(edges).argmax())) : longest + 2]
    if not max(WORTH_OFFERING * len(rows), 4 * MIN_SAMPLES) <= stop - start < len(rows):
        return []
    if times is not None and not even_step(np.sort(times[start:stop])):
        return []
    return [f"--rows {rows[start] + 1} {rows[stop - 1] + 1} takes the longest unbroken stretch"]
