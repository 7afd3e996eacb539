"""HDF5, and NetCDF-4 with its conventions. Links to other files are never followed."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from efd_paper.readers.metadata import SECONDS, TIME_NAME, rates_among
from efd_paper.readers.recording import MAX_BYTES, check_limit
from efd_paper.readers.table import Column, Table
from efd_paper.readers.times.dates import parse

from .arrays import Named, leaves, series_of, table_of

GREGORIAN = ("standard", "gregorian", "proleptic_gregorian")
DEFAULT_FILL = 9.969209968386869e36  # what NetCDF leaves where nothing was written


def read_hdf5(path: Path) -> Table:
    """Return the datasets, unpacked and with their own times or rates."""
    import h5py

    with h5py.File(path, "r") as file:
        check_size(file)
        doubts: list[str] = []
        table = table_of(_walk("", file, {}, doubts, set()))
    table.notes += dict.fromkeys(doubts)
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
    """Return the attributes, with text decoded."""
    found = {key: item.attrs[key] for key in item.attrs if key != "REFERENCE_LIST"}
    return {k: v.decode(errors="replace") if isinstance(v, bytes) else v for k, v in found.items()}


def check_size(file: Any) -> None:
    """Add up the datasets before any is read."""
    sizes = []
    file.visititems(lambda _, item: sizes.append(getattr(item, "size", 0) or 0))
    check_limit(8 * sum(sizes), MAX_BYTES, "bytes unpacked")


def _walk(
    name: str, item: Any, rates: dict[str, float], doubts: list[str], seen: set[Any]
) -> Named:
    """Yield the arrays below `item`. A rate holds for all that lies below its attribute."""
    about = attributes(item)
    own, notes = rates_among(about)
    rates = own or rates
    doubts += notes
    if item.id in seen or "not a netCDF variable" in str(about.get("NAME")):
        return
    seen.add(item.id)
    if not hasattr(item, "dtype"):
        inside = members(item)
        bounds = [str(attributes(member).get("bounds")) for member in inside.values()]
        for key in (key for key in inside if key not in bounds):
            yield from _walk(f"{name}.{key}".lstrip("."), inside[key], rates, doubts, seen)
        return
    scales: list[Any] = [
        dim[0] if len(dim) else None for dim in item.dims if "DIMENSION_LIST" in about
    ]
    timed = [k for k, s in enumerate(scales) if s is not None and s.size > 1 and _is_time(s)]
    for label, array in leaves(name, np.asarray(item[()])):
        if array.dtype.kind in "fiu":
            array = _unpacked(array, about)
        if array.squeeze().ndim not in (1, 2) or array.dtype.kind not in "fiubc":
            yield label, array
        elif array.ndim == 1 and _is_time(item) and not item.dtype.names:
            yield label, _time_column(label, item)
        else:
            array = np.moveaxis(array, timed[0] if timed else int(np.argmax(array.shape)), -1)
            axis = _time_column(scales[timed[0]].name[1:], scales[timed[0]]) if timed else None
            aside = about.get("CLASS") == "DIMENSION_SCALE"  # such as depths or latitudes
            for column in series_of(label, array.squeeze(), axis=axis, rates=rates, aside=aside):
                yield label, column


def _unpacked(stored: np.ndarray, about: dict[str, Any]) -> np.ndarray:
    """Apply the attributes of the CF conventions."""
    marks = [np.ravel(about[key]) for key in ("_FillValue", "missing_value") if key in about]
    gaps = np.isin(
        stored, [m for part in marks if part.dtype.kind in "fiu" for m in part.astype(stored.dtype)]
    )
    if about.get("_Unsigned") == "true":
        stored = stored.view(stored.dtype.str.replace("i", "u"))
    values = np.where(gaps | (stored == DEFAULT_FILL), np.nan, stored.astype(float))
    return (
        values * np.ravel(about.get("scale_factor", 1))[0] + np.ravel(about.get("add_offset", 0))[0]
    )


def _is_time(item: Any) -> bool:
    about = attributes(item)
    named = TIME_NAME.fullmatch(item.name.rpartition("/")[2].casefold())
    real = "not a netCDF variable" not in str(about.get("NAME"))
    return real and bool(named or " since " in str(about.get("units")))


def _time_column(name: str, item: Any) -> Column:
    """Honour units such as ``ms`` or ``hours since 2021-03-01``."""
    about = attributes(item)
    values = _unpacked(np.ravel(item), about)
    unit, _, since = str(about.get("units", about.get("unit", ""))).partition(" since ")
    size = SECONDS.get(unit.strip().casefold())
    if (
        size
        and since
        and size < SECONDS["month"]
        and about.get("calendar", "standard") in GREGORIAN
    ):
        since = re.sub(r"\b(\d)(?=:)|(?<=:)(\d)\b", r"0\1\2", since.strip())
        since = re.sub(r"^\d{1,3}(?=-)", lambda year: year[0].zfill(4), since)
        origin = next(iter(parse(pa.chunked_array([[since]]), "ymd").values()))[0]
        if np.isfinite(values).all() and not np.isnat(origin):
            elapsed = np.rint(values * size * 1e6).astype("m8[us]")
            return Column.of(name, origin.astype("M8[us]") + elapsed)
    return Column(f"{name} ({unit})" if size else name, values)
