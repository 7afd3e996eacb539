"""Parquet, with what pandas records about its index and its periods."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from efd_applied.readers.cells import kind_of
from efd_applied.readers.metadata import rates_among
from efd_applied.readers.recording import MAX_BYTES, MAX_CELLS, check_limit
from efd_applied.readers.table import Column, Options, Table
from efd_applied.readers.time_columns.recognition import counts_rows
from efd_applied.times.dates import Dates
from efd_applied.times.spellings import first_cell

from .arrays import Named


def read_parquet(path: Path, options: Options) -> Table:
    """Return the columns; the fields of structs and an index that is only a range come last."""
    from pyarrow import parquet

    with (
        path.open("rb") as stream,
        parquet.ParquetFile(stream, coerce_int96_timestamp_unit="us") as file,
    ):
        _check_size(file.metadata)
        table = file.read()
    about = table.schema.pandas_metadata or {}
    types = {entry["field_name"]: str(entry["numpy_type"]) for entry in about.get("columns", ())}
    indexes = about.get("index_columns", [])
    columns, skipped = [], []
    for name, cells in _flattened(table):
        if column := _column(name, cells, types.get(name, ""), options):
            columns.append(column)
            column.is_index = name in indexes
            if len(about.get("column_indexes", ())) > 1:  # its name is a tuple of the levels
                column.aliases = re.findall(r"""['"](.*?)['"](?=, |\)$)""", name)
            if re.fullmatch(r"__index_level_\d+__", name):  # it has no name
                column.name = column.name.removeprefix(name).strip()
                # Whole numbers label rows. They are no time, but as a count they show lost rows.
                column.aside = types[name].startswith(("int", "uint")) and not counts_rows(column)
        else:
            skipped.append(f"ignored '{name}', which holds {cells.type}")
    for index in (i for i in indexes if isinstance(i, dict) and i["name"] is not None):
        values = np.arange(index["start"], index["stop"], index["step"], dtype=float)
        if len(values) == len(table):  # else another program has changed the rows since
            columns.append(Column(str(index["name"]), values, is_index=True))
    stated = {key.decode(errors="replace"): v for key, v in (table.schema.metadata or {}).items()}
    rates, doubts = rates_among(stated)
    return Table(columns, rates, skipped + doubts, takes=("decimal",))


def _check_size(about: Any) -> None:
    """Count the values that the file declares, those in lists too."""
    groups = map(about.row_group, range(about.num_row_groups))
    cells = sum(group.column(k).num_values for group in groups for k in range(about.num_columns))
    check_limit(8 * cells, MAX_BYTES, "bytes unpacked")
    check_limit(cells, MAX_CELLS, "cells")


def _flattened(table: Any) -> Named:
    """Yield the plain columns, and then the fields of the structs."""
    structs = [k for k, kind in enumerate(table.schema.types) if pa.types.is_struct(kind)]
    yield from (
        (name, table.column(k)) for k, name in enumerate(table.column_names) if k not in structs
    )
    if structs:
        yield from _flattened(table.select(structs).flatten())


def _column(name: str, cells: Any, pandas_type: str, options: Options) -> Column | None:
    """Return the column of numbers, times or text; None for lists and bytes."""
    if period := re.fullmatch(r"period\[(.+)\]", pandas_type):
        periods = pd.PeriodIndex.from_ordinals(cells.to_numpy(), freq=period[1])
        return Column.of(name, periods.to_timestamp().to_numpy())
    if pa.types.is_timestamp(cells.type):
        utc, offsets = cells.cast(pa.timestamp(cells.type.unit)).to_numpy(), None
        if cells.type.tz:
            local = pd.DatetimeIndex(utc, tz="UTC").tz_convert(cells.type.tz).tz_localize(None)
            offsets = (local.to_numpy() - utc).astype("m8[m]")
        return Column.of_stamps(name, Dates(utc, offsets))
    if pa.types.is_decimal(cells.type):
        cells = cells.cast(pa.float64())
    if pa.types.is_primitive(cells.type) and not pa.types.is_time(cells.type):
        values = cells.to_numpy()
        return Column.of(name, values.astype(float) if values.dtype.hasobject else values)
    try:
        text = cells.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None
    if kind_of(first_cell(text := text.fill_null(""))) == "stamp":
        return Column.of_stamps(name, text)
    return Column.of_text(name, text, options)
