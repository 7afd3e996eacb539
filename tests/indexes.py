"""Evenly spaced indexes of every kind that the methods read, each with `N` labels."""

import cftime
import numpy as np
import pandas as pd
import pyarrow as pa

N = 240
DAYS = pd.date_range("2020-01-01", periods=N)
MONTHS = pd.date_range("2001-01-01", periods=N, freq="MS")
HOURS = pd.date_range("2021-03-24", periods=N, freq="h", tz="Europe/Oslo")  # over a clock change
WEEKDAYS = pd.bdate_range("2020-01-06", periods=N + 6)
HOLIDAYS = WEEKDAYS[[7, 48, 49, 130, 171, 212]]
TRADING = WEEKDAYS.drop(HOLIDAYS)


def dates(freq, **options):
    return pd.date_range("2001-01-01", periods=N, freq=freq, **options)


def without_freq(index):
    return pd.DatetimeIndex(list(index))


def model_dates(calendar, days):
    return pd.Index(cftime.num2date(days, "days since 0850-01-01", calendar))


NUMBERS = {
    "row numbers": pd.RangeIndex(N),
    "years": pd.Index(range(1780, 1780 + N), name="year"),
    "unsigned": pd.Index(np.arange(N, dtype=np.uint16), name="tick"),
    "nullable": pd.Index(range(N), "Int64", name="tick"),
    "seconds": pd.Index(np.arange(N) / 100),
    "intervals": pd.interval_range(0.0, periods=N, freq=0.5),
}
# A missing day or two of these is a holiday, unless the index has a freq.
WORKING = {
    "weekdays": WEEKDAYS[:N],
    "weekdays, no freq": without_freq(WEEKDAYS[:N]),
    "trading": TRADING,
    "trading, in UTC": TRADING.tz_localize("Europe/London").tz_convert("UTC"),
    "trading, as text": TRADING.strftime("%m/%d/%Y"),
    "listed holidays": pd.bdate_range("2020-01-06", periods=N, freq="C", holidays=list(HOLIDAYS)),
    "Sunday to Thursday": pd.bdate_range(
        "2021-01-03", periods=N, freq="C", weekmask="Sun Mon Tue Wed Thu"
    ),
}
CALENDAR = {
    "days": DAYS,
    "days in a zone": DAYS.tz_localize("Europe/Oslo"),
    "hours in a zone": HOURS,
    "durations": pd.timedelta_range(0, periods=N, freq="10ms"),
    "periods": MONTHS.to_period(),
    "periods of a nanosecond": pd.period_range("2020", periods=N, freq="ns"),
    "early periods": pd.period_range("1500-01", periods=N, freq="M"),
    **{freq: dates(freq) for freq in ("ME", "BME", "BMS", "BQE", "SMS", "W-FRI", "bh")},
    **{f"{freq}, no freq": without_freq(dates(freq)) for freq in ("MS", "BME", "BQE", "bh")},
    "Python's dates": pd.Index(DAYS.date),
    "Python's datetimes": pd.Index(HOURS.to_pydatetime(), object),
    "Arrow timestamps": pd.Index(DAYS, pd.ArrowDtype(pa.timestamp("us"))),
    "Arrow timestamps in a zone": pd.Index(HOURS, pd.ArrowDtype(pa.timestamp("ns", "Europe/Oslo"))),
    "Arrow dates": pd.Index(DAYS.date, pd.ArrowDtype(pa.date32())),
    "Arrow durations": pd.Index(DAYS - DAYS[0], pd.ArrowDtype(pa.duration("s"))),
    "Arrow text": pd.Index(DAYS.strftime("%Y-%m-%d"), pd.ArrowDtype(pa.string())),
    "categorical dates": pd.CategoricalIndex(DAYS),
    "categorical text": pd.CategoricalIndex(DAYS.strftime("%d %b %Y")),
    "cftime, no leap years": model_dates("noleap", np.arange(N)),
    "cftime, months of 30 days": model_dates("360_day", 15 + 30 * np.arange(N)),
    "(site, date)": pd.MultiIndex.from_product([["A"], DAYS]),
    "(date, station)": pd.MultiIndex.from_product([DAYS.strftime("%d/%m/%Y"), [7]]),
    "ISO text": DAYS.strftime("%Y-%m-%d"),
    "text over a clock change": HOURS.astype(str),
    "day-first text": DAYS.strftime("%d/%m/%Y"),
    "day-first months": MONTHS.strftime("%d.%m.%Y"),
    "month-first months": MONTHS.strftime("%m/%d/%Y"),
    "text with AM and PM": dates("h").strftime("%m/%d/%Y %I:%M:%S %p"),
}
EVEN = NUMBERS | WORKING | CALENDAR

# One signal under several levels. The outer one first changes at row 96, but for the months.
WINTER = pd.date_range("2020-09-27", periods=N)
QUARTER_HOURS = pd.date_range("2020-01-01", periods=N, freq="15min")
OUTER, INNER = np.divmod(np.arange(N), 96)
FILES = np.array(["a.csv", "b.csv", "c.csv"])[OUTER]
IN_LEVELS = {
    name: pd.MultiIndex.from_arrays(levels, names=name.split(", "))
    for name, levels in {
        "year, date": [WINTER.year, WINTER],
        "year, day": [WINTER.year, WINTER.day_of_year],
        "day, year": [WINTER.day_of_year, WINTER.year],
        "month, year": [MONTHS.month, MONTHS.year],
        "year, half": np.divmod(np.arange(1, N + 1), 2),
        "date, slot": [QUARTER_HOURS.normalize(), INNER],
        "date, duration": [QUARTER_HOURS.normalize(), QUARTER_HOURS - QUARTER_HOURS.normalize()],
        "date, time": [QUARTER_HOURS.normalize(), QUARTER_HOURS],
        "file, date": [FILES, DAYS],
        "file, row": [FILES, INNER],
        "file, seconds": [FILES, np.arange(N) / 100],
    }.items()
}
