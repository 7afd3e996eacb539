"""CausalEFD: the guarantee, its agreement with causal_efd, and its place in scikit-learn."""

import pickle
import subprocess
import sys
import warnings
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import Ridge
from sklearn.model_selection import KFold, TimeSeriesSplit, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from efd_applied import CausalEFD, causal_efd
from efd_paper import DecompositionWarning
from tests.conftest import ROOT, tones

pytestmark = pytest.mark.filterwarnings("error::efd_paper.DecompositionWarning")
N, K = 600, 300
X = tones(N, 31.3, 107.9).sum(0) + np.arange(N) / 100 + np.random.default_rng(3).normal(0, 0.1, N)
WEEKDAYS = pd.bdate_range("2020-01-06", periods=N + 15)
INDEXES = {
    "range": pd.RangeIndex(N),
    "days": pd.date_range("2020-01-01", periods=N, tz="Europe/Oslo"),
    "months": pd.period_range("1970-01", periods=N, freq="M"),
    "weekdays": WEEKDAYS[:N],
    "trading": WEEKDAYS.delete(np.arange(7, N, 41)),
    "text": pd.date_range("2020-01-01", periods=N).strftime("%Y-%m-%d"),
    "hours of business": pd.date_range("2020-01-06", periods=N, freq="bh"),
}


@cache
def expected(delay=0):
    return causal_efd(X, train=K, delay=delay).to_frame().to_numpy()


@pytest.mark.parametrize("name", INDEXES)
def test_rows_are_those_of_causal_efd_wherever_the_index_puts_them(name):
    series, model = pd.Series(X, INDEXES[name]), CausalEFD()
    assert_allclose(model.fit_transform(series.iloc[:K]), expected()[:K], atol=1e-10)
    for rows in slice(K, N), slice(N), slice(100, 400), slice(50, 60), slice(0, K, 7):
        assert_allclose(model.transform(series.iloc[rows]), expected()[rows], atol=1e-10)
    for rows in slice(K), slice(N):  # the training data are known without an index
        assert_allclose(model.transform(X[rows, np.newaxis]), expected()[rows], atol=1e-10)


def test_a_delay_shifts_the_rows_so_that_none_looks_ahead():
    model = CausalEFD(delay=9, follows_training=True)
    rows = np.vstack((model.fit_transform(X[:K]), model.transform(X[K:])))
    assert_allclose(rows[9:], expected(9)[:-9], atol=1e-10)


@given(
    seed=st.integers(0, 2**32 - 1),
    train=st.integers(32, 200),
    delay=st.sampled_from([0, 0, 5]),
    lost=st.sampled_from([0, 0, 6]),
)
def test_no_row_depends_on_a_later_one_or_on_the_grouping(seed, train, delay, lost):
    rng = np.random.default_rng(seed)
    x = tones(300, *rng.uniform(20, 140, 2)).sum(0) + rng.random() * rng.normal(size=300).cumsum()
    series = pd.Series(x).drop(range(train, train + lost))
    later = series.iloc[train:]
    cut = rng.integers(1, len(later))
    changed = later + 1000 * rng.normal(size=len(later)) * (np.arange(len(later)) >= cut)
    edges = np.unique(np.r_[0, rng.integers(1, len(later), 12), len(later)])
    with warnings.catch_warnings(action="ignore", category=DecompositionWarning):
        model = CausalEFD(2, delay=delay).fit(series.iloc[:train])
        streamed = [model.update(later.iloc[a:b]) for a, b in pairwise(edges)]
        whole = model.transform(later)
        assert_allclose(model.transform(changed)[:cut], whole[:cut], 0, 1e-9)
        assert_allclose(model.transform(later.iloc[:cut]), whole[:cut], 0, 1e-9)
    assert_allclose(np.vstack(streamed), whole, 0, 1e-9)


@pytest.mark.parametrize("name", ["range", "days", "months", "weekdays", "trading"])
def test_skipped_rows_are_predicted_and_the_phase_is_kept(name):
    series = pd.Series(X, INDEXES[name])
    model = CausalEFD().fit(series.iloc[:K])
    with pytest.warns(DecompositionWarning, match="skips 13 samples"):
        rows = model.transform(series.iloc[K + 13 :])
    assert_allclose(rows, expected()[K + 13 :], atol=0.1)


