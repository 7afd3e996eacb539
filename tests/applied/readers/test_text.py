"""A known signal, written in random layouts, is read as that signal or refused."""

import gzip
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from efd_applied import read_signal

LAYOUTS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S+01:00",
    "%Y/%m/%d %H:%M",
    "%d.%m.%Y %H:%M:%S",
    "%m/%d/%y %I:%M:%S %p",
    "%y-%m-%d %H:%M",
    "%d %m %Y %H:%M",
    "%d-%b-%y %H:%M",
    "%a %b %d %H:%M:%S %Y",
    "%Y%m%dT%H%M%S",
    "%Y%m%d%H%M",
    "%Y%m%d %H:%M:%S",
    "%d/%b/%Y %H:%M:%S +0000",
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("layouts") / "signal.txt"

    def read(lines, *column, packed=False, **options):
        content = "\n".join(lines).encode()
        path.write_bytes(gzip.compress(content) if packed else content)
        return read_signal(path, *column, **options)

    return read


def signal(n, seed=0):
    return np.round(5 + np.random.default_rng(seed).normal(size=n), 4)


def rows(*columns, separator=","):
    return [separator.join(map(str, row)) for row in zip(*columns, strict=True)]


@settings(max_examples=300)
@given(
    n=st.integers(30, 400),
    separator=st.sampled_from(",;\t"),
    clock=st.sampled_from(["seconds", "ms", "counter", "wrapping", *LAYOUTS]),
    year=st.sampled_from([1969, 1999, 2021]),
    above=st.lists(
        st.sampled_from(["Site,North", "Gain,10", "# logger 7", "Run 3", ""]), max_size=3
    ),
    below=st.lists(st.sampled_from(["units", "kinds", "formats"]), max_size=2, unique=True),
    others=st.lists(st.sampled_from(["flag", "other", "record", "empty"]), max_size=3, unique=True),
    mark=st.sampled_from([None, "", "MM", "***", "#VALUE!", "999.9", "-9999", "99.0"]),
    lose=st.booleans(),
    footer=st.sampled_from([[], ["End of data"], ["", "# done"]]),
    packed=st.booleans(),
)
def test_random_layouts(
    read, n, separator, clock, year, above, below, others, mark, lose, footer, packed
):
    x, k, fs = signal(n, n), np.arange(n), 200
    name, times = {
        "seconds": ("Time", k / fs),
        "ms": ("t (ms)", 5 * k),
        "counter": ("Sample", k + 17),
        "wrapping": ("n", k % 256),
    }.get(clock, ("Timestamp", None))
    if times is None:
        fs, times = 1 / 21600, pd.date_range(f"{year}-12-13", periods=n, freq="6h").strftime(clock)
    elif clock in ("counter", "wrapping"):
        above = [*above, "Sample rate: 200 Hz"]
    cells = np.array(list(map(str, x)), object)
    if mark is not None:
        cells[7:9] = mark
    extra = {"flag": ["ok"] * n, "other": -signal(n), "record": k, "empty": [""] * n}
    body = rows(times, *(extra[key] for key in others), cells, separator=separator)
    if lose:
        del body[20]
    second = {
        "units": ["", *["-"] * len(others), "m/s"],
        "kinds": ["", *["Avg"] * (len(others) + 1)],
    }
    second["formats"] = ["20d", *["5s"] * len(others), "14n"]
    header = [[name, *others, "level"], *(second[key] for key in below)]
    lines = [
        *(a.replace(",", separator) for a in above),
        *map(separator.join, header),
        *body,
        *footer,
    ]

    column = ["level"] * ("other" in others)
    if lose or mark is not None:
        with pytest.raises(ValueError, match=r"gap.*--interpolate"):
            read(lines, *column, packed=packed)
    recording = read(lines, *column, packed=packed, interpolate=True)
    known = ~np.isin(k, [7, 8] * (mark is not None) + [20] * lose)
    assert recording.fs == pytest.approx(fs, rel=1e-9) and "level" in recording.columns[0]
    assert_allclose(recording.samples, np.interp(k, k[known], x[known]), rtol=1e-12)
    if clock in LAYOUTS:
        assert abs(recording.start - datetime(year, 12, 13)).total_seconds() <= 3600


@settings(max_examples=200)
@given(
    fs=st.sampled_from([3, 50, 100, 128, 256, 800, 1000, 44100]),
    spec=st.sampled_from([".2f", ".3f", ".6f", ".4e", ".5g"]),
    start=st.sampled_from([0, -1.5, 3600]),
    gap=st.integers(0, 60),
)
def test_a_gap_is_never_taken_for_rounding(read, fs, spec, start, gap):
    k = np.delete(np.arange(900), range(400, 400 + gap))
    times = [format(t, spec) for t in start + k / fs]
    tick = np.abs(np.array(times, float) - start - k / fs).max() * 2
    try:
        recording = read(["time,x", *rows(times, signal(len(k)))])
    except ValueError:
        assert gap or tick * fs > 20
    else:  # a gap shorter than the last digit leaves no trace
        assert gap <= 1.5 * tick * fs
        assert recording.fs == pytest.approx(fs, rel=max(1e-9, 3 * tick * fs / 900))


@pytest.mark.parametrize("every", [12, 24, 50])
def test_samples_lost_regularly_are_gaps(read, every):
    k = np.array([k for k in range(600) if (k + 1) % every])
    with pytest.raises(ValueError, match="jumps by 2"):
        read(
            ["Sample rate: 100 Hz", "time,x", *rows([f"{t:.2f}" for t in k / 100], signal(len(k)))]
        )


