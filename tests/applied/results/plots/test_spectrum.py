import numpy as np
from numpy.testing import assert_array_equal

from efd_applied.results.plots.spectrum import thinned


def test_thinning_keeps_the_peaks(rng):
    y = rng.normal(size=1_000_003)
    y[[123_457, -2]] = 50, -60
    x, kept = thinned(np.arange(len(y)), y)
    assert len(kept) < 4000 and (kept.max(), kept.min()) == (50, -60)
    assert_array_equal(y[x], kept)
