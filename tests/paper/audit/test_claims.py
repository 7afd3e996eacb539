"""Each claim holds on made-up results that say what the paper says, and fails on contrary ones."""

import numpy as np
import pandas as pd
import pytest

from efd_paper.audit import claims, criteria
from efd_paper.audit.comparison import published_table
from efd_paper.experiments.scoring import METHODS

GRID = pd.MultiIndex.from_product([np.logspace(-2, 2, 100), np.linspace(0.01, 1, 100)])
A, RATIO = (GRID.get_level_values(level).to_numpy().round(9) for level in (0, 1))
FDM_FAILS = (A < 1) | (RATIO > 0.4)
STEADY = "EFD the same from either end", "EFD has a mode for each component"
TRIALS = pd.Index(["Sig3", "Sig4", "Sig5"], name="signal")


def table(*rows, index=("C1", "C2", "C3")):
    return pd.DataFrame(rows, index[: len(rows)], METHODS, float)


def as_the_paper_says():
    draws = pd.DataFrame(index=pd.MultiIndex.from_product([["Sig1", "Sig2"], range(10)]))
    for column in (
        "same inner boundaries",
        "narrower last segment",
        "less noise in the last mode",
        "EWT's first segment trivial",
    ):
        draws[column] = True
    draws["EFD's first segment trivial"] = False
    failing = {
        "EFD": A <= 0.02,
        "EWT": (A <= 0.02) | (RATIO > 0.8),
        "FDM-LTH": FDM_FAILS,
        "FDM-HTL": FDM_FAILS,
        "VMD": (A < 0.06) | (A > 20),
        "EMD": (RATIO > 0.65) | (A >= 50),
    }
    curves = pd.DataFrame(50.0, [*METHODS, "Benchmark"], [*METHODS, "Benchmark"])
    curves["Benchmark"] = curves.loc["Benchmark"] = [99.0, 95, 95, 30, 50, 95, 100]
    curves.loc["Benchmark", ["FDM-HTL", "VMD"]] = 99  # so that one column can contradict them
    curves.loc["FDM-LTH", "FDM-HTL"] = 99
    return {
        "draws": draws,
        "sig3": table([2, 3, 4, 6, 5, 1], [2, 3, 4, 6, 5, 1]),
        "sig4": table([1, 4, 6, 5, 3, 2], [2, 4, 6, 5, 3, 1], [1, 4, 5, 6, 3, 2]),
        "sig5": table([2, 4, 6, 1, 3, 5], [2, 4, 6, 1, 3, 5], [3, 4, 1, 1, 3, 4]),
        "map": pd.DataFrame(failing, GRID, dtype=float),
        "tfr": published_table(5),
        "curves": curves,
        "trials": pd.DataFrame(dict.fromkeys(STEADY, True), TRIALS),
        "times": table(*[[1, 4, 9, 9, 9, 9]] * 3),
    }


def verdicts(**changes):
    results = as_the_paper_says()
    for name, columns in changes.items():
        results[name] = results[name].assign(**columns)
    return judged(results)["verdict"]


def judged(results):
    groups = (
        claims.segmentation(results["draws"]),
        claims.accuracy(results["sig3"], results["sig4"], results["sig5"]),
        claims.consistency(results["trials"]),
        claims.two_tones(results["map"], results["sig5"]),
        claims.time_frequency(results["tfr"]),
        claims.time_frequency_curves(results["curves"]),
        claims.cost(results["times"]),
    )
    return pd.concat(map(criteria.judge, groups))


def of(verdicts, words):
    (found,) = verdicts[verdicts.index.str.contains(words, regex=False)]
    return found


