"""Order tracking, on signals whose fundamental and orders are known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot as plt
from numpy import cos, pi
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage, signal

from efd_applied import tracked_efd
from efd_paper import DecompositionWarning
from tests.conftest import rms

FS = 2000
TIME = np.arange(12_000) / FS
SPEED = 25 + 45 * (TIME / 6) ** 1.5


def orders_of(speed, amplitudes, fs=FS):
    phase = 2 * pi * np.cumsum(speed) / fs
    return np.array([a * cos(k * phase + k) for k, a in amplitudes.items()])


def rumble(rng):
    band = signal.butter(3, [6, 25], "band", fs=FS, output="sos")
    noise = signal.sosfilt(band, rng.normal(size=len(TIME)))
    return 2 * noise / noise.std() + 0.05 * rng.normal(size=len(TIME))


def errors(result, parts):
    return rms(result.modes - parts) / rms(parts)


@pytest.mark.filterwarnings("error::efd_paper.DecompositionWarning")
@pytest.mark.parametrize(
    "options",
    [
        {"orders": [2, 4, 6], "fundamental": SPEED},
        {"orders": [6, 2, 4], "fundamental": (10, 120)},
        {"orders": [2, 4, 6]},
        {"fundamental": SPEED},
    ],
    ids=["tachometer", "range", "orders alone", "speed alone"],
)
def test_a_run_up_under_louder_rumble(options, rng):
    parts = orders_of(SPEED, {2: 1, 4: 0.4, 6: 0.2})
    result = tracked_efd(parts.sum(0) + rumble(rng), fs=FS, **options)
    assert result.orders.tolist() == [2, 4, 6]
    assert_allclose(result.fundamental, SPEED, rtol=0.01)
    assert errors(result, parts).max() < 0.05


def test_the_same_with_no_options(rng):
    parts = orders_of(SPEED, {2: 1, 4: 0.4, 6: 0.2})
    result = tracked_efd(parts.sum(0) + rumble(rng), fs=FS)
    assert errors(result, parts).max() < 0.05 and result.fundamental is None


@pytest.mark.parametrize("fundamental", [SPEED, (15, 100)], ids=["tachometer", "range"])
def test_orders_need_not_be_whole(fundamental, rng):
    parts = orders_of(SPEED, {1: 0.5, 2.5: 1, 7.31: 0.3})
    x = parts.sum(0) + 0.1 * rng.normal(size=len(TIME))
    result = tracked_efd(x, fs=FS, orders=[1, 2.5, 7.31], fundamental=fundamental)
    assert errors(result, parts).max() < 0.05


def test_an_orders_amplitude_follows_a_resonance_and_is_plotted_against_speed(rng):
    gain = 0.3 / np.hypot(1 - (SPEED / 45) ** 2, 0.2 * SPEED / 45)
    x = orders_of(SPEED, {1: 0.5, 3: gain}).sum(0) + 0.05 * rng.normal(size=len(TIME))
    result = tracked_efd(x, fs=FS, orders=[1, 3], fundamental=SPEED)
    assert_allclose(result.instantaneous()[0][1], gain, atol=0.03)
    figure = result.plot()
    (panel,) = (ax for ax in figure.axes if "against speed" in ax.get_title("left"))
    speed, amplitude = panel.lines[1].get_data()
    assert speed[np.nanargmax(amplitude)] == pytest.approx(44.5, abs=1)
    plt.close(figure)


@pytest.mark.parametrize("fundamental", [SPEED, (15, 100)], ids=["tachometer", "range"])
def test_an_order_is_silent_above_the_nyquist_frequency(fundamental, rng):
    parts = orders_of(SPEED, {1: 1, 20: 0.5 * (20 * SPEED < FS / 2)})
    x = parts.sum(0) + 0.05 * rng.normal(size=len(TIME))
    mode = tracked_efd(x, fs=FS, orders=[1, 20], fundamental=fundamental).modes[1]
    assert not mode[20 * SPEED > 1002].any()
    assert rms((mode - parts[1])[20 * SPEED < 980]) < 0.02


def test_modes_keep_within_the_frequency_range(rng):
    parts = cos(2 * pi * np.array([100 * TIME + 10 * TIME**2, 600 * TIME - 10 * TIME**2]))
    x = [1, 0.2] @ parts + 0.05 * rng.normal(size=len(TIME))
    result = tracked_efd(x, fs=FS, frequency_range=(400, 800))
    assert len(result.modes) == 1 and errors(result, 0.2 * parts[1]) < 0.05


@pytest.mark.parametrize("options", [{}, {"orders": [1, 2, 3, 4], "fundamental": (70, 900)}])
def test_a_voice_that_glides_and_pauses(options, rng):
    notes = np.repeat(180 * 2 ** (rng.integers(-4, 6, 10) / 12), 1600)
    pitch = ndimage.gaussian_filter1d(notes, 120)
    loudness = ndimage.gaussian_filter1d(np.repeat([1, 0.6, 0, 0.8], 4000), 80)
    parts = loudness * orders_of(pitch, {1: 0.4, 2: 1, 3: 0.5, 4: 0.3}, 8000)
    result = tracked_efd(parts.sum(0) + 0.01 * rng.normal(size=16_000), fs=8000, **options)
    assert errors(result, parts).max() < 0.06
    assert not result.modes[:, 8800:11_200].any()
    if options:
        assert_allclose(result.fundamental[loudness > 0.3], pitch[loudness > 0.3], rtol=0.03)
        assert np.isnan(result.fundamental[8800:11_200]).all()


def test_an_order_that_is_not_there_is_named(rng):
    x = orders_of(SPEED, {2: 1})[0] + 0.1 * rng.normal(size=len(TIME))
    with pytest.warns(DecompositionWarning, match="do not stand out from the noise: 3$"):
        result = tracked_efd(x, fs=FS, orders=[2, 3], fundamental=SPEED)
    assert rms(result.modes[1]) < 0.01


def test_rumble_has_no_fundamental(rng):
    with pytest.warns(DecompositionWarning, match="nothing stands out.*check the orders"):
        result = tracked_efd(rumble(rng), fs=FS, orders=[1, 2, 3], fundamental=(5, 200))
    assert not len(result.modes) and result.fundamental is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"orders": []}, "one row of numbers"),
        ({"orders": "first"}, "orders must be numbers"),
        ({"orders": [1, 1]}, "different numbers above 0"),
        ({"orders": [0, 2]}, "different numbers above 0"),
        ({"orders": [1, 2], "n_modes": 3}, "there are 2 orders"),
        ({"fundamental": (90, 30)}, "must ascend"),
        ({"fundamental": SPEED[::10]}, "interpolate the speed"),
        ({"fundamental": np.where(TIME == 1, np.nan, SPEED)}, "is nan at index 2000"),
        ({"fundamental": -SPEED}, "0 or more"),
        ({"fundamental": 60 * SPEED}, "not in rpm"),
        ({"fundamental": SPEED / FS}, "too few to follow"),
    ],
)
def test_a_mistake_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        tracked_efd(cos(99 * TIME), fs=FS, **options)


@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@given(
    st.integers(0, 2**32),
    st.integers(120, 600),
    st.sets(st.sampled_from([1, 1.5, 2, 3, 7, 40]), max_size=3),
    st.booleans(),
    st.sampled_from([np.float32, np.float64]),
)
def test_any_orders_lose_nothing(seed, n, more, has_tachometer, dtype):
    rng, orders = np.random.default_rng(seed), sorted({1, *more})
    speed = np.linspace(*rng.uniform(0.03, 0.2, 2), n)
    x = rng.random() * orders_of(speed, {1: 1}, 1)[0] + rng.random() * rng.normal(size=n)
    fundamental = speed if has_tachometer else (0.01, 0.3)
    result = tracked_efd(x.astype(dtype), orders=orders, fundamental=fundamental)
    assert result.modes.dtype == dtype
    assert_allclose(result.modes.sum(0) + result.residual, x, atol=1e-5)
    assert np.abs(result.modes).max(initial=0) < 3 * np.abs(x).max()
    if len(result.modes) or has_tachometer:
        assert_array_equal(result.orders, orders)
