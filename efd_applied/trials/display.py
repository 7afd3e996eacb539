"""A figure and a table format that only the trials use."""

from __future__ import annotations

import math

import pandas as pd
from matplotlib import pyplot as plt
from matplotlib.figure import Figure

from efd_applied.views.spectrum import draw_spectrum
from efd_paper import Decomposition
from efd_paper.experiments.figures import WIDTH, panel
from efd_paper.experiments.signals import Case


def chosen_bands(case: Case, results: dict[str, Decomposition], top: float) -> Figure:
    """The bands and peaks that each method chose in one spectrum."""
    figure, axes = plt.subplots(
        len(results), figsize=(WIDTH, 1.7 * len(results) + 0.3), sharex=True
    )
    for k, (name, result) in enumerate(results.items()):
        draw_spectrum(axes[k], case.x, case.fs, result.bands, top)
        listed = ", ".join(f"{frequency:.2f}" for frequency in result.frequencies)
        axes[k].set_title(panel(k, f"{name}: modes at {listed} Hz"))
    axes[-1].set_xlabel("Frequency (Hz)")
    return figure


def bounded(
    table: pd.DataFrame, spec: str, low: float = -math.inf, high: float = math.inf
) -> pd.DataFrame:
    """Return the values as text, with those beyond a bound marked as such."""
    return table.map(
        lambda v: f"<{low:g}" if v < low else f">{high:g}" if v > high else format(v, spec)
    )
