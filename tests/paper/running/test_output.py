import os
import shutil
import subprocess
import sys

import pytest

from efd_paper.sources import read_result
from tests.conftest import ROOT
from tests.saved import saved_by


@pytest.mark.slow
def test_papermill_saves_into_output_dir_or_says_that_it_does_not(tmp_path):
    def papermill(name, *arguments):
        shutil.copy(ROOT / f"notebooks/{name}.ipynb", tmp_path / "in.ipynb")
        command = [sys.executable, "-m", "papermill", "in.ipynb", "out.ipynb"]
        environment = {key: value for key, value in os.environ.items() if key[:4] != "EFD_"}
        return subprocess.run(
            [*command, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert "To save them, set output_dir" in papermill("07_cost", "-p", "repeats", "1").stderr
    assert {path.name for path in tmp_path.iterdir()} == {"in.ipynb", "out.ipynb"}
    run = papermill("04_close_modes", "-p", "alpha", "2000", "-p", "output_dir", "my results")
    folder = tmp_path / "my results"
    assert run.returncode == 0 and str(folder) in run.stderr
    assert all(
        (folder / name).exists() for name in saved_by(ROOT / "notebooks/04_close_modes.ipynb")
    )
    assert read_result("table4", root=folder).loc["C1", "VMD"] > 0.5  # that alpha merges the pair
    with pytest.raises(FileNotFoundError, match=r"no data/results/table2\.csv; first run"):
        read_result("table2", root=folder)
