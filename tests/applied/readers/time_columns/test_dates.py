"""Calendar time on the way in, and the file's own dates on the way out."""

import json

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from efd_applied import read_signal
from efd_applied.command.cli import main
from efd_applied.command.modes_csv import exact_times
from efd_applied.times.units import DAY, YEAR

N = 120
K = np.arange(N)
X = np.round(np.cos(2 * np.pi * K / 11), 3)
TRADING = pd.bdate_range("2021-01-04", periods=N + 3).delete([10, 64, 65])


@pytest.fixture
def save(tmp_path):
    def save(times, name="time", values=X):
        path = tmp_path / "table.csv"
        pd.DataFrame({name: times, "x": values}).to_csv(path, index=False)
        return path

    return save


def decompose(path, *options):
    out = path.parent / "out"
    assert main(["decompose", str(path), "--out", str(out), "--force", *options]) == 0
    return pd.read_csv(out / "modes.csv", dtype=str), json.loads((out / "summary.json").read_text())


@pytest.mark.parametrize("name", ["Time", "t", "Jahr", "index", "Age (yr AD)", ""])
@pytest.mark.parametrize(("step", "digits"), [(1, 0), (1 / 4, 2), (1 / 12, 2), (1 / 12, 4)])
def test_years_are_known_by_their_heading_or_their_step(save, name, step, digits):
    years = np.round(1880 + step * K, digits)
    recording = read_signal(save(years, name))
    if name not in ("Jahr", "Age (yr AD)") and step != 1 / 12:
        assert (recording.fs, recording.time_unit, recording.dates) == (1 / step, "unit", None)
        recording = read_signal(save(years, name), time_unit="years")
    assert recording.fs * YEAR == pytest.approx(1 / step, rel=1e-9)
    assert_array_equal(recording.dates, years)


def test_numbers_that_only_resemble_years(save):
    for step in 0.01, 0.5, 1 / 24, 1 / 48:
        recording = read_signal(save(1800 + K * step))
        assert (recording.time_unit, recording.fs) == ("unit", pytest.approx(1 / step))
    assert read_signal(save(1800 + K, "time (s)")).fs == 1
    assert read_signal(save(1800 + K, "Sample")).time_unit == "sample"
    assert read_signal(save(1800 + K), fs=1).dates is None
    count = save(np.arange(3000) / 1.0, "n", np.resize(X, 3000))
    assert read_signal(count, rows=(1801, 1990)).time_unit == "sample"


@pytest.mark.parametrize("name", ["Year", "period", ""])
@pytest.mark.parametrize("form", ["%Y%m", "%Y.%m"])
def test_year_and_month_in_one_number(save, name, form):
    months = pd.date_range("1990-03", periods=N, freq="MS")
    recording = read_signal(save(months.strftime(form), name))
    assert recording.fs * YEAR == pytest.approx(12)
    assert_array_equal(recording.dates, months)


@pytest.mark.parametrize(
    ("name", "years"),
    [("Age [yr BP]", 1), ("cal yrBP", 1), ("age_ka", 1e3), ("Time (Ma)", 1e6), ("Age", 1)],
)
def test_ages_run_from_the_oldest(save, name, years):
    recording = read_signal(save(20 * K, name), time_unit="years" if name == "Age" else None)
    assert 1 / recording.fs == pytest.approx(20 * years * YEAR)
    assert_array_equal(recording.samples, X[::-1])
    assert_array_equal(recording.dates, 20 * K[::-1])
    assert "from the oldest" in str(recording)


@pytest.mark.parametrize("name", ["Age (years)", "Age (days)", "Current (mA)", "BP"])
def test_other_rising_columns_are_no_ages(save, name):
    assert_array_equal(read_signal(save(K / 4, name), "x").samples, X)


