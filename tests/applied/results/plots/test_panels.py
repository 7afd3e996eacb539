import numpy as np
import pytest
from matplotlib import pyplot as plt
from numpy.testing import assert_allclose

from efd_applied import refined_efd
from tests.conftest import tones


@pytest.mark.parametrize("cycles", [101.3, 150, 333.3, 499.8, 666.9, 870.2])
def test_a_steady_tone_is_drawn_with_a_steady_envelope(cycles):
    figure = refined_efd(tones(2000, cycles)[0], 1).plot()
    for ax in figure.axes[1:3]:  # the signal and its mode
        for band, level in zip(ax.collections, (1, np.sqrt(0.5)), strict=True):
            assert_allclose(np.abs(band.get_paths()[0].vertices[:, 1]), level, rtol=0.03)
    plt.close(figure)


def test_the_drawn_envelope_follows_a_real_modulation():
    envelope = 1 + 0.5 * tones(20_000, 3)[0]
    figure = refined_efd(envelope * tones(20_000, 2000)[0], 1).plot()
    time, edge = figure.axes[2].collections[0].get_paths()[0].vertices.T
    assert_allclose(np.abs(edge), envelope[time.astype(int)], atol=0.05)
    plt.close(figure)
