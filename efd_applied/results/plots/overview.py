"""The plot of one channel of a `Decomposition`."""

from __future__ import annotations

import math
from datetime import datetime

import matplotlib as mpl
import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from efd_applied.results.annotated import energy_shares
from efd_applied.results.annotations import annotations_of
from efd_applied.results.channels import channels
from efd_applied.results.line_table import lines_of
from efd_applied.results.measures.envelope import envelope_line
from efd_applied.results.measures.outline import Outline, outline_of
from efd_applied.times.units import TimeUnit, Units, period_text, readable_units
from efd_paper.arrays import Floats
from efd_paper.checks import check_integer
from efd_paper.decomposition import Decomposition
from efd_paper.printing import number
from efd_paper.style import INK, STYLE, colour

from . import panels
from .layout import IN_SPEED, IN_TIME, label_series, stacked_axes
from .measured import draw_folded, draw_measured
from .spectrum import amplitude_spectrum, draw_spectrum, mark_lines, thinned
from .time_axis import TimeAxis, own_axis

MAX_ROWS = 12  # modes drawn as time series
MOST_MARKED = 50  # of the strongest lines: more would hide the spectrum
MOST_CYCLES = 100  # more blur into a block, so such a mode gets an enlarged stretch
SHOWN_CYCLES = 10  # of the mode, in that stretch
SHOWN_BEATS = 4  # of its envelope, if it has a rhythm
WIDEST_LINEAR = 30  # if the axis is so many times the slowest mode, it is made logarithmic
HEARD = 0.03  # of a track's peak amplitude: it is drawn where it is louder


