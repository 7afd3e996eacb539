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
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import pyuff
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from pyarrow import parquet
from scipy import sparse
from scipy.io import netcdf_file, savemat

from efd_applied import read_signal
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
    recording = read_signal(path, 1)
    assert_allclose(recording.samples, X[:100], atol=1e-4)
    assert "cut short" in str(recording)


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


def without_addresses(path, rows):
    openpyxl.Workbook().save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["xl/worksheets/sheet1.xml"] = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def test_a_workbook_without_addresses(tmp_path):
    without_addresses(tmp_path / "a.xlsx", "".join(f"<row><c><v>{x}</v></c></row>" for x in X))
    assert_array_equal(read_signal(tmp_path / "a.xlsx").samples, X)


@pytest.mark.parametrize(
    ("dtype", "about", "stored", "expected"),
    [
        ("i2", {"valid_min": 0, "scale_factor": 0.5}, [2, -1, 6, 8], [1, 2, 3, 4]),
        ("i2", {"valid_range": [0.0, 4.5], "scale_factor": 0.5}, [2, 10, 6, 8], [1, 2, 3, 4]),
        ("i1", {"_Unsigned": "true", "valid_range": [0, -6]}, [-8, -1, -6, 0], [248, 249, 250, 0]),
        ("f4", {"missing_value": 1e20, "valid_max": 3e30}, [1, 1e20, 3, 4], [1, 2, 3, 4]),
        ("f8", {"missing_value": "-1", "scale_factor": "2"}, [1, -1, 3, 4], [2, 4, 6, 8]),
        ("i2", {}, [-3e4, -32767, 3, 4], [-3e4, -32767, 3, 4]),  # plain HDF5 has no default fill
    ],
)
def test_cf_attributes(dtype, about, stored, expected, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("x", data=np.array(stored, dtype)).attrs.update(about)
    assert read_signal(tmp_path / "a.h5", interpolate=True).samples.tolist() == expected


def test_a_unit_of_time_that_is_not_understood_is_refused_by_name(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["x"], file["time"] = X, np.arange(200.0)
        file["time"].attrs["units"] = "fortnights since 2001-01-01"
    with pytest.raises(ValueError, match=r"'fortnights'.*--time none"):
        read_signal(tmp_path / "a.h5")
    assert read_signal(tmp_path / "a.h5", time="none", fs=2).fs == 2


def test_settings_serve_every_signal_but_another_signals_rate_does_not(tmp_path):
    savemat(tmp_path / "a.mat", {"x": X, "header": {"fs": 50, "gains": np.ones(8)}})
    assert read_signal(tmp_path / "a.mat", "x").fs == 50
    savemat(tmp_path / "a.mat", {"mic": {"x": X}, "acc": {"y": X, "fs": 50}})
    recording = read_signal(tmp_path / "a.mat", "x")
    assert recording.time_unit == "sample" and "'acc.fs' (50 Hz) belongs to another" in str(
        recording
    )


def test_the_rate_of_one_dataset_is_not_anothers(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["x"], file["video"] = X, np.zeros((9, 4, 4))
        file["video"].attrs["frame_rate"] = 25
    assert read_signal(tmp_path / "a.h5").time_unit == "sample"


def test_each_matrix_has_its_own_first_column_of_times(tmp_path):
    t = np.arange(200) / 100
    savemat(tmp_path / "a.mat", {"A": np.c_[t, X], "B": np.c_[t / 10, X]})
    assert [read_signal(tmp_path / "a.mat", name).fs for name in ("A#2", "B#2")] == [100, 1000]


def test_a_parquet_index_of_row_numbers_shows_dropped_rows_but_no_rate(tmp_path):
    frame = pd.DataFrame({"x": X})
    frame.drop([50, 51]).to_parquet(tmp_path / "a")
    with pytest.raises(ValueError, match="jumps by 3"):
        read_signal(tmp_path / "a")
    frame.iloc[::10].to_parquet(tmp_path / "a", index=True)
    assert read_signal(tmp_path / "a").time_unit == "sample"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_under_a_memory_cap_each_gets_its_own_line(tmp_path):
    (tmp_path / "cells.csv.gz").write_bytes(gzip.compress((b"1," * 50 + b"2\n") * 1_000_000, 1))
    far_cell(tmp_path / "far.ods", 1_000_000, 1000)
    far_cell(tmp_path / "large.ods", 45_000, 1000)
    with h5py.File(tmp_path / "large.h5", "w") as file:
        file.create_dataset("x", (240_000_000,), float, chunks=True)
    whole = gzip.compress(b"1\n" * 2_000_000, 0)
    (tmp_path / "cut.gz").write_bytes(whole[:-20] + b"\0\0\0\xa0")  # seems to state 2.7 GB
    cell = "<c><v>1</v></c>"
    without_addresses(
        tmp_path / "sparse.xlsx", f"<row>{cell * 4000}</row>" + f"<row>{cell}</row>" * 20_000
    )
    rows = pa.table({str(k): pa.repeat(1.0, 1_000_000) for k in range(3)})
    with parquet.ParquetWriter(tmp_path / "cells.parquet", rows.schema) as writer:
        for _ in range(17):
            writer.write_table(rows)
    files = ROOT / "tests/data/files"
    causes = {
        "cells.csv.gz": "51,000,000 cells",
        "cells.parquet": "51,000,000 cells",
        "far.ods": "cells up to the farthest",
        "large.ods": "stray cells",
        "sparse.xlsx": "stray cells",
        "large.h5": "not enough memory",
        "cut.gz": "truncated",
        files / "limit_list.parquet": "2,400,000,000 bytes unpacked",
        files / "limit_compound.h5": "3,200,000,000 bytes unpacked",
        files / "limit_stray_cell.xlsx": "stray cells",
    }
    run = subprocess.run(
        [
            sys.executable,
            "-c",
            "from efd_applied.command.cli import main; main()",
            "decompose",
            *causes,
        ],
        cwd=tmp_path,
        env={"PYTHONPATH": str(ROOT), "EFD_JOBS": "1", "OMP_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2),
    )
    lines = [line for line in run.stderr.splitlines() if line.startswith("efd: ")]
    assert [
        line for cause, line in zip(causes.values(), lines, strict=True) if cause not in line
    ] == []
