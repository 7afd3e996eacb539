"""A `Decomposition` as a table or a data frame, with frequencies in readable units."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from efd_applied.times.units import TimeUnit, period_text, readable_units, with_error
from efd_paper.decomposition import Decomposition
from efd_paper.printing import laid_out, mode_columns, number

from .annotated import energy_shares, table
from .line_table import line_counts
from .measures.modes import Measures, measure

MOST_LINES = 10  # that are printed for one channel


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
    suffix = f" ({units.frequency})" if unit else ""
    envelopes = [m.envelope_frequency * units.size for m in measures]
    more = {
        f"envelope{suffix}": ["" if math.isnan(line) else number(line) for line in envelopes],
        "damping": [_percent(m.damping_ratio, m.damping_uncertainty) for m in measures],
    }
    bands = None if result.bands is None else units.size * result.bands
    columns = mode_columns(units.size * result.frequencies, bands, energy_shares(result))
    columns["period"] = [period_text(frequency, unit) for frequency in result.frequencies]
    headers = {name: name + suffix for name in ("frequency", "band")}
    columns = {headers.get(name, name): cells for name, cells in columns.items()}
    return table(result, columns, style, line_counts(result) or (), more)


def strongest_lines(lines: pd.DataFrame, fs: float, unit: TimeUnit) -> str:
    """Return a table of each channel's strongest lines, or nothing if there are none."""
    if lines.empty:
        return ""
    units = readable_units(fs, unit)
    by_size = lines.sort_values("amplitude", ascending=False, kind="stable")
    shown = (
        (by_size.groupby("channel") if "channel" in lines else by_size)
        .head(MOST_LINES)
        .sort_index()
    )
    labels = shown.filter(["channel", "mode"]).astype(object).where(pd.notna, "none")
    columns = {name: list(map(str, labels[name])) for name in labels}
    frequency = "frequency" + f" ({units.frequency})" * bool(unit)
    for header, name, size in (
        (frequency, "frequency", units.size),
        ("amplitude", "amplitude", 1),
        ("phase (rad)", "phase", 1),
    ):
        columns[header] = list(map(with_error, size * shown[name], size * shown[f"{name}_error"]))
    columns["period"] = [period_text(frequency, unit) for frequency in shown["frequency"]]
    remarks = [
        ", ".join(
            ["not steady"] * (not steady) + [f"or at {number(units.size * alias)}"] * (alias > 0)
        )
        for steady, alias in zip(shown["steady"], shown["alias"], strict=True)
    ]
    if any(remarks):
        columns["remark"] = remarks
    title = "The lines" if len(shown) == len(lines) else f"The strongest of {len(lines):,} lines"
    return f"{title}:\n{laid_out(columns, 'simple')}"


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
    lines = line_counts(result)
    columns["spectral_lines"] = np.array(lines) if lines else np.full(count, np.nan)
    return pd.DataFrame(columns, pd.RangeIndex(1, count + 1, name="mode"))
