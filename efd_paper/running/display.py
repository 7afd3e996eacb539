"""What every notebook needs: the style, and tables that nbval can compare digit by digit."""

import base64
import io
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from efd_paper import DecompositionWarning
from efd_paper.printing import as_text
from efd_paper.style import STYLE

PACKAGES = [Path(__file__).parents[2] / name for name in ("efd_paper", "efd_applied")]
SHOWN_WIDTH = 864
SHOWN_SCALE = 0.6  # of a saved figure's pixels, each way
POSITION_DIGITS = 9  # of the figure's size
CURVE_BITS = 28  # of a panel's range: far finer than a pixel, and far coarser than rounding noise
SHOWN_COLOURS = 256  # a palette makes the copy that a notebook stores several times smaller


def use_style() -> None:
    """Replace any personal Matplotlib settings by the project's."""
    plt.close(plt.figure())  # starts the inline backend, which has settings of its own
    plt.style.use(["default", STYLE])


def show(table: pd.DataFrame | pd.Series, spec: str = ".3g") -> None:
    """Display a whole table; pandas' own display would elide some of its numbers."""
    text = as_text(pd.DataFrame(table), spec)
    display({"text/markdown": text, "text/plain": text}, raw=True)


def show_figure(figure: Figure) -> None:
    """Display a figure that is not saved, and so needs fewer pixels."""
    show_image(render(figure, SHOWN_SCALE * plt.rcParams["savefig.dpi"]))


def render(figure: Figure, dpi: float | None = None) -> Image.Image:
    """Return a figure's pixels, and close it. Drawing is slow, so its layout is fixed for good."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        _round_positions(figure)
    for ax in figure.axes:
        _round_curves(ax)
    buffer = io.BytesIO()
    with plt.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        figure.savefig(buffer, format="png", dpi=dpi, pil_kwargs={"compress_level": 0})
    plt.close(figure)
    return Image.open(buffer).convert("RGB")


def show_image(image: Image.Image, scale: float = 1.0, width: int = SHOWN_WIDTH) -> None:
    """Display an image at that `scale`, but at most `width` pixels wide."""
    small, scale = io.BytesIO(), min(scale, width / image.width)
    size = round(scale * image.width), round(scale * image.height)
    image.resize(size).quantize(SHOWN_COLOURS, Image.Quantize.FASTOCTREE).save(small, "png")
    shown = {"image/png": base64.b64encode(small.getvalue()).decode(), "text/plain": "<Figure>"}
    display(shown, raw=True)


def _round_positions(figure: Figure) -> None:
    """Drop the layout solver's rounding noise, which differs between runs and can move a pixel."""
    for part in figure.subfigs:
        part.bbox_relative.set_points(part.bbox_relative.get_points().round(POSITION_DIGITS))
    for ax in figure.axes:
        ax.set_position(Bbox(ax.get_position(original=True).get_points().round(POSITION_DIGITS)))


def _round_curves(ax: Axes) -> None:
    """Drop the processor's rounding noise from what is drawn, since it too can change a pixel."""
    if ax.get_xscale() == ax.get_yscale() == "linear":
        corners = ax.viewLim.get_points()
        steps = 2.0 ** (np.frexp(np.ptp(corners, axis=0))[1] - CURVE_BITS)
        ax.viewLim.set_points(np.rint(corners / steps) * steps)
        for line in ax.lines:
            line.set_data(*(np.rint(line.get_xydata() / steps) * steps).T)
        for contours in ax.findobj(ContourSet):
            for path in contours.get_paths():
                path.vertices = np.rint(path.vertices / steps) * steps


def _show_warning(message: Warning | str, category: type[Warning], filename: str, *_: Any) -> None:
    """Keep our warnings in the notebook, without their paths; the environment's go elsewhere."""
    in_a_cell = Path(filename).parent.name.startswith("ipykernel_")
    in_a_package = any(map(Path(filename).is_relative_to, PACKAGES))
    if category is DecompositionWarning or in_a_cell or in_a_package:
        print(f"Warning: {message}")
    else:
        print(f"{category.__name__}: {message}", file=sys.stderr)


if get_ipython() is not None:
    warnings.showwarning = _show_warning  # type: ignore[assignment]
