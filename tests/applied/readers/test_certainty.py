"""A file is read in the one way that explains all its rows, or the refusal names the cause."""

import io
import warnings
from datetime import datetime, time, timedelta

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from pyarrow import parquet

from efd_applied import read_signal
from efd_applied.times.units import DAY, HOUR

N = 240
K = np.arange(N)
X = np.random.default_rng(0).normal(size=N).round(4)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("certain") / "a.csv"

    def read(header, *columns, separator=",", end="\n", **options):
        rows = (separator.join(map(str, row)) for row in zip(*columns, strict=False))
        path.write_text("\n".join([header] * bool(header) + [*rows]) + end, "utf-8")
        return read_signal(path, **options)

    return read


@pytest.mark.parametrize("separator", ";\t")
@pytest.mark.parametrize("row", [3, 4321])
def test_a_point_that_may_group_thousands_is_a_question(read, separator, row):
    counts = np.resize(np.arange(900, 990), 9000).astype(object)
    counts[row] = "1.400"
    table = f"n{separator}x", range(9000), counts
    with pytest.raises(ValueError, match=r"'1.400'.*--decimal , or --decimal \."):
        read(*table, separator=separator)
    for decimal, value in {",": 1400, ".": 1.4}.items():
        options = {"separator": separator, "decimal": decimal, "missing": "none"}
        assert read(*table, **options).samples[row] == value


def test_one_number_anywhere_settles_the_decimal_mark(read):
    cells = np.resize(["1,400", "2,125"], 9000).astype(object)
    cells[4321] = "0,5"
    assert read("n;x", range(9000), cells, separator=";").samples[0] == 1.4
    assert read("x", [f"{10 + x:.3f}" for x in X]).samples[0] == round(10 + X[0], 3)


def test_empty_cells_in_a_single_column_may_be_lost_samples(read):
    cells = np.where(K % 37 == 9, "", X)
    with pytest.raises(ValueError, match=r"7 values.*from line 11.*--skip-empty"):
        read("x", cells, gaps=True)
    assert_array_equal(read("x", cells, skip_empty=True).samples, X[K % 37 != 9])
    assert len(read("x", cells, interpolate=True).samples) == N
    assert_array_equal(read("x", [f"{x}\n" for x in X]).samples, X)


@pytest.mark.parametrize("first", [15, 60, 82, 110])
def test_a_lone_run_of_empty_working_days_is_a_gap(read, first):
    days = pd.bdate_range("2021-01-04", periods=150).strftime("%Y-%m-%d")
    with pytest.raises(ValueError, match="jumps by 9"):
        read("date,x", days, np.where((first <= K) & (first + 8 > K), "NA", X))


@pytest.mark.parametrize(
    ("cells", "last"),
    [(1000 + K % 7, "10"), ([f"{x:.4f}" for x in X], "1.2"), ([f"{x:.3e}" for x in X], "1.234e-0")],
)
def test_a_file_that_is_cut_inside_its_last_number(read, cells, last):
    recording = read("t,x", range(N + 1), [*cells, last], end="")
    assert_array_equal(recording.samples, np.array(cells, float))
    assert "breaks off" in str(recording)


def test_a_last_number_that_may_be_cut_gets_a_note(read):
    recording = read("x", [*(K * 7 % 1100 - 99), 1000, 10], end="")
    assert recording.samples[-1] == 10 and "its 10 lacks digits" in str(recording)


@pytest.mark.parametrize("mark", [-32768, 32767, 65535, -2147483648])
def test_the_limit_of_an_integer_is_a_placeholder_only_far_from_the_data(read, mark):
    with pytest.raises(ValueError, match="placeholder"):
        read("x", np.where(K == 50, mark, np.rint(100 * X)))
    clipped = np.clip(np.rint(20_000 * X), -32768, 32767)
    assert_array_equal(read("x", clipped).samples, clipped)


def test_zeros_far_from_a_signal_are_a_question(read):
    flux = np.where((K >= 100) & (K < 140), 0, 5000 + 30 * X)
    with pytest.raises(ValueError, match=r"40 zeros from line 102.*--missing 0.*--missing none"):
        read("x", flux)
    assert len(read("x", flux, missing=0, gaps=True).samples) == N - 40
    assert_array_equal(read("x", flux, missing="none").samples, flux)
    assert len(read("x", flux, rows=(1, 100)).samples) == 100
    for ordinary in 5 * (K % 4 > 0), np.maximum(X + 1, 0):
        assert_array_equal(read("x", ordinary).samples, ordinary)


