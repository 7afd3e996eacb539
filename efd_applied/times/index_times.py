"""Turn the labels of a pandas index into dates, durations or numbers, however they are stored."""

from __future__ import annotations

import re
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

ISO = "ISO8601"
_MONTH = r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W+\d"
_LIKE_A_TIME = re.compile(rf"^\d|^Q[1-4]\W|{_MONTH}", re.IGNORECASE)
_HOUR_OF_TWELVE = re.compile(r"\d+(:[\d:.]+ ?)[AP]M")


def possible_times(index: pd.Index, date_format: str | None) -> dict[str | None, pd.Index]:
    """Return each way to read the labels as times, under its format if they are dates as text.

    Such text is read as ISO 8601 or in `date_format`; without one, in each format that fits.
    """
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(np.asarray(index))
    known, kind = index.dropna(), index.dtype.kind
    if known.empty:
        return {}
    if known.inferred_type == "string":
        return _read_text(index, known, date_format)
    if isinstance(index, pd.PeriodIndex):  # to_timestamp may know only the years 1678 to 2261
        unit = "ns" if index.freqstr.endswith("ns") else "us"
        return {None: pd.Index(index.asfreq(unit, "start").asi8.view(f"M8[{unit}]"))}
    if kind in "Mm":  # this converts Arrow's types
        return {None: pd.DatetimeIndex(index) if kind == "M" else pd.TimedeltaIndex(index)}
    if known.inferred_type in ("date", "datetime"):
        with suppress(ValueError):
            return {None: _as_dates(index, None)}
    if isinstance(index, pd.IntervalIndex):
        return {None: index.left}
    if hasattr(known[0], "calendar") and not index.hasnans:  # cftime's dates, as of a climate model
        import cftime

        return {None: pd.Index(cftime.date2num(list(index), "seconds since 2000-01-01"), float)}
    times = pd.Index(index.to_numpy()).infer_objects()
    return {None: times} if times.dtype.kind in "Mmfiu" else {}


def looks_like_times(index: pd.Index) -> bool:
    """Say whether labels that could not be read may yet be times, such as ``31-Dec-20``."""
    return bool(_LIKE_A_TIME.search(str(index[-1])))


def _read_text(index: pd.Index, known: pd.Index, given: str | None) -> dict[str | None, pd.Index]:
    """Read all labels in one format. Left to itself, pandas would guess at each of them."""
    with suppress(ValueError):
        return {ISO: _as_dates(index, ISO)}
    readings: dict[str | None, pd.Index] = {}
    for date_format in [given] if given else _guessed_formats(known):
        with suppress(ValueError):
            readings[date_format] = _as_dates(index, date_format)
    with suppress(ValueError):
        return readings or {None: pd.Index(pd.to_numeric(index.astype(object)))}
    return {}


def _guessed_formats(labels: pd.Index) -> list[str]:
    """Return the formats that pandas sees in the first, the middle and the last label."""
    # It sees a twelve-hour clock only at an hour of the morning.
    samples = [_HOUR_OF_TWELVE.sub(r"11\1AM", text) for text in labels[[0, len(labels) // 2, -1]]]
    with warnings.catch_warnings(action="ignore"):  # that a label does not fit `dayfirst`
        formats = [
            guess_datetime_format(text, dayfirst=is_day_first)
            for text in samples
            for is_day_first in (False, True)
        ]
    return list(filter(None, dict.fromkeys(formats)))


def _as_dates(index: pd.Index, date_format: str | None) -> pd.DatetimeIndex:
    """Return dates in the zone of the first. Their offsets from UTC may change with the seasons."""
    zone = pd.to_datetime(index.dropna()[:1], format=date_format).tz
    return pd.to_datetime(index, format=date_format, utc=True).tz_convert(zone)
