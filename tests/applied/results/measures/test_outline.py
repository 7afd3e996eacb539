import numpy as np
from numpy.testing import assert_allclose

from efd_applied import refined_efd
from tests.conftest import tones


def test_instantaneous_is_right_to_the_ends():
    x = [1, 0.5] @ tones(2000, 10.3, 40.6)
    amplitude, frequency = refined_efd(np.c_[x, 2 * x], fs=2000, axis=0).instantaneous()
    assert amplitude.shape == (2, 2000, 2)
    assert_allclose(amplitude / [[[1, 2]], [[0.5, 1]]], 1, atol=1e-3)
    assert_allclose(frequency / [[[10.3]], [[40.6]]], 1, atol=1e-3)
