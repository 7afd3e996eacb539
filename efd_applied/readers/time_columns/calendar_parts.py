"""Times whose date, hour and so on stand in several columns.

Columns are taken as parts by their names, or else by their place in a usual order. Then a further
one is taken only as long as the times still repeat.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from pyarrow import compute as pc

from efd_applied.readers.metadata import LABEL_NAME
from efd_applied.readers.table import Column
from efd_applied.times import dates
from efd_applied.times.dates import Dates
from efd_applied.times.spacing import RARE
from efd_applied.times.spellings import MONTHS
from efd_applied.times.text_dates import clock_seconds, past_midnight
from efd_applied.times.units import DAY, HOUR
from efd_paper.arrays import Floats

from .date_columns import dates_in, is_clock, is_date
from .date_order import ODD, steps_between, unbeaten
from .day_counts import through_new_year
from .years import LAST_YEAR

Layout = dict[str, Column]  # the column of each part
DAY_OF_YEAR = r"doy|day[ _]?of[ _]?(?:the )?year|y(?:ear)?[ _]?day|j(?:ul(?:ian)?)?[ _]?day"
CLOCK_NAME = ".*(?:time|zeit|hora|heure|hhmm).*"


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
    "doy": Part(f"{DAY_OF_YEAR}|day", 1, 367),
    "hour": Part("hours?|hr|hh|h", 0, 24, HOUR),
    "minute": Part("minutes?|min|mn|mm|mi|m", 0, 60, 60),
    "second": Part("seconds?|sec|ss|s", 0, 61, 1),
    "ms": Part("milliseconds?|msec|ms", 0, 999, 1e-3),
    "hhmm": Part(CLOCK_NAME, 0, 2400),
    "hhmmss": Part(CLOCK_NAME, 0, 240_000),
    "clock": Part(CLOCK_NAME, -DAY, 2 * DAY, 1),  # written as 18:30
}
LETTERS = {"year": "y", "month": "m", "day": "d", "doy": "j"}  # as --date-order has them
DAYS = "year month day", "day month year", "month day year", "year doy month day", "year doy"
CLOCKS = "clock", "hour minute second ms", "hhmm second", "hhmmss"
BY_NAME = ["year month day", "year doy", "month day", "doy", ""]
BY_PLACE = [f"{day} {clock}" for day in DAYS for clock in CLOCKS] + ["month year"]
BY_PLACE += [f"hour minute {second} {day}" for second in ("", "second") for day in (*DAYS, "")]
BEFORE = 2  # columns, such as a station's number, that may stand before the parts
GLANCE = 20_000  # rows that show which columns are parts
REPEATED = 1 / 3  # of the steps: where so many are nil, a finer part is wanted


def calendar_groups(columns: Sequence[Column]) -> list[list[Column]]:
    """Return each column of dates with its time of day, and then the parts of any other date."""
    spare = [column for column in columns if column.is_numeric][-1:]  # the signal must be left
    search = _Search(columns, spare)
    dated = ([*search.with_clock(column).values()] for column in columns if is_date(column))
    groups = [group for group in dated if len(group) > 1 or np.ptp(group[0].values) != 0]
    if parts := {column for layout in search.layouts().values() for column in layout.values()}:
        groups.append([column for column in columns if column in parts])
    return groups


def readings(group: list[Column]) -> dict[str, Dates]:
    """Return the dates that a group of columns gives, in each order of day, month and year.

    A group that is not recognised is the user's own, and runs from the year down.
    """
    if not is_date(first := group[0]):
        given = dict(zip(f"{DAYS[0]} {CLOCKS[1]}".split(), group, strict=False))
        layouts = _Search(group).layouts() or {"ymd": given}
        return {key or "clock": Dates(_stamps(_values(one))) for key, one in layouts.items()}
    if len(group) == 1:
        return dates_in(first)
    _, *clock = _Search(group).with_clock(first).items()
    given = dict(zip(CLOCKS[not is_clock(group[1])].split(), group[1:], strict=False))
    time_of_day = dates.duration(_seconds(_values(dict(clock) or given)))
    return {k: Dates(day.local.astype("M8[D]") + time_of_day) for k, day in dates_in(first).items()}


class _Search:
    """Tries columns as parts, on their first rows. A `spare` one is a part only by its name."""

    def __init__(self, columns: Sequence[Column], spare: Sequence[Column] = ()) -> None:
        self.columns, self.spare = list(columns), spare
        self.glance, self.fits = cache(partial(_numbers, count=GLANCE)), cache(self._fits)

    def stamps(self, layout: Layout) -> np.ndarray:
        """Return the first dates of a layout."""
        return _stamps({part: self.glance(column) for part, column in layout.items()})

    def with_clock(self, date: Column) -> Layout:
        """Return a column of dates, and those that give its time of day if it needs them."""
        tries = (self._grown({"date": date}, clock) for clock in CLOCKS)
        return next(filter(self._is_credible, tries), {"date": date})

    def layouts(self) -> dict[str, Layout]:
        """Return the layout that the names give, or else one for each order that the places fit."""
        named = [self._grown({}, f"{day} {clock}") for day, clock in product(BY_NAME, CLOCKS)]
        if best := max(filter(self._is_credible, named), key=len, default=None):
            return {_order(best): best}
        starts = product(self.columns[: BEFORE + 1], BY_PLACE)
        placed = (self._grown({}, parts, first) for first, parts in starts)
        credible = sorted(filter(self._is_credible, placed), key=len)
        surest = max(map(self._year_digits, credible), default=0)
        rivals = [layout for layout in credible if self._year_digits(layout) == surest]
        left = unbeaten({k: Dates(self.stamps(layout)) for k, layout in enumerate(rivals)})
        return {_order(rivals[k]): rivals[k] for k in left}

    def _year_digits(self, layout: Layout) -> int:
        """Return 4 for a plain year, which no other layout would explain; else 2, or 0 for none."""
        if "year" not in layout:
            return 4 * ("date" in layout)
        return 4 if LAST_YEAR[0] <= self.glance(layout["year"])[0] <= LAST_YEAR[1] else 2

    def _grown(self, layout: Layout, parts: str, first: Column | None = None) -> Layout:
        """Add the parts in turn, as far as they are there: from a `first` column on, or by name.

        After a date, the time of day may also be the next column, or any that is spelt as one.
        """
        for part in parts.split():
            choices = [column for column in self.columns if _is_named(part, column) and not first]
            if (last := [first, *layout.values()][-1]) and (first or part not in LETTERS):
                place = self.columns.index(last) + bool(layout)
                choices += [c for c in self.columns[place : place + 1] if c not in self.spare]
                choices += filter(is_clock, self.columns)
            fitting = (c for c in choices if c not in layout.values() and self.fits(part, c))
            if not (column := next((c for c in fitting if self._is_due(layout, part, c)), None)):
                break
            layout = layout | {part: column}
            if (
                np.mean(self.glance(column) > np.floor(self.glance(column))) > RARE
            ):  # nothing finer follows a fraction
                break
        return layout

    def _fits(self, part: str, column: Column) -> bool:
        """Say whether nearly all values could be that part. The others are reported later."""
        is_label = LABEL_NAME.fullmatch(column.bare_name)
        if is_clock(column) != (part == "clock") or is_label or is_date(column):
            return False
        values, about = self.glance(column), PARTS[part]
        fitting = (values >= about.low) & (values <= about.high)
        if part in ("year", "month", "hhmm"):
            fitting &= np.rint(values) == values
        if part in ("hhmm", "hhmmss"):  # below 100, nothing shows that 59 is followed by 100
            fitting &= np.isfinite(_seconds({part: values})) & (values >= 100).any()
        if part == "year" and column.name and not _is_named(part, column):
            fitting &= values >= LAST_YEAR[0]
        return bool(fitting.mean() > 1 - RARE)

    def _is_due(self, layout: Layout, part: str, column: Column) -> bool:
        """Say whether a further part is: by its name, or as it puts equal times in order."""
        has_time = "date" in layout and (self.glance(layout["date"]) % 1 > 0).any()
        is_needed = not layout or (part in LETTERS and _order(layout) != "ym")
        if is_needed or (_is_spelt_out(part, column) and not has_time):
            return True
        is_repeated = steps_between(self.stamps(layout)) == 0
        if is_repeated.mean() >= REPEATED and (part == "clock" or not has_time):
            steps = steps_between(self.stamps(layout | {part: column}))
            return bool(np.mean(steps[is_repeated] < 0) < RARE)
        is_harmless = part == "clock" or np.ptp(self.glance(column)) == 0
        return bool(is_harmless and not has_time and (not column.name or _is_named(part, column)))

    def _is_credible(self, layout: Layout) -> bool:
        """Say whether it gives times: even ones, unless the names or a plain year vouch for it."""
        if len(layout) < 2 or not _is_whole(layout):
            return False
        stamps, year = self.stamps(layout), self._year_digits(layout)
        if len(stamps) < 2 or np.isnat(stamps).mean() > RARE:
            return False
        steps = steps_between(stamps)
        others = [c for part, c in layout.items() if not _is_named(part, c) and part != "clock"]
        if year and not others:
            return True
        if year == 4 and not any(column.name for column in others):
            return bool(np.sum(steps < 0) < RARE * np.sum(steps > 0))
        is_enough = year == 4 or len(layout) > 2 + ("doy" in layout) or not others
        return bool(is_enough and np.mean(np.abs(steps - 1) > ODD) < RARE)


def _is_named(part: str, column: Column) -> bool:
    return part == "date" or bool(re.fullmatch(PARTS[part].names, column.bare_name))


def _is_spelt_out(part: str, column: Column) -> bool:
    """Say whether it has the part's name, and not just a letter, which may mean anything."""
    return _is_named(part, column) and len(column.bare_name) > 1


