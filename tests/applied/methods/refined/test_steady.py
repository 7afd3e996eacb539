"""With `n_modes` or `resolution`, what the paper's EFD separates is separated."""

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from efd_applied import refined_efd
from efd_paper import efd
from tests.corpus import shapes

pytestmark = pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")

SEPARATED = 0.4  # the relative error under which a line has a mode of its own


@settings(suppress_health_check=[HealthCheck.filter_too_much])
@given(
    seed=st.integers(0, 2**32),
    n=st.integers(200, 20_000),
    gap=st.floats(1.5, 30),
    ratio=st.floats(0.2, 5),
    noise=st.sampled_from([0, 0.001, 0.05]),
    on_bins=st.booleans(),
)
def test_two_steady_lines_that_efd_separates_are_separated(seed, n, gap, ratio, noise, on_bins):
    rng = np.random.default_rng(seed)
    cycles = rng.uniform(3, n / 2 - 33) + np.array([0, gap])
    low, high = np.rint(cycles) / n if on_bins else cycles / n
    parts = [shapes.tone(rng, n, low), ratio * shapes.tone(rng, n, high)]
    x = shapes.noisy(rng, sum(parts), noise)
    assume(shapes.worst_error(efd(x, 2).modes, parts) < SEPARATED)
    for options in {"n_modes": 2}, {"resolution": (high - low) / 2}:
        assert shapes.worst_error(refined_efd(x, **options).modes, parts) < SEPARATED


@pytest.mark.parametrize("n", [1000, 200_000])
def test_close_lines_have_no_end_effect_at_any_length(n, rng):
    parts = [shapes.tone(rng, n, 0.1), 0.3 * shapes.tone(rng, n, 0.1 + 1.5 / n)]
    result = refined_efd(shapes.noisy(rng, sum(parts), 0.01), 2)
    assert np.abs(result.modes - parts).max() < 0.01
    assert result.frequencies * n == pytest.approx([0.1 * n, 0.1 * n + 1.5], abs=0.02)


def test_a_close_neighbour_goes_before_a_weaker_line_far_off(rng):
    n, frequencies = 8760, [700 / 8760, 702 / 8760, 0.3]
    parts = [a * shapes.tone(rng, n, f) for a, f in zip((1, 0.8, 0.3), frequencies, strict=True)]
    result = refined_efd(shapes.noisy(rng, sum(parts), 0.05), 2)
    assert shapes.worst_error(result.modes, parts[:2]) < 0.05


def test_each_channel_keeps_its_own_share_of_close_lines(rng):
    lines = np.array([shapes.tone(rng, 5000, 0.1 + k / 5000) for k in (0, 2)])
    gains = np.array([[1, 0.4], [-0.5, 0.9], [0, 0]])
    x = gains @ lines + [[0.01], [0.01], [0]] * rng.normal(size=(3, 5000))
    expected = gains.T[:, :, np.newaxis] * lines[:, np.newaxis]
    assert np.abs(refined_efd(x, 2).modes - expected).max() < 0.01


def test_a_few_strong_lines_in_a_crowd_of_weak_ones_have_a_mode_each(rng):
    strong, weak = [0.398, 0.4436, 0.3617, 0.4637], rng.uniform(0.22, 0.49, 90)
    sizes = np.r_[1.9, 0.85, 0.6, 0.55, 10 ** rng.uniform(-1.7, -0.5, 90)]
    x = sum(a * shapes.tone(rng, 16_000, f) for a, f in zip(sizes, [*strong, *weak], strict=True))
    assert (
        refined_efd(shapes.noisy(rng, x, 0.1)).lines().nlargest(4, "amplitude")["mode"].nunique()
        == 4
    )


def test_a_steep_trend_hides_no_mode(rng):
    parts = [
        100.0 * np.arange(2000),
        shapes.tone(rng, 2000, 0.07),
        0.3 * shapes.tone(rng, 2000, 0.2),
    ]
    assert np.abs(refined_efd(shapes.noisy(rng, sum(parts), 0.05)).modes - parts).max() < 0.05
