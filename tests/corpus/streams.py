"""Random signals that go on after a training stretch, for the causal EFD and its rivals."""

import numpy as np

from efd_applied.trials.refined import ambient

TRAIN = 2000
T = np.arange(3 * TRAIN)


def wave(rng, low, high, phase=0):
    """A unit cosine with a frequency from `low` to `high` cycles per sample."""
    return np.cos(2 * np.pi * (rng.uniform(low, high) * T + rng.random()) + phase)


def steady_tones(rng):
    return [rng.uniform(0.4, 1) * wave(rng, low, low + 0.1) for low in (0.01, 0.13, 0.25)]


def close_tones(rng):
    low = rng.uniform(0.02, 0.2)
    return [wave(rng, low, low), rng.uniform(0.5, 1) * wave(rng, 1.1 * low, 1.1 * low)]


def cycles_on_a_trend(rng):
    trend = np.polyval([rng.uniform(-0.2, 0.3), rng.uniform(1, 3), rng.uniform(-5, 5)], T / TRAIN)
    return [trend, wave(rng, 0.01, 0.03), 0.5 * wave(rng, 0.06, 0.15)]


def modulated_tones(rng):
    """Amplitudes vary by 30 % and phases by a radian, with periods of 500 to 3000 samples."""

    def slow():
        return wave(rng, 1 / 3000, 1 / 500)

    return [
        rng.uniform(0.5, 1.5) * (1 + 0.3 * slow()) * wave(rng, low, low + 0.07, slow())
        for low in (0.015, 0.11, 0.21)
    ]


def resonances(rng):
    return ambient(rng, n=len(T)).components


# Each family, and the median error that it may have.
STREAMS = {
    "steady tones": (steady_tones, 0.05),
    "tones 10 % apart": (close_tones, 0.05),
    "cycles on a trend": (cycles_on_a_trend, 0.05),
    "slowly modulated tones": (modulated_tones, 0.07),
    "random resonances": (resonances, 0.35),
}


def draw(name, seed):
    """Return a signal, with noise 20 dB under its training stretch, and its components."""
    rng = np.random.default_rng([seed, *name.encode()])
    components = np.array(STREAMS[name][0](rng))
    clean = components.sum(axis=0)
    return clean + 0.1 * clean[:TRAIN].std() * rng.standard_normal(len(T)), components


def error(modes, components, scale=None):
    """Return the mean of each component's least RMSE, over its `scale` or standard deviation."""
    scale = components.std(axis=-1) if scale is None else scale
    rmse = np.sqrt(np.mean((modes[:, np.newaxis] - components) ** 2, axis=-1))
    return float(np.mean(rmse.min(axis=0) / scale))
