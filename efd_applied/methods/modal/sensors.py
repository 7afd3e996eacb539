"""Prepare the sensors for the fit, so that their units, offsets and faults do not matter."""

from __future__ import annotations

import numpy as np

from efd_applied.spectral.scaling import normalised
from efd_applied.spectral.spikes import without_spikes
from efd_paper.arrays import Floats

MOST_SENSORS = 16  # more would need wider bands than a lightly damped mode has
OWN_SHARE = 1e-6  # of a sensor's amplitude: with less of its own, it is a copy of others


def independent_sensors(
    samples: Floats, names: tuple[object, ...]
) -> tuple[Floats, Floats, list[str]]:
    """Return the sensors that add something, the matrix that gives all from them, and notes.

    Those that are kept have unit variance, and no trend and no spikes.
    """
    scaled: Floats = np.zeros((len(samples), samples.shape[1]))
    sizes = np.zeros(len(samples))
    for k, sensor in enumerate(samples):
        own, size, is_constant = normalised(sensor)
        own = detrended(own)
        if not is_constant and (spread := own.std()) > 1e-12:
            scaled[k], sizes[k] = own / spread, size * spread

    # A sensor is kept unless those before it predict it.
    gram, kept, notes = scaled @ scaled.T / scaled.shape[1], list[int](), []
    for k, name in enumerate(names):
        predicted = gram[k, kept] @ np.linalg.solve(gram[np.ix_(kept, kept)], gram[kept, k])
        if gram[k, k] - predicted > OWN_SHARE**2:
            kept.append(k)
        else:
            fault = "repeats others" if sizes[k] else "is dead"
            notes.append(f"sensor {name} {fault}, and was left out of the fit")
    mixing = sizes[:, np.newaxis] * np.linalg.solve(gram[np.ix_(kept, kept)], gram[kept]).T

    scaled, spikes = without_spikes(scaled[kept])
    if spikes:
        notes.append(f"{spikes:,} isolated spike{'s were' if spikes > 1 else ' was'} filled in")
    if len(scaled) > MOST_SENSORS:
        components = np.linalg.eigh(scaled @ scaled.T)[1][:, -MOST_SENSORS:]
        scaled, mixing = components.T @ scaled, mixing @ components
        notes.append(f"the fit used the sensors' {MOST_SENSORS} leading principal components")
    spreads = scaled.std(axis=1)
    scaled /= spreads[:, np.newaxis]
    return scaled, mixing * spreads, notes


def detrended(x: Floats) -> Floats:
    """Return one sensor less its least-squares straight line."""
    time = np.linspace(-1, 1, len(x))
    return x - x.mean() - time * (time @ x) / (time @ time)
