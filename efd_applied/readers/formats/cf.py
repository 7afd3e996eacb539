"""The CF conventions of NetCDF: packed and invalid values, and units of time."""

from __future__ import annotations

import re
import warnings
from datetime import datetime
from typing import Any

import numpy as np

from efd_applied.readers.cells import to_number
from efd_applied.readers.metadata import SECONDS
from efd_applied.readers.table import Column
from efd_applied.times.dates import from_parts
from efd_applied.times.units import DAY, YEAR
from efd_paper.arrays import Floats

SINCE = re.compile(r"\s+(?:since|after|from)\s+", re.I)
REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
DAYS_A_YEAR = {"noleap": 365, "365_day": 365, "360_day": 360, "all_leap": 366, "366_day": 366}
MONTH_ROUNDING = 0.02  # of a month, by which decimal years with three digits can miss it
DEFAULT_FILLS = {  # what NetCDF leaves where nothing was written; bytes have none
    "i2": -32_767,
    "u2": 65_535,
    "i4": -2_147_483_647,
    "u4": 4_294_967_295,
    "i8": -9_223_372_036_854_775_806,
    "u8": 18_446_744_073_709_551_614,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}


def unpacked(stored: np.ndarray, about: dict[str, Any], *, netcdf: bool) -> Floats:
    """Return the values in their physical unit, with NaN where the attributes say that none is."""
    kind = stored.dtype
    marks = [*_numbers(about, "_FillValue"), *_numbers(about, "missing_value")]
    if kind.kind == "f" or (netcdf and "_FillValue" not in about):
        marks += [DEFAULT_FILLS.get(kind.str[1:], np.nan)]
    gaps = np.zeros(stored.shape, bool)
    for mark in marks:
        gaps |= stored == mark  # a Python number is rounded to a float's precision, never to an int
    valid = _numbers(about, "valid_range")
    low = _numbers(about, "valid_min") or valid[:1] or [-np.inf]
    high = _numbers(about, "valid_max") or valid[1:] or [np.inf]
    limits = [low[0], high[0]]
    if str(about.get("_Unsigned")).casefold() == "true" and kind.kind == "i":
        stored = stored.view(kind.str.replace("i", "u"))
        limits = [v % 2 ** (8 * kind.itemsize) if isinstance(v, int) else v for v in limits]
    scale, offset = _numbers(about, "scale_factor") or [1], _numbers(about, "add_offset") or [0]
    values = stored.astype(float) * scale[0] + offset[0]
    # Limits of the stored type are on stored values; floats beside packed integers are physical.
    physical = kind.kind != "f" and any(isinstance(v, float) and np.isfinite(v) for v in limits)
    limited = values if physical else stored
    return np.where(gaps | (limited < limits[0]) | (limited > limits[1]), np.nan, values)


def _numbers(about: dict[str, Any], key: str) -> list[float]:
    """Return an attribute as Python numbers, also if it is written as text."""
    value = about.get(key, [])
    if isinstance(value, str):
        return [to_number(text) for text in value.replace(",", " ").split()]
    array = np.ravel(value)
    return array.tolist() if array.dtype.kind in "fiu" else []


def time_column(name: str, values: Floats, about: dict[str, Any], notes: list[str]) -> Column:
    """Honour units such as ``ms`` or ``hours since 2021-03-01``, and their calendar."""
    import cftime

    units = SINCE.sub(" since ", str(about.get("units", about.get("unit", ""))))
    unit, _, since = units.partition(" since ")
    size, calendar = SECONDS.get(unit.strip().casefold()), about.get("calendar", "standard").lower()
    if not size:
        unknown = f"counts {unit!r}, which is no known unit of time; give --time none and --fs"
        return Column(name, values, fault=unknown if since else None)
    elapsed = Column(f"{name} ({unit})", values)
    known = np.isfinite(values)
    if not since or not known.any():
        return elapsed
    if size >= SECONDS["month"]:
        return _in_months(name, values * round(size / SECONDS["month"]), since) or elapsed

    def date(value: float) -> Any:
        with warnings.catch_warnings(action="ignore"):  # about years before 1
            return cftime.num2date(
                round(value * size * 1e6), f"microseconds since {since}", calendar
            )

    try:
        if calendar in REAL_CALENDARS:
            origin = values[known][0]
            first = np.datetime64(datetime.fromisoformat(date(origin).isoformat()), "us")
            return Column.of(name, first + np.rint((values - origin) * size * 1e6).astype("m8[us]"))
        if not known.all():
            return elapsed
        if len(values) > 1 and np.abs(np.diff(values)).min() * size >= 28 * SECONDS["day"]:
            dates = list(map(date, values))
            if np.ptp([moment.day for moment in dates]) <= 3:  # so they count months
                years = [moment.year + (moment.month - 1) / 12 for moment in dates]
                return Column(f"{name} (year)", np.array(years))
        notes.append(f"'{name}' has the calendar {calendar}; periods in years are of 365.25 days")
        elapsed.dates = _model_dates(date(values[0]), (values - values[0]) * size, calendar)
    except (ValueError, OverflowError):
        notes.append(f"'{name}' counts from {since!r} ({calendar}), which gives no usable date")
    return elapsed


def _in_months(name: str, months: Floats, since: str) -> Column | None:
    """Return the dates so many calendar months after one; decimal years if they are not monthly."""
    if not (start := re.match(r"\s*(-?\d+)(?:-(\d\d?)(?:-(\d\d?))?)?", since)):
        return None
    year, month, day = (int(part or 1) for part in start.groups())
    months = months + 12 * year + month - 1
    whole = np.floor(months + MONTH_ROUNDING)
    share = months - whole  # of a month; monthly means are often dated at its middle
    first, following = (from_parts((whole + k) // 12, (whole + k) % 12 + 1) for k in (0, 1))
    if np.isnat(following).any() or np.isnat(first).any() or not np.ptp(share) < MONTH_ROUNDING:
        return Column(f"{name} (year)", months / 12 + (day - 1) * DAY / YEAR)
    days = np.timedelta64(day - 1 + int(30 * share[0] + 0.1), "D")
    return Column.of(name, np.minimum(first + days, following - np.timedelta64(1, "D")))


def _model_dates(first: Any, seconds: Floats, calendar: str) -> np.ndarray | None:
    """Return the dates so long after the first; decimal years if there is a February 30."""
    if calendar not in DAYS_A_YEAR:
        return None
    into_day = 3600 * first.hour + 60 * first.minute + first.second
    year_length = DAYS_A_YEAR[calendar] * DAY
    years, into_year = np.divmod((first.dayofyr - 1) * DAY + into_day + seconds, year_length)
    years += first.year
    if DAYS_A_YEAR[calendar] == 365:
        from_march = into_year - (31 + 28) * DAY
        january = from_parts(years, seconds=into_year)
        dates = np.where(from_march < 0, january, from_parts(years, 3, seconds=from_march))
        if not np.isnat(dates).any():
            return dates
    return years + into_year / year_length
