"""What a figure shows, as text and numbers. It is stored in the PNG, so that it can be checked."""

import math
from collections.abc import Iterator
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

MOST_POINTS = 256  # of a curve: every so-manyth point is kept, and the range of them all
DIGITS = 6  # of a panel's range: far finer than a pixel, and far coarser than rounding noise
BLOCKS = 20  # an image is kept as the means of this many blocks each way


def plotted(figure: Figure) -> dict[str, Any]:
    """Return the labels of a figure that has been drawn, and the data of each panel."""
    labels = [text.get_text() for text in figure.findobj(Text) if text.get_visible()]
    insets = [inset for ax in figure.axes for inset in ax.child_axes if inset.lines]
    panels = [_panel(cast(Axes, ax)) for ax in (*figure.axes, *insets)]
    return {"labels": sorted(set(labels) - {""}), "panels": panels}


def _panel(ax: Axes) -> dict[str, Any]:
    artists = (*ax.lines, *ax.patches, *ax.collections, *ax.images)
    limits = np.array([ax.get_xlim(), ax.get_ylim()])
    spans = np.ptp(limits, axis=1)
    return {
        "text": [ax.get_title("left") or ax.get_title(), ax.get_xlabel(), ax.get_ylabel()],
        "limits": list(map(_rounded, limits, spans)),
        "marks": [mark for artist in artists for mark in _marks(artist, spans)],
    }


def _marks(artist: Artist, spans: np.ndarray) -> Iterator[dict[str, Any]]:
    if isinstance(artist, AxesImage | QuadMesh):
        image: np.ndarray = np.ma.filled(np.ma.asarray(artist.get_array(), float), 0)
        for axis, size in enumerate(image.shape):
            parts = np.array_split(image, min(BLOCKS, size), axis)
            image = np.stack([part.mean(axis) for part in parts], axis)
        yield {"kind": "image", "values": [_rounded(row, np.abs(image).max()) for row in image]}
    elif isinstance(artist, Line2D):
        yield _curve(f"line {artist.get_linestyle()}", np.asarray(artist.get_xydata()), *spans)
    elif isinstance(artist, Patch):
        points = artist.get_patch_transform().transform(artist.get_path().vertices)
        yield _curve("patch", points, *spans)
    elif isinstance(artist, Collection):
        vertices = [np.asarray(path.vertices) for path in artist.get_paths()]
        yield _curve("shapes", np.vstack([np.asarray(artist.get_offsets()), *vertices]), *spans)


def _curve(kind: str, points: np.ndarray, width: float, height: float) -> dict[str, Any]:
    points = np.nan_to_num(points) if len(points) else np.zeros((1, 2))
    x, y = points[:: -(-len(points) // MOST_POINTS)].T
    extremes = _rounded((points[:, 1].min(), points[:, 1].max()), height)
    return {"kind": kind, "x": _rounded(x, width), "y": _rounded(y, height), "range": extremes}


def _rounded(values: Any, span: float) -> list[float]:
    """Keep `DIGITS` of the `span` that is drawn, so that rounding noise around zero becomes 0."""
    decimals = DIGITS - round(math.log10(span or 1))
    return [round(float(value), decimals) + 0.0 for value in values]  # the sum makes -0 into 0
