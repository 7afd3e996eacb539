"""A reader's method, through make: with one command, or with one entry in the list."""

import re

import pandas as pd
import pytest
from matplotlib import pyplot as plt

from efd_paper import compare
from efd_paper.audit import standings
from efd_paper.experiments.scoring import METHODS
from efd_paper.sources import read_result
from tests.conftest import ROOT, SMALL, make
from tests.validation import plotted

pytestmark = pytest.mark.slow
INVOLVED = ["03", "04", "05", "06", "07", "09a", "09b"]  # the notebooks that take a method


README = (ROOT / "README.md").read_text("utf-8")
QUICK = """
from efd_paper import efd

def ssa(x, n_modes, fs):
    return efd(x, n_modes, extension="periodic").modes
"""


def test_the_readmes_example_runs(tmp_path, monkeypatch, capsys):
    module, script = re.findall(r"(?s)```python\n(.*?)```", README)[:2]
    (tmp_path / "my_method.py").write_text(module)
    monkeypatch.syspath_prepend(tmp_path)
    exec(script, {})
    plt.close("all")
    assert re.search(r"Fig\. 14 +whole map .* wins", capsys.readouterr().out)


def titles(path):
    return " ".join(panel["text"][0] for panel in plotted(path)["panels"])


def test_a_method_gets_a_place_everywhere_and_changes_no_verdict(checkout):
    arguments = re.search(r"make (paper method=[\w:]+)", README)[1].split()
    name = arguments[1].partition(":")[2]
    (checkout / "my_method.py").write_text(QUICK)
    run = make(checkout, *arguments)
    assert run.returncode == 0, run.stderr
    (out,) = checkout.glob("runs/*")

    for number in range(2, 7):
        for suffix in ("csv", "md", "tex"):
            text = (out / f"data/results/table{number}.{suffix}").read_text()
            assert name in text.replace("\\_", "_")
    for figure in ("fig09", "fig11", "fig13", "fig14", "fig15"):
        assert name in titles(out / f"figures/{figure}.png")
    assert name in plotted(out / "figures/robustness_errors.png")["labels"]

    assert set(read_result("comparison", 3, out).index.unique("method")) == set(METHODS)
    assert sorted(re.findall(r"Running (\w+?)_", run.stdout)) == INVOLVED
    for result, labels in (("two_tone_ratios", 2), ("perturbed_errors", 3), ("claims", 1)):
        made, committed = (read_result(result, labels, root) for root in (out, ROOT))
        pd.testing.assert_frame_equal(made.drop(columns=name, errors="ignore"), committed)
    assert name not in (out / "data/results/claims.csv").read_text()
    heading = re.search("<h1>(.*?)</h1>", (out / "report.html").read_text("utf-8"))[1]
    assert heading == f"Where <code>{name}</code> wins and loses" and "Against EFD" in run.stdout

    scope = {}
    exec(QUICK, scope)
    query = "rival == 'EFD' and test != 'Table 6'"
    by_make = standings.of_a_run(lambda result, labels: read_result(result, labels, out))[0]
    tables = (table.query(query) for table in (by_make, compare(scope[name]).standings))
    pd.testing.assert_frame_equal(*(t.reset_index(drop=True) for t in tables), rtol=1e-4)


def test_a_notebook_is_copied_only_if_no_parameter_can_change_it(checkout):
    def planned(*parameters):
        commands = make(checkout, "-n", "paper", *parameters).stdout
        return sorted(re.findall(r"runner (\d\w+?)_", commands))

    assert planned("METHOD=a:b") == INVOLVED
    assert planned("method=a:b", "grid_size=5") == sorted([*INVOLVED, "08", "09c", "10"])
    assert "02" in planned("method=a:b", "seed=1")


def test_an_edited_method_runs_again_and_a_broken_one_gets_one_line(checkout):
    module = checkout / "mine.py"
    module.write_text("def whole(x, n_modes, fs):\n    return [x]\n")
    assert make(checkout, "table4", "method=mine:whole").returncode == 0
    table = read_result("table4", root=checkout / "runs/method-mine.whole")
    assert (table["whole"] == 1).all()  # the other two unit tones
    assert "Running" not in make(checkout, "table4", "method=mine:whole").stdout

    module.write_text("def whole(x, n_modes, fs):\n    return 1 / 0\n")
    for target, notebook, signal in (("table4", "04_close_modes", 5), ("paper", "07_cost", 3)):
        run = make(checkout, target, "method=mine:whole")
        (line,) = (line for line in run.stderr.splitlines() if not line.startswith("make"))
        cause = "ZeroDivisionError: division by zero"
        assert run.returncode and line == f"error: {notebook}.ipynb: whole on Sig{signal}: {cause}"


def test_one_entry_in_the_list_adds_a_method_for_good(checkout):
    listed = checkout / "efd_paper/experiments/method_list.py"
    entry = 'Method("Periodic", "added", lambda c, _: efd(c.x, c.n_modes, extension="periodic")),'
    listed.write_text(listed.read_text().replace("METHOD_LIST = [", f"METHOD_LIST = [{entry}"))
    run = make(checkout, "-j2", "table4", "fig14", "perturbed_errors", *SMALL)
    assert run.returncode == 0, run.stderr
    (out,) = checkout.glob("runs/*")
    assert (read_result("table4", 1, out)["Periodic"] == 0).all()  # Sig5 is periodic
    assert "Periodic" in titles(out / "figures/fig14.png")
    assert "Periodic" in read_result("perturbed_errors", 3, out)