def test_a_stream_keeps_its_size_and_survives_pickling():
    model = CausalEFD().fit(X[:K])
    model.update(X[K:400])
    stored = pickle.dumps(model)
    model.update(np.resize(X, 50_000))
    assert len(pickle.dumps(model)) == len(stored)
    assert_allclose(pickle.loads(stored).update(X[400]), expected()[[400]], atol=1e-10)


def test_channels_and_pandas_output():
    table = pd.DataFrame({"a": X, "b": 1 - 2 * X}, INDEXES["days"])
    model = clone(CausalEFD().set_output(transform="pandas")).fit(table.iloc[:K])
    truth = causal_efd(table, train=K, axis=0).to_pandas().iloc[K:]
    truth.columns = ["_".join(pair) for pair in truth]
    pd.testing.assert_frame_equal(model.transform(table.iloc[K:]), truth, atol=1e-10)
    pd.testing.assert_frame_equal(model.update(table.iloc[K:]), truth, atol=1e-10)
    with pytest.raises(ValueError, match="the training data had"):
        model.transform(table[["b", "a"]])


@pytest.mark.parametrize("as_input", [pd.DataFrame, np.asarray])
def test_a_pipeline_forecasts_tones_but_not_the_steps_of_a_random_walk(as_input):
    modes = CausalEFD(3, follows_training=as_input is np.asarray)
    pipeline, folds = make_pipeline(modes, Ridge(1e-3)), TimeSeriesSplit(3, test_size=100)
    walk = np.random.default_rng(0).normal(size=N).cumsum()

    def score(x):
        return cross_val_score(pipeline, as_input(x[:-1, None]), np.diff(x, 1), cv=folds).mean()

    with warnings.catch_warnings(action="ignore", category=DecompositionWarning):
        assert score(X) > 0.15 and score(walk) < 0.02


def test_calls_that_would_leak_or_misplace_rows():
    series = pd.Series(X, INDEXES["days"])
    model = CausalEFD().fit(series.iloc[100:K])
    for call, rows, message in [
        (model.transform, series.iloc[:100], "rest on the future"),
        (model.transform, series.iloc[K:][::-1], "runs backwards"),
        (model.transform, series.iloc[N - 10 :], "too many to predict"),
        (model.transform, series.iloc[K:].tz_localize(None), "cannot be compared"),
        (model.transform, series.iloc[K:].reset_index(drop=True), "cannot be compared"),
        (model.transform, series.iloc[K:].asfreq("6h", "ffill"), "step of the training rows"),
        (model.update, series.iloc[K - 1 :], "repeats the label"),
        (
            model.transform,
            series.iloc[K:].drop(series.index[400]),
            "has 1 gap.*to_numpy.*follows_training",
        ),
        (model.transform, series.iloc[100:] + 1, "other values"),
        (model.update, series.iloc[150:160], "earlier than rows that were seen"),
        (model.update, [1.0, np.nan], "NaN at index 1.*forward fill"),
        (model.update, [[1.0, 2.0]], "2 features"),
        (CausalEFD().fit, X[:20], "at least 32"),
        (model.update, np.ma.masked, "masked values, the first at index 0$"),
        (model.update, [np.ma.masked_equal([k], 9) for k in (1, 9)], "masked values"),
    ]:
        with pytest.raises(ValueError, match=message):
            call(rows)
    with pytest.raises(NotFittedError):
        CausalEFD().update(1.0)
    pipeline = make_pipeline(CausalEFD(), Ridge())
    with pytest.raises(ValueError, match="TimeSeriesSplit"):
        cross_val_score(pipeline, series, series, cv=KFold(2), error_score="raise")


@pytest.mark.parametrize(
    ("training", "later"),
    [
        (X[:K], X[K:]),
        (pd.Series(X[:K]), pd.Series(X[K:])),
        (pd.Series(X[:K], INDEXES["days"][:K]), X[K:]),
        (X[:K], pd.Series(X[K:], INDEXES["days"][K:])),
    ],
)
def test_rows_that_no_index_places_need_the_users_word(training, later):
    model = CausalEFD().fit(training)
    with pytest.raises(ValueError, match="give follows_training=True"):
        model.transform(later)
    model.set_params(follows_training=True)
    assert_allclose(model.transform(later), expected()[K:], atol=1e-10)
    assert_allclose(model.transform(training), expected()[:K], atol=1e-10)


