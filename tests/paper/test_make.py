import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import tarfile
import tomllib
import zipfile

import numpy as np
import pytest

from efd_paper.paper.running.files import read_result
from efd_paper.paper.running.outputs import saved_by
from efd_paper.paper.running.runner import paper_notebooks, parse_parameters
from tests.conftest import ROOT, tones
from tools.check_imports import faults
from tools.check_python import complaint

STEPS = len(paper_notebooks()) + 1


def make(folder, *arguments):
    command = ["make", "VENV=active", f"PYTHON={sys.executable}", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def planned(folder, *arguments):
    return re.findall(r"runner (\d\d|report)", make(folder, "-n", *arguments).stdout)


def test_only_what_is_stale_is_rebuilt(checkout):
    assert len(planned(checkout, "paper")) == STEPS  # a fresh clone trusts no committed result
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
    assert len(planned(checkout, "-W", "efd_paper/methods/published/vmd.py", "paper")) == STEPS
    (checkout / "figures/fig07.pdf").unlink()
    assert planned(checkout, "paper") == ["02", "report"]


def test_every_committed_result_is_a_target(checkout):
    files = [*(checkout / "figures").iterdir(), *(checkout / "data/results").iterdir()]
    assert len(planned(checkout, *(path.relative_to(checkout) for path in files))) == STEPS - 1
    assert planned(checkout, "figures/fig07.pdf") == planned(checkout, "fig7", "fig07") == ["02"]
    assert "no notebook makes" in make(checkout, "fig6", "fig99").stderr


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("snr_db=-5", -5),
        ("seed=0", 0),
        ("max_frequency=0", None),
        ("seed=-1", None),
        ("snr_db=nan", None),
    ],
)
def test_ranges_of_parameters(setting, value):
    if value is None:
        with pytest.raises(ValueError, match=f"{setting.split('=')[0]} must be a"):
            parse_parameters([setting], paper_notebooks())
    else:
        assert list(parse_parameters([setting], paper_notebooks()).values()) == [value]


def test_a_full_disk_gets_one_line(checkout):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    command = [
        sys.executable,
        "-B",
        "-m",
        "efd_paper.paper.running.runner",
        "04_close_modes",
        "out",
    ]
    run = subprocess.run(command, cwd=checkout, capture_output=True, text=True, preexec_fn=limit)
    assert run.stderr == f"error: cannot write to {checkout / 'out'}: File too large\n"
    assert run.returncode == 1 and not list((checkout / "out").iterdir())


@pytest.mark.parametrize(
    ("version", "system", "machine", "cause"),
    [
        ((3, 11), "Linux", "x86_64", None),
        ((3, 14), "Darwin", "arm64", None),
        ((3, 10), "Linux", "x86_64", "3.11 to 3.14, not 3.10"),
        ((3, 15), "Linux", "aarch64", "not 3.15"),
        ((3, 13), "Darwin", "x86_64", "Intel"),
    ],
)
def test_supported_range(version, system, machine, cause):
    found = complaint(version, system, machine)
    assert cause in found if cause else found is None


def test_an_import_from_a_higher_floor_is_found(checkout):
    assert not list(faults(checkout / "efd_paper"))
    for name, line in {
        "display.py": "from .readers import Recording",
        "readers/extra.py": "from efd_paper import efd",
        "methods/published/extra.py": "import efd_paper.methods.ours.refined",
    }.items():
        (checkout / "efd_paper" / name).write_text(line)
    assert len(list(faults(checkout / "efd_paper"))) == 3


def test_only_tracked_files_are_shipped(checkout):
    for name in ("README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, checkout)
    subprocess.run("git init -q && git add .", shell=True, cwd=checkout, check=True)
    for name in ("efd_paper/private.py", "notebooks/private.ipynb", "private.csv"):
        (checkout / name).touch()
    subprocess.run([sys.executable, "-m", "hatchling", "build"], cwd=checkout, check=True)
    with zipfile.ZipFile(next(checkout.glob("dist/*.whl"))) as wheel:
        in_wheel = " ".join(wheel.namelist())
    with tarfile.open(next(checkout.glob("dist/*.gz"))) as sdist:
        in_sdist = " ".join(sdist.getnames())
    for names in (in_wheel, in_sdist):
        assert "private" not in names and "__pycache__" not in names
        assert all(name in names for name in ("cli.py", "01_overview.ipynb", "report.html.j2"))


def test_parameters_leave_the_reference_alone(checkout):
    reference = (checkout / "data/results/table4.csv").read_text()
    assert make(checkout, "table4", "alpha=2e3").returncode == 0
    assert (checkout / "data/results/table4.csv").read_text() == reference
    changed = (checkout / "runs/alpha-2e3/data/results/table4.csv").read_text()
    assert changed != reference and changed.count("\n") == reference.count("\n")
    misspelt = make(checkout, "table4", "alhpa=2000")
    assert misspelt.returncode and "did you mean alpha" in misspelt.stderr


def test_a_run_with_parameters_names_its_folder_and_what_it_does_not_use(checkout):
    run = make(checkout, "-n", "fig7", "alpha=2000", "seed=1")
    assert "Results go to runs/alpha-2000_seed-1" in run.stdout
    assert run.returncode == 0 and run.stderr.endswith("fig7 does not use: alpha\n")
    for target in ("paper", "table4", "comparison.csv"):  # the last through the tables it reads
        assert make(checkout, "-n", target, "alpha=2000").stderr == ""
    assert "Results go" not in make(checkout, "-n", "fig7").stdout


def test_papermill_saves_into_output_dir_or_says_that_it_does_not(tmp_path):
    def papermill(name, *arguments):
        command = [sys.executable, "-m", "papermill", ROOT / f"notebooks/{name}.ipynb", "out.ipynb"]
        environment = {key: value for key, value in os.environ.items() if key[:4] != "EFD_"}
        return subprocess.run(
            [*command, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert "To save them, set output_dir" in papermill("07_cost", "-p", "repeats", "1").stderr
    assert [path.name for path in tmp_path.iterdir()] == ["out.ipynb"]
    run = papermill("04_close_modes", "-p", "alpha", "2000", "-p", "output_dir", "my results")
    folder = tmp_path / "my results"
    assert run.returncode == 0 and str(folder) in run.stderr
    assert all(
        (folder / name).exists() for name in saved_by(ROOT / "notebooks/04_close_modes.ipynb")
    )
    assert read_result("table4", root=folder).loc["C1", "VMD"] > 0.5  # that alpha merges the pair
    with pytest.raises(FileNotFoundError, match="first run 03_non_stationary"):
        read_result("table2", root=folder)


def test_a_failed_run_leaves_nothing_that_looks_finished(checkout):
    notebook = checkout / "notebooks/02_segmentation.ipynb"
    notebook.write_text(notebook.read_text().replace("ewt(case.x, 4", "ewt(case.y, 4"))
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
    needed = (
        project["dependencies"]
        + extras["formats"]
        + extras["paper"]
        + extras["dask"]
        + extras["dev"][1:]
    )
    assert {re.match(r"[\w-]+", name)[0].lower() for name in needed} <= set(locked)
