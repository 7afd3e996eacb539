"""`compare`: its standings are right, and no trick or fault of a method gets past it."""

import random
import threading
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from scipy import fft

from efd_paper import compare, efd, vmd
from efd_paper.audit import contest, standings
from efd_paper.experiments import stored, trials, tuning, two_tone
from efd_paper.experiments.scoring import METHODS
from efd_paper.sources import read_result

quick = partial(compare, grid_size=4, draws=1)  # 4 of the 20 stored rows and columns


def two_tones(rng):
    return np.cos(np.outer([0.3, 1.1], np.arange(200)) + rng.uniform(0, 6, (2, 1)))


def comb(x, n_modes, fs, width):
    bands = np.arange(len(x)) // width == np.arange(200 // width)[:, None]
    return fft.idct(bands * fft.dct(x))


def at_random(x, n_modes, fs):
    if np.random.random() < 0.2:  # noqa: NPY002
        raise RuntimeError("bad luck")
    return efd(x + random.random() * np.random.normal(size=len(x)), n_modes)  # noqa: NPY002


def partly_masked(x, n_modes, fs):
    return np.ma.masked_array(efd(x, n_modes).modes, mask=len(x) == 3000)


@pytest.fixture(scope="module")
def result():
    lock = threading.Lock()  # which cannot be sent to another process
    methods = {
        "EFD": efd,
        "predicted": lambda x, n, fs, /: lock and efd(x, n, extension="predict"),
        "comb": partial(comb, width=1),
        "wider comb": partial(comb, width=4),
        "$masked^": partly_masked,
        "random": at_random,
    }
    return quick(methods)


def of(result, method, query="test == test"):
    return result.standings[result.standings["method"] == method].query(query)


def test_there_is_a_row_for_each_method_rival_test_and_case(result):
    table = result.standings
    assert list(table) == ["method", "rival", "test", "case", "score", "rival_score", "outcome"]
    tests = ["Table 2", "Table 3", "Table 4", "Table 6", "Fig. 14", "Trials", "Polar motion"]
    assert table["test"].unique().tolist() == tests
    assert {*METHODS, "VMD tuned", "EWT tuned"} < set(table["rival"])
    assert len(table) == 6 * 11 * 17 and not table.duplicated(list(table)[:4]).any()


def test_efd_ties_with_itself_and_scores_what_the_paper_does(result):
    own = of(result, "EFD (yours)", "rival == 'EFD' and test != 'Table 6'")
    assert set(own["outcome"]) == {"ties"} and own["score"].equals(own["rival_score"])
    scores = own.set_index(["test", "case"])["score"].sort_index()
    assert scores["Table 3"].round(4).tolist() == [0.0467, 0.0833, 0.007]
    assert scores["Polar motion"].tolist() == pytest.approx(
        read_result("polar_motion")["EFD"], 1e-3
    )


def test_a_better_method_wins_only_with_enough_trials(result):
    own = of(result, "predicted", "rival == 'EFD' and test == 'Trials'").set_index("case")
    assert own.loc["Sig5", "outcome"] == "wins" and own.loc["Sig3", "outcome"] == "ties"
    assert own.loc["Sig3", "score"] < 0.9 * own.loc["Sig3", "rival_score"]  # in only four trials


@pytest.mark.parametrize("name", ["comb", "wider comb"])
def test_a_blind_comb_wins_nothing(name, result):
    assert "wins" not in set(of(result, name, "test != 'Table 6'")["outcome"])
    assert str(result).count("modes to a component") == 2


def test_failures_are_named_counted_and_lost(result):
    (line,) = result.failures["$masked^"]
    assert line.startswith("No result in 16 of 16 cells") and line.endswith("masked values")
    assert set(of(result, "$masked^", "test == 'Fig. 14'")["score"]) == {100}
    assert line in str(result) and "RuntimeError: bad luck" in str(result)


