"""Dates whose year, month, day, hour and so on stand in columns of their own.

Names suggest which part each column is, and so does each usual order. The values decide: the layout
whose times run on most evenly is taken.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import product, zip_longest
from typing import NamedTuple

import numpy as np
from pyarrow import compute as pc

from efd_applied.readers.recording import WARNING
from efd_applied.readers.stamps import MONTHS
from efd_applied.readers.table import Column
from efd_applied.times.units import DAY
from efd_paper.arrays import Floats

from . import dates
from .day_counts import through_new_year
from .years import LAST_YEAR

Layout = dict[str, Column]  # the column of each part
DAY_OF_YEAR = r"doy|day[ _]?of[ _]?(?:the )?year|y(?:ear)?[ _]?day|j(?:ul(?:ian)?)?[ _]?day"


class Part(NamedTuple):
    """How a part is named, the range of its values, and the seconds in one if it adds to a date."""

    names: str
    low: float
    high: float
    seconds: float = 0


PARTS = {
    "year": Part("year|yr|yyyy|yy|y", 0, 9999),
    "month": Part("month|mo|mon|mm|m", 1, 12),
    "day": Part("day|dd|dy|da|d|date", 1, 31.999),
    "doy": Part(f"{DAY_OF_YEAR}|day", 0, 367, DAY),
    "hour": Part("hours?|hr|hh|h", 0, 24, 3600),
    "minute": Part("minutes?|min|mn|mm|mi|m", 0, 60, 60),
    "second": Part("seconds?|sec|ss|s", 0, 61, 1),
    "ms": Part("milliseconds?|msec|ms", 0, 999, 1e-3),
    "yyyymmdd": Part("", 1e4 * LAST_YEAR[0], 1e4 * LAST_YEAR[1]),
    "hhmm": Part("hhmm|time", 0, 2400),
    "hhmmss": Part("hhmmss|time", 0, 240_000),
    "clock": Part("", 0, DAY, 1),  # written as 18:30
}
ANY_NAME = re.compile("|".join(part.names for part in PARTS.values() if part.names))
DAYS = "year month day", "day month year", "month day year", "year doy", "year doy month day"
CLOCKS = "hour minute second ms", "hhmm second", "hhmmss", "clock"
LEADING = 11  # columns: two before the longest layout
GLANCE = 20_000  # rows that tell the layouts apart
MOSTLY = 0.9  # of the rows; the others may be damaged, and are then reported with their lines
REVERSAL = 3  # steps forward that one step back undoes, so that random numbers lose


def calendar_columns(columns: Sequence[Column]) -> list[Column]:
    """Return the columns that are the parts of a date or a time of day; none if there are none."""
    spare = [column for column in columns if column.is_numeric][-1:]  # the signal must be left
    best = best_layouts(columns, spare)
    return list(best[0].values()) if best and len(best[0]) > 1 else []


def best_layouts(columns: Sequence[Column], spare: Sequence[Column] = ()) -> list[Layout]:
    """Return the best layout, in each order that fits as well. A `spare` column needs a name."""
    first = [column for column in columns[:LEADING] if column not in spare]
    glances = {
        column: _Glance.at(column)
        for column in columns
        if column in first or column.stamps is not None or ANY_NAME.fullmatch(column.bare_name)
    }
    ranked = []
    for is_named, layouts in ((True, _by_name(glances)), (False, _by_order(first, glances))):
        for layout in {tuple(one.items()): one for one in layouts}.values():  # each once
            values = {part: glances[column].values for part, column in layout.items()}
            if rank := _rank(layout, values, is_named=is_named):
                ranked.append((rank, layout))
    top, best = max(ranked, key=lambda entry: entry[0], default=((), {}))
    return [layout for rank, layout in ranked if rank == top and layout.keys() == best.keys()]


def _rank(layout: Layout, values: dict[str, Floats], *, is_named: bool) -> tuple[float, ...]:
    """Return how well a layout fits, if at all. Without a plain year, its times must prove it."""
    stamps = _stamps(values)
    if len(stamps) < 2 or np.mean(np.isnat(stamps)) > 1 - MOSTLY:
        return ()
    onward, exact, regular = _evenness(stamps[~np.isnat(stamps)])
    has_year = "year" in values and (is_named or LAST_YEAR[0] <= values["year"][0] <= LAST_YEAR[1])
    is_unlabelled = has_year and not layout["year"].name
    starts_plainly = list(layout)[:2] == ["year", "month"] and layout["year"].number == 1
    is_sure = has_year and (is_named or (is_unlabelled and (onward > 0 or starts_plainly)))
    if not (is_sure or min(onward, regular) > MOSTLY):
        return ()
    is_confirmed = {"doy", "month"} <= layout.keys()  # it gives each day twice
    return has_year, max(onward, 0), exact, is_named, is_confirmed, len(layout)


def readings(group: list[Column], order: str | None) -> dict[str, np.ndarray]:
    """Return a group's datetimes under each order of day, month and year that fits best."""
    given = dict(zip(f"{DAYS[0]} {CLOCKS[0]}".split(), group, strict=False))
    found: dict[str, np.ndarray] = {}
    for layout in [one for one in best_layouts(group) if len(one) == len(group)] or [given]:
        key = "".join(part[0] for part in layout if part in ("year", "month", "day"))
        if "year" not in layout:
            key = "" if "yyyymmdd" in layout else "undated"
        stamps = _stamps({part: _numbers(column) for part, column in layout.items()})
        found.setdefault(key, stamps)
    return {order: found[order]} if order in found else found


