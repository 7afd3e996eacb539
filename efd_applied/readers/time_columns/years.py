"""Tell columns of numbers that are calendar years, or ages before the present."""

from __future__ import annotations

import re

import numpy as np

from efd_applied.readers.table import Column
from efd_applied.times.dates import from_parts
from efd_applied.times.spacing import even_step
from efd_applied.times.units import DAY, YEAR
from efd_paper.arrays import Floats

LAST_YEAR = 1500, 2300  # of a record: from old chronicles to climate projections
FIRST_YEAR = 500  # a record that starts before it cannot be told from a count
SAMPLES_A_YEAR = 12, 52, 365  # at which hardly anything but a calendar goes
YEAR_NAME = re.compile(r"date|jahr|ann[eé]e|a[nñ]n?o|\b(?:ad|ce)\b")
ROUNDED = 0.01  # by which a rate may miss those: a year has 52.18 weeks
YEARS_IN = {  # a unit of age, as it is spelt in lower case
    1.0: "a y yr yrs year years",
    1e3: "ka ky kyr kyrs kiloyears",
    1e6: "ma my myr myrs",
}
OLDEST_PERSON = 150  # years; a lesser age may be that of a living thing, and grows with time


def in_range_of_years(column: Column) -> bool:
    """Say whether the values run through plausible years, and the name does not rule that out."""
    low, high = sorted(column.values[[0, -1]])
    words = _words(column)
    is_count = {"sample", "record", "packet", "scan", "frame", "row", "seq"} & set(words)
    other_unit = column.unit and not {"ad", "ce", "yr", "year", "years"} & set(words)
    plausible = low >= FIRST_YEAR and LAST_YEAR[0] <= high <= LAST_YEAR[1] and low < high
    return bool(plausible and not (is_count or other_unit))


def counts_years(column: Column) -> bool:
    """Say whether nothing else explains them: by their name, or by a step that is a calendar's."""
    if not in_range_of_years(column) or YEAR_NAME.search(column.name.casefold()):
        return in_range_of_years(column)
    steps = np.abs(np.diff(column.values[:9999]))
    ordinary = steps[np.abs(steps - np.median(steps)) < 0.4 * np.median(steps)]
    if len(ordinary) < 0.8 * len(steps):
        return False
    leeway = ROUNDED + np.ptp(ordinary) / ordinary.sum()
    return bool(np.abs(np.multiply(SAMPLES_A_YEAR, ordinary.mean()) - 1).min() <= leeway)


def in_whole_days(years: Floats) -> Floats | None:
    """Return daily decimal years as even ones; None if they are not, or are even already.

    A day is a smaller part of a leap year, so over the years they stray from any even grid.
    """
    if not np.isfinite(years).all() or not 0.5 < 365 * np.median(np.abs(np.diff(years))) < 1.5:
        return None
    first, following = (from_parts(np.floor(years) + later) for later in (0, 1))
    if np.isnat(first + (following - first)).any() or even_step(np.sort(years)):
        return None
    day = np.timedelta64(1, "D")
    days = (first - first[0]) / day + years % 1 * ((following - first) / day)
    whole = np.rint(days - days[0])
    return years[0] + whole * DAY / YEAR if np.ptp(days - whole) < 0.5 else None


def age_unit(column: Column) -> tuple[float, bool] | None:
    """Return the years in the unit of ages before the present, and whether the name states it."""
    words = _words(column)
    stated = [size for size, names in YEARS_IN.items() if set(words) & set(names.split())]
    is_age = "age" in words and not {"ad", "ce"} & set(words)
    is_geological = re.search(r"(?<![A-Za-z])(ka|Ma)(?![A-Za-z])", column.name)  # not kA or mA
    is_before = {"bp", "b2k", "ago", "before"} & set(words) and (is_age or stated)
    if not (is_age or is_geological or is_before) or not column.is_numeric:
        return None
    if column.unit and not stated and not is_before:  # such as days
        return None
    years, oldest = max(stated, default=1.0), np.nanmax(column.values)
    if oldest <= 0 or not (is_geological or is_before or oldest * years > OLDEST_PERSON):
        return None
    return years, bool(stated or is_before)


def _words(column: Column) -> list[str]:
    """Return the words of a name in lower case; B.P. is one, and yrBP two."""
    name = re.sub(r"\b([A-Za-z])\.(?=[A-Za-z]\b)", r"\1", column.name)
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=[a-z])(?=bp\b))", " ", name)
    return re.findall(r"b2k|[a-z]+", name.casefold())
