"""Columns that hold a whole date, or a whole time of day."""

from __future__ import annotations

import re

import numpy as np

from efd_applied.readers.table import Column
from efd_applied.times.dates import Dates, from_compact
from efd_applied.times.spellings import CLOCK, DURATION, first_cell
from efd_applied.times.text_dates import read_dates
from efd_paper.arrays import Floats

DATE_NAME = re.compile(r".*date|datum|yyyy\w*|day|month|year")
COMPACT = re.compile(r"(1[6-9]|20)\d\d(\d{2,4}|\d{8}|\d{10})|(19|20)\d{8}")  # others are Unix times
NEW_YEAR = 88  # from 202012 to 202101 is more
GLANCE = 100_000  # rows that tell what kind of column it is


def spelling(column: Column) -> str:
    """Return the first date or time, if they are written as text."""
    is_text = column.stamps is not None and not isinstance(column.stamps, Dates)
    return first_cell(column.stamps) if is_text else ""


def is_clock(column: Column) -> bool:
    """Say whether it holds times of day, with no date."""
    return bool(re.match(CLOCK, spelling(column), re.I))


def is_duration(column: Column) -> bool:
    """Say whether its cells are like ``0 days 00:00:01``."""
    return bool(re.fullmatch(DURATION, spelling(column)))


def is_date(column: Column) -> bool:
    """Say whether it holds dates, also as numbers such as 20210301 or 202103010930.

    Shorter numbers need a name for dates, or must leap at a new year: 202103, 2021.03, 2021060.
    """
    if column.stamps is not None:
        return not (is_clock(column) or is_duration(column))
    first = f"{_digits(column.values[:1])[0]:.15g}"
    if not COMPACT.fullmatch(first):
        return False
    values = _digits(column.values[:GLANCE])
    steps = np.diff(values)
    leaps = np.abs(steps).max(initial=0) > NEW_YEAR and np.abs(np.sign(steps).mean()) > 0.8
    is_named = DATE_NAME.fullmatch(column.bare_name) and column.values[0] == values[0]
    is_marked = is_named or leaps or len(first) > len("yyyyddd")
    return bool(is_marked and not (values % 1).any() and not np.isnat(from_compact(values)).any())


def _digits(values: Floats) -> Floats:
    """Return 2021.03 as 202103, and longer numbers as they are."""
    return np.round(100 * values, 6) if values[0] < 10_000 else values


def dates_in(column: Column, count: int | None = None) -> dict[str, Dates]:
    """Return the first dates of a column, or all, in each order of day, month and year."""
    if column.stamps is None:
        return {"": Dates(from_compact(_digits(column.values[:count])))}
    if isinstance(column.stamps, Dates):
        return {"": column.stamps.at(slice(count))}
    return read_dates(column.stamps[:count])
