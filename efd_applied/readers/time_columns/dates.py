"""Dates and times of day, as they are spelt, to NumPy datetimes.

ISO dates go straight through Arrow. Any others are cut into a time of day, which is read for all
rows at once, and a day, of which there are few distinct ones.
"""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc

from efd_applied.readers.stamps import CLOCK, DURATION, MONTHS
from efd_applied.readers.table import DateOrder
from efd_applied.times.units import DAY
from efd_paper.arrays import Floats

STAMP_PARTS = (
    r"(?i)^(?P<day>(?:.*?[^\d:])??)(?P<hour>\d{1,4}):(?P<minute>\d\d)(?::(?P<second>\d\d))?"
    r"(?:[.,:](?P<fraction>\d+))?\s?(?P<half>[ap]\.?m\.?)? ?(?P<zone_name>[a-z]*)"
    r" ?(?:(?P<zone>[-+]\d\d):?(?P<zone_minute>\d\d)?)?(?P<year> \d{4})?$"
)
OFFSET = re.compile(r"(?i)(?:z|utc|gmt|([-+])(\d\d):?(\d\d)?)$")
SHORTEST_SEASON = np.timedelta64(28, "D")  # no shorter time holds two clock changes
PROBES = 500  # rows whose offset from UTC is read first
NO_YEAR = 1904  # stands in where a date has none; a leap year, and earlier than any logger


def is_clock(stamps: Any) -> bool:
    """Say whether a column's stamps are times of day, with no date."""
    return not isinstance(stamps, np.ndarray) and bool(re.match(CLOCK, _first(stamps), re.I))


def is_duration(stamps: Any) -> bool:
    """Say whether a column's stamps are like ``0 days 00:00:01``."""
    return not isinstance(stamps, np.ndarray) and bool(re.fullmatch(DURATION, _first(stamps)))


def duration_seconds(cells: Any) -> Floats:
    """Return the seconds of durations, NaN where unreadable."""
    import pandas as pd

    return np.asarray(pd.to_timedelta(cells.to_numpy(), errors="coerce") / pd.Timedelta(1, "s"))


def with_colons(stamps: Any) -> Any:
    """Return stamps with any 18.30.00 spelt as 18:30:00."""
    if isinstance(stamps, np.ndarray) or "." not in _first(stamps)[:3]:
        return stamps
    return pc.replace_substring_regex(stamps, r"^(\d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3")


def _first(cells: Any) -> str:
    return next((cell for cell in cells[:100].to_pylist() if cell), "")


def _clock(cells: Any) -> tuple[Any, Floats, bool]:
    """Return the parts of stamps, their seconds since midnight, and whether they have no hours."""
    parts = pc.extract_regex(cells, STAMP_PARTS)

    def used(key: str) -> bool:
        return bool(pc.max(pc.binary_length(pc.struct_field(parts, key))).as_py())

    def number(key: str, before: str = "") -> Floats | float:
        if key != "hour" and not used(key):
            return 0.0
        text = pc.struct_field(parts, key)
        text = pc.binary_join_element_wise(before, pc.if_else(pc.equal(text, ""), "0", text), "")
        return np.asarray(text.cast(pa.float64()))

    hour, minute, zone = number("hour"), number("minute"), number("zone")
    if used("half"):
        half = pc.ascii_lower(pc.struct_field(parts, "half")).fill_null("")
        am, pm = (np.asarray(pc.starts_with(half, letter)) for letter in "ap")
        hour = np.where(am | pm, hour % 12 + 12 * pm, hour)
    no_hours = used("fraction") and not used("second")  # mm:ss.0, as spreadsheets show it
    whole = 60 * hour + minute if no_hours else 3600 * hour + 60 * minute + number("second")
    whole -= 3600 * zone + 60 * np.copysign(number("zone_minute"), zone)
    if used("zone_name") and not used("zone"):
        whole -= 3600 * _summer_hours(pc.struct_field(parts, "zone_name"))
    return parts, whole + number("fraction", "0."), bool(no_hours)


def _summer_hours(zones: Any) -> Floats | float:
    """Return the hours by which each row is ahead of the first, if they say CET and CEST or so."""

    def summer_rank(name: str) -> int:
        return {"DT": 2, "ST": 1}.get(name[-2:].upper(), 0)  # EDT is after EST, but BST after GMT

    names = pc.unique(zones).to_pylist()
    if len(names) != 2 or not all(names):
        return 0.0
    ahead = np.sign(summer_rank(names[1]) - summer_rank(names[0]))
    return ahead * np.asarray(pc.equal(zones, names[1]), float)


