"""What every method promises about its input and its result."""

import dataclasses
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from efd_applied import causal_efd, refined_efd, tracked_efd
from efd_paper import DecompositionWarning, efd, emd, ewt, fdm, vmd
from tests.conftest import ROOT, tones

COUNTED = [efd, ewt, vmd, emd, refined_efd, tracked_efd]


@pytest.fixture(params=[*COUNTED, fdm, causal_efd], ids=lambda method: method.__name__)
def run(request):
    if request.param is fdm:
        return fdm
    if request.param is causal_efd:
        return lambda x, **options: causal_efd(x, 2, train=200, **options)
    return lambda x, **options: request.param(x, 2, **options)


def signal(n=200):
    return tones(n, 7.3, 31.6).sum(0) + 0.05 * np.random.default_rng(1).normal(size=n)


class Masked(np.ndarray):
    """As astropy's, it is none of NumPy's masked arrays."""

    mask = np.arange(200) == 7


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.r_[signal(), -np.inf], "infinity at index 200"),
        (signal() + 0j, "complex"),
        ([], "empty"),
        ([1.0, 2.0, 3.0], "too short"),
        (3.0, "scalar"),
        (list("abcdef"), "real numbers"),
        ([[1, 2, 3], [4]], "rectangular"),
        (np.ones((200, 3)), r"shape \(200, 3\)"),
        (1e307 * signal(), "too large"),
    ],
)
def test_bad_signal(run, x, message):
    with pytest.raises(ValueError, match=message):
        run(x)


@pytest.mark.parametrize("method", [efd, vmd, tracked_efd, partial(causal_efd, train=100)])
@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.r_[signal()[:17], np.nan, signal()], "NaN at index 17"),
        (pd.Series([1.0, 2.0, None, 4.0, 5.0], dtype="Float64"), "NaN at index 2|real numbers"),
        (np.ma.masked_equal([1, 2, 3, 9, 5, 6], 9), "masked values, the first at index 3"),
        ([np.ma.masked_equal([1, 2, -9999, 4], -9999)], r"masked values.* index \(0, 2\)"),
        (([[1, 2, 3, 4]], [np.ma.masked_equal([1, 9, 3, 4], 9)]), r"masked.*\(1, 0, 1\)"),
        (signal().view(Masked), "masked values, the first at index 7"),
    ],
)
def test_only_refined_efd_takes_missing_samples(method, x, message):
    with pytest.raises(ValueError, match=message):
        method(x, 2)


@pytest.mark.parametrize("fs", [0, -1, np.nan, np.inf, "100", None, True])
def test_bad_rate(run, fs):
    with pytest.raises(ValueError, match="fs must"):
        run(signal(), fs=fs)


@pytest.mark.parametrize("method", COUNTED)
@pytest.mark.parametrize("n_modes", [0, -1, 2.5, True, "2", 101])
def test_bad_number_of_modes(method, n_modes):
    with pytest.raises(ValueError, match="n_modes must"):
        method(signal(), n_modes)


@pytest.mark.parametrize(
    ("method", "option", "value"),
    [
        (efd, "extension", "zero"),
        (efd, "workers", 0),
        (ewt, "segmentation", "otsu"),
        (ewt, "output", None),
        (vmd, "alpha", 0),
        (vmd, "start", "random"),
        (refined_efd, "resolution", 0),
        (refined_efd, "frequency_range", (0.3, 0.2)),
        (refined_efd, "frequency_range", (0.6, 0.7)),
        (refined_efd, "frequency_range", 0.1),
        (vmd, "tau", -1),
        (vmd, "tau", 4),
        (vmd, "tol", np.nan),
        (vmd, "max_iter", 0),
        (lambda x, _, **options: fdm(x, **options), "scan", "up"),
    ],
)
def test_bad_option(method, option, value):
    with pytest.raises(ValueError, match=f"{option} must"):
        method(signal(), 2, **{option: value})


def test_limits():
    with pytest.raises(ValueError, match="over the limit"):
        efd(np.zeros(10**6), 10**4)
    with pytest.raises(ValueError, match="FDM's limit"):
        fdm(np.zeros(250_001))


