import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot as plt
from numpy import cos, pi
from numpy.testing import assert_allclose

from efd_applied import tracked_efd
from efd_applied.trials import families
from efd_applied.trials.contest import relative_error
from efd_applied.trials.families import T
from efd_paper import DecompositionWarning
from efd_paper.experiments.signals import generator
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


@pytest.mark.parametrize("n", [50, 300, 2000, 9000])
@pytest.mark.parametrize("colour", ["white", "pink", "band"])
def test_noise_has_no_tracks_and_a_warning_says_so(colour, n, rng):
    frequency = np.fft.rfftfreq(n) + 1 / n
    gain = {"white": 1, "pink": frequency**-0.5, "band": np.exp(-((frequency / 0.05 - 3) ** 2))}
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=n)) * gain[colour])
    with pytest.warns(DecompositionWarning, match="nothing stands out.*; try"):
        assert not len(tracked_efd(noise).modes)


def test_calls_with_silence_between_are_one_mode(rng):
    lag = np.arange(1000) - 500
    calls = [cos(2 * pi * (f * lag - 3e-5 * lag**2)) for f in rng.uniform(0.15, 0.3, 5)]
    song = np.ravel(calls * np.pad(np.hanning(500), 250))
    (mode,) = tracked_efd(song + 0.01 * rng.normal(size=5000)).modes
    assert rms(mode - song) < 0.02 * rms(song) and (mode[song == 0] == 0).mean() > 0.8


def test_a_fits_leftovers_do_not_swallow_its_tracks():
    for draw in (2, 9, 13):
        case = families.moving(generator(1, "contest wandering", draw), "wandering")
        assert relative_error(tracked_efd(case.x).modes, case) < 0.02


def test_modes_beyond_the_evidence_get_a_warning(rng):
    with pytest.warns(DecompositionWarning, match="1 of the modes do not stand out"):
        assert len(tracked_efd(RISING + 0.3 * rng.normal(size=2000), 2).modes) == 2


@pytest.mark.slow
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
