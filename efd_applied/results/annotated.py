"""A result with `Annotations`, and how it prints."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from efd_paper.arrays import Floats
from efd_paper.decomposition import Decomposition
from efd_paper.printing import laid_out, mode_columns, number, variance_shares

from .annotations import Annotations, annotations_of
from .pandas_labels import relabelled

if TYPE_CHECKING:
    from pandas import DataFrame

JOINED = "lines: the mode joins about so many spectral lines; a small resolution separates them."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AnnotatedDecomposition(Decomposition):
    """A `Decomposition` from one of our own methods, or of a pandas object."""

    _annotations: Annotations = field(default_factory=Annotations)

    def to_pandas(self) -> DataFrame:
        labels = self._annotations.labels
        return self.to_frame() if labels is None else relabelled(self.to_frame(), labels)

    @property
    def time(self) -> Floats:
        ticks = self._annotations.ticks
        return super().time if ticks is None else ticks / self.fs

    def _table(self, style: str) -> str:
        columns = mode_columns(self.frequencies, self.bands, energy_shares(self))
        return table(self, columns, style, self._annotations.joined)


def annotated(result: Decomposition, **known: Any) -> Decomposition:
    """Return `result` with some of its `Annotations` set."""
    plain = {part.name: getattr(result, part.name) for part in fields(Decomposition)}
    return AnnotatedDecomposition(**plain, _annotations=annotations_of(result)._replace(**known))


def energy_shares(result: Decomposition) -> Floats:
    """Return each mode's share, then the residual's, of their summed variance."""
    parts = [*result.modes, result.residual]
    if annotations_of(result).ticks is not None:
        parts = list(map(np.ma.masked_invalid, parts))
    return variance_shares(parts, result.axis)


def table(
    result: Decomposition,
    columns: dict[str, list[str]],
    style: str,
    lines: Sequence[int],
    more: Mapping[str, Sequence[str]] | None = None,
) -> str:
    """Lay out the usual `columns`, then the orders, the lines and `more`, with any footnotes.

    Of the added columns, those that are empty throughout are left out.
    """
    added = {
        "order": [] if result.orders is None else [f"{order:g}" for order in result.orders],
        "lines": [str(count) if count > 1 else "" for count in lines],
        **(more or {}),
    }
    columns = columns | {header: list(cells) for header, cells in added.items() if any(cells)}
    text = laid_out(columns, style)
    footnotes = [JOINED] if "lines" in columns else []
    for note in (*footnotes, *residual_notes(result)):
        text += f"<p>{note}</p>" if style == "html" else f"\n\n{note}"
    return text


def residual_notes(result: Decomposition) -> list[str]:
    """Return a sentence on the spikes or the steady tones in the residual, if there are any."""
    known, kept_out = annotations_of(result), []
    if known.spikes:
        kept_out.append(f"{known.spikes:,} isolated spike{'s' * (known.spikes != 1)}")
    if known.tones:
        tones = "steady tones" if len(known.tones) > 1 else "a steady tone"
        kept_out.append(f"{tones} at {', '.join(map(number, known.tones))}")
    return [f"The residual holds {what}, kept out of the modes." for what in kept_out]
