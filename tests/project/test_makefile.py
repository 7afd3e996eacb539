import re

import pytest

from efd_paper.running.runner import numbered_notebooks
from tests.conftest import ROOT, make
from tests.saved import read_by, saved_by

pytestmark = pytest.mark.slow

STEPS = 14 + 1  # the notebooks of the paper, and the report
APPLIED = ["11", "12", "13", "14", "15", "16"]


def planned(folder, *arguments):
    return re.findall(r"runner (\d\d[a-z]?|report)", make(folder, "-n", *arguments).stdout)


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
    assert len(planned(checkout, "-W", "efd_paper/methods/vmd.py", "paper")) == STEPS
    (checkout / "figures/fig07.pdf").unlink()
    assert planned(checkout, "paper") == ["02", "report"]


@pytest.mark.parametrize("notebook", numbered_notebooks(), ids=lambda path: path.stem)
def test_the_table_says_what_each_notebook_makes_and_reads(notebook):
    def row(name):
        rule = f"row: ; @echo $({name}_{notebook.stem})"
        return make(ROOT, "--no-print-directory", "--eval", rule, "row").stdout.split()

    assert sorted(row("MAKES")) == sorted(saved_by(notebook))
    maker = {file: path for path in numbered_notebooks() for file in saved_by(path)}
    read = {maker[file].stem.partition("_")[0] for file in read_by(notebook)}
    assert set(row("READS")) == read


def test_every_committed_result_is_a_target(checkout):
    files = [*(checkout / "figures").iterdir(), *(checkout / "data/results").iterdir()]
    assert len(planned(checkout, *(path.relative_to(checkout) for path in files))) == len(
        numbered_notebooks()
    )
    assert planned(checkout, "figures/fig07.pdf") == planned(checkout, "fig7", "fig07") == ["02"]
    assert "No rule to make target" in make(checkout, "fig99").stderr


def test_parameters_leave_the_reference_alone(checkout):
    reference = (checkout / "data/results/table4.csv").read_text()
    assert make(checkout, "table4", "alpha=2e3").returncode == 0
    assert (checkout / "data/results/table4.csv").read_text() == reference
    changed = (checkout / "runs/alpha-2e3/data/results/table4.csv").read_text()
    assert changed != reference and changed.count("\n") == reference.count("\n")
    misspelt = make(checkout, "table4", "alhpa=2000")
    assert misspelt.returncode and "did you mean alpha" in misspelt.stderr


def test_a_run_with_parameters_names_its_folder_and_what_it_does_not_use(checkout):
    run = make(checkout, "fig7", "alpha=2000", "seed=1")
    assert "Results go to runs/alpha-2000_seed-1" in run.stdout
    assert "02_segmentation.ipynb, which does not use alpha\n" in run.stdout
    assert "Results go" not in make(checkout, "-n", "fig7").stdout


def test_a_failed_run_leaves_nothing_that_looks_finished(checkout):
    notebook = checkout / "notebooks/02_segmentation.ipynb"
    notebook.write_text(notebook.read_text().replace("ewt(case.x, 4", "ewt(case.y, 4"))
    (checkout / "figures/fig06.png").unlink()
    (checkout / "report.html").touch()
    assert make(checkout, "fig6").returncode
    left = [checkout / "figures/fig06.png", checkout / "report.html"]
    assert not [path for path in left if path.exists()]
    assert not [*checkout.glob("build/*.done"), *checkout.glob(".partial-*")]


def test_the_paper_and_the_applied_notebooks_are_made_apart(checkout):
    assert not set(APPLIED) & set(planned(checkout, "paper"))
    assert planned(checkout, "applied") == APPLIED
    assert set(APPLIED) < set(planned(checkout, "paper", "seed=1"))  # a folder of its own
    (checkout / "build").mkdir()
    assert make(checkout, "--touch", "paper", "applied").returncode == 0
    edited = "-W", "efd_applied/readers/gaps.py"
    assert planned(checkout, *edited, "paper") == []
    assert planned(checkout, *edited, "applied") == APPLIED
    assert planned(checkout, "-W", "efd_paper/checks.py", "applied") == APPLIED


COUNT_RUNS = """
import os, sys, time
if sys.argv[1] != "report":
    open(f"running-{os.getpid()}", "w").close()
    time.sleep(0.3)
    with open("counts", "a") as counts:
        print(sum(name.startswith("running-") for name in os.listdir()), file=counts)
    os.remove(f"running-{os.getpid()}")
"""


@pytest.mark.parametrize(("option", "most"), [("", 2), ("-j1", 1), ("-j3", 3), ("EFD_JOBS=1", 1)])
def test_two_notebooks_run_at_a_time_unless_the_user_chose(option, most, checkout):
    (checkout / "efd_paper/running/runner.py").write_text(COUNT_RUNS)
    run = make(checkout, "paper", *option.split())
    counts = [int(line) for line in (checkout / "counts").read_text().split()]
    assert (run.returncode, run.stderr, len(counts), max(counts)) == (0, "", STEPS - 1, most)


def test_an_old_make_runs_one_notebook_at_a_time(checkout):
    makefile = checkout / "Makefile"
    makefile.write_text(makefile.read_text().replace("$(MAKE_VERSION)", "3.81"))
    (checkout / "efd_paper/running/runner.py").write_text(COUNT_RUNS)
    assert make(checkout, "paper").returncode == 0
    assert set((checkout / "counts").read_text().split()) == {"1"}
