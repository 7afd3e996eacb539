"""Dates and times of day that are written as text, in a file or in an index.

A cell is cut into a time of day, which is read for all rows at once, and a day. Few days are
distinct, and pandas reads those in each order of day, month and year.
"""

from __future__ import annotations

import re
from contextlib import suppress
from functools import reduce
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute as pc

from efd_paper.arrays import Floats

from .dates import NO_YEAR, Dates, duration, from_parts, full_years, running_years
from .spellings import MONTHS, first_cell
from .units import DAY, HOUR

PARTS = (
    r"(?i)^(?P<day>(?:.*?[^\d:])??)(?P<hour>\d{1,4}):(?P<minute>\d\d)(?::(?P<second>\d\d))?"
    r"(?:[.,:](?P<fraction>\d+))?\s?(?:(?P<am>a\.?m\.?)|(?P<pm>p\.?m\.?))?"
    r" ?(?:(?P<utc>z|utc|gmt)|[a-z]*)"
    r" ?(?:(?P<zone>[-+]\d\d):?(?P<zone_minute>\d\d)?)?(?P<year> \d{4})?$"
)
ORDERS = "dmy", "mdy", "ymd", "my", "ym", "md", "dm"
CODES = {"d": ["%d"], "m": ["%m", "%b"], "y": ["%Y", "%y"]}


def read_dates(cells: Any) -> dict[str, Dates]:
    """Return the dates of Arrow strings in each order of day, month and year that fits any."""
    with suppress(pa.ArrowInvalid):
        return {"": _iso_dates(cells)}
    parts = pc.extract_regex(cells, PARTS)
    days = pc.binary_join_element_wise(*(pc.struct_field(parts, k) for k in ("day", "year")), "")
    days = pc.coalesce(days, cells).combine_chunks().dictionary_encode()
    texts = pd.Index(map(_plain_day, days.dictionary.to_pylist()))
    seconds, offsets = _clock(parts)
    clock, found = duration(np.nan_to_num(seconds)), {}
    for order in ORDERS:
        if not np.isnat(dates := _days(texts, order)).all():
            found[order] = Dates(dates[np.asarray(days.indices)] + clock, offsets)
    return found or {"": Dates(np.full(len(cells), "NaT", "M8[s]"))}


def _iso_dates(cells: Any) -> Dates:
    """Return what Arrow reads, which is many times faster; it raises unless all are ISO 8601."""
    unit = "ns" if re.search(r"\.\d{7}", first_cell(cells)) else "us"
    zone = "UTC" if re.search(r":\d.*[-+Z]", first_cell(cells)) else None
    cells[:100].cast(pa.timestamp(unit, zone))  # a failure on all of them is slow
    values = cells.cast(pa.timestamp(unit, zone)).cast(pa.timestamp(unit)).to_numpy()
    if not zone:
        return Dates(values)
    local = pc.utf8_slice_codeunits(cells, 0, len("2021-03-01 09:30")).cast(pa.timestamp("s"))
    return Dates(values, local.to_numpy().astype("M8[m]") - values.astype("M8[m]"))


def _plain_day(text: str) -> str:
    """Return the numbers and the month's name in a date; a quarter becomes its first month."""
    text = re.sub(r"q([1-4])", lambda q: f" {MONTHS[3 * int(q[1]) - 3]}", text.casefold())
    text = re.sub(r"\b(\d{4})(\d\d)(\d\d)", r"\1 \2 \3", text)
    fields = re.findall(rf"\d+|(?<![a-z])(?:{'|'.join(MONTHS)})", text)
    return " ".join(field.zfill(2) for field in fields)


def _days(texts: pd.Index, order: str) -> np.ndarray:
    """Return the dates in one order, and NaT where they do not fit it."""
    layouts = [" ".join(codes) for codes in product(*(CODES[part] for part in order))]
    if "y" not in order:
        texts, layouts = texts + f" {NO_YEAR}", [f"{layout} %Y" for layout in layouts]
    tries = (pd.Series(pd.to_datetime(texts, format=each, errors="coerce")) for each in layouts)
    dates = reduce(pd.Series.fillna, tries).dt
    year, month, day = (part.to_numpy(float) for part in (dates.year, dates.month, dates.day))
    year = full_years(np.where(texts.str.contains(r"\d{4}"), year, year % 100))
    return from_parts(year if "y" in order else running_years(month, day), month, day)


def _clock(parts: Any) -> tuple[Floats, np.ndarray | None]:
    """Return the seconds since midnight, and the offsets from UTC if any are written."""

    def has(key: str) -> np.ndarray:
        return np.asarray(pc.binary_length(pc.struct_field(parts, key))) > 0

    def number(key: str, before: str = "") -> Any:
        if key != "hour" and not has(key).any():
            return 0.0
        text = pc.if_else(pc.equal(text := pc.struct_field(parts, key), ""), "0", text)
        return np.asarray(pc.binary_join_element_wise(before, text, "").cast(pa.float64()))

    hour, minute, zone = number("hour"), number("minute"), number("zone")
    hour = np.where(has("am") | has("pm"), hour % 12 + 12 * has("pm"), hour)
    seconds = HOUR * hour + 60 * minute + number("second")
    if has("fraction").any() and not has("second").any():  # mm:ss.0, as spreadsheets show it
        seconds /= 60
    offsets = np.nan_to_num(60 * zone + np.copysign(number("zone_minute"), zone) + 0 * hour)
    is_zoned = has("zone").any() or has("utc").all()
    seconds += number("fraction", "0.") - 60 * offsets
    return seconds, offsets.astype("m8[m]") if is_zoned else None


def clock_seconds(cells: Any) -> Floats:
    """Return the seconds since midnight of times of day, and NaN where they are unreadable."""
    return _clock(pc.extract_regex(cells, PARTS))[0]


def past_midnight(seconds: Floats, period: float = DAY) -> Floats:
    """Return the readings of a clock, or of a counter, that count on where it starts again."""
    is_known, running = np.isfinite(seconds), seconds.copy()
    if np.nanmax(seconds, initial=0) <= period:
        running[is_known] = np.unwrap(seconds[is_known], period=period)
    return running