def overview(
    result: Decomposition,
    *,
    channel: int = 0,
    title: str | None = None,
    unit: TimeUnit = None,
    start: datetime | float | None = None,
    figure: Figure | None = None,
    axis: TimeAxis | None = None,
) -> Figure:
    """Draw the spectrum with its bands, the modes, and frequency against time.

    Time runs along the given `axis`, or from `start`, or on the dates of a pandas input.
    """
    n = result.residual.shape[result.axis]
    channel = check_integer("channel", channel, 0, result.residual.size // n - 1)
    *modes, residual = (channels(result, p)[channel] for p in (*result.modes, result.residual))
    signal = sum(modes, residual)
    unit = unit or annotations_of(result).unit
    units = readable_units(result.fs, unit)
    fs, frequencies = result.fs * units.size, result.frequencies * units.size
    shown = sorted(np.argsort(-energy_shares(result)[:-1], kind="stable")[:MAX_ROWS].tolist())
    known = annotations_of(result)
    has_gaps = known.ticks is not None  # whose filling would show in an envelope
    outlines = {
        k: outline_of(result, k, channel) for k in shown if frequencies[k] > 0 and not has_gaps
    }
    stretches = {
        k: _stretch(outline, result.frequencies[k], result.fs, n)
        for k, outline in outlines.items()
        if frequencies[k] / fs * n > MOST_CYCLES
    }
    periods = {k: _ripple_period(outlines[k], result.fs, n) for k in stretches}
    widest = max(stretches.values(), key=len, default=None)
    slowest = max(periods.values(), default=0)
    outlines = {k: o._replace(frequency=o.frequency * units.size) for k, o in outlines.items()}
    bottom, top = _frequency_limits(result, list(outlines.values()), fs, n)
    suffix = f" {units.frequency}" if unit else ""
    rows = [("signal", signal, INK, widest, slowest)]
    for k in shown:
        name = f"{number(frequencies[k])}{suffix}" if frequencies[k] else "trend"
        part = f"mode {k + 1}" if result.orders is None else f"order {result.orders[k]:g}"
        rows.append((f"{part}\n{name}", modes[k], colour(k), stretches.get(k), periods.get(k, 0)))
    rows.append(("residual", residual, "0.45", widest, slowest))

    with mpl.rc_context(STYLE):
        if figure is None:
            from matplotlib import pyplot

            figure = pyplot.figure()
        longest_label = max(len(line) for row in rows for line in row[0].splitlines())
        below = [IN_TIME] * (not has_gaps) + [IN_SPEED] * (result.orders is not None)
        is_wide = has_gaps or bool(stretches)
        first, *series = stacked_axes(figure, len(rows), below, longest_label, enlarged=is_wide)
        if result.orders is not None:
            _draw_orders(series.pop(), result.orders, outlines, units)
        last = series[-1] if has_gaps else series.pop()
        bands = None if result.bands is None else result.bands * units.size
        draw_spectrum(first, amplitude_spectrum(signal, fs, known.ticks, top), bands, top, bottom)
        if known.searched:
            lines = lines_of(result, channel).nlargest(MOST_MARKED, "amplitude")
            mark_lines(first, units.size * lines["frequency"], lines["amplitude"])
        for k, frequency in enumerate(frequencies):
            at, along_top = np.clip(frequency, bottom, top), first.get_xaxis_transform()
            first.plot(at, 1, "v", color=colour(k), transform=along_top, clip_on=False)
        first.set_xlabel(f"Frequency ({units.frequency})")

        axis = axis or own_axis(result, unit, start)
        axis.draw(last)
        time = axis.places
        for ax, (label, values, shade, stretch, period) in zip(series, rows, strict=True):
            if ax is not last:
                ax.sharex(last)
                ax.tick_params(labelbottom=False)
            if stretch:
                panels.draw_range(ax, time, values, shade, period)
                _enlarge(
                    ax, time, values, shade, stretch, period_text(result.fs / len(stretch), unit)
                )
            elif known.ticks is not None:
                draw_measured(ax, time, known.ticks, values, shade, is_sparse=not known.bridged)
            else:
                ax.plot(*thinned(time, values), color=shade, linewidth=0.6)
            label_series(ax, label)
        if len(shown) < len(modes):
            series[0].set_title(f"The {MAX_ROWS} strongest of {len(modes)} modes")
        if train := known.train:
            _mark_training([*series, last], time[train - 1])
        if stretches:
            series[0].text(1.03, 1.15, "Marked stretch, enlarged", transform=series[0].transAxes)

        if has_gaps:
            series[0].text(
                1.03,
                0.3,
                "Each mode and the residual,\nfolded at its period",
                transform=series[0].transAxes,
            )
            for ax, k in zip(series[1:], shown, strict=False):
                draw_folded(ax, result.frequencies[k] * result.time, modes[k] + residual, colour(k))
        else:
            last.set(ylabel=f"Frequency ({units.frequency})", yscale="log" if bottom else "linear")
            last.set_ylim(bottom, top)
            if image := _draw_in_time(last, result, signal, outlines, time, fs, bottom, top):
                axis.align(image)
                bar = last.inset_axes((1.03, 0, 0.015, 1))
                figure.colorbar(image, cax=bar, label="Amplitude")
        printable = (title or result.method).encode(errors="replace").decode()  # of any file name
        figure.suptitle(printable, y=1 - 0.08 / figure.get_figheight(), parse_math=False)
    return figure


def _frequency_limits(
    result: Decomposition, outlines: list[Outline], fs: float, n: int
) -> tuple[float, float]:
    """Return an axis that holds every mode; it starts above 0 if it is to be logarithmic."""
    frequencies = result.frequencies * (fs / result.fs)
    reach = [2 * frequencies.max(initial=0) or fs]
    if annotations_of(result).tracks is not None:
        return 0.0, min(fs / 2, 1.25 * max(map(_highest_heard, outlines), default=fs))
    if result.bands is not None and len(result.bands):  # a last band may be mostly noise
        reach.append(min(1.1 * result.bands.max() * (fs / result.fs), 4 * reach[0]))
    top = min(fs * max(0.5, *annotations_of(result).searched or [0]), max(reach))
    slowest = frequencies[frequencies > 0].min(initial=top)
    if result.bands is not None and len(frequencies) > 1 and frequencies[0] == 0:
        slowest = min(slowest, 2 * result.bands[0, 1] * (fs / result.fs))
    return (max(slowest / 8, fs / n / 2) if top > WIDEST_LINEAR * slowest else 0.0), top


def _highest_heard(outline: Outline) -> float:
    return float(outline.frequency[outline.amplitude >= HEARD * outline.amplitude.max()].max())


def _ripple_period(outline: Outline, fs: float, n: int) -> float:
    """Return, in samples, the slowest ripple of a mode or its square; its faintest tenth aside."""
    cycles = outline.frequency / fs
    ripple = np.minimum(cycles, 1 - 2 * cycles)  # near the Nyquist frequency, the square aliases
    weights = (outline.amplitude / (outline.amplitude.max() or 1)) ** 2 + 1e-12
    return 1 / max(float(np.quantile(ripple, 0.1, weights=weights, method="inverted_cdf")), 1 / n)


def _stretch(outline: Outline, frequency: float, fs: float, n: int) -> range:
    """Return the samples to enlarge: those in the middle, unless the mode is weak there."""
    beat = envelope_line(outline)  # NaN if there is none
    seconds = SHOWN_BEATS / beat if beat > 0 else math.inf
    length = min(round(fs * (seconds if seconds * fs < n / 8 else SHOWN_CYCLES / frequency)), n)
    middle = len(outline.time) // 2
    if (
        outline.amplitude[middle // 2 : middle + middle // 2].mean()
        < 0.3 * outline.amplitude.mean()
    ):
        middle = int(outline.amplitude.argmax())
    first = min(max(round(outline.time[middle] * fs) - length // 2, 0), n - length)
    return range(first, first + length)


def _enlarge(ax: Axes, time: Floats, values: Floats, shade: str, stretch: range, span: str) -> None:
    ax.axvspan(time[stretch[0]], time[stretch[-1]], facecolor="none", edgecolor=INK, linewidth=0.5)
    inset = ax.inset_axes((1.03, 0, 0.4, 1), xticks=[], yticks=[])
    inset.plot(values[stretch.start : stretch.stop], color=shade, linewidth=0.6)
    inset.spines[:].set(visible=True, color="0.7")
    backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    inset.text(0.99, 0.04, span, ha="right", size="small", bbox=backing, transform=inset.transAxes)


def _mark_training(axes: list[Axes], end: float) -> None:
    """Draw a line through the panels where the training samples end, and name it above them."""
    for ax in axes:
        ax.axvline(end, color=INK, linestyle="--", linewidth=0.8)
    above = axes[0].get_xaxis_transform()
    axes[0].text(end, 1.05, "Training ends", ha="center", size="small", transform=above)


def _draw_in_time(
    ax: Axes,
    result: Decomposition,
    signal: Floats,
    outlines: dict[int, Outline],
    time: Floats,
    fs: float,
    bottom: float,
    top: float,
) -> AxesImage | None:
    if annotations_of(result).tracks is not None:
        ax.set_title("Tracks over the spectrogram")
        image = panels.draw_spectrogram(ax, signal, fs, top)
        edge = [patheffects.withStroke(linewidth=2.2, foreground="white")]
        for k, (seconds, amplitude, frequency) in outlines.items():
            every = slice(None, None, len(seconds) // 2000 + 1)
            heard = np.where(amplitude > HEARD * amplitude.max(), frequency, np.nan)[every]
            at = np.interp(seconds[every], result.time, time)
            ax.plot(at, heard, color=colour(k), linewidth=1.1, path_effects=edge)
    else:
        ax.set_title("Hilbert spectrum of the oscillating modes")
        if not outlines:
            ax.text(0.5, 0.5, "none", ha="center", transform=ax.transAxes)
            return None
        image = panels.draw_hilbert(ax, list(outlines.values()), bottom, top)
    return image


def _draw_orders(ax: Axes, orders: Floats, outlines: dict[int, Outline], units: Units) -> None:
    for k, (_, amplitude, frequency) in outlines.items():
        speed, level = panels.against_speed(frequency / orders[k], amplitude)
        ax.plot(speed, level, ".-", color=colour(k), markersize=2, label=f"order {orders[k]:g}")
    ax.set(xlabel=f"Fundamental ({units.frequency})", ylabel="Amplitude", ylim=(0, None))
    ax.set_title("Orders against speed")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small", handlelength=1)
