"""The figures of the robustness studies, as released notebooks call them."""

import numpy as np
import pandas as pd
from matplotlib import pyplot as plt
from matplotlib.figure import Figure

from efd_applied.trials.display import SHADES
from efd_applied.trials.display import bars as bars
from efd_applied.trials.display import chosen_bands as chosen_bands
from efd_paper.experiments.figures import WIDTH, panel, without_result
from efd_paper.style import COLOURS, INK

MARKERS = "osv^DPX*<>hp"
FLOOR = 1e-3  # errors under it, such as FDM's zeros, are drawn at it


def top_edges(draws: pd.DataFrame) -> Figure:
    """Where the improved technique ends its last segment, over the noise draws."""
    figure, axes = plt.subplots(1, 2, figsize=(WIDTH, 2.2), sharey=True)
    for k, (name, edges) in enumerate(draws["top edge (Hz)"].groupby("signal")):
        axes[k].hist(edges, np.linspace(0, 500, 26), label="Improved technique")
        axes[k].axvline(500, color=COLOURS[1], linewidth=2, label="Lowest minima: always 500 Hz")
        axes[k].set(title=panel(k, name), xlabel="Top of the last segment (Hz)", xlim=(0, 510))
    axes[0].set_ylabel("Draws")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def perturbations(errors: pd.DataFrame) -> Figure:
    """The median and the 10 to 90 % range of each method's mean RMSE.

    A trial without a result is drawn as the largest error of all.
    """
    means = errors.clip(upper=errors[np.isfinite(errors)].max(axis=None))
    means = means.groupby(["signal", "condition", "draw"]).mean().clip(lower=FLOOR)
    means.columns = [name + without_result(errors[name], "trials") for name in errors]
    figure, axes = plt.subplots(3, figsize=(WIDTH, 5.8), sharex=True)
    count, conditions = len(means.columns), list(errors.index.unique("condition"))
    for row, (name, table) in enumerate(means.groupby("signal")):
        grouped = table.groupby("condition")
        low, middle, high = (grouped.quantile(q).loc[conditions] for q in (0.1, 0.5, 0.9))
        for k, m in enumerate(table):
            x = np.arange(len(conditions)) + 0.8 / count * (k - (count - 1) / 2)
            bars = [middle[m] - low[m], high[m] - middle[m]]
            axes[row].errorbar(x, middle[m], bars, fmt=MARKERS[k], color=SHADES[k], label=m)
        axes[row].set(title=panel(row, name), yscale="log", ylabel="Mean RMSE", xmargin=0.02)
        if (low == FLOOR).any(axis=None):
            axes[row].axhline(FLOOR, color=INK, linestyle=":", linewidth=0.6)
            axes[row].annotate(f"{FLOOR:g} or less", (0, FLOOR), (0, 2), textcoords="offset points")
    axes[-1].set_xticks(range(len(conditions)), conditions)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def alphas(table: pd.DataFrame, used: float) -> Figure:
    """VMD's errors across its bandwidth penalty."""
    figure, axes = plt.subplots(1, 3, figsize=(WIDTH, 2.5), sharey=True)
    for k, (name, rows) in enumerate(table.groupby("signal")):
        for c, (key, row) in enumerate(rows.iterrows()):
            axes[k].loglog(row.index, row, marker=MARKERS[c], label=key[1])
        axes[k].axvline(used, color=INK, linestyle=":", label="alpha in the tables")
        axes[k].set(title=panel(k, name), xlabel="alpha", xmargin=0.04)
    axes[0].set_ylabel("RMSE")
    figure.legend(*axes[-1].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure
