"""Refuse the gaps among samples, or say how many were kept."""

from __future__ import annotations

import numpy as np

from efd_applied.times.spacing import JITTER
from efd_paper.arrays import Floats

from .samples import Taken
from .stretch import offer_of_rows
from .table import Options


def refuse_gaps(taken: Taken, options: Options) -> None:
    """Refuse gaps, unless they are to be kept or filled. Filling them is advised last."""
    if options.fills or options.uneven or (options.gaps and not taken.may_be_spacing):
        return
    k = int(np.isnan(taken.samples).any(axis=1).argmax())
    column, gaps, line, marks = (
        taken.columns[k],
        np.isnan(taken.samples[k]),
        taken.line,
        taken.marks,
    )
    rows = line.rows if line else taken.rows
    edges = np.flatnonzero(np.diff(np.r_[False, gaps, False])).reshape(-1, 2)
    places = ", ".join(
        f"{stop - start} from {column.where(rows[start])}" for start, stop in edges[:3]
    )
    what = f"missing (such as the placeholder {marks[0]:g})" if marks else "missing or infinite"
    advice = ["--missing none keeps a true value"] * bool(marks)
    if taken.may_be_spacing:
        advice.append("if the empty rows are only spacing, give --skip-empty")
    else:
        advice += offer_of_rows(rows, ~(gaps[1:] | gaps[:-1]), line.times if line else None)
    advice.append(f"{line.filler if line else '--interpolate'} fills them")
    raise ValueError(
        f"{column.described} has gaps: {gaps.sum()} values are {what}: {places}"
        f"{' and more' * (len(edges) > 3)}; {', or '.join(advice)}"
    )


def gap_note(samples: Floats, ticks: Floats) -> str:
    """Word what is missing from samples at those times, which count steps."""
    if np.abs(ticks - np.rint(ticks)).max() > JITTER:
        return "the times are uneven; each sample was kept at its own"
    total = len(samples) * (round(ticks[-1]) + 1)
    missing = total - np.count_nonzero(np.isfinite(samples))
    return f"{missing:,} of {total:,} values are missing; the others were kept at their own times"
