import pytest
from numpy.testing import assert_allclose
from PyEMD import EMD

from efd_paper import emd
from efd_paper.experiments.signals import sig3, sig4


@pytest.mark.parametrize("case", [sig3(), sig4()])
def test_emd_is_emd_signal_with_its_defaults(case):
    assert_allclose(emd(case.x).modes, EMD().emd(case.x)[::-1], atol=1e-10)


def test_the_number_of_sifts_is_emd_signals():
    assert_allclose(emd(sig4().x, sifts=5).modes, EMD(FIXE=5).emd(sig4().x)[::-1], atol=1e-10)
    with pytest.raises(ValueError, match="sifts must be at least 1"):
        emd(sig4().x, sifts=0)
