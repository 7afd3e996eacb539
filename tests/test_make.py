import re
import subprocess
import sys
import tomllib

import numpy as np

from .conftest import ROOT, tones


def make(folder, *arguments):
    command = ["make", "VENV=active", f"PYTHON={sys.executable}", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def planned(folder, *arguments):
    return re.findall(r"runner (\d\d|report)", make(folder, "-n", *arguments).stdout)


def test_only_what_is_stale_is_rebuilt(checkout):
    assert len(planned(checkout, "paper")) == 13  # a fresh clone trusts no committed result
    assert planned(checkout, "fig14") == ["05"] and planned(checkout, "table6") == ["07"]
    (checkout / "build").mkdir()
    assert make(checkout, "--touch", "paper").returncode == 0
    assert make(checkout, "--question", "paper").returncode == 0
    assert planned(checkout, "-W", "notebooks/04_close_modes.ipynb", "paper") == [
        "04",
        "08",
        "10",
        "report",
    ]
    assert len(planned(checkout, "-W", "efd_paper/methods/published/vmd.py", "paper")) == 13
    (checkout / "figures/fig07.pdf").unlink()
    assert planned(checkout, "paper") == ["02", "report"]


def test_every_committed_result_is_a_target():
    files = [*(ROOT / "figures").iterdir(), *(ROOT / "data/results").iterdir()]
    rules = make(ROOT, "--print-data-base", "help").stdout
    assert not [f for f in files if f"\n{f.relative_to(ROOT).as_posix()}: | build/" not in rules]


def test_parameters_leave_the_reference_alone(checkout):
    reference = (checkout / "data/results/table4.csv").read_text()
    assert make(checkout, "table4", "alpha=2e3").returncode == 0
    assert (checkout / "data/results/table4.csv").read_text() == reference
    changed = (checkout / "runs/alpha-2e3/data/results/table4.csv").read_text()
    assert changed != reference and changed.count("\n") == reference.count("\n")
    misspelt = make(checkout, "table4", "alhpa=2000")
    assert misspelt.returncode and "did you mean alpha" in misspelt.stderr


def test_a_failed_run_leaves_nothing_that_looks_finished(checkout):
    notebook = checkout / "notebooks/02_segmentation.ipynb"
    notebook.write_text(notebook.read_text().replace("signals.sig2()", "signals.sig9()"))
    (checkout / "figures/fig06.png").unlink()
    (checkout / "report.html").touch()
    assert make(checkout, "fig6").returncode
    left = [checkout / "figures/fig06.png", checkout / "report.html"]
    assert not [path for path in left if path.exists()]
    assert not [*checkout.glob("build/*.done"), *checkout.glob(".partial-*")]


def test_analyze(checkout):
    np.savetxt(checkout / "my file's.txt", tones(300, 12, 60).sum(0))
    run = make(checkout, "analyze", "FILE=my file's.txt", "FS=300", "METHODS=refined,efd")
    assert run.returncode == 0, run.stderr
    assert (checkout / "efd-results/my file's.ipynb").read_text().count("| 12, 60 ") >= 2


def test_conda_and_pip_get_the_same_versions():
    locked = dict(re.findall(r"^([\w-]+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    conda = (ROOT / "environment.yml").read_text()
    pins = dict(re.findall(r"- ([\w-]+)==(\S+)", conda))
    assert "- -r requirements.txt" in conda and {"numpy", "scipy", "matplotlib"} <= set(pins)
    assert pins.items() <= locked.items()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    needed = project["dependencies"] + extras["paper"] + extras["dask"] + extras["dev"][1:]
    assert {re.match(r"[\w-]+", name)[0].lower() for name in needed} <= set(locked)
