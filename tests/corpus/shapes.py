"""The parts from which the simulated cases are built. Frequencies are in cycles per sample."""

import numpy as np
from numpy import cos, exp, pi, sin
from scipy.signal import butter, lfilter, sosfilt


def tone(rng, n, frequency):
    """A steady tone, or one whose frequency is given at each sample."""
    return cos(2 * pi * (np.cumsum(np.broadcast_to(frequency, n)) + rng.random()))


def ring(n, frequency, damping, start=0, phase=0.0):
    turning = 2 * pi * frequency * (np.arange(n) - start)
    decay = exp(-damping * np.abs(turning)) * (turning >= 0)
    return decay * sin(turning * np.sqrt(1 - damping**2) + phase)


def burst(rng, n, start, life):
    since = np.arange(n) - start
    return rng.normal(size=n) * exp(-np.abs(since) / life) * (since >= 0)


def filtered_noise(rng, n, poles):
    y = lfilter([1], np.poly(poles).real, rng.normal(size=2 * n))[n:]
    return y / y.std()


def resonance(rng, n, frequency, damping):
    pole = exp(2 * pi * frequency * (1j - damping))
    return filtered_noise(rng, n, [pole, pole.conjugate()])


def band_noise(rng, n, low, high, order=4):
    y = sosfilt(butter(order, [low, high], "band", fs=1, output="sos"), rng.normal(size=2 * n))[n:]
    return y / y.std()


def heartbeats(rng, t, period, jitter):
    beats = np.cumsum(period * (1 + jitter * rng.normal(size=int(t[-1] / period) + 2)))
    waves = ((0, 0.012, 1), (0.03, 0.01, -0.25), (0.25, 0.05, 0.25))
    return sum(
        a * exp(-(((t[:, None] - beats - lag) / width) ** 2) / 2).sum(1) for lag, width, a in waves
    )


def noisy(rng, x, level):
    return x + level * rng.normal(size=len(x))


def log_uniform(rng, low, high):
    return exp(rng.uniform(np.log(low), np.log(high)))


def worst_error(modes, parts):
    """The largest relative error of a part, each against the mode that is most like it."""
    if not len(modes):
        return 1.0
    return max(np.linalg.norm(modes - p, axis=1).min() / np.linalg.norm(p) for p in parts)
