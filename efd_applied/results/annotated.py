"""What our own methods know of a result beyond its modes, and how such a result prints."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from efd_paper.arrays import Floats
from efd_paper.decomposition import Decomposition
from efd_paper.printing import laid_out, mode_columns, number, variance_shares

from .pandas_labels import PandasLabels, relabelled

if TYPE_CHECKING:
    from pandas import DataFrame

JOINED = "lines: the mode joins so many spectral lines; a small resolution separates them."


class Annotations(NamedTuple):
    """What no method of the paper knows."""

    tracks: tuple[Floats, Floats] | None = None  # from a method that finds them itself
    spikes: int = 0  # that a method has left in the residual
    tones: tuple[float, ...] = ()  # the frequencies of steady tones that it has left there
    train: int | None = None  # the samples from which a causal method has learnt
    labels: PandasLabels | None = None  # of a pandas input
    searched: tuple[float, float] | None = None  # for lines, in cycles per sample


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AnnotatedDecomposition(Decomposition):
    """A `Decomposition` from one of our own methods, or of a pandas object."""

    _annotations: Annotations = field(default_factory=Annotations)

    def to_pandas(self) -> DataFrame:
        labels = self._annotations.labels
        return self.to_frame() if labels is None else relabelled(self.to_frame(), labels)

    def lines(self) -> DataFrame:
        from .line_table import WHOLE_SPECTRUM, line_table  # it loads pandas

        labels, searched = self._annotations.labels, self._annotations.searched
        return line_table(self, searched or WHOLE_SPECTRUM, labels and labels.channels)

    def _table(self, style: str) -> str:
        shares = energy_shares(self)
        return table(self, mode_columns(self.frequencies, self.bands, shares), style)


def annotations_of(result: Decomposition) -> Annotations:
    """Return the annotations of any result. Those of a plain one are empty."""
    return result._annotations if isinstance(result, AnnotatedDecomposition) else Annotations()


def annotated(result: Decomposition, **known: Any) -> Decomposition:
    """Return `result` with some of its `Annotations` set."""
    plain = {part.name: getattr(result, part.name) for part in fields(Decomposition)}
    return AnnotatedDecomposition(**plain, _annotations=annotations_of(result)._replace(**known))


def energy_shares(result: Decomposition) -> Floats:
    """Return each mode's share, then the residual's, of their summed variance."""
    return variance_shares([*result.modes, result.residual], result.axis)


def line_counts(result: Decomposition) -> list[int] | None:
    """Return the number of spectral lines in each mode, if the method is one that counts them."""
    searched = annotations_of(result).searched
    if searched is None:
        return None
    from .line_table import lines_per_mode  # here, so that decomposing does not wait for pandas

    return lines_per_mode(result, searched)


def table(
    result: Decomposition,
    columns: dict[str, list[str]],
    style: str,
    more: Mapping[str, Sequence[str]] | None = None,
) -> str:
    """Lay out the usual `columns`, then the orders, the lines and `more`, with any footnotes.

    Of the added columns, those that are empty throughout are left out.
    """
    added = {
        "order": [] if result.orders is None else [f"{order:g}" for order in result.orders],
        "lines": [str(count) if count > 1 else "" for count in line_counts(result) or ()],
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
