import pandas as pd

from efd_applied.trials.display import bounded
from tests.conftest import ROOT


def test_bounded_values_are_marked():
    marked = bounded(pd.DataFrame([[0, 0.5, 2e3]]), ".2f", 1e-4, 1e3)
    assert marked.iloc[0].tolist() == ["<0.0001", "0.50", ">1000"]
    assert "<0.0001" in (ROOT / "data/results/refined_errors.csv").read_text()