@pytest.mark.parametrize("burst", [1, 4, 16])
def test_arrival_times_do_not_hide_a_gap(read, burst, rng):
    k = np.arange(2000)
    late = np.sort((k // burst + 1) * burst / 100 + rng.uniform(0, 0.006, 2000)[k // burst]).round(
        4
    )
    assert_array_equal(read(["time,x", *rows(late, signal(2000))], fs=100).samples, signal(2000))
    kept = (k < 900) | (k > 900 + 4 * burst)
    with pytest.raises(ValueError, match="gap"):
        read(["time,x", *rows(late[kept], signal(kept.sum()))], fs=100)


@pytest.mark.parametrize(
    ("level", "spread", "mark", "share", "is_gap"),
    [
        (5, 1, 99, 0.83, True),
        (180, 60, 999, 0.3, True),
        (1013, 5, 9999.0, 0.01, True),
        (0, 1, -99.99, 0.01, True),
        (0, 1, 9.9e37, 0.01, True),
        (95, 2, 99, 0.1, False),
        (1013, 3, 999, 0.01, False),
        (70, 12, 99, 0.01, False),
    ],
)
def test_placeholders(read, level, spread, mark, share, is_gap, rng):
    x = np.round(level + spread * rng.normal(size=300), 2)
    marked = np.arange(300) < 300 * share
    x[rng.permutation(marked)] = mark
    lines = ["x", *map(str, x)]
    assert (mark in read(lines, interpolate=True).samples) != is_gap
    assert_array_equal(read(lines, missing="none").samples, x)


def test_own_marks_may_be_numbers_or_words(read):
    lines = ["t,x", "0,-1", "1,2.5", "2,Eqp", "3,4.5", "4,-1.0", "5,6.5"]
    filled = read(lines, missing=[-1, "Eqp"], interpolate=True).samples
    assert_array_equal(filled, [2.5, 2.5, 3.5, 4.5, 5.5, 6.5])


@pytest.mark.parametrize("form", ["{} V", "<{}", "USD {}", "{} %", "\N{EURO SIGN}{}"])
def test_a_nearly_numeric_column_is_a_candidate(read, form):
    with pytest.raises(ValueError, match="could be column 2 'a', column 3 'b'"):
        read(["t,a,b", *rows(range(50), map(form.format, signal(50)), signal(50, 1))])


@pytest.mark.parametrize(
    ("layout", "every", "first", "seconds"),
    [
        ("%b %y", "MS", "2001-01-01", 365.25 * 86400 / 12),
        ("%b %d", "D", "2001-01-01", 86400),
        ("%d-%b-%y", "MS", "1962-01-01", 365.25 * 86400 / 12),
        ("%y-%m-%d", "D", "2021-03-01", 86400),
        ("%Y,%j", "D", "2020-12-01", 86400),
        ("%Y-%m-%d", "YS", "1700-01-01", 365.25 * 86400),
    ],
)
def test_calendars(read, layout, every, first, seconds):
    stamps = pd.date_range(first, periods=120, freq=every).strftime(layout)
    recording = read(["year,doy,x" if "%j" in layout else "date,x", *rows(stamps, signal(120))])
    assert 1 / recording.fs == pytest.approx(seconds)
    assert recording.start == (0 if layout == "%b %d" else datetime.fromisoformat(first))


def test_several_series_in_one_column_are_not_averaged(read):
    lines = ["time,site,x", *rows([*range(30)] * 2, "A" * 30 + "B" * 30, signal(60))]
    with pytest.raises(ValueError, match="several series"):
        read(lines, interpolate=True)


@pytest.mark.parametrize("separator", [",", " ", ";"])
def test_a_file_of_more_lines_than_the_sample(read, separator):
    x = signal(5000)
    lines = [
        "Title é",
        *rows(["time", *np.arange(5000) / 50], ["x", *x], separator=separator),
        "End",
    ]
    lines[3000:3000] = ["", "# a remark é"]
    assert_array_equal(read(lines).samples, x)
    lines[4000] = lines[4000] + "?"
    with pytest.raises(ValueError, match="on line 4001,"):
        read(lines)


def test_an_open_quotation_swallows_no_rows(read):
    lines = ["x,remark", *rows(signal(60), ["fine"] * 60)]
    lines[10], lines[20] = lines[10].replace("fine", '"5'), lines[20].replace("fine", '6"')
    with pytest.raises(ValueError, match="line 11 opens a quotation"):
        read(lines)


@pytest.mark.parametrize(
    ("header", "layout"),
    [
        ("# STN,YYYYMMDD,HH,x", "260,%Y%m%d,%H,{}"),
        ("STATION;MESS_DATUM;x;eor", "44;%Y%m%d%H;{};eor"),
        ("Date;Time;x;;", "%d/%m/%Y;%H.%M.%S;{};;"),
        ("DATE       TIME         x   |", "%Y-%m-%d %H:%M:%S.000   {}"),
        ("YY MM DD hh WD x", "%y %m %d %H 999 {}"),
        ("x,received", "{},%s"),
    ],
)
def test_hourly_records_of_portals(read, header, layout):
    stamps = pd.date_range("2021-03-01", periods=120, freq="h")
    lines = [
        stamp.strftime(layout.replace("%s", f"{stamp.timestamp():.0f}")).format(value)
        for stamp, value in zip(stamps, signal(120), strict=True)
    ]
    recording = read([header, *lines])
    assert_array_equal(recording.samples, signal(120))
    assert 1 / recording.fs == pytest.approx(3600)
