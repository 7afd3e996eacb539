import numpy as np
import pandas as pd
import pytest

from efd_paper.audit import comparison
from efd_paper.running.display import as_text
from efd_paper.sources import read_result
from tests.conftest import ROOT


@pytest.mark.parametrize(
    ("ours", "theirs", "verdict"),
    [
        (0.011249, 0.0112, "exact"),
        (0.011251, 0.0112, "close"),
        (0.901, 1, "close"),
        (1.101, 1, "differs"),
        (3e-15, 0, "exact"),
        (1e-6, 0, "differs"),
        (0, 0.707, "differs"),
        (np.nan, 1, "differs"),
    ],
)
def test_verdict(ours, theirs, verdict):
    assert comparison.verdict(ours, theirs) == verdict


def test_comparison_file():
    cells = pd.read_csv(ROOT / "data/results/comparison.csv")
    assert ",".join(cells) == "table,component,method,published,reproduced,verdict,note"
    assert len(cells) == 54
    assert list(cells["verdict"]) == list(
        map(comparison.verdict, cells["reproduced"], cells["published"])
    )
    assert set(cells.query("table <= 3 and method in ['EFD', 'EWT']")["verdict"]) == {"exact"}
    assert cells.query("verdict == 'differs'")["note"].str.match("Likely cause|Cause unknown").all()


def test_agreement_on_an_unknown_grid_is_marked_as_chance():
    cells = read_result("comparison", 3).loc[5]
    agreeing = cells[cells["verdict"] != "differs"]
    assert len(agreeing) and agreeing["note"].str.contains("by chance").all()
    assert "close by chance" in (ROOT / "data/results/table5.tex").read_text()


def test_the_three_files_of_timings_agree():
    shown = comparison.with_published(6, read_result("table6"))
    for suffix, style in (("md", "github"), ("tex", "latex_booktabs")):
        text = (ROOT / f"data/results/table6.{suffix}").read_text()
        assert text == as_text(shown, style=style) + "\n"


def test_only_the_comparison_reads_the_published_tables():
    readers = [
        p.name for p in (ROOT / "efd_paper").rglob("*.py") if '/ "published"' in p.read_text()
    ]
    assert readers == ["comparison.py"]
