"""Analyse the user's files and write the results: the work behind the ``efd`` command."""

from __future__ import annotations

import hashlib
import json
import math
import re
import sys
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from matplotlib.figure import Figure

from efd_applied import Recording, read_signal
from efd_applied.methods.by_name import announce, run_method
from efd_applied.readers.recording import INTERPOLATED, IdleOptions, as_flags
from efd_applied.readers.selection import EVERY
from efd_applied.readers.tachometer import read_with_speed
from efd_applied.results.annotated import energy_shares, residual_notes
from efd_applied.results.line_table import line_counts
from efd_applied.results.measures.modes import Measures, measure
from efd_applied.results.plots.overview import overview
from efd_applied.results.plots.time_axis import date_axis, even_axis
from efd_applied.results.tables import modes_table, strongest_lines
from efd_applied.times.units import period_text
from efd_paper import Decomposition, DecompositionWarning, __version__
from efd_paper.atomic import staged
from efd_paper.cluster import WorkerLost
from efd_paper.printing import as_cell
from efd_paper.progress import progress

from . import modal_files
from .errors import explain, with_flags
from .modes_csv import write_modes

FORMAT_VERSION = 1
LINES = "lines.csv"
FIRST_COLUMNS = "mode,frequency,amplitude,phase,frequency_error,amplitude_error,phase_error"
HEADERS = FIRST_COLUMNS, f"{FIRST_COLUMNS},steady,alias,period,frequency_unit,period_text"
OUTPUTS = ("modes.csv", LINES, "decomposition.png", "summary.json")
STAGES = 3  # reading, analysing and writing
_GLOBAL_STATE = threading.Lock()  # Dask runs jobs on threads; warnings and styles are per process


@dataclass(frozen=True)
class Job:
    """One file to analyse. `label` is its path as the user gave it."""

    label: str
    file: Path
    out: Path
    method: str
    n_modes: int | None
    steering: dict[str, Any]
    reading: dict[str, Any]
    force: bool
    dates: bool = False
    waived: tuple[str, ...] = ()  # reading options that are meant for other files of the batch

    @property
    def outputs(self) -> tuple[str, ...]:
        """The files that it writes; the last is the summary."""
        if self.method == "modal":
            return modal_files.OUTPUTS
        return tuple(name for name in OUTPUTS if name != LINES or self.method == "refined")

    def outdated(self) -> list[str]:
        """Return the earlier result's files that it does not replace, but would pass for its."""
        is_left_over = self.method not in ("modal", "refined") and _wrote_lines(self.out)
        return [LINES] if is_left_over else []


def _wrote_lines(folder: Path) -> bool:
    """Say whether the folder's table of lines is ours: by the summary, and a release's columns."""
    try:
        method = json.loads((folder / "summary.json").read_bytes())["settings"]["method"]
        columns = pd.read_csv(folder / LINES, nrows=0).columns.drop("channel", errors="ignore")
    except (OSError, ValueError, LookupError, TypeError):
        return False
    return method == "refined" and ",".join(columns) in HEADERS


@dataclass(frozen=True)
class Outcome:
    """What to tell the user: a report with its summary, or an error without."""

    text: str
    summary: dict[str, Any] | None = None
    idle: tuple[str, ...] = ()  # the reading options that could not apply


def attempt_all(jobs: list[Job]) -> list[Outcome]:
    """Do the jobs side by side. If a worker dies, one last outcome names those left undone.

    A file is read again without any options that apply only to other files.
    """
    if len(jobs) == 1:
        return [attempt(jobs[0], is_alone=True)]
    from efd_paper.parallel import as_finished  # one file need not wait for joblib

    finished, lost = {}, []
    try:
        for k, outcome in as_finished(attempt, jobs, "files"):
            finished[k] = outcome
        applies_to_none = set.intersection(*(set(outcome.idle) for outcome in finished.values()))
        again = [k for k in finished if finished[k].idle and not applies_to_none]
        waived = [replace(jobs[k], waived=finished.pop(k).idle) for k in again]
        for k, outcome in as_finished(attempt, waived, "files") if again else ():
            finished[again[k]] = outcome
    except WorkerLost as error:
        left = ", ".join(job.label for k, job in enumerate(jobs) if k not in finished)
        lost = [Outcome(f"{error}; run these again, with EFD_JOBS=1 to need less: {left}")]
    return [finished[k] for k in sorted(finished)] + lost


