"""The causal EFD: its guarantee, its accuracy after training, and its messages."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, sosfiltfilt

from efd_applied import causal_efd, refined_efd
from efd_applied.methods.causal.filters import _through_predictor
from efd_paper import DecompositionWarning
from tests.conftest import rms, tones
from tests.corpus.streams import STREAMS, TRAIN, draw, error

pytestmark = pytest.mark.filterwarnings("error::efd_paper.DecompositionWarning")
PARTS = tones(1200, 61.3, 207.9)
X = PARTS.sum(axis=0) + 0.1 * np.random.default_rng(3).normal(size=1200)


@given(
    seed=st.integers(0, 2**32 - 1),
    train=st.integers(32, 400),
    kept=st.integers(0, 100),
    delay=st.sampled_from([0, 0, 1, 7, 30]),
    size=st.sampled_from([0, 1, 1000]),
    count=st.sampled_from([0, 1, 500]),
)
def test_later_samples_change_nothing_earlier(seed, train, kept, delay, size, count):
    rng, cut = np.random.default_rng(seed), train + kept
    x = tones(600, *rng.uniform(20, 280, 2)).sum(0) + rng.random() * rng.normal(size=600).cumsum()
    changed = np.r_[x[:cut], size * rng.normal(size=count)]
    with warnings.catch_warnings(action="ignore", category=DecompositionWarning):
        one, other = (causal_efd(y, 2, train=train, delay=delay) for y in (x, changed))
    assert_array_equal(one.bands, other.bands)
    assert_allclose(one.modes[:, : cut - delay], other.modes[:, : cut - delay], 0, 1e-10)
    assert_allclose(one.residual[: cut - delay], other.residual[: cut - delay], 0, 1e-10)


@pytest.mark.parametrize("delay", [0, 5])
def test_a_value_sees_exactly_its_delay(delay):
    nudged = X + (np.arange(len(X)) == 900)
    one, other = (causal_efd(y, train=600, delay=delay).modes for y in (X, nudged))
    assert np.flatnonzero(np.abs(one - other).max(axis=0) > 1e-9)[0] == 900 - delay


def test_the_filter_is_predicting_and_then_weighting(rng):
    polynomial, ahead = np.poly([0.9, -0.5, 0.99j, -0.99j]).real, rng.normal(size=(2, 50))
    series = list(past := rng.normal(size=10))
    for _ in range(50):
        series.append(-polynomial[1:] @ series[:-5:-1])
    assert_allclose(_through_predictor(ahead, polynomial, 10) @ past[::-1], ahead @ series[10:])


def test_training_and_use_go_through_the_same_filters():
    """So a repeated record has repeated modes, once the filters have forgotten how it began."""
    x = np.tile(tones(300, 20, 70).sum(0) + 0.3 * np.random.default_rng(0).normal(size=300), 8)
    modes = causal_efd(x, train=1200, boundaries=[0.05, 0.1, 0.3]).modes
    assert_allclose(modes[:, 900:1200], modes[:, 2100:], atol=1e-3)
    assert rms(modes - refined_efd(x, boundaries=[0.05, 0.1, 0.3]).modes).max() < 0.1


def test_the_modes_in_training_do_not_foretell_a_random_walk():
    """They would, through a predictor with enough coefficients to learn the steps by heart."""
    explained = []
    for steps in np.random.default_rng(0).normal(size=(10, 600)):
        residual = causal_efd(steps.cumsum(), train=600, boundaries=[0, 0.05]).residual
        explained.append(np.corrcoef(residual[:-1], steps[1:])[0, 1] ** 2)
    assert np.mean(explained) < 0.02


@pytest.mark.parametrize("name", STREAMS)
def test_accuracy_after_training(name):
    errors = []
    for seed in range(9):
        x, components = draw(name, seed)
        errors.append(error(causal_efd(x, train=TRAIN).modes[:, TRAIN:], components[:, TRAIN:]))
    assert np.median(errors) <= STREAMS[name][1]


def test_a_delay_buys_accuracy_and_keeps_the_alignment():
    x, components = draw("random resonances", 0)
    now, later = (error(causal_efd(x, train=TRAIN, delay=d).modes, components) for d in (0, 30))
    assert later < 0.75 * now
    assert np.abs(causal_efd(X, train=600, delay=10**6).modes - PARTS).max() < 0.05


@pytest.mark.parametrize("offset", [0, 1e6])
def test_a_trend_is_followed_far_beyond_training(offset, rng):
    t = np.arange(50_000)
    parts = np.array([offset + t / 200, np.cos(t / 3)])
    modes = causal_efd(parts.sum(0) + 0.1 * rng.normal(size=len(t)), train=1000).modes
    assert rms(modes - parts).max() < 0.03


def test_a_cycle_longer_than_the_predictor_keeps_its_phase(rng):
    parts = np.cos(2 * np.pi * np.arange(40_000) / np.array([[4000], [24]]))
    x = parts.sum(0) + rng.normal(size=40_000)
    result = causal_efd(x, train=20_000)
    two_sided = refined_efd(x, boundaries=result.bands)
    assert (rms(result.modes - parts) < 2.5 * rms(two_sided.modes - parts)).all()


def test_a_clean_training_stretch_makes_no_filter_that_blows_up_noise(rng):
    x = sosfiltfilt(butter(4, 0.01, output="sos"), rng.normal(size=4000))
    noise = np.r_[np.zeros(2000), 0.01 * x.std() * rng.normal(size=2000)]
    with warnings.catch_warnings(action="ignore", category=DecompositionWarning):
        clean, noisy = (causal_efd(y, train=2000, boundaries=[0, 0.003]) for y in (x, x + noise))
    assert rms(noisy.modes - clean.modes).max() < 10 * rms(noise)


@pytest.mark.parametrize(
    "options", [{}, {"boundaries": [2, 10, 30]}, {"frequency_range": (10, 50)}, {"resolution": 20}]
)
def test_the_bands_are_those_of_the_training_stretch(options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*peaks that stand apart")  # which `resolution` joins
        result = causal_efd(X, train=600, fs=100, **options)
        learnt = refined_efd(X[:600], fs=100, **options)
    assert_array_equal(result.bands, learnt.bands)
    assert_allclose(result.frequencies, learnt.frequencies)


def test_channels_share_the_bands():
    with pytest.warns(DecompositionWarning, match="level, about 4.99"):
        modes = causal_efd(np.c_[X, 5 - 2 * X, 0 * X], train=600, axis=0).modes
    assert modes.shape == (2, 1200, 3) and not modes[..., 2].any()
    assert_allclose(modes[..., 1], -2 * modes[..., 0], atol=1e-9)
    assert rms(modes[..., 0] - PARTS).max() < 0.03


def test_a_signal_that_leaves_its_bands_gets_a_warning():
    moved = np.r_[X[:600], tones(600, 50, 104).sum(0)]
    with pytest.warns(DecompositionWarning, match="the signal has changed") as caught:
        causal_efd(moved, train=600)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (X, {"train": 31}, "too short: 31 samples, at least 32"),
        (X, {"train": 1201}, "the signal has only 1,200"),
        (X, {"train": 0.8}, "train must be an integer"),
        (X, {"train": 600, "delay": -1}, "delay must be at least 0"),
        (np.r_[np.full(600, 3.0), X], {"train": 600}, "training samples are constant"),
        (np.r_[X[:600] - PARTS.sum(0)[:600], X], {"train": 600}, "nothing stands out"),
    ],
)
def test_a_bad_training_stretch(x, options, message):
    with pytest.raises(ValueError, match=message):
        causal_efd(x, **options)


def test_a_level_in_the_residual_gets_a_warning():
    with pytest.warns(DecompositionWarning, match="level, about 100, is in the residual"):
        result = causal_efd(100 + X, train=600, boundaries=[0.03, 0.1, 0.3])
    assert result.residual.mean() == pytest.approx(100, abs=0.01)
    with_trend = causal_efd(100 + X, train=600, boundaries=[0, 0.03, 0.1, 0.3])
    assert with_trend.modes[0].mean() == pytest.approx(100, abs=0.01)
