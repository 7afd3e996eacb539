"""Turn the named arrays of a NumPy, MATLAB or HDF5 file into columns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from efd_applied.readers.cells import kind_of
from efd_applied.readers.metadata import rates_among
from efd_applied.readers.recording import MAX_BYTES, MAX_COLUMNS, check_limit
from efd_applied.readers.table import Column, Table

Named = Iterator[tuple[str, Any]]  # arrays, or columns that are ready


def leaves(name: str, value: Any) -> Named:
    """Yield every array inside nested structs, cells, record arrays and data frames."""
    if hasattr(value, "reset_index"):  # a data frame; the index of a timetable is its time
        index = np.asarray(value.index)
        axis = Column.of("Time", index) if index.dtype.kind in "mM" else None
        for key, series in value.items():
            values = np.asarray(
                series.dt.tz_convert(None) if getattr(series.dtype, "tz", 0) else series
            )
            if values.dtype.kind in "fiubcmM":
                yield name, Column.of(f"{name}.{key}", values, axis=axis)
    elif isinstance(value, np.ndarray) and value.dtype.names and not value.dtype.hasobject:
        yield from leaves(name, {key: value[key] for key in value.dtype.names})
    elif isinstance(value, np.void) and value.dtype.names:
        yield from leaves(name, dict(zip(value.dtype.names, value.item(), strict=True)))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from leaves(f"{name}.{key}".lstrip("."), item)
    elif isinstance(value, np.ndarray) and value.dtype.hasobject:
        for k, item in enumerate(value.ravel("F"), 1):
            yield from leaves(f"{name}{{{k}}}" if value.size > 1 else name, item)
    elif isinstance(value, np.ndarray | np.generic | float | int | Column):
        yield name, value


def series_of(name: str, array: np.ndarray, **details: Any) -> list[Column]:
    """Return a column for each row of a matrix, or one for a vector."""
    rows = np.atleast_2d(array)
    check_limit(len(rows), MAX_COLUMNS, "columns")
    check_limit(rows.size * 8, MAX_BYTES, "bytes unpacked")
    names = [f"{name}#{k + 1}" if name and len(rows) > 1 else name for k in range(len(rows))]
    return [Column.of(*pair, **details) for pair in zip(names, rows, strict=True)]


def table_of(named: Iterable[tuple[str, Any]], last: Iterable[Column] = ()) -> Table:
    """Scalars may be the rate; vectors are columns; a matrix has time along its longer side."""
    columns: list[Column] = []
    dates: list[Column] = []  # written as text; they come last, so they shift no column's number
    scalars, notes = {}, []
    for name, value in named:
        if isinstance(value, Column):
            columns.append(value)
        elif (array := np.asarray(value).squeeze()).ndim == 0:
            scalars[name] = array
        elif array.ndim > 2:
            notes.append(f"ignored '{name}', which has shape {array.shape}")
        elif array.size and array.dtype.kind in "fiubcMm":
            columns += series_of(name, array.T if len(array) >= array.shape[-1] else array)
        elif array.size and array.ndim == 1 and array.dtype.kind in "SU":
            texts = np.char.strip(
                np.char.decode(array, "latin-1") if array.dtype.kind == "S" else array
            )
            if kind_of(str(texts[0])) == "stamp":
                dates.append(Column.of_stamps(name, pa.chunked_array([texts])))
    rates, doubts = rates_among(scalars)
    return Table([*columns, *dates, *last], rates, notes + doubts, nested=True)
