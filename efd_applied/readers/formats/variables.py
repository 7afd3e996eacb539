"""What an HDF5 or NetCDF file says of one variable: its attributes, dimensions and time."""

from __future__ import annotations

from typing import Any

import numpy as np

from efd_applied.readers.metadata import TIME_NAME
from efd_applied.readers.recording import MAX_CELLS, check_limit
from efd_paper.arrays import Floats

from . import cf
from .extra import from_extra
from .grid import SPATIAL, Dimension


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


def load_filters(item: Any) -> None:
    """Load the plugins that unpack a dataset, if HDF5 itself lacks one of its filters."""
    import h5py

    settings = item.id.get_create_plist()
    for code, *_ in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            from_extra("hdf5plugin", f"datasets with HDF5's filter {code}, such as zstd or Blosc,")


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

    return {plain(key): plain(item.attrs[key]) for key in item.attrs if key != "REFERENCE_LIST"}


def unpacked(stored: np.ndarray, item: Any) -> Floats:
    """Return values of a variable in their physical unit, with NaN for those that are missing."""
    # NetCDF libraries sign their files; older ones only leave their fill values and dimensions.
    signed, older = "_NCProperties" in item.file.attrs, "DIMENSION_LIST" in item.attrs
    return cf.unpacked(stored, attributes(item), netcdf=signed or (older and bool(item.fillvalue)))


def is_mere_dimension(about: dict[str, Any]) -> bool:
    """Say whether these are the attributes of a dimension that has no values."""
    return "not a netCDF variable" in str(about.get("NAME"))


def is_spatial(scale: Any) -> bool:
    """Say whether a dimension is named as one of space."""
    return scale is not None and bool(SPATIAL.fullmatch(_name(scale)))


def is_time(item: Any) -> bool:
    """Say whether a variable holds times, by its name or its unit."""
    if (
        is_mere_dimension(attributes(item))
        or not hasattr(item, "dtype")
        or item.dtype.kind not in "fiu"
    ):
        return False
    return bool(TIME_NAME.fullmatch(_name(item).casefold()) or _is_dated(item))


def scales_of(item: Any) -> list[Any]:
    """Return the dataset that stands for each dimension, or None; nothing if it has no names."""
    if "DIMENSION_LIST" not in item.attrs:
        return []
    return [dim[0] if len(dim) else None for dim in item.dims]


def time_of(item: Any) -> tuple[int, Any]:
    """Return the axis along which a variable's time runs, and the variable of those times, or None.

    That is a dimension's own coordinate, or else an auxiliary one. A vector needs no auxiliary one,
    since it finds its time among the other vectors.
    """
    scales = scales_of(item)
    timed = [(k, s) for k, s in enumerate(scales) if s is not None and s.size > 1 and is_time(s)]
    if timed:
        return max(timed, key=lambda pair: _claims_to_be_time(pair[1]))
    if len(scales) > 1 and None not in scales:
        listed, others = _neighbours(item)
        for clock in (c for c in (*listed, *others) if c.size > 1 and is_time(c)):
            own = scales_of(clock)
            if len(own) == 1 and own[0] in scales and (clock in listed or _is_dated(clock)):
                return scales.index(own[0]), clock
            if own == scales and _is_dated(clock):
                return int(np.argmax(item.shape)), clock
    return 0, None


def dimensions_of(item: Any, time: int) -> list[Dimension]:
    """Return the named axes besides time. One without values or names is counted from 1."""
    listed, others = _neighbours(item)
    found = []
    for axis, scale in enumerate(scales_of(item)):
        if scale is None or axis == time:
            continue
        check_limit(item.shape[axis], MAX_CELLS, "points")
        names = [c for c in (*listed, *others) if _is_text(c) and scales_of(c)[:1] == [scale]]
        numbers = [
            c for c in (*listed, *others) if c.dtype.kind in "fiu" and scales_of(c) == [scale]
        ]
        is_bare = is_mere_dimension(attributes(scale))
        along = [*names, scale, *numbers] if is_bare else [scale, *names, *numbers]
        values = {_name(c): _coordinate(c, item.shape[axis]) for c in along}
        units = {_name(c): str(attributes(c).get("units", "")) for c in along}
        found.append(Dimension(axis, values, units))
    return found


def _name(item: Any) -> str:
    return str(item.name).rpartition("/")[2].removeprefix("_nc4_non_coord_")


def _claims_to_be_time(item: Any) -> list[bool]:
    """Return whether it does by CF's standard name, by CF's axis, and by its own name."""
    about = attributes(item)
    return [about.get("standard_name") == "time", about.get("axis") == "T", _name(item) == "time"]


def _is_dated(item: Any) -> bool:
    return bool(cf.SINCE.search(str(attributes(item).get("units"))))


def _is_text(item: Any) -> bool:
    """Say whether it is a vector of strings, or of names that are stored as rows of characters."""
    return bool(item.dtype.kind in "SO" and item.ndim <= 1 + (item.dtype.itemsize == 1))


def _neighbours(item: Any) -> tuple[list[Any], list[Any]]:
    """Return the variables that it lists as its coordinates, and the others of its group."""
    inside = {k: v for k, v in members(item.parent).items() if "DIMENSION_LIST" in v.attrs}
    listed = str(attributes(item).get("coordinates", "")).split()
    others = [inside[name] for name in inside if name not in listed]
    return [inside[name] for name in listed if name in inside], others


def _coordinate(item: Any, size: int) -> np.ndarray:
    is_vector = item.shape[0] == size and (item.ndim == 1 or _is_text(item))
    if is_mere_dimension(attributes(item)) or not is_vector:
        return np.arange(1.0, size + 1)
    check_limit(item.size, MAX_CELLS, "points")
    if item.dtype.kind in "fiu":
        return unpacked(item[()], item)
    text = item[()].astype(bytes)
    return np.char.decode(text.view(f"S{text.nbytes // size}").ravel(), errors="replace")
