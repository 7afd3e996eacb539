"""Warn of the options that cannot apply to a file."""

from __future__ import annotations

import numpy as np

from .recording import WARNING
from .table import Options, Table
from .time_columns.timeline import Timeline

FOR_SOME_FORMATS = "sheet", "encoding", "decimal", "skip", "skip_empty"


def idle_options(table: Table, line: Timeline | None, options: Options) -> list[str]:
    """Return a warning for each. They are no error, since they may serve other files of a batch."""
    idle = {
        name: "does not apply to this format"
        for name in FOR_SOME_FORMATS
        if getattr(options, name) and name not in table.takes
    }
    stamps = line.columns[0].stamps if line else None
    is_spelt = line and (len(line.columns) > 1 or not isinstance(stamps, np.ndarray | None))
    if options.date_order and not is_spelt:
        idle["date_order"] = "applies only to dates that are written out"
    return [
        f"{WARNING}--{name.replace('_', '-')} {why}, and was ignored" for name, why in idle.items()
    ]
