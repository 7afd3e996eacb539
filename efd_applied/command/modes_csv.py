"""Write ``modes.csv``: each value with the fewest digits that give it back exactly."""

from __future__ import annotations

import csv
import io
import math
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc
from pyarrow import csv as arrow_csv

from efd_applied.readers.recording import INTERPOLATED, Recording
from efd_applied.readers.time_columns.sampling import filled
from efd_applied.results.annotations import annotations_of
from efd_paper import Decomposition
from efd_paper.arrays import Floats
from efd_paper.printing import part_names

RATE_ERROR = 1e-14  # a rate is kept to 15 digits
START_ERROR = 4e-16  # a start has been multiplied by its unit


def write_modes(recording: Recording, result: Decomposition, path: Path, *, dates: bool) -> None:
    """Write a row for each sample; with `dates`, the file's own are the first column."""
    names = part_names(len(result.modes))
    if len(recording.columns) > 1:  # the user's name never comes first, so it is never a formula
        names = [f"{part} [{column}]" for column in recording.columns for part in names]
    names.insert(0, "time")
    start = recording.start if isinstance(recording.start, float) else 0.0
    parts = (np.atleast_2d(part) for part in (*result.modes, result.residual))
    rows = [row for channel in zip(*parts, strict=True) for row in channel]
    ticks = np.arange(recording.samples.shape[-1], dtype=float)
    if recording._ticks is not None:
        ticks, rows = recording._ticks, [pa.array(row, from_pandas=True) for row in rows]
    elif (measured := recording._measured) and annotations_of(result).ticks is not None:
        # The parts of what was measured are filled in as the samples were, so they add up to those.
        assert measured._ticks is not None
        is_forward = not any(INTERPOLATED in note for note in recording.notes)
        rows = list(filled(measured._ticks, np.array(rows), len(ticks), forward=is_forward))
    series = [exact_times(start, recording.fs, ticks), *rows]
    if result.fundamental is not None:
        names.append("fundamental")
        series.append(pa.array(result.fundamental, from_pandas=True))  # NaN is an empty cell
    if dates:
        names.insert(0, "date")
        series.insert(0, _date_column(recording))
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(names)
    style = arrow_csv.WriteOptions(include_header=False, batch_size=50_000, quoting_style="none")
    with path.open("wb") as file:
        file.write(header.getvalue().encode())
        arrow_csv.write_csv(pa.table(series, list(map(str, range(len(series))))), file, style)


def exact_times(start: float, fs: float, ticks: Floats) -> Floats:
    """Return the times of so many steps, each rounded once from the fraction that it stands for.

    A day is no whole multiple of ``1 / fs`` in floating point, and 0.6 + 0.07 is not 0.67.
    """
    first, step = _fraction(start, START_ERROR), _fraction(1 / fs, RATE_ERROR)
    unit = math.lcm(first.denominator, step.denominator)
    if (abs(first) + math.ceil(ticks[-1]) * step + 1) * unit > 2**53:
        return start + ticks * step.numerator / step.denominator
    return (float(first * unit) + ticks * float(step * unit)) / unit


def _fraction(value: float, error: float) -> Fraction:
    """Return a simple fraction that is within a relative error of the value."""
    trials = (Fraction(value).limit_denominator(10**digits) for digits in range(16))
    return next((f for f in trials if abs(f - value) <= error * abs(value)), Fraction(value))


def _date_column(recording: Recording) -> Any:
    """Return years or ages as numbers, and dates in ISO 8601, with no needless digits."""
    own = recording._dates
    local = own.local if own else recording.dates
    assert local is not None
    if local.dtype.kind != "M":
        return local
    offsets = own.offsets if own else None
    units = ["D"] * (offsets is None) + ["s", "ms", "us", "ns"]
    unit = next(unit for unit in units if (local.astype(f"M8[{unit}]") == local).all())
    text = pa.array(local.astype(f"M8[{unit}]")).cast(pa.string())
    if offsets is None:
        return text
    distinct, index = np.unique(offsets.astype(int), return_inverse=True)
    zones = [f"{'+-'[m < 0]}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in distinct.tolist()]
    return pc.binary_join_element_wise(text, pa.array(zones).take(index), "")