def doubts(group: list[Column]) -> list[str]:
    """Warn if a day of the year, a month and a day, all unnamed, may be a month, day and hour."""
    if len(group) < 5 or group[1].name:
        return []
    first, second, third = (column.values for column in group[1:4])
    if not (np.all(second == 1) and np.all(first == third) and np.all(first == first[0])):
        return []
    return [
        f"{WARNING}columns {group[1].number} to {group[3].number} may be the day of the year, the "
        "month and the day, or the month, the day and the hour; if the rate is wrong, give --fs"
    ]


class _Glance(NamedTuple):
    """A column's first values, and the parts that they could be."""

    values: Floats
    parts: set[str]
    is_whole: bool

    @classmethod
    def at(cls, column: Column) -> _Glance:
        values = _numbers(column, GLANCE)
        parts = {name for name, part in PARTS.items() if part.low <= values[0] <= part.high}
        parts &= {"clock"} if column.stamps is not None else PARTS.keys() - {"clock"}
        parts = {
            name
            for name in parts
            if np.mean((values >= PARTS[name].low) & (values <= PARTS[name].high)) > MOSTLY
        }
        return cls(values, parts, bool(parts) and np.mean(values % 1 == 0) > MOSTLY)


def _numbers(column: Column, count: int | None = None) -> Floats:
    """Return a column's values; also those of months' names, and the seconds of times of day."""
    if column.stamps is not None and dates.is_clock(column.stamps):
        return dates.clock_seconds(column.stamps[:count], unwrap=False)
    if column.words is not None and str(column.words[0])[:3].casefold() in MONTHS:
        starts = pc.ascii_lower(pc.utf8_slice_codeunits(column.words[:count], 0, 3))
        return 1.0 + np.asarray(pc.index_in(starts, pc.cast(list(MONTHS), "string")), float)
    return column.values[:count]


def _beginnings(
    parts: Sequence[str], choices: Sequence[Sequence[Column]], glances: dict[Column, _Glance]
) -> Iterator[Layout]:
    """Yield ever longer layouts, with the first of each part's choices that fits it."""
    layout: Layout = {}
    for part, columns in zip(parts, choices, strict=False):
        fitting = [c for c in columns if part in glances[c].parts and c not in layout.values()]
        if not fitting or not (glances[fitting[0]].is_whole or _may_have_fractions(part)):
            return
        yield (layout := layout | {part: fitting[0]})
        if not glances[fitting[0]].is_whole:
            return


def _may_have_fractions(part: str) -> bool:
    return bool(PARTS[part].seconds) or part in ("day", "hhmmss")


