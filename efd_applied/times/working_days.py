"""Tell a series of trading or working days, whose weekends and holidays are no gaps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from efd_paper.arrays import Bins, Floats

LONGEST_HOLIDAY = 8  # working days in a row, as East Asian exchanges close for the lunar new year
HOLIDAYS = 0.15  # missing days for each working day, beyond which dates keep to no working week
EXCHANGE_HOLIDAYS = 0.1  # for each working day: the year of an exchange has up to 0.09
RARE = 0.25  # of the commonest weekday's rows: a day off has fewer, from special sessions
SAME_HOUR = 0.2  # of a day, by which a clock change or an early close may move a date
THREE_WEEKS = 21  # days, from which a weekend shows by recurring, whichever days it is on


def working_week(days: np.ndarray) -> np.ndarray:
    """Return NumPy's week mask: from Monday on, 1 for each day on which these dates often are.

    So a weekend may be Friday and Saturday, or lie where a time zone has moved it.
    """
    weekday = (days - np.datetime64("1970-01-05")).astype(int) % 7
    rows = np.bincount(weekday, minlength=7)
    return (rows > RARE * rows.max()).astype(int)


def days_skipped(dates: np.ndarray) -> Bins | None:
    """Return the working days between each two rising dates; None if they keep to no such week."""
    day = np.timedelta64(24, "h")
    if len(dates) < 2 or np.diff(dates[:99]).min() < day / 2 or np.isnat(dates).any():
        return None
    elapsed, days = (dates - dates[0]) / day, _whole_days(dates, dates[0])
    if np.abs(elapsed - np.rint(elapsed)).max() > SAME_HOUR or np.diff(days).min() < day:
        return None
    is_working = working_week(days)
    is_usual_week = is_working.tolist() == [1] * 5 + [0] * 2
    if is_working.sum() not in (5, 6) or not (is_usual_week or elapsed[-1] >= THREE_WEEKS):
        return None
    skipped: Bins = np.busday_count(days[:-1] + 1, days[1:], weekmask=is_working)
    return skipped if _has_few_holidays(skipped, HOLIDAYS) else None


class WorkingWeek(NamedTuple):
    """The step from one working day to the next, with holidays that nobody has listed."""

    mask: np.ndarray
    first: np.datetime64  # a date, from which whole days are counted whatever the hour or zone
    longest_holiday: int

    @classmethod
    def of(cls, dates: np.ndarray) -> WorkingWeek | None:
        """Return the week of rising dates, if they have one. Too many days off are no holidays."""
        if (skipped := days_skipped(dates)) is None:
            return None
        longest = LONGEST_HOLIDAY if _has_few_holidays(skipped, EXCHANGE_HOLIDAYS) else 0
        return cls(working_week(_whole_days(dates, dates[0])), dates[0], longest)

    def steps(self, dates: np.ndarray) -> Floats:
        """Count the working days from each date to the next, but for holidays."""
        days = _whole_days(dates, self.first)
        skipped = np.busday_count(days[:-1] + 1, days[1:], weekmask=self.mask)
        return np.where(skipped > self.longest_holiday, skipped + 1.0, days[1:] > days[:-1])


def _has_few_holidays(skipped: Bins, share: float) -> bool:
    """Say whether the short breaks add up to at most that share of the dates, and two days more."""
    dates, holidays = len(skipped) + 1, skipped[skipped <= LONGEST_HOLIDAY].sum()
    return bool(holidays <= share * dates + 2)


def _whole_days(dates: np.ndarray, first: np.datetime64) -> np.ndarray:
    return first.astype("M8[D]") + np.rint((dates - first) / np.timedelta64(24, "h")).astype(int)
