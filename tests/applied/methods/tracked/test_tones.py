"""Orders that cross steady tones, in run-ups whose parts are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import cos, pi

from efd_applied import tracked_efd
from efd_applied.results.annotations import annotations_of
from tests.conftest import rms

FS = 1000
TIME = np.arange(12 * FS) / FS
RAMP = 12 + 4 * TIME
pytestmark = pytest.mark.filterwarnings("error::efd_paper.DecompositionWarning")


def rig(speed, hum, gain=1.0, seed=0):
    """Return the signal and its orders 1 and 4, the first 30 times weaker than the hum."""
    phase = 2 * pi * np.cumsum(speed) / FS
    parts = np.array([0.1 * gain * cos(phase + seed), 0.5 * cos(4 * phase)])
    return parts.sum(0) + 3 * hum + np.random.default_rng(seed).normal(0, 0.02, len(TIME)), parts


def track(x, parts, fundamental):
    result = tracked_efd(x, fs=FS, orders=[1, 4], fundamental=fundamental)
    return result, (rms(result.modes - parts) / rms(parts)).max()


@settings(max_examples=10)
@given(st.integers(0, 1000), st.floats(20, 200), st.booleans(), st.booleans())
def test_a_crossed_tone_stays_out_of_the_orders(seed, hertz, is_falling, has_tachometer):
    speed = RAMP[::-1] if is_falling else RAMP
    x, parts = rig(speed, cos(2 * pi * hertz * TIME + seed), seed=seed)
    result, error = track(x, parts, speed if has_tachometer else (5, 100))
    assert error < 0.1 and annotations_of(result).tones == pytest.approx([hertz], abs=0.05)


def test_orders_above_a_far_louder_hum_are_found():
    x, parts = rig(RAMP, 100 * cos(40 * pi * TIME))
    assert track(x, parts, (5, 100))[1] < 0.1


def test_mains_that_wander_with_their_harmonics_are_named():
    phase = 2 * pi * np.cumsum(50 + 0.03 * np.sin(TIME)) / FS
    result, error = track(*rig(RAMP, cos(phase) + 0.3 * cos(3 * phase)), RAMP)
    assert error < 0.05 and "steady tones at 50, 150, kept out" in str(result)


@pytest.mark.parametrize("hum", [0, 1])
@pytest.mark.parametrize("resonance", [30, 50])
def test_a_true_resonance_survives_even_under_the_tone(resonance, hum):
    gain = 1 / np.hypot(1 - (RAMP / resonance) ** 2, 0.06 * RAMP / resonance)
    result, error = track(*rig(RAMP, hum * cos(100 * pi * TIME), gain), RAMP)
    assert error < 0.05 and len(annotations_of(result).tones) == hum


@pytest.mark.parametrize("has_tachometer", [True, False])
@pytest.mark.parametrize(
    ("times", "speeds"),
    [([0, 12], [35, 35]), ([0, 2, 12], [12, 35, 35]), ([0, 5.5, 6.5, 12], [12, 12, 48, 48])],
    ids=["constant", "held", "order 4 and then order 1 at one frequency"],
)
def test_an_order_at_a_held_speed_is_no_tone(times, speeds, has_tachometer):
    speed = np.interp(TIME, times, speeds)
    result, error = track(*rig(speed, 0), speed if has_tachometer else (10, 60))
    assert error < 0.2 and not annotations_of(result).tones


def test_an_order_that_is_held_on_the_tone_is_bridged():
    speed = np.interp(TIME, [0, 5, 7.5, 12], [12, 50, 50, 80])
    assert track(*rig(speed, cos(100 * pi * TIME)), speed)[1] < 0.05


def test_sidebands_at_a_constant_speed_stay_in_their_order():
    result, error = track(*rig(30 + 0 * TIME, 0, 1 + 0.6 * cos(6 * pi * TIME)), 30)
    assert error < 0.1 and not annotations_of(result).tones


def test_a_tone_outside_the_frequency_range_is_no_mode():
    phase = 2 * pi * np.cumsum(RAMP + 60) / FS
    x = sum(cos(k * phase) for k in (1, 2, 3)) + 3 * cos(40 * pi * TIME)
    x += np.random.default_rng(0).normal(0, 0.02, len(TIME))
    assert len(tracked_efd(x, fs=FS).modes) == 4
    assert len(tracked_efd(x, fs=FS, frequency_range=(50, 450)).modes) == 3
