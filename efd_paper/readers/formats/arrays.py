"""Named arrays as columns, and the formats that are little else: NumPy and Parquet."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from efd_paper.readers.cells import decimal_mark, kind_of, to_numbers
from efd_paper.readers.metadata import rates_among
from efd_paper.readers.recording import MAX_BYTES, MAX_COLUMNS, check_limit
from efd_paper.readers.table import Column, Table

Named = Iterator[tuple[str, Any]]  # arrays, or columns that are ready


def read_numpy(path: Path) -> Table:
    """Return the series of a ``.npy`` or ``.npz`` file. Nothing is unpickled."""
    try:
        loaded = np.load(path, mmap_mode="r", allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return table_of(leaves("", loaded))
        with loaded:
            return table_of(leaves("", {name: loaded[name] for name in loaded}))
    except ValueError as error:
        if re.search("pickle|Python objects", str(error)):
            raise ValueError("the file holds pickled objects, which are never loaded") from None
        raise ValueError(f"cannot read the NumPy file: {error}") from None


def read_parquet(path: Path) -> Table:
    """Return the columns of a Parquet file."""
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        about = file.metadata
        check_limit(8 * about.num_rows * about.num_columns, MAX_BYTES, "bytes unpacked")
        table = file.read()
    stated = (table.schema.metadata or {}).items()
    named: list[tuple[str, Any]] = [(key.decode(errors="replace"), value) for key, value in stated]
    for name, cells in zip(table.column_names, table.columns, strict=True):
        name = re.sub(r"__index_level_\d+__", "", name)  # pandas' index without a name
        if pa.types.is_timestamp(cells.type):
            cells = cells.cast(pa.timestamp(cells.type.unit))  # to UTC
        elif pa.types.is_decimal(cells.type):
            cells = cells.cast(pa.float64())
        if pa.types.is_primitive(cells.type) and not pa.types.is_time(cells.type):
            named.append((name, cells.to_numpy()))
        elif not pa.types.is_nested(cells.type):
            named.append((name, _from_text(name, cells.cast(pa.string()).fill_null(""))))
    return table_of(named)


def _from_text(name: str, cells: Any) -> Column:
    sample = cells[:200].to_pylist()
    if "stamp" in map(kind_of, sample[:1]):
        return Column.of_stamps(name, cells)
    values, bad = to_numbers(cells, decimal_mark(sample) or ".")
    return Column(name, values, fault=None if bad is None else f"has text in row {bad + 1}")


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


def table_of(named: Iterable[tuple[str, Any]]) -> Table:
    """Scalars may be the rate; vectors are columns; a matrix has time along its longer side."""
    columns: list[Column] = []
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
    rates, doubts = rates_among(scalars)
    return Table(columns, rates, notes + doubts)
