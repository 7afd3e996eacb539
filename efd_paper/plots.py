"""The project's one style, and pictures of a `Decomposition`."""

from __future__ import annotations

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from scipy import fft, ndimage

from .checks import check_integer
from .decomposition import Decomposition, Floats
from .display import by_channel, energy_shares
from .time_frequency import hilbert_spectrum
from .units import TimeUnit, Units, number, readable_units

# Okabe and Ito's colours, which stay distinct under colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
INK = "#222222"
DENSITY = LinearSegmentedColormap.from_list("density", ["white", "#56B4E9", "#0072B2", "#001A33"])
STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.xmargin": 0,
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "lines.linewidth": 0.9,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "figure.dpi": 110,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
    "text.usetex": False,
}
MAX_ROWS = 12  # modes drawn as time series


def colour(k: int) -> str:
    """Return the colour of mode or method `k`."""
    return COLOURS[k % len(COLOURS)]


def thinned(x: Floats, y: Floats, columns: int = 1500) -> tuple[Floats, Floats]:
    """Keep the lowest and highest point of each column, so that the picture loses no peak."""
    width = len(y) // columns
    if width < 3:
        return x, y
    blocks = np.pad(y, (0, -len(y) % width), "edge").reshape(-1, width)
    starts = np.arange(len(blocks)) * width
    keep = np.unique(np.r_[0, starts + blocks.argmin(1), starts + blocks.argmax(1), len(y) - 1])
    return x[keep], y[keep]


def amplitude_spectrum(x: Floats, fs: float) -> tuple[Floats, Floats]:
    """Return frequencies and the amplitude that a tone in each bin would have."""
    amplitude = np.abs(fft.rfft(x)) * (2 / len(x))
    amplitude[0] /= 2
    return fft.rfftfreq(len(x), 1 / fs), amplitude


def draw_spectrum(
    ax: Axes, x: Floats, fs: float, bands: Floats | None, top: float | None = None
) -> None:
    """Draw the amplitude spectrum up to `top` on a log scale, with each band shaded."""
    frequencies, amplitude = amplitude_spectrum(x, fs)
    shown = slice(int(np.searchsorted(frequencies, top or fs)) + 1)
    amplitude = np.maximum(amplitude[shown], 1e-7 * (amplitude.max() or 1))
    ax.semilogy(*thinned(frequencies[shown], amplitude), color=INK, linewidth=0.6)
    for k, (low, high) in enumerate([] if bands is None else bands):
        ax.axvspan(low, high, color=colour(k), alpha=0.3, linewidth=0)
    ax.set(xlim=(0, top or fs / 2), ylabel="Amplitude")


def overview(
    result: Decomposition,
    *,
    channel: int = 0,
    title: str | None = None,
    unit: TimeUnit = None,
    figure: Figure | None = None,
) -> Figure:
    """Draw the spectrum with its bands, the modes and the Hilbert spectrum of one channel."""
    channels = by_channel(result)
    parts = channels[check_integer("channel", channel, 0, len(channels) - 1)]
    units = readable_units(result.fs, unit)
    fs, frequencies = result.fs * units.size, result.frequencies * units.size
    bands = None if result.bands is None else result.bands * units.size
    top = min(fs / 2, 2 * frequencies.max(initial=0) or fs)
    strongest = sorted(np.argsort(-energy_shares(result)[:-1], kind="stable")[:MAX_ROWS])
    signal, time = parts.sum(axis=0), result.time / units.size
    rows = [("signal", signal, INK)]
    suffix = f" {units.frequency}" if unit else ""
    names = [f"{number(frequency)}{suffix}" if frequency else "trend" for frequency in frequencies]
    rows += [(f"mode {k + 1}\n{names[k]}", parts[k], colour(k)) for k in strongest]
    rows += [("residual", parts[-1], "0.45")]

    with mpl.rc_context(STYLE):
        if figure is None:
            from matplotlib import pyplot

            figure = pyplot.figure()
        figure.set_size_inches(8, 4.4 + 0.65 * len(rows))
        figure.set_layout_engine("constrained")
        first, *series, last = figure.subplots(
            len(rows) + 2, height_ratios=[2.6, *[1] * len(rows), 3.2]
        )
        draw_spectrum(first, signal, fs, bands, top)
        for k, frequency in enumerate(frequencies):
            marker = {"color": colour(k), "transform": first.get_xaxis_transform()}
            first.plot(frequency, 1, "v", clip_on=False, **marker)
        first.set_xlabel(f"Frequency ({units.frequency})")
        for ax, (label, values, shade) in zip(series, rows, strict=True):
            ax.sharex(last)
            ax.plot(*thinned(time, values), color=shade, linewidth=0.6)
            ax.set_ylabel(label, rotation=0, ha="right", va="center")
            ax.tick_params(labelbottom=False)
            ax.locator_params(axis="y", nbins=2)
        if len(strongest) < len(result.modes):
            series[0].set_title(f"The {MAX_ROWS} strongest of {len(result.modes)} modes")
        _draw_hilbert(figure, last, parts[:-1][frequencies > 0], fs, top, units, time[-1])
        figure.align_ylabels(series)
        figure.suptitle(title or result.method, parse_math=False)
    return figure


def _draw_hilbert(
    figure: Figure, ax: Axes, modes: Floats, fs: float, top: float, units: Units, end: float
) -> None:
    ax.set(xlim=(0, end), ylim=(0, top), title="Hilbert spectrum of the oscillating modes")
    ax.set(xlabel=f"Time from start ({units.time})", ylabel=f"Frequency ({units.frequency})")
    if not len(modes):
        ax.text(0.5, 0.5, "none", ha="center", transform=ax.transAxes)
        return
    centred = modes - modes.mean(axis=1, keepdims=True)
    grid = hilbert_spectrum(centred, fs=fs, max_frequency=top, shape=(240, 600))[2]
    grid = ndimage.maximum_filter1d(grid, 2, axis=0)  # so that a steady tone can be seen
    image = ax.imshow(
        grid, DENSITY, PowerNorm(0.6, 0), aspect="auto", origin="lower", extent=(0, end, 0, top)
    )
    figure.colorbar(image, cax=ax.inset_axes((1.015, 0, 0.015, 1)), label="Amplitude")
