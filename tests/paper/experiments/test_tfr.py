import numpy as np
from numpy.testing import assert_allclose

from efd_paper.experiments import scoring, signals, tfr
from efd_paper.sources import read_result

TABLES = {2: signals.sig3(), 3: signals.sig4(), 4: signals.sig5()}


def test_committed_table5_is_current():
    images = tfr.representations(TABLES[2], scoring.decompose_all(TABLES[2]), tfr.Grid())
    assert_allclose(tfr.error_table(images), read_result("table5"), rtol=1e-5)


def test_fdm_is_drawn_from_its_own_analytic_bands():
    t = np.arange(1000) / 1000
    case = signals.Case("Offset", 1000, np.array([5 + 2 * np.cos(2 * np.pi * 10 * t)]), 2)
    bands = tfr.analytic_bands(case.x, scoring.decompose("FDM-LTH", case))
    assert_allclose(bands, [2 * np.exp(2j * np.pi * 10 * t)], atol=1e-9)
    # An independent prototype gave 0.240 and 0.233 on Sig3.
    assert_allclose(
        read_result("table5").loc["TFR", ["FDM-LTH", "FDM-HTL"]], [0.24, 0.23], atol=0.01
    )
