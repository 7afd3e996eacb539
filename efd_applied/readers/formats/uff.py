"""Universal files, through pyuff."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from efd_applied.readers.metadata import NOT_TIME, SECONDS, not_a_time_series
from efd_applied.readers.table import Column, Options, Table

from .extra import from_extra

TIME_RESPONSES = 0, 1  # function types: general, and time response
TIME_AXES = 0, 1, 17  # axis types: unknown, general, and time
OTHER_AXES = {18: "frequency", 19: "rpm", 20: "order"}


def read_uff(path: Path, options: Options) -> Table:
    """Return the functions (dataset 58)."""
    file = from_extra("pyuff", "UFF files").UFF(str(path))
    sets = np.flatnonzero(np.asarray(file.get_set_types()) == 58).tolist()
    return Table([_column(file.read_sets(index)) for index in sets], may_hold_time=False)


def _column(found: dict[str, Any]) -> Column:
    name, count = found["id1"].strip().removeprefix("NONE"), found["num_pts"]
    column = Column.of(
        name or f"node {found['rsp_node']} direction {found['rsp_dir']}", found["data"][:count]
    )
    label, axis = found["abscissa_axis_units_lab"].strip(), found["abscissa_spec_data_type"]
    unit = SECONDS.get(label.casefold(), 1.0)
    if axis in OTHER_AXES or (axis not in TIME_AXES and label.casefold() not in SECONDS):
        column.fault = not_a_time_series(OTHER_AXES.get(axis, f"of type {axis}"))
    elif NOT_TIME.fullmatch(label):
        column.fault = not_a_time_series(f"in {label}")
    elif found["func_type"] not in TIME_RESPONSES:
        column.fault = not_a_time_series(f"that of function type {found['func_type']}")
    elif len(column.values) < count or np.any(found["data"][count:]):  # zeros may pad the last line
        column.fault = f"has {len(found['data'])} samples, not the stated {count}; export it again"
    elif found["abscissa_spacing"] and found["abscissa_inc"] > 0:
        column.rates = {"abscissa increment": float(f"{1 / found['abscissa_inc'] / unit:.15g}")}
        column.start = float(found["abscissa_min"] * unit)
    else:
        column.axis = Column.of("abscissa (s)", found["x"][:count] * unit)
    return column
