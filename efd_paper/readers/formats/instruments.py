"""Formats with a library or a few lines of their own: audio, EDF, TDMS, UFF and PEER."""

from __future__ import annotations

import re
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from efd_paper.readers.cells import to_number, to_numbers
from efd_paper.readers.metadata import SECONDS, rates_among
from efd_paper.readers.recording import MAX_BYTES, check_limit
from efd_paper.readers.table import Column, Table

EXTRA = "the 'formats' extra; in a clone, run pip install '.[formats]'"
UNKNOWN_LENGTH = 0x7FFF0000  # from here up, a WAV header's size was written before it was known


def from_extra(module: str, what: str) -> Any:
    """Import a library of the 'formats' extra."""
    try:
        return import_module(module)
    except ModuleNotFoundError:
        raise ValueError(f"{what} need {EXTRA}") from None


def read_audio(path: Path) -> Table:
    """Return the channels of a WAV or FLAC file, with integers scaled to a full scale of 1."""
    import soundfile

    with soundfile.SoundFile(path) as file:
        claimed = re.search(r"^data : (\d+) \(should be (\d+)", file.extra_info, re.M)
        if claimed and int(claimed[2]) < int(claimed[1]) < UNKNOWN_LENGTH:
            raise ValueError("the WAV file ends before its header says; it seems to be cut short")
        if not file.frames:
            raise ValueError(
                "the header says that there are no samples; if the recording was interrupted, "
                "repair it with: sox --ignore-length old.wav new.wav"
            )
        check_limit(8 * file.frames * file.channels, MAX_BYTES, "bytes unpacked")
        channels = file.read(always_2d=True).T
        scaled = file.subtype not in ("FLOAT", "DOUBLE")
        rates = {f"{file.format} header": float(file.samplerate)}
    columns = [Column(f"channel {k}", values) for k, values in enumerate(channels, 1)]
    notes = ["integer samples are scaled so that full scale is 1"] * scaled
    return Table(columns, rates, notes, may_hold_time=False)


def read_edf(path: Path) -> Table:
    """Return the signals of an EDF or BDF file, in physical units and each at its own rate."""
    edfio = from_extra("edfio", "EDF and BDF files")
    with path.open("rb") as file:
        is_bdf = file.read(1) == b"\xff"
    check_limit(path.stat().st_size * 8 // (2 + is_bdf), MAX_BYTES, "bytes unpacked")
    with warnings.catch_warnings(record=True, action="always") as caught:
        read = edfio.read_bdf if is_bdf else edfio.read_edf
        record = read(path, header_encoding="latin-1")
    if any(re.search("ncomplete|header indicates [^-]", str(w.message)) for w in caught or ()):
        raise ValueError("the file's length is not what its header says; it seems to be cut short")
    if not record.is_continuous:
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
    return Table(columns, may_hold_time=False)


def read_tdms(path: Path) -> Table:
    """Return the channels of a TDMS file, scaled, and named ``group.channel``."""
    with from_extra("nptdms", "TDMS files").TdmsFile.open(path) as file:
        if file.file_status.incomplete_final_segment:
            raise ValueError("the TDMS file ends before its header says; it seems to be cut short")
        channels = [c for group in file.groups() for c in group.channels() if len(c)]
        check_limit(8 * sum(map(len, channels)), MAX_BYTES, "bytes unpacked")
        columns = []
        for channel in (c for c in channels if c.dtype.kind in "fiubcM"):
            about = file.properties | file[channel.group_name].properties | channel.properties
            column = Column.of(f"{channel.group_name}.{channel.name}", channel[:])
            label = str(about.get("wf_xunit_string") or "s")
            if unit := SECONDS.get(label.casefold()):
                column.rates = {k: v / unit for k, v in rates_among(about)[0].items()}
            elif label.casefold() == "hz":
                column.fault = "is not a time series: its axis is frequency"
            if about.get("wf_start_time", np.datetime64(0, "s")) > np.datetime64(0, "s"):
                offset = np.timedelta64(round(1e6 * about.get("wf_start_offset", 0)), "us")
                column.start = (about["wf_start_time"] + offset).astype("M8[us]").item()
            columns.append(column)
    return Table(columns)


def read_uff(path: Path) -> Table:
    """Return the functions (dataset 58) of a universal file."""
    file = from_extra("pyuff", "UFF files").UFF(str(path))
    columns = []
    for index in np.flatnonzero(np.asarray(file.get_set_types()) == 58):
        found = file.read_sets(int(index))
        name = found["id1"].strip().removeprefix("NONE")
        column = Column.of(
            name or f"node {found['rsp_node']} direction {found['rsp_dir']}", found["data"]
        )
        unit = SECONDS.get(found["abscissa_axis_units_lab"].strip().casefold(), 1.0)
        if found["func_type"] > 1 or found["abscissa_spec_data_type"] == 18:  # 18: frequency
            column.fault = f"is not a time series: its function type is {found['func_type']}"
        elif len(column.values) != found["num_pts"]:
            column.fault = f"has {len(column.values)} of its {found['num_pts']} samples"
        elif found["abscissa_spacing"] and found["abscissa_inc"] > 0:
            column.rates = {"abscissa increment": float(f"{1 / found['abscissa_inc'] / unit:.15g}")}
            column.start = float(found["abscissa_min"] * unit)
        else:
            column.axis = Column.of("abscissa (s)", found["x"] * unit)
        columns.append(column)
    return Table(columns, may_hold_time=False)


def read_peer(text: str) -> Table:
    """One series, wrapped over the lines after the one that gives NPTS and DT."""
    found = re.match(r"(?i)((?:.*\n){0,9}?)(.*NPTS.*)\n", text.lstrip())
    stated = re.findall(r"(?i)[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+)?", found[2]) if found else []
    if not found or len(stated) < 2 or to_number(stated[1]) <= 0:
        raise ValueError("the PEER header has no line with NPTS and a positive DT")
    cells = re.sub(r"(?<=\d)-", " -", text.lstrip()[found.end() :]).split()  # values may touch
    values, bad = to_numbers(pa.array(cells, pa.string()), ".")
    if bad is not None:
        raise ValueError(f"value {bad + 1}, {cells[bad][:40]!r}, is not a number")
    count = int(to_number(stated[0]))
    if len(values) < count or np.any(values[count:]):  # zeros may pad the last line
        raise ValueError(f"the header says NPTS = {count}, but {len(values)} values follow")
    name = "".join(found[1].strip().rpartition("\n")[2].split()[:1]).casefold()
    rates = {f"DT {stated[1]}": 1 / to_number(stated[1])}
    return Table([Column.of(name, values[:count])], rates, may_hold_time=False)
