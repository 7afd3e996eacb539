import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from efd_paper import fdm
from efd_paper.experiments.signals import sig3, sig4, sig5, sig6
from tests.conftest import tones
from tests.plain_fdm import plain_fdm

SEEDS = st.integers(0, 2**32)
SCANS = ["low_to_high", "high_to_low"]


def check_against_plain_scan(x, scan):
    starts, modes = plain_fdm(x, scan)
    result = fdm(x, fs=len(x) + len(x) % 2, scan=scan)
    assert_allclose(result.boundaries[1:-1] + 0.5, starts)
    assert_allclose(result.modes, modes, atol=1e-10)
    return starts


@given(SEEDS, st.integers(8, 160), st.sampled_from(SCANS), st.booleans())
def test_pruned_fdm_gives_the_plain_scans_bands(seed, n, scan, walk):
    x = np.random.default_rng(seed).normal(size=n)
    check_against_plain_scan(x.cumsum() if walk else x, scan)


@pytest.mark.parametrize(
    ("case", "low_to_high", "high_to_low"),
    [(sig3(), [13], [4]), (sig4(), [2, 13], [2, 12]), (sig5(), [26, 62], [23, 27])],
)
def test_fdm_bands_on_the_papers_signals(case, low_to_high, high_to_low):
    assert [check_against_plain_scan(case.x, scan) for scan in SCANS] == [low_to_high, high_to_low]


@pytest.mark.parametrize("scan", SCANS)
def test_pruned_fdm_where_several_samples_strike_at_once(scan, rng):
    check_against_plain_scan(rng.normal(size=60) @ tones(2100, *range(1, 61)), scan)


@pytest.mark.parametrize("point", [(0.1, 0.5), (2, 0.3), (30, 0.83)])
@pytest.mark.parametrize("scan", SCANS)
def test_pruned_fdm_on_two_tones(point, scan):
    check_against_plain_scan(sig6(*point, 601).x, scan)