def test_a_start_and_a_rate_above_the_samples_get_a_warning(read):
    with pytest.warns(UserWarning, match=r"line 1 has 1700000000.*--skip"):
        read("", [1_700_000_000, 4, *X])
    assert_array_equal(read("", [1_700_000_000, 4, *X], skip=2).samples, X)


def test_a_count_with_a_mark_is_never_offered_as_a_gap(read):
    with pytest.raises(ValueError, match="'79 M' on line 10") as refusal:
        read("", np.where(K == 9, "79 M", K * 7 % 100))
    assert "--missing" not in str(refusal.value)


@pytest.mark.parametrize(
    ("cells", "message"),
    [([""] * N, "none but the time has a number"), ([1, 2, 3, 4, 5, "6\x007", 8, 9], "line 7")],
)
def test_the_cause_is_named(read, cells, message):
    with pytest.raises(ValueError, match=message):
        read("time,x", pd.date_range("2021-03-01", periods=N), cells)


@pytest.mark.parametrize("encoding", ["cp1252", "cp1251", "shift_jis", "utf-8", "utf-16-le"])
def test_the_numbers_are_read_in_any_encoding(tmp_path, encoding):
    rows = "".join(f"{k},{X[k % N]},\n" for k in range(9000))  # the first word comes late
    text = f"n,x,note\n{rows}9000,1.5,20 \N{DEGREE SIGN}C\n"
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    assert_array_equal(read_signal(tmp_path / "a.csv", "x").samples, [*np.resize(X, 9000), 1.5])


@given(
    start=st.datetimes(datetime(2001, 1, 1), datetime(2024, 1, 1)),
    step=st.sampled_from(["1min", "2h", "1D", "MS"]),
    layout=st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%y-%m-%d", "%d.%m.%y"]),
    count=st.sampled_from([8, 30, N]),
    first=st.integers(1, 4),
)
def test_dates_are_right_or_withheld(read, start, step, layout, count, first):
    times = pd.date_range(start.date(), periods=min(count, 30 if step == "MS" else N), freq=step)
    table = "time,x", times.strftime(f"{layout} %H:%M"), X
    try:
        whole = read(*table)
    except ValueError as error:
        assert f"--date-order {''.join(filter(str.isalpha, layout)).lower()}" in str(error)
        return
    assert whole.dates is not None or "order of day, month and year is unknown" in str(whole)
    part = read(*table, rows=(first, first + 4))
    assert part.fs == pytest.approx(whole.fs)
    if whole.dates is not None:
        assert_array_equal(whole.dates, times)
        assert_array_equal(part.dates, times[first - 1 : first + 4])


def test_a_late_stamp_does_not_put_the_order_of_the_dates_in_doubt(read):
    times = pd.date_range("2021-01-01", periods=60, freq="2h") + pd.to_timedelta(
        1 * (K[:60] == 30), "h"
    )
    with pytest.raises(ValueError, match=r"at line 32 \(2021-01-03"):
        read("time,x", times.strftime("%d/%m/%Y %H:%M"), X)


@pytest.mark.parametrize("clock", ["%H%M UTC", "%H%M", "%H%M%S", "%H"])
@pytest.mark.parametrize("options", [{}, {"fs": 1}, {"time": "none"}])
def test_an_hour_without_values_is_a_gap_however_it_is_spelt(read, clock, options):
    hours = pd.date_range("2024-03-14", periods=N, freq="h")
    table = "Data,Hora,x", hours.strftime("%Y/%m/%d"), hours.strftime(clock)
    assert_array_equal(read(*table, X).dates, hours)
    with pytest.raises(ValueError, match=r"gaps: 1 values.*line 30"):
        read(*table, np.where(K == 28, "", X), **options)


def test_days_alone_cannot_show_that_an_empty_row_is_no_sample(read):
    days = pd.date_range("2024-03-14", periods=N, freq="h").strftime("%Y/%m/%d")
    with pytest.raises(ValueError, match="gaps: 1 values"):
        read("date,x", days, np.where(K == 28, "", X), time="none")


