"""Signals that die away, with and without a damping ratio. Each returns samples and that ratio."""

import numpy as np

from .shapes import burst, log_uniform, noisy, ring, tone

N = 8000


def viscous(rng, noise):
    frequency, life = log_uniform(rng, 0.02, 0.2), log_uniform(rng, N / 20, N)
    damping = 1 / (2 * np.pi * frequency * life)
    x = ring(N, frequency, damping, rng.choice([0, 300]), rng.uniform(0, 6))
    return noisy(rng, x, noise), damping


def click(rng):
    x = 10 * burst(rng, N, rng.integers(100, 2000), log_uniform(rng, 3, 40))
    return noisy(rng, x + 0.05 * tone(rng, N, rng.uniform(0.01, 0.1)), 1e-3), None


def dry_friction(rng):
    envelope = np.maximum(1 - np.arange(N) / (N * rng.uniform(0.5, 2)), 0)
    x = envelope * tone(rng, N, log_uniform(rng, 0.01, 0.1))
    return noisy(rng, x, log_uniform(rng, 0.002, 0.02)), None


def close_decays(rng):
    frequency, damping = log_uniform(rng, 0.02, 0.1), log_uniform(rng, 0.003, 0.015)
    second = frequency * (1 + damping * rng.uniform(1, 2))
    x = ring(N, frequency, damping, 0, rng.uniform(0, 6))
    x += rng.uniform(0.4, 1) * ring(N, second, damping, 0, rng.uniform(0, 6))
    return noisy(rng, x, 0.003), None
