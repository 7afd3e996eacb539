"""A Series or a DataFrame as a method's input, whose results keep its labels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from efd_applied.results.annotated import annotated
from efd_applied.results.pandas_labels import PandasLabels, labels_of
from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import Signal


@dataclass(kw_only=True)
class PandasSignal(Signal):
    """A signal whose results keep its labels."""

    labels: PandasLabels

    def result(self, *arguments: Any, **options: Any) -> Decomposition:
        return annotated(super().result(*arguments, **options), labels=self.labels)


def with_pandas_labels(signal: Signal, x: object, times: Any = None) -> Signal:
    """Return `signal` with the labels of a Series or a DataFrame, or else with those `times`."""
    labels = labels_of(x, signal.axis)
    if times is not None:
        labels = (labels or PandasLabels(times, None))._replace(times=times)
    return signal if labels is None else PandasSignal(**vars(signal), labels=labels)
