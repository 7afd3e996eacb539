"""A shaft keeps to one multiple of its speed, and a singer may still leap."""

import numpy as np
import pytest
from numpy import cos, pi
from scipy import ndimage

from efd_applied import tracked_efd

pytestmark = pytest.mark.filterwarnings("ignore:kept the 10 strongest")


@pytest.mark.slow
@pytest.mark.parametrize("is_falling", [False, True])
def test_half_orders_that_swell_do_not_halve_the_speed(is_falling, rng):
    time = np.arange(16_000) / 2000
    speed = 25 + 10 * time
    phase = 2 * pi * np.cumsum(speed) / 2000
    x = sum(a * cos(k * phase + k) for k, a in ((2, 1), (4, 0.2), (6, 0.15), (8, 0.1)))
    x += 0.25 * (time / 8) ** 4 * sum(cos(k * phase + k) for k in (1, 3, 5, 7))
    x += rng.normal(0, 0.15, len(time))
    way = slice(None, None, -1 if is_falling else 1)
    amplitude, frequency = tracked_efd(x[way], fs=2000).instantaneous()
    orders = frequency / speed[way]
    assert np.isclose(orders[amplitude.mean(axis=1).argmax()], 2, 0.02).mean() > 0.97
    for order, weight in zip(orders, amplitude**2, strict=True):
        assert np.average(np.isclose(order, np.median(order), 0.02), weights=weight) > 0.95


@pytest.mark.parametrize("levels", [[1, 0.5, 0.3, 0.2], [0.3, 1, 0.4, 0.5], [1, 0.5, 0.2, 0]])
@pytest.mark.parametrize("ratio", [2, 0.5, 1.5])
@pytest.mark.parametrize("has_pauses", [False, True])
def test_a_singer_leaps(levels, ratio, has_pauses, rng):
    time = np.arange(16_000) / 8000
    pitch = ndimage.gaussian_filter1d(220 * np.where(np.abs(time - 1) < 0.4, ratio, 1.0), 40)
    loudness = np.clip(8 * np.abs(np.abs(time - 1) - 0.4) - 0.5, 0, 1) ** has_pauses
    phase = 2 * pi * np.cumsum(pitch) / 8000
    x = loudness * sum(a * cos(k * phase) for k, a in enumerate(levels, 1))
    found = tracked_efd(x + rng.normal(0, 0.05, len(x)), fs=8000, orders=[1, 2, 3, 4]).fundamental
    assert np.isclose(found, pitch, 0.02)[np.abs(np.abs(time - 1) - 0.4) > 0.13].mean() > 0.98
