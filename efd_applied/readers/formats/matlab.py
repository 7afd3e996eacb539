"""MATLAB files. Objects, sparse matrices and function handles are never taken for samples."""

from __future__ import annotations

import struct
import warnings
import zlib
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from efd_applied.readers.recording import MAX_BYTES, check_limit
from efd_applied.readers.table import Column, Options, Table

from . import hdf5
from .arrays import Named, leaves, table_of
from .extra import EXTRA
from .variables import attributes, members

DECODED = ("table", "timetable", "datetime", "duration")  # the classes that mat-io is asked for
HANDLE = 0xDD000000  # the first number of a reference to an object


def read_matlab(path: Path, options: Options) -> Table:
    """Return the series of a MATLAB file of any version, at any depth of structs and cells."""
    import h5py

    if h5py.is_hdf5(path):
        with h5py.File(path, "r") as file:
            hdf5.check_size(file)
            named = list(_walk("", file, set()))
    else:
        named = list(_before_hdf5(path))
    objects = [(name, kind) for name, kind in named if isinstance(kind, str) and kind in DECODED]
    if objects and find_spec("matio"):
        with warnings.catch_warnings(action="ignore"):
            from matio import load_from_mat

            variables = load_from_mat(path)
        return table_of(leaves("", {k: v for k, v in variables.items() if not k.startswith("__")}))
    table = table_of(
        (name, _unread(name, value) if isinstance(value, str) and "table" in value else value)
        for name, value in named
    )
    table.notes += [f"ignored the {kind} '{name}', which needs {EXTRA}" for name, kind in objects]
    return table


def _unread(name: str, kind: str) -> Column:
    """Stand in for a table, so that no other variable is taken for the signal unasked."""
    return Column(name, np.full(1, np.nan), fault=f"is a {kind}, which needs {EXTRA}", nearly=True)


def _before_hdf5(path: Path) -> Named:
    """Yield the arrays, and for an object the name of its class."""
    from scipy.io import loadmat, matlab

    def plain(name: str, value: Any) -> Named:
        if isinstance(value, matlab.MatlabOpaque):
            words = [part.decode() for part in value.item(0)[:3] if isinstance(part, bytes)]
            yield (words[0] if len(words) == 3 else "") or name, (words or ["table"])[-1]
        elif isinstance(value, matlab.mat_struct):
            for key in value._fieldnames:
                yield from plain(f"{name}.{key}", getattr(value, key))
        elif type(value) is np.ndarray and value.dtype.kind == "O":
            for k, item in enumerate(value.ravel("F"), 1):
                yield from plain(f"{name}{{{k}}}" if value.size > 1 else name, item)
        elif type(value) is np.ndarray and value.size:  # not sparse, nor a function or old object
            yield name, "object" if value.dtype == np.uint32 and value.item(0) == HANDLE else value

    _check_unpacked_size(path)
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        variables = loadmat(file, struct_as_record=False)
    for name, value in variables.items():
        if not name.startswith("__"):
            yield from plain(name, value)


def _check_unpacked_size(path: Path) -> None:
    """Add up the sizes that the compressed variables declare in their first bytes."""
    with path.open("rb") as file:
        order = {b"IM": "<", b"MI": ">"}.get(file.read(128)[126:])
        total = 0
        while order and len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(order + "II", tag)
            end = file.tell() + size
            if kind == 15:
                inner = zlib.decompressobj().decompress(file.read(1024), 8)
                size = struct.unpack(order + "II", inner)[1]
            check_limit(total := total + size, MAX_BYTES, "bytes unpacked")
            file.seek(end)


def _walk(name: str, item: Any, seen: set[Any]) -> Named:
    """The same for version 7.3, under the same names."""
    import h5py

    about = attributes(item)
    kind = about.get("MATLAB_class", "")
    if item.id in seen or {"MATLAB_empty", "MATLAB_sparse"} & set(about) or kind == "char":
        return
    seen.add(item.id)
    if "MATLAB_object_decode" in about or kind == "function_handle":
        yield name, kind
    elif isinstance(item, h5py.Group):
        inside = {k: v for k, v in members(item).items() if not k.startswith("#")}
        order = [field.tobytes().decode() for field in about.get("MATLAB_fields", ())]
        inside = {key: inside[key] for key in (*order, *inside) if key in inside}
        # In an array of structs, each field is a list of references with no class of its own.
        lists = [getattr(m, "dtype", None) == "O" and not m.attrs for m in inside.values()]
        if name and lists and all(lists):
            for k, element in enumerate(
                zip(*(np.ravel(m) for m in inside.values()), strict=True), 1
            ):
                for key, reference in zip(inside, element, strict=True):
                    yield from _walk(f"{name}{{{k}}}.{key}", item.file[reference], seen)
        else:
            for key, member in inside.items():
                yield from _walk(f"{name}.{key}".lstrip("."), member, seen)
    elif h5py.check_ref_dtype(item.dtype):
        for k, reference in enumerate(np.ravel(item), 1):
            yield from _walk(
                f"{name}{{{k}}}" if item.size > 1 else name, item.file[reference], seen
            )
    elif item.dtype.names == ("real", "imag"):
        yield name, (item["real"] + 1j * item["imag"]).T
    else:
        yield name, np.asarray(item[()]).T