@pytest.mark.slow
@pytest.mark.parametrize(
    "days",
    [
        TRADING,
        TRADING[::-1],
        TRADING - pd.Timedelta(days=1),
        TRADING.tz_localize("Asia/Tokyo"),
        TRADING.tz_localize("Europe/London"),
        pd.bdate_range("1950-01-02", periods=N, freq="C", weekmask="1111110"),
    ],
)
def test_trading_days_are_the_samples_and_come_back_as_written(save, days):
    modes, summary = decompose(save(days, "Date"), "--dates", "--modes", "1")
    assert list(modes)[:2] == ["date", "time"]
    assert modes["date"].tolist() == days.sort_values().astype(str).tolist()
    assert summary["frequency_unit"] == "cycles/trading day"
    assert summary["modes"][-1]["period"] == pytest.approx(11, rel=0.01)


def test_holidays_may_be_rows_without_a_value(save):
    recording = read_signal(save(TRADING, values=np.where(K == 30, np.nan, X)))
    assert_array_equal(recording.samples, np.delete(X, 30))
    assert_array_equal(recording.dates, TRADING.delete(30))
    assert "1 rows without a value" in str(recording)


def test_a_long_hole_among_trading_days(save):
    path = save(TRADING.delete(range(20, 40)), values=np.delete(X, range(20, 40)))
    with pytest.raises(ValueError, match=r"line 22.*--rows 21 100.*--forward-fill") as error:
        read_signal(path)
    assert "--interpolate" not in str(error.value)
    assert_array_equal(read_signal(path, rows=(21, 100)).samples, X[40:])
    filled = read_signal(path, forward_fill=True)
    assert_array_equal(filled.dates, TRADING)
    assert_array_equal(filled.samples[19:40], X[19])
    assert len(read_signal(path, interpolate=True).samples) == (TRADING[-1] - TRADING[0]).days + 1


def test_scattered_missing_days_are_gaps(save):
    with pytest.raises(ValueError, match=r"--rows 42 120.*--interpolate"):
        read_signal(save(pd.date_range("2021-01-01", periods=N + 2).delete([8, 42])))


@pytest.mark.parametrize(("freq", "step"), [("BME", YEAR / 12), ("BMS", YEAR / 12), ("W", 7 * DAY)])
def test_dates_that_weekends_and_holidays_move(save, freq, step):
    days = pd.date_range("2001-01-01", periods=N, freq=freq)
    days -= pd.to_timedelta(int(freq == "W") * (K % 17 == 3), "D")
    recording = read_signal(save(days))
    assert 1 / recording.fs == pytest.approx(step)
    assert_array_equal(recording.dates, days)


@pytest.mark.parametrize("freq", ["D", "MS", "ME", "QS", "15min"])
@pytest.mark.parametrize("option", ["interpolate", "forward_fill"])
def test_filled_samples_get_the_dates_that_were_missing(save, freq, option):
    days, lost = pd.date_range("2001-01-01", periods=N, freq=freq), [1, 50, 51]
    recording = read_signal(save(days.delete(lost), values=np.delete(X, lost)), **{option: True})
    assert_array_equal(recording.dates, days)
    assert (recording.samples[51] == X[49]) == (option == "forward_fill")


@pytest.mark.parametrize("days", [TRADING, pd.date_range("2001-01-01", periods=N)])
@pytest.mark.parametrize("rows", [np.roll(K, 30), np.r_[K, 5, 6], np.r_[K[::-1], 7]])
def test_sorted_rows_keep_their_dates(save, days, rows):
    recording = read_signal(save(days[rows], values=X[rows]), forward_fill=True)
    assert_array_equal(recording.dates, days)
    assert_array_equal(recording.samples, X)


def test_local_time_through_both_clock_changes_invents_no_hour(save):
    hours = pd.date_range("2021-03-01", "2021-11-30", freq="h", tz="Europe/Oslo").tz_localize(None)
    recording = read_signal(save(hours, values=np.resize(X, len(hours))))
    assert_array_equal(recording.dates, hours)
    with pytest.raises(ValueError, match="--time none"):
        read_signal(save(hours[:1000], values=np.resize(X, 1000)))


def test_trading_hours_are_not_sent_to_be_interpolated_first(save):
    hours = pd.date_range("2021-01-04", periods=N, freq="bh")
    with pytest.raises(
        ValueError, match=r"\); --uneven keeps the times as they are, or --time none"
    ):
        read_signal(save(hours))
    assert_array_equal(read_signal(save(hours), time="none").dates, hours)


