"""What every notebook needs: the style, and tables that nbval can compare digit by digit."""

from __future__ import annotations

import base64
import io

import pandas as pd
from IPython.display import display
from matplotlib import pyplot as plt
from matplotlib.figure import Figure
from PIL import Image

from efd_paper.plots import STYLE

from .files import as_text, save_figure


def use_style() -> None:
    """Replace any personal Matplotlib settings by the project's."""
    plt.close(plt.figure())  # starts the inline backend, which has settings of its own
    plt.style.use(["default", STYLE])


def show(table: pd.DataFrame | pd.Series, spec: str = ".3g") -> None:
    """Display a whole table; pandas' own display would elide some of its numbers."""
    text = as_text(pd.DataFrame(table), spec)
    display({"text/markdown": text, "text/plain": text}, raw=True)


def show_figure(figure: Figure, name: str | None = None) -> None:
    """Display a figure, and save it under `name` when run by ``make``."""
    # Drawing is slow, so the layout is fixed once and one rendering serves file and notebook.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    with plt.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        rendered = io.BytesIO()
        figure.savefig(rendered, format="png", metadata={"Software": None})
        if name:
            save_figure(figure, rendered.getvalue(), name)
    plt.close(figure)
    picture, small = Image.open(rendered).convert("RGB"), io.BytesIO()
    picture.resize((picture.width * 3 // 5, picture.height * 3 // 5)).save(small, "png")
    shown = {"image/png": base64.b64encode(small.getvalue()).decode(), "text/plain": "<Figure>"}
    display(shown, raw=True)
