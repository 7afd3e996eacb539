"""EDF and BDF, through edfio."""

from __future__ import annotations

import re
import warnings
from contextlib import suppress
from pathlib import Path

from efd_applied.readers.recording import MAX_BYTES, UNFINISHED, check_limit
from efd_applied.readers.table import Column, Options, Table

from .extra import from_extra


def read_edf(path: Path, options: Options) -> Table:
    """Return the signals of an EDF or BDF file, in physical units and each at its own rate."""
    edfio = from_extra("edfio", "EDF and BDF files")
    with path.open("rb") as file:
        is_bdf = file.read(1) == b"\xff"
    check_limit(path.stat().st_size * 8 // (2 + is_bdf), MAX_BYTES, "bytes unpacked")
    with warnings.catch_warnings(record=True, action="always") as caught:
        read = edfio.read_bdf if is_bdf else edfio.read_edf
        record = read(path, header_encoding="latin-1")
    cut_short = any(re.search("ncomplete|header indicates", str(w.message)) for w in caught or ())
    if record.reserved.startswith(("EDF+D", "BDF+D")) and not record.is_continuous:
        raise ValueError("the EDF+D file has gaps between its records; export one stretch of it")
    start = None
    with suppress(ValueError):  # it may be anonymised
        start = record.startdatetime
    columns = [
        Column.of(
            f"{signal.label} ({signal.physical_dimension})".removesuffix(" ()"),
            signal.data,
            rates={"EDF header": signal.sampling_frequency},
            start=start,
        )
        for signal in record.signals
    ]
    return Table(columns, notes=[UNFINISHED] * cut_short, may_hold_time=False)
