"""Files written by each format's own library, and files beyond the limits."""

import gzip
import resource
import subprocess
import sys
import zipfile
from datetime import datetime

import edfio
import h5py
import nptdms
import numpy as np
import pandas as pd
import pytest
import pyuff
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.io import netcdf_file, savemat

from efd_paper import read_signal
from tests.conftest import ROOT

X = np.random.default_rng(6).uniform(-1, 1, 200)


@pytest.mark.parametrize("kind", ["Edf", "Bdf"])
def test_edf_channels_have_their_own_rates(kind, tmp_path):
    signal = getattr(edfio, f"{kind}Signal")
    channels = [
        signal(X, 100, label="EEG", physical_dimension="uV"),
        signal(X[:20], 10, label="Resp"),
    ]
    getattr(edfio, kind)(channels).write(path := tmp_path / "a")
    assert [read_signal(path, name).fs for name in ("eeg", "Resp")] == [100, 10]
    assert_allclose(read_signal(path, "EEG").samples, X, atol=1e-4)
    with pytest.raises(ValueError, match="differ in rate"):
        read_signal(path, [1, 2])
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(ValueError, match="cut short"):
        read_signal(path, 1)


def test_tdms(tmp_path):
    start = np.datetime64("2021-03-01T09:00:00")
    with nptdms.TdmsWriter(path := str(tmp_path / "a.tdms")) as writer:
        for half in (X[:100], X[100:]):
            fast = nptdms.ChannelObject(
                "g", "a", half, {"wf_increment": 1e-3, "wf_start_time": start}
            )
            writer.write_segment(
                [fast, nptdms.ChannelObject("g", "b", half[:9], {"wf_increment": 0.5})]
            )
    recording = read_signal(path, "a")
    assert_array_equal(recording.samples, X)
    assert (recording.fs, recording.start, read_signal(path, "b").fs) == (1000, start.item(), 2)


@pytest.mark.parametrize("binary", [0, 1])
def test_uff(binary, tmp_path):
    common = {
        "type": 58,
        "binary": binary,
        "rsp_node": 1,
        "rsp_dir": 3,
        "ref_node": 1,
        "ref_dir": 3,
    }
    common |= {
        "data": X,
        "x": np.arange(200) / 400,
        "abscissa_spacing": 1,
        "orddenom_spec_data_type": 0,
    }
    sets = [common | {"id1": "knock", "func_type": 1}, common | {"id1": "frf", "func_type": 4}]
    pyuff.UFF(path := str(tmp_path / "a.uff")).write_sets(sets, "add")
    recording = read_signal(path, "knock")
    assert_allclose(recording.samples, X, atol=1e-9)
    assert recording.fs == 400
    with pytest.raises(ValueError, match="not a time series"):
        read_signal(path, "frf")


@pytest.mark.parametrize("index", ["dates", "zoned", "text", "durations"])
def test_parquet(index, tmp_path):
    times = pd.date_range(
        "2021-03-01", periods=200, freq="20ms", tz="UTC" if index == "zoned" else None
    )
    times = {"text": times.strftime("%Y-%m-%d %H:%M:%S.%f"), "durations": times - times[0]}.get(
        index, times
    )
    pd.DataFrame({"site": "A", "x": X}, times).to_parquet(tmp_path / "a")
    recording = read_signal(tmp_path / "a")
    assert_array_equal(recording.samples, X)
    assert (recording.fs, recording.start) == (
        50,
        0 if index == "durations" else datetime(2021, 3, 1),
    )


def test_netcdf4_time_runs_along_its_own_dimension(tmp_path):
    with h5py.File(tmp_path / "a.nc", "w") as file:
        file["t"], file["depth"], file["u"] = np.arange(10.0), np.arange(20.0), X.reshape(10, 20)
        file["t"].attrs["units"] = "days since 1800-1-1 00:00:0.0"
        for dim, name in zip(file["u"].dims, ("t", "depth"), strict=True):
            file[name].make_scale(name)
            dim.attach_scale(file[name])
    recording = read_signal(tmp_path / "a.nc", "u#2")
    assert_array_equal(recording.samples, X[1::20])
    assert (1 / recording.fs, recording.start) == (pytest.approx(86400), datetime(1800, 1, 1))


