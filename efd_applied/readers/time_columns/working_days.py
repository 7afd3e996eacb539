"""Count the time of share prices and the like in trading days, so that no weekend is a gap."""

from __future__ import annotations

import numpy as np

from efd_applied.times.units import DAY
from efd_applied.times.working_days import LONGEST_HOLIDAY, days_skipped
from efd_paper.arrays import Floats

from .timeline import SERIAL_DAYS, UNIX_TIME, WORKING_DAYS, Timeline

SPREADSHEET_EPOCH = np.datetime64("1899-12-30")


def count_working_days(line: Timeline, samples: Floats) -> Floats:
    """If the dates keep to a working week, let the line count their days. Return the samples.

    A row without any value is a day off like one that is left out, so it leaves both. Only a break
    that is too long for a holiday stays in the times.
    """
    if not line.seconds or np.ptp(line.times[:99]) * line.seconds < 2 * DAY:  # many rows to a day
        return samples
    if line.remark == SERIAL_DAYS:  # of an unknown epoch, which only moves the weekend
        dates = SPREADSHEET_EPOCH + line.times.astype(int)
    elif line.remark.startswith(UNIX_TIME) and line.columns[0].dates is not None:
        dates = line.columns[0].dates
    elif line.dated is not None and line.seconds == 1:
        dates = line.local
    else:
        return samples
    rows = np.flatnonzero(np.isfinite(samples).any(axis=0))
    days, place = np.unique(dates[rows], return_inverse=True)
    skipped = days_skipped(days)
    if skipped is None:
        return samples
    is_hole = skipped > LONGEST_HOLIDAY
    holidays = np.where(is_hole, 0, skipped)
    note = "the dates are trading or working days: each row is a sample, and weekends"
    if holidays.any():
        note += f" and {holidays.sum():,} holidays (at most {holidays.max()} in a row)"
    note += " take no time"
    if empty := samples.shape[1] - len(rows):
        note += f"; {empty:,} rows without a value were taken as days off"
    line.notes.append(note)
    if line.remark.startswith(UNIX_TIME):
        line.dated = dates
    line.times = np.r_[0.0, np.cumsum(1 + skipped * is_hole)][place]
    line.seconds, line.remark, line.rows = None, WORKING_DAYS, rows
    line.dated = None if line.dated is None else line.dated[rows]
    line.offsets = None if line.offsets is None else line.offsets[rows]
    return samples[:, rows]
