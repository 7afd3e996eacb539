"""Spikes go to the residual, and a signal's own pulses stay in its modes."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from efd_applied import refined_efd
from efd_applied.spectral.spikes import find_spikes, without_spikes
from tests.conftest import rms, tones
from tests.corpus import shapes

PLACES = [3, 410, 455, 1290, 1291, 1900, 1999]


def spiked(rng):
    parts = tones(2000, 23.4, 71.7)
    x = parts.sum(0) + 0.01 * rng.normal(size=2000)
    x[PLACES] += [30, -25, 40, 20, 28, -35, 22]
    return x, parts


def test_spikes_are_in_the_residual_and_the_table_says_so(rng):
    x, parts = spiked(rng)
    result = refined_efd(x)
    assert rms(result.modes - parts).max() < 0.01
    assert_allclose(result.residual, x - parts.sum(0), atol=0.3)
    for shown in (repr(result), result._repr_html_(), repr(pickle.loads(pickle.dumps(result)))):
        assert "6 isolated spikes" in shown


def test_own_boundaries_filter_the_samples_as_they_are(rng):
    x, _ = spiked(rng)
    result = refined_efd(x, boundaries=[0, 0.02, 0.5])
    assert_allclose(result.modes.sum(0), x, atol=1e-9)
    assert "spike" not in repr(result)


def test_each_channel_has_its_own_spikes_and_the_input_is_untouched(rng):
    x, parts = spiked(rng)
    channels = np.array([parts.sum(0), x])
    cleaned, count = without_spikes(channels)
    assert count == 6 and rms(cleaned[1] - parts.sum(0)) < 0.02
    assert_array_equal(cleaned[0], parts.sum(0))
    assert_array_equal(channels[1], x)


def test_a_weak_line_under_loud_rumble_survives_spikes(rng):
    line = 1e-3 * shapes.tone(rng, 20_000, 0.21)
    x = shapes.noisy(rng, shapes.band_noise(rng, 20_000, 0.002, 0.006) + line, 1e-4)
    x[rng.choice(20_000, 40)] += 8
    assert shapes.worst_error(refined_efd(x).modes, [line]) < 0.05


K = np.arange(6000)
OWN_PULSES = {
    "impulse train": lambda rng: 1.0 * (K % 97 == 0),
    "five even impulses": lambda rng: 1.0 * (K % 1200 == 500),
    "square wave": lambda rng: np.sign(np.cos(K / 40)),
    "one step": lambda rng: 1.0 * (K > 2500),
    "a hit that rings": lambda rng: shapes.ring(6000, 0.2, 0.02, 1000),
    "a hit at a quarter of the rate": lambda rng: shapes.ring(6000, 0.25, 0.03, 1000),
    "heartbeats at 100 Hz": lambda rng: shapes.heartbeats(rng, K / 100, 0.8, 0.1),
    "rainfall": lambda rng: rng.exponential(size=6000) * (rng.random(6000) < 0.3),
}


@pytest.mark.parametrize("name", OWN_PULSES)
def test_a_signals_own_pulses_are_no_spikes(name, rng):
    assert not len(find_spikes(shapes.noisy(rng, OWN_PULSES[name](rng), 0.003)))


@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@settings(max_examples=40)
@given(st.integers(0, 2**32), st.integers(30, 600), st.sampled_from([0, 1e-9, 0.1]), st.booleans())
def test_any_heavy_tailed_signal_is_the_sum_of_its_parts(seed, n, noise, is_flat):
    rng = np.random.default_rng(seed)
    x = rng.standard_cauchy(n) * (rng.random(n) < rng.random() ** 2) + noise * rng.normal(size=n)
    x = x if is_flat else x + np.linspace(0, 3, n)
    result = refined_efd(x)
    assert_allclose(result.modes.sum(0) + result.residual, x, atol=1e-9 * np.abs(x).max())
    assert np.abs(result.modes).max(initial=0) <= 10 * np.abs(x).max()
