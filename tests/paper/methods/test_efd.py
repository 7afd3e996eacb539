import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from efd_applied import refined_efd
from efd_paper import efd
from efd_paper.experiments.signals import sig5
from tests.conftest import ROOT, tones

TOOLBOX = dict(np.load(ROOT / "tests/data/toolbox_outputs.npz"))


@pytest.mark.parametrize("case", [name[:-2] for name in TOOLBOX if name.endswith("_x")])
def test_matches_the_authors_toolbox(case):
    x, modes, bounds = (TOOLBOX[f"{case}_{part}"] for part in ("x", "modes", "bounds"))
    result = efd(x, len(modes), fs=len(x), extension="toolbox")
    assert_allclose(result.modes, modes, rtol=0, atol=1e-12)
    assert_allclose(result.boundaries, bounds / np.pi * ((len(x) + 1) // 2), atol=1e-9)
    if len(x) % 2:
        assert_allclose(efd(x, len(modes)).modes, modes, rtol=0, atol=1e-12)


@pytest.mark.parametrize("n", [128, 250])
def test_mirror_filters_the_exact_reflection(n, rng):
    x = tones(n, 9.3, 30.6).sum(0) + 0.1 * rng.normal(size=n)
    result = efd(x, 2, fs=n)
    spectrum, k = np.fft.rfft(np.r_[x, x[::-1]]), np.arange(n + 1)
    for mode, (low, high) in zip(result.modes, np.rint(2 * result.bands), strict=True):
        assert_allclose(mode, np.fft.irfft(spectrum * (k >= low - 1) * (k < high))[:n], atol=1e-12)


def test_periodic_recovers_whole_cycles_exactly():
    parts = tones(200, 5, 9, 40)
    result = efd(parts.sum(0), 3, fs=200, extension="periodic")
    assert_allclose(result.modes, parts, atol=1e-12)
    assert_allclose(result.frequencies, [5, 9, 40])


def test_rounding_noise_chooses_no_boundary_and_no_peak(rng):
    for _ in range(10):
        x = sig5().x + 1e-15 * rng.normal(size=1000)
        assert_allclose(efd(x, 3, fs=1000).boundaries, [10, 24, 44, 281])
        assert_allclose(efd(x, 2, fs=1000).frequencies, [22, 26])


@pytest.mark.parametrize("method", [efd, refined_efd])
class TestChannels:
    def test_mode_k_is_the_same_band_on_each_sensor(self, method):
        slow, fast = tones(1001, 20, 90)
        x = np.array([slow, fast, slow - 2 * fast])
        result = method(x, 2, fs=1001)
        assert_allclose(result.frequencies, [20, 90], atol=0.1)
        expected = np.array([[slow, 0 * slow, slow], [0 * fast, fast, -2 * fast]])
        assert_allclose(result.modes[..., 100:-100], expected[..., 100:-100], atol=0.05)

    def test_any_axis(self, method, rng):
        x = tones(300, 20, 60).sum(0) + 0.1 * rng.normal(size=(2, 3, 300))
        moved = method(np.moveaxis(x, -1, 1), 2, axis=1)
        assert_allclose(np.moveaxis(moved.modes, 2, -1), method(x, 2).modes, atol=1e-9)
        assert_allclose(moved.modes.sum(0) + moved.residual, np.moveaxis(x, -1, 1), atol=1e-12)

    def test_wrong_axis_is_named(self, method, rng):
        with pytest.raises(ValueError, match="along axis=0"):
            method(rng.normal(size=(2000, 8)), 2)
        with pytest.raises(ValueError, match="axis must be from -2 to 1"):
            method(rng.normal(size=(3, 200)), 2, axis=2)


@given(st.integers(600, 1200), st.lists(st.floats(0, 2 * np.pi), min_size=3, max_size=3))
def test_prediction_removes_the_end_effect_on_steady_tones(n, phases):
    case = sig5(n, phases)
    mirrored, predicted = efd(case.x, 3), efd(case.x, 3, extension="predict")
    assert np.array_equal(predicted.boundaries, mirrored.boundaries)
    if np.diff(mirrored.bands).min() * n > 3:  # no boundary lies within a tone's own bin
        assert_allclose(predicted.modes, case.components, atol=0.1)


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_prediction_takes_channels_offsets_and_any_scale(scale):
    slow, fast = tones(500, 7.3, 31.6)
    x = scale * np.column_stack([3 + slow + fast, fast - 1])
    result = efd(x, 3, axis=0, extension="predict")
    expected = np.array([[3 + 0 * slow, 0 * slow - 1], [slow, 0 * slow], [fast, fast]])
    assert_allclose(result.modes / scale, expected.swapaxes(1, 2), atol=1e-3)


@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@given(st.lists(st.floats(-9, 9, width=32), min_size=4, max_size=60), st.booleans())
def test_prediction_gives_bounded_modes_of_any_record(values, is_single):
    x = np.array(values, np.float32 if is_single else float)
    result = efd(x, 2, extension="predict")
    assert result.modes.dtype == x.dtype and np.abs(result.modes).max(initial=0) < 100
    assert np.array_equal(result.frequencies, efd(x, 2).frequencies)
