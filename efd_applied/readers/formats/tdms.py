"""National Instruments' TDMS, through npTDMS."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from efd_applied.readers.metadata import NOT_TIME, SECONDS, not_a_time_series, rates_among
from efd_applied.readers.recording import MAX_BYTES, UNFINISHED, check_limit
from efd_applied.readers.table import Column, Options, Table

from .extra import from_extra


def read_tdms(path: Path, options: Options) -> Table:
    """Return the channels, scaled, and named ``group.channel``."""
    with from_extra("nptdms", "TDMS files").TdmsFile.open(path) as file:
        channels = [c for group in file.groups() for c in group.channels() if len(c)]
        check_limit(8 * sum(map(len, channels)), MAX_BYTES, "bytes unpacked")
        columns = [
            _column(channel, (file.properties, file[channel.group_name].properties))
            for channel in channels
            if channel.dtype.kind in "fiubcM"
        ]
        notes = [UNFINISHED] * file.file_status.incomplete_final_segment
    return Table(columns, notes=notes, nested=True)


def _column(channel: Any, above: tuple[dict[str, Any], dict[str, Any]]) -> Column:
    """Return a channel with its rate and start; its own properties outrank those `above` it."""
    column = Column.of(f"{channel.group_name}.{channel.name}", channel[:])
    about = above[0] | above[1] | channel.properties
    label = str(about.get("wf_xunit_string") or "s")
    if NOT_TIME.fullmatch(label):
        column.fault = not_a_time_series(f"in {label}")
    unit = SECONDS.get(label.casefold(), 0)
    for properties in (*above, channel.properties):
        rates = rates_among(properties)[0]
        if "wf_increment" in rates:  # the format's own, in the unit of the axis
            rates = {"wf_increment": rates["wf_increment"] / unit} if unit else {}
        column.rates = rates or column.rates
    offset = unit * about.get("wf_start_offset", 0)
    if about.get("wf_start_time", np.datetime64(0, "s")) > np.datetime64(0, "s"):
        start = about["wf_start_time"] + np.timedelta64(round(1e6 * offset), "us")
        column.start = start.astype("M8[us]").item()
    elif offset:
        column.start = float(offset)
    return column
