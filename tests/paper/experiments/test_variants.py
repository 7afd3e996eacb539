import pytest
from numpy.testing import assert_allclose

from efd_paper.experiments import scoring, signals
from efd_paper.experiments.variants import mirrored_fdm, narrow_ewt


@pytest.mark.parametrize("make", signals.TABLE_SIGNALS.values())
def test_the_whole_of_gamma_gives_the_ewt_of_the_tables(make):
    assert_allclose(narrow_ewt(make(), 1).modes, scoring.decompose("EWT", make()).modes, atol=1e-12)


@pytest.mark.parametrize(("share", "error"), [(1, 0.237), (0.5, 0.054), (0.1, 0.0215)])
def test_the_narrow_ewt_agrees_with_an_independent_prototype(share, error):
    case = signals.sig5()
    assert_allclose(scoring.errors(narrow_ewt(case, share).modes, case)[0], error, rtol=0.01)


def test_the_mirrored_fdm_agrees_with_an_independent_prototype():
    case = signals.sig4()
    result = mirrored_fdm(case)
    assert_allclose(scoring.errors(result.modes, case), [0.031, 0.032, 0.0098], rtol=0.02)
    assert_allclose(result.modes.sum(axis=0) + result.residual, case.x, atol=1e-12)