def test_update_counts_plain_samples_between_labelled_ones():
    series = pd.Series(X, INDEXES["days"])
    model = CausalEFD().fit(series.iloc[:K])
    rows = [model.update(X[K:400]), model.update(series.iloc[400:500]), model.update(X[500:550])]
    assert_allclose(np.vstack(rows), expected()[K:550], atol=1e-10)
    with pytest.raises(ValueError, match="earlier than rows that were seen"):
        model.update(series.iloc[520:])


def test_a_pipeline_places_its_rows_only_if_it_keeps_the_index():
    table = pd.DataFrame({"x": X}, INDEXES["days"])
    lossy = make_pipeline(StandardScaler(), CausalEFD(3), Ridge(1e-3))
    safe = clone(lossy).set_output(transform="pandas")
    assert safe.fit(table[:K], X[:K]).predict(table)[-1] == pytest.approx(X[-1], abs=0.01)
    with pytest.warns(DecompositionWarning, match="skips 299 samples"):
        assert safe.predict(table[-1:]) == pytest.approx(X[-1], abs=0.01)
    assert cross_val_score(safe, table, X, cv=TimeSeriesSplit(2)).min() > 0.9

    shuffled = KFold(5, shuffle=True, random_state=0)
    for pipeline, rows, message in [
        (lossy, table, "set_output"),
        (safe, table, "gaps"),
        (safe, table.to_numpy(), "other values"),
    ]:
        with pytest.raises(ValueError, match=message), warnings.catch_warnings(action="ignore"):
            cross_val_score(pipeline, rows, X, cv=shuffled, error_score="raise")


def test_a_series_keeps_its_dates_under_set_output():
    series = pd.Series(X, INDEXES["days"])
    model = CausalEFD().set_output(transform="pandas").fit(series.iloc[:K])
    for call in model.transform, model.update:
        pd.testing.assert_index_equal(call(series.iloc[K:]).index, series.index[K:])


def test_inverse_transform_gives_back_the_samples_in_their_own_form():
    model = CausalEFD(follows_training=True)
    assert_allclose(model.fit(X[:K]).inverse_transform(model.transform(X[K:])), X[K:], strict=True)
    assert_allclose(model.inverse_transform(expected() * [1, 0, 0, 0]), expected()[:, 0])
    delayed = CausalEFD(delay=9)
    assert_allclose(delayed.inverse_transform(delayed.fit_transform(X))[9:], X[:-9])

    table = pd.DataFrame({"a": X, "b": 1 - 2 * X}, INDEXES["days"])
    parts = model.set_output(transform="pandas").fit_transform(table)
    pd.testing.assert_frame_equal(model.inverse_transform(parts), table)
    assert_allclose(model.inverse_transform(parts.to_numpy()), table)
    for wrong in parts.iloc[:, ::-1], parts.to_numpy()[:, 1:]:
        with pytest.raises(ValueError, match="must have the columns"):
            model.inverse_transform(wrong)
    series = table["a"].rename(None)
    pd.testing.assert_series_equal(model.inverse_transform(model.fit_transform(series)), series)


def test_feature_names_must_be_the_fitted_ones():
    model = CausalEFD(boundaries=(0, 0.5)).fit(pd.DataFrame({"a": X, "b": -X}))
    assert model.get_feature_names_out(["a", "b"])[-1] == "b_residual"
    with pytest.raises(ValueError, match="not equal to feature_names_in_"):
        model.get_feature_names_out(["b", "a"])
    assert model.fit(np.c_[X, -X]).get_feature_names_out(["c", "d"])[-1] == "d_residual"
    with pytest.raises(ValueError, match="length equal to 2"):
        model.get_feature_names_out(["c"])


def test_the_package_works_without_scikit_learn():
    code = "import sys; sys.modules['sklearn'] = None\n"
    code += (
        "from efd_applied import *; print(causal_efd.__name__)\nfrom efd_applied import CausalEFD"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout == "causal_efd\n" and "pip install '.[sklearn]'" in done.stderr
