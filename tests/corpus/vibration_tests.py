"""Vibration tests as they are really run: several blows, earthquakes, machines and faulty sensors.

Each takes a random generator and returns a `Trial`. Frequencies are in cycles per sample.
"""

from typing import NamedTuple

import numpy as np
from scipy import signal

from . import shapes


class Trial(NamedTuple):
    """A record with a sensor to a row, its modes, and words that one of the notes must have."""

    x: np.ndarray
    frequencies: np.ndarray
    damping: np.ndarray
    note: str = ""
    inputs: int | None = None


def _modes(rng, *modes):
    """Return frequencies within 10 % of those given, and the damping ratios."""
    frequencies, damping = np.transpose(modes)
    return frequencies * rng.uniform(0.9, 1.1), damping


def _responses(force, frequencies, damping):
    """Return each mode's response, with unit variance."""
    poles = np.exp(2 * np.pi * frequencies * (-damping + 1j * np.sqrt(1 - damping**2)))
    rows = np.array([signal.lfilter([0, 1], np.poly([p, p.conj()]).real, force) for p in poles])
    return rows / rows.std(axis=1, keepdims=True)


def _measured(rng, responses, sensors, noise):
    gains = rng.uniform(0.5, 1, (sensors, len(responses)))
    x = gains * np.cos(np.pi * np.outer(range(sensors), range(len(responses))) / 2.5) @ responses
    return x + noise * rng.normal(size=x.shape)


def _struck(rng, n, times, sensors=2):
    modes, force = _modes(rng, (0.03, 0.012), (0.083, 0.006), (0.19, 0.004)), np.zeros(n)
    force[times] = rng.uniform(0.5, 1, len(times))
    force = np.convolve(force, [0.5, 1, 0.5])[:n]
    return Trial(_measured(rng, _responses(force, *modes), sensors, 0.01), *modes), force


def a_hammer_that_bounces(rng):
    return _struck(rng, 3000, [200, 200 + rng.integers(40, 200)])[0]


def a_blow_at_even_times(rng):
    return _struck(rng, 6000, np.arange(50, 6000, 1000))[0]


def a_short_decay_on_many_sensors(rng):
    return _struck(rng, 600, [0], sensors=18)[0]


def a_force_among_the_sensors(rng):
    trial, force = _struck(rng, 3000, [300])
    pulse = force + 1e-3 * rng.normal(size=len(force))
    return trial._replace(x=np.vstack([trial.x, pulse]), note="sensor 2 looks like a force")


def a_force_that_is_named(rng):
    return a_force_among_the_sensors(rng)._replace(note="", inputs=2)


def a_blow_that_clips(rng):
    trial = _struck(rng, 3000, [100], sensors=1)[0]
    limit = np.quantile(np.abs(trial.x), 0.994)
    return trial._replace(x=trial.x.clip(-limit, limit), note="sensor 0 clips")


def a_pendulum_that_is_caught(rng):
    modes, time = _modes(rng, (0.04, 0.002)), np.arange(900)
    swing = _responses(1.0 * (time == 120), *modes) * (time < rng.integers(750, 800))
    return Trial(_measured(rng, swing, 1, 0.01), *modes)


def a_plate_with_forty_modes(rng):
    modes = np.linspace(0.02, 0.44, 40) + rng.uniform(-0.003, 0.003, 40), np.full(40, 0.001)
    rings = _responses(1.0 * (np.arange(20_000) == 100), *modes)
    x = rng.uniform(0.5, 1, (2, 40)) * rng.choice([-1, 1], (2, 40)) @ rings
    return Trial(x + 0.01 * rng.normal(size=x.shape), *modes)


def an_earthquake_with_its_base_named(rng):
    modes, time = _modes(rng, (0.04, 0.02), (0.13, 0.03)), np.arange(1500)
    ground = rng.normal(size=len(time)) * np.exp(-(((time - 300) / 60) ** 2))
    x = np.vstack([ground / ground.std(), _measured(rng, _responses(ground, *modes), 2, 0)])
    return Trial(x + 0.005 * rng.normal(size=x.shape), *modes, inputs=0)


def an_earthquake(rng):
    return an_earthquake_with_its_base_named(rng)._replace(inputs=None)


def a_shaker_whose_force_has_a_peak(rng):
    modes = _modes(rng, (0.06, 0.015), (0.2, 0.01))
    force = rng.normal(size=8000) + shapes.resonance(rng, 8000, 0.12, 0.01)
    x = _measured(rng, _responses(force, *modes), 2, 0.05)
    return Trial(np.vstack([force, x]), *modes, inputs=0)


def _ambient(rng, n=15_000):
    modes = _modes(rng, (0.07, 0.015), (0.21, 0.02))
    sways = [shapes.resonance(rng, n, *mode) for mode in zip(*modes, strict=True)]
    return Trial(_measured(rng, np.array(sways), 3, 0.1), *modes)


def a_sensor_that_dies(rng):
    trial = _ambient(rng)
    trial.x[2, rng.integers(11_000, 14_000) :] = 0
    return trial._replace(note="sensor 2 drops out near time")


def a_gain_that_jumps(rng):
    trial = _ambient(rng)
    trial.x[0, rng.integers(4000, 11_000) :] *= 0.6
    return trial._replace(note="sensor 0 changes its gain near time")


def a_thermometer(rng):
    trial = _ambient(rng)
    warmth = np.round(18 + 2 * np.sin(np.linspace(0, 2, trial.x.shape[1])), 1)
    return trial._replace(x=np.vstack([warmth, trial.x]), note="sensor 0 does not vibrate")


def a_pump_that_comes_and_goes(rng):
    trial = _ambient(rng)
    hum = shapes.tone(rng, 15_000, 0.33) * (rng.random(50) < 0.5).repeat(300)
    return trial._replace(x=trial.x + np.outer([1, 0.4, -0.6], hum))


def a_rotor_in_gusts(rng):
    trial = _ambient(rng, n := 6000)
    speed, *loads = (shapes.filtered_noise(rng, n, [0.98, 0.98]) for _ in range(4))
    angle = 2 * np.pi * np.cumsum(0.137 * (1 + 0.003 * speed))
    orders = [(1 + 0.3 * load) * np.cos(k * angle) / k for k, load in enumerate(loads, 1)]
    return trial._replace(x=trial.x + rng.normal(size=(3, 3)) @ orders)


TRIALS = [make for name, make in list(globals().items()) if name.startswith(("a_", "an_"))]


def is_right(result, trial):
    """Say whether every mode is found, with its damping, and any other one has a remark."""
    if not len(result.frequencies) or trial.note not in "".join(result.notes):
        return False
    offsets = np.abs(result.frequencies[:, np.newaxis] / trial.frequencies - 1)
    found = offsets.argmin(axis=0)
    errors = np.abs(result.damping_ratios[found] - trial.damping)
    others = set(range(len(result.frequencies))) - set(found)
    return bool(
        (offsets.min(axis=0) < trial.damping).all()
        and (errors < np.maximum(3 * result.damping_uncertainties[found], trial.damping / 10)).all()
        and all(result.remarks[k] for k in others)
    )
