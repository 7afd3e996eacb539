"""HDF5, which includes NetCDF-4. Links to other files are never followed."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from efd_applied.readers.metadata import TIME_NAME, rates_among
from efd_applied.readers.recording import MAX_BYTES, check_limit
from efd_applied.readers.table import Column, Table
from efd_paper.arrays import Floats

from . import cf
from .arrays import Named, leaves, series_of, table_of


def read_hdf5(path: Path) -> Table:
    """Return the datasets, unpacked and with their own times, and the stated rates."""
    import h5py

    with h5py.File(path, "r") as file:
        check_size(file)
        notes: list[str] = []
        table = table_of(_walk("", file, notes, set()))
    table.notes = list(dict.fromkeys(table.notes + notes))
    return table


def members(group: Any) -> dict[str, Any]:
    """Return the groups and datasets that are stored in this file."""
    import h5py

    own = {k: group[k] for k in group if isinstance(group.get(k, getlink=True), h5py.HardLink)}
    return {
        key: item
        for key, item in own.items()
        if isinstance(item, h5py.Group)
        or (isinstance(item, h5py.Dataset) and item.size and not (item.external or item.is_virtual))
    }


def attributes(item: Any) -> dict[str, Any]:
    """Return the attributes. Text is decoded, also where it is the one element of an array."""

    def plain(value: Any) -> Any:
        if (
            isinstance(value, np.ndarray)
            and value.size == 1
            and isinstance(value.item(), bytes | str)
        ):
            value = value.item()
        return value.decode(errors="replace") if isinstance(value, bytes) else value

    return {key: plain(item.attrs[key]) for key in item.attrs if key != "REFERENCE_LIST"}


def check_size(file: Any) -> None:
    """Add up the datasets before any is read."""
    sizes = []

    def add(_: str, item: Any) -> None:
        if getattr(item, "size", None):
            sizes.append(item.size * _unpacked_bytes(item.dtype))

    file.visititems(add)
    check_limit(sum(sizes), MAX_BYTES, "bytes unpacked")


def _unpacked_bytes(dtype: np.dtype) -> int:
    """Return what one element takes when each number in it is a float64."""
    if dtype.names:
        return sum(_unpacked_bytes(dtype[name]) for name in dtype.names)
    return max(dtype.base.itemsize, 8) * math.prod(dtype.shape)


def _walk(name: str, item: Any, notes: list[str], seen: set[Any]) -> Named:
    """Yield the arrays below `item`, and the attributes of groups that are single values."""
    about = attributes(item)
    if item.id in seen or _is_mere_dimension(about):
        return
    seen.add(item.id)
    if hasattr(item, "dtype"):
        yield from _dataset(name, item, notes)
        return
    yield from ((f"{name}.{k}".lstrip("."), v) for k, v in about.items() if np.size(v) == 1)
    inside = members(item)
    bounds = [str(attributes(member).get("bounds")) for member in inside.values()]
    for key in (key for key in inside if key not in bounds):
        yield from _walk(f"{name}.{key}".lstrip("."), inside[key], notes, seen)


def _dataset(name: str, item: Any, notes: list[str]) -> Named:
    """Yield the series of a dataset, with its dimension's times and the rate that it states."""
    about = attributes(item)
    rates, doubts = rates_among(about)
    notes += doubts
    scales: list[Any] = [
        dim[0] if len(dim) else None for dim in item.dims if "DIMENSION_LIST" in about
    ]
    timed = [k for k, s in enumerate(scales) if s is not None and s.size > 1 and _is_time(s)]
    stored = np.asarray(item[()])
    if stored.dtype.hasobject and stored.size and isinstance(stored.item(0), bytes):
        stored = stored.astype(bytes)  # text of varying length
    for label, array in leaves(name, stored):
        if array.dtype.kind in "fiu":
            array = _unpacked(array, item)
        if array.squeeze().ndim not in (1, 2) or array.dtype.kind not in "fiubc":
            yield label, array
        elif array.ndim == 1 and _is_time(item):
            yield label, replace(_time_column(item, notes), rates=rates)  # T may be a temperature
        else:
            array = np.moveaxis(array, timed[0] if timed else int(np.argmax(array.shape)), -1)
            axis = _time_column(scales[timed[0]], notes) if timed else None
            aside = about.get("CLASS") == "DIMENSION_SCALE"  # such as depths or latitudes
            for column in series_of(label, array.squeeze(), axis=axis, rates=rates, aside=aside):
                yield label, column


def _unpacked(stored: np.ndarray, item: Any) -> Floats:
    # NetCDF libraries sign their files; older ones only leave their fill values and dimensions.
    signed, older = "_NCProperties" in item.file.attrs, "DIMENSION_LIST" in item.attrs
    return cf.unpacked(stored, attributes(item), netcdf=signed or (older and bool(item.fillvalue)))


def _is_mere_dimension(about: dict[str, Any]) -> bool:
    return "not a netCDF variable" in str(about.get("NAME"))


def _is_time(item: Any) -> bool:
    about = attributes(item)
    if _is_mere_dimension(about) or item.dtype.kind not in "fiu":
        return False
    named = TIME_NAME.fullmatch(item.name.rpartition("/")[2].casefold())
    return bool(named or " since " in str(about.get("units")))


def _time_column(item: Any, notes: list[str]) -> Column:
    name = item.name[1:].replace("/", ".")
    return cf.time_column(name, _unpacked(np.ravel(item), item), attributes(item), notes)
