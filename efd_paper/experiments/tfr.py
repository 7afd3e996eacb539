"""The time-frequency representations (TFRs) of Fig. 15, and their errors in Table 5."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import fft, ndimage

from efd_paper import Decomposition, instantaneous
from efd_paper.arrays import Floats
from efd_paper.checks import check_number
from efd_paper.time_frequency import gridded_power, polar

from .signals import Case

COLUMNS = 400
NEAR_HZ = 1.0  # curves this close look alike on the 25 Hz axis of Fig. 15


class Grid(NamedTuple):
    """The choices that the preprint leaves open. The defaults are the toolbox's, on one axis."""

    rows: int = 400
    top: float | None = 50.0  # Hz; None gives each TFR its own axis, as the toolbox does
    smooth: bool = True
    summed: bool = True  # add, rather than average, the samples of a time cell


def representation(modes: Floats, fs: float, grid: Grid) -> Floats:
    """Return the TFR of real modes, by the Hilbert transform."""
    return _smoothed(*instantaneous(modes, fs=fs), grid)


def analytic_bands(x: Floats, result: Decomposition) -> np.ndarray:
    """Return FDM's own analytic signals (Eq. 19), which hold neither mean nor Nyquist bin."""
    padded = np.pad(x, (0, len(x) % 2), "edge")
    hertz = fft.fftfreq(len(padded), 1 / result.fs)
    inside = [(low < hertz) & (hertz < high) for low, high in np.asarray(result.bands)]
    return fft.ifft(2 * fft.fft(padded) * inside)[:, : len(x)]


def _curves(case: Case, results: dict[str, Decomposition]) -> dict[str, tuple[Floats, Floats]]:
    """Return the instantaneous amplitudes and frequencies of each result and of the benchmark.

    As Section 4.4 says, FDM's come directly from its analytic bands.
    """
    curves = {
        name: polar(analytic_bands(case.x, result), case.fs)
        if result.method in ("FDM-LTH", "FDM-HTL")
        else instantaneous(result.modes, fs=case.fs)
        for name, result in results.items()
    }
    return curves | {"Benchmark": instantaneous(case.components, fs=case.fs)}


def representations(case: Case, results: dict[str, Decomposition], grid: Grid) -> dict[str, Floats]:
    """Return the TFR of each result, and the benchmark from the true components."""
    return {name: _smoothed(*pair, grid) for name, pair in _curves(case, results).items()}


def agreement(case: Case, results: dict[str, Decomposition]) -> pd.DataFrame:
    """Return the percentage of each column's curves that has a row's curve within `NEAR_HZ`.

    Only what Fig. 15 draws of the column's curves counts: their positive frequencies.
    """
    hertz = {name: frequency for name, (_, frequency) in _curves(case, results).items()}

    def followed(curves: Floats, by: Floats) -> float:
        nearest = np.abs(curves - by[:, np.newaxis]).min(axis=0)
        return round(100 * float(np.mean(nearest[curves >= 0] <= NEAR_HZ)), 1)

    columns = {name: [followed(hertz[name], hertz[row]) for row in hertz] for name in hertz}
    return pd.DataFrame(columns, pd.Index(list(hertz), name="method"))


def _smoothed(amplitude: Floats, frequency: Floats, grid: Grid) -> Floats:
    """Return the amplitude on a grid of 400 times, smoothed twice by a 7 x 7 Gaussian."""
    top = frequency.max() if grid.top is None else check_number("max_frequency", grid.top)
    n = amplitude.shape[1]
    column = np.arange(n) * min(COLUMNS, n) // n
    power = gridded_power(zip(amplitude, frequency, strict=True), top, grid.rows, column)
    if grid.summed:
        power *= n / COLUMNS
    for _ in range(2 * grid.smooth):
        power = ndimage.gaussian_filter(power, 0.6, radius=3, mode="constant")
    return np.sqrt(power)


def rmse(image: Floats | float, benchmark: Floats) -> float:
    """Return the RMSE over all cells."""
    return float(np.sqrt(np.mean((image - benchmark) ** 2)))


def error_table(images: dict[str, Floats]) -> pd.DataFrame:
    """Return Table 5."""
    row = {k: rmse(image, images["Benchmark"]) for k, image in images.items() if k != "Benchmark"}
    return pd.DataFrame(row, pd.Index(["TFR"], name="component"))
