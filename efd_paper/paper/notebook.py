"""What every notebook needs: the style, and tables that nbval can compare digit by digit."""

from __future__ import annotations

import pandas as pd
from IPython.display import display
from matplotlib import pyplot as plt
from matplotlib.figure import Figure

from ..plots import STYLE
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
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # lay it out once, not once for each format
    if name:
        save_figure(figure, name)
    plt.show()
