"""What our own methods know of a result beyond its modes, and how such a result prints."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from efd_paper._moved import backend
from efd_paper.arrays import Floats
from efd_paper.decomposition import Decomposition
from efd_paper.printing import laid_out, mode_columns, number, variance_shares

from .labels import Labels, relabelled

if TYPE_CHECKING:
    from pandas import DataFrame

JOINED = "lines: the mode joins so many spectral lines; a small resolution separates them."


class Details(NamedTuple):
    """What no method of the paper knows."""

    tracks: tuple[Floats, Floats] | None = None  # from a method that finds them itself
    lines: list[int] | None = None  # how many spectral lines each mode has, in an older pickle
    spikes: int = 0  # that a method has left in the residual
    tones: tuple[float, ...] = ()  # the frequencies of steady tones that it has left there
    train: int | None = None  # the samples from which a causal method has learnt
    labels: Labels | None = None  # of a pandas input
    searched: tuple[float, float] | None = None  # for lines, in cycles per sample


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DetailedDecomposition(Decomposition):
    """A `Decomposition` from one of our own methods, or of a pandas object."""

    _details: Details = field(default_factory=Details)

    def to_pandas(self) -> DataFrame:
        labels = self._details.labels
        return self.to_frame() if labels is None else relabelled(self.to_frame(), labels)

    def _table(self, style: str) -> str:
        shares = energy_shares(self)
        return table(self, mode_columns(self.frequencies, self.bands, shares), style)


def details(result: Decomposition) -> Details:
    """Return the details of any result. Those of a plain one are empty."""
    return result._details if isinstance(result, DetailedDecomposition) else Details()


def with_details(result: Decomposition, **known: Any) -> Decomposition:
    """Return `result` with some of its `Details` set."""
    plain = {part.name: getattr(result, part.name) for part in fields(Decomposition)}
    return DetailedDecomposition(**plain, _details=details(result)._replace(**known))


def restore(result: Decomposition) -> None:
    """Convert a pickle of release 0.4.0 or earlier, which had a field for each detail."""
    state = vars(result)
    stored = {name: state.pop(f"_{name}") for name in Details._fields if f"_{name}" in state}
    state["_details"] = details(result)._replace(**stored)
    object.__setattr__(result, "__class__", DetailedDecomposition)


def energy_shares(result: Decomposition) -> Floats:
    """Return each mode's share, then the residual's, of their summed variance."""
    return variance_shares([*result.modes, result.residual], result.axis)


def line_counts(result: Decomposition) -> list[int] | None:
    """Return the number of spectral lines in each mode, if the method is one that counts them."""
    known = details(result)
    return known.lines if known.searched is None else backend().line_counts(result)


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
    known, kept_out = details(result), []
    if known.spikes:
        kept_out.append(f"{known.spikes:,} isolated spike{'s' * (known.spikes != 1)}")
    if known.tones:
        tones = "steady tones" if len(known.tones) > 1 else "a steady tone"
        kept_out.append(f"{tones} at {', '.join(map(number, known.tones))}")
    return [f"The residual holds {what}, kept out of the modes." for what in kept_out]
