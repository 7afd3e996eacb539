import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from efd_paper.experiments import scoring, signals
from efd_paper.experiments.variants import (
    blind_comb,
    fitted_sinusoids,
    mirrored_fdm,
    narrow_ewt,
    predicted_ewt,
)


@pytest.mark.parametrize("make", signals.TABLE_SIGNALS.values())
def test_the_whole_of_gamma_gives_the_ewt_of_the_tables(make):
    assert_allclose(narrow_ewt(make(), 1).modes, scoring.decompose("EWT", make()).modes, atol=1e-12)


@pytest.mark.parametrize(("share", "error"), [(1, 0.237), (0.5, 0.054), (0.1, 0.0215)])
def test_the_narrow_ewt_agrees_with_an_independent_prototype(share, error):
    case = signals.sig5()
    assert_allclose(scoring.errors(narrow_ewt(case, share).modes, case)[0], error, rtol=0.01)


def test_the_mirrored_fdm_agrees_with_an_independent_prototype():
    case = signals.sig4()
    modes = mirrored_fdm(case)
    assert_allclose(scoring.errors(modes, case), [0.031, 0.032, 0.0098], rtol=0.02)
    assert_allclose(modes.sum(axis=0), case.x, atol=1e-12)


@given(st.integers(850, 1150), st.lists(st.floats(0, 6.3), min_size=3, max_size=3))
def test_fitted_sinusoids_are_exact_on_clean_tones(n, phases):
    case = signals.sig5(n, phases)
    assert_allclose(fitted_sinusoids(case), case.components, atol=1e-9)


def test_fitted_sinusoids_reach_the_cramer_rao_bound(rng):
    """Each of a tone's three parameters takes up the variance of one sample of the noise."""
    cases = [signals.sig5(1037, rng.uniform(0, 6, 3)).with_noise(10, rng) for _ in range(60)]
    shares = [np.sum((fitted_sinusoids(c) - c.components) ** 2) / np.var(c.noise) for c in cases]
    assert np.mean(shares) == pytest.approx(9, rel=0.2)


def test_the_comb_adds_up_to_the_slow_part_of_any_signal():
    case = signals.sig4()
    assert_allclose(blind_comb(case).modes.sum(axis=0)[50:-50], case.x[50:-50], atol=0.01)


def test_prediction_rescues_only_the_narrow_ewt():
    case = signals.sig5(1037, (1, 2, 3))
    wide, narrow = (scoring.errors(predicted_ewt(case, share), case)[0] for share in (1, 0.1))
    assert wide > 0.1 and narrow < 0.01