LEVEL = dict.fromkeys(METHODS, 1.0)
BOTH = ("FDM-LTH", "FDM-HTL")
CONTRARY = {
    "same first two": [{"draws": {"same inner boundaries": False}}],
    "narrows": [{"draws": {"narrower last segment": False}}],
    "less noise": [{"draws": {"less noise in the last mode": False}}],
    "trivial": [
        {"draws": {"EWT's first segment trivial": False}},
        {"draws": {"EFD's first segment trivial": True}},
    ],
    "Sig3's C1": [{"sig3": {"EMD": 2.5}}, {"sig3": LEVEL}, {"sig3": {"EFD": 3.5}}],
    "Sig3's C2": [{"sig3": {"EFD": 3.5}}, {"sig3": LEVEL}],
    "Sig3, FDM-HTL": [{"sig3": {"FDM-HTL": 2.5}}, {"sig3": LEVEL}],
    "VMD and FDM-LTH have": [{"sig3": {"VMD": 7}}, {"sig3": LEVEL}],
    "C1, EWT, VMD and EMD": [{"sig4": {"EMD": 7}}],
    "pair, VMD and EFD": [{"sig5": {"VMD": 9}}],
    "C3, EFD, EWT": [{"sig5": {"VMD": 9}}],
    "solves the inconsistency": [{"trials": {STEADY[0]: False}}],
    "EFD is consistent": [{"trials": {STEADY[1]: False}}],
    "Sig4's C1, EFD": [{"sig4": {"EFD": 2.5}}, {"sig4": LEVEL}],
    "Sig4's C2": [{"sig4": {"EMD": 2.5}}, {"sig4": {"VMD": 9}}],
    "Sig4's C3": [{"sig4": {"EFD": 2.5}}],
    "Sig4, both": [{"sig4": {"FDM-LTH": 2.5}}],
    "pair, FDM-HTL": [{"sig5": {"EFD": 0.5}}, {"sig5": {"EFD": 1}}],
    "FDM-LTH and EMD have": [{"sig5": {"FDM-LTH": 0, "EWT": 0, "EMD": 0}}],
    "Sig5's C3, both": [{"sig5": {"FDM-LTH": 3.5}}],
    "than EWT and EMD": [{"sig5": {"EFD": 9}}, {"sig5": LEVEL}],
    "inconsistent": [dict.fromkeys(("sig3", "sig5"), LEVEL)],
    "non-stationary": [{"sig3": {"EFD": 4.5}, "sig4": {"EFD": 4.5, "FDM-HTL": 9}}],
    "mode mixing": [
        {"map": {"EFD": 1.0 * (RATIO > 0.8)}},
        {"map": {"EFD": 1.0 * (RATIO > 0.97)}},
        {"map": {"EWT": 0.0}},
    ],
    "smallest part": [{"map": {"EFD": 1.0}}, {"map": LEVEL}],
    "third on that map": [{"map": {"EWT": 1.0 * (A < 0.6)}}, {"map": {"EMD": 0.0}}],
    "almost the same": [{"map": {"FDM-HTL": 1.0 * (A < 1)}}, {"map": {"EMD": 1.0}}, {"map": LEVEL}],
    "EFD separates tones": [{"map": {"EFD": 1.0 * (RATIO > 0.9)}}],
    "EFD is affected": [{"map": {"EFD": 0.0}}, {"map": {"EFD": 1.0}}],
    "EWT is affected": [{"map": {"EWT": 0.0}}, {"map": {"EWT": 1.0}}],
    "VMD separates": [{"map": {"VMD": 1.0}}, {"map": {"VMD": 1.0 * (RATIO == 0.9)}}],
    "VMD is affected": [{"map": {"VMD": 0.0}}, {"map": {"VMD": 1.0}}],
    "EMD fails above": [{"map": {"EMD": 0.0}}, {"map": {"EMD": 1.0 * (RATIO > 0.8)}}],
    "large a": [{"map": {"EMD": 1.0}}, {"map": {"EMD": 1.0 * (RATIO > 0.2)}}],
    "hardly": [{"map": dict.fromkeys(BOTH, 0.0)}],
    "all the other methods": [{"sig5": {"EFD": 9}, "map": {"EFD": 1.0}}],
    "(TFR) is accurate": [{"tfr": {"EFD": 0.136}}],  # all within 10 % of the published table
    "two most accurate": [{"tfr": {"EWT": 0.13}}],
    "EMD's TFR": [{"tfr": {"EMD": 0.14}}],
    "TFRs of both": [
        {"tfr": {"FDM-LTH": 0.125, "FDM-HTL": 0.126, "VMD": 0.127, "EFD": 0.13, "EWT": 0.13}}
    ],
    "are acceptable": [{"curves": {"Benchmark": 70}}],
    "look like": [{"curves": {"Benchmark": 80}}],
    "look unlike": [{"curves": {"Benchmark": 95}}],
    "scans disagree": [{"curves": {"FDM-LTH": 95}}],
    "fastest": [{"times": {"EWT": 0.3}}, {"times": {"EWT": 1.1, "VMD": 0.3}}],
    "comparable": [{"times": {"EWT": 6}}, {"times": {"EWT": 0.1}}],
    "longer than": [{"times": {"EFD": 30}}],
}


def test_the_papers_own_tables_pass_the_tests_of_its_claims():
    names = "sig3", "sig4", "sig5", "tfr", "times"
    published = dict(zip(names, map(published_table, range(2, 7)), strict=True))
    found = judged(as_the_paper_says() | published)["verdict"]
    # Section 5 says more than Table 4, in which FDM-HTL and VMD are more accurate than EFD.
    assert of(found, "all the other methods") == "partly" and (found != "holds").sum() == 1
    assert of(verdicts(sig5={"EFD": 0.5}), "all the other methods") == "holds"


def test_a_claim_is_not_read_more_strictly_than_it_is_written():
    assert of(verdicts(map={"VMD": 1.0 * (RATIO >= 0.99)}), "VMD separates") == "holds"
    assert of(verdicts(map={"EMD": 1.0 * (RATIO > 0.5)}), "EMD fails above") == "holds"


@pytest.mark.parametrize("words", CONTRARY)
def test_contrary_results_fail(words):
    assert [of(verdicts(**changes), words) for changes in CONTRARY[words]] == ["fails"] * len(
        CONTRARY[words]
    )


def test_every_claim_is_contradicted_above():
    texts = verdicts().index
    assert [text for text in texts if not any(words in text for words in CONTRARY)] == []


def test_a_claim_true_of_some_cases_holds_partly():
    assert of(verdicts(times={"VMD": 0.3}), "longer than") == "partly"


def test_the_noise_of_timing_changes_no_word():
    level = as_the_paper_says()["times"]
    judged = [criteria.judge(claims.cost(level.assign(EWT=time))) for time in (0.5, 1, 1.5, 2.5)]
    assert all(table.equals(judged[0]) for table in judged)
    assert of(judged[0]["verdict"], "fastest") == "not testable"  # a tie refutes nothing


def test_claims_on_a_table_that_we_could_not_reproduce_are_not_testable():
    found = criteria.judge(claims.time_frequency(published_table(5) / 3))
    assert set(found["verdict"]) == {"not testable"} and "EFD is" in found["evidence"].iloc[0]


def test_curves_must_agree_in_both_directions():
    one_way = verdicts(curves={"FDM-LTH": 83.0})  # the share of its own curves
    assert of(one_way, "look like") == "partly"


def test_a_coarse_map_cannot_test_the_central_claim():
    ratios = as_the_paper_says()["map"]
    coarse = ratios[(RATIO < 0.92) | (RATIO == 1)]
    assert claims.mode_mixing(ratios).is_testable and not claims.mode_mixing(coarse).is_testable
