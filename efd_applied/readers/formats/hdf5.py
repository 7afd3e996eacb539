"""HDF5, which includes NetCDF-4. Links to other files are never followed."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from efd_applied.readers.metadata import axis_among, rates_among
from efd_applied.readers.recording import MAX_BYTES, MAX_COLUMNS, check_limit
from efd_applied.readers.table import Column, Options, Table

from . import cf
from .arrays import Named, leaves, series_of, table_of
from .grid import point_of, unchosen
from .variables import (
    attributes,
    dimensions_of,
    is_mere_dimension,
    is_spatial,
    is_time,
    load_filters,
    members,
    scales_of,
    time_of,
    unpacked,
)


@dataclass
class _Visit:
    """What a walk through a file is told, and what it gathers."""

    at: Mapping[str, str]
    notes: list[str] = field(default_factory=list)
    seen: set[Any] = field(default_factory=set)
    used: set[str] = field(default_factory=set)  # of the names in `at`
    known: dict[str, None] = field(default_factory=dict)  # the coordinates that it could name
    grids: list[Column] = field(default_factory=list)  # that need a point to be chosen
    size: int = 0  # bytes that were read
    columns: int = 0

    def has_room(self, shape: Sequence[int]) -> bool:
        """Say whether a matrix could still be read whole, as columns."""
        fits = self.size + 8 * math.prod(shape) <= MAX_BYTES
        return fits and self.columns + math.prod(shape) // max(shape) <= MAX_COLUMNS

    def read(self, item: Any, index: tuple[slice, ...]) -> np.ndarray:
        """Return a part of a dataset, if the limit allows it."""
        self.size += math.prod(_shape(item, index)) * _unpacked_bytes(item.dtype)
        check_limit(self.size, MAX_BYTES, "bytes unpacked")
        return np.asarray(item[index])


def read_hdf5(path: Path, options: Options) -> Table:
    """Return the datasets, unpacked and with their own times, and the stated rates."""
    import h5py

    with h5py.File(path, "r") as file:
        visit = _Visit(options.at)
        named = list(_walk("", file, visit))
    if unknown := [name for name in options.at if name not in visit.used]:
        known = ", ".join(visit.known) or "none"
        raise ValueError(
            f"--at names '{unknown[0]}', but the coordinates besides time are: {known}"
        )
    table = table_of(named, last=visit.grids)
    table.notes = list(dict.fromkeys(table.notes + visit.notes))
    table.takes = ("at",)
    return table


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
    if item.id in visit.seen or is_mere_dimension(about):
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
            if key in coordinates and isinstance(value, Column) and not is_time(inside[key]):
                value.aside = True
            yield label, value


def _shape(item: Any, index: tuple[slice, ...]) -> list[int]:
    """Return the sizes above 1 of a part of a dataset."""
    sizes = (len(range(size)[part]) for size, part in zip(item.shape, index, strict=True))
    return [size for size in sizes if size > 1]


def _at_point(
    name: str, item: Any, time: int, visit: _Visit, *, needs_point: bool
) -> tuple[slice, ...] | None:
    """Return the index of the chosen point, or None if too much is left to make columns."""
    dimensions = dimensions_of(item, time)
    visit.known |= dict.fromkeys(key for d in dimensions for key in d.coordinates)
    point = point_of(dimensions, visit.at, visit.notes, visit.used)
    index = tuple(
        slice(point[k], point[k] + 1) if k in point else slice(None) for k in range(item.ndim)
    )
    if not (left := [d for d in dimensions if d.axis not in point and item.shape[d.axis] > 1]):
        return index
    is_matrix = len(left) == 1 and not (point or needs_point)
    has_columns = is_matrix and visit.has_room(item.shape)
    nothing = np.broadcast_to(np.nan, item.shape[time])
    visit.grids.append(Column(name, nothing, fault=unchosen(left), nearly=True, aside=has_columns))
    return index if has_columns else None


def _dataset(name: str, item: Any, visit: _Visit) -> Named:
    """Yield the series of a dataset, with its dimension's times and the rate that it states."""
    about, notes = attributes(item), visit.notes
    load_filters(item)
    rates, doubts = rates_among(about)
    stated, start = axis_among(about)
    rates = rates or stated
    notes += doubts
    scales = scales_of(item)
    along, clock = time_of(item)
    is_map = clock is None and len(scales) > 1 and all(map(is_spatial, scales))
    index: tuple[slice, ...] | None = (slice(None),) * item.ndim
    if clock is not None and item.ndim > 1:
        index = _at_point(name, item, along, visit, needs_point=clock.ndim > 1)
    if index is None:
        return
    shape = _shape(item, index)
    if len(shape) > 2 or (is_map and shape and not visit.has_room(shape)):
        notes.append(f"ignored '{name}', which has shape {tuple(shape)}")
        return

    stored = visit.read(item, index)
    if stored.dtype.hasobject and stored.size and isinstance(stored.item(0), bytes):
        stored = stored.astype(bytes)  # text of varying length
    for label, array in leaves(name, stored):
        if array.dtype.kind in "fiu":
            array = unpacked(array, item)
        if array.squeeze().ndim not in (1, 2) or array.dtype.kind not in "fiubc":
            yield label, array
        elif array.ndim == 1 and is_time(item):
            yield label, replace(_time_column(item, (), notes), rates=rates)  # T may be temperature
        else:
            array = np.moveaxis(array, int(np.argmax(array.shape)) if clock is None else along, -1)
            axis = None
            if clock is not None:  # each station may have times of its own
                own = index if clock.ndim > 1 else ()
                axis = _time_column(clock, own, notes)
            is_coordinate = about.get("CLASS") == "DIMENSION_SCALE"  # such as depths or latitudes
            details = {"axis": axis, "rates": rates, "start": start}
            for column in series_of(label, array.squeeze(), **details):
                column.aside = is_coordinate or is_map or (item.ndim > 1 and item == clock)
                visit.columns += 1
                yield label, column


def _time_column(item: Any, index: tuple[slice, ...], notes: list[str]) -> Column:
    name = item.name[1:].replace("/", ".")
    check_limit(8 * math.prod(_shape(item, index) if index else item.shape), MAX_BYTES, "bytes")
    return cf.time_column(name, unpacked(np.ravel(item[index]), item), attributes(item), notes)
