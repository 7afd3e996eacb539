"""A Series or a DataFrame as a method's input: check its index, and keep its labels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from efd_applied.results.annotated import annotated
from efd_applied.results.pandas_labels import PandasLabels, labels_of
from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import Signal, warn


@dataclass(kw_only=True)
class PandasSignal(Signal):
    """A signal whose results keep its labels."""

    labels: PandasLabels

    def result(self, *arguments: Any, **options: Any) -> Decomposition:
        return annotated(super().result(*arguments, **options), labels=self.labels)


def with_pandas_labels(signal: Signal, x: object, *, causal: bool = False) -> Signal:
    """Return `signal` with the labels of `x`, if it has any, and warn of a fault in them.

    For a `causal` method, an index that is out of order is an error, and no advice looks ahead.
    """
    labels = labels_of(x, signal.axis)
    if labels is None:
        return signal
    from efd_applied.times.index_faults import fault_in_index, wrong_axis  # these load pandas
    from efd_applied.times.index_spacing import read_index

    timing = read_index(labels.samples)
    fault = wrong_axis(timing, labels.channels) if signal.axis else None
    if fault := fault or fault_in_index(timing, causal=causal):
        warn(fault)
    return PandasSignal(**vars(signal), labels=labels)
