"""The places and the labels of the panels of a result's plot."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# The layout, in inches. A pair is the space above a panel, and its height.
PANEL_WIDTH = 5.8  # of the main panels
TICK_LABELS = 0.55  # the room for them, left of a panel
LETTER = 0.07  # the width of one in a mode's label
BOTTOM = 0.5  # the margin under the last panel
SPECTRUM = (0.4, 1.35)  # the top panel
IN_TIME = (0.35, 1.65)  # the panel of frequency against time
IN_SPEED = (0.8, 1.65)  # the panel of amplitude against speed
SERIES_HEIGHT = 0.52  # of a mode's panel
SERIES_GAP = 0.16  # between two of those
TITLED_GAP = 0.62  # above the first, for its title


def stacked_axes(
    figure: Figure,
    rows: int,
    below: list[tuple[float, float]],
    longest_label: int,
    *,
    enlarged: bool,
) -> list[Axes]:
    """Stack the panels at fixed places: a layout engine would take longer than all the drawing."""
    left = TICK_LABELS + LETTER * longest_label + 0.1
    width = left + PANEL_WIDTH * (1.45 if enlarged else 1.16)
    series = [(SERIES_GAP, SERIES_HEIGHT)] * rows
    stack = [SPECTRUM, (TITLED_GAP, SERIES_HEIGHT), *series[1:], *below]
    height = top = sum(map(sum, stack)) + BOTTOM
    figure.set_layout_engine("none")
    figure.set_size_inches(width, height)
    axes = []
    for gap, size in stack:
        top -= gap + size
        axes.append(
            figure.add_axes((left / width, top / height, PANEL_WIDTH / width, size / height))
        )
    return axes


def label_series(ax: Axes, label: str) -> None:
    """Name the panel of a series on its left."""
    ax.set_ylabel(label, rotation=0, ha="right", va="center")
    ax.yaxis.set_label_coords(-TICK_LABELS / PANEL_WIDTH, 0.5)
    ax.ticklabel_format(axis="y", scilimits=(-3, 4))  # so that they fit
    ax.locator_params(axis="y", nbins=2)
