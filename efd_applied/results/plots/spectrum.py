"""An amplitude spectrum with its bands, for a record of any length."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from scipy import fft

from efd_applied.spectral.lines import Sampling
from efd_applied.spectral.scaling import normalised
from efd_paper.arrays import Floats
from efd_paper.style import INK, colour

MARK = "#c00000"  # no mode has this colour


def thinned(x: Floats, y: Floats, columns: int = 1500) -> tuple[Floats, Floats]:
    """Keep the lowest and highest point of each column, so that the plot loses no peak."""
    width = len(y) // columns
    if width < 3:
        return x, y
    blocks = np.pad(y, (0, -len(y) % width), "edge").reshape(-1, width)
    starts = np.arange(len(blocks)) * width
    keep = np.unique(np.r_[0, starts + blocks.argmin(1), starts + blocks.argmax(1), len(y) - 1])
    return x[keep], y[keep]


def amplitude_spectrum(
    x: Floats, fs: float, ticks: Floats | None = None, top: float = 0
) -> tuple[Floats, Floats]:
    """Return frequencies and the amplitude that a tone at each would have.

    Samples at `ticks`, which count steps, get their periodogram up to the frequency `top`.
    """
    if ticks is None:
        amplitude = np.abs(fft.rfft(x)) * (2 / len(x))
        amplitude[0] /= 2
        return fft.rfftfreq(len(x), 1 / fs), amplitude
    sampling, (scaled, scale, _) = Sampling(ticks[np.isfinite(x)]), normalised(x[np.isfinite(x)])
    window, samples = sampling.window(scaled, top / fs)
    amplitude = 2 * scale * np.sqrt(window.periodogram(samples) / window.size)
    frequencies = np.arange(len(amplitude)) * (fs / window.per_bin / sampling.length)
    return frequencies[window.per_bin :], amplitude[window.per_bin :]  # the level was taken out


def mark_lines(ax: Axes, frequencies: Floats, amplitudes: Floats) -> None:
    """Ring each fitted line at its own amplitude."""
    if len(frequencies):
        (rings,) = ax.plot(frequencies, amplitudes, "o", label="fitted line", scalex=False)
        rings.set(color=MARK, fillstyle="none", markersize=3.5, markeredgewidth=0.6)
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small", handlelength=0.5)


def draw_spectrum(
    ax: Axes,
    spectrum: tuple[Floats, Floats],
    bands: Floats | None,
    top: float,
    bottom: float = 0.0,
) -> None:
    """Draw an amplitude spectrum with its bands; from a `bottom` above 0, on a log axis."""
    frequencies, amplitude = spectrum
    shown = slice(int(np.searchsorted(frequencies, top)) + 1)
    amplitude = np.maximum(amplitude[shown], 1e-7 * (amplitude.max() or 1))
    octaves = np.split(np.arange(len(amplitude)), 2 ** np.arange(9, 30) if bottom else [])
    pieces = [thinned(frequencies[k], amplitude[k], 200 if bottom else 1500) for k in octaves]
    ax.semilogy(*np.hstack(pieces), color=INK, linewidth=0.6)
    for k, (low, high) in enumerate([] if bands is None else bands):
        ax.axvspan(max(low, bottom), high, color=colour(k), alpha=0.3, linewidth=0)
    ax.set(xscale="log" if bottom else "linear", xlim=(bottom, top), ylabel="Amplitude")
