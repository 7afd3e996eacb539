"""Turn the labels of a pandas index into dates, durations or numbers, however they are stored."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

CALENDAR_PARTS = {"year", "month", "day", "hour", "minute", "second"}
# The format of a date that is written as a whole number, by its number of digits.
COMPACT = {6: "%Y%m", 7: "%Y%j", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
MONTHS = ["%m/%Y", *map("".join, product(("%b", "%B"), "- ", ("%Y", "%y")))]
EARLIEST_YEAR = 1935  # of two digits, if that reads better than the usual 1969
_MONTH = r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W+\d"
_LIKE_A_TIME = re.compile(rf"^\d|^Q[1-4]\W|{_MONTH}", re.IGNORECASE)
_HOUR_OF_TWELVE = re.compile(r"\d+(:[\d:.]+ ?)[AP]M")
_SHORT_YEAR = re.compile(r"(?<![\d:+])\d\d(?![\d:])")


def readings(index: pd.Index) -> Iterator[pd.Index]:
    """Yield each way to read all the labels as dates, durations or numbers, the likeliest first."""
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(np.asarray(index))
    for read in _readers(index):
        with suppress(ValueError, TypeError):
            yield read(index)


def looks_like_times(index: pd.Index) -> bool:
    """Say whether labels that could not be read may yet be times, such as ``2020-W05``."""
    return any(_LIKE_A_TIME.search(str(label)) for label in index[[0, -1]])


def varying_levels(index: pd.MultiIndex) -> list[pd.Index]:
    """Return the levels that vary, or one of dates if they are named year, month and so on."""
    levels = list(map(index.get_level_values, range(index.nlevels)))
    parts = {str(level.name).lower(): level for level in levels}
    if {"year", "month"} <= set(parts) <= CALENDAR_PARTS:
        with suppress(ValueError):
            return [pd.Index(pd.to_datetime(pd.DataFrame({"day": 1} | parts)))]
    return [level for level in levels if level.nunique(dropna=False) > 1]


def _readers(index: pd.Index) -> Iterator[Callable[[pd.Index], pd.Index]]:
    """Yield the conversions that suit the type of the labels. Each fails unless all labels fit."""
    kind, inferred = index.dtype.kind, index.inferred_type
    if isinstance(index, pd.PeriodIndex):  # to_timestamp may know only the years 1678 to 2261
        unit = "ns" if index.freqstr.endswith("ns") else "us"
        yield lambda labels: pd.Index(labels.asfreq(unit, "start").asi8.view(f"M8[{unit}]"))
    elif isinstance(index, pd.IntervalIndex):
        yield lambda labels: labels.left
    elif kind == "M":  # this converts Arrow's types
        yield pd.DatetimeIndex
    elif kind == "m" or inferred in ("timedelta", "time"):
        yield pd.TimedeltaIndex if kind == "m" else lambda labels: pd.to_timedelta(labels.map(str))
    elif inferred in ("date", "datetime"):
        yield _as_dates
    elif hasattr(index[0], "calendar"):  # cftime's dates, as of a climate model
        from cftime import date2num

        yield lambda dates: pd.Index(date2num(list(dates), "seconds since 2000-01-01"), float)
        yield lambda dates: pd.Index([12 * date.year + date.month for date in dates])
    elif inferred == "string":
        yield _as_numbers
        for layout in _layouts(index):
            yield partial(_as_dates, layout=layout)
            if "%y" in layout:
                yield partial(_as_earlier_dates, layout=layout)
        if ":" in index[0]:
            yield pd.to_timedelta
        if "Q" in index[0].upper():
            yield lambda labels: pd.PeriodIndex(labels, freq="Q").to_timestamp()
    elif inferred in ("integer", "floating", "mixed-integer-float", "decimal"):
        yield _as_numbers
        if compact := COMPACT.get(len(str(index[0]).removesuffix(".0"))):
            yield lambda numbers: _as_dates(numbers.map(str).str.removesuffix(".0"), compact)


def _layouts(labels: pd.Index) -> list[str]:
    """Return the formats that the first, the middle and the last label may have.

    Left to itself, pandas would guess at each label. It sees a twelve-hour clock only at an hour
    of the morning, and a year only if it has four digits.
    """
    found = ["ISO8601"]
    with warnings.catch_warnings(action="ignore"):  # that a label does not fit `dayfirst`
        for label in labels[[0, len(labels) // 2, -1]]:
            text = _HOUR_OF_TWELVE.sub(r"11\1AM", label)
            pairs = [pair.start() for pair in _SHORT_YEAR.finditer(text)]
            for sample in text, *(f"{text[:at]}20{text[at:]}" for at in reversed(pairs)):
                for is_day_first in False, True:
                    layout = guess_datetime_format(sample, dayfirst=is_day_first) or ""
                    found.append(layout if sample is text else layout.replace("%Y", "%y"))
    return list(filter(None, dict.fromkeys(found + MONTHS)))


def _as_numbers(labels: pd.Index) -> pd.Index:
    return pd.Index(pd.to_numeric(labels.to_numpy()), name=labels.name)


def _as_dates(labels: pd.Index, layout: str | None = None) -> pd.DatetimeIndex:
    """Return dates in the zone of the first. Their offsets from UTC may change with the seasons."""
    try:
        first, last = (pd.to_datetime(end, format=layout).tz for end in (labels[:1], labels[-1:]))
        if (first is None) != (last is None):
            raise ValueError("only some of the dates have a zone")
        return pd.to_datetime(labels, format=layout, utc=True).tz_convert(first)
    except pd.errors.OutOfBoundsDatetime:  # pandas 2 reads only the years 1678 to 2261
        return pd.DatetimeIndex(np.array(labels, "M8[us]"))


def _as_earlier_dates(labels: pd.Index, layout: str) -> pd.DatetimeIndex:
    dates = _as_dates(labels, layout)
    return dates.where(dates.year < EARLIEST_YEAR + 100, dates - pd.DateOffset(years=100))
