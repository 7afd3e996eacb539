"""How a `Decomposition` prints: a headline, and a table with a line for each mode."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Floats

if TYPE_CHECKING:
    from .decomposition import Decomposition

JOINED = "lines: the mode joins so many spectral lines; a small resolution separates them."


def number(value: float) -> str:
    """Format to four digits, with no exponent for everyday sizes."""
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"


def plain_period(frequency: float) -> str:
    """Return the period in the units of ``1 / fs``."""
    return number(1 / frequency) if frequency else "trend"


def energy_shares(result: Decomposition) -> Floats:
    """Return each mode's share, then the residual's, of their summed variance."""
    parts = [*result.modes, result.residual]
    scale = max(float(max(part.max(), -part.min())) for part in parts) or 1.0
    energy = np.array([(part / scale).var(axis=result.axis).sum() for part in parts], float)
    shares: Floats = energy / energy.sum() if energy.sum() > 1e-24 else 0 * energy
    return shares


def headline(result: Decomposition) -> str:
    """Return the method, the number of modes and the size of the signal."""
    n, count = result.residual.shape[result.axis], len(result.modes)
    channels = result.residual.size // n
    size = f"{n:,} samples" + (f" x {channels} channels" if channels > 1 else "")
    return f"{result.method}: {count} mode{'s' * (count != 1)} of {size} at fs = {result.fs:g}"


def table(
    result: Decomposition,
    style: str = "simple",
    *,
    scale: float = 1.0,
    suffix: str = "",
    period: Callable[[float], str] = plain_period,
    more: Mapping[str, Sequence[str]] | None = None,
) -> str:
    """Lay out the modes in one of ``tabulate``'s styles.

    Frequencies are multiplied by `scale`, and `suffix` names their unit. `more` has further
    columns, with a cell for each mode; those that are empty throughout are left out.
    """
    from tabulate import tabulate  # here, so that decomposing does not wait for it

    bands = np.empty((0, 2)) if result.bands is None else scale * result.bands
    columns = {
        "mode": [*(str(k + 1) for k in range(len(result.modes))), "residual"],
        f"frequency{suffix}": [number(scale * frequency) for frequency in result.frequencies],
        "period": [period(frequency) for frequency in result.frequencies],
        f"band{suffix}": [f"{number(low)} to {number(high)}" for low, high in bands],
        "energy": [f"{100 * share:.2f} %" for share in energy_shares(result)],
    }
    optional = {
        "order": [] if result.orders is None else [f"{order:g}" for order in result.orders],
        "lines": [str(count) if count > 1 else "" for count in result._lines or ()],
        **(more or {}),
    }
    columns |= {header: list(cells) for header, cells in optional.items() if any(cells)}
    text = str(tabulate(columns, "keys", style, disable_numparse=True, stralign="right"))
    footnotes = [JOINED] if "lines" in columns else []
    for note in (*footnotes, *residual_notes(result)):
        text += f"<p>{note}</p>" if style == "html" else f"\n\n{note}"
    return text


def residual_notes(result: Decomposition) -> list[str]:
    """Return a sentence on the spikes or the steady tones in the residual, if there are any."""
    kept_out = []
    if result._spikes:
        kept_out.append(f"{result._spikes:,} isolated spike{'s' * (result._spikes != 1)}")
    if result._tones:
        tones = "steady tones" if len(result._tones) > 1 else "a steady tone"
        kept_out.append(f"{tones} at {', '.join(map(number, result._tones))}")
    return [f"The residual holds {what}, kept out of the modes." for what in kept_out]