def _is_whole(layout: Layout) -> bool:
    """Say whether the parts leave out none between them."""
    order, has_clock = _order(layout), bool(layout.keys() - {*LETTERS, "date"})
    days = ("ymd", "dmy", "mdy", "yj", "md", "j", "")
    return order in days or (order in ("ym", "my") and not has_clock)


def _order(layout: Layout) -> str:
    return "".join(LETTERS.get(part, "") for part in layout).replace("jmd", "j")


def _values(layout: Layout) -> dict[str, Floats]:
    return {part: _numbers(column) for part, column in layout.items()}


def _numbers(column: Column, count: int | None = None) -> Floats:
    """Return a column's values: also of months' names, dates in days, and clocks in seconds."""
    if is_clock(column):
        return clock_seconds(column.stamps[:count])
    if is_date(column):
        found = dates_in(column, count)
        return (found[unbeaten(found)[0]].local - np.datetime64(0, "s")) / np.timedelta64(1, "D")
    if column.is_text and str(column.cells[0])[:3].casefold() in MONTHS:
        starts = pc.ascii_lower(pc.utf8_slice_codeunits(column.cells[:count], 0, 3))
        return 1.0 + np.asarray(pc.index_in(starts, pc.cast(list(MONTHS), "string")), float)
    return column.values[:count]


