import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from efd_paper import ewt
from tests.conftest import tones

SEEDS = st.integers(0, 2**32)
SEGMENTATIONS = st.sampled_from(["lowest_minima", "local_maxima"])


@given(SEEDS, st.integers(60, 300), st.integers(1, 5), SEGMENTATIONS)
def test_ewt_modes_sum_to_the_signal(seed, n, n_modes, segmentation):
    x = np.random.default_rng(seed).normal(size=n)
    assert_allclose(ewt(x, n_modes, segmentation=segmentation).modes.sum(0), x, atol=1e-12)


@pytest.mark.parametrize(("output", "power"), [("coefficients", 1), ("modes", 2)])
@pytest.mark.parametrize("given_gamma", [None, 0.2, 0.01])
def test_ewt_follows_equations_1_to_8(output, power, given_gamma, rng):
    n = 400
    x = tones(n, 20, 50, 120).sum(0) + 0.2 * rng.normal(size=n)
    result = ewt(x, 4, fs=n, segmentation="local_maxima", output=output, gamma=given_gamma)
    edges = np.array([0, 10, 35, 85, 200])
    assert_allclose(result.boundaries, edges)
    gamma = given_gamma or (1 - 1 / (2 * n)) * np.min(np.diff(edges) / (edges[1:] + edges[:-1]))
    cuts = edges[1:-1, None]
    u = np.clip((np.arange(n + 1) / 2 - cuts + gamma * cuts) / (2 * gamma * cuts), 0, 1)
    angle = np.pi / 2 * u**4 * (35 - 84 * u + 70 * u**2 - 20 * u**3)
    ones = np.ones((1, n + 1))
    bank = np.r_[ones, np.sin(angle)] * np.r_[np.cos(angle), ones]
    expected = np.fft.irfft(np.fft.rfft(np.r_[x, x[::-1]]) * bank**power)[:, :n]
    assert_allclose(result.modes, expected, atol=1e-12)


@given(SEEDS, st.integers(60, 300), st.integers(1, 5), st.floats(0, 0.001))
def test_narrow_transitions_lose_nothing(seed, n, n_modes, gamma):
    x = np.random.default_rng(seed).normal(size=n)
    assert_allclose(ewt(x, n_modes, gamma=gamma).modes.sum(0), x, atol=1e-12)


@pytest.mark.parametrize("gamma", [0.9, -0.1, np.nan, "narrow", True])
def test_a_gamma_outside_equation_7_is_refused(gamma):
    with pytest.raises((ValueError, TypeError), match="gamma"):
        ewt(tones(400, 20, 50, 120).sum(0), 4, gamma=gamma)
