"""Text files as people save them."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from efd_applied import read_signal

VALUES = np.round(np.random.default_rng(3).normal(size=60), 4)
BODY = "".join(f"{k / 100},{value}\n" for k, value in enumerate(VALUES))
CLEAN = "time,x\n" + BODY


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("text")

    def read(content, *column, name="signal.csv", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_signal(folder / name, *column, **options)

    return read


def with_times(times, header="time,x"):
    return "\n".join([header, *(f"{t},{v}" for t, v in zip(times, VALUES, strict=False))])


@settings(max_examples=150)
@given(
    values=st.lists(st.floats(-1e9, 1e9), min_size=8, max_size=30, unique=True),
    rate=st.sampled_from([0.5, 10, 256, 44100]),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from([[], ["Bench é run 7"], ["# made by a logger", "Operator: A"]]),
    header=st.sampled_from([[], [("time", "x")], [("TIME", "X"), ("s", "m/s^2")]]),
    quote=st.sampled_from(["", '"']),
    trailing=st.booleans(),
)
def test_any_dialect_gives_the_same_signal(
    read, values, rate, marks, encoding, newline, title, header, quote, trailing
):
    separator, decimal = marks
    rows = [
        [f"{v:.17e}".replace(".", decimal) for v in (k / rate, x)] for k, x in enumerate(values)
    ]
    lines = [
        separator.join(quote + cell + quote for cell in row) + separator * trailing
        for row in header + rows
    ]
    recording = read(newline.join(title + lines).encode(encoding))
    assert_array_equal(recording.samples, values)
    assert recording.fs == rate


@settings(max_examples=300)
@given(st.one_of(st.binary(max_size=200), st.text('0123456789.,;-:/e" \t\n#tx', max_size=120)))
def test_garbage_is_read_or_refused_but_never_crashes(read, content):
    try:
        recording = read(content)
    except ValueError as error:
        assert str(error)
    else:
        assert np.isfinite(recording.samples).all() and recording.fs > 0


@given(st.integers(1, 58), st.sampled_from([0.01, 1, 60]))
def test_a_dropped_row_is_always_found(read, row, step):
    times = np.delete(np.arange(61) * step, row).round(6)
    with pytest.raises(ValueError, match=f"jumps by 2 usual steps at line {row + 2}"):
        read(with_times(times))


@pytest.mark.parametrize(
    "content",
    [
        "sep=,\n" + CLEAN,
        "# time,x\n" + BODY,
        "Model,X200\nGain,10\n,\n" + CLEAN + ",\nEnd of data\n",
        "60,2\n" + CLEAN,
        "Run time (ms)   Accel X\n" + with_times(range(0, 600, 10), "").replace(",", "  "),
        "\n".join(f"{k + 1} {k / 100} {v}" for k, v in enumerate(VALUES)),
        '"time\n(s)","x\nraw"\n' + BODY,
        CLEAN.replace("1", "\N{FULLWIDTH DIGIT ONE}"),
        'Report\n""\nfs = 100\nx\n' + "\n".join(map(str, VALUES)),
        CLEAN.replace("-", "\N{MINUS SIGN}"),
        with_times(range(0, 600, 10), "Time (ms),x"),
        with_times(range(0, 600, 10), "t_ms,x"),
        with_times(range(0, 600, 10), "t,x\n[ms],[V]"),
        with_times(1_700_000_000_000 + 10 * np.arange(60), "timestamp,x"),
        with_times(
            [f"23:59:59.{k}0" if k < 100 else f"00:00:00.{k - 100:02}0" for k in range(70, 130)]
        ),
        "Sample rate: 0.1 kHz\nx\n" + "\n".join(map(str, VALUES)),
        "# dt = 10 ms\n" + "\n".join(map(str, VALUES)),
        "Sampling frequency (Hz);100\nx\n" + "\n".join(map(str, VALUES)),
        pd.DataFrame({"time": np.arange(60) / 100, "x": VALUES, "site": "A, north"}).to_csv(),
        "time,x\n" + "".join(BODY.splitlines(True)[::-1]),
    ],
)
def test_spellings_of_the_same_signal(read, content):
    recording = read(content)
    assert_array_equal(recording.samples, VALUES)
    assert recording.fs == pytest.approx(100, rel=1e-9)


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%dT%H:%M:%S+02:00",
        "%Y/%m/%d,%H:%M",
        "%d.%m.%Y %H:%M",
        "%d/%m/%y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d-%b-%Y %H:%M",
        '"%B %d, %Y %H:%M"',
        "%Y%m%d,%H:%M",
        "%Y%m%d:%H%M",
    ],
)
def test_date_spellings(read, layout):
    stamps = pd.date_range("2021-03-28", periods=60, freq="6h").strftime(layout)
    recording = read(with_times(stamps, "date,time,x" if ",%H" in layout else "date,x"))
    assert_array_equal(recording.samples, VALUES)
    assert recording.fs == pytest.approx(1 / 21600)


@pytest.mark.parametrize(
    ("frequency", "layout", "header"),
    [
        ("MS", "%Y-%m", "month,x"),
        ("ME", "%Y-%m-%d", "date,x"),
        ("MS", "%b-%y", "date,x"),
        ("MS", "%d/%m/%Y", "date,x"),
        ("MS", "%Y,%m", "Year,Month,x"),
        ("MS", "%Y,%m", ""),
    ],
)
def test_calendar_months_are_even(read, frequency, layout, header):
    stamps = pd.date_range("2001-01-01", periods=60, freq=frequency).strftime(layout)
    assert read(with_times(stamps, header)).fs == pytest.approx(12 / (365.25 * 86400))


@pytest.mark.parametrize(("rate", "digits"), [(256, 3), (800, 3), (3, 1), (10, 0)])
def test_rounded_timestamps_are_even(read, rate, digits):
    recording = read("t,x\n" + "\n".join(f"{k / rate:.{digits}f},{k % 7}" for k in range(3000)))
    assert recording.fs == rate


def test_no_rate(read):
    for content in ("\n".join(map(str, VALUES)), with_times(range(60), "sample,x")):
        recording = read(content)
        assert (recording.fs, recording.time_unit) == (1, "sample")
        assert "per sample" in str(recording)
    assert read(CLEAN, fs=7).fs == 7
    assert "did not use 100 Hz" in str(read("time (s),x\n" + BODY, fs=7))


@pytest.mark.parametrize(
    ("content", "message", "options", "first"),
    [
        ("a,b\n" + "1.5,2\n0,7\n" * 3, "column 1 'a', column 2 'b'.*--column", {"column": "B"}, 2),
        ("a,b\n" + "1,2,3\n4,0,6\n" * 3, "2 names.* 3 columns.*--column", {"column": 3}, 3),
        (
            with_times(f"{k} s" for k in range(9)),
            "line 2.*--time none",
            {"time": "none"},
            VALUES[0],
        ),
        ("12,5\n13,25\n" * 3, "one number or two.*--decimal", {"decimal": ","}, 12.5),
        ("t;x\n0;1,250\n1;2,500\n2;1,125\n3;4,000", "thousands.*--decimal", {"decimal": "."}, 1250),
        (
            with_times(f"0{k}/01/2020" for k in range(1, 9)),
            "--date-order",
            {"date_order": "dmy"},
            VALUES[0],
        ),
        (
            with_times([0, 1, 2.4, 3, 4.7, 5]),
            "uneven.*line.*--time none",
            {"time": "none"},
            VALUES[0],
        ),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(read, content, message, options, first):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **options).samples[0] == first


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("0.01,", "gaps.*1 from line 3"),
        ("0.01", "gaps.*1 from line 3"),
        ("0.01,-9999", "placeholder -9999.*line 3"),
        ("0.01,inf", "gaps.*line 3"),
        ("0.01,1.2x", "'1.2x' on line 3"),
        ("0.01,1_0", "'1_0' on line 3"),
        ("0.01,1,2", "line 3 has 3 fields"),
        ("oops,1", "unreadable at line 3"),
        ("time,x", "line 3"),
        ("0.0,1", "does not advance at line 3"),
    ],
)
def test_a_damaged_row_is_located(read, row, message):
    lines = CLEAN.splitlines()
    with pytest.raises(ValueError, match=message):
        read("\n".join([*lines[:2], row, *lines[3:]]))


@pytest.mark.parametrize("cell", ["#DIV/0!", "about 0.5", "0.5?"])
@pytest.mark.parametrize("rest", ["", ",1.5"])
def test_a_damaged_first_or_last_row_is_no_header_or_footer(read, cell, rest):
    header, *rows = CLEAN.splitlines() if rest else ["x", *map(str, VALUES)]
    for line, body in ((2, [cell + rest, *rows[1:]]), (61, [*rows[:-1], cell + rest])):
        if cell + rest == "#DIV/0!":  # a gap, and at an end that is left out
            assert "values are missing in the" in str(read("\n".join([header, *body])))
            continue
        with pytest.raises(ValueError, match=rf"line {line}\b"):
            read("\n".join([header, *body]))


def test_interpolation_is_reported(read):
    content = "date,x\n" + "\n".join(
        f"2020-01-{d},{x}" for d, x in [(13, 1), (14, "NA"), (15, 3), (16, 4), (19, 10)]
    )
    recording = read(content, interpolate=True)
    assert_allclose(recording.samples, [1, 2, 3, 4, 6, 8, 10])
    assert recording.start == datetime(2020, 1, 13)
    assert "3 missing values; 5 rows became 7" in str(recording)
    with pytest.raises(ValueError, match=r"at line 6.*5 rows into 1,000,000,000,001 samples"):
        read(with_times([0, 1, 2, 3, 1e12]), interpolate=True)


def test_an_empty_row_without_times_is_the_users_to_settle(read):
    content = "a,b\n1,5\n2,6\n,\n\n# a remark\n4,7\n5,8\n"
    with pytest.raises(ValueError, match=r"1 from line 4;.*--skip-empty.*--interpolate"):
        read(content, "a")
    assert read(content, "a", interpolate=True).samples.tolist() == [1, 2, 3, 4, 5]
    recording = read(content, "a", skip_empty=True)
    assert recording.samples.tolist() == [1, 2, 4, 5]
    assert "1 blank, 1 comments" in str(recording) and "skipped 1 rows" in str(recording)
    assert_array_equal(read(CLEAN.replace("\n0.3,", "\n,\n0.3,")).samples, VALUES)


@pytest.mark.parametrize("label", ["#{}", "#{} hit", "%{}", "!{}"])
def test_rows_may_all_have_labels_that_look_like_comments(read, label):
    rows = (f"{label.format(k)},{value}" for k, value in enumerate(VALUES))
    assert_array_equal(read("\n".join(["id,x", *rows]), "x").samples, VALUES)


def test_a_dropout_in_one_column_with_decimal_commas(read):
    content = 'x\n0,5\n0,25\n-0,5\n1,5\n""\n2,5\n'
    assert read(content, "x", interpolate=True).samples.tolist() == [0.5, 0.25, -0.5, 1.5, 2, 2.5]


@pytest.mark.parametrize(
    "header", ["acc_time,acc_x,gyro_time,gyro_x", "Time,a,Time,b", "t_a,a,t_b,b"]
)
def test_channels_with_time_columns_of_their_own(read, header):
    content = "\n".join([header, *(f"{k / 100},{v},{k / 400},{-v}" for k, v in enumerate(VALUES))])
    assert [read(content, column).fs for column in (2, 4)] == [100, 400]
    with pytest.raises(ValueError, match="differ in their times"):
        read(content, [2, 4])


def test_the_label_of_a_row_that_pandas_wrote_is_no_sample(read):
    x = np.tile(VALUES, 2)
    assert_array_equal(read(pd.DataFrame([x]).to_csv()).samples, x)
    assert "missing in the first 1 rows" in str(read(",1.5,2,3,4\n"))


def test_a_total_under_labelled_rows_is_no_sample(read):
    recording = read(with_times(["idle"] * 60, "state,x") + "\nTotal,12.5")
    assert_array_equal(recording.samples, VALUES)
    assert "from line 62" in str(recording)


def test_a_first_row_with_a_spoilt_date_is_not_dropped_in_silence(read):
    stamps = pd.date_range("2021-03-01", periods=60, freq="h").astype(str).tolist()
    spoilt = [stamps[0].replace(" ", "\N{NO-BREAK SPACE}"), *stamps[1:]]
    assert_array_equal(read(with_times(spoilt)).samples, VALUES)
    assert "start on line 3" in str(read(with_times(["soon", *stamps[1:]])))


def test_a_line_in_which_the_file_breaks_off_is_left_out(read):
    recording = read(CLEAN + "0.6")
    assert_array_equal(recording.samples, VALUES)
    assert "line 62, in which the file breaks off" in str(recording)


def test_a_short_table_is_no_series_in_a_row(read):
    for content in ("a,b,c,d,e\n1,2,3,4,5\n", "1,2,3,4,5\n6,7,8,9,0\n"):
        with pytest.raises(ValueError, match="at least 4"):
            read(content, 2)
    assert read("# fs = 50\nx;1,5;2,5;3;4;\n").samples.tolist() == [1.5, 2.5, 3, 4]


@pytest.mark.parametrize("step", [0.01, 3.90625, 600])
@pytest.mark.parametrize("start", [0, 1325.3, 44_266])
def test_times_without_a_unit_are_given_none(read, start, step):
    content = with_times(start + step * np.arange(60))
    recording = read(content)
    assert (recording.fs, recording.time_unit, recording.start) == (
        pytest.approx(1 / step),
        "unit",
        start,
    )
    assert "Hz" not in str(recording) and "--time-unit" in str(recording)
    for unit, seconds in {"ms": 1e-3, "s": 1, "days": 86_400}.items():
        recording = read(content, time_unit=unit)
        assert (recording.fs, recording.time_unit) == (pytest.approx(1 / step / seconds), "s")


def test_a_unit_that_the_file_shows_needs_no_option_and_takes_no_other(read):
    assert read("Sample rate: 100 Hz\n" + with_times(range(0, 600, 10))).fs == 100
    assert read("time (s),x\n" + BODY, time_unit="s").fs == 100
    with pytest.raises(ValueError, match="--time-unit cannot apply"):
        read("time (s),x\n" + BODY, time_unit="ms")


@pytest.mark.parametrize("zone", ["Europe/London", "America/New_York", "Australia/Sydney"])
def test_the_names_of_zones_show_both_clock_changes(read, zone):
    stamps = pd.date_range("2021-01-01", periods=2920, freq="3h", tz=zone)
    rows = (f"{stamp:%Y-%m-%d %H:%M %Z},{k % 7}" for k, stamp in enumerate(stamps))
    recording = read("\n".join(["time,x", *rows]))
    assert (len(recording.samples), 1 / recording.fs) == (2920, pytest.approx(10_800))
    assert recording.start == datetime(2021, 1, 1)


def test_a_heart_rate_that_is_held_between_beats_is_no_hour(read):
    rate = np.repeat([70, 72, 71, 75, 73, 74], 50)
    recording = read("\n".join(["time,hr", *(f"{k / 25},{hr}" for k, hr in enumerate(rate))]))
    assert_array_equal(recording.samples, rate)


def test_an_hour_column_runs_on_past_midnight(read):
    assert 1 / read(with_times(np.arange(60) % 24, "hour,x")).fs == pytest.approx(3600)


def test_several_columns(read):
    content = "t,a,b (V)\n" + "\n".join(f"{k},{v},{-v}" for k, v in enumerate(VALUES))
    for keys in (["b", 2], "3,a"):
        assert_array_equal(read(content, keys).samples, [-VALUES, VALUES])


@pytest.mark.parametrize("with_x", [True, False])
def test_labview(read, with_x):
    segment = "Channels\t1\nDelta_X\t{}\n***End_of_Header***\nX_Value\t  Force\tComment\n"
    rows = [f"{k / 100 if with_x else ''}\t{v}\n".replace(".", ",") for k, v in enumerate(VALUES)]
    head = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n***End_of_Header***\n"
    segment = segment.format("0,5" if with_x else "0,01")  # a stale header loses to the times
    recording = read(
        head + segment + "".join(rows[:40]) + segment + "".join(rows[40:]), name="a.LVM"
    )
    assert_array_equal(recording.samples, VALUES)
    assert (recording.fs, recording.columns) == (100, ("Force",))


@pytest.mark.parametrize("line", ["NPTS=   7, DT=   .0050 SEC,", "   7   0.00500   NPTS, DT"])
def test_peer(read, line):
    content = (
        f"PEER\nQuake, 1979\nACCELERATION IN G\n{line}\n .1E-01-.2E-01 .3E+00 4.0 5.0\n 6.0 7.0\n"
    )
    recording = read(content, name="a.at2")
    assert_array_equal(recording.samples, [0.01, -0.02, 0.3, 4, 5, 6, 7])
    assert recording.fs == 200
    with pytest.raises(ValueError, match="NPTS = 7, but 6"):
        read(content.replace(" 7.0", ""), name="a.AT2")
