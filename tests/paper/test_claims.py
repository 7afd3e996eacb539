"""Each claim holds on made-up results that say what the paper says, and fails on contrary ones."""

import numpy as np
import pandas as pd
import pytest

from efd_paper.paper.audit import claims
from efd_paper.paper.experiments.scoring import METHODS

GRID = pd.MultiIndex.from_product([np.logspace(-2, 2, 100), np.linspace(0.01, 1, 100)])
A, RATIO = (GRID.get_level_values(level).to_numpy().round(9) for level in (0, 1))
FDM_FAILS = (A < 1) | (RATIO > 0.4)


def table(*rows, index=("C1", "C2", "C3")):
    return pd.DataFrame(rows, index[: len(rows)], METHODS, float)


def as_the_paper_says():
    draws = pd.DataFrame(index=pd.MultiIndex.from_product([["Sig1", "Sig2"], range(10)]))
    for column in ("same inner cuts", "narrower last segment", "EWT's first segment trivial"):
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
    return {
        "draws": draws,
        "sig3": table([2, 3, 4, 6, 5, 1], [2, 3, 4, 6, 5, 1]),
        "sig4": table([1, 4, 6, 5, 3, 2], [2, 4, 6, 5, 3, 1], [1, 4, 5, 6, 3, 2]),
        "sig5": table([2, 4, 6, 1, 3, 5], [2, 4, 6, 1, 3, 5], [3, 4, 1, 1, 5, 6]),
        "map": pd.DataFrame(failing, GRID, dtype=float),
        "tfr": table([1, 2, 4, 6, 5, 3]),
        "times": table(*[[1, 3, 9, 9, 9, 9]] * 3),
    }


def verdicts(**changes):
    results = as_the_paper_says()
    for name, columns in changes.items():
        results[name] = results[name].assign(**columns)
    judged = (
        claims.segmentation(results["draws"]),
        claims.accuracy(results["sig3"], results["sig4"], results["sig5"]),
        claims.two_tones(results["map"], results["sig5"]),
        claims.time_frequency(results["tfr"]),
        claims.cost(results["times"]),
    )
    return pd.concat(map(claims.judge, judged))["verdict"]


def of(verdicts, words):
    (found,) = verdicts[verdicts.index.str.contains(words, regex=False)]
    return found


LEVEL = dict.fromkeys(METHODS, 1.0)
BOTH = ("FDM-LTH", "FDM-HTL")
CONTRARY = {
    "alike": [{"draws": {"same inner cuts": False}}],
    "narrows": [{"draws": {"narrower last segment": False}}],
    "trivial": [
        {"draws": {"EWT's first segment trivial": False}},
        {"draws": {"EFD's first segment trivial": True}},
    ],
    "Sig3, EMD": [{"sig3": {"EMD": 2.5}}, {"sig3": LEVEL}],
    "Sig3, EFD": [{"sig3": {"EFD": 0.5}}, {"sig3": {"EFD": 3.5}}],
    "Sig3, FDM-HTL": [{"sig3": {"VMD": 7}}, {"sig3": LEVEL}],
    "Sig4's C1": [{"sig4": {"EFD": 2.5}}, {"sig4": LEVEL}],
    "Sig4's C2": [{"sig4": {"EMD": 2.5}}],
    "Sig4's C3": [{"sig4": {"EFD": 2.5}}],
    "Sig4, both": [{"sig4": {"EWT": 5.5}}],
    "pair, FDM-HTL": [{"sig5": {"EFD": 0.5}}, {"sig5": {"EFD": 1}}],
    "err most": [{"sig5": {"FDM-LTH": 0}}, {"sig5": {"EWT": 0}}],
    "Sig5's C3": [{"sig5": {"FDM-LTH": 3.5}}],
    "better than EWT": [{"sig5": {"EFD": 9}}, {"sig5": LEVEL}],
    "disagree": [dict.fromkeys(("sig3", "sig4", "sig5"), LEVEL)],
    "non-stationary": [{"sig3": {"EFD": 9}}, {"sig4": {"EFD": 9}}],
    "smallest part": [{"map": {"EFD": 1.0}}, {"map": LEVEL}],
    "in that order": [{"map": {"EWT": 1.0 * (A < 0.6)}}, {"map": {"EMD": 0.0}}],
    "worst on the map": [{"map": {"EMD": 1.0}}, {"map": LEVEL}],
    "almost the same": [{"map": {"FDM-HTL": 1.0 * (A < 1)}}],
    "EFD separates tones": [{"map": {"EFD": 1.0 * (RATIO > 0.9)}}],
    "EFD suffers": [{"map": {"EFD": 0.0}}, {"map": {"EFD": 1.0}}],
    "EWT suffers": [{"map": {"EWT": 0.0}}, {"map": {"EWT": 1.0}}],
    "VMD separates": [{"map": {"VMD": 1.0}}],
    "VMD suffers": [{"map": {"VMD": 0.0}}, {"map": {"VMD": 1.0}}],
    "EMD stops": [{"map": {"EMD": 0.0}}, {"map": {"EMD": 1.0}}],
    "large a": [{"map": {"EMD": 1.0}}, {"map": {"EMD": 1.0 * (RATIO > 0.2)}}],
    "hardly": [{"map": dict.fromkeys(BOTH, 0.0)}, {"map": dict.fromkeys(BOTH, 1.0)}],
    "all the other methods": [{"sig5": {"EFD": 9}, "map": {"EFD": 1.0}}],
    "EWT's aside": [{"tfr": {"EMD": 0.5}}],
    "two most accurate": [{"tfr": {"EWT": 3.5}}],
    "pictures of both": [{"tfr": {"FDM-LTH": 2.5}}],
    "fastest": [{"times": {"EWT": 0.99}}, {"times": LEVEL}],
    "comparable": [{"times": {"EWT": 6}}, {"times": {"EWT": 0.1}}],
    "longer than": [{"times": {"EFD": 10}}],
}


def test_the_papers_own_account_holds():
    found = verdicts()
    # In the paper's tables EMD beats EFD on Sig3, and FDM-HTL beats it on Sig5's pair.
    assert set(found[found != "holds"]) == {"partly"} and (found != "holds").sum() == 2
    best = verdicts(sig3={"EFD": 0.5}, sig5={"EFD": 0.5})
    assert of(best, "non-stationary") == of(best, "all the other methods") == "holds"


@pytest.mark.parametrize("words", CONTRARY)
def test_contrary_results_fail(words):
    assert [of(verdicts(**changes), words) for changes in CONTRARY[words]] == ["fails"] * len(
        CONTRARY[words]
    )


def test_every_claim_is_contradicted_above():
    texts = verdicts().index
    assert [text for text in texts if not any(words in text for words in CONTRARY)] == []


def test_a_claim_true_of_some_cases_holds_partly():
    assert of(verdicts(times={"EWT": [0.9, 3, 3]}), "fastest") == "partly"
