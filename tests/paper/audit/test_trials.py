from itertools import combinations

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from efd_paper.audit import robustness, trials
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
    errors = pd.DataFrame({"EFD": [1, 1, 1], "A": [2, 1, 2], "B": [2, 2, 0]})
    assert trials.wins(errors).to_dict() == {"A": 2, "B": 2, trials.ALL_RIVALS: 1}


def test_the_wins_are_those_of_an_independent_prototype():
    wins = trials.wins(read_result("perturbed_errors", 3))
    assert wins[["EWT", "EWT twice", "FDM-LTH", trials.ALL_RIVALS]].tolist() == [202, 180, 109, 55]


def test_the_noise_level_reaches_the_segmentation_study():
    quiet, loud = (robustness.segmentation_draws(10, 0, snr)["right peaks"] for snr in (10, -25))
    assert quiet.all() and not loud.any()
