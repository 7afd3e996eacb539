import pytest
from numpy.testing import assert_array_equal

from efd_applied import refined_efd
from efd_paper import efd, ewt
from efd_paper.methods.threads import thread_count
from tests.conftest import tones


@pytest.mark.parametrize("method", [efd, ewt, refined_efd])
def test_threads_change_nothing(method, rng):
    x = tones(70_001, 700.3, 9000.8).sum(0) + rng.normal(size=70_001)
    assert_array_equal(method(x, 2, workers=2).modes, method(x, 2, workers=1).modes)


def test_threads_respect_the_limit_that_joblib_sets(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert [thread_count(None, 10**6), thread_count(5, 10**6), thread_count(5, 100)] == [3, 5, 1]
