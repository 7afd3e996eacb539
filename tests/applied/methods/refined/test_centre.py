"""The frequency that is reported for a mode."""

import numpy as np
import pytest

from efd_applied import refined_efd
from tests.conftest import tones
from tests.corpus import shapes

pytestmark = pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")


@pytest.mark.parametrize("options", [{"resolution": 1000}, {"boundaries": [20, 900]}])
def test_a_dominant_line_names_its_band_though_it_holds_less_than_half(options, rng):
    x = [1, 0.55, 0.55, 0.55, 0.55] @ tones(2000, 100, 217, 331, 479, 601)
    result = refined_efd(x + 0.01 * rng.normal(size=2000), fs=2000, **options)
    assert result.frequencies == pytest.approx([100], abs=0.2)


def test_fm_is_reported_at_its_carrier_though_that_is_missing():
    t = np.arange(2000) / 2000
    x = np.cos(2 * np.pi * 300 * t + 2.405 * np.sin(2 * np.pi * 7 * t))  # the first zero of J0
    assert refined_efd(x, fs=2000).frequencies == pytest.approx([300], abs=7)


def test_a_broad_slow_oscillation_is_no_trend(rng):
    for _ in range(10):
        result = refined_efd(shapes.resonance(rng, 1000, 0.06, 0.25))
        main = result.describe()["energy_share"].idxmax() - 1
        assert 0.03 < result.frequencies[main] < 0.09
