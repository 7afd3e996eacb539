"""Find the values and rows that stand for no measurement, so that none is dropped in silence."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from efd_applied.times.spacing import JITTER
from efd_paper.arrays import Floats

from .cells import to_number
from .stretch import offer_of_rows
from .table import Column, Options
from .time_columns.ordering import is_even_alone
from .time_columns.timeline import Timeline


def mark_gaps(column: Column, options: Options) -> list[float]:
    """Put NaN in a column's gaps, and return the placeholders that stood for some of them."""
    values = column.values
    gaps = ~np.isfinite(values)
    for mark in map(to_number, options.missing):
        gaps |= (values == mark) | (values == np.float32(np.clip(mark, -3e38, 3e38)))
    found = (
        [] if "none" in options.missing else placeholders(values[~gaps] if gaps.any() else values)
    )
    if found:
        gaps |= np.isin(values, found)
    if gaps.all():
        raise ValueError(f"{column.described} has nothing but gaps; choose another --column")
    if gaps.any():
        column.values = np.where(gaps, np.nan, values)
    return found


def with_empty_rows(column: Column, empty_lines: Sequence[int]) -> Column:
    """Return the column with a gap for each of the `empty_lines`, which it leaves out."""
    if not empty_lines:
        return column
    lines = np.asarray(column.lines)
    at = lines.searchsorted(empty_lines)
    values = np.insert(column.values, at, np.nan)
    return replace(column, values=values, lines=np.insert(lines, at, empty_lines))


def gap_fault(
    column: Column,
    line: Timeline | None,
    marks: list[float],
    options: Options,
    *,
    has_empty_rows: bool,
) -> str:
    """Word the gaps in a column. The option that fills them is advised last."""
    rows = np.asarray(line.rows if line else range(len(column.values)))
    filler = line.filler if line else "--interpolate"
    gaps = np.isnan(column.values[rows])
    edges = np.flatnonzero(np.diff(np.r_[False, gaps, False])).reshape(-1, 2)
    places = ", ".join(
        f"{stop - start} from {column.where(rows[start])}" for start, stop in edges[:3].tolist()
    )
    what = f"missing (such as the placeholder {marks[0]:g})" if marks else "missing or infinite"
    advice = ["--missing none keeps a true value"] * bool(marks)
    if has_empty_rows:
        advice.append("if the empty rows are only spacing, give --skip-empty")
    else:
        would_do = partial(is_even_alone, line, options)
        advice += offer_of_rows(column, rows, ~(gaps[1:] | gaps[:-1]), would_do)
    return (
        f"{column.described} has gaps: {gaps.sum()} values are {what}: {places}"
        f"{' and more' * (len(edges) > 3)}; {', or '.join([*advice, f'{filler} fills them'])}"
    )


def gap_note(samples: Floats, ticks: Floats) -> str:
    """Word what is missing from samples at those times, which count steps."""
    if np.abs(ticks - np.rint(ticks)).max() > JITTER:
        return "the times are uneven; each sample was kept at its own"
    total = len(samples) * (round(ticks[-1]) + 1)
    missing = total - np.count_nonzero(np.isfinite(samples))
    return f"{missing:,} of {total:,} values are missing; the others were kept at their own times"


def _is_all_nines(value: float) -> bool:
    """Such as 9.99, -99, 999.9 or 9.9e37, to the seven digits of single precision."""
    return bool(re.fullmatch(r"-?9\.9+0*e\+\d\d", f"{value:.6e}"))


def placeholders(values: Floats) -> list[float]:
    """Return the extreme values that are all nines, and far from the others.

    Far is a fifth of the value's own size and the whole range of the others; a quarter of that
    range is enough if the value recurs, which a true extreme seldom does.
    """
    nines, rest = [], values
    while len(rest):
        ends = [v for v in {rest.min(), rest.max()} if _is_all_nines(v)]
        if not ends:
            break
        nines += ends
        rest = rest[~np.isin(rest, ends)]
    if not len(rest):
        return nines if len(nines) == 1 and abs(nines[0]) >= 99 else []
    low, high, found = rest.min(), rest.max(), []
    for value in sorted(nines, key=lambda value: max(low - value, value - high)):
        share = 0.25 if np.count_nonzero(values == value) > 2 and abs(value) >= 99 else 1
        if max(low - value, value - high) > max(abs(value) / 5, share * (high - low)):
            found.append(float(value))
        else:
            low, high = min(low, value), max(high, value)
    return found
