"""The one reading of a pandas index, and what the methods say of it."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from efd_applied import CausalEFD, causal_efd, refined_efd
from efd_applied.times.index_spacing import read_index
from efd_paper import DecompositionWarning, efd
from tests.indexes import (
    CALENDAR,
    DAYS,
    EVEN,
    HOURS,
    IN_LEVELS,
    MONTHS,
    NUMBERS,
    WEEKDAYS,
    WORKING,
    N,
)

pytestmark = pytest.mark.filterwarnings("error")
X = np.cos(0.1 * np.pi * np.arange(N)) + np.random.default_rng(0).normal(0, 0.05, N)
BANDS = {"boundaries": (0, 0.02, 0.1)}


@pytest.mark.parametrize("name", EVEN)
@settings(max_examples=4)
@given(train=st.integers(40, N - 30), more=st.integers(1, 20), hole=st.integers(1, N - 20))
def test_the_transformer_equals_causal_efd_on_any_index(name, train, more, hole):
    series = pd.Series(X, EVEN[name])
    truth = causal_efd(series, train=train, **BANDS).to_frame().to_numpy()
    model = CausalEFD(**BANDS).fit(series.iloc[:train])
    for rows in slice(train, None), slice(train, train + more), slice(train - more, train + more):
        assert_allclose(model.transform(series.iloc[rows]), truth[rows], atol=1e-9)
    for row in range(train, train + more):
        assert_allclose(model.update(series.iloc[[row]]), truth[[row]], atol=1e-9)

    backwards = series.iloc[::-1]
    for call in CausalEFD().fit, model.transform, model.update:
        with pytest.raises(ValueError, match="must rise"):
            call(backwards)
    if name == "row numbers":  # which is also how they stand after sorting a table by its dates
        with pytest.raises(DecompositionWarning, match="runs backwards"):
            causal_efd(backwards, train=train, **BANDS)
    else:
        with pytest.raises(ValueError, match="runs backwards"):
            causal_efd(backwards, train=train, **BANDS)

    lost = 10 if name in WORKING else 1
    holed = series.iloc[np.r_[:hole, hole + lost : N]]
    with pytest.raises(DecompositionWarning, match="holes"):
        efd(holed, 1)
    with pytest.raises(DecompositionWarning, match=r"holes|skips"):
        CausalEFD(**BANDS).fit(holed.iloc[:train]).transform(holed.iloc[train:])


@pytest.mark.parametrize("name", EVEN)
def test_skipped_rows_are_counted(name):
    series = pd.Series(X, EVEN[name])
    with pytest.warns(DecompositionWarning, match="skips 13 samples"):
        CausalEFD(**BANDS).fit(series.iloc[:100]).transform(series.iloc[113:129])


@pytest.mark.parametrize("name", [*NUMBERS, *CALENDAR, "weekdays"])
@pytest.mark.parametrize("every", [3, 10])
def test_dropping_missing_values_gets_a_warning(name, every):
    series = pd.Series(np.where(np.arange(N) % every == 1, np.nan, X), EVEN[name]).dropna()
    with pytest.warns(DecompositionWarning, match="holes"):
        efd(series, 1)


def test_row_numbers_show_their_holes_in_any_order():
    shuffled = pd.Series(X, np.random.default_rng(0).permutation(N))
    with pytest.warns(DecompositionWarning, match="1 holes.*after 6.*reset it"):
        efd(shuffled.drop(7), 1)
    with pytest.warns(DecompositionWarning, match="out of order.*reset it"):
        causal_efd(shuffled, train=100, **BANDS)


@pytest.mark.parametrize(
    ("index", "spacing"),
    [
        (pd.Index([f"row {k}" for k in range(N)]), "no times"),
        (pd.Index([f"t{k}" for k in range(N)]), "no times"),
        (pd.Index(np.arange(N).astype(str)), "even"),
        (pd.Index(np.arange(N) + np.random.default_rng(0).uniform(-0.15, 0.15, N)), "even"),
        (pd.Index(np.r_[np.arange(120) / 100, 1.2 + np.arange(120) / 128]), "uneven"),
        (pd.Index(np.zeros(N)), "uneven"),
        (DAYS.where(np.arange(N) != 9), "uneven"),
        (DAYS.strftime("%d/%m/%Y").where(np.arange(N) != 0), "uneven"),
        (HOURS.tz_localize(None), "uneven"),
        # pandas takes one hole of 16 hours for a night without business.
        (pd.date_range("2020-01-06", periods=N + 16, freq="h").delete(range(50, 66)), "uneven"),
    ],
)
def test_the_answer_in_a_word(index, spacing):
    timing = read_index(index)
    assert (timing.spacing, timing.doubt) == (spacing, "")


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (DAYS.strftime("%d-%b-%y"), "could not be read as times"),
        (MONTHS.strftime("%b-%y"), "could not be read as times"),
        (pd.Index(pd.date_range("2020", periods=N, freq="s").time), "could not be read as times"),
        (pd.Index([f"01/07/{1780 + k}" for k in range(N)]), "the day or the month first"),
        (pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month]), "several levels"),
        (pd.MultiIndex.from_product([DAYS[:120], ["A", "B"]]), "several levels"),
        (pd.MultiIndex.from_arrays([np.repeat(["A", "B"], 120), DAYS]), "several levels"),
    ],
)
def test_what_cannot_be_read_for_certain_gets_a_warning_and_keeps_its_order(index, message):
    series = pd.Series(X, index)
    with pytest.warns(DecompositionWarning, match=message):
        truth = causal_efd(series, train=100, **BANDS).to_frame().to_numpy()
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            rows = CausalEFD(**BANDS).fit(series.iloc[:100]).transform(series.iloc[100:])
        except ValueError as refusal:
            assert message in str(refusal)
        else:
            assert_allclose(rows, truth[100:], atol=1e-9)
            assert message in str(caught[0].message)


@pytest.mark.parametrize("sites", [["A", "B"], [1, 2]])
@pytest.mark.parametrize("times", [DAYS[:120], pd.date_range("2020", periods=120, freq="s")])
def test_stacked_sites_are_not_one_signal(sites, times):
    series = pd.Series(X, pd.MultiIndex.from_product([sites, times]))
    with pytest.warns(DecompositionWarning, match="select one signal"):
        refined_efd(series, **BANDS)
    with pytest.raises(ValueError, match=r"runs backwards.*select one signal"):
        causal_efd(series, train=100)
    with pytest.raises(ValueError, match="must rise"):
        CausalEFD().fit(series)
    model = CausalEFD(**BANDS).fit(series.iloc[:100])
    for rows in series.iloc[-21:], series.swaplevel().sort_index().swaplevel().iloc[200:]:
        with pytest.raises(ValueError, match="select one signal"):
            model.transform(rows)
    with pytest.warns(DecompositionWarning, match="taken for the same signal.*select one"):
        model.transform(series.iloc[-20:])  # on later dates alone, it might be the next file


@pytest.mark.parametrize("name", IN_LEVELS)
@settings(max_examples=6)
@given(train=st.integers(40, N - 30), group=st.integers(1, 60))
@example(train=95, group=2)
@example(train=96, group=1)
def test_one_signal_goes_on_when_a_level_changes(name, train, group):
    series = pd.Series(X, IN_LEVELS[name])
    truth = causal_efd(X, train=train, **BANDS).to_frame().to_numpy()
    with pytest.warns(DecompositionWarning, match="several levels"):
        assert_allclose(causal_efd(series, train=train, **BANDS).to_frame(), truth)
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = CausalEFD(**BANDS).fit(series.iloc[:train])
        assert_allclose(model.transform(series.iloc[train:]), truth[train:], atol=1e-9)
        rows = [model.update(series.iloc[k : k + group]) for k in range(train, N, group)]
    assert_allclose(np.vstack(rows), truth[train:], atol=1e-9)
    # Rows that no dates place are also judged by their values, which gives a rare false alarm.
    said = [str(each.message) for each in caught if "seem to continue" not in str(each.message)]
    assert said and all("several levels" in message for message in said)

    for call in partial(causal_efd, train=train), CausalEFD().fit, model.transform, model.update:
        with pytest.raises(ValueError, match=r"runs backwards|must rise"):
            call(series.iloc[::-1])


def test_stacked_sites_with_numbers_for_times_get_a_warning():
    series = pd.Series(X, pd.MultiIndex.from_product([["A", "B"], range(1900, 2020)]))
    with pytest.warns(DecompositionWarning, match="select one signal"):
        causal_efd(series, train=100, **BANDS)
    with pytest.warns(DecompositionWarning, match="select one signal"):
        CausalEFD(**BANDS).fit(series.iloc[:100]).transform(series.iloc[-20:])


def test_later_text_that_reads_in_two_ways_is_refused():
    model = CausalEFD(**BANDS).fit(pd.Series(X[:32], DAYS[:32]))
    with pytest.raises(ValueError, match="the day or the month first"):
        model.transform(pd.Series(X[33:34], ["03/02/2020"]))


def test_after_uneven_training_rows_follow_each_other_with_a_warning():
    series = pd.Series(X, DAYS).drop(DAYS[[20, 21, 22, 150]])
    with pytest.warns(DecompositionWarning, match="holes"):
        truth = causal_efd(series, train=100, **BANDS).to_frame().to_numpy()
        model = CausalEFD(**BANDS).fit(series.iloc[:100])
    assert_allclose(model.transform(series.iloc[100:120]), truth[100:120], atol=1e-9)
    with pytest.warns(DecompositionWarning, match="uneven, as it was in training"):
        assert_allclose(model.transform(series.iloc[100:]), truth[100:], atol=1e-9)


def test_a_day_that_a_freq_does_not_list_as_a_holiday_is_missing():
    series = pd.Series(X, WEEKDAYS[:N])
    with pytest.warns(DecompositionWarning, match="skips 1 samples"):
        CausalEFD(**BANDS).fit(series.iloc[:100]).transform(series.iloc[101:])
