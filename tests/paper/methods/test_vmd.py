import pytest
from numpy.testing import assert_allclose
from vmdpy import VMD

from efd_paper import vmd
from efd_paper.experiments.signals import sig3, sig4, sig5
from tests.conftest import tones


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
    monkeypatch.setattr("efd_paper.methods.vmd.BLOCK", 77)
    assert_allclose(vmd(sig4().x, 3, tau=0.1, max_iter=50).modes, whole.modes, atol=1e-10)


@pytest.mark.parametrize("offset", [0, 1e6])
def test_leaving_out_empty_bins_changes_nothing(offset, monkeypatch):
    x = offset + tones(600, 30, 70).sum(axis=0)
    pruned = vmd(x, 2)
    monkeypatch.setattr("efd_paper.methods.vmd.rounding_floor", lambda _: -1)
    assert_allclose(pruned.modes, vmd(x, 2).modes, rtol=0, atol=1e-9)


def test_a_start_at_the_peaks_separates_close_tones_in_noise(rng):
    case = sig5(1037, (1, 2, 3)).with_noise(10, rng)
    result = vmd(case.x, 3, fs=case.fs, alpha=1e5, start="peaks")
    assert_allclose(result.frequencies, [1.1, 1.3, 3.1], atol=0.01)
    assert vmd(case.x, 3, fs=case.fs, alpha=1e5).frequencies[-1] > 5  # stranded among the noise