@pytest.mark.parametrize("options", [{}, {"forward_fill": True}])
def test_missing_ends_are_left_out(save, options):
    path = save(K / 100, values=np.where(K < 60, np.nan, np.where(K > 114, -999, X)))
    recording = read_signal(path, **options)
    assert_array_equal(recording.samples, X[60:115])
    assert recording.start == 0.6 and "first 60 and the last 5" in str(recording)
    assert len(read_signal(path, interpolate=True).samples) == N


def test_rows_leave_out_what_is_wrong_with_the_others(save, tmp_path):
    path = save(np.where(K == 3, 77, K / 10), values=np.where(K == 110, "oops", X))
    recording = read_signal(path, rows=(11, 100))
    assert_array_equal(recording.samples, X[10:100])
    assert recording.start == 1
    np.savez(tmp_path / "two.npz", x=X, short=X[:50], fs=10)
    assert read_signal(tmp_path / "two.npz", "x", rows=(11, 100)).start == 1
    for column, rows, message in [
        ("x", (1, 121), "only 120 rows"),
        ("short", (1, 100), "only 50 rows"),
        ("x", (0, 10), "at least 1"),
        ("x", (20, 10), "at least 23"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_signal(tmp_path / "two.npz", column, rows=rows)


def test_causal_advice_does_not_look_ahead(save, capsys):
    path = save(K / 10, values=np.where(K == 70, np.nan, X))
    assert main(["decompose", str(path), "--train", "60", "--out", str(path.parent / "o")]) == 1
    message = capsys.readouterr().err
    assert "--forward-fill" in message and "--interpolate" not in message
    _, summary = decompose(path, "--train", "60", "--forward-fill")
    assert "not causal" not in str(summary["notes"])


def test_days_come_back_exactly(save):
    days = pd.date_range("2010-01-01", periods=N)
    modes, summary = decompose(save(days))
    assert next(iter(modes)) == "time"
    assert (
        pd.Timestamp(summary["start"]) + pd.to_timedelta(modes["time"].map(float), "s") == days
    ).all()
    assert main(["decompose", str(save(K / 10)), "--dates"]) == 1


@given(st.integers(-(10**7), 10**7), st.integers(1, 10**6), st.sampled_from([1, 100, 10**4]))
def test_times_are_the_decimals_that_they_stand_for(start, step, unit):
    times = exact_times(start / unit, float(f"{unit / step:.15g}"), np.arange(50.0))
    assert times.tolist() == [(start + k * step) / unit for k in range(50)]


@pytest.fixture
def grid(tmp_path):
    with h5py.File(tmp_path / "grid.nc", "w") as file:
        axes = {"time": K, "lat": [52.0, 52.5, 53], "lon": [355.0, 356, 357, 358]}
        file["swh"] = np.arange(12).reshape(3, 4) + X[:, None, None]
        for dim, (name, values) in zip(file["swh"].dims, axes.items(), strict=True):
            file[name] = values
            file[name].make_scale(name)
            dim.attach_scale(file[name])
        file["time"].attrs.update(units="days since 2020-01-01", calendar="noleap")
    return tmp_path / "grid.nc"


def test_a_point_of_a_grid(grid):
    recording = read_signal(grid, at={"lat": 52.4, "LON": -3})
    assert_allclose(recording.samples, 6 + X)
    assert "lat=52.5, lon=357" in str(recording)
    assert_array_equal(recording.dates, pd.date_range("2020-01-01", periods=N + 1).delete(59))
    for at, message in [
        (None, "'swh' is on a 3 x 4 grid.*--at lat=52.5 --at lon=357"),
        ({"lat": 52}, "has 4 points of lon"),
        ({"lat": 60, "lon": 356}, "not on the grid, which has 52 to 53"),
        ({"depth": 1}, "coordinates besides time are: lat, lon"),
        (["lat"], "NAME=VALUE"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_signal(grid, at=at)


def test_an_x_axis_gives_the_rate_only_if_it_is_in_time(tmp_path):
    for unit, fs, start in ("ms", 500, -0.004), ("m", 1, None):
        with h5py.File(tmp_path / "x.h5", "w") as file:
            file.create_dataset("strain", data=X).attrs.update(dx=2.0, x0=-4.0, xunit=unit)
        recording = read_signal(tmp_path / "x.h5")
        assert (recording.fs, recording.start) == (fs, start)


@pytest.mark.slow
@pytest.mark.parametrize("zone", ["America/New_York", "+05:30"])
def test_a_level_of_a_parquet_name_is_enough_and_the_zone_is_kept(zone, tmp_path):
    days = TRADING.tz_localize(zone)
    columns = pd.MultiIndex.from_product([["Close", "Volume"], ["ABC"]])
    pd.DataFrame(np.c_[X, K], days, columns).to_parquet(tmp_path / "t.parquet")
    modes, _ = decompose(tmp_path / "t.parquet", "--column", "close", "--dates")
    assert modes["date"].tolist() == days.astype(str).tolist()
    with pytest.raises(ValueError, match="choose by number"):
        read_signal(tmp_path / "t.parquet", "ABC")


@pytest.mark.parametrize("row", [1, 2, 5, 100, N + 1])
@pytest.mark.parametrize("column", [3, 5])
def test_cells_beside_a_table(tmp_path, row, column):
    sheet = (book := openpyxl.Workbook()).active
    for cells in [("time", "x"), *zip(K / 100, X, strict=True)]:
        sheet.append(cells)
    sheet.cell(row, column, "mean"), sheet.cell(row, column + 1, 1.5)
    book.save(tmp_path / "t.xlsx")
    assert_array_equal(read_signal(tmp_path / "t.xlsx").samples, X)


def test_settings_are_no_header(tmp_path):
    rows = "\n".join(f"{x} {-x} {2 * x}" for x in X)
    (tmp_path / "t.txt").write_text(f"SAMP_FREQ = 100\nUNITS = counts\n####----\n{rows}\n")
    recording = read_signal(tmp_path / "t.txt", 1)
    assert (recording.fs, recording.columns) == (100, ("column 1",))


def test_labviews_default_step_gets_a_note(tmp_path):
    nptdms = pytest.importorskip("nptdms")
    with nptdms.TdmsWriter(tmp_path / "t.tdms") as writer:
        writer.write_segment([nptdms.ChannelObject("g", "x", X, {"wf_increment": 1.0})])
    assert "no timing was set; if so, give the true --fs" in str(read_signal(tmp_path / "t.tdms"))


def test_trading_days_as_a_spreadsheets_serial_numbers(save):
    recording = read_signal(save((TRADING - pd.Timestamp("1899-12-30")).days, "Date"))
    assert recording.time_unit == "trading day"
    assert_array_equal(recording.samples, X)


def test_trading_days_in_unix_time(save):
    recording = read_signal(save((TRADING - pd.Timestamp(0)).total_seconds() * 1000, "timestamp"))
    assert recording.time_unit == "trading day"
    assert_array_equal(recording.dates, TRADING)


def test_the_months_of_one_year_under_the_heading_year(save):
    assert read_signal(save(199_001 + K[:12], "Year", X[:12])).fs * YEAR == pytest.approx(12)


@pytest.mark.parametrize("digits", [3, 4, 8])
def test_days_as_decimal_years_through_leap_years(save, digits):
    days = pd.date_range("1999-01-01", periods=2000)
    years = np.round(days.year + (days.dayofyear - 0.5) / (365 + days.is_leap_year), digits)
    recording = read_signal(save(years, values=np.resize(X, 2000)))
    assert recording.fs * DAY == pytest.approx(1, rel=1e-3)
    assert_array_equal(recording.dates, years)


@pytest.mark.slow
def test_each_row_of_a_long_file_keeps_its_offset(save):
    hours = pd.date_range("2021-01-01", periods=9000, freq="h", tz="America/St_Johns")
    modes, _ = decompose(save(hours, values=np.resize(X, 9000)), "--dates", "--modes", "1")
    assert modes["date"].tolist() == hours.astype(str).tolist()
