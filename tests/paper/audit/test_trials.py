from itertools import combinations

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from efd_paper.audit import trials
from efd_paper.running.output import read_result


@given(st.integers(0, 2**32), st.integers(1, 9))
def test_best_sums_are_the_best_of_all_sums_of_neighbours(seed, count):
    rng = np.random.default_rng(seed)
    modes = rng.normal(size=(count, 30))
    components = rng.random((2, count)) @ modes
    sums = [modes[first:stop].sum(axis=0) for first, stop in combinations(range(count + 1), 2)]
    best = [min(sums, key=lambda s: np.linalg.norm(s - truth)) for truth in components]
    assert_allclose(trials.best_sums(modes, components), best)


def test_no_method_loses_by_the_rule_of_sums():
    summed, one_mode = (read_result(f"perturbed_errors{end}", 3) for end in ("_summed", ""))
    assert (summed <= one_mode).all(axis=None)


def test_a_tie_is_no_win():
    table = trials.summary(pd.DataFrame({"A": [2, 1, 2, 2], "EFD": [1] * 4, "B": [0, 0, 0, 2]}))
    assert table.index.tolist() == ["B", "EFD", "A"]
    assert table["EFD wins"].str[:6].dropna().to_dict() == {"B": "25.0 %", "A": "75.0 %"}


def test_the_intervals_are_the_textbooks():
    assert trials.share([True] * 81 + [False] * 182) == "30.8 % (25.5 to 36.6)"  # Newcombe, 1998
    assert trials.median(pd.Series(range(1, 21)) / 10) == "1.1 (0.60 to 1.5)"  # ranks 6 and 15
    assert trials.median(pd.Series([1.0, 2, 3])) == "2.0"


def test_the_wins_are_near_those_of_an_independent_prototype():
    close = read_result("perturbed_errors_summed", 3).loc[trials.CLOSE]
    wins = close[["EWT", "FDM-LTH", "EWT narrow"]].gt(close["EFD"], axis=0).mean()
    assert_allclose(wins, [0.92, 0.89, 0.46], atol=0.08)  # two standard errors of 160 draws


def test_the_trials_do_not_leave_the_tones_on_bins():
    cases = [trials.perturbed(*job, seed=0) for job in trials.jobs(2) if job[0] == trials.CLOSE]
    assert len({len(case.x) for case in cases}) > len(cases) / 2
    assert np.ptp([case.components[:, 0] for case in cases], axis=0).min() > 1.5  # any phase
    by_fdm = read_result("perturbed_errors_summed", 3).loc[trials.CLOSE, "FDM-LTH"]
    assert (by_fdm < 1e-6).mean() < 0.02  # it is exact only if the paper's length is drawn
