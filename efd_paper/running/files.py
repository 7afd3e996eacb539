"""Read and write the notebooks' results."""

from __future__ import annotations

import hashlib
import json
import os
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from PIL import Image
from PIL.PngImagePlugin import PngInfo
from tabulate import tabulate

from efd_paper.sources import SOURCES

from .outputs import saved_by
from .plotted import plotted

# A notebook's `output_dir`. The runner names its own folders in the environment instead.
_chosen: Path | None = None


def save_into(folder: str) -> None:
    """Save this notebook's results into `folder`, and read those of earlier notebooks from it.

    Without one, only make and ``efd paper`` save, so trying things in a notebook changes no file.
    """
    global _chosen
    _chosen = Path(str(folder)).expanduser().resolve() if folder != "" else None
    if _chosen:
        _chosen.mkdir(parents=True, exist_ok=True)
        _announce(f"Figures and tables go to {_chosen}")
    elif "EFD_STAGING" not in os.environ:
        _announce("Figures and tables are shown, not saved. To save them, set output_dir.")


def _announce(text: str) -> None:
    """Write to the process's own standard error, which a kernel also copies into the notebook."""
    os.write(2, f"{text}\n".encode(errors="backslashreplace"))


def read_result(name: str, index: int = 1, root: Path | None = None) -> pd.DataFrame:
    """Read a table that an earlier notebook of this run saved; `index` counts its label columns."""
    root = root or _chosen or Path(os.environ.get("EFD_RESULTS", SOURCES))
    wanted = f"data/results/{name}.csv"
    if not (root / wanted).exists():
        makers = (p.name for p in SOURCES.glob("notebooks/[0-9]*.ipynb") if wanted in saved_by(p))
        maker = next(makers, "the notebook that saves it")
        raise FileNotFoundError(f"{root} has no {wanted}; first run {maker} into that folder")
    return pd.read_csv(root / wanted, index_col=list(range(index)))


def _target(folder: str, name: str) -> Path | None:
    root = _chosen or os.environ.get("EFD_STAGING")
    if not root:
        return None
    (Path(root) / folder).mkdir(parents=True, exist_ok=True)
    return Path(root) / folder / name


def save_figure(figure: Figure, picture: Image.Image, name: str) -> None:
    """Save a PDF without the stamps that would change its bytes, and the rendered PNG.

    The PNG also records what was plotted and which PDF belongs to it, for validation.
    """
    if path := _target("figures", name):
        notes = PngInfo()
        notes.add_text("plotted", json.dumps(plotted(figure)), zip=True)
        pdf, unstamped = path.with_suffix(".pdf"), ("CreationDate", "Creator", "Producer")
        figure.savefig(pdf, metadata=dict.fromkeys(unstamped))
        notes.add_text("pdf", hashlib.sha256(pdf.read_bytes()).hexdigest())
        picture.save(path.with_suffix(".png"), pnginfo=notes, dpi=picture.info["dpi"])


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
    """Lay out a table in full, with its floats formatted by `spec` and its gaps empty."""
    flat = table.reset_index().map(lambda value: "" if pd.isna(value) else value)
    cells = flat.map(lambda value: format(value, spec) if isinstance(value, float) else str(value))
    return str(tabulate(cells.to_numpy(), list(map(str, flat)), style, disable_numparse=True))