def test_a_method_with_the_global_generators_repeats_and_leaves_them_alone(result):
    np.random.seed(1)  # noqa: NPY002
    again = quick({"random": at_random})
    assert np.random.random() == np.random.RandomState(1).random()  # noqa: NPY002
    tables = (of(each, "random", "test != 'Table 6'") for each in (result, again))
    pd.testing.assert_frame_equal(*(table.reset_index(drop=True) for table in tables))


@pytest.mark.slow
def test_the_plot_has_each_outcome_and_takes_names_as_text(result):
    figure = result.plot()
    figure.canvas.draw()
    shown = [text.get_text() for ax in figure.axes for text in ax.texts]
    plt.close(figure)
    assert shown == result.standings["outcome"].tolist()


@pytest.mark.slow
def test_the_stored_scores_are_those_of_a_fresh_computation():
    """A sample; the notebooks that store them are validated in full."""
    on_map, in_trials = stored.on_the_map().dropna()[::23], stored.in_the_trials()[::17]
    suites = two_tone.suite(on_map.index), trials.suite(10, 0)._replace(keys=in_trials.index)
    for suite, known, name in zip(suites, (on_map, in_trials), ("two_tone", "trials"), strict=True):
        rivals = [*METHODS, *tuning.tuned_methods(read_result(f"{name}_settings"))]
        fresh = suite.errors(rivals)
        pd.testing.assert_frame_equal(
            fresh, known["error"][list(fresh)], check_dtype=False, rtol=1e-5
        )


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1, 1e-21])
def test_own_signals_of_any_size_become_trials(scale):
    signals = {
        "Sig5": lambda rng: scale * two_tones(rng),
        "noisy": lambda rng: (scale * two_tones(rng), scale * rng.normal(size=200)),
    }
    table = compare(vmd, signals=signals, paper=False, draws=1).standings
    scores = table.groupby(["test", "case"])["score"].first()["Trials"] / scale
    assert 0.02 < scores["Sig5 (yours)"] < 0.2 < scores["noisy"] < 1 and len(scores) == 2


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        (lambda x, n, fs: 1 / 0, {}, "<lambda> on Sig3: ZeroDivisionError"),
        (lambda x, n, fs: np.ma.masked_less([x], 9), {}, "masked values"),
        ("ssa", {}, "expected a function"),
        ({}, {}, "nothing to compare"),
        ([efd, efd], {}, "names repeat"),
        (efd, {"paper": False}, "nothing to compare"),
        (efd, {"grid_size": 101}, "grid_size must be from 2 to 100"),
        (efd, {"draws": 0}, "draws must"),
        (efd, {"signals": lambda rng: two_tones(rng).T}, "one to a row"),
        (efd, {"signals": lambda rng: np.nan * two_tones(rng)}, "NaN"),
        (efd, {"signals": lambda rng: 0 * two_tones(rng)}, "all zero"),
    ],
)
def test_a_mistake_is_named_at_once(method, options, cause):
    with pytest.raises(ValueError, match=cause):
        compare(method, **options)


def test_a_slow_method_is_announced_after_three_calls(monkeypatch, capsys):
    calls = []

    def slow(x, n_modes, fs):
        if len(calls) == 3:
            raise KeyboardInterrupt
        calls.append(len(x))
        return [x]

    monkeypatch.setattr(contest, "time", SimpleNamespace(perf_counter=lambda: sum(calls) / 1000))
    with pytest.raises(KeyboardInterrupt):
        compare(slow)
    assert "slow will take about 0:24:" in capsys.readouterr().err  # 400 x 3 s and 245 x 1 s


def test_a_lead_in_time_needs_the_factor():
    times = pd.DataFrame({"mine": [1.0, 1, 1], "EFD": [3.1, 2.9, 0.3]}, ["Sig3", "Sig4", "Sig5"])
    table = standings.standings({"Table 6": times}, ["mine"], times)
    assert table["outcome"].tolist() == ["wins", "ties", "loses"]
