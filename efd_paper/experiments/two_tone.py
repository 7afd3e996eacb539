"""The two-tone map of Fig. 14."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from efd_paper.checks import check_integer
from efd_paper.parallel import parallel_map

from .scoring import ALPHA, METHODS, decompose, match
from .signals import SIG6_SAMPLES, sig6

THRESHOLD = 0.5  # the paper's epsilon


def error_ratios(
    point: tuple[float, float], methods: Sequence[str], n: int = SIG6_SAMPLES, alpha: float = ALPHA
) -> list[float]:
    """Return each method's error in the 1 Hz tone, relative to the size of the other tone."""
    case = sig6(*point, n)
    fast, slow = case.components
    found = [match(decompose(name, case, alpha).modes, case.components)[0] for name in methods]
    return [round(float(np.sqrt(((f - fast) ** 2).sum() / (slow**2).sum())), 4) for f in found]


def sweep(
    size: int, methods: Sequence[str] = METHODS, *, n: int = SIG6_SAMPLES, alpha: float = ALPHA
) -> pd.DataFrame:
    """Return the error ratios on a `size` x `size` grid over the paper's ranges."""
    size, n = check_integer("grid_size", size, 2), check_integer("map_samples", n, 16)
    points = list(product(np.logspace(-2, 2, size).tolist(), np.linspace(0.01, 1, size).tolist()))
    score = partial(error_ratios, methods=methods, n=n, alpha=alpha)
    index = pd.MultiIndex.from_tuples(points, names=["amplitude_ratio", "frequency_ratio"])
    return pd.DataFrame(parallel_map(score, points, "two-tone map"), index, list(methods))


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
        "a <= 0.02": a <= 0.02,
        "a < 1": a < 1,
        "0.1 <= a <= 10": (a >= 0.1) & (a <= 10),
        "a >= 50": a >= 50,
        "ratio > 0.65": ratio > 0.65,
        "ratio > 0.8": ratio > 0.8,
        "ratio >= 0.9, 0.1 <= a <= 10": (ratio >= 0.9) & (a >= 0.1) & (a <= 10),
    }
    return pd.DataFrame(inside, ratios.index)[ratio < 1]


def region_shares(ratios: pd.DataFrame) -> pd.DataFrame:
    """Return the failing percentages in each of the `regions`."""
    inside = regions(ratios)
    failing = ratios.loc[inside.index] > THRESHOLD
    rows = {name: 100 * failing[inside[name]].mean() for name in inside}
    return pd.DataFrame(rows).T.rename_axis("region")
