"""Tell a series of trading or working days, whose weekends and holidays are no gaps.

Nobody has listed the holidays, so a break counts as one if real calendars have such breaks. The
limits are those of the world's stock exchanges since 1995.
"""

from __future__ import annotations

import numpy as np

from efd_paper.arrays import Bins, Floats

RARE = 0.25  # of the commonest weekday's rows: a day off has fewer, from special sessions
SAME_HOUR = 0.2  # of a day, by which a clock change or an early close may move a date
THREE_WEEKS = 21  # days, from which a weekend shows by recurring, whichever days it is on
MOST_BREAKS = 0.08  # for each working day: about 20 a year, which hardly any exchange reaches
FEWEST_BREAKS = 1 / 200  # for each working day: a calendar with fewer keeps no holidays
LONG_HOLIDAY = 5  # working days in a row, which only a great feast closes
LONGEST_HOLIDAY = 13  # working days in a row: Shanghai, at the lunar new year of 1999
SOLAR_YEAR = 365.2425  # days
ISLAMIC_YEAR = 354.367  # days
FEASTS = {  # a date on which each fell, its period, and the days by which it may be off
    "New Year": ("2000-01-01", SOLAR_YEAR, 1),
    "lunar new year": ("2000-02-05", SOLAR_YEAR, 15),
    "May Day": ("2000-05-01", SOLAR_YEAR, 1),
    "China's National Day": ("2000-10-01", SOLAR_YEAR, 1),
    "Eid al-Fitr": ("2000-01-08", ISLAMIC_YEAR, 1),
    "Eid al-Adha": ("2000-03-16", ISLAMIC_YEAR, 1),
}


def working_week(days: np.ndarray) -> np.ndarray:
    """Return NumPy's week mask: from Monday on, 1 for each day on which these dates often are.

    So a weekend may be Friday and Saturday, or lie where a time zone has moved it.
    """
    weekday = (days - np.datetime64("1970-01-05")).astype(int) % 7
    rows = np.bincount(weekday, minlength=7)
    return (rows > RARE * rows.max()).astype(int)


def working_days(dates: np.ndarray) -> tuple[Floats, Bins] | None:
    """Return the number of each rising date's working day, and the holidays in each step.

    None if the dates keep to no working week.
    """
    day = np.timedelta64(24, "h")
    if len(dates) < 2 or np.diff(dates[:99]).min() < day / 2 or np.isnat(dates).any():
        return None
    elapsed = (dates - dates[0]) / day
    days = dates[0].astype("M8[D]") + np.rint(elapsed).astype(int)
    if np.abs(elapsed - np.rint(elapsed)).max() > SAME_HOUR or np.diff(days).min() < day:
        return None
    is_working = working_week(days)
    is_usual_week = is_working.tolist() == [1] * 5 + [0] * 2
    if is_working.sum() not in (5, 6) or not (is_usual_week or elapsed[-1] >= THREE_WEEKS):
        return None
    skipped = np.busday_count(days[:-1] + 1, days[1:], weekmask=is_working)
    if np.count_nonzero(skipped) > MOST_BREAKS * len(days) + 2:  # a short series may have Christmas
        return None
    is_feast = (skipped <= LONGEST_HOLIDAY) & _holds_a_feast(days[:-1], days[1:])
    holidays = np.where((skipped < LONG_HOLIDAY) | is_feast, skipped, 0)
    if np.count_nonzero(holidays) < FEWEST_BREAKS * len(days):
        holidays[:] = 0
    return np.r_[0.0, np.cumsum(1 + skipped - holidays)], holidays


def _holds_a_feast(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Say of each two days whether one of the great feasts lies between them."""
    holds = np.zeros(len(before), bool)
    for date, period, leeway in FEASTS.values():
        first, last = ((days - np.datetime64(date)).astype(float) for days in (before, after))
        holds |= (first - leeway) // period < (last + leeway) // period
    return holds
