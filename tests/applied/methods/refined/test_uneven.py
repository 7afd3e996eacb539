"""Gaps and uneven times: against the true lines, plain least squares and SciPy's periodogram."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter, lombscargle

from efd_applied import refined_efd
from efd_applied.spectral.lines import Sampling
from efd_paper import DecompositionWarning
from tests.records import RECORDS

pytestmark = pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
N = 1200
K = np.arange(N, dtype=float)
VALUES = ["frequency", "amplitude", "phase"]
TIMES = {
    "three long gaps": lambda rng: K[(K - rng.uniform(40, 240)) % 400 > 120],
    "scattered losses": lambda rng: K[rng.random(N) > 0.3],
    "a wandering clock": lambda rng: K + 0.6 * np.sin(K / N * rng.uniform(6, 25)),
    "jitter": lambda rng: K + rng.uniform(-0.3, 0.3, N),
    "clear nights": lambda rng: K[(K % 30 < 10) & np.repeat(rng.random(N // 30) < 0.7, 30)],
    "scattered visits": lambda rng: np.sort(rng.uniform(0, N, 90)),
}


def waves(t, frequencies=(0.0731, 0.2113), amplitudes=(10, 3), phases=(1, -2)):
    angles = 2 * np.pi * np.outer(frequencies, t - t[0]) + np.c_[list(phases)]
    return np.c_[list(amplitudes)] * np.cos(angles)


@pytest.mark.parametrize("kind", TIMES)
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
def test_two_lines_are_the_modes_and_have_the_amplitudes_of_least_squares(kind, seed):
    rng = np.random.default_rng(seed)
    t = TIMES[kind](rng)
    x = 7 + waves(t).sum(axis=0) + rng.normal(0, 0.5, len(t))
    result = refined_efd(x, 2, times=t)
    angles = 2 * np.pi * np.outer(t, [0.0731, 0.2113])
    told = np.linalg.lstsq(np.c_[np.cos(angles), np.sin(angles), np.ones(len(t))], x)[0]
    lines = result.lines()
    assert_allclose(lines["frequency"], [0.0731, 0.2113], atol=0.1 / N)
    assert_allclose(lines["amplitude"], np.hypot(told[:2], told[2:4]), rtol=0.03)
    assert lines["mode"].tolist() == [1, 2]
    assert np.std(result.modes - waves(t), axis=1).max() < 0.25
    assert_allclose(result.modes.sum(axis=0) + result.residual, x)
    assert_allclose(result.time, t - t[0], atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("pole", [0, 0.8], ids=["white", "red"])
def test_errors_are_honest_and_false_lines_are_rare(pole, rng):
    covered, false = [], 0
    for times in 12 * list(TIMES.values()):
        t = times(rng)
        truth = rng.uniform(0.05, 0.3), 6, rng.uniform(-2, 2)
        noise = lfilter([1], [1, -pole], rng.normal(size=N + 2))[np.rint(t + 1).astype(int)]
        lines = refined_efd(waves(t, *np.c_[list(truth)])[0] + noise, times=t).lines()
        best, false = lines.loc[lines["amplitude"].idxmax()], false + (len(lines) > 1)
        covered += [
            abs(best[k] - v) < 2 * best[f"{k}_error"] for k, v in zip(VALUES, truth, strict=True)
        ]
    assert 0.9 <= np.mean(covered) <= 0.98 and false <= 3


@pytest.mark.parametrize("kind", TIMES)
def test_the_periodogram_is_that_of_lomb_and_scargle(kind, rng):
    t = TIMES[kind](rng)
    x, sampling = waves(t).sum(axis=0) + rng.normal(5, 1, len(t)), Sampling(t)
    window, samples = sampling.window(x, 0.5)
    places = np.arange(10, 0.45 * sampling.length * window.per_bin, 7).astype(int)
    angular = 2 * np.pi * places / window.per_bin / sampling.length
    theirs = lombscargle(t, x, angular, floating_mean=True)
    assert_allclose(window.periodogram(samples)[places], theirs, rtol=1e-3, atol=1e-3)


def test_every_way_to_say_that_samples_are_missing_gives_the_same(rng):
    x, is_lost = waves(K).sum(axis=0) + rng.normal(size=N), (K > 300) & (K < 500) | (K % 11 == 3)
    days = pd.date_range("2020", periods=N)
    truth = refined_efd(x[~is_lost], times=K[~is_lost])
    with_nan = pd.Series(np.where(is_lost, np.nan, x), days)
    masked = np.ma.array(np.where(is_lost, -9999, x), mask=is_lost)
    for given_x in with_nan, with_nan.astype("Float64"), with_nan.dropna(), masked, [masked]:
        result = refined_efd(given_x)
        pd.testing.assert_frame_equal(result.lines(), truth.lines())
        assert_allclose(result.to_pandas().dropna(), truth.to_frame(), atol=1e-9)
    assert refined_efd(with_nan.dropna()).to_pandas().index.equals(days[~is_lost])
    assert_array_equal(np.isnan(refined_efd(masked).modes[0]), is_lost)
    dated = refined_efd(x[~is_lost], times=days[~is_lost])
    assert_allclose(dated.frequencies * 86_400, truth.frequencies)  # in Hz
    assert dated.to_pandas().index.equals(days[~is_lost])


def test_channels_have_gaps_of_their_own(rng):
    x = (np.outer(waves(K).sum(axis=0), [1, -2]) + rng.normal(size=(N, 2))).astype(np.float32)
    x[:50, 0] = x[600:800, 0] = x[:20, 1] = x[1000:, 1] = np.nan
    result = pickle.loads(pickle.dumps(refined_efd(x, axis=0, fs=10)))
    assert result.modes.dtype == np.float32 and result.modes.shape == (2, N, 2)
    assert_allclose(result.modes.sum(axis=0) + result.residual, x, atol=1e-4)
    assert_allclose(result.lines()["amplitude"], [10, 3, 20, 6], atol=0.2)
    assert_allclose(result.lines()["phase"][:2], [1, -2], atol=0.1)  # at the first row
    amplitude, frequency = result.instantaneous()
    assert_array_equal(np.isnan(amplitude[0]), np.isnan(x))
    assert_allclose(np.nanmedian(frequency, axis=(1, 2)), [0.731, 2.113], rtol=0.01)
    assert result.describe()["energy_share"].sum() == pytest.approx(1, abs=0.02)


def test_a_gap_does_not_hide_a_trend_or_a_resonance(rng):
    ring = lfilter([1], [1, -1.6 * np.cos(1.5), 0.64], rng.normal(size=4 * N))
    parts = np.array([np.linspace(0, 6, 4 * N) ** 2, ring])
    x = np.where(np.abs(np.arange(4 * N) - 2000) < 400, np.nan, parts.sum(axis=0))
    assert np.nanstd(refined_efd(x).modes - parts, axis=1).max() < 0.5 * ring.std()


def test_where_two_aliases_fit_alike_it_says_so(rng):
    nights = np.sort(rng.choice(600, 70, replace=False)) + rng.normal(0, 0.002, 70)
    nights[::9] += 0.015
    x = waves(nights, [0.23], [3], [0])[0] + rng.normal(size=70)
    with pytest.warns(DecompositionWarning, match="fits about as well at its alias"):
        line = refined_efd(x, times=nights, frequency_range=(0, 1)).lines().iloc[0]
    assert sorted(line[["frequency", "alias"]]) == pytest.approx([0.23, 0.77], abs=1e-3)


def test_harmonics_tell_a_pulsating_star_from_its_daily_alias(rng):
    for _ in range(5):
        nights = np.sort(rng.choice(900, 60, replace=False)) + rng.normal(0, 0.02, 60)
        light = waves(nights, [1.71, 3.42, 5.13], [1, 0.5, 0.3], [0, 1, 2]).sum(axis=0)
        lines = refined_efd(light + rng.normal(0, 0.03, 60), times=nights).lines()
        assert_allclose(lines["frequency"], [1.71, 3.42, 5.13], atol=1e-3)


def test_the_options_steer_a_sparse_record(rng):
    t = TIMES["scattered visits"](rng)
    x = 0.02 * t + waves(t).sum(axis=0) + rng.normal(0, 0.3, len(t))
    for options, frequencies in [
        ({}, [0, 0.0731, 0.2113]),
        ({"n_modes": 1, "frequency_range": (0.1, 2)}, [0.2113]),
        ({"resolution": 0.1}, [0.0731, 0.2113]),
        ({"boundaries": [0.05, 0.1, 1]}, [0.0731, 0.2113]),
    ]:
        assert_allclose(refined_efd(x, times=t, **options).frequencies, frequencies, atol=1e-4)
    with pytest.raises(ValueError, match="too sparse for instantaneous"):
        refined_efd(x, times=t).instantaneous()


@given(seed=st.integers(0, 2**32), n=st.integers(4, 60), decades=st.floats(-100, 100))
@settings(max_examples=25)
def test_any_few_samples_at_any_times_add_up(seed, n, decades):
    rng = np.random.default_rng(seed)
    t = np.cumsum(rng.choice([1, rng.uniform(0.1, 9)], n))
    x = 10**decades * np.rint(
        rng.choice([0, 3]) * np.cos(t) + rng.choice([0, 1]) * rng.normal(size=n)
    )
    result = refined_efd(x, times=t)
    assert_allclose(result.modes.sum(axis=0) + result.residual, x, atol=1e-9 * 10**decades)
    assert "nan" not in repr(result) and np.isfinite(result.lines()["amplitude_error"]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": K[::-1]}, "times must increase, but is 1198.0 at index 1"),
        ({"times": np.where(K == 5, np.nan, K)}, "is nan at index 5"),
        ({"times": K[1:]}, "one value for each of 1200 samples"),
        ({"times": K, "fs": 2}, "leave out fs"),
        ({"times": np.ma.masked_equal(K, 3)}, "masked"),
        ({"times": ["noon"] * N}, "numbers or dates"),
        ({"times": np.r_[K[:-1], 1e12]}, "check for a stray time"),
        ({"x": np.full(N, np.nan)}, "has 0 values"),
        ({"x": pd.Series(K, K**2)}, r"give times=x\.index"),
    ],
)
def test_bad_times(options, message):
    with pytest.raises(ValueError, match=message):
        refined_efd(**{"x": np.cos(K)} | options)


@pytest.mark.parametrize("kind", ["three long gaps", "clear nights"])
def test_the_plot_marks_the_lines_and_leaves_the_gaps_empty(kind, rng):
    t = TIMES[kind](rng)
    figure = refined_efd(waves(t).sum(axis=0) + rng.normal(size=len(t)), times=t).plot()
    pyplot.close(figure)
    (rings,) = (line for line in figure.axes[0].lines if line.get_label() == "fitted line")
    assert_allclose(rings.get_xydata(), [[0.0731, 10], [0.2113, 3]], rtol=0.1)
    for (series,) in (ax.lines for ax in figure.axes[1:]):
        is_joined = series.get_linestyle() != "None"
        assert not is_joined or np.nanmax(np.diff(series.get_xdata())) == 1


@pytest.mark.slow
@pytest.mark.skipif(not RECORDS or not (RECORDS / "kepler.npz").exists(), reason="no such record")
def test_a_star_of_the_kepler_mission_has_its_published_lines():
    star = np.load(RECORDS / "kepler.npz")
    lines = refined_efd(star["x"], times=star["t"]).lines().set_index("frequency")
    published = {19.477674: 1.928, 21.712134: 0.850, 17.699416: 0.609, 22.694293: 0.543}
    own = lines.iloc[lines.index.get_indexer(list(published), "nearest")]
    assert_allclose(own.index, list(published), atol=2e-5)
    assert_allclose(own["amplitude"], list(published.values()), atol=0.007)
    assert own["mode"].nunique() == 4
