"""Run ``your_signal.ipynb`` on one of the user's files: the work behind ``make analyze``."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from efd_paper.running.execution import run_notebook
from efd_paper.running.parameters import parse_parameters
from efd_paper.running.runner import NOTEBOOKS, errors_in_one_line


def _analyze(source: Path, out: Path, parameters: dict[str, Any]) -> None:
    """Run the own-signal notebook, under a name that replaces no earlier analysis."""
    if not parameters.get("file"):
        raise ValueError("name the file to analyse: make analyze FILE=measurement.csv")
    file = Path(parameters["file"]).expanduser().resolve()
    name, number = f"{file.stem}.ipynb", 1
    while (out / name).exists():
        number += 1
        name = f"{file.stem}-{number}.ipynb"
    run_notebook(source, out, parameters | {"file": str(file)}, name=name)
    print(f"Wrote {out / name}; open it with make lab")


def main(out: str, *settings: str) -> None:
    """Run the notebook into the folder `out`, with NAME=VALUE settings."""
    source = NOTEBOOKS / "your_signal.ipynb"
    with errors_in_one_line():
        _analyze(source, Path(out), parse_parameters(settings, [source]))


if __name__ == "__main__":
    main(*sys.argv[1:])
