"""A tachometer's raw signal, made from a known speed, gives that speed back."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import cos, pi, sin
from numpy.testing import assert_allclose

from efd_applied import tracked_efd
from efd_applied.command.cli import main
from efd_applied.tachometer import looks_like_pulses, speed_of
from efd_paper import DecompositionWarning
from tests.conftest import rms

FS = 4000
TIME = np.arange(8 * FS) / FS
SPEEDS = {
    "run-up": 8 + 5 * TIME,
    "coast-down": 50 * np.exp(-TIME / 4),
    "constant": np.full(len(TIME), 24.7),
    "wandering": 30 + 8 * sin(1.7 * TIME),
}


def from_pulse(cycles, speed):
    """Return the samples from the nearest pulse."""
    return ((cycles + 0.5) % 1 - 0.5) / np.gradient(cycles)


SHAPES = {
    "square": lambda cycles, speed: 5.0 * (cycles % 1 < 0.5),
    "narrow": lambda cycles, speed: 24.0 * (cycles % 1 < 0.15),
    "dips": lambda cycles, speed: 5.0 * (cycles % 1 > 0.2),
    "spikes": lambda cycles, speed: np.exp(-((from_pulse(cycles, speed) / 1.5) ** 2)),
    "two-sided spikes": lambda cycles, speed: np.gradient(
        np.exp(-((from_pulse(cycles, speed) / 3) ** 2))
    ),
    "sine": lambda cycles, speed: 2.5 + sin(2 * pi * cycles),
    "growing sine": lambda cycles, speed: speed * sin(2 * pi * cycles),
}


def channel(shape, speed, pulses=1):
    return SHAPES[shape](pulses * np.cumsum(speed) / FS + 0.3, speed)


@pytest.mark.parametrize("pulses", [1, 4])
@pytest.mark.parametrize("profile", SPEEDS)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_speed_of_noisy_pulses(shape, profile, pulses, rng):
    clean = channel(shape, SPEEDS[profile], pulses)
    noisy = clean + (0.01 if "growing" in shape else 0.04) * np.ptp(clean) * rng.normal(
        size=len(TIME)
    )
    speed, remarks = speed_of(noisy, pulses, FS)
    error = np.abs(speed * FS / SPEEDS[profile] - 1)
    assert not remarks and np.median(error) < 0.001 and error.max() < 0.04
    assert looks_like_pulses(noisy / FS)


def test_edges_are_timed_between_the_samples():
    speed = 300 + 40 * TIME
    assert_allclose(speed_of(channel("sine", speed), 1, FS)[0] * FS, speed, rtol=2e-5)


@given(st.integers(0, 2**32), st.integers(1, 5), st.floats(0.15, 0.9))
def test_missed_and_doubled_pulses(seed, missed, place):
    speed = SPEEDS["run-up"]
    cycles = np.cumsum(speed) / FS
    lost, doubled = np.random.default_rng(seed).choice(range(5, 210, 8), 2, replace=False)
    pulses = (cycles % 1 < 0.06) & ~((lost <= cycles) & (cycles < lost + missed))
    pulses |= (doubled + place < cycles) & (cycles < doubled + place + 0.04)
    found, remarks = speed_of(1.0 * pulses, 1, FS)
    assert_allclose(found * FS, speed, rtol=0.003)
    assert f"{missed} missed pulses" in remarks[0] and "1 extra pulses" in remarks[1]


@pytest.mark.parametrize("shape", ["square", "growing sine"])
def test_a_standstill(shape, rng):
    speed = 20 * np.maximum(np.abs(TIME - 4) - 1, 0)
    clean = channel(shape, speed)
    found, remarks = speed_of(clean + 0.005 * np.ptp(clean) * rng.normal(size=len(TIME)), 1, FS)
    assert_allclose(found[speed > 15] * FS, speed[speed > 15], rtol=0.01)
    assert not found[np.abs(TIME - 4) < 0.5].any() and "standstill" in remarks[-1]


def test_unevenly_spaced_teeth_are_no_change_of_speed():
    turns = np.cumsum(SPEEDS["run-up"]) / FS
    teeth = sin(2 * pi * (6 * turns + 0.05 * sin(2 * pi * turns)))
    assert_allclose(speed_of(teeth, 6, FS)[0] * FS, SPEEDS["run-up"], rtol=0.005)


def test_speeds_that_swing_are_no_pulses(rng):
    noisy = 20 + 2 * rng.normal(size=len(TIME))
    siren, torsion = 300 + 200 * sin(20 * TIME), 20 + 3 * sin(2 * pi * 20 * TIME)
    syllables = 200.0 * (TIME % 0.4 < 0.3) * (TIME < 5)
    for speed in *SPEEDS.values(), noisy, siren, torsion, syllables:
        assert not looks_like_pulses(speed / FS)


def test_orders_from_pulses(rng):
    speed = SPEEDS["run-up"]
    order = cos(2 * pi * 3 * np.cumsum(speed) / FS)
    pulses = pd.Series(channel("square", speed, 2), name="keyphasor")
    x, options = order + 0.1 * rng.normal(size=len(TIME)), {"fs": FS, "orders": [3]}
    result = tracked_efd(x, fundamental=pulses, pulses_per_turn=2, **options)
    assert_allclose(result.fundamental, speed, rtol=0.003)
    assert rms(result.modes[0] - order) < 0.01
    with pytest.warns(DecompositionWarning, match="missed pulses were counted in.*time 3.9"):
        tracked_efd(x, fundamental=pulses * (abs(TIME - 4) > 0.02), pulses_per_turn=2, **options)
    for given_options, message in [
        ({"fundamental": pulses}, r"\('keyphasor'\) holds pulses.*pulses_per_turn"),
        ({"fundamental": channel("growing sine", speed)}, "holds pulses"),
        ({"fundamental": speed, "pulses_per_turn": 1}, "if it holds a speed"),
        ({"fundamental": rng.normal(size=len(x)), "pulses_per_turn": 1}, "no regular train"),
        ({"fundamental": (5, 50), "pulses_per_turn": 1}, "must be the tachometer's signal"),
        ({"fundamental": pulses, "pulses_per_turn": 0}, "positive"),
    ]:
        with pytest.raises(ValueError, match=message):
            tracked_efd(x, **options, **given_options)


def test_the_command(tmp_path, capsys):
    speed = SPEEDS["run-up"]
    x = cos(2 * pi * 3 * np.cumsum(speed) / FS)
    np.savez(tmp_path / "rig.npz", x=x, key=channel("square", speed, 2), fs=FS)
    command = ["decompose", str(tmp_path / "rig.npz"), "--column", "x", "--speed", "key"]
    command += ["--orders", "3", "--out", str(tmp_path / "out"), "--json"]
    assert main(command) == 1 and "'key' holds pulses" in capsys.readouterr().err
    assert main([*command, "--pulses", "2"]) == 0
    assert json.loads(capsys.readouterr().out)["modes"][0]["frequency"] == pytest.approx(84, 0.01)
