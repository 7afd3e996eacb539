"""A Series or a DataFrame as a method's input: check its index, and keep its labels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import Signal, warn

from .details import with_details
from .labels import Labels, labels_of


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
    from .index_faults import fault_in_index, wrong_axis  # these load pandas
    from .timing import read_index

    timing = read_index(labels.samples)
    fault = wrong_axis(timing, labels.channels) if signal.axis else None
    if fault := fault or fault_in_index(timing, causal=causal):
        warn(fault)
    return LabelledSignal(**vars(signal), labels=labels)
