"""Read and write the notebooks' results."""

from __future__ import annotations

import os
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from tabulate import tabulate

from efd_paper.paper.sources import SOURCES


def read_result(name: str, index: int = 1, root: Path | None = None) -> pd.DataFrame:
    """Read a table that an earlier notebook of this run saved; `index` counts its label columns."""
    root = root or Path(os.environ.get("EFD_RESULTS", SOURCES))
    return pd.read_csv(root / "data" / "results" / f"{name}.csv", index_col=list(range(index)))


def _target(folder: str, name: str) -> Path | None:
    """Only the runner saves, so validating or playing with a notebook never touches results."""
    root = os.environ.get("EFD_STAGING")
    if not root:
        return None
    (Path(root) / folder).mkdir(parents=True, exist_ok=True)
    return Path(root) / folder / name


def save_figure(figure: Figure, png: bytes, name: str) -> None:
    """Save the rendered PNG, and a PDF without the stamps that would change its bytes."""
    if path := _target("figures", name):
        path.with_suffix(".png").write_bytes(png)
        unstamped = dict.fromkeys(("CreationDate", "Creator", "Producer"))
        figure.savefig(path.with_suffix(".pdf"), metadata=unstamped)


def save_csv(table: pd.DataFrame, name: str) -> None:
    """Save at six digits, which is beyond the reach of rounding noise."""
    if path := _target("data/results", f"{name}.csv"):
        table.to_csv(path, float_format="%.6g", lineterminator="\n")


def save_table(table: pd.DataFrame, name: str, shown: pd.DataFrame | None = None) -> None:
    """Save `table` as CSV, and `shown`, which may have more rows, as Markdown and LaTeX."""
    save_csv(table, name)
    for suffix, style in (("md", "github"), ("tex", "latex_booktabs")):
        if path := _target("data/results", f"{name}.{suffix}"):
            path.write_text(as_text(table if shown is None else shown, style=style) + "\n", "utf-8")


def as_text(table: pd.DataFrame, spec: str = ".3g", style: str = "github") -> str:
    """Lay out a table in full, with its floats formatted by `spec`."""
    flat = table.reset_index()
    cells = flat.map(lambda value: format(value, spec) if isinstance(value, float) else str(value))
    return str(tabulate(cells.to_numpy(), list(map(str, flat)), style, disable_numparse=True))
