"""Refuse the options that cannot apply to a file."""

from __future__ import annotations

import numpy as np

from .recording import IdleOptions
from .table import Options, Table
from .time_columns.timeline import Timeline

FOR_SOME_FORMATS = "sheet", "encoding", "decimal", "skip", "skip_empty"


def refuse_idle_options(table: Table, line: Timeline | None, options: Options) -> None:
    """Raise `IdleOptions` if any was given that would change nothing, whatever its value."""
    idle = [name for name in FOR_SOME_FORMATS if getattr(options, name) and name not in table.takes]
    stamps = line.columns[0].stamps if line else None
    is_spelt = line and (len(line.columns) > 1 or not isinstance(stamps, np.ndarray | None))
    if options.date_order and not is_spelt:
        idle.append("date_order")
    if idle:
        raise IdleOptions(*idle)