def clock_seconds(cells: Any, *, unwrap: bool) -> Floats:
    """Return seconds since midnight, NaN where unreadable; `unwrap` counts on past midnight."""
    _, seconds, no_hours = _clock(cells)
    if unwrap and np.isfinite(seconds).all():
        period = 3600 if no_hours else DAY
        return np.unwrap(seconds, period=period) if np.ptp(seconds) < period else seconds
    return seconds


def compact_clock(values: Floats) -> Any:
    """Return numbers such as 183000 as 18:30:00, if they are times and cannot count seconds."""
    parts = values // 10_000, values // 100 % 100, values % 100
    fits = (np.isin(part, range(n)).all() for part, n in zip(parts, (24, 60, 60), strict=True))
    if not (values.max() > DAY and all(fits)):
        return None
    return pa.array([f"{h:.0f}:{m:02.0f}:{s:02.0f}" for h, m, s in zip(*parts, strict=True)])


def from_parts(year: Any, month: Any = 1, day: Any = 1, seconds: Any = 0) -> np.ndarray:
    """Return the datetimes of numbers, and NaT where they are no date."""
    year, month, day, seconds = np.broadcast_arrays(year, month, day, seconds)
    valid = np.isfinite(year + seconds) & np.isin(month, range(1, 13)) & np.isin(day, range(1, 32))
    valid &= (year % 1 == 0) & (year > 0) & (year < 10_000) & (np.abs(seconds) < 1e9)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype(int).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(valid, day - 1, 0).astype(int)
    stamps = days + np.rint(np.where(valid, seconds, 0) * 1e6).astype("m8[us]")
    return np.where(valid & (days.astype("M8[M]") == months), stamps, np.datetime64("NaT", "us"))


def as_whole_months(values: Floats) -> Floats:
    """Return 2021.03 as 202103, and longer numbers as they are."""
    return np.round(100 * values, 6) if values[0] < 10_000 else values


