import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

from efd_paper.methods.segmentation import tallest_peaks


@given(st.lists(st.integers(0, 5), min_size=3, max_size=40), st.integers(0, 8))
def test_tallest_peaks_agree_with_scipy_on_flat_tops(levels, count):
    levels = np.array(levels, float)
    expected = sorted(sorted(find_peaks(levels)[0], key=lambda k: -levels[k])[:count])
    assert tallest_peaks(levels, count, ends=False) == expected
