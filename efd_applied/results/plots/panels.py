"""Single panels: a series, frequency against time, and amplitude against speed."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LogNorm, Normalize, PowerNorm
from matplotlib.image import AxesImage
from scipy import fft, ndimage

from efd_applied.results.measures.outline import Outline
from efd_paper.arrays import Floats
from efd_paper.style import DENSITY
from efd_paper.time_frequency import gridded_power

ROWS = 240  # of a time-frequency representation: its frequencies
COLUMNS = 600  # its times
SPEED_STEPS = 80
WINDOW_PERIODS = 4  # under a Hann window this long, a tone's mean and RMS ripple by under 1 %


def draw_range(ax: Axes, time: Floats, values: Floats, shade: str, period: float) -> None:
    """Draw a series whose cycles cannot be told apart as its range, with its RMS darker.

    Both are taken under half-overlapping Hann windows of several `period`s, in samples: a plain
    block that ends mid-cycle would give a steady tone a zigzag.
    """
    n = len(values)
    hop = max(min(math.ceil(WINDOW_PERIODS * period / 2), n // 20), n // 300, 1)
    starts = np.linspace(0, n - 2 * hop, n // hop).astype(int)
    window = np.hanning(2 * hop + 2)[1:-1]
    window /= window.sum()
    scale = float(max(values.max(), -values.min())) or 1.0
    rows = []
    for start in starts:
        part = values[start : start + 2 * hop] / scale
        mean = window @ part
        rows.append((part.min(), part.max(), mean, math.sqrt(window @ (part - mean) ** 2)))
    low, high, mean, rms = scale * np.array(rows).T
    # The samples of a fast tone can miss its crests for a long time; its RMS still shows them.
    low = np.clip(mean - math.sqrt(2) * rms, low.min(), low)
    high = np.clip(mean + math.sqrt(2) * rms, high, high.max())
    at = time[np.r_[0, starts[1:-1] + hop, n - 1]]
    ax.fill_between(at, low, high, color=shade, alpha=0.3, linewidth=0)
    ax.fill_between(at, mean - rms, mean + rms, color=shade, alpha=0.5, linewidth=0)


def draw_hilbert(ax: Axes, outlines: Sequence[Outline], bottom: float, top: float) -> AxesImage:
    """Draw each mode's amplitude at its frequency."""
    edges = np.geomspace(bottom, top, ROWS + 1) if bottom else np.linspace(0, top, ROWS + 1)
    scale = max(float(outline.amplitude.max()) for outline in outlines) or 1.0
    power = np.zeros((ROWS, COLUMNS))
    for time, amplitude, frequency in outlines:
        if len(time) < 40 * COLUMNS:  # enough points that a steep line is not a row of dots
            fine = np.linspace(time[0], time[-1], 40 * COLUMNS)
            amplitude, frequency = (np.interp(fine, time, part) for part in (amplitude, frequency))
        row = np.interp(frequency, edges, np.arange(ROWS + 1), -1, ROWS)
        column = np.arange(len(row)) * COLUMNS // len(row)
        power += gridded_power([(amplitude / scale, row)], ROWS, ROWS, column)
    grid = scale * np.sqrt(ndimage.maximum_filter1d(power, 2, axis=0))  # a steady tone is thin
    norm = PowerNorm(0.6, 0, np.quantile(grid.max(axis=0), 0.98) or None)
    return _fill(ax, grid, DENSITY, norm)


def against_speed(speed: Floats, amplitude: Floats) -> tuple[Floats, Floats]:
    """Return steps of speed, and the RMS of the amplitude while it sounds there, or NaN."""
    speed, amplitude = speed[amplitude > 0], amplitude[amplitude > 0]
    scale = amplitude.max(initial=0) or 1
    top = speed.max(initial=0)
    step = np.linspace(speed.min(initial=top), top, SPEED_STEPS + 1)[1:-1].searchsorted(speed)
    count = np.bincount(step)
    count = np.where(count, count, np.nan)
    power = np.bincount(step, (amplitude / scale) ** 2)
    return np.bincount(step, speed) / count, scale * np.sqrt(power / count)


def _fill(ax: Axes, grid: Floats, colours: Colormap | str, norm: Normalize) -> AxesImage:
    """Cover the whole panel, whatever the scales of its axes."""
    image = AxesImage(ax, cmap=colours, norm=norm, origin="lower", extent=(0, 1, 0, 1))
    image.set(data=grid, transform=ax.transAxes)
    return ax.add_image(image)


def draw_spectrogram(ax: Axes, x: Floats, fs: float, top: float) -> AxesImage:
    """Draw amplitudes over 40 dB in grey, by a window that blurs time and frequency alike."""
    n = len(x)
    width = min(max(int(2.5 * np.sqrt(n * fs / top)), 4), n, 16_384)
    window = np.hanning(width + 2)[1:-1]
    padded = np.pad(x - x.mean(), (width // 2, width))
    starts = np.linspace(0, n - 1, min(n, COLUMNS // 2)).astype(int)
    frames = np.lib.stride_tricks.sliding_window_view(padded, width)[starts] * window
    rows = int(4 * width * top / fs) + 1
    grid = np.abs(fft.rfft(frames, 4 * width)[:, :rows]).T * 2 / window.sum()
    norm = LogNorm((grid.max() or 1) / 100, grid.max() or 1, clip=True)
    return _fill(ax, grid, "Greys", norm)
