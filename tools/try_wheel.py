"""Install the project as a user would, away from the checkout, and use it. Needs the network.

With ``--full``, also install the paper extra from a git URL and compare ``efd paper`` with the
committed results, which takes as long as ``make paper``.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
USE = """
import importlib.resources, importlib.util, numpy as np
from efd_paper.sources import SOURCES
assert not any(map(importlib.util.find_spec, ["IPython", "jupyter_core", "papermill"]))
for package in ("efd_paper", "efd_applied"):
    assert (importlib.resources.files(package) / "py.typed").is_file()
assert SOURCES.name == "efd_paper_sources" and len(list(SOURCES.glob("notebooks/*.ipynb"))) > 12
from efd_paper import compare, efd
standings = compare(efd, grid_size=4, draws=1).standings
assert set(standings.query("rival == 'EFD' and test != 'Table 6'")["outcome"]) == {"ties"}
assert standings["test"].nunique() == 7
np.savez("tone.npz", x=np.cos(2 * np.pi * 0.05 * np.arange(500)), fs=1000)
"""

TYPED = """
from efd_applied import refined_efd
from efd_paper import efd

rate: float = refined_efd([1.0]).fs + efd([1.0], 1).fs
wrong: str = refined_efd([1.0]).fs  # type: ignore[assignment]
also_wrong: str = efd([1.0], 1).fs  # type: ignore[assignment]
"""


def untimed(path: Path) -> list[bytes]:
    """Return a result's lines, unless it is Table 6, which is timed."""
    return [] if path.stem == "table6" else path.read_bytes().splitlines()


def main(folder: Path) -> None:
    def run(*command: str | Path, check: bool = True) -> subprocess.CompletedProcess[str]:
        return subprocess.run(command, cwd=folder, check=check, stdout=subprocess.PIPE, text=True)

    def install(requirement: str | Path) -> None:
        pins = ROOT / "requirements.txt"
        run(
            sys.executable,
            "-m",
            "pip",
            "--python",
            python,
            "install",
            "-q",
            "--no-compile",
            "-c",
            pins,
            requirement,
        )

    python, efd = folder / "env/bin/python", folder / "env/bin/efd"
    run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "--no-build-isolation", ROOT)
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    install(next(folder.glob("*.whl")))
    run(python, "-c", USE)
    summary = json.loads(run(efd, "decompose", "tone.npz", "--json").stdout)
    assert [round(mode["frequency"]) for mode in summary["modes"]] == [50]
    assert run(python, "-m", "efd_paper", "--version").stdout == run(efd, "--version").stdout
    (folder / "typed.py").write_text(TYPED)
    mypy = sys.executable, "-m", "mypy", "--strict", "--python-executable", python, "typed.py"
    assert (typed := run(*mypy, check=False)).returncode == 0, typed.stdout
    assert run(efd, "paper", "--out", "paper", check=False).returncode == 1

    if "--full" in sys.argv:
        run(sys.executable, "-m", "pip", "--python", python, "uninstall", "-qy", "efd-paper")
        install(f"efd-paper[paper] @ git+file://localhost{ROOT}")  # older pips need a host
        print(run(efd, "paper", "--out", "paper").stdout)
        for path in (ROOT / "ARTICLE.md", *ROOT.glob("figures/*"), *ROOT.glob("data/results/*")):
            made = folder / "paper" / path.relative_to(ROOT)
            assert untimed(made) == untimed(path), path
    print("The installed package works.")


if __name__ == "__main__":
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
