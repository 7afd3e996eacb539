"""Test on the lowest version of each dependency that pyproject.toml allows. Needs the network.

The committed figures and digits belong to the pinned versions, so they are not compared here.
Instead the library's tests run, and then the whole paper on small grids.
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TESTERS = "pytest", "pytest-xdist", "hypothesis", "nbval", "vmdpy", "openpyxl", "psutil"
LIBRARY_TESTS: list[str | Path] = [
    "tests/applied",
    "tests/paper/methods",
    *ROOT.glob("tests/paper/test_*.py"),
]
SMALL = "grid_size=4 refined_grid_size=4 coarse_size=3 draws=1 noise_draws=9 rounding_draws=20"
SMALL += " trials_per_case=2 side_trials=2 family_draws=1 tracked_draws=1 repeats=1"
SMALL += " which_draws=1 ensemble=2"


def main(folder: Path) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    declared = project["dependencies"]
    declared += [line for name in ("formats", "paper", "sklearn", "dask") for line in extras[name]]
    # mat-io would raise NumPy and h5py above their floors. Its own floor is the pinned version.
    lowest = [line.replace(">=", "==") for line in declared if not line.startswith("mat-io")]
    python = folder / "env/bin/python"
    print("Installing", *lowest, flush=True)
    commands: list[list[str | Path]] = [
        [sys.executable, "-m", "venv", folder / "env"],
        [python, "-m", "pip", "install", "--quiet", "--no-compile", *lowest, *TESTERS, ROOT],
        [python, "-m", "pytest", "-q", "-n", "2", "--disable-warnings", *LIBRARY_TESTS],
        [folder / "env/bin/efd", "paper", "--out", folder / "paper", *SMALL.split()],
    ]
    for command in commands:
        if status := subprocess.call(command, cwd=ROOT):
            sys.exit(status)
    print("The lowest versions work.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
