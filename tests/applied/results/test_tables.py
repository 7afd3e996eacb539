import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from efd_applied import refined_efd
from efd_applied.results.annotated import energy_shares
from efd_paper import efd
from tests.conftest import tones


def test_the_table_says_which_modes_join_lines(rng):
    x = [0.3, 1, 0.3, 1] @ tones(2000, 190, 200, 210, 700) + 0.05 * rng.normal(size=2000)
    joined, apart = refined_efd(x, fs=2000), refined_efd(x, fs=2000, resolution=1)
    assert joined.describe()["spectral_lines"].tolist() == [3, 1]
    assert apart.describe()["spectral_lines"].tolist() == [1, 1, 1, 1]
    assert "resolution" in repr(joined) and "resolution" in joined._repr_html_()
    assert "lines" not in repr(apart)
    assert efd(x, 2).describe()["spectral_lines"].isna().all()


def test_display_and_frame():
    x = [1, 2] @ tones(400, 10, 50)
    result = efd(x, 2, fs=400, extension="periodic")
    assert_allclose(energy_shares(result), [0.2, 0.8, 0], atol=1e-12)
    assert "80.00 %" in repr(result) and "80.00 %" in result._repr_html_()
    frame = result.to_frame()
    assert list(frame) == ["mode_1", "mode_2", "residual"]
    assert_allclose(frame.sum(axis=1), x, atol=1e-12)
    assert frame.index[100] == 0.25
    both = efd(np.c_[x, -x], 2, axis=0)
    assert_array_equal(both.to_frame()[1, "mode_2"], both.modes[1, :, 1])
