import pickle
import struct
import zlib
from datetime import datetime, timedelta

import h5py
import numpy as np
import openpyxl
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat, wavfile

from efd_applied import read_signal

X = np.random.default_rng(4).uniform(-1, 1, 50)
T = np.arange(50) / 200


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def matlab73(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["run/x"], file["run/Fs"] = X[None], [[200.0]]
        file["run/label"] = np.frombuffer(b"a label", np.uint8).astype(np.uint16)[:, None]
        file["run/label"].attrs["MATLAB_class"] = b"char"
        file["run/elsewhere"] = h5py.ExternalLink("other.h5", "/x")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


WRITERS = {
    "rows.npy": lambda path: np.save(path, [T, X]),
    "columns.npy": lambda path: np.save(path, np.c_[T, X]),
    "records.npy": lambda path: np.save(path, np.rec.fromarrays([X, T], names="x,time")),
    "rate.npz": lambda path: np.savez_compressed(path, x=X, fs=200),
    "time.npz": lambda path: np.savez(path, x=X, t=T),
    "dates.npz": lambda path: np.savez(
        path, x=X, when=np.datetime64("2020") + np.timedelta64(5, "ms") * np.arange(50)
    ),
    "nested.mat": lambda path: savemat(
        path, {"a": {"b": {"x": X, "rate": 25, "sr": 200}}}, do_compression=True
    ),
    "four.mat": lambda path: savemat(path, {"x": X, "dt": 0.005}, format="4"),
    "large.MAT": matlab73,
    "float.wav": lambda path: wavfile.write(path, 200, X),
    "book.xlsx": lambda path: workbook(
        path,
        notes=[["hello"]],
        data=[
            ["Run 1"],
            [],
            [None, "Time", "x"],
            [None, "s", "g"],
            *([None, t, x] for t, x in zip(T, X, strict=True)),
        ],
    ),
}


@pytest.mark.parametrize("name", WRITERS)
def test_formats(name, tmp_path):
    WRITERS[name](tmp_path / name)
    recording = read_signal(tmp_path / name)
    assert_allclose(recording.samples, X, rtol=1e-14)
    assert recording.fs == 200


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "float.wav"])
def test_truncated_files_are_refused(name, tmp_path):
    path = tmp_path / name
    WRITERS[name](path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(ValueError):
        read_signal(path)


def test_a_wav_file_that_breaks_off_is_read_to_its_last_whole_sample(tmp_path):
    wavfile.write(path := tmp_path / "a.wav", 200, X)
    path.write_bytes(path.read_bytes()[:-100])
    recording = read_signal(path)
    assert_array_equal(recording.samples, X[:-13])
    assert "cut short" in str(recording)


@pytest.mark.parametrize(("dtype", "zero"), [(np.int16, 0), (np.int32, 0), (np.uint8, 128)])
def test_integer_wav_at_full_scale(dtype, zero, tmp_path):
    low = np.iinfo(dtype).min
    data = np.array([[low, zero], [zero, zero], [(low + zero) // 2, low], [zero, zero]], dtype)
    wavfile.write(tmp_path / "a.wav", 8000, data)
    with pytest.raises(ValueError, match="--column"):
        read_signal(tmp_path / "a.wav")
    assert_array_equal(read_signal(tmp_path / "a.wav", 1).samples, [-1, 0, -0.5, 0])


def test_sheets_and_excel_dates(tmp_path):
    rows = [
        ["when", "x"],
        *([datetime(2020, 1, 1) + timedelta(hours=k), x] for k, x in enumerate(X)),
    ]
    workbook(tmp_path / "a.xlsx", first=rows, second=rows[:9])
    with pytest.raises(ValueError, match=r"'first', 'second'.*--sheet"):
        read_signal(tmp_path / "a.xlsx")
    recording = read_signal(tmp_path / "a.xlsx", sheet="second")
    assert (len(recording.samples), recording.fs) == (8, pytest.approx(1 / 3600))


def test_doubtful_rates_are_not_guessed(tmp_path):
    np.savez(tmp_path / "a.npz", x=X, rate=25)
    assert "'rate' = 25 need not be" in str(read_signal(tmp_path / "a.npz"))
    np.savez(tmp_path / "a.npz", x=X, fs=25, dt=0.5)
    with pytest.raises(ValueError, match=r"several rates.*--fs"):
        read_signal(tmp_path / "a.npz")


def test_no_pickle_is_loaded(tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "loaded").touch, ()

    np.save(tmp_path / "a.npy", np.array([Marker()]))
    np.savez(tmp_path / "b.npz", x=np.array([Marker()]))
    (tmp_path / "c.npy").write_bytes(pickle.dumps(Marker()))
    for name in ("a.npy", "b.npz", "c.npy"):
        with pytest.raises(ValueError, match="never loaded"):
            read_signal(tmp_path / name)
    assert not (tmp_path / "loaded").exists()


def test_small_files_that_unpack_beyond_the_limits(tmp_path, monkeypatch):
    packed = zlib.compress(struct.pack("<II", 14, 4_000_000_000))
    header = b"MATLAB 5.0".ljust(124) + b"\0\1IM"
    (tmp_path / "a.mat").write_bytes(header + struct.pack("<II", 15, len(packed)) + packed)
    with h5py.File(tmp_path / "b.mat", "w") as file:
        file.create_dataset("x", (10**10,), float, chunks=True)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "c.xlsx")
    np.savez_compressed(tmp_path / "d.npz", x=np.zeros(10**5))
    monkeypatch.setattr("efd_applied.readers.formats.detection.MAX_BYTES", 10**5)
    for name in ("a.mat", "b.mat", "c.xlsx", "d.npz"):
        with pytest.raises(ValueError, match="over the limit"):
            read_signal(tmp_path / name)


@pytest.mark.parametrize("fs", [8000, 22_050, 44_100])
@pytest.mark.parametrize("name", ["a.ogg", "a.mp3"])
def test_lossy_audio_that_breaks_off_gets_a_note(name, fs, tmp_path, rng):
    soundfile.write(path := tmp_path / name, rng.uniform(-0.5, 0.5, 4 * fs), fs)
    whole = path.read_bytes()
    for tag in (b"", b"TAG".ljust(128, b"\0")):
        path.write_bytes(whole + tag)
        assert "cut short" not in str(read_signal(path))
    boundary = whole.rfind(b"OggS" if name == "a.ogg" else whole[:2])
    for size in (len(whole) - 1, len(whole) * 3 // 4, boundary):
        path.write_bytes(whole[:size])
        assert "cut short" in str(read_signal(path))
