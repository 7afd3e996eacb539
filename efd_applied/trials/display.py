"""Figures and a table format that only the trials use."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from matplotlib import pyplot as plt
from matplotlib.figure import Figure

from efd_applied.results.plots.spectrum import amplitude_spectrum, draw_spectrum
from efd_paper import Decomposition
from efd_paper.experiments.figures import WIDTH, panel
from efd_paper.experiments.signals import Case
from efd_paper.style import COLOURS, INK

SHADES = [*COLOURS, INK, "0.6", "#882255", "#999933", "#332288", "#44AA99"]


def chosen_bands(case: Case, results: dict[str, Decomposition], top: float) -> Figure:
    """The bands and peaks that each method chose in one spectrum."""
    figure, axes = plt.subplots(
        len(results), figsize=(WIDTH, 1.7 * len(results) + 0.3), sharex=True
    )
    for k, (name, result) in enumerate(results.items()):
        draw_spectrum(
            axes[k], amplitude_spectrum(case.x, case.fs), result.bands, top or case.fs / 2
        )
        listed = ", ".join(f"{frequency:.2f}" for frequency in result.frequencies)
        axes[k].set_title(panel(k, f"{name}: modes at {listed} Hz"))
    axes[-1].set_xlabel("Frequency (Hz)")
    return figure


def bars(table: pd.DataFrame, ylabel: str, *, floor: float | None = None) -> Figure:
    """A group of bars for each row; with a `floor`, on a log scale that starts there."""
    figure, ax = plt.subplots(figsize=(WIDTH, 2.9))
    count = len(table.columns)
    for k, name in enumerate(table):
        x = np.arange(len(table)) + 0.8 * (k - (count - 1) / 2) / count
        ax.bar(x, table[name], 0.8 / count, label=name, color=SHADES[k])
    labels = ["\n".join(map(str, key)) if isinstance(key, tuple) else key for key in table.index]
    ax.set_xticks(range(len(table)), labels)
    ax.set(ylabel=ylabel, xmargin=0.02)
    if floor:
        ax.set(yscale="log", ylim=(floor, 2 * table.to_numpy().max()))
    figure.legend(loc="outside lower center", ncols=count)
    return figure


def bounded(
    table: pd.DataFrame, spec: str, low: float = -math.inf, high: float = math.inf
) -> pd.DataFrame:
    """Return the values as text, with those beyond a bound marked as such."""
    return table.map(
        lambda v: f"<{low:g}" if v < low else f">{high:g}" if v > high else format(v, spec)
    )
