"""The figure of a modal analysis: the singular values with the fit, and the mode shapes."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats
from efd_paper.printing import number

from .peaks import mean_matrix
from .search import Mode

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

SHOWN = 3  # singular values
MOST_SHAPES = 12  # that are drawn: those of the tallest peaks


class SingularValues(NamedTuple):
    """Of the spectral density matrix of the sensors, each scaled to unit variance."""

    frequencies: Floats
    values: Floats  # a column for each, the largest first
    heights: Floats  # of each mode's fitted peak
    half_widths: Floats  # of those peaks, which are smoothed as the values are


def singular_values(
    x: Floats, modes: list[Mode], low: float, high: float, fs: float
) -> SingularValues:
    """Return them between two bins, averaged over cells that are narrow only at the modes."""
    n = x.shape[1]
    bins = np.arange(max(int(low), 1), min(int(high), n // 2) + 1)
    if len(x) == 0 or len(bins) < 2 * SHOWN:
        return SingularValues(np.empty(0), np.empty((0, 1)), *np.zeros((2, len(modes))))
    position = 100 * np.log(bins)
    for frequency, half_width in (mode.peak for mode in modes):
        position += 2 * np.arcsinh((bins - frequency) / half_width)
    starts = SHOWN * np.flatnonzero(np.diff(np.floor(position[: 1 - SHOWN : SHOWN])))[1:]
    cells = np.split(fft.rfft(x).T[bins], starts)
    values = np.linalg.eigvalsh([mean_matrix(cell) for cell in cells])[:, ::-1][:, :SHOWN]
    frequencies = np.array([cell.mean() for cell in np.split(bins, starts)]) * fs / n
    widths = np.hypot([mode.pole.real for mode in modes], SHOWN / 2)
    heights = np.array([mode.energy for mode in modes]) / (np.pi * widths)
    return SingularValues(frequencies, 2 / fs / n * values, 2 / fs * heights, widths * fs / n)


def draw(
    figure: Figure | None,
    spectrum: SingularValues,
    table: DataFrame,
    shapes: np.ndarray,
    harmonics: Floats,
    sensors: list[str],
    title: str | None,
    unit: str,
) -> Figure:
    """Draw into `figure`, or into a new one of pyplot's."""
    import matplotlib as mpl
    from matplotlib import pyplot as plt

    from efd_paper.style import STYLE

    shown = np.sort(np.argsort(-spectrum.heights)[: MOST_SHAPES if len(sensors) > 1 else 0])
    columns = min(max(len(shown), 1), 4 if len(shown) not in (5, 6, 9) else 3)
    rows = -(-len(shown) // columns)
    with mpl.rc_context(STYLE):
        figure = figure or plt.figure()
        figure.set_size_inches(7.2, 3.2 + 1.5 * rows)
        figure.set_layout_engine("constrained")
        grid = figure.add_gridspec(1 + rows, columns, height_ratios=[2.2] + rows * [1])
        _draw_spectrum(figure.add_subplot(grid[0, :]), spectrum, table, harmonics, unit)
        for place, k in enumerate(shown):
            ax = figure.add_subplot(grid[1 + place // columns, place % columns])
            _draw_shape(ax, shapes[k], sensors, k)
            frequency, damping = table.iloc[k, :2]
            ax.set_title(f"Mode {k + 1}: {number(frequency)}, {100 * damping:.2g} %")
            if place % columns == 0:
                ax.set_ylabel("Shape")
        if len(shown):
            key = "Line: real part; crosses: imaginary part. Titles: frequency, damping ratio."
            figure.supxlabel(f"Sensor\n{key}", fontsize="medium")
        if title:
            figure.suptitle(title, parse_math=False)
    return figure


def _draw_spectrum(
    ax: Axes, spectrum: SingularValues, table: DataFrame, harmonics: Floats, unit: str
) -> None:
    from efd_paper.style import INK, colour

    for k, values in enumerate(spectrum.values.T):
        ax.plot(spectrum.frequencies, values, color=INK, alpha=0.8 / (1 + 1.5 * k), linewidth=0.6)
    distances = np.linspace(-4, 4, 101)  # in half-widths
    for k, (frequency, remark) in enumerate(table[["frequency", "remark"]].to_numpy()):
        height = spectrum.heights[k]
        ax.plot(
            frequency + spectrum.half_widths[k] * distances,
            height / (1 + distances**2),
            color=colour(k),
            linewidth=1.3,
            linestyle="--" if remark else "-",
        )
        ax.annotate(
            str(k + 1),
            (frequency, height),
            (2 if k % 2 else -2, 3),
            textcoords="offset points",
            ha="left" if k % 2 else "right",
            color=colour(k),
        )
    for k, frequency in enumerate(harmonics):
        ax.axvline(
            frequency, color=INK, linestyle=":", linewidth=0.8, label=None if k else "Harmonic"
        )
    if len(harmonics):
        ax.legend(loc="upper right")
    ax.set(xlabel=f"Frequency ({unit})", ylabel="Normalised spectral density")
    key = "; dashed if it has a remark" * any(table["remark"])
    ax.set_title(f"Singular values of the spectral matrix (grey), and each mode's fit{key}")
    if len(spectrum.frequencies):
        top = min(
            spectrum.frequencies[-1], 1.5 * table["frequency"].max() if len(table) else np.inf
        )
        top = max([top, *1.05 * harmonics])
        values = spectrum.values[spectrum.frequencies <= top]
        tallest = max([values.max(), *spectrum.heights])
        lowest = max(np.quantile(values[:, -1], 0.05), 1e-10 * tallest)
        ax.set(yscale="log", xlim=(spectrum.frequencies[0], top), ylim=(lowest / 2, 8 * tallest))


def _draw_shape(ax: Axes, shape: np.ndarray, sensors: list[str], k: int) -> None:
    from efd_paper.style import colour

    ax.axhline(0, color="0.7", linewidth=0.6)
    ax.plot(shape.real, "o-", color=colour(k))
    ax.plot(shape.imag, "x", color="0.5")
    ticks = range(0, len(sensors), -(-len(sensors) // 8))
    is_long = max(map(len, sensors)) > 2
    labels = [sensors[tick][:12] for tick in ticks]
    ax.set_xticks(
        ticks, labels, rotation=60 * is_long, ha="right" if is_long else "center", parse_math=False
    )
    ax.set(ylim=(-1.15, 1.15), xmargin=0.06)
