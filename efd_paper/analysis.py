"""Decompose one of the user's files and write the results: the work behind ``efd decompose``."""

from __future__ import annotations

import hashlib
import json
import threading
import warnings
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from efd_paper.methods.by_name import run_method

from . import Decomposition, DecompositionWarning, Recording, __version__, read_signal
from .atomic import staged
from .display import energy_shares, modes_table
from .plots import overview

FORMAT_VERSION = 1
OUTPUTS = ("modes.csv", "decomposition.png", "summary.json")
_GLOBAL_STATE = threading.Lock()  # Dask runs jobs on threads; warnings and styles are per process


@dataclass(frozen=True)
class Job:
    """One file to decompose. `label` is its path as the user gave it."""

    label: str
    file: Path
    out: Path
    method: str
    n_modes: int | None
    boundaries: list[float] | None
    reading: dict[str, Any]
    force: bool


@dataclass(frozen=True)
class Outcome:
    """What to tell the user: a report with its summary, or an error without."""

    text: str
    summary: dict[str, Any] | None = None


def attempt(job: Job) -> Outcome:
    """Do a job; any failure becomes one line, so that it stops no other job."""
    try:
        return _run(job)
    except Exception as error:
        return Outcome(f"{job.label}: {explain(error, job.file)}")


def explain(error: Exception, file: Path | None = None) -> str:
    """Word an error as one line."""
    if isinstance(error, OSError) and error.strerror:
        other = error.filename and Path(error.filename) != file
        return f"{error.strerror}: {error.filename}" if other else error.strerror
    kind = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
    return kind + " ".join(str(error).split()).replace("n_modes", "--modes")


def _refuse_to_replace(job: Job) -> None:
    if job.out.exists() and not job.out.is_dir():
        raise ValueError(f"{job.out} is a file; --out must name a folder")
    for path in (job.out / name for name in OUTPUTS):
        if path.exists() and (path.is_dir() or not job.force):
            raise ValueError(f"{path} exists; choose another --out, or replace it with --force")


def _run(job: Job) -> Outcome:
    _refuse_to_replace(job)
    with _GLOBAL_STATE, warnings.catch_warnings(record=True, action="always") as caught:
        recording = read_signal(job.file, **job.reading)
        result = run_method(
            job.method, recording.samples, job.n_modes, recording.fs, job.boundaries
        )
        remarks = [str(w.message) for w in caught or () if w.category is DecompositionWarning]
        if not len(result.modes):
            remarks.append("no peak stands out from the noise, so everything is in the residual")
        summary = _summary(job, recording, result, remarks)
        with staged(job.out, last="summary.json") as folder:
            _write_modes(recording, result, folder / "modes.csv")
            title = f"{job.file.name}: {recording.columns[0]} ({result.method})"
            figure = overview(result, title=title, unit=recording.time_unit, figure=Figure())
            figure.savefig(folder / "decomposition.png", dpi=150)
            (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", "utf-8")
            _refuse_to_replace(job)  # another run may have finished meanwhile
    lines = [job.label, str(recording), *(f"Warning: {remark}" for remark in remarks)]
    lines += [
        "",
        modes_table(result, recording.time_unit),
        "",
        f"Wrote {', '.join(OUTPUTS)} in {job.out}",
    ]
    return Outcome("\n".join(lines), summary)


def _write_modes(recording: Recording, result: Decomposition, path: Path) -> None:
    frame = result.to_frame()
    if len(recording.columns) > 1:  # the user's name never comes first, so it is never a formula
        frame.columns = [f"{part} [{recording.columns[channel]}]" for channel, part in frame]
    if isinstance(recording.start, float):
        frame.index += recording.start
    frame.to_csv(path, lineterminator="\n")


def _summary(
    job: Job, recording: Recording, result: Decomposition, remarks: list[str]
) -> dict[str, Any]:
    with job.file.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    *shares, residual_share = energy_shares(result).tolist()
    start = recording.start
    return {
        "format_version": FORMAT_VERSION,
        "efd_paper_version": __version__,
        "input": {"file": job.label, "sha256": checksum, "columns": list(recording.columns)},
        "settings": {
            "method": job.method,
            "modes": job.n_modes,
            "boundaries": job.boundaries,
            **job.reading,
        },
        "n_samples": recording.samples.shape[-1],
        "fs": recording.fs,
        "fs_source": recording.fs_source,
        "frequency_unit": "Hz" if recording.time_unit == "s" else "cycles/sample",
        "start": start.isoformat() if isinstance(start, datetime) else start,
        "modes": [
            {
                "frequency": frequency,
                "period": 1 / frequency if frequency else None,
                "band": None if result.bands is None else result.bands[k].tolist(),
                "energy_share": shares[k],
            }
            for k, frequency in enumerate(result.frequencies.tolist())
        ],
        "residual_energy_share": residual_share,
        "notes": [*recording.notes, *remarks],
    }
