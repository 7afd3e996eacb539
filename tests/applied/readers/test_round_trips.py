"""A known signal, saved by other programs' writers, is read as that signal or refused."""

import csv

import edfio
import h5py
import nptdms
import numpy as np
import pandas as pd
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.io import savemat

from efd_applied import read_signal

NOTES = [
    "",
    "ok",
    "#1 hit",
    "!",
    "5% up",
    'a 6" pipe',
    "two\nlines",
    "moved\n#2",
    "a, b\n1, then 2",
]
DROPOUTS = st.lists(st.integers(1, 58), max_size=4, unique=True)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("writers") / "signal"


def signal(seed, n=60):
    return np.random.default_rng(seed).uniform(-1, 1, n).round(4)


def assert_read(path, column, x, fs, lost=(), atol=1e-12):
    """With dropouts, it is refused until they may be filled. `fs` is None if the file has none."""
    if len(lost):
        with pytest.raises(ValueError, match="--interpolate"):
            read_signal(path, column)
    recording = read_signal(path, column, interpolate=bool(len(lost)))
    kept = np.delete(np.arange(len(x)), lost)
    assert_allclose(recording.samples, np.interp(np.arange(len(x)), kept, x[kept]), atol=atol)
    assert (recording.fs, recording.time_unit) == (pytest.approx(fs or 1), "s" if fs else "sample")


TIMES = {
    "none": None,
    "seconds": pd.Index(np.arange(60) / 50, name="time_s"),
    "ms": pd.RangeIndex(0, 1200, 20, name="time_ms"),
    "dates": pd.date_range("2021-03-01", periods=60, freq="20ms", name="when"),
    "zoned": pd.date_range("2021-03-01", periods=60, freq="20ms", tz="Asia/Tokyo"),
    "durations": pd.timedelta_range(0, periods=60, freq="20ms", name="elapsed"),
}


@settings(max_examples=300)
@given(
    seed=st.integers(0, 99),
    writer=st.sampled_from([",", ";", "\t", "quoted", "xlsx", "parquet"]),
    times=st.sampled_from(list(TIMES)),
    order=st.permutations(["x", "hr", "note"]),
    width=st.integers(1, 3),
    lost=DROPOUTS,
)
def test_tables_of_pandas(path, seed, writer, times, order, width, lost):
    rng, x = np.random.default_rng(seed), signal(seed)
    frame = pd.DataFrame({"x": x, "hr": rng.integers(60, 180, 60), "note": rng.choice(NOTES, 60)})
    frame = frame[[name for k, name in enumerate(order) if k < width or name == "x"]]
    frame = frame.mask(pd.Series(np.isin(range(60), lost)), axis=0)
    if writer == "xlsx" and times not in ("seconds", "ms"):  # it keeps no zones or durations
        times = "none"
    timed = times != "none"
    frame = frame.set_axis(TIMES[times]) if timed else frame
    if writer == "xlsx":
        with path.open("wb") as file:
            frame.to_excel(file, index=timed, engine="openpyxl")
    elif writer == "parquet":
        frame.to_parquet(path)
    elif writer == "quoted":
        frame.to_csv(path, index=timed, quoting=csv.QUOTE_ALL, lineterminator="\r\n")
    else:
        frame.to_csv(path, index=timed, sep=writer, decimal="," if writer == ";" else ".")
    assert_read(path, "x", x, 50 if timed else None, lost)


def write_hdf5(path, tree):
    with h5py.File(path, "w") as file:
        for group, members in tree.items():
            for name, value in sorted(members.items(), key=lambda pair: pair[0] == "fs"):
                if name == "fs":
                    file[group or "/"].attrs[name] = value
                else:
                    file[f"{group}/{name}"] = value


def write_matlab(path, tree):
    with path.open("wb") as file:
        savemat(file, tree.get("", {}) | {name: tree[name] for name in tree if name})


def write_tdms(path, tree):
    objects = [
        nptdms.ChannelObject(
            group, name, value, {"wf_increment": 1 / members["fs"]} if "fs" in members else {}
        )
        for group, members in tree.items()
        for name, value in members.items()
        if name != "fs"
    ]
    with nptdms.TdmsWriter(str(path)) as writer:
        writer.write_segment(objects)


@settings(max_examples=150)
@given(
    write=st.sampled_from([write_hdf5, write_matlab, write_tdms]),
    clocks=st.lists(st.sampled_from(["time", "fs", "none"]), min_size=2, max_size=3),
    at_top=st.booleans(),
    lost=DROPOUTS,
)
def test_each_group_keeps_its_own_time(path, write, clocks, at_top, lost):
    tree = {"": {"fs": 7}} if at_top and write is write_matlab else {}
    for k, clock in enumerate(clocks):
        x = np.where(np.isin(range(60), lost), np.nan, signal(k))
        own = {"time": {"time_s": np.arange(60) / 10 ** (k + 1)}, "fs": {"fs": 10 ** (k + 1)}}
        tree[f"run{k}"] = {"x": x, "other": signal(k + 9), **own.get(clock, {})}
    write(path, tree)
    for k, clock in enumerate(clocks):
        fs = tree.get("", {}).get("fs") if clock == "none" else 10 ** (k + 1)
        assert_read(path, f"run{k}.x", signal(k), fs, lost)


@given(kind=st.sampled_from(["wav", "edf", "tdms"]), cut=st.integers(0, 150))
def test_an_unfinished_recording_is_the_start_of_the_signal(path, kind, cut):
    x = signal(cut, 400)
    if kind == "wav":
        soundfile.write(path, np.c_[x, -x], 100, format="WAV")
    elif kind == "edf":
        edfio.Edf([edfio.EdfSignal(x, 100), edfio.EdfSignal(-x, 100)]).write(path)
    else:
        write_tdms(path, {"rig": {"x": x, "fs": 100}})
    path.write_bytes(path.read_bytes()[: -cut or None])
    recording = read_signal(path, 1)
    assert len(recording.samples) >= 300 and recording.fs == 100
    assert_allclose(recording.samples, x[: len(recording.samples)], atol=1e-4)
    assert ("unfinished" in str(recording)) == bool(cut)
