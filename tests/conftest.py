import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from hypothesis import settings

ROOT = Path(__file__).parents[1]
SMALL = [
    "grid_size=4",
    "coarse_size=2",
    "draws=1",
    "noise_draws=9",
    "rounding_draws=20",
    "repeats=1",
]

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(20220101)


@pytest.fixture
def checkout(tmp_path):
    """A copy of the project as a fresh clone has it, which a test may change."""
    for name in ("efd_paper", "efd_applied", "notebooks", "data", "figures", "docs", "tools"):
        shutil.copytree(ROOT / name, tmp_path / name)
    (tmp_path / "tests").mkdir()
    for name in (
        "Makefile",
        "ARTICLE.md",
        "conftest.py",
        "pyproject.toml",
        "tests/__init__.py",
        "tests/kernels.py",
        "tests/quick.py",
        "tests/validation.py",
    ):
        shutil.copy(ROOT / name, tmp_path / name)
    return tmp_path


def make(folder, *arguments):
    command = ["make", "VENV=active", f"PYTHON={sys.executable}", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def tones(n, *cycles):
    """Unit cosines with the given numbers of cycles in n samples, one to a row."""
    return np.cos(2 * np.pi * np.outer(cycles, np.arange(n)) / n)


def rms(x):
    return np.sqrt(np.mean(np.square(x), axis=-1))