def attempt(job: Job, *, is_alone: bool = False) -> Outcome:
    """Do a job; any failure becomes one line, so that it stops no other job.

    Only a job that runs alone shows its stages, since a batch counts its files instead.
    """
    run = _run_modal if job.method == "modal" else _run
    try:
        with progress(f"{job.label}: reading", STAGES, disable=not is_alone) as bar:
            return run(job, partial(_begin, bar, job.label))
    except Exception as error:
        reason = explain(error, job.file)
        if job.method == "causal" and not job.reading["interpolate"]:  # that would look ahead
            reason = reason.replace("--interpolate", "--forward-fill")
        if job.method != "refined":
            reason = reason.replace("--uneven", "--uneven (with the refined EFD only)")
        idle = error.args if isinstance(error, IdleOptions) else ()
        return Outcome(f"{job.label}: {reason}", idle=idle)


def _begin(bar: Any, label: str, stage: str) -> None:
    bar.set_description_str(f"{label}: {stage}", refresh=sys.stderr.isatty())
    bar.update()


def _refuse_to_replace(job: Job) -> None:
    if job.out.exists() and not job.out.is_dir():
        raise ValueError(f"{job.out} is a file; --out must name a folder")
    for path in (job.out / name for name in job.outputs):
        if path.exists() and (path.is_dir() or not job.force):
            raise ValueError(f"{path} exists; choose another --out, or replace it with --force")


def _read(job: Job) -> tuple[Recording, dict[str, Any]]:
    """Return the signal and the method's options, with a tachometer's column as the fundamental."""
    steering = dict(job.steering)
    column, unit = steering.pop("speed", None), steering.pop("speed_unit", None)
    reading = {name: value for name, value in job.reading.items() if name not in job.waived}
    if job.method == "modal":
        if inputs := steering["inputs"]:  # as names, numbers or lists of them
            steering["inputs"] = read_signal(job.file, **reading | {"column": inputs}).columns
        reading["column"] = [*(inputs or ()), *(reading["column"] or [EVERY])]
    if job.method == "refined":  # which fits what was measured
        reading["gaps"] = not (reading["interpolate"] or reading["forward_fill"])
    if column is None:
        recording = read_signal(job.file, **reading)
    else:
        has_pulses = steering["pulses_per_turn"] is not None
        recording, steering["fundamental"] = read_with_speed(
            job.file, column, unit, reading, has_pulses=has_pulses
        )
    if job.waived:
        note = f"{as_flags(job.waived)} can apply only to other files of the batch"
        recording = replace(recording, notes=(*recording.notes, note))
    return recording, steering


