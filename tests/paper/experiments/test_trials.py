from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from efd_paper.audit import intervals
from efd_paper.experiments import trials
from efd_paper.experiments.method_list import COMB, SINUSOIDS, Method
from efd_paper.sources import read_result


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


def test_the_wins_are_near_those_of_an_independent_prototype():
    close = read_result("perturbed_errors", 3).loc[trials.CLOSE]
    wins = close[["EWT", "FDM-LTH", "EWT narrow", "VMD tuned"]].gt(close["EFD"], axis=0).mean()
    assert_allclose(wins, [0.92, 0.89, 0.46, 0.11], atol=0.08)  # two standard errors of 160 draws


def test_the_controls_show_that_the_score_is_sound():
    errors, summed = (read_result(f"perturbed_errors{end}", 3) for end in ("", "_summed"))
    for _, own in errors.groupby("signal"):
        assert intervals.outcome(own[COMB], own["EFD"]) == "loses"
    assert intervals.outcome(summed[COMB], summed["EFD"]) == "wins"
    medians = errors.groupby("signal").median()
    assert medians.idxmin(axis=1)["Sig5"] == SINUSOIDS and medians.loc["Sig3", SINUSOIDS] > 0.5


def test_the_trials_do_not_leave_the_tones_on_bins():
    cases = [trials.perturbed(key, seed=0) for key in trials.keys(2) if key[0] == trials.CLOSE]
    assert len({len(case.x) for case in cases}) > len(cases) / 2
    assert np.ptp([case.components[:, 0] for case in cases], axis=0).min() > 1.5  # any phase
    by_fdm = read_result("perturbed_errors", 3).loc[trials.CLOSE]["FDM-LTH"]
    assert (by_fdm < 1e-6).mean() < 0.02  # it is exact only if the paper's length is drawn


def test_no_signal_that_tunes_a_rival_is_scored(monkeypatch):
    seen = []
    spy = Method("VMD: spy", "variant", lambda case, _: seen.append(case.x[0]) or [case.x])
    monkeypatch.setenv("EFD_JOBS", "1")
    trials.tuning_suite(10, 0).errors([spy])
    scored = {trials.perturbed(key, 0).x[0] for key in trials.keys(10)}
    assert len(set(seen)) == 36 and not scored & set(seen)
