"""Keep a stretch of a table's rows: the one asked for, and of that the part that has values."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from efd_paper.checks import MIN_SAMPLES

from .table import Column, Table

WORTH_OFFERING = 0.1  # of the rows: a shorter stretch would not do in place of the record


def keep_rows(table: Table, first: int, last: int) -> list[Column]:
    """Cut the columns down to these rows, counted from 1, and return those that are too short."""
    short = [column for column in table.columns if column.size < last]
    if len(short) == len(table.columns):
        raise ValueError(too_few_rows("the file", max(column.size for column in short), last))
    _cut((column for column in table.columns if column.size >= last), slice(first - 1, last))
    return short


def too_few_rows(what: str, count: int, last: int) -> str:
    """Word the fault of a stretch that runs past the end."""
    return f"--rows ends at {last}, but {what} has only {count} rows of data"


def keep_values(table: Table, chosen: list[Column], notes: list[str]) -> bool:
    """Cut off the rows at both ends that lack a value; say whether there were any."""
    signal, count = chosen[0], len(chosen[0].values)
    if any(column.size != signal.size for column in chosen):
        return False  # they will be refused together
    if all(np.isfinite(column.values[[0, -1]]).all() for column in chosen):
        return False
    known = np.flatnonzero(np.isfinite([column.values for column in chosen]).all(axis=0))
    if len(known) < MIN_SAMPLES:
        raise ValueError(
            f"only {len(known)} rows have a value in {' and '.join(c.described for c in chosen)}; "
            f"at least {MIN_SAMPLES} are needed, so choose another --column"
        )
    start, stop = int(known[0]), int(known[-1]) + 1
    ends = [f"first {start:,}"] * (start > 0) + [f"last {count - stop:,}"] * (stop < count)
    notes.append(
        f"values are missing in the {' and the '.join(ends)} rows, so the signal runs from "
        f"{signal.where(start)} to {signal.where(stop - 1)}"
    )
    cut(table, signal, slice(start, stop), *chosen)
    return True


def cut(table: Table, like: Column, rows: slice | np.ndarray, *others: Column) -> None:
    """Keep those rows of the columns that are as long as one, and of any `others`."""
    _cut([*others, *(column for column in table.columns if column.size == like.size)], rows)


def _cut(columns: Iterable[Column], rows: slice | np.ndarray) -> None:
    """Cut each column and its axis once, though several may share that."""
    for column in {part for each in columns for part in (each, each.axis) if part}:
        column.keep(rows)


def offer_of_rows(
    column: Column,
    rows: np.ndarray,
    is_joined: np.ndarray,
    would_do: Callable[[np.ndarray], bool],
) -> list[str]:
    """Advise the longest unbroken run of a column's `rows`, if it is long enough and `would_do`.

    `is_joined` says of each row but the first whether it goes on from the one before.
    """
    edges = np.r_[0, np.flatnonzero(~is_joined) + 1, len(rows)]
    longest = int(np.diff(edges).argmax())
    start, stop = edges[longest : longest + 2]
    if not max(WORTH_OFFERING * len(rows), 4 * MIN_SAMPLES) <= stop - start < len(rows):
        return []
    if not would_do(np.sort(rows[start:stop])):
        return []
    first, last = sorted(column.row(int(rows[k])) for k in (start, stop - 1))
    return [f"--rows {first} {last} takes the longest unbroken stretch"]
