"""Rows that are not the signal's: those of other series, and events among the samples."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from efd_applied import read_signal

N = 60
K = np.arange(N)
X = np.random.default_rng(0).uniform(-1, 1, (3, N)).round(4)


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    def save(frame, kind="csv"):
        path = tmp_path_factory.getbasetemp() / f"rows.{kind}"
        getattr(frame, f"to_{kind}")(path, index=False)
        return path

    return save


def long(labels, offset=0.0):
    parts = (
        pd.DataFrame({"time (s)": K / 10 + k * offset, "sensor": label, "x": X[k]})
        for k, label in enumerate(labels)
    )
    return pd.concat(parts, ignore_index=True)


@given(
    labels=st.sampled_from([["S1", "S2", "S3"], ["Marine 1", "roof 2"], [101, 102, 107]]),
    offset=st.sampled_from([0, 0.01, 0.1 / 3]),
    order=st.sampled_from(["stacked", "in turn", "newest first", "no time"]),
    kind=st.sampled_from(["csv", "parquet"]),
    fills=st.booleans(),
)
def test_series_in_long_format_are_named_and_chosen(save, labels, offset, order, kind, fills):
    frame = long(labels, offset)
    if order != "stacked":
        frame = frame.sort_values("time (s)", kind="stable", ascending=order != "newest first")
    path = save(frame.iloc[:, 1:] if order == "no time" else frame, kind)
    with pytest.raises(ValueError, match="several series") as refusal:
        read_signal(path, "x", interpolate=fills)
    assert all(str(label) in str(refusal.value) for label in labels)
    recording = read_signal(path, at={"sensor": labels[1]})
    assert_array_equal(recording.samples, X[1])
    assert recording.fs == pytest.approx(1 if order == "no time" else 10)


def test_two_columns_of_labels_and_the_signal_are_asked_for_at_once(save):
    frame = pd.concat(long(["a", "b"]).assign(site=site, y=1.5 * K.repeat(2) % 7) for site in "NS")
    with pytest.raises(ValueError, match=r"--at sensor=a --at site=N; also, .*--column"):
        read_signal(save(frame))
    assert_array_equal(read_signal(save(frame), "x", at=["site=s", "sensor=b"]).samples, X[1])


def test_series_whose_rows_are_in_no_order(save):
    with pytest.raises(ValueError, match="several series"):
        read_signal(save(long("abc").sample(frac=1, random_state=0)), interpolate=True)


def test_a_label_that_is_not_there(save):
    with pytest.raises(ValueError, match="fits no row; column 2 'sensor' has a, b"):
        read_signal(save(long("ab")), at={"sensor": "c"})
    with pytest.raises(ValueError, match="--at takes a column of labels here"):
        read_signal(save(long("ab")), at={"lat": 3})


def test_rows_count_as_they_stand_in_the_file(save):
    frame = long("ab").sort_values("time (s)", kind="stable").reset_index(drop=True)
    frame.loc[21, "x"] = np.nan
    with pytest.raises(ValueError, match=r"from line 23; --rows 24 120 "):
        read_signal(save(frame), at={"sensor": "b"})
    assert_array_equal(
        read_signal(save(frame), at={"sensor": "b"}, rows=(24, 120)).samples, X[1, 11:]
    )


def test_labels_that_tell_no_series_apart(save):
    days = pd.date_range("2021-03-01", periods=N)
    frame = pd.DataFrame({"date": days, "x": X[0], "Tag": np.resize(list("MDWTFSO"), N)})
    frame["sky"] = np.random.default_rng(0).choice(["sun", "rain"], N)
    frame["phase"] = np.repeat(["rest", "walk", "rest"], N // 3)
    assert_array_equal(read_signal(save(frame)).samples, X[0])
    assert_array_equal(read_signal(save(frame), at={"phase": "walk"}).samples, X[0, 20:40])
    months = pd.DataFrame(
        {"m": pd.date_range("2000", periods=N, freq="MS").month_name(), "x": X[0]}
    )
    assert_array_equal(read_signal(save(months)).samples, X[0])
    turns = frame[["x"]].assign(converter=np.resize(["A", "B"], N))
    assert_array_equal(read_signal(save(turns), at={"converter": "all"}).samples, X[0])


@given(
    events=st.lists(st.floats(-0.9, N - 0.1).map(lambda t: round(t, 3)), min_size=1, max_size=90),
    options=st.sampled_from([{}, {"interpolate": True}, {"time": "none", "fs": 1}]),
)
def test_events_among_the_samples_are_left_out(save, events, options):
    marks = pd.DataFrame({"time (s)": [*events, 7.5], "event": "blink"})
    frame = pd.concat([pd.DataFrame({"time (s)": K, "x": X[0]}), marks])
    recording = read_signal(save(frame.sort_values("time (s)", kind="stable")), **options)
    assert_array_equal(recording.samples, X[0])
    assert recording.fs == 1 and "no lost samples" in str(recording)


def test_an_event_does_not_hide_a_lost_sample(save):
    frame = pd.DataFrame({"time (s)": K * 1.0, "x": X[0], "event": ""})
    frame.loc[20, "x"] = np.nan
    frame.loc[30.5] = 30.4, np.nan, "blink"
    with pytest.raises(ValueError, match="1 values are missing"):
        read_signal(save(frame.sort_index()))
    filled = read_signal(save(frame.sort_index()), interpolate=True).samples
    assert_allclose(filled, np.interp(K, np.delete(K, 20), np.delete(X[0], 20)))


def test_without_times_only_the_user_can_say_that_a_row_is_an_event(save):
    frame = pd.DataFrame({"x": X[0], "event": ""})
    frame.loc[30.5] = np.nan, "blink"
    with pytest.raises(ValueError, match="--skip-empty"):
        read_signal(save(frame.sort_index()))
    assert_array_equal(read_signal(save(frame.sort_index()), skip_empty=True).samples, X[0])