def from_compact(values: Floats) -> np.ndarray:
    """Return the datetimes of numbers such as 202103, 2021.03 or 20210301093000."""
    values = as_whole_months(values)
    digits = len(f"{values[0]:.0f}")
    full = values * 10.0 ** (14 - digits) + (digits == 6) * 1e6
    month, day, hour, minute, second = (full // 100.0**k % 100 for k in range(4, -1, -1))
    seconds = np.where(
        (hour < 25) & (minute < 60) & (second < 61), 3600 * hour + 60 * minute + second, np.nan
    )
    return from_parts(full // 1e10, month, day, seconds)


def full_years(years: Floats) -> Floats:
    """Give two-digit years the centuries in which they run on unbroken and do not lie far ahead."""
    short = years < 100
    if not short.any():
        return years
    years, running = years.copy(), np.unwrap(years[short], period=100)
    years[short] = running + 100 * ((date.today().year + 5 - running.max()) // 100)
    return years


def running_years(month: Floats, day: Floats) -> Floats:
    """Return years for dates that have none: an arbitrary one, which turns with the months."""
    has_leap_day = ((month == 2) & (day == 29)).any()
    return NO_YEAR + np.r_[0.0, np.cumsum(np.diff(month) < -6)] + 1 - has_leap_day


def parse(cells: Any, order: DateOrder | None) -> dict[str, np.ndarray]:
    """Return the datetimes, in UTC, under each order of day, month and year that fits best."""
    if isinstance(cells, np.ndarray):
        return {"": cells}
    unit = "ns" if re.search(r"\.\d{7}", _first(cells)) else "us"
    for zone in (None, "UTC"):
        with suppress(pa.ArrowInvalid):
            cells[:50].cast(pa.timestamp(unit, zone))  # a failure on all of them is slow
            return {"": cells.cast(pa.timestamp(unit, zone)).cast(pa.timestamp(unit)).to_numpy()}
    if re.match(r"(?i)\d{8}[t:]\d{4}", _first(cells)):
        cells = pc.replace_substring_regex(cells, r"(?i)[t:](\d\d)(\d\d)(\d\d)", r" \1:\2:\3")
        cells = pc.replace_substring_regex(cells, r"(?i)[t:](\d\d)(\d\d)", r" \1:\2")
    parts, seconds, _ = _clock(cells)
    days = pc.binary_join_element_wise(*(pc.struct_field(parts, k) for k in ("day", "year")), "")
    days = pc.coalesce(days, cells).combine_chunks().dictionary_encode()
    fields = [_fields(text) for text in days.dictionary.to_pylist()]
    orders = [order] if order else ["dmy", "mdy", "ymd"]
    if max(map(len, fields)) < 3:
        orders = {None: ["my", "ym", "md", "dm"], "ymd": ["ym"]}.get(order, ["my", "md", "dm"])
    elif order and any(re.fullmatch(r"\d{4}", found[0]) for found in fields[:1] if found):
        orders = ["ymd"]  # a year in front leaves no doubt
    found = {}
    for trial in orders:
        year, month, day = np.array([_numbers(each, trial) for each in fields]).T
        year = full_years(year) if "y" in trial else running_years(month, day)
        found[trial] = from_parts(year, month, day)
    fewest = min(np.isnat(stamps).sum() for stamps in found.values())
    rows, clock = np.asarray(days.indices), np.rint(np.nan_to_num(seconds) * 1e6).astype("m8[us]")
    return {
        k: stamps[rows] + clock for k, stamps in found.items() if np.isnat(stamps).sum() == fewest
    }


def offsets(cells: Any, utc: np.ndarray, zone: str | None) -> np.ndarray | None:
    """Return by how much local time is ahead of each date, if the cells or a `zone` say so.

    That seldom changes. So it is read from a few rows, and from all only around a change.
    """
    if isinstance(cells, np.ndarray):
        if zone is None:
            return None
    elif not re.search(r":\d|\dT\d", _first(cells)) or _offset(_first(cells)) is None:
        return None

    def read(rows: np.ndarray) -> np.ndarray:
        if zone:
            import pandas as pd  # before version 22, Arrow knows no zone such as +05:30

            moments = utc[rows].astype("M8[s]")
            local = pd.DatetimeIndex(moments, tz="UTC").tz_convert(zone).tz_localize(None)
            return (local.to_numpy() - moments).astype("m8[m]")
        ends = [cell[-len("+00:00") :] for cell in _rows_of(cells, rows)]
        return np.array([_offset(end) or 0 for end in ends], "m8[m]")

    probes = np.unique(np.linspace(0, len(utc) - 1, PROBES).astype(int))
    found = read(probes)
    is_doubtful = (found[1:] != found[:-1]) | (np.abs(np.diff(utc[probes])) > SHORTEST_SEASON)
    counts = np.diff(probes, append=len(utc))
    every, rows = found.repeat(counts), np.flatnonzero(is_doubtful.repeat(counts[:-1]))
    if len(rows):
        every[rows] = read(rows)
    return every


def _rows_of(cells: Any, rows: np.ndarray) -> list[str]:
    """Return some of the cells. Arrow's own ``take`` would first copy all chunks into one."""
    return [cells[row].as_py() for row in rows.tolist()]


def _offset(text: str) -> int | None:
    """Return the minutes of the offset from UTC at the end of a stamp."""
    if not (found := OFFSET.search(text)):
        return None
    return 0 if not found[1] else int(found[1] + "1") * (60 * int(found[2]) + int(found[3] or 0))


def _fields(text: str) -> list[str]:
    """Return the numbers and the month's name in a date; a quarter becomes its first month."""
    text = re.sub(r"q([1-4])", lambda q: f" {MONTHS[3 * int(q[1]) - 3]}", text.casefold())
    text = re.sub(r"\b(\d{4})(\d\d)(\d\d)\b", r"\1 \2 \3", text)
    return [
        f[:3] if f.isalpha() else f
        for f in re.findall(r"\d+|[a-z]+", text)
        if f.isdecimal() or f[:3] in MONTHS
    ]


def _numbers(fields: list[str], order: str) -> tuple[float, ...]:
    """Return year, month and day, or NaN if the fields cannot be in that order."""
    named = dict(zip(order, fields, strict=False))
    year, month, day = named.get("y", str(NO_YEAR)), named.get("m", "x"), named.get("d", "1")
    if len(fields) != len(order) or not (year + day).isdecimal() or len(day) > 2 or len(year) == 3:
        return (np.nan,) * 3
    return int(year), MONTHS.index(month) + 1 if month in MONTHS else int(month), int(day)