@pytest.mark.parametrize("n", [200, 201, 211])
def test_no_sample_is_lost_and_the_input_is_unchanged(run, n):
    x = signal(n)
    result = run(x, fs=50)
    assert_array_equal(x, signal(n))
    for array in (x, result.modes, result.residual, result.frequencies):
        assert array.flags.writeable and (array is x or not np.shares_memory(array, x))
    assert result.modes.shape == (len(result.frequencies), n)
    assert_allclose(result.modes.sum(0) + result.residual, x, atol=1e-12)
    assert (np.diff(result.frequencies) >= 0).all()
    if result.boundaries is not None:
        assert (result.boundaries[:-1] <= result.frequencies).all()
        assert (result.frequencies <= result.boundaries[1:]).all()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.fs = 1


def test_containers_and_integers(run):
    x = np.rint(signal() * 20000).clip(-32768, 32767)
    expected = run(x).modes
    for same in (x.tolist(), x.astype(np.int16), x.astype(">f8"), pd.Series(x, range(7, 207))):
        assert_allclose(run(same).modes, expected, atol=1e-6)
    assert_array_equal(run(x[:, None]).modes, expected[:, :, None])
    assert_array_equal(run(x[None]).modes, expected[:, None])


def test_float32_stays_float32(run):
    result = run(signal().astype(np.float32))
    assert result.modes.dtype == result.residual.dtype == np.float32
    assert_allclose(result.modes, run(signal()).modes, atol=1e-4)


@pytest.mark.parametrize("scale", [1e-12, 1e12, 1e-200, 1e200])
@pytest.mark.parametrize("x", [signal(), tones(200, 10, 14, 40).sum(0)], ids=["noisy", "tied"])
def test_scale_only_scales_the_modes(run, scale, x):
    result = run(x)
    # Without noise a predictor is ill-conditioned, and the causal modes rest on one throughout.
    tolerance = 1e-5 if result.method == "Causal EFD" else 1e-7
    assert_allclose(run(scale * x).modes / scale, result.modes, atol=tolerance)


@pytest.mark.parametrize("level", [0.0, 0.1, -3e9])
@pytest.mark.parametrize("run", [*COUNTED, fdm], indirect=True)
def test_constant_signal(run, level):
    with pytest.warns(DecompositionWarning) as caught:
        result = run(np.full(101, level))
    assert caught[0].filename == __file__
    assert len(result.modes) < 2
    assert_allclose(result.modes.sum(0), level)


@pytest.mark.parametrize("method", COUNTED)
def test_too_few_peaks(method):
    with pytest.warns(DecompositionWarning, match="of the 5 modes"):
        assert 1 <= len(method(tones(400, 20)[0], 5).modes) < 5


def test_import_is_light():
    code = "import sys, efd_paper; efd_paper.efd([0, 1, 0, 2, 0], 1); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT).split()
    assert not {"matplotlib", "pandas", "IPython", "nbformat"} & set(loaded)


HOLIDAYS = ["2021-01-18", "2021-02-15", "2021-04-02", "2021-04-05"]
TRADING = pd.bdate_range("2021-01-04", periods=204).drop(pd.to_datetime(HOLIDAYS))


def test_to_pandas_keeps_the_index_and_the_name(run):
    index = TRADING.tz_localize("America/New_York").rename("day")
    result = run(pd.Series(signal(), index, name="close"))
    frame = result.to_pandas()
    pd.testing.assert_index_equal(frame.index, index)
    assert frame.columns.name == "close" and list(frame) == list(result.to_frame())
    assert_array_equal(frame.T, [*result.modes, result.residual])
    plain = run(signal())
    pd.testing.assert_frame_equal(plain.to_pandas(), plain.to_frame())


def test_to_pandas_keeps_the_columns_of_a_table():
    columns = pd.MultiIndex.from_product([["bid", "ask"], ["X"]], names=["side", "ticker"])
    table = pd.DataFrame(np.c_[signal(), -2 * signal()], TRADING, columns)
    result = efd(table, 2, axis=0)
    frame = result.to_pandas()
    assert frame.columns.names == ["side", "ticker", "part"]
    assert_array_equal(frame["ask", "X", "mode_2"], result.modes[1, :, 1])
