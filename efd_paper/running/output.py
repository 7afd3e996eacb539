"""Where a notebook's results go, and whence it reads those of earlier notebooks."""

import hashlib
import json
import os
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from PIL.Image import Image
from PIL.PngImagePlugin import PngInfo

from efd_paper.atomic import PREFIX
from efd_paper.printing import as_text
from efd_paper.sources import SOURCES, read_result

from .display import SHOWN_SCALE, render, show_image
from .plotted import plotted


class Output:
    """The folder that a notebook's parameter ``output_dir`` names.

    Without one, nothing is saved and the committed results are read, so that trying things in a
    notebook changes no file. Make names a scratch folder inside the run's own, whose files move up
    when the notebook has finished; earlier results are therefore one level above it.
    """

    def __init__(self, folder: str | Path = "") -> None:
        self.folder = Path(str(folder)).expanduser().resolve() if folder != "" else None
        self.root = self.folder or SOURCES
        if self.root.name.startswith(PREFIX):
            self.root = self.root.parent
        elif self.folder:
            self.folder.mkdir(parents=True, exist_ok=True)
            _announce(f"Figures and tables go to {self.folder}")
        else:
            _announce("Figures and tables are shown, not saved. To save them, set output_dir.")

    def read(self, name: str, index: int = 1) -> pd.DataFrame:
        """Read a table of an earlier notebook; `index` counts its label columns."""
        return read_result(name, index, self.root)

    def save_csv(self, table: pd.DataFrame, name: str) -> None:
        """Save at six digits, which is beyond the reach of rounding noise."""
        if path := self._path(f"data/results/{name}.csv"):
            table.to_csv(path, float_format="%.6g", lineterminator="\n")

    def save_table(self, table: pd.DataFrame, name: str, shown: pd.DataFrame | None = None) -> None:
        """Save `table` as CSV, and `shown`, which may have more rows, as Markdown and LaTeX."""
        self.save_csv(table, name)
        for suffix, style in (("md", "github"), ("tex", "latex_booktabs")):
            if path := self._path(f"data/results/{name}.{suffix}"):
                text = as_text(table if shown is None else shown, style=style)
                path.write_text(text + "\n", "utf-8")

    def show_figure(self, figure: Figure, name: str) -> None:
        """Show a figure and save it, from one rendering."""
        rendered = render(figure)
        show_image(rendered, SHOWN_SCALE)
        self.save_figure(figure, rendered, name)

    def save_figure(self, figure: Figure, rendered: Image, name: str) -> None:
        """Save a PDF without the stamps that would change its bytes, and the `rendered` PNG.

        The PNG also records what was plotted and which PDF belongs to it, for validation.
        """
        if path := self._path(f"figures/{name}.pdf"):
            notes = PngInfo()
            notes.add_text("plotted", json.dumps(plotted(figure)), zip=True)
            figure.savefig(path, metadata=dict.fromkeys(("CreationDate", "Creator", "Producer")))
            notes.add_text("pdf", hashlib.sha256(path.read_bytes()).hexdigest())
            rendered.save(path.with_suffix(".png"), pnginfo=notes, dpi=rendered.info["dpi"])

    def _path(self, file: str) -> Path | None:
        if self.folder is None:
            return None
        (self.folder / file).parent.mkdir(parents=True, exist_ok=True)
        return self.folder / file


def _announce(text: str) -> None:
    """Write to the process's own standard error, which a kernel also copies into the notebook."""
    os.write(2, f"{text}\n".encode(errors="backslashreplace"))