def _by_name(glances: dict[Column, _Glance]) -> Iterator[Layout]:
    named = {
        name: [c for c in glances if glances[c].parts and re.fullmatch(part.names, c.bare_name)]
        for name, part in PARTS.items()
    }
    named |= {"clock": [column for column in glances if column.name], "yyyymmdd": []}
    # A part that is named is never left out, which would hide its gaps. A letter may be no part.
    if named["year"]:
        days = ["year month day", "year doy"]
    else:
        days = ["month day", "doy"] if named["month"] or named["doy"] else [""]
    for day, clock in product(days, CLOCKS):
        parts = f"{day} {clock}".split()
        layouts = list(_beginnings(parts, [named[part] for part in parts], glances))
        for layout, longer in zip_longest(layouts[1:], layouts[2:]):
            if not longer or len([*longer.values()][-1].bare_name) == 1:
                yield layout


def _by_order(columns: list[Column], glances: dict[Column, _Glance]) -> Iterator[Layout]:
    """Yield the usual orders of the first columns. A station's name or a count may precede them."""
    orders = [f"{day} {clock}" for day in (*DAYS, "yyyymmdd") for clock in CLOCKS]
    orders += [f"{clock} {day}" for clock in ("hour minute", "hour minute second") for day in DAYS]
    for start, order in product(range(3), [*orders, "month year"]):
        choices = [[column] for column in columns[start:]]
        for layout in _beginnings(order.split(), choices, glances):
            if _is_whole_date(list(layout)):
                yield layout


def _is_whole_date(parts: list[str]) -> bool:
    """Say whether the parts leave out none between them. A year alone competes with the others."""
    if "year" not in parts:
        return "yyyymmdd" in parts or parts == ["hour", "minute", "second"]
    has_day = "doy" in parts or {"month", "day"} <= set(parts)
    return has_day or set(parts) <= {"year", "month"}


def _stamps(values: dict[str, Floats]) -> np.ndarray:
    """Return the datetimes. Without a year or a day, they count on from an arbitrary one."""
    seconds: Floats = np.sum([PARTS[part].seconds * n for part, n in values.items()], axis=0)
    year: Floats | int
    for part, scale in (("hhmm", 100), ("hhmmss", 1)):
        if part in values:
            hour, rest = np.divmod(scale * values[part], 10_000)
            seconds += np.where(rest < 6000, 3600 * hour + 60 * (rest // 100) + rest % 100, np.nan)
    month, day = values.get("month", 1), values.get("day", 1)
    if "yyyymmdd" in values:
        year, month_and_day = np.divmod(values["yyyymmdd"], 10_000)
        month, day = np.divmod(month_and_day, 100)
    elif "year" in values:
        year = dates.full_years(values["year"])
    elif "month" in values:
        year = dates.running_years(values["month"], values["day"])
    elif "doy" in values:
        year, seconds = dates.NO_YEAR, through_new_year(seconds / DAY) * DAY
    else:
        year, seconds = dates.NO_YEAR, np.unwrap(seconds, period=DAY)
    if "doy" not in values:
        return dates.from_parts(year, month, day // 1, seconds + DAY * (day % 1))
    stamps = dates.from_parts(year, seconds=seconds - DAY)
    agrees = dates.from_parts(year, month, day) == dates.from_parts(
        year, seconds=(values["doy"] - 1) * DAY
    )
    return np.where(agrees | ("month" not in values), stamps, np.datetime64("NaT"))


def _evenness(stamps: np.ndarray) -> tuple[float, float, float]:
    """Return the shares of the steps that go onward, that are the usual one, and that are near."""
    months = stamps.astype("M8[M]")
    is_monthly = np.ptp(stamps - months) == np.timedelta64(0, "s")
    steps = np.diff(months if is_monthly else stamps).astype(float)
    back, forth = sorted((np.mean(steps < 0), np.mean(steps > 0)))
    usual = np.quantile(steps, 0.5, method="lower") or np.nan
    return (
        forth - REVERSAL * back,
        np.mean(steps == usual),
        np.mean(np.abs(steps / usual - 1) < 0.1),
    )