def _seconds(values: dict[str, Any]) -> Floats:
    """Return the seconds since midnight."""
    seconds = sum(PARTS[part].seconds * values[part] for part in PARTS if part in values)
    return seconds + dates.compact_clock(100 * values.get("hhmm", 0) + values.get("hhmmss", 0))


def _stamps(values: dict[str, Floats]) -> np.ndarray:
    """Return the datetimes. Without a year or a day, they count on from an arbitrary one."""
    seconds, month, day = _seconds(values), values.get("month", 1), values.get("day", 1)
    if "date" in values:
        days = values["date"] if len(values) == 1 else np.floor(values["date"])
        return np.datetime64(0, "s") + dates.duration(DAY * days + seconds)
    if "year" in values:
        year = dates.full_years(values["year"])
    elif "month" in values:
        year = dates.running_years(values["month"], values["day"])
    elif "doy" in values:
        return dates.from_parts(1970, seconds=DAY * through_new_year(values["doy"] + seconds / DAY))
    else:
        return dates.from_parts(1970, seconds=past_midnight(seconds))
    stamps = dates.from_parts(year, month, day // 1, seconds + DAY * (day % 1))
    if "doy" not in values:
        return stamps
    counted = dates.from_parts(year, seconds=seconds + DAY * (values["doy"] - 1))
    return np.where((counted == stamps) | ("month" not in values), counted, np.datetime64("NaT"))
