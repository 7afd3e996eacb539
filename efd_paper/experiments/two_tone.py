"""The two-tone map of Fig. 14."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from efd_paper.arrays import Floats
from efd_paper.checks import check_integer

from . import tuning
from .scoring import ALPHA, METHODS, match
from .signals import SIG6_SAMPLES, Case, generator, sig6
from .suite import ERROR, Suite

THRESHOLD = 0.5  # the paper's epsilon
CLOSEST = "ratio >= 0.9"  # the region of the closest tones
CLOSEST_SIMILAR = "ratio >= 0.9, 0.1 <= a <= 10"  # of those, the ones of similar size
SAMPLE_SIZE = 20  # rows and columns of the map on which the tuned rivals are scored


def error_ratio(modes: Floats, tones: Floats) -> float:
    """Return the error in the 1 Hz tone, relative to the size of the other tone (Eq. 39)."""
    fast, slow = tones
    error = match(modes, tones[:1])[0] - fast
    return round(math.sqrt((error @ error) / (slow @ slow)), 4)


def _measure(modes: Floats, case: Case) -> dict[str, float]:
    return {ERROR: error_ratio(modes, case.components)}


def grid(size: int) -> pd.MultiIndex:
    """Return `size` x `size` points over the paper's ranges."""
    size = check_integer("grid_size", size, 2)
    # NumPy's own powers round differently on processors with AVX-512.
    amplitudes = [10**exponent for exponent in np.linspace(-2, 2, size).tolist()]
    axes = amplitudes, np.linspace(0.01, 1, size)
    return pd.MultiIndex.from_product(axes, names=["amplitude_ratio", "frequency_ratio"])


def thinned(points: pd.MultiIndex, size: int = SAMPLE_SIZE) -> np.ndarray:
    """Say which points of a `grid` lie on `size` evenly spread rows and columns of it."""
    side = len(points.levels[0])
    middles = (2 * np.arange(size) + 1) * side // (2 * size)
    return np.isin(points.codes[0], middles) & np.isin(points.codes[1], middles)


def suite(points: pd.Index, n: int = SIG6_SAMPLES) -> Suite:
    """Return Sig6 at these points of the map, with `n` samples."""
    n = check_integer("map_samples", n, 16)
    return Suite("cells of the map", points, lambda point: sig6(point[0], point[1], n), _measure)


def sweep(
    size: int, methods: Sequence[str] = METHODS, *, n: int = SIG6_SAMPLES, alpha: float = ALPHA
) -> pd.DataFrame:
    """Return the error ratios on the `grid` of that size."""
    return suite(grid(size), n).errors(methods, alpha)


def tuning_scores(size: int, seed: int, n: int = SIG6_SAMPLES) -> pd.DataFrame:
    """Return the mean error ratio of each setting of the rivals, at points that the map lacks.

    Each row of the `grid` gets one point, at a random amplitude: a Latin hypercube. A ratio counts
    as 1 at most, which is that of tones that are not separated at all.
    """
    rng = generator(seed, "tuning on the map")
    amplitudes = [10 ** (4 * (k + rng.random()) / size - 2) for k in rng.permutation(size).tolist()]
    points = pd.MultiIndex.from_arrays([amplitudes, grid(size).levels[1]])
    return suite(points, n).errors(tuning.CANDIDATES).clip(upper=1).mean().to_frame("Sig6").T


def failing_shares(ratios: pd.DataFrame) -> pd.Series:
    """Return the percentage of the grid on which each method fails, best first."""
    shares = 100 * (ratios > THRESHOLD).mean()
    return shares.sort_values(kind="stable").rename("failing (%)").rename_axis("method")


def regions(ratios: pd.DataFrame) -> pd.DataFrame:
    """Return which points lie in each region that the paper discusses.

    The row where both tones are the same is left out, since no method can pass there.
    """
    a, ratio = (ratios.index.get_level_values(level).to_numpy().round(9) for level in (0, 1))
    inside = {
        "a = 0.01": a == 0.01,
        "a < 1": a < 1,
        "0.1 <= a <= 10": (a >= 0.1) & (a <= 10),
        "a = 100": a == 100,
        "ratio > 0.65": ratio > 0.65,
        "ratio > 0.8": ratio > 0.8,
        CLOSEST: ratio >= 0.9,
        CLOSEST_SIMILAR: (ratio >= 0.9) & (a >= 0.1) & (a <= 10),
    }
    return pd.DataFrame(inside, ratios.index)[ratio < 1]


def closest_points(size: int) -> pd.MultiIndex:
    """Return the points of the `grid` of that size that are in `CLOSEST_SIMILAR`."""
    inside = regions(pd.DataFrame(index=grid(size)))[CLOSEST_SIMILAR]
    return inside.index[inside]


def region_shares(ratios: pd.DataFrame) -> pd.DataFrame:
    """Return the failing percentages in each of the `regions`."""
    inside = regions(ratios)
    failing = ratios.loc[inside.index] > THRESHOLD
    rows = {name: 100 * failing[inside[name]].mean() for name in inside}
    return pd.DataFrame(rows).T.rename_axis("region")
