"""Times that are spread over columns, counted from an epoch, or spelt as intervals or zones."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from efd_applied import read_signal
from efd_applied.times.units import DAY, YEAR

N = 150
X = np.random.default_rng(0).integers(1, 13, N)  # it could pass for any part of a date
NAMES = dict(
    zip("YmdjHMS", ["year", "month", "date", "doy", "hour", "min", "sec"], strict=True), y="yy"
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("parts") / "table.txt"

    def read(header, times, **options):
        rows = [f"{time},{x}" for time, x in zip(times, X, strict=False)]
        path.write_text("\n".join([f"{header},x"] * bool(header) + rows))
        return read_signal(path, **options)

    return read


@settings(max_examples=200)
@given(
    day=st.sampled_from(["Ymd", "dmY", "mdY", "Yj", "Yjmd", "ymd", "dmy"]),
    clock=st.sampled_from(
        [("HMS", "1s"), ("HMS", "10min"), ("HM", "1min"), ("H", "3h"), ("", "1D")]
    ),
    start=st.datetimes(datetime(1990, 1, 1), datetime(2024, 1, 1)),
    is_named=st.booleans(),
    is_reversed=st.booleans(),
)
def test_parts_in_any_usual_order(read, day, clock, start, is_named, is_reversed):
    times = pd.date_range(pd.Timestamp(start).floor(clock[1]), periods=N, freq=clock[1])
    parts = day + clock[0]
    header = ",".join(NAMES[part] for part in parts) * is_named
    texts = times.strftime(",".join(f"%{part}" for part in parts))
    order = day.lower() if "j" not in day else "yj"
    recording = read(header, texts[::-1] if is_reversed else texts, date_order=order)
    assert_array_equal(recording.samples, X[::-1] if is_reversed else X)
    assert recording.fs == pytest.approx(1 / (times[1] - times[0]).total_seconds())
    assert_array_equal(recording.dates, times)


@pytest.mark.parametrize(
    ("header", "spelling", "step"),
    [
        ("", "%Y,%m,%d,%H%M", "10min"),
        ("", "%Y%m%d,%H%M%S", "20s"),
        ("", "%Y%m%d,%H", "1h"),
        ("", "4711,%Y,%j,%H%M", "30min"),
        ("", "%H,%M,%S,%d,%m,%Y", "10min"),
        ("", "%Y,%m,%d,%H,%M,%S.%f", "250ms"),
        ("Jahr,Monat,Tag,Stunde", "%Y,%m,%d,%H", "1h"),
        ("Year,m,d,Time", "%Y,%m,%d,%H:%M", "1h"),
        ("Year,Month,Day", "%Y,%b,%d", "1D"),
        ("sec,min,hour,day,month,year", "%S,%M,%H,%d,%m,%Y", "5s"),
    ],
)
def test_other_layouts(read, header, spelling, step):
    times = pd.date_range("2023-12-31", periods=N, freq=step)
    recording = read(header, times.strftime(spelling))
    assert_array_equal(recording.samples, X)
    assert_array_equal(recording.dates, times)


@pytest.mark.parametrize(
    ("header", "spelling"), [("h,m,s", "%H,%M,%S"), ("", "%H,%M,%S"), ("doy,hour,min", "%j,%H,%M")]
)
def test_parts_without_a_year_give_the_rate_and_no_dates(read, header, spelling):
    times = pd.date_range("2023-12-31 23:00", periods=N, freq="2min")
    recording = read(header, times.strftime(spelling))
    assert (recording.fs, recording.dates) == (pytest.approx(1 / 120), None)


@pytest.mark.parametrize(
    ("spelling", "times", "order"),
    [
        ("%Y,%j,%m,%d,%H,%M", pd.date_range("2024-01-03", periods=N, freq="min"), "yj"),
        ("%Y,%m", pd.date_range("2021-01", periods=12, freq="MS"), "ym"),
        ("%Y,%j", pd.date_range("2021-01", periods=12), "yj"),
        ("%Y,%m,%d", pd.date_range("2021-05", periods=23), "ymd"),
        ("%Y,%j,%H", pd.date_range("2021-01-05 01:00", periods=23, freq="h"), "yj"),
    ],
)
def test_a_layout_that_can_be_read_in_two_ways_is_a_question(read, spelling, times, order):
    with pytest.raises(ValueError, match=f"several orders.*--date-order {order}"):
        read("", times.strftime(spelling))
    assert_array_equal(read("", times.strftime(spelling), date_order=order).dates, times)


def test_parts_never_hide_a_gap_or_swallow_a_signal(read):
    times = pd.date_range("2021-01-01", periods=N + 12, freq="MS").delete(range(24, 36))
    with pytest.raises(ValueError, match="jumps by 13"):
        read("year,month", times.strftime("%Y,%m"))
    days = pd.date_range("2021-01-01", periods=N).strftime("%Y,%m,%d,")
    for header in ("", "year,month,day,h"):
        with pytest.raises(ValueError, match="could be column 4"):
            read(header, days + X[::-1].astype(str))
    adc = np.random.default_rng(1).integers([2000, 1], [2100, 300], (N, 2))
    assert read("", [f"{a},{b}" for a, b in adc], column=3).time_unit == "sample"


@pytest.mark.parametrize("name", ["jday", "DOY", "day_of_year", "time (doy)", "decimal day"])
@pytest.mark.parametrize("length", [365, 366])
def test_a_day_of_the_year_is_a_day(read, name, length):
    days = (length - 3 + np.arange(N) / 24) % length + 1
    assert read(name, days.round(7)).fs == pytest.approx(1 / 3600)


@pytest.mark.parametrize(("step", "digits"), [("1D", 0), ("1h", 5), ("10min", 4), ("MS", 0)])
@pytest.mark.parametrize("epoch", [25_569, 719_529], ids=["spreadsheet", "MATLAB"])
def test_serial_days_are_dates(read, step, digits, epoch):
    times = pd.date_range("2021-01-01", periods=N, freq=step)
    serial = np.round(epoch + (times - pd.Timestamp(0)) / pd.Timedelta(days=1), digits)
    recording = read("date", serial)
    assert recording.start == datetime(2021, 1, 1)
    assert_array_equal(recording.dates, times)


@pytest.mark.parametrize("header", ["open_time", "time_ms", ""])
@pytest.mark.parametrize("factor", [1000, 10**6])
def test_unix_times_may_change_their_unit(read, header, factor):
    ms = 1_735_599_600_000 + 3_600_000 * np.arange(N)
    recording = read(header, np.where(np.arange(N) < 60, ms, factor * ms), decimal=".")
    assert recording.fs == pytest.approx(1 / 3600) and "change their unit" in str(recording)


@pytest.mark.parametrize(
    "spell",
    [
        lambda t: t.strftime("%d.%m.%Y %H:%M - ") + t.shift().strftime("%d.%m.%Y %H:%M (CET/CEST)"),
        lambda t: t.strftime("%Y-%m-%dT%H:%M:%S.0/") + t.shift().strftime("%Y-%m-%dT%H:%M:%S.0"),
        lambda t: t.strftime("%d/%m/%Y %H:%M/") + t.shift().strftime("%d/%m/%Y %H:%M"),
        lambda t: t.strftime("%Y-%m-%d %H:%M-") + t.shift().strftime("%H:%M"),
        lambda t: t.strftime("%Y-%m-%d %H:%M to ") + t.shift().strftime("%H:%M"),
        lambda t: t.strftime("%Y-%m-%d,%H:%M \N{EN DASH} ") + t.shift().strftime("%H:%M"),
        lambda t: t.strftime("%d-%m-%Y,%H\xa0-\xa0") + t.shift().strftime("%H"),
    ],
)
def test_the_time_of_an_interval_is_its_start(read, spell):
    times = pd.date_range("2023-06-13", periods=N, freq="h")
    assert_array_equal(read("", spell(times)).dates, times)


@pytest.mark.parametrize(
    ("zone", "hours"),
    [(" UTC+8", 8), (" GMT-03:00", -3), ("UTC+5:30", 5.5), (" (UTC-10)", -10), ("-05:00", -5)],
)
def test_zones(read, zone, hours):
    times = pd.date_range("2023-06-01", periods=N, freq="h")
    recording = read("time", times.strftime("%Y-%m-%d %H:%M:%S") + zone)
    assert_array_equal(recording.dates, times - pd.Timedelta(hours=hours))
    assert_array_equal(recording._dates.local, times)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York", "Australia/Lord_Howe"])
@pytest.mark.parametrize("count", [30, N])
def test_a_calendars_day_is_a_day(read, tmp_path, zone, count):
    times = pd.date_range("2021-03-10", periods=count, tz=zone)
    pd.DataFrame({"x": X[:count]}, times).to_parquet(tmp_path / "a.parquet")
    unix = times.as_unit("s").asi8
    for recording in read_signal(tmp_path / "a.parquet"), read("t", times), read("t", unix):
        assert recording.fs == pytest.approx(1 / DAY, rel=1e-12)
        assert_array_equal(recording.dates, times.tz_convert(None))


def test_the_empty_row_of_an_hour_that_the_clocks_skip_is_no_gap(tmp_path):
    times = pd.date_range("2021-03-01", "2021-11-10", freq="h", tz="CET").tz_localize(None)
    x = pd.Series(np.resize(X, len(times)), times)
    phantom = pd.Series(np.nan, [pd.Timestamp("2021-03-28 02:00")])
    pd.concat([x, phantom]).sort_index(kind="stable").to_csv(tmp_path / "a.csv")
    assert_array_equal(read_signal(tmp_path / "a.csv").samples, x)
    spring = pd.concat([x[:2000], phantom]).sort_index()
    spring.rename_axis("MTU (CET/CEST)").to_csv(tmp_path / "a.csv")
    assert_array_equal(read_signal(tmp_path / "a.csv").samples, x[:2000])


@pytest.mark.parametrize("outage", ["2021-09-05 02:00", "2021-04-10 01:00"])
def test_an_outage_on_another_weekend_night_is_a_gap(tmp_path, outage):
    times = pd.date_range("2021-03-01", "2021-11-10", freq="h", tz="CET").tz_localize(None)
    x = pd.Series(np.resize(X, len(times)), times)
    for with_outage in x.drop(pd.Timestamp(outage)), x.mask(times == outage):
        with_outage.to_csv(tmp_path / "a.csv")
        assert len(read_signal(tmp_path / "a.csv", interpolate=True).samples) == len(x)


def test_trading_days_counted_from_another_epoch(read):
    days = (pd.bdate_range("2021-01-04", periods=N) - pd.Timestamp("1858-11-17")).days
    assert read("date", days).time_unit == "trading day"


def test_a_month_in_another_spelling_is_no_label(read):
    months = pd.date_range("2005-06-01", periods=N, freq="MS").strftime("%b %y")
    assert_array_equal(read("date", months.str.replace("Jun", "Juni")).samples, X)


def test_years_and_months_in_columns_are_monthly(read):
    times = pd.date_range("1990-05-01", periods=N, freq="MS")
    for spelling in ("%Y,%m", "%m,%Y", "%m,%d,%Y"):
        assert read("", times.strftime(spelling)).fs * YEAR == pytest.approx(12)
