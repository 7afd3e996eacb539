"""The table of a result's spectral lines, behind `Decomposition.lines`."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from efd_applied.results.channels import channels
from efd_applied.spectral.detection import lines, tallest_bins
from efd_applied.spectral.extension import Extension
from efd_applied.spectral.prewhitening import steady_lines
from efd_applied.spectral.scaling import normalised
from efd_applied.spectral.sinusoids import Sinusoids
from efd_applied.spectral.spikes import without_spikes
from efd_paper.arrays import Floats
from efd_paper.decomposition import Decomposition

Limits = tuple[float, float]  # between which lines are sought, in cycles per sample
WHOLE_SPECTRUM = (0.0, 0.5)
MEASURED = ["frequency", "amplitude", "phase"]
COLUMNS = ["mode", *MEASURED, *(f"{name}_error" for name in MEASURED)]  # of one channel's table

# A result is printed, described and saved, and its lines are fitted only the first time.
_fitted: WeakKeyDictionary[Decomposition, dict[int, pd.DataFrame]] = WeakKeyDictionary()


def line_table(
    result: Decomposition, limits: Limits = WHOLE_SPECTRUM, labels: pd.Index | None = None
) -> pd.DataFrame:
    """Return the lines of every channel. If there are several, a first column says which."""
    if result._bands is None:
        raise ValueError(f"the modes of {result.method} have no bands; use refined_efd for lines")
    count = len(channels(result, result.residual))
    if count == 1:
        return lines_of(result, 0, limits).copy()
    names = range(count) if labels is None else labels
    tables = [lines_of(result, k, limits) for k in range(count)]
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, "channel", [n for n, own in zip(names, tables, strict=True) for _ in own.index])
    return table


def lines_per_mode(result: Decomposition, limits: Limits) -> list[int]:
    """Return the number of lines in each mode, on the channel where that mode is strongest."""
    strongest = (int(np.ptp(channels(result, mode), axis=1).argmax()) for mode in result.modes)
    tables = (lines_of(result, channel, limits) for channel in strongest)
    return [int((table["mode"] == k).sum()) for k, table in enumerate(tables, 1)]


def lines_of(result: Decomposition, channel: int, limits: Limits) -> pd.DataFrame:
    """Return the lines of one channel."""
    known = _fitted.setdefault(result, {})
    if channel not in known:
        assert result._samples is not None
        samples = result._samples.reshape(-1, result._samples.shape[-1])
        x, scale, is_constant = normalised(samples[channel])
        low, high = np.multiply(limits, len(x))
        found = Sinusoids() if is_constant else _sinusoids(without_spikes(x)[0], low, high)
        known[channel] = _in_units(found, len(x), result.fs, scale)
        known[channel].insert(0, "mode", _modes_at(result, known[channel]["frequency"].to_numpy()))
    return known[channel]


def _sinusoids(x: Floats, low: float, high: float) -> Sinusoids:
    """Return the steady lines between two bins, from the detected ones and the tallest peak."""
    spectrum = Extension.of(x).spectrum()
    seeds = np.array([line.position for line in lines(spectrum)]) / spectrum.per_bin
    seeds = seeds[(low <= seeds) & (seeds <= high)]
    tallest = [k for k in tallest_bins(x, 1, low, high) if not (np.abs(seeds - k) < 1).any()]
    found = steady_lines(x, np.sort([*seeds, *tallest]))
    return found.where((low <= found.frequencies) & (found.frequencies <= high))


def _in_units(found: Sinusoids, n: int, fs: float, scale: float) -> pd.DataFrame:
    """Return amplitudes and phases at the first sample, with their propagated errors."""
    cosine, sine = found.amplitudes.T
    amplitude = np.hypot(cosine, sine)
    to_start = -np.pi * (n - 1) / n  # the phase that one bin of frequency gains, back to the start
    return pd.DataFrame(
        {
            "frequency": found.frequencies * fs / n,
            "amplitude": amplitude * scale,
            "phase": np.angle((cosine - 1j * sine) * np.exp(1j * to_start * found.frequencies)),
            "frequency_error": found.error_of(0, 0, fs / n),
            "amplitude_error": found.error_of(cosine / amplitude, sine / amplitude, 0) * scale,
            "phase_error": found.error_of(sine / amplitude**2, -cosine / amplitude**2, to_start),
        }
    )


def _modes_at(result: Decomposition, frequencies: Floats) -> pd.Series:
    """Return the mode, counted from 1, whose band holds each frequency; missing if none does."""
    assert result._bands is not None
    low, high = result._bands.T
    modes = low.searchsorted(frequencies, "right")
    return pd.Series(modes, dtype="Int64").where(frequencies < np.r_[0, high][modes])
