from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from efd_paper.experiments import scoring, signals
from efd_paper.sources import read_result
from tests.conftest import tones

TABLES = {2: signals.sig3(), 3: signals.sig4(), 4: signals.sig5()}


def test_a_merged_mode_is_scored_against_both_components():
    a, b, c = parts = tones(100, 3, 5, 20)
    assert_array_equal(scoring.match(np.array([c, 0 * c, a + b]), parts), [a + b, a + b, c])


@pytest.mark.parametrize("number", TABLES)
def test_committed_tables_are_current_whatever_the_rounding(number, rng):
    case = TABLES[number]
    jittered = replace(case, noise=4e-16 * rng.normal(size=len(case.x)))
    assert_allclose(scoring.error_table(jittered), read_result(f"table{number}"), rtol=1e-5)


def test_vmd_from_zero_survives_the_noise_that_breaks_the_even_start(rng):
    table = scoring.error_table(TABLES[2].with_noise(20, rng), methods=scoring.RIVALS).mean()
    assert table["VMD from zero"] < 0.08 and table["VMD"] > 1