def _run(job: Job, begin: Callable[[str], None]) -> Outcome:
    _refuse_to_replace(job)
    with _GLOBAL_STATE, warnings.catch_warnings(record=True, action="always") as caught:
        recording, steering = _read(job)
        if job.dates and recording.dates is None:
            raise ValueError("the signal has no dates; leave out --dates, or name them with --time")
        if job.method == "causal" and any(INTERPOLATED in note for note in recording.notes):
            raise ValueError(
                "interpolated samples depend on later ones, so the modes would not be causal; "
                "give --forward-fill instead"
            )
        pa.default_memory_pool().release_unused()  # else the parsed text stays with the process
        begin("decomposing")
        announce(job.method, recording.samples, f"{job.label}: ")
        measured = (recording._measured or recording) if job.method == "refined" else recording
        if measured._ticks is None:
            result = run_method(job.method, measured.samples, job.n_modes, measured.fs, **steering)
        else:
            result = run_method(
                job.method, measured.samples, job.n_modes, 1, times=measured.times, **steering
            )
        warned = (str(w.message) for w in caught or () if w.category is DecompositionWarning)
        remarks = list(map(with_flags, warned))
        begin("writing")
        with (
            staged(job.out, last="summary.json", outdated=job.outdated()) as folder,
            ThreadPoolExecutor(1) as beside,
        ):
            table = beside.submit(
                write_modes, recording, result, folder / "modes.csv", dates=job.dates
            )
            measures = measure(result)
            lines = _lines(result, recording) if job.method == "refined" else None
            if lines is not None:
                _write_lines(lines, recording, folder / LINES)
            title = f"{job.file.name}: {recording.columns[0]} ({result.method})"
            figure = plot_recording(result, measured, title, Figure())
            figure.savefig(folder / "decomposition.png", dpi=150)
            remarks += _missing_glyphs(caught)
            summary = _summary(job, recording, result, measures, remarks)
            (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", "utf-8")
            table.result()
            _refuse_to_replace(job)  # another run may have finished meanwhile
    blocks = [
        "\n".join([job.label, str(recording), *(f"Warning: {remark}" for remark in remarks)]),
        modes_table(result, recording.time_unit, measures=measures),
        "" if lines is None else strongest_lines(lines, result.fs, recording.time_unit),
        f"Wrote {', '.join(job.outputs)} in {job.out}",
    ]
    return Outcome("\n\n".join(block for block in blocks if block), summary)


def _run_modal(job: Job, begin: Callable[[str], None]) -> Outcome:
    _refuse_to_replace(job)
    with (
        _GLOBAL_STATE,
        warnings.catch_warnings(record=True, action="always") as caught,  # the notes say the same
    ):
        recording, steering = _read(job)
        begin("modal analysis")
        result = modal_files.analysed(recording, job.n_modes, **steering)
        begin("writing")
        with staged(job.out, last="modal.json") as folder:
            summary = _provenance(job, recording)
            summary |= modal_files.write(result, recording, job.file.name, folder)
            remarks = _missing_glyphs(caught)
            summary["notes"] += remarks
            (folder / "modal.json").write_text(json.dumps(summary, indent=2) + "\n", "utf-8")
            _refuse_to_replace(job)  # another run may have finished meanwhile
    unit = f"Frequencies are in {summary['frequency_unit']}"
    wrote = f"Wrote {', '.join(job.outputs)} in {job.out}"
    about = "\n".join([job.label, str(recording), *(f"Warning: {r}" for r in remarks), unit])
    return Outcome(f"{about}\n\n{result.describe()}\n\n{wrote}", summary)


def _missing_glyphs(caught: list[warnings.WarningMessage] | None) -> list[str]:
    """Return a remark if Matplotlib has warned that its font cannot draw a name."""
    is_missing = any(re.search("Glyph .* missing from", str(w.message)) for w in caught or ())
    boxes = (
        "the figure's font lacks characters of a name, so it shows boxes; the text files have them"
    )
    return [boxes] * is_missing


def _lines(result: Decomposition, recording: Recording) -> pd.DataFrame:
    """Return the table of lines, with the file's names for its channels."""
    lines = result.lines()
    if "channel" in lines:
        lines["channel"] = [recording.columns[k] for k in lines["channel"]]
    return lines


def _write_lines(lines: pd.DataFrame, recording: Recording, path: Path) -> None:
    periods = [period_text(frequency, recording.time_unit) for frequency in lines["frequency"]]
    lines = lines.assign(frequency_unit=modal_files.unit_of(recording), period_text=periods)
    if "channel" in lines:
        lines = lines.assign(channel=lines["channel"].map(as_cell))
    lines.to_csv(path, index=False, lineterminator="\n")


def plot_recording(
    result: Decomposition, recording: Recording, title: str, figure: Figure | None = None
) -> Figure:
    """Draw the modes of a recording in its own units, on its own dates."""
    own, unit, start = recording._dates, recording.time_unit, recording.start
    axis = date_axis(own.local, own.name) if own else None
    axis = axis or even_axis(result, unit, start)
    return overview(result, title=title, unit=unit, axis=axis, figure=figure)


def _provenance(job: Job, recording: Recording) -> dict[str, Any]:
    """Return what every summary says of the input and the settings."""
    with job.file.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    start = recording.start
    return {
        "format_version": FORMAT_VERSION,
        "efd_paper_version": __version__,
        "input": {"file": job.label, "sha256": checksum, "columns": list(recording.columns)},
        "settings": {
            "method": job.method,
            "modes": job.n_modes,
            **job.steering,
            **job.reading,
            "dates": job.dates,
        },
        "n_samples": recording.samples.shape[-1],
        "fs": recording.fs,
        "fs_source": recording.fs_source,
        "frequency_unit": modal_files.unit_of(recording),
        "start": start.isoformat() if isinstance(start, datetime) else start,
    }


def _summary(
    job: Job,
    recording: Recording,
    result: Decomposition,
    measures: list[Measures],
    remarks: list[str],
) -> dict[str, Any]:
    *shares, residual_share = energy_shares(result).tolist()
    counts = line_counts(result)
    return _provenance(job, recording) | {
        "modes": [
            {
                "frequency": frequency,
                "order": None if result.orders is None else result.orders[k],
                "period": 1 / frequency if frequency else None,
                "band": None if result.bands is None else result.bands[k].tolist(),
                "energy_share": shares[k],
                **{key: None if math.isnan(v) else v for key, v in measures[k]._asdict().items()},
                "spectral_lines": counts[k] if counts else None,
            }
            for k, frequency in enumerate(result.frequencies.tolist())
        ],
        "residual_energy_share": residual_share,
        "notes": [*recording.notes, *remarks, *residual_notes(result)],
    }
