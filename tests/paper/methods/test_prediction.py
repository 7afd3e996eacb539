import numpy as np
import pytest
from numpy.testing import assert_allclose

from efd_applied import refined_efd
from efd_paper.methods.prediction import MAX_GROWTH, extend


def test_extension_continues_tones_and_a_trend():
    t = np.arange(-100, 700)
    x = 0.01 * t + np.cos(0.3 * t + 1) + 0.5 * np.cos(0.71 * t)
    extended, record, level = extend(x[100:700])
    assert_allclose(extended[record.start - 50 : record.stop + 50] + level, x[50:750], atol=2e-3)


@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@pytest.mark.parametrize("n", [4, 9, 64, 1000, 20001])
def test_extension_never_blows_up(n, rng):
    t = np.linspace(0, 1, n)
    steps, impulses = [t > 0.5, t > 0.99], [t == 0, t == 1, t == t[n // 2]]
    smooth = [np.exp(-20 * t), np.exp(20 * t), t**5, np.cos(n * t * t), np.cos(n * t) * 0.01**t]
    for x in (*steps, *impulses, *smooth, rng.normal(size=n), rng.normal(size=n).cumsum()):
        x = x / np.abs(x).max()
        assert np.abs(extend(x)[0]).max() < 2 * MAX_GROWTH
        assert np.abs(refined_efd(x, 2).modes).max() < 2
