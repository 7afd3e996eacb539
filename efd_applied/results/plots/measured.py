"""Draw a series that has gaps or uneven times, and nothing where nothing was measured."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from efd_paper.arrays import Floats

from .spectrum import thinned

GAP = 1.5  # steps: a line is not drawn across a longer one
MOST_POINTS = 3000  # in a folded series


def draw_measured(
    ax: Axes, time: Floats, ticks: Floats, values: Floats, shade: str, *, is_sparse: bool
) -> None:
    """Draw a line that breaks at each gap, or the points of a sparse record."""
    rows = np.flatnonzero(np.isfinite(values))
    drawn = thinned(np.arange(len(rows), dtype=float), values[rows])[0].astype(int)
    if is_sparse:
        ax.plot(time[rows[drawn]], values[rows[drawn]], ".", color=shade, markersize=1.5)
        return
    mean_steps = np.diff(ticks[rows[drawn]]) / np.diff(drawn)  # from one drawn point to the next
    breaks = 1 + np.flatnonzero(mean_steps > GAP)
    points = (np.insert(part[rows[drawn]], breaks, np.nan) for part in (time, values))
    ax.plot(*points, color=shade, linewidth=0.6)


def draw_folded(ax: Axes, cycles: Floats, values: Floats, shade: str) -> None:
    """Beside a panel, draw the values against their place in a cycle. A trend has no cycles."""
    if cycles[-1] > 0:
        chosen = np.random.default_rng(0).permutation(len(values))[:MOST_POINTS]
        inset = ax.inset_axes((1.03, 0, 0.4, 1), xticks=[], yticks=[], xlim=(0, 1))
        size = 2 if len(chosen) < MOST_POINTS / 10 else 0.6
        inset.plot(cycles[chosen] % 1, values[chosen], ".", color=shade, markersize=size)
        inset.spines[:].set(visible=True, color="0.7")
