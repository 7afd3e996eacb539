"""Words and numbers that are no measurements: they stand for a gap, or belong to the header."""

from __future__ import annotations

import re
import shlex

import numpy as np
from pyarrow import compute as pc

from efd_applied.times.spacing import RARE
from efd_paper.arrays import Bins, Floats

from .cells import NEARLY_NUMBER, to_number
from .recording import WARNING
from .table import Column, Options

INTEGER_LIMITS = {
    sign * 2.0**bits + k for bits in (15, 31) for sign, k in ((-1, 0), (-1, 1), (1, -1))
}
INTEGER_LIMITS |= {2.0**16 - 1, 2.0**32 - 1}
MOST_MARKS = 3  # more kinds of words among numbers are no marks of gaps, but units or the like
FEW_LEVELS = 20  # distinct values: with more, a signal is no switch that may well be at zero
STRAY_ROWS = 5  # so near the top, a number that does not fit may belong to the header
STRAY_SIZE = 1000  # times the range of the other values


def refuse_words(column: Column, rows: Bins) -> None:
    """Refuse a column that has words in those rows. One with a number in it marks no gap."""
    if not len(column.words) or not len(bad := column.words[np.isin(column.words, rows)]):
        return
    words = pc.unique(column.cells.take(bad))[: MOST_MARKS + 1].to_pylist()
    quoted = (f"'{word}'" if "'" not in word else shlex.quote(word) for word in words)
    options = " ".join(f"--missing{'=' if word[1] == '-' else ' '}{word}" for word in quoted)
    advice = f"if it marks a gap, give {options}"
    if len(words) > MOST_MARKS or any(
        len(w) > 40 or NEARLY_NUMBER.fullmatch(w) or "\0" in w for w in words
    ):
        advice = "remove any unit or mark from such cells, or choose another --column"
    if column.lines is not None and bad[-1] < STRAY_ROWS:
        advice += f", or if that line is no data, --skip {column.lines[bad[-1]]}"
    raise ValueError(
        f"{column.described} has {words[0][:40]!r} on {column.where(bad[0])}, which is not a "
        f"number; {advice}"
    )


def mark_gaps(column: Column, series: Bins, rows: Bins, options: Options) -> list[float]:
    """Put NaN in a column's gaps, and return the placeholders that stood for any in the `rows`.

    Placeholders are told from the whole `series`, whichever rows of it are taken.
    """
    values = column.values
    gaps = ~np.isfinite(values)
    for mark in map(to_number, options.missing):
        gaps |= (values == mark) | (values == np.float32(np.clip(mark, -3e38, 3e38)))
    known = (
        values if len(series) == len(values) and not gaps.any() else values[series[~gaps[series]]]
    )
    found = [] if "none" in options.missing else placeholders(known)
    if found:
        gaps |= np.isin(values, found)
    if gaps.all():
        raise ValueError(f"{column.described} has nothing but gaps; choose another --column")
    if gaps.any():
        column.values = np.where(gaps, np.nan, values)
    if "none" not in options.missing and (values == 0).any():
        _refuse_far_zeros(column, series, rows)
    return [mark for mark in found if (values[rows] == mark).any()]


def placeholders(values: Floats) -> list[float]:
    """Return the extreme values that are all nines or an integer's limit, and far from the others.

    Far is a fifth of the value's own size and the whole range of the others; a quarter of that
    range is enough if the value recurs, which a true extreme seldom does.
    """
    usual, rest = [], values
    while len(rest) and (ends := list(filter(_is_usual_mark, {rest.min(), rest.max()}))):
        usual += ends
        rest = rest[~np.isin(rest, ends)]
    if not len(rest):
        return usual if len(usual) == 1 and abs(usual[0]) >= 99 else []
    low, high, found = rest.min(), rest.max(), []
    for value in sorted(usual, key=lambda value: max(low - value, value - high)):
        share = 0.25 if np.count_nonzero(values == value) > 2 and abs(value) >= 99 else 1
        if max(low - value, value - high) > max(abs(value) / 5, share * (high - low)):
            found.append(float(value))
        else:
            low, high = min(low, value), max(high, value)
    return found


def _is_usual_mark(value: float) -> bool:
    """Such as 9.99, -99, 999.9 or 9.9e37, to the seven digits of single precision, or -32768."""
    return bool(re.fullmatch(r"-?9\.9+0*e\+\d\d", f"{value:.6e}")) or value in INTEGER_LIMITS


def _refuse_far_zeros(column: Column, series: Bins, rows: Bins) -> None:
    """Zeros that are far from a signal which varies may be a gap, or true. Only the user knows."""
    values, zeros = column.values[series], rows[column.values[rows] == 0]
    others = values[np.abs(values) > 0]
    is_far = len(others) > len(values) / 2 and np.abs(others).min() > np.ptp(others)
    if len(zeros) and is_far and len(np.unique(others)) > min(FEW_LEVELS, len(others) * RARE):
        raise ValueError(
            f"{column.described} has {len(zeros):,} zeros from {column.where(zeros[0])}, far from "
            f"its other values ({others.min():g} to {others.max():g}); if they mark gaps, give "
            "--missing 0, or if they are true, --missing none"
        )


def stray_numbers(column: Column, rows: Bins) -> list[str]:
    """Warn if the first numbers of a text are so large that they seem to be a time or a count."""
    top, rest = column.values[rows[: rows.searchsorted(STRAY_ROWS)]], column.values[STRAY_ROWS:]
    reach = STRAY_SIZE * (np.fmax.reduce(rest, initial=0) - np.fmin.reduce(rest, initial=0))
    if column.lines is None or not 0 < reach < np.fmax.reduce(np.abs(top), initial=0):
        return []
    row = rows[np.nanargmax(np.abs(top))]
    return [
        f"{WARNING}{column.where(row)} has {column.values[row]:.12g}, far from all other values; "
        "if the first lines are no samples, but a start or a rate, leave them out with --skip"
    ]
