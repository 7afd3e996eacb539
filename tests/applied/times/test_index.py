"""An index that holds times is believed: each function gives the right answer, or an error."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from efd_applied import CausalEFD, causal_efd, modal_analysis, refined_efd, tracked_efd
from efd_applied.times.index import read_index
from efd_paper import (
    DecompositionWarning,
    efd,
    emd,
    ewt,
    fdm,
    hilbert_spectrum,
    instantaneous,
    vmd,
)
from tests.indexes import DAYS, EVEN, HOURS, MONTHS, SHANGHAI, TRADING, WEEKDAYS, WORKING, N

pytestmark = pytest.mark.filterwarnings("error")
X = np.cos(0.1 * np.pi * np.arange(N)) + np.random.default_rng(0).normal(0, 0.05, N)
BANDS = {"boundaries": (0, 0.02, 0.1)}
TRUTH = causal_efd(X, train=100, **BANDS).to_frame().to_numpy()
DAMAGES = {  # each gives the rows that are kept, in their new order
    "reversed": lambda rng: np.arange(N)[::-1],
    "shuffled": lambda rng: rng.permutation(N),
    "rotated": lambda rng: np.roll(np.arange(N), rng.integers(1, N)),
    "two rows swapped": lambda rng: np.r_[: (k := rng.integers(N - 2)), k + 1, k, k + 2 : N],
    "stacked": lambda rng: np.tile(np.arange(N), 2),
    "each row twice": lambda rng: np.arange(N).repeat(2),
    "a row repeated": lambda rng: np.sort(np.r_[:N, rng.integers(N)]),
    "a fifth lost": lambda rng: np.sort(rng.permutation(N)[N // 5 :]),
    "every third lost": lambda rng: np.flatnonzero(np.arange(N) % 3 != 1),
    "a run lost": lambda rng: np.r_[: (k := rng.integers(1, N - 20)), k + 14 : N],
    "a row lost": lambda rng: np.delete(np.arange(N), rng.integers(1, N - 1)),
}


@pytest.mark.parametrize("name", EVEN)
@settings(max_examples=3)
@given(train=st.integers(40, N - 30), more=st.integers(1, 8))
def test_an_ordinary_index_passes_without_a_word(name, train, more):
    series = pd.Series(X, EVEN[name])
    if series.index[:train].isin(series.index[train:]).any():
        return  # training ends within the hour that the clocks repeat
    truth = causal_efd(series, train=train, **BANDS).to_frame().to_numpy()
    assert_allclose(truth, causal_efd(X, train=train, **BANDS).to_frame())
    model = CausalEFD(**BANDS).fit(series.iloc[:train])
    for rows in slice(train, None), slice(train, train + more), slice(train - more, train + more):
        assert_allclose(model.transform(series.iloc[rows]), truth[rows], atol=1e-9)
    for row in range(train, train + more):
        assert_allclose(model.update(series.iloc[[row]]), truth[[row]], atol=1e-9)


@pytest.mark.parametrize("name", EVEN)
@settings(max_examples=2)
@given(seed=st.integers(0, 2**32))
def test_any_damage_gives_the_clean_result_or_an_error(name, seed):
    clean = pd.Series(X, EVEN[name])
    for damage, kept in DAMAGES.items():
        if damage == "a row lost" and name in WORKING:
            continue  # nothing tells it from a holiday
        rows = kept(np.random.default_rng(seed))
        series = clean.iloc[rows]
        try:
            found = causal_efd(series, train=100, **BANDS).to_frame()
        except ValueError as error:
            assert "x.to_numpy()" in str(error), damage
        else:
            assert_allclose(found, TRUTH[rows], atol=1e-9, err_msg=damage)


@pytest.mark.parametrize("name", ["row numbers", "days", "short years", "listed holidays"])
@given(seed=st.integers(0, 2**32), damage=st.sampled_from(list(DAMAGES)))
def test_damage_after_training_gives_the_clean_rows_or_an_error(name, seed, damage):
    clean = pd.Series(X, EVEN[name])
    rows = DAMAGES[damage](np.random.default_rng(seed))
    model = CausalEFD(**BANDS).fit(clean.iloc[:100])
    for call, given_rows in (model.transform, rows), (model.update, rows[rows >= 100]):
        try:
            found = call(clean.iloc[given_rows])
        except ValueError:
            continue
        except DecompositionWarning as warning:  # only the first rows are lost
            assert "were predicted" in str(warning) and 100 not in given_rows
        else:
            assert_allclose(found, TRUTH[given_rows], atol=1e-9)


@pytest.mark.parametrize(
    "function",
    [
        *(partial(method, n_modes=2) for method in (efd, ewt, vmd, emd)),
        *(fdm, refined_efd, tracked_efd, modal_analysis, instantaneous, hilbert_spectrum),
        CausalEFD().fit,
        lambda speed: tracked_efd(X, orders=[1], fundamental=0.05 + 0 * speed),
    ],
)
def test_every_function_believes_the_index(function):
    with pytest.raises(ValueError, match="runs backwards"):
        function(pd.Series(X, DAYS[::-1]))


@pytest.mark.parametrize(
    ("index", "message", "step"),
    [
        (
            DAYS[::-1].strftime("%m/%d/%y"),
            r"backwards; pass x.iloc\[::-1\]",
            lambda x: x.iloc[::-1],
        ),
        (pd.RangeIndex(N)[::-1], "runs backwards", lambda x: x.iloc[::-1]),
        (DAYS[np.r_[9:N, :9]], "out of order after 2020-08-27.*sort_index", pd.Series.sort_index),
        (
            pd.date_range("2020", periods=N + 1).delete(5),
            "1 gap, the first after 2020-01-05.*reindex",
            lambda x: x.reindex(DAYS, method="ffill"),
        ),
        (
            pd.MultiIndex.from_product([["A", "B"], range(1900, 2020)]),
            "select one signal with xs",
            lambda x: x.xs("B"),
        ),
        (pd.MultiIndex.from_arrays([DAYS.month, DAYS]), "droplevel", lambda x: x.droplevel(0)),
        (DAYS[:120].repeat(2), "repeats the label 2020-01-01", lambda x: x.iloc[::2]),
        (DAYS.where(np.arange(N) != 9), "lacks a label in row 9", lambda x: x.set_axis(DAYS)),
        (
            DAYS.strftime("%G-W%V-%u"),
            "could not be read as times",
            lambda x: x.set_axis(pd.to_datetime(x.index, format="%G-W%V-%u")),
        ),
        (
            pd.Index(np.r_[np.arange(120) / 100, 1.2 + np.arange(120) / 128]),
            "not evenly spaced",
            lambda x: x.reindex(np.arange(200) / 100, method="ffill"),
        ),
    ],
)
def test_a_refusal_names_the_cause_and_a_step_that_works(index, message, step):
    series = pd.Series(X, index)
    with pytest.raises(ValueError, match=rf"{message}.*x.to_numpy\(\)"):
        efd(series, 1)
    for mended in step(series), series.to_numpy():
        assert efd(mended, 1).modes.shape == (1, len(mended))


@pytest.mark.parametrize("name", [name for name in EVEN if name != "bh, no freq"])
def test_rows_that_are_skipped_after_training_are_counted(name):
    series = pd.Series(X, EVEN[name])
    with pytest.warns(DecompositionWarning, match="skips 14 samples"):
        CausalEFD(**BANDS).fit(series.iloc[:140]).transform(series.iloc[154:170])


def test_a_day_that_a_freq_does_not_list_as_a_holiday_is_missing():
    series = pd.Series(X, WEEKDAYS[:N])
    with pytest.warns(DecompositionWarning, match="skips 1 samples"):
        CausalEFD(**BANDS).fit(series.iloc[:100]).transform(series.iloc[101:])


@pytest.mark.parametrize("lost", [1, 3, 8])
def test_a_lone_break_in_a_year_of_working_days_is_no_holiday(lost):
    for start in range(1, N - lost, 7):
        assert len(read_index(WEEKDAYS.delete(range(start, start + lost))).gaps) == 1


def test_a_week_off_is_a_holiday_only_at_a_great_feast():
    assert not len(read_index(SHANGHAI[SHANGHAI > "2020-07"]).gaps)  # its only break
    assert read_index(TRADING.delete(range(110, 118))).gaps.tolist() == [109]  # in June


def test_only_the_hour_that_clocks_skip_is_no_gap():
    assert len(read_index(HOURS.tz_convert(None).delete(50)).gaps) == 1
    # pandas takes one hole of 16 hours for a night without business.
    assert (
        len(read_index(pd.date_range("2020-01-06", periods=N, freq="h").delete(range(50, 66))).gaps)
        == 1
    )


def test_names_say_nothing_of_time():
    assert read_index(pd.Index([f"row {k}" for k in range(N)])) is None


@pytest.mark.parametrize("sites", [["A", "B"], [1, 2]])
@pytest.mark.parametrize("times", [DAYS, range(1700, 1700 + N)])
def test_a_second_site_does_not_continue_the_first(sites, times):
    series = pd.Series(np.tile(X, 2), pd.MultiIndex.from_product([sites, times]))
    model = CausalEFD(**BANDS).fit(series.iloc[:100])
    for rows in series.iloc[N : N + 50], series.iloc[N + 100 :]:
        with pytest.raises(ValueError, match="select one signal"):
            model.transform(rows)


@pytest.mark.parametrize("index", [DAYS, MONTHS.strftime("%b %Y"), pd.Index(np.arange(N) / 100)])
def test_time_runs_down_a_table_that_has_times_for_an_index(index):
    table = pd.DataFrame(np.outer(X, np.arange(1, 41)), index).add_prefix("sensor ")
    with pytest.raises(ValueError, match=r"across its 40 columns; pass x.T or give axis=0"):
        efd(table, 1)
    assert efd(table, 1, axis=0).frequencies == efd(table.T, 1).frequencies == 0.05
    assert efd(table, 1, axis=1).axis == 1
