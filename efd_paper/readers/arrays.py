"""Binary formats: NumPy, MATLAB and WAV. Nothing here unpickles."""

from __future__ import annotations

import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .metadata import RATE_NAME, STEP_NAME
from .recording import MAX_BYTES, MAX_COLUMNS, check_limit
from .table import Column, Table

Named = Iterator[tuple[str, np.ndarray]]


def read_numpy(path: Path) -> Table:
    """Return the series of a ``.npy`` or ``.npz`` file."""
    try:
        loaded = np.load(path, mmap_mode="r", allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return _table(_leaves("", loaded))
        with loaded:
            return _table(_leaves("", {name: loaded[name] for name in loaded}))
    except ValueError as error:
        if re.search("pickle|Python objects", str(error)):
            raise ValueError("the file holds pickled objects, which are never loaded") from None
        raise ValueError(f"cannot read the NumPy file: {error}") from None


def read_matlab(path: Path) -> Table:
    """Return the series of a MATLAB file before version 7.3, at any depth of structs and cells."""
    from scipy.io import loadmat

    _check_unpacked_size(path)
    with path.open("rb") as file:
        variables = loadmat(file, simplify_cells=True)
    return _table(_leaves("", {k: v for k, v in variables.items() if not k.startswith("__")}))


def _check_unpacked_size(path: Path) -> None:
    """Add up the sizes that the compressed variables declare in their first bytes."""
    with path.open("rb") as file:
        order = {b"IM": "<", b"MI": ">"}.get(file.read(128)[126:])
        total = 0
        while order and len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(order + "II", tag)
            end = file.tell() + size
            if kind == 15:
                size = struct.unpack(
                    order + "II", zlib.decompressobj().decompress(file.read(1024), 8)
                )[1]
            total += size
            check_limit(total, MAX_BYTES, "bytes unpacked")
            file.seek(end)


def read_hdf5(path: Path) -> Table:
    """Return the series of a MATLAB 7.3 file, which is HDF5. Links to other files are ignored."""
    import h5py

    seen, total = set(), 0

    def walk(name: str, item: Any) -> Named:
        nonlocal total
        if item.id in seen:
            return
        seen.add(item.id)
        if isinstance(item, h5py.Group):
            for key in item:
                if not key.startswith("#") and isinstance(
                    item.get(key, getlink=True), h5py.HardLink
                ):
                    yield from walk(f"{name}.{key}".lstrip("."), item[key])
        elif (
            isinstance(item, h5py.Dataset) and item.size and not (item.external or item.is_virtual)
        ):
            total += item.size * max(item.dtype.itemsize, 8)
            check_limit(total, MAX_BYTES, "bytes unpacked")
            if h5py.check_ref_dtype(item.dtype):
                for k, reference in enumerate(np.ravel(item[()]), 1):
                    yield from walk(f"{name}{{{k}}}", item.file[reference])
            elif item.dtype.names == ("real", "imag"):
                yield name, (item["real"] + 1j * item["imag"]).T
            elif item.attrs.get("MATLAB_class") not in (b"char", "char") and not (
                {"MATLAB_empty", "MATLAB_object_decode"} & set(item.attrs)
            ):
                yield name, np.asarray(item[()]).T

    with h5py.File(path, "r") as file:
        return _table(walk("", file))


def read_wav(path: Path) -> Table:
    """Return the channels of a WAV file, with integer samples scaled to a full scale of 1."""
    from scipy.io import wavfile

    with warnings.catch_warnings(record=True, action="always") as caught:
        rate, data = wavfile.read(path)
    if any("EOF" in str(warning.message) for warning in caught or ()):
        raise ValueError("the WAV file ends before its header says; it seems to be cut short")
    samples, notes = data.astype(float), []
    if data.dtype.kind in "iu":
        full = 2.0 ** (8 * data.itemsize - 1)
        samples = samples / full - (data.dtype.kind == "u")
        notes.append("integer samples are scaled so that full scale is 1")
    channels = np.atleast_2d(samples.T)
    columns = [Column(f"channel {k}", values) for k, values in enumerate(channels, 1)]
    return Table(columns, {"WAV header": float(rate)} if rate else {}, notes, may_hold_time=False)


def _leaves(name: str, value: Any) -> Named:
    """Yield every array inside nested structs, cells and record arrays."""
    fields = getattr(value, "_fieldnames", None)
    if fields is not None:
        value = {key: getattr(value, key) for key in fields}
    elif isinstance(value, np.ndarray) and value.dtype.names:
        value = {key: value[key] for key in value.dtype.names}
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(f"{name}.{key}".lstrip("."), item)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype.kind == "O"):
        for k, item in enumerate(value if isinstance(value, list) else value.flat, 1):
            yield from _leaves(f"{name}{{{k}}}", item)
    else:
        yield name, np.asarray(value)


def _table(arrays: Iterable[tuple[str, np.ndarray]]) -> Table:
    """Scalars may be the rate; vectors are columns; a matrix has time along its longer side."""
    columns: list[Column] = []
    rates, notes = {}, []
    for name, array in arrays:
        array, key = array.squeeze(), name.rpartition(".")[2]
        if array.dtype.kind not in "fiubcMm" or not array.size:
            continue
        if array.ndim == 0:
            value = float(array) if array.dtype.kind in "fiu" else 0
            if 0 < value < math.inf and re.fullmatch(f"({RATE_NAME})(_?hz)?", key, re.I):
                rates[name] = value
            elif 0 < value < math.inf and re.fullmatch(STEP_NAME, key, re.I):
                rates[name] = 1 / value
            elif key.casefold() in ("rate", "freq", "frequency"):
                notes.append(
                    f"'{name}' = {value:g} need not be the sampling rate; if it is, give --fs"
                )
        elif array.ndim > 2:
            notes.append(f"ignored '{name}', which has shape {array.shape}")
        else:
            check_limit(array.size * 8, MAX_BYTES, "bytes unpacked")
            series = np.atleast_2d(
                array.T if array.ndim == 2 and len(array) >= array.shape[1] else array
            )
            check_limit(len(columns) + len(series), MAX_COLUMNS, "columns")
            for k, values in enumerate(series, 1):
                columns.append(_column(f"{name}#{k}" if name and len(series) > 1 else name, values))
    if not columns:
        raise ValueError("; ".join(["found no vector or matrix of numbers", *notes]))
    return Table(columns, rates, [note for note in notes if not (rates and "--fs" in note)])


def _column(name: str, values: np.ndarray) -> Column:
    if values.dtype.kind == "M":
        stamps = np.datetime_as_string(values.astype("M8[ns]")).tolist()
        return Column(name, np.full(len(values), np.nan), stamps, "holds dates")
    if values.dtype.kind == "m":
        return Column(f"{name} (s)", values / np.timedelta64(1, "s"))
    return Column(
        name, np.array(values.real, float), fault="is complex" if values.dtype.kind == "c" else None
    )
