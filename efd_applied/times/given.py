"""The true times of samples that have gaps or are unevenly spaced, counted in steps."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from efd_paper.arrays import Floats
from efd_paper.checks import first_masked

from .index import elapsed, index_fault, read_index, time_index
from .index_times import readings
from .spacing import JITTER


def given_times(times: Any, count: int) -> tuple[pd.Index, Floats, float]:
    """Return the caller's times, the steps since the first, and the step: in seconds, for dates."""
    if first_masked(times):
        raise ValueError("times has masked values; leave out those samples")
    if np.shape(times) != (count,):
        raise ValueError(
            f"times must have one value for each of {count} samples, got shape {np.shape(times)}"
        )
    labels = pd.Index(
        times if hasattr(times, "iloc") or isinstance(times, pd.Index) else np.asarray(times)
    )
    # Numbers are taken as they stand. Text must read in one way only.
    found = list(readings(labels))[: None if labels.inferred_type == "string" else 1]
    if not found or not all(found[0].equals(other) for other in found):
        raise ValueError(
            "times must be numbers or dates; convert text with pd.to_datetime(..., format=...)"
        )
    seconds = (
        elapsed(found[0])
        if not found[0].hasnans
        else np.where(found[0].isna(), np.nan, range(count))
    )
    if not (is_later := np.isfinite(seconds) & (np.diff(seconds, prepend=-np.inf) > 0)).all():
        row = is_later.argmin()
        raise ValueError(
            f"times must increase, but is {labels[row]} at index {row}; "
            "sort the samples by time, and keep one for each time"
        )
    seconds = seconds - seconds[0]
    steps = np.diff(seconds)
    step = float(np.quantile(steps, 0.5, method="lower"))
    counts = np.rint(steps / step)
    if np.abs(steps / step - counts).max() < JITTER:  # the whole record gives it more exactly
        step = float(seconds[-1] / counts.sum())
    return found[0].rename(labels.name or "time"), seconds / step, step


def places_in_index(x: Any, axis: int) -> Floats | None:
    """Return the places of the samples on the grid of their index; None if it has no times."""
    timing = read_index(time_index(x, axis))
    if timing is None:
        return None
    if timing.places is None:
        raise index_fault("is not evenly spaced; give times=x.index to use those times", "x")
    return timing.places.astype(float)
