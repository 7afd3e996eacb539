"""Run the code of every released notebook, unchanged but for small sizes, on today's package.

The tests only check that what those notebooks name is there. This takes several minutes.
"""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from try_lowest import ROOT, SMALL

RUN = """
import sys
from pathlib import Path
from efd_paper.running.execution import run_notebook
source, out = map(Path, sys.argv[1:3])
run_notebook(source, out, {k: int(v) for k, v in (pair.split("=") for pair in sys.argv[3:])})
"""


def notebook(cells: list[str]) -> str:
    """Return a notebook of code cells, the first of which has the parameters."""
    made: list[dict[str, object]] = [
        {
            "cell_type": "code",
            "execution_count": None,
            "metadata": {"tags": [] if k else ["parameters"]},
            "outputs": [],
            "source": source,
        }
        for k, source in enumerate(cells)
    ]
    about = {"language_info": {"name": "python"}}
    return json.dumps({"cells": made, "metadata": about, "nbformat": 4, "nbformat_minor": 4})


def failures(record: Path) -> list[str]:
    """Run one release's notebooks in order, into one folder; return those that fail."""
    failed = []
    with tempfile.TemporaryDirectory() as folder:
        for name, cells in json.loads(record.read_text("utf-8")).items():
            source = Path(folder, f"{name}.ipynb")
            source.write_text(notebook(cells), "utf-8")
            status = subprocess.call([sys.executable, "-c", RUN, source, folder, *SMALL.split()])
            label = f"{record.parent.name}/{name}"
            print(label, "FAILED" if status else "ran", flush=True)
            failed += [label] * bool(status)
    return failed


if __name__ == "__main__":
    records = sorted((ROOT / "tests/data/released").rglob("notebooks.json"))
    with ThreadPoolExecutor(2) as pool:
        failed = [name for names in pool.map(failures, records) for name in names]
    sys.exit(f"Failed: {', '.join(failed)}" if failed else None)
