"""Turn the labels of a pandas index into dates, durations or numbers, however they are stored."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import timezone
from functools import partial

import numpy as np
import pandas as pd

from .dates import Dates, from_compact

CALENDAR_PARTS = {"year", "month", "day", "hour", "minute", "second"}
COMPACT_DIGITS = 6, 7, 8, 10, 12, 14  # of a date that is written as a whole number
_MONTH = r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W+\d"
_LIKE_A_TIME = re.compile(rf"^\d|^Q[1-4]\W|{_MONTH}", re.IGNORECASE)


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
        yield from _of_numbers(index)
        yield from (partial(_as_index, dates) for dates in _spelt_dates(index))
        if ":" in index[0]:
            yield pd.to_timedelta
    elif inferred in ("integer", "floating", "mixed-integer-float", "decimal"):
        yield from _of_numbers(index)


def _of_numbers(index: pd.Index) -> Iterator[Callable[[pd.Index], pd.Index]]:
    yield _as_numbers
    if len(str(index[0]).removesuffix(".0")) in COMPACT_DIGITS:
        yield lambda labels: _as_index(Dates(from_compact(labels.to_numpy(float))), labels)


def _spelt_dates(labels: pd.Index) -> list[Dates]:
    """Return the dates of text, as they would be read in a file."""
    import pyarrow as pa  # here, as few indexes need it

    from .spellings import is_stamp, plain_stamps
    from .text_dates import read_dates

    if not is_stamp(labels[0].strip()):
        return []
    found = read_dates(plain_stamps(pa.chunked_array([labels.to_numpy(object)])))
    return [dates for order, dates in found.items() if order not in ("md", "dm")]


def _as_numbers(labels: pd.Index) -> pd.Index:
    return pd.Index(pd.to_numeric(labels.to_numpy()), name=labels.name)


def _as_index(dates: Dates, labels: pd.Index) -> pd.DatetimeIndex:
    """Return dates in the zone of the first. Their offsets from UTC may change with the seasons."""
    index = pd.DatetimeIndex(dates.values, name=labels.name)
    if index.hasnans:
        raise ValueError("some of the labels are no dates")
    if dates.offsets is None:
        return index
    return index.tz_localize("UTC").tz_convert(timezone(dates.offsets[0].item()))


def _as_dates(labels: pd.Index) -> pd.DatetimeIndex:
    """Return Python's dates in the zone of the first."""
    first, last = (getattr(label, "tzinfo", None) for label in labels[[0, -1]])
    if (first is None) != (last is None):
        raise ValueError("only some of the dates have a zone")
    try:
        return pd.to_datetime(labels, utc=True).tz_convert(first)
    except pd.errors.OutOfBoundsDatetime:  # pandas 2 reads only the years 1678 to 2261
        return pd.DatetimeIndex(np.array(labels, "M8[us]"))
