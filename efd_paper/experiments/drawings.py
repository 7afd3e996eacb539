"""Our own drawings of Figs 1-5: the two filter banks and the three flowcharts."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from efd_paper.methods.ewt import meyer_bank
from efd_paper.style import COLOURS, INK

from .figures import WIDTH, panel

ARROW: dict[str, Any] = {"arrowstyle": "-|>", "color": INK, "linewidth": 0.8}


def meyer_filters() -> Figure:
    """Fig. 1, drawn from the filters that `ewt` uses."""
    n, cuts = 2000, [240.0, 560.0, 800.0]
    bank = meyer_bank(np.ones(n), cuts, twice=False)
    omega = np.arange(n) * np.pi / n
    figure, axes = plt.subplots(1, 2, figsize=(WIDTH, 2.0), sharey=True)
    titles = r"Scaling function $\hat\phi_1(\omega)$", r"Wavelet function $\hat\psi_n(\omega)$"
    labels = [r"$\omega_1$"], [r"$\omega_n$", r"$\omega_{n+1}$"]
    for k, ax in enumerate(axes):
        ax.plot(omega, bank[k], color=COLOURS[0], linewidth=1.4)
        turning = (bank[k] > 0) & (bank[k] < 1)
        ax.fill_between(
            omega, 0, 1, where=turning, color="0.87", linewidth=0, label="Transition phase"
        )
        ticks = [0, *(2 * np.pi * cut / n for cut in cuts[: k + 1]), np.pi]
        ax.set_xticks(ticks, ["0", *labels[k], r"$\pi$"])
        ax.set(title=panel(k, titles[k]), xlabel=r"Frequency $\omega$")
    axes[0].set_ylabel("Gain")
    axes[0].legend()
    return figure


def ideal_filters() -> Figure:
    """Fig. 4."""
    edges = [0.25, 0.8, 1.45, 2.4]
    figure, ax = plt.subplots(figsize=(WIDTH, 1.8))
    for k, (low, high) in enumerate(pairwise(edges)):
        ax.bar(low, 1, high - low, align="edge", facecolor=(COLOURS[k], 0.3), edgecolor=COLOURS[k])
        ax.text((low + high) / 2, 0.5, rf"$\hat\mu_{k + 1}(\omega)$", ha="center", fontsize=10)
    ax.text((edges[-1] + np.pi) / 2, 0.5, "left out", ha="center")
    ax.set_xticks([0, *edges, np.pi], ["0", *(rf"$\omega_{k}$" for k in range(4)), r"$\pi$"])
    ax.set(xlabel=r"Frequency $\omega$", ylabel="Gain", yticks=[0, 1], ylim=(0, 1.1))
    ax.set_title("An ideal filter bank for three modes: no transition phases")
    return figure


def _flowchart(title: str, steps: list[str]) -> tuple[Figure, Axes]:
    figure, ax = plt.subplots(figsize=(4.8, 0.62 * len(steps) + 0.3))
    ax.set(xlim=(-1, 1.25), ylim=(len(steps) - 0.6, -0.4))
    ax.set_title(title, loc="center")
    ax.set_axis_off()
    for k, step in enumerate(steps):
        shade = (COLOURS[4 if step.endswith("?") else 5], 0.25)
        ax.barh(k, 1.9, 0.64, left=-0.95, facecolor=shade, edgecolor=INK, linewidth=0.6)
        ax.text(0, k, step, ha="center", va="center")
        if k:
            ax.annotate("", (0, k - 0.3), (0, k - 0.7), arrowprops=ARROW)
    return figure, ax


def fdm_flowchart(*, upward: bool) -> Figure:
    """Figs 2 and 3."""
    start, way = ("lowest", "upwards") if upward else ("highest", "downwards")
    figure, ax = _flowchart(
        f"FDM, {'low-to-high' if upward else 'high-to-low'} scan",
        [
            "Fourier coefficients $a_m$ of the signal",
            f"Start a band at the {start} unused bin",
            f"For every end bin {way}, form the band's\nanalytic signal $z(u)$ and its phase",
            "Keep the farthest end for which the\ninstantaneous frequency is never negative",
            "Are any bins unused?",
            "The modes are the real parts of the $z_k(u)$",
        ],
    )
    ax.plot([0.95, 1.15, 1.15], [4, 4, 1], color=INK, linewidth=0.8)
    ax.annotate("", (0.94, 1), (1.165, 1), arrowprops=ARROW)
    ax.text(0.99, 3.9, "yes")
    ax.text(0.05, 4.55, "no")
    return figure


def efd_flowchart() -> Figure:
    """Fig. 5, with the mirroring that the authors' toolbox adds."""
    steps = [
        "Magnitude spectrum of the signal",
        "The $N$ tallest of its maxima and two end bins",
        "$N + 1$ boundaries, at the lowest bins around them",
        "Mirror the signal at both ends (not in the preprint)",
        "Keep each band of its spectrum with an ideal filter",
        "Inverse transform each band: the $N$ modes",
    ]
    return _flowchart("EFD", steps)[0]
