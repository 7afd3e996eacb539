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
CLOSED = "01-24 01-31", "04-06 04-06", "05-01 05-05", "06-25 06-26", "10-01 10-08"  # in 2020
SHANGHAI = pd.bdate_range("2020-01-02", "2020-12-31").difference(
    [day for run in CLOSED for day in pd.date_range(*(f"2020-{end}" for end in run.split()))]
)[:N]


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
    "decimal years as text": pd.Index([f"{1930 + k / 10:.1f}" for k in range(N)]),
    "intervals": pd.interval_range(0.0, periods=N, freq=0.5),
}
# A missing day or two of these is a holiday, unless the index has a freq.
WORKING = {
    "weekdays": WEEKDAYS[:N],
    "weekdays, no freq": without_freq(WEEKDAYS[:N]),
    "trading": TRADING,
    "Shanghai": SHANGHAI,
    "trading, as numbers": TRADING.strftime("%Y%m%d").astype(int),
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
    "(year, month)": pd.MultiIndex.from_arrays(
        [MONTHS.year, MONTHS.month], names=["Year", "Month"]
    ),
    "local time in spring": HOURS.tz_localize(None),
    "local time in autumn": (HOURS + pd.Timedelta(days=216)).tz_localize(None),
    "five centuries": pd.Index((np.datetime64("1700") + 2 * np.arange(N)).astype("M8[ns]")),
    "the Bronze Age": pd.Index((np.datetime64("-2000-01") + np.arange(N)).astype("M8[s]")),
    "early dates": pd.Index((np.datetime64("0850-01-01") + np.arange(N)).tolist()),
    "cftime, months of any length": pd.Index(
        [cftime.DatetimeNoLeap(850 + k // 12, k % 12 + 1, 1) for k in range(N)]
    ),
    "times of day": pd.Index(dates("s").time),
    "days as numbers": DAYS.strftime("%Y%m%d").astype(int),
    "months as numbers": MONTHS.strftime("%Y%m").astype(int),
    "named months": MONTHS.strftime("%b-%y"),
    "quarters as text": pd.period_range("1960", periods=N, freq="Q").astype(str),
    "short years": DAYS.strftime("%d-%b-%y"),
    "short years from 1958": MONTHS.shift(-43 * 12).strftime("%m/%d/%y"),
    "ISO text": DAYS.strftime("%Y-%m-%d"),
    "text over a clock change": HOURS.astype(str),
    "day-first text": DAYS.strftime("%d/%m/%Y"),
    "day-first months": MONTHS.strftime("%d.%m.%Y"),
    "month-first months": MONTHS.strftime("%m/%d/%Y"),
    "text with AM and PM": dates("h").strftime("%m/%d/%Y %I:%M:%S %p"),
}
EVEN = NUMBERS | WORKING | CALENDAR
