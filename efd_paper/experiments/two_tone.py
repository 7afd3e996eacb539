"""The two-tone map of Fig. 14."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from efd_paper.arrays import Floats
from efd_paper.checks import check_integer
from efd_paper.parallel import parallel_map

from .added import NO_RESULT, report_failures
from .scoring import ALPHA, METHODS, match, try_each
from .signals import SIG6_SAMPLES, sig6

THRESHOLD = 0.5  # the paper's epsilon
CLOSEST = "ratio >= 0.9, 0.1 <= a <= 10"  # the region of the closest tones of similar size


def error_ratio(modes: Floats, tones: Floats) -> float:
    """Return the error in the 1 Hz tone, relative to the size of the other tone (Eq. 39)."""
    fast, slow = tones
    error = match(modes, tones[:1])[0] - fast
    return round(math.sqrt((error @ error) / (slow @ slow)), 4)


def error_ratios(
    point: tuple[float, float], methods: Sequence[str], n: int = SIG6_SAMPLES, alpha: float = ALPHA
) -> tuple[dict[str, float], dict[str, str]]:
    """Return the methods' `error_ratio` at one point of the map, and why any has none."""
    case = replace(sig6(*point, n), name="Sig6 (a = {:.3g}, ratio = {:.3g})".format(*point))
    results, causes = try_each(methods, case, alpha)
    return {name: error_ratio(r.modes, case.components) for name, r in results.items()}, causes


def grid(size: int) -> pd.MultiIndex:
    """Return `size` x `size` points over the paper's ranges."""
    size = check_integer("grid_size", size, 2)
    axes = np.logspace(-2, 2, size), np.linspace(0.01, 1, size)
    return pd.MultiIndex.from_product(axes, names=["amplitude_ratio", "frequency_ratio"])


def sweep(
    size: int, methods: Sequence[str] = METHODS, *, n: int = SIG6_SAMPLES, alpha: float = ALPHA
) -> pd.DataFrame:
    """Return the error ratios on the `grid` of that size."""
    points, n = grid(size), check_integer("map_samples", n, 16)
    score = partial(error_ratios, methods=methods, n=n, alpha=alpha)
    rows, causes = zip(*parallel_map(score, list(points), "two-tone map"), strict=True)
    report_failures(causes, "cells of the map")
    return pd.DataFrame(list(rows), points, list(map(str, methods))).fillna(NO_RESULT)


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
        CLOSEST: (ratio >= 0.9) & (a >= 0.1) & (a <= 10),
    }
    return pd.DataFrame(inside, ratios.index)[ratio < 1]


def closest_points(size: int) -> pd.MultiIndex:
    """Return the points of the `grid` of that size that have the `CLOSEST` tones."""
    inside = regions(pd.DataFrame(index=grid(size)))[CLOSEST]
    return inside.index[inside]


def region_shares(ratios: pd.DataFrame) -> pd.DataFrame:
    """Return the failing percentages in each of the `regions`."""
    inside = regions(ratios)
    failing = ratios.loc[inside.index] > THRESHOLD
    rows = {name: 100 * failing[inside[name]].mean() for name in inside}
    return pd.DataFrame(rows).T.rename_axis("region")
