"""Figs 6-15, with the paper's panels."""

from itertools import zip_longest
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy import fft, ndimage

from efd_paper import Decomposition
from efd_paper.arrays import Floats
from efd_paper.style import COLOURS, DENSITY, INK

from .scoring import match, rmse
from .signals import Case
from .two_tone import THRESHOLD

WIDTH = 7.2  # inches: two journal columns
ENLARGED = 50  # Hz: twice the highest tone of Sig1 and Sig2
ERROR_RANGE = 1e-3, 5  # of the error traces; smaller errors are drawn at the lower end
ERROR_WINDOW = 0.05  # of the record: about a cycle of the tones


def panel(k: int, text: str) -> str:
    """Return a panel's title."""
    return f"({ascii_lowercase[k]}) {text}"


def without_result(errors: pd.Series, what: str) -> str:
    """Return a second line for a method's label, if it gave no result in some runs."""
    count = np.isinf(errors).sum()
    return f"\n(no result in {count} {what})" if count else ""


def segments(case: Case, lowest: Decomposition, improved: Decomposition) -> Figure:
    """Figs 6 and 7: each segmentation over the whole spectrum, and its low end enlarged."""
    figure, axes = plt.subplots(
        2, 2, figsize=(WIDTH, 3.8), sharey=True, sharex="col", width_ratios=[3, 2]
    )
    named = (("Lowest minima technique", lowest), ("Improved technique", improved))
    for k, (name, result) in enumerate(named):
        bands = np.asarray(result.bands)  # the last ones hold the components, and get their colours
        for ax, top in zip(axes[k], (case.fs / 2, ENLARGED), strict=True):
            _draw_spectrum(ax, case, top)
            for c, (low, high) in enumerate(bands[-case.n_modes :]):
                ax.axvspan(low, high, color=COLOURS[c], alpha=0.3, linewidth=0)
            for low, high in bands[: -case.n_modes]:
                ax.axvspan(low, high, color="0.85", linewidth=0, label="Trivial segment")
            for edge in np.asarray(result.boundaries):
                ax.axvline(edge, color=INK, linestyle="--", linewidth=0.6)
            ax.set_xlabel("Frequency (Hz)")
            ax.label_outer()
        axes[k, 0].set_title(panel(k, f"{name}, {case.name}"))
        axes[k, 1].set_title(f"0 to {ENLARGED} Hz, enlarged")
        if len(bands) > case.n_modes:
            axes[k, 0].legend(loc="upper right", frameon=True)
    return figure


def _draw_spectrum(ax: Axes, case: Case, top: float) -> None:
    """Draw the amplitude that a tone in each bin would have, up to the frequency `top`."""
    hertz = fft.rfftfreq(len(case.x), 1 / case.fs)
    amplitude = np.abs(fft.rfft(case.x)) * (2 / len(case.x))
    amplitude[0] /= 2
    shown = slice(np.searchsorted(hertz, top) + 1)
    ax.semilogy(hertz[shown], amplitude[shown], color=INK, linewidth=0.6)
    ax.set(xlim=(0, top), ylabel="Amplitude")


def components(case: Case) -> Figure:
    """Figs 8, 10 and 12: the true components and their sum."""
    figure, axes = plt.subplots(
        case.n_modes + 1, figsize=(WIDTH, 1.1 * case.n_modes + 1.4), sharex=True
    )
    for k, component in enumerate(case.components):
        axes[k].plot(case.time, component, color=COLOURS[k])
        axes[k].set_title(panel(k, f"{case.name}, component C{k + 1}"))
    axes[-1].plot(case.time, case.x, color=INK)
    axes[-1].set(title=panel(case.n_modes, case.name), xlabel="Time (s)")
    figure.supylabel("Amplitude", fontsize="medium")
    return figure


