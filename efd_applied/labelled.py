"""A Series or a DataFrame as a method's input: check its index, and keep its labels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import Signal, warn

from .details import with_details
from .labels import Labels, holes, labels_of, times_of

CLOCK_CHANGE = np.timedelta64(1, "h")  # by which local time steps back in autumn
_BACKWARDS = "the index of x runs backwards, and so do the modes; pass x.sort_index()"


@dataclass(kw_only=True)
class LabelledSignal(Signal):
    """A signal whose results keep its labels."""

    labels: Labels

    def result(self, *arguments: Any, **options: Any) -> Decomposition:
        return with_details(super().result(*arguments, **options), labels=self.labels)


def labelled(signal: Signal, x: object, *, causal: bool = False) -> Signal:
    """Return `signal` with the labels of `x`, if it has any, and warn of a fault in them.

    For a `causal` method, an index that is out of order is an error, and no advice looks ahead.
    """
    labels = labels_of(x, signal.axis)
    if labels is None:
        return signal
    if fault := _wrong_axis(labels, signal.axis) or _fault_in_index(labels, causal=causal):
        warn(fault)
    return LabelledSignal(**vars(signal), labels=labels)


def _wrong_axis(labels: Labels, axis: int) -> str | None:
    """Word a warning if a table is decomposed across its columns, but time runs down its rows."""
    if axis == 0:
        return None
    across, down = (t is not None and t.dtype.kind in "mM" for t in map(times_of, labels))
    if across or not down:
        return None
    return (
        "the index of x holds times, but x was decomposed across its "
        f"{len(labels.samples)} columns; give axis=0"
    )


def _fault_in_index(labels: Labels, *, causal: bool) -> str | None:
    """Word a warning if the samples' labels are times that run backwards or are uneven."""
    index, times = labels.samples, times_of(labels.samples)
    if times is None:
        return None
    falls = times[1:] < times[:-1]
    is_backwards = falls.sum() > np.sum(times[1:] > times[:-1])
    if times.dtype.kind in "iu" and index.name is None:  # may number the rows before a sorting
        return _BACKWARDS + "; if it only numbers the rows, reset it" if falls.all() else None
    if times.dtype.kind == "M":
        falls &= times[:-1] - times[1:] > CLOCK_CHANGE
    if causal and (is_backwards or falls.any()):
        raise ValueError(
            f"the index of x runs backwards after {index[(falls | is_backwards).argmax()]}, so "
            "the modes would look into the future; pass x.sort_index(), or x.to_numpy() if the "
            "index is no time"
        )
    if is_backwards:
        return _BACKWARDS
    if getattr(index, "freq", None) and not hasattr(index, "to_timestamp"):
        return None  # pandas vouches for every step, though not between periods
    if not len(odd := holes(times)):
        return None
    return (
        f"the index of x has {len(odd)} holes or uneven steps, the first after {index[odd[0]]}, "
        "but the samples were taken as evenly spaced; take a stretch without them, or resample "
        f"and {'forward fill' if causal else 'interpolate'} x first"
    )
