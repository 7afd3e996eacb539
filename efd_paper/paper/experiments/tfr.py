"""The time-frequency pictures of Fig. 15, and their errors in Table 5."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage

from efd_paper import Decomposition, hilbert_spectrum, instantaneous
from efd_paper.decomposition import Floats

from .signals import Case


class Grid(NamedTuple):
    """The choices that the paper leaves open. The defaults are the toolbox's, on one axis."""

    rows: int = 400
    top: float | None = 50.0  # Hz; None gives each picture its own axis, as the toolbox does
    smooth: bool = True
    summed: bool = True  # add, rather than average, the samples of a time cell


def picture(modes: Floats, fs: float, grid: Grid) -> Floats:
    """Return the amplitude on a grid of 400 times, smoothed twice by a 7 x 7 Gaussian."""
    top = grid.top or float(instantaneous(modes, fs=fs)[1].max())
    power = hilbert_spectrum(modes, fs=fs, max_frequency=top, shape=(grid.rows, 400))[2] ** 2
    if grid.summed:
        power *= modes.shape[1] / 400
    for _ in range(2 * grid.smooth):
        power = ndimage.gaussian_filter(power, 0.6, radius=3, mode="constant")
    return np.sqrt(power)


def pictures(case: Case, results: dict[str, Decomposition], grid: Grid) -> dict[str, Floats]:
    """Return the picture of each result, and the benchmark from the true components."""
    modes = {name: result.modes for name, result in results.items()}
    return {
        k: picture(m, case.fs, grid) for k, m in {**modes, "Benchmark": case.components}.items()
    }


def rmse(image: Floats | float, benchmark: Floats) -> float:
    """Return the RMSE over all cells."""
    return float(np.sqrt(np.mean((image - benchmark) ** 2)))


def error_table(images: dict[str, Floats]) -> pd.DataFrame:
    """Return Table 5."""
    row = {k: rmse(image, images["Benchmark"]) for k, image in images.items() if k != "Benchmark"}
    return pd.DataFrame(row, pd.Index(["TFR"], name="component"))
