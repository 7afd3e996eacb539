import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot as plt
from numpy import cos, pi
from numpy.testing import assert_allclose

from efd_paper import DecompositionWarning, tracked_efd
from efd_paper.paper.beyond import families
from efd_paper.paper.beyond.contest import relative_error
from efd_paper.paper.beyond.families import T
from efd_paper.paper.experiments.signals import generator
from tests.conftest import rms

RISING, FALLING = cos(2 * pi * (40 * T + 100 * T**2)), cos(2 * pi * (260 * T - 90 * T**2) + 1)


@pytest.mark.parametrize(("snr_db", "limit"), [(np.inf, 0.01), (10, 0.05), (0, 0.2)])
@pytest.mark.parametrize("kind", families.MOVING)
def test_families(kind, snr_db, limit):
    streams = [generator(12, kind, draw) for draw in range(3)]
    cases = [families.moving(rng, kind).with_noise(snr_db, rng) for rng in streams]
    found = [tracked_efd(case.x).modes for case in cases]
    assert np.median(list(map(relative_error, found, cases))) < limit
    assert np.median(list(map(len, found))) == cases[0].n_modes


def test_tracks_keep_their_way_at_a_crossing():
    result = tracked_efd(RISING + 0.7 * FALLING, fs=2000)
    amplitude, frequency = result.instantaneous()
    assert_allclose(frequency, [40 + 200 * T, 260 - 180 * T], atol=0.1)
    assert_allclose(amplitude / [[1], [0.7]], 1, atol=0.01)
    assert_allclose(result.frequencies, [140, 170], atol=0.2)
    figure = result.plot()
    assert len(figure.axes[-1].lines) == 2 and figure.axes[-1].images
    plt.close(figure)


def test_components_may_fade_and_a_trend_does_no_harm(rng):
    parts = np.array(
        [np.clip(6 * (0.6 - T), 0, 1) * RISING, np.sin(pi * T) ** 2 * cos(800 * pi * T)]
    )
    trend = 1000 + 20 * T + 3 * cos(5 * T)
    result = tracked_efd(parts.sum(0) + trend + 0.05 * rng.normal(size=2000))
    assert rms(result.modes - parts).max() < 0.03 and rms(result.residual - trend) < 0.06


def test_white_noise_has_no_tracks(rng):
    assert not any(len(tracked_efd(rng.normal(size=n)).modes) for n in (50, 300, 2000, 2000, 9000))
    with pytest.warns(DecompositionWarning, match="1 of the modes do not stand out"):
        assert len(tracked_efd(RISING + 0.3 * rng.normal(size=2000), 2).modes) == 2


def test_a_long_record_of_equal_vibratos(rng):
    k = np.arange(40_000)
    parts = cos(2 * pi * (np.outer([0.05, 0.1], k) + 4 * np.sin(3 * pi * k / 2000)))
    assert rms(tracked_efd(parts.sum(0) + 0.3 * rng.normal(size=len(k))).modes - parts).max() < 0.04


@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@settings(max_examples=60)
@given(st.integers(0, 2**32), st.integers(4, 300), st.sampled_from([None, 1, 2]), st.integers(0, 4))
def test_any_signal_is_decomposed_without_loss(seed, n, n_modes, kind):
    rng, k = np.random.default_rng(seed), np.arange(n)
    x = [rng.normal(size=n).cumsum(), k == n // 2, k > n // 3, (-1.0) ** k, cos(k**2 / n)][
        kind
    ] * 1.0
    result = tracked_efd(x, n_modes)
    assert_allclose(result.modes.sum(0) + result.residual, x, atol=1e-9)
    assert np.abs(result.modes).max(initial=0) < 10 * np.abs(x).max()
    assert (np.diff(result.frequencies) >= 0).all() and len(result.describe()) == len(result.modes)
