"""Give each of the even samples its date: the file's own, or one between them."""

from __future__ import annotations

import numpy as np

from efd_applied.times.dates import Dates, duration
from efd_applied.times.spacing import JITTER
from efd_applied.times.units import TRADING_DAY, YEAR
from efd_applied.times.working_days import working_week
from efd_paper.arrays import Floats

from .timeline import CALENDAR_MONTHS, Timeline


def dates_at(line: Timeline, dates: Dates, grid: Floats) -> Dates:
    """Return the dates at the times of a `grid`, given those of the line's rows."""
    order = line.times.argsort(kind="stable")
    reach = grid + JITTER * (grid[1] - grid[0])
    rows = order[np.maximum(line.times[order].searchsorted(reach) - 1, 0)]
    found = dates.at(rows)
    moved = _later(line, found.local, grid - line.times[rows])
    return found._replace(values=moved if found.offsets is None else moved - found.offsets)


def _later(line: Timeline, dates: np.ndarray, steps: Floats) -> np.ndarray:
    """Return the dates moved on by so much of the line's own time."""
    if dates.dtype.kind != "M":
        return np.round(dates + (-steps if line.counts_ages else steps * line.seconds / YEAR), 9)
    days, whole = dates.astype("M8[D]"), np.rint(steps).astype(int)
    if line.remark == CALENDAR_MONTHS:
        months = dates.astype("M8[M]")
        last_day = (months + whole + 1).astype("M8[D]") - 1
        same_day = (months + whole).astype("M8[D]") + (days - months)
        is_month_end = (days + 1).astype("M8[M]") > months
        moved = np.where(is_month_end, last_day, np.minimum(same_day, last_day))
    elif line.unit == TRADING_DAY:
        moved = np.where(whole, np.busday_offset(days, whole, "backward", working_week(days)), days)
    else:
        return dates + duration(steps * line.seconds)
    return moved + (dates - days)