def decompositions(case: Case, results: dict[str, Decomposition]) -> Figure:
    """Figs 9, 11 and 13: each method's matched modes over the true components, and their errors.

    A component has one scale in all panels, and so have the errors.
    """
    found = {name: match(result.modes, case.components) for name, result in results.items()}
    drawn = np.array([case.components, *found.values()])
    low, high = drawn.min(axis=(0, 2)), drawn.max(axis=(0, 2))
    limits = np.column_stack((low, high)) + np.outer(high - low, [-0.05, 0.05])

    # So many axes take the layout solver seconds, so the margins are set here, in inches.
    rows, heights = -(-len(results) // 2), [*[0.6] * case.n_modes, 0.85]
    has_long_names = max(map(len, results)) > 16
    above, between, below_all = 0.4 if has_long_names else 0.25, 0.75, 0.7
    height = above + rows * sum(heights) + (rows - 1) * between + below_all
    figure = plt.figure(figsize=(WIDTH, height), layout="none")
    margins: dict[str, Any] = {
        "left": 0.11,
        "right": 0.98,
        "top": 1 - above / height,
        "bottom": below_all / height,
    }
    cells = figure.add_gridspec(rows, 2, wspace=0.32, hspace=between / sum(heights), **margins)
    for k, (name, modes) in enumerate(found.items()):
        stack = cells[k].subgridspec(len(heights), 1, height_ratios=heights, hspace=0.18)
        *axes, below = stack.subplots(sharex=True, squeeze=False)[:, 0]
        for c, ax in enumerate(axes):
            ax.plot(case.time, modes[c], color=COLOURS[c], linewidth=1.1)
            truth = ax.plot(case.time, case.components[c], "--", color=INK, linewidth=0.55)
            ax.set(ylabel=f"C{c + 1}", ylim=limits[c])
            ax.xaxis.set_visible(False)
        scores = ", ".join(f"{error:.3g}" for error in rmse(modes, case.components))
        axes[0].set_title(panel(k, name) + ("\n" if has_long_names else ": ") + f"RMSE {scores}")
        _draw_errors(below, case.time, modes - case.components)
        for ax in (*axes, below):
            ax.yaxis.set_label_coords(-0.22, 0.5)
    labels = [*(f"Mode for C{c + 1}" for c in range(case.n_modes)), "True component"]
    figure.legend([*below.lines, *truth], labels, loc="lower center", ncols=len(labels))
    return figure


def _draw_errors(ax: Axes, time: Floats, errors: Floats) -> None:
    """Draw each error's running RMS on a logarithmic scale, which shows small and large alike."""
    power = ndimage.gaussian_filter1d(errors**2, ERROR_WINDOW * len(time) / 4)
    for c, trace in enumerate(np.sqrt(power).clip(ERROR_RANGE[0])):
        ax.plot(time, trace, color=COLOURS[c], clip_on=trace.max() > ERROR_RANGE[1])
    ax.set(yscale="log", ylim=ERROR_RANGE, xlabel="Time (s)", ylabel="Local RMSE")
    ax.set_yticks([1e-3, 1e-2, 0.1, 1], ["\N{LESS-THAN OR EQUAL TO} 0.001", "0.01", "0.1", "1"])
    ax.minorticks_off()
    ax.grid(axis="y", color="0.9", linewidth=0.5)


def two_tone_map(ratios: pd.DataFrame) -> Figure:
    """Fig. 14: where each method separates the tones (blue) and where it fails (yellow)."""
    count = len(ratios.columns)
    rows, colours = -(-count // 3), ["#0072B2", "#F0E442"]
    size = WIDTH, 2.2 * rows + 0.6
    figure, axes = plt.subplots(rows, min(count, 3), figsize=size, sharex=True, sharey=True)
    for k, (name, ax) in enumerate(zip_longest(ratios, np.ravel(axes))):
        if name is None:
            ax.remove()
            continue
        failing = (ratios[name] > THRESHOLD).unstack(0)
        x = np.log10(failing.columns.to_numpy())
        ax.pcolormesh(
            x, failing.index, failing, cmap=ListedColormap(colours), vmin=0, vmax=1, rasterized=True
        )
        ax.set_xticks([-2, -1, 0, 1, 2], ["0.01", "0.1", "1", "10", "100"])
        share = f"{100 * failing.to_numpy().mean():.1f} % fail"
        ax.set_title(panel(k, f"{name}: {share}{without_result(ratios[name], 'cells')}"))
        if k % 3 == 0:
            ax.set_ylabel(r"Frequency ratio $\lambda_r$")
        if k + 3 >= count:  # no panel is under it
            ax.set_xlabel("Amplitude ratio $a$")
            ax.tick_params(labelbottom=True)
    patches, labels = [Patch(color=c) for c in colours], ["Separated, $Q = 0$", "Failed, $Q = 1$"]
    figure.legend(patches, labels, loc="outside lower center", ncols=2)
    return figure


def time_frequency(
    images: dict[str, Floats],
    duration: float,
    top: float,
    shown: float = 25.0,
    *,
    benchmark: Floats | None = None,
) -> Figure:
    """Fig. 15: TFRs that reach to `top`, on one colour scale, drawn up to `shown` Hz.

    `benchmark` has the true instantaneous frequencies, which are drawn over each method's TFR.
    """
    rows = len(images) // 3 + 1  # the colour bar and the legend need a cell
    figure, axes = plt.subplots(rows, 3, figsize=(WIDTH, 6.4 * (rows / 3)))
    norm = PowerNorm(0.6, 0, images["Benchmark"].max() / 2)
    for k, (name, image) in enumerate(images.items()):
        ax = axes.flat[k]
        drawn = ax.imshow(
            image, DENSITY, norm, aspect="auto", origin="lower", extent=(0, duration, 0, top)
        )
        ax.set(title=panel(k, name), xlabel="Time (s)", ylabel="" if k % 3 else "Frequency (Hz)")
        ax.set_ylim(0, min(shown, top))
        if benchmark is not None and name != "Benchmark":
            time = np.linspace(0, duration, benchmark.shape[1])
            lines = ax.plot(time, benchmark.T, color=COLOURS[1], linewidth=0.35)
    spare = axes.flat[len(images) :]
    for ax in spare:
        ax.set_axis_off()
    bar = spare[0].inset_axes((0, 0, 0.06, 1))
    figure.colorbar(drawn, cax=bar, label="Smoothed amplitude", extend="max")
    if benchmark is not None:
        key = lines[:1], ["The benchmark's curves"]
        if len(spare) > 1:
            spare[1].legend(*key, loc="upper left")
        else:
            figure.legend(*key, loc="outside lower center")
    return figure


def outcomes(standings: pd.DataFrame) -> Figure:
    """A grid for each method of `compare`: its outcome in each case against each rival."""
    shades = {"wins": "#9ECAE8", "ties": "0.93", "loses": "#F4B183"}
    methods, cases = standings["method"].unique(), standings[["test", "case"]].drop_duplicates()
    size = WIDTH, len(methods) * (0.22 * len(cases) + 1)
    figure, axes = plt.subplots(len(methods), figsize=size, squeeze=False, layout="constrained")
    for ax, (method, own) in zip(axes[:, 0], standings.groupby("method", sort=False), strict=True):
        words = (
            own.groupby(["test", "case", "rival"], sort=False)["outcome"]
            .first()
            .unstack(sort=False)
        )
        codes = words.map(list(shades).index)
        ax.pcolormesh(codes, cmap=ListedColormap([*shades.values()]), vmin=0, vmax=2, ec="white")
        for (row, column), word in np.ndenumerate(words):
            ax.text(column + 0.5, row + 0.5, word, ha="center", va="center", fontsize=7)
        rivals = [name.replace(" ", "\n").replace("-", "-\n") for name in words]
        ax.set_xticks(np.arange(len(rivals)) + 0.5, rivals, fontsize=8)
        ax.set_yticks(
            np.arange(len(words)) + 0.5, words.index.map(", ".join), fontsize=8, parse_math=False
        )
        ax.set_title(f"{method} against each rival", parse_math=False)
        ax.invert_yaxis()
    return figure