def test_flags_and_frames_are_no_dates(read):
    flags = [0 * K] * 5
    recording = read("alarm,error,valve,pump,door,time/s,x", *flags, 300.25 + K, X, column="x")
    assert (recording.fs, recording.start, recording.dates) == (1, 300.25, None)
    header = "Devices,,,\n2000,,,\n,,Analog,Amp\nFrame,Sub Frame,1,EMG\n,,V,V"
    recording = read(header, 1 + K // 10, K % 10, -X, X, column="EMG")
    assert_array_equal(recording.samples, X)
    assert (recording.time_unit, recording.dates) == ("sample", None)


@pytest.mark.parametrize("name", ["BKJD", "time (BTJD)", "BJD - 2457000", "MJD"])
def test_an_astronomers_days(read, name):
    assert read(f"{name},x", (1600.3 + K / 48).round(7), X).fs * DAY == pytest.approx(48)


@pytest.mark.parametrize("name", ["Julian date", "yyyyddd", "when"])
def test_ordinal_dates(read, name):
    days = pd.date_range("2020-06-01", periods=N)
    assert_array_equal(read(f"{name},x", days.strftime("%Y%j"), X).dates, days)


def test_the_epoch_of_serial_days_is_named(read):
    recording = read("date,x", (19_000 + K / 24).round(8), X)
    assert recording.fs * HOUR == pytest.approx(1) and "1899-12-30" in str(recording)


def test_a_clock_that_drifts_is_said_to(read):
    times = np.cumsum(np.where(K < N / 2, 0.00198, 0.00202))
    with pytest.raises(ValueError, match=r"drifts.*--time none"):
        read("t (s),x", times.round(6), X)


@pytest.mark.parametrize("rows", [8, N])
@pytest.mark.parametrize("second", ["n,t (s),x", "n,t (s),x,y,z,w"])
def test_two_tables_are_named_and_each_can_be_read(read, rows, second):
    first = [f"{k},{k / 4},{x}" for k, x in enumerate(X[:30])]
    later = [f"{k},{k / 2},{-x}" + ",0" * (second.count(",") - 2) for k, x in enumerate(X[:rows])]
    lines = "n,t (s),x", [*first, "END,of run", second, *later]
    with pytest.raises(ValueError, match=r"several tables.*--rows 1 30.*--skip 31"):
        read(*lines, column="x")
    one, other = read(*lines, column="x", rows=(1, 30)), read(*lines, column="x", skip=31)
    assert (one.fs, other.fs) == (4, 2)
    assert_array_equal(np.r_[one.samples, other.samples], np.r_[X[:30], -X[:rows]])


@pytest.mark.parametrize("words", [399, 3000])
def test_no_row_is_lost_between_a_long_header_and_a_long_footer(read, words):
    x, text = np.resize(X, 9000), ["some words"] * words
    assert_array_equal(read("", [*text, "x", *x, *text[:900]]).samples, x)


def test_the_table_goes_on_where_its_first_column_ends(read):
    short = np.where(K < 200, -X, "")
    assert_array_equal(read("a,state,x", short, ["idle"] * N, X, column="x").samples, X)


def test_a_workbook_of_1904_past_midnight_even_when_warnings_are_errors(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for k, x in enumerate(X):
        clock = datetime(1904, 1, 1, 20) + timedelta(minutes=15 * k)
        book.active.append([clock if clock.day > 1 else time(clock.hour, clock.minute), x])
    book.save(tmp_path / "a.xlsx")
    with warnings.catch_warnings(action="error"):
        recording = read_signal(tmp_path / "a.xlsx")
    assert (len(recording.samples), 1 / recording.fs) == (N, pytest.approx(900))


def test_old_dates_in_parquets_int96(tmp_path):
    days = np.datetime64("1500-01-01", "ms") + K * np.timedelta64(1, "D")
    table = pa.table({"time": days, "x": X})
    parquet.write_table(table, tmp_path / "a", use_deprecated_int96_timestamps=True)
    assert_array_equal(read_signal(tmp_path / "a").dates, days)


def test_hdf5_with_zstd_and_an_attribute_in_latin_1(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        packing = {"chunks": (N,), "compression": 32015, "allow_unknown_filter": True}
        x = file.create_dataset("x", (N,), float, **packing)
        x.id.write_direct_chunk((0,), pa.compress(X.tobytes(), "zstd", asbytes=True))
        x.attrs["H\xf6he".encode("latin-1")] = file.attrs["\xb5".encode("latin-1")] = 3
    assert_array_equal(read_signal(tmp_path / "a.h5").samples, X)


def test_audio_is_whole_or_says_why_not(tmp_path, rng):
    def encoded(kind):
        soundfile.write(file := io.BytesIO(), rng.uniform(-0.5, 0.5, 20_000), 8000, format=kind)
        return file.getvalue()

    for kind in "OGG", "MP3":
        (tmp_path / "a").write_bytes(encoded(kind) + encoded(kind))
        with pytest.raises(ValueError, match=r"stops after 20,000 samples.*ffmpeg"):
            read_signal(tmp_path / "a")
    (tmp_path / "a").write_bytes(encoded("RF64")[:-1000])
    assert "cut short" in str(read_signal(tmp_path / "a"))
