"""Dates and times of day, as they are spelt, to timestamps."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from efd_paper.decomposition import Floats
from efd_paper.units import DAY

from .cells import CLOCK
from .table import DateOrder

SHORT_DATE = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d?)(?!\d),?(.*)")
CLOCK_PARTS = re.compile(r"(\d+):(\d\d)(?::(\d\d))?([.,]\d+)?\s?([ap])?", re.I)


def is_clock(cells: Sequence[str]) -> bool:
    """Say whether the cells are times of day, with no date."""
    return bool(re.match(CLOCK, next((cell for cell in cells if cell), ""), re.I))


def clock_seconds(cells: Sequence[str], *, unwrap: bool) -> Floats:
    """Return seconds since midnight, NaN where unreadable; `unwrap` counts on past midnight."""
    seconds = np.full(len(cells), np.nan)
    period = DAY
    for index, cell in enumerate(cells):
        if found := CLOCK_PARTS.match(cell):
            first, second, third, fraction, half = found.groups()
            parts = [int(first), int(second), int(third or 0)]
            if fraction and third is None:  # mm:ss.0, as spreadsheets show it
                parts, period = [0, *parts[:2]], 3600
            if half:
                parts[0] = parts[0] % 12 + 12 * (half in "pP")
            extra = float(fraction.replace(",", ".")) if fraction else 0
            seconds[index] = 3600 * parts[0] + 60 * parts[1] + parts[2] + extra
    if unwrap and np.isfinite(seconds).all():
        return seconds + period * np.r_[0, np.cumsum(np.diff(seconds) < -period / 2)]
    return seconds


def readings(cells: Sequence[str], order: DateOrder | None) -> dict[str, pd.DatetimeIndex]:
    """Return the timestamps under each order of day and month that fits the most cells."""
    cells = [re.sub(r"(?<=:\d\d),(?=\d)", ".", cell).replace("_", " ") for cell in cells]
    matches = [SHORT_DATE.fullmatch(cell) for cell in cells]
    if not any(matches):
        return {"": _parse(cells)}
    found = {}
    for trial in [order] if order else ["dmy", "mdy"]:
        spelt = [_as_iso(m, trial) if m else cell for m, cell in zip(matches, cells, strict=True)]
        found[trial] = _parse(spelt)
    fewest = min(stamps.isna().sum() for stamps in found.values())
    return {trial: stamps for trial, stamps in found.items() if stamps.isna().sum() == fewest}


def _as_iso(match: re.Match[str], order: str) -> str:
    year, month, day = (int(match[order.index(part) + 1]) for part in "ymd")
    if year < 100:
        year += 2000 if year < 69 else 1900  # the POSIX rule
    return f"{year}-{month:02}-{day:02}{match[4]}" if month <= 12 else ""


def _parse(cells: Sequence[str]) -> pd.DatetimeIndex:
    first = next((cell for cell in cells if cell), "")
    formats = ["%b-%y"] if re.fullmatch(r"[A-Za-z]{3}-\d\d", first) else ["ISO8601", None, "mixed"]
    with warnings.catch_warnings(action="ignore"):
        for layout in formats:
            stamps = pd.to_datetime(list(cells), format=layout, utc=True, errors="coerce")
            if stamps.isna().sum() <= cells.count(""):
                break
    return stamps.tz_localize(None)
