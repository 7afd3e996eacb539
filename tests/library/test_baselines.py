"""EWT, FDM, VMD and EMD against the paper's equations and other implementations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from PyEMD import EMD
from vmdpy import VMD

from efd_paper import emd, ewt, fdm, vmd
from efd_paper.paper.experiments.signals import sig3, sig4, sig5, sig6
from tests.conftest import tones
from tests.plain_fdm import plain_fdm

SEEDS = st.integers(0, 2**32)
SEGMENTATIONS = st.sampled_from(["lowest_minima", "local_maxima"])
SCANS = ["low_to_high", "high_to_low"]


@given(SEEDS, st.integers(60, 300), st.integers(1, 5), SEGMENTATIONS)
def test_ewt_modes_sum_to_the_signal(seed, n, n_modes, segmentation):
    x = np.random.default_rng(seed).normal(size=n)
    assert_allclose(ewt(x, n_modes, segmentation=segmentation).modes.sum(0), x, atol=1e-12)


@pytest.mark.parametrize(("output", "power"), [("coefficients", 1), ("modes", 2)])
def test_ewt_follows_equations_1_to_8(output, power, rng):
    n = 400
    x = tones(n, 20, 50, 120).sum(0) + 0.2 * rng.normal(size=n)
    result = ewt(x, 4, fs=n, segmentation="local_maxima", output=output)
    edges = np.array([0, 10, 35, 85, 200])
    assert_allclose(result.boundaries, edges)
    gamma = (1 - 1 / (2 * n)) * np.min(np.diff(edges) / (edges[1:] + edges[:-1]))
    cuts = edges[1:-1, None]
    u = np.clip((np.arange(n + 1) / 2 - cuts + gamma * cuts) / (2 * gamma * cuts), 0, 1)
    angle = np.pi / 2 * u**4 * (35 - 84 * u + 70 * u**2 - 20 * u**3)
    ones = np.ones((1, n + 1))
    bank = np.r_[ones, np.sin(angle)] * np.r_[np.cos(angle), ones]
    expected = np.fft.irfft(np.fft.rfft(np.r_[x, x[::-1]]) * bank**power)[:, :n]
    assert_allclose(result.modes, expected, atol=1e-12)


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


@pytest.mark.parametrize(
    ("case", "tau"), [(sig3(1000), 0), (sig4(1000), 0), (sig5(), 0), (sig3(1000), 0.1)]
)
def test_vmd_agrees_with_vmdpy(case, tau):
    x = case.x / case.x.std()  # where the two tolerances mean the same
    modes, _, centres = VMD(x, 1000, tau, case.n_modes, 0, 1, 1e-7)
    order = centres[-1].argsort()
    result = vmd(x, case.n_modes, tau=tau)
    # vmdpy returns its last iterate but one, and invents a Nyquist bin.
    assert_allclose(result.modes, modes[order], atol=1e-4)
    assert_allclose(result.frequencies, centres[-1, order], atol=1e-6)


def test_vmd_blocks_change_nothing(monkeypatch):
    whole = vmd(sig4().x, 3, tau=0.1, max_iter=50)
    monkeypatch.setattr("efd_paper.methods.published.vmd.BLOCK", 77)
    assert_allclose(vmd(sig4().x, 3, tau=0.1, max_iter=50).modes, whole.modes, atol=1e-10)


@pytest.mark.parametrize("case", [sig3(), sig4()])
def test_emd_is_emd_signal_with_its_defaults(case):
    assert_allclose(emd(case.x).modes, EMD().emd(case.x)[::-1], atol=1e-10)
