import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import cos, pi

from efd_applied import refined_efd
from tests.corpus import decays, shapes


@settings(max_examples=15)
@given(st.floats(10, 200), st.floats(0.004, 0.04), st.floats(0, 6), st.sampled_from([0, 0.4]))
def test_damping_of_a_free_decay(hertz, damping, phase, delay):
    t = np.arange(4000) / 1000 - delay
    turning = 2 * pi * hertz * np.maximum(t, 0)
    x = np.exp(-damping * turning) * cos(turning * np.sqrt(1 - damping**2) + phase) * (t >= 0)
    table = refined_efd(
        x + 1e-3 * np.random.default_rng(0).normal(size=4000), 1, fs=1000
    ).describe()
    assert table["damping_ratio"][1] == pytest.approx(damping, rel=0.05)
    assert np.isnan(table["envelope_frequency"][1])


def described(make, count=20, **options):
    draws = [make(np.random.default_rng([7, draw]), **options) for draw in range(count)]
    return [(refined_efd(x).describe(), truth) for x, truth in draws]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@pytest.mark.parametrize("make", [decays.click, decays.dry_friction, decays.close_decays])
def test_only_one_exponential_has_a_damping_ratio_and_one_hit_no_envelope_line(make):
    tables = [table.filter(regex="envelope|damping") for table, _ in described(make)]
    assert sum(table.isna().all(axis=None) for table in tables) >= 18


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0.003, 0.03])
def test_the_uncertainty_of_a_damping_ratio_covers_its_error(noise):
    found = [(table.iloc[0], truth) for table, truth in described(decays.viscous, noise=noise)]
    errors = np.array([abs(row.damping_ratio / truth - 1) for row, truth in found])
    stated = np.array([row.damping_uncertainty / truth for row, truth in found])
    assert errors.max() < 0.05 and np.median(stated) < 0.05
    assert np.mean(errors < stated) >= 0.9


@pytest.mark.slow
def test_a_cycle_whose_strength_wanders_has_no_damping_ratio(rng):
    n, ratios = 4000, []
    for _ in range(30):
        strength = np.linspace(1, 0.45, n) + 0.15 * shapes.filtered_noise(rng, n, [0.99])
        x = shapes.noisy(rng, strength * shapes.tone(rng, n, 1 / 16), 0.05)
        ratios.append(refined_efd(x, 1).describe()["damping_ratio"][1])
    assert np.isnan(ratios).sum() >= 24
