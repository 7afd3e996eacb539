"""HDF5, which includes NetCDF-4. Links to other files are never followed."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from efd_applied.readers.metadata import TIME_NAME, axis_among, rates_among
from efd_applied.readers.recording import MAX_BYTES, check_limit
from efd_applied.readers.table import Column, Options, Table
from efd_paper.arrays import Floats

from . import cf
from .arrays import Named, leaves, series_of, table_of
from .grid import Dimension, point_of, unchosen

SPATIAL = re.compile(r"(?i)r?lat(itude)?|r?lon(gitude)?|[xyz]|depth|height|lev(el)?")


@dataclass
class _Visit:
    """What a walk through a file is told, and what it gathers."""

    at: Mapping[str, str]
    notes: list[str] = field(default_factory=list)
    seen: set[Any] = field(default_factory=set)
    used: set[str] = field(default_factory=set)  # of the names in `at`
    known: dict[str, None] = field(default_factory=dict)  # the coordinates that it could name
    grids: list[Column] = field(default_factory=list)  # that need a point to be chosen


def read_hdf5(path: Path, options: Options) -> Table:
    """Return the datasets, unpacked and with their own times, and the stated rates."""
    import h5py

    with h5py.File(path, "r") as file:
        check_size(file)
        visit = _Visit(options.at)
        named = list(_walk("", file, visit))
    if unknown := [name for name in options.at if name not in visit.used]:
        known = ", ".join(visit.known) or "none"
        raise ValueError(
            f"--at names '{unknown[0]}', but the coordinates besides time are: {known}"
        )
    table = table_of(named, last=visit.grids)
    table.notes = list(dict.fromkeys(table.notes + visit.notes))
    table.is_at_point = True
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


def _walk(name: str, item: Any, visit: _Visit) -> Named:
    """Yield the arrays below `item`, and the attributes of groups that are single values."""
    about = attributes(item)
    if item.id in visit.seen or _is_mere_dimension(about):
        return
    visit.seen.add(item.id)
    if hasattr(item, "dtype"):
        yield from _dataset(name, item, visit)
        return
    yield from ((f"{name}.{k}".lstrip("."), v) for k, v in about.items() if np.size(v) == 1)
    inside = members(item)
    described = [attributes(member) for member in inside.values()]
    bounds = [str(entry.get("bounds")) for entry in described]
    coordinates = " ".join(str(entry.get("coordinates", "")) for entry in described).split()
    for key in (key for key in inside if key not in bounds):
        for label, value in _walk(f"{name}.{key}".lstrip("."), inside[key], visit):
            if key in coordinates and isinstance(value, Column) and not _is_time(inside[key]):
                value.aside = True
            yield label, value


def _dimensions(item: Any, scales: list[Any], time: int) -> list[Dimension]:
    """Return the named axes besides time. One without values is counted from 1."""
    inside = members(item.parent)
    listed = str(attributes(item).get("coordinates", "")).split()
    others = [
        inside[name] for name in listed if "DIMENSION_LIST" in inside.get(name, item.file).attrs
    ]
    found = []
    for axis, scale in enumerate(scales):
        if scale is not None and axis != time:
            along = [scale, *(c for c in others if [dim[0] for dim in c.dims] == [scale])]
            values = {c.name.rpartition("/")[2]: _coordinate(c, item.shape[axis]) for c in along}
            found.append(Dimension(axis, values))
    return found


def _coordinate(item: Any, size: int) -> np.ndarray:
    if _is_mere_dimension(attributes(item)) or item.shape != (size,):
        return np.arange(1.0, size + 1)
    if item.dtype.kind in "fiu":
        return _unpacked(item[()], item)
    return np.char.decode(item[()].astype(bytes), errors="replace")


def _at_point(name: str, item: Any, scales: list[Any], time: int, visit: _Visit) -> Any:
    """Return the index of the chosen point, or None if too many axes are left to make columns."""
    dimensions = _dimensions(item, scales, time)
    visit.known |= dict.fromkeys(key for d in dimensions for key in d.coordinates)
    point = point_of(dimensions, visit.at, visit.notes, visit.used)
    left = [d for d in dimensions if d.axis not in point and item.shape[d.axis] > 1]
    has_columns = len(left) < 2 and not (left and point)
    if left:
        nothing = np.broadcast_to(np.nan, item.shape[time])
        fault = unchosen(left)
        visit.grids.append(Column(name, nothing, fault=fault, nearly=True, aside=has_columns))
    index = (slice(point[k], point[k] + 1) if k in point else slice(None) for k in range(item.ndim))
    return tuple(index) if has_columns else None


def _dataset(name: str, item: Any, visit: _Visit) -> Named:
    """Yield the series of a dataset, with its dimension's times and the rate that it states."""
    about, notes = attributes(item), visit.notes
    rates, doubts = rates_among(about)
    stated, start = axis_among(about)
    rates = rates or stated
    notes += doubts
    scales: list[Any] = [
        dim[0] if len(dim) else None for dim in item.dims if "DIMENSION_LIST" in about
    ]
    timed = [k for k, s in enumerate(scales) if s is not None and s.size > 1 and _is_time(s)]
    index = _at_point(name, item, scales, timed[0], visit) if timed and item.ndim > 1 else ()
    if index is None:
        return
    stored = np.asarray(item[index])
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
            is_coordinate = about.get("CLASS") == "DIMENSION_SCALE"  # such as depths or latitudes
            is_map = not timed and len(scales) > 1 and all(map(_is_spatial, scales))
            details = {"axis": axis, "rates": rates, "start": start}
            for column in series_of(label, array.squeeze(), **details):
                column.aside = is_coordinate or is_map
                yield label, column


def _unpacked(stored: np.ndarray, item: Any) -> Floats:
    # NetCDF libraries sign their files; older ones only leave their fill values and dimensions.
    signed, older = "_NCProperties" in item.file.attrs, "DIMENSION_LIST" in item.attrs
    return cf.unpacked(stored, attributes(item), netcdf=signed or (older and bool(item.fillvalue)))


def _is_mere_dimension(about: dict[str, Any]) -> bool:
    return "not a netCDF variable" in str(about.get("NAME"))


def _is_spatial(scale: Any) -> bool:
    return scale is not None and bool(SPATIAL.fullmatch(scale.name.rpartition("/")[2]))


def _is_time(item: Any) -> bool:
    about = attributes(item)
    if _is_mere_dimension(about) or not hasattr(item, "dtype") or item.dtype.kind not in "fiu":
        return False
    named = TIME_NAME.fullmatch(item.name.rpartition("/")[2].casefold())
    return bool(named or " since " in str(about.get("units")))


def _time_column(item: Any, notes: list[str]) -> Column:
    name = item.name[1:].replace("/", ".")
    return cf.time_column(name, _unpacked(np.ravel(item), item), attributes(item), notes)
