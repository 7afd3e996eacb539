"""Give each of the even samples its date: the file's own, or one between them."""

from __future__ import annotations

import numpy as np

from efd_applied.readers.recording import Dates
from efd_applied.times.spacing import JITTER
from efd_applied.times.units import YEAR
from efd_applied.times.working_days import working_week
from efd_paper.arrays import Floats

from .timeline import CALENDAR_MONTHS, WORKING_DAYS, Timeline


def dates_of(line: Timeline, grid: Floats | None, *, backwards: bool) -> Dates | None:
    """Return the dates at the times of a `grid`, or without one those of the rows."""
    own = _own_dates(line)
    if own is None:
        return None
    if grid is None:
        rows: slice | np.ndarray = slice(None, None, -1 if backwards else 1)
    else:
        order = line.times.argsort(kind="stable")
        reach = grid + JITTER * (grid[1] - grid[0])
        rows = order[np.maximum(line.times[order].searchsorted(reach) - 1, 0)]
    found = Dates(own.values[rows], None if own.offsets is None else own.offsets[rows], own.name)
    if grid is None:
        return found
    moved = _later(line, found.local, grid - line.times[rows])
    return found._replace(values=moved if found.offsets is None else moved - found.offsets)


def _own_dates(line: Timeline) -> Dates | None:
    if line.dated is not None:
        return Dates(line.dated, line.offsets)
    if (own := line.columns[0].dates) is not None:
        return Dates(own, name="Date" if own.dtype.kind == "M" else "Year")
    if line.counts_ages:
        return Dates(0 - line.times, name=line.columns[0].name)  # so that 0 keeps its sign
    if line.seconds == YEAR:
        return Dates(line.times, name="Year")
    return None


def _duration(seconds: Floats) -> np.ndarray:
    return np.rint(seconds * 1e6).astype(np.int64).view("m8[us]")


def _later(line: Timeline, dates: np.ndarray, steps: Floats) -> np.ndarray:
    """Return the dates moved on by so much of the line's own time."""
    if dates.dtype.kind != "M":
        years = steps * (line.seconds or 1) / YEAR
        return np.round(dates - steps if line.counts_ages else dates + years, 9)
    days, whole = dates.astype("M8[D]"), np.rint(steps).astype(int)
    if line.remark == CALENDAR_MONTHS:
        months = dates.astype("M8[M]")
        last_day = (months + whole + 1).astype("M8[D]") - 1
        same_day = (months + whole).astype("M8[D]") + (days - months)
        is_month_end = (days + 1).astype("M8[M]") > months
        moved = np.where(is_month_end, last_day, np.minimum(same_day, last_day))
    elif line.remark == WORKING_DAYS:
        later = np.busday_offset(days, whole, "backward", working_week(days))
        moved = np.where(whole, later, days)
    else:
        return dates + _duration(steps * (line.seconds or 1))
    return moved + (dates - days)
