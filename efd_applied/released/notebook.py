"""The helpers of released notebooks, which keep their folder in a global, not in an `Output`."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from efd_applied.released.verdict import in_words
from efd_applied.trials.display import bounded
from efd_paper.atomic import PREFIX
from efd_paper.running import display, output
from efd_paper.running.display import as_text, show, use_style

__all__ = [
    "as_text",
    "bounded",
    "read_result",
    "save_csv",
    "save_into",
    "save_table",
    "show",
    "show_figure",
    "use_style",
    "verdict",
]

_chosen: output.Output | None = None


def save_into(folder: str) -> None:
    """Save this notebook's results into `folder`, and read those of earlier notebooks from it."""
    global _chosen
    is_run_by_make = Path.cwd().name.startswith(PREFIX)
    _chosen = output.Output("." if folder == "" and is_run_by_make else folder)


def _output() -> output.Output:
    """Return the chosen folder. The notebooks of 0.1.0 and 0.2.0 choose none."""
    if _chosen is None:
        save_into("")
    assert _chosen
    return _chosen


def read_result(name: str, index: int = 1, root: Path | None = None) -> pd.DataFrame:
    """Read a table that an earlier notebook of this run saved."""
    return output.read_result(name, index, root or _output().root)


def save_csv(table: pd.DataFrame, name: str) -> None:
    """Save a table as CSV."""
    _output().save_csv(table, name)


def save_table(table: pd.DataFrame, name: str, shown: pd.DataFrame | None = None) -> None:
    """Save `table` as CSV, and `shown` as Markdown and LaTeX."""
    _output().save_table(table, name, shown)


def show_figure(figure: Figure, name: str | None = None, *, width: int | None = None) -> None:
    """Display a figure, at most `width` pixels wide, and save it as `name` if there is a folder."""
    rendered = display.render(figure)
    display.show_image(rendered, display.SHOWN_SCALE, width or display.SHOWN_WIDTH)
    if name:
        _output().save_figure(figure, rendered, name)


def verdict(out: Path | None = None) -> str:
    """Return the conclusion in words."""
    return in_words(partial(read_result, root=out))