def test_a_rate_holds_for_a_whole_hdf5_group(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["slow/x"], file["fast/y"] = X, X
        file["slow"].attrs["dt"], file["fast"].attrs["sample_rate_khz"] = 0.5, 2
    assert [read_signal(tmp_path / "a.h5", name).fs for name in "xy"] == [2, 2000]


def test_sparse_matrices_and_handles_are_no_signals(tmp_path):
    savemat(tmp_path / "old.mat", {"x": X, "k": sparse.eye(50, format="csc")})
    with h5py.File(tmp_path / "new.mat", "w", userblock_size=512) as file:
        file["x"], file["k/ir"], file["f/workspace"] = X[None], np.arange(50) ** 2, X[None]
        file["k"].attrs["MATLAB_sparse"], file["f"].attrs["MATLAB_class"] = 50, b"function_handle"
    with (tmp_path / "new.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert [read_signal(tmp_path / f"{n}.mat").columns for n in ("old", "new")] == [("x",)] * 2


def labview(path, segments, x_columns="No"):
    lines = ["LabVIEW Measurement\t", f"X_Columns\t{x_columns}", "***End_of_Header***"]
    for clock, steps, body in segments:
        lines += ["", "Date\t2021/03/01", f"Time\t{clock}", "X0\t0", f"Delta_X\t{steps}"]
        lines += ["Samples\t100\t10", "***End_of_Header***", "X_Value\ta\tb\tComment", *body]
    path.write_text("\n".join(lines))
    return path


def test_labview_segments_follow_their_clocks_and_channels_their_own_steps(tmp_path):
    def body(values):
        return [
            f"\t{v}\t{-v if k < 10 else ''}" + "\tnote" * (k == 3) for k, v in enumerate(values)
        ]

    first = "10:00:00.25", "0.01\t0.1", body(X[:100])
    path = labview(tmp_path / "a.lvm", [first, ("10:00:01.25", "0.01\t0.1", body(X[100:]))])
    assert_array_equal(read_signal(path, "a").samples, X)
    slow = read_signal(path, "b")
    assert (read_signal(path, "a").fs, slow.fs, len(slow.samples)) == (100, 10, 20)
    labview(path, [first, ("10:00:01.45", "0.01\t0.1", body(X[100:]))])
    with pytest.raises(ValueError, match="jumps by 21 "):
        read_signal(path, "a")


def test_binary_formats_may_be_packed(tmp_path):
    soundfile.write(tmp_path / "a.wav", X, 8000, "DOUBLE")
    (tmp_path / "a.gz").write_bytes(gzip.compress((tmp_path / "a.wav").read_bytes()))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(tmp_path / "a.wav", "run/a.wav")
        archive.writestr("__MACOSX/run/._a.wav", "")
    for name in ("a.gz", "a.zip"):
        assert_array_equal(read_signal(tmp_path / name).samples, X)
    with zipfile.ZipFile(tmp_path / "a.zip", "a") as archive:
        archive.writestr("b.csv", "")
    with pytest.raises(ValueError, match="holds 2 files"):
        read_signal(tmp_path / "a.zip")


def test_formats_that_are_refused_by_name(tmp_path):
    netcdf_file(tmp_path / "classic", "w").close()
    (tmp_path / "100.hea").write_text("100 2 360 650000\n100.dat 212 200 11 1024 995 -22131 0 MLII")
    (tmp_path / "100.dat").write_bytes(bytes(range(256)))
    (tmp_path / "trace").write_bytes(b"000001D ANMO 00BHZIU" + bytes(range(256)))
    (tmp_path / "object").write_text('{"x": [1, 2, 3]}')
    (tmp_path / "list.json").write_text(str(X.tolist()).replace(" ", "\n"))
    names = {"classic": "classic NetCDF", "100.hea": "WFDB", "100.dat": "WFDB", "trace": "miniSEED"}
    for file, name in (names | {"object": "JSON", "list.json": "JSON"}).items():
        with pytest.raises(ValueError, match=f"this is.* {name}.*; \\w"):
            read_signal(tmp_path / file)


def far_cell(path, rows, columns):
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:body><table:table table:name="a"><table:table-row>{cell}</table:table-row>'
            f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell/>'
            "</table:table-row>"
            f'<table:table-row><table:table-cell table:number-columns-repeated="{columns}"/>{cell}'
            "</table:table-row></table:table></office:body>",
        )


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_under_a_memory_cap_each_gets_its_own_line(tmp_path):
    (tmp_path / "cells.csv.gz").write_bytes(gzip.compress((b"1," * 50 + b"2\n") * 1_000_000, 1))
    far_cell(tmp_path / "far.ods", 1_000_000, 1000)
    far_cell(tmp_path / "large.ods", 45_000, 1000)
    with h5py.File(tmp_path / "large.h5", "w") as file:
        file.create_dataset("x", (240_000_000,), float, chunks=True)
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"1\n" * 2_000_000, 0)[:-4] + b"\0\0\0\xa0")
    causes = {"cells.csv.gz": "51,000,000 cells", "far.ods": "cells up to the farthest"}
    causes |= {"large.ods": "not enough memory", "large.h5": "not enough memory"}
    causes |= {"bomb.gz": "bytes unpacked is over the limit"}
    run = subprocess.run(
        [sys.executable, "-c", "from efd_paper.cli import main; main()", "decompose", *causes],
        cwd=tmp_path,
        env={"PYTHONPATH": str(ROOT), "EFD_JOBS": "1", "OMP_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2),
    )
    lines = [line for line in run.stderr.splitlines() if line.startswith("efd: ")]
    assert [cause in line for cause, line in zip(causes.values(), lines, strict=True)] == [True] * 5
