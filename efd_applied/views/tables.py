"""A `Decomposition` as a table or a data frame, with frequencies in readable units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from efd_applied.measures.modes import Measures, measure
from efd_applied.units import YEAR as YEAR  # released notebooks import it from here
from efd_applied.units import TimeUnit, period_text, readable_units
from efd_paper.decomposition import Decomposition
from efd_paper.printing import energy_shares, number, table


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
    period = partial(period_text, unit=unit)
    return table(result, style, scale=units.size, suffix=suffix, period=period, more=more)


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
