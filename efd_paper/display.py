"""A `Decomposition` as text, HTML or a data frame, with frequencies in readable units."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from tabulate import tabulate

from .arrays import Floats
from .decomposition import Decomposition
from .measures import Measures, measure
from .units import YEAR as YEAR  # released notebooks import it from here
from .units import TimeUnit, number, period_text, readable_units

JOINED = "lines: the mode joins so many spectral lines; a small resolution separates them."


def energy_shares(result: Decomposition) -> Floats:
    """Return each mode's share, then the residual's, of their summed variance."""
    parts = [*result.modes, result.residual]
    scale = max(float(max(part.max(), -part.min())) for part in parts) or 1.0
    energy = np.array([(part / scale).var(axis=result.axis).sum() for part in parts], float)
    shares: Floats = energy / energy.sum() if energy.sum() > 1e-24 else 0 * energy
    return shares


def modes_table(
    result: Decomposition,
    unit: TimeUnit = None,
    style: str = "simple",
    measures: Sequence[Measures] = (),
) -> str:
    """Return a line for each mode; any of the `measures` that applies to one gets a column.

    So does the number of spectral lines, with a footnote, if a mode joins several.
    """
    units = readable_units(result.fs, unit)
    shares = [f"{100 * share:.2f} %" for share in energy_shares(result)]
    rows = []
    for k, frequency in enumerate(result.frequencies):
        band = [] if result.bands is None else [number(e * units.size) for e in result.bands[k]]
        shown = number(frequency * units.size), period_text(frequency, unit), " to ".join(band)
        rows.append([str(k + 1), *shown, shares[k]])
    rows.append(["residual", "", "", "", shares[-1]])
    suffix = f" ({units.frequency})" if unit else ""
    headers = ["mode", f"frequency{suffix}", "period", f"band{suffix}", "energy"]
    joins = [str(count) if count > 1 else "" for count in result._lines or ()]
    for header, texts in {
        "order": [] if result.orders is None else [f"{order:g}" for order in result.orders],
        "lines": joins,
        f"envelope{suffix}": [number(m.envelope_frequency * units.size) for m in measures],
        "damping": [_percent(m.damping_ratio, m.damping_uncertainty) for m in measures],
    }.items():
        if any(cells := ["" if text.startswith("nan") else text for text in texts]):
            headers.append(header)
            rows = [[*row, cell] for row, cell in zip(rows, [*cells, ""], strict=True)]
    table = str(tabulate(rows, headers, style, disable_numparse=True, stralign="right"))
    footnote = f"<p>{JOINED}</p>" if style == "html" else f"\n\n{JOINED}"
    return table + footnote if any(joins) else table


def _percent(value: float, uncertainty: float) -> str:
    """Return both in per cent, to the uncertainty's first digit but to three digits at most."""
    if math.isnan(value):
        return ""
    value, uncertainty = 100 * value, 100 * uncertainty
    decimals = max(-math.floor(math.log10(max(uncertainty, value / 100))), 0)
    return f"{value:.{decimals}f} +/- {max(uncertainty, 10**-decimals):.{decimals}f} %"


def description(result: Decomposition) -> pd.DataFrame:
    """Return the table behind `Decomposition.describe`."""
    count = len(result.modes)
    low, high = np.full((2, count), np.nan) if result.bands is None else result.bands.T
    columns = {"frequency": result.frequencies, "band_low": low, "band_high": high}
    columns["energy_share"] = energy_shares(result)[:-1]
    measures = np.reshape(measure(result), (count, len(Measures._fields)))
    columns |= zip(Measures._fields, measures.T, strict=True)
    columns["spectral_lines"] = np.array(result._lines) if result._lines else np.full(count, np.nan)
    return pd.DataFrame(columns, pd.RangeIndex(1, count + 1, name="mode"))


def _headline(result: Decomposition) -> str:
    n, count = result.residual.shape[result.axis], len(result.modes)
    channels = result.residual.size // n
    of = f"{n:,} samples" + (f" x {channels} channels" if channels > 1 else "")
    return f"{result.method}: {count} mode{'s' * (count != 1)} of {of} at fs = {result.fs:g}"


def as_text(result: Decomposition) -> str:
    """Return the plain-text display."""
    return f"{_headline(result)}\n{modes_table(result)}"


def as_html(result: Decomposition) -> str:
    """Return the notebook display."""
    return f"<p><b>{_headline(result)}</b></p>{modes_table(result, style='html')}"


def by_channel(result: Decomposition) -> Floats:
    """Return the modes, then the residual, with shape (channels, n_modes + 1, samples)."""
    parts = np.concatenate((result.modes, result.residual[np.newaxis]))
    parts = np.moveaxis(parts, result.axis + 1, -1)
    return parts.reshape(len(parts), -1, parts.shape[-1]).swapaxes(0, 1)


def part_names(result: Decomposition) -> list[str]:
    """Return the column names of the modes and the residual."""
    return [*(f"mode_{k + 1}" for k in range(len(result.modes))), "residual"]


def modes_frame(result: Decomposition) -> pd.DataFrame:
    """Return the table behind `Decomposition.to_frame`."""
    parts = by_channel(result)
    names = part_names(result)
    levels = pd.MultiIndex.from_product((range(len(parts)), names), names=("channel", "part"))
    return pd.DataFrame(
        parts.reshape(-1, parts.shape[-1]).T,
        index=pd.Index(result.time, name="time"),
        columns=names if len(parts) == 1 else levels,
    )
