"""Prepare the sensors for the fit, so that their units, offsets and faults do not matter."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from efd_applied.spectral.scaling import normalised
from efd_applied.spectral.spikes import without_spikes
from efd_paper.arrays import Floats

from .channels import Channels

OWN_SHARE = 1e-6  # of a sensor's amplitude: with less of its own, it is a copy of others


def independent_sensors(channels: Channels) -> tuple[Floats, Floats, list[str]]:
    """Return the sensors that add something, the matrix that gives all from them, and notes.

    Those that are kept have unit variance, and no trend and no spikes.
    """
    scaled, sizes = standardised(channels.samples, channels.used())

    # A sensor is kept unless those before it predict it.
    gram, kept, notes = scaled @ scaled.T / scaled.shape[1], list[int](), []
    for k in channels.used():
        predicted = gram[k, kept] @ np.linalg.solve(gram[np.ix_(kept, kept)], gram[kept, k])
        if gram[k, k] - predicted > OWN_SHARE**2:
            kept.append(k)
        else:
            fault = "repeats others" if sizes[k] else "is dead"
            notes.append(f"sensor {channels.names[k]} {fault}, and was left out of the fit")
    mixing = sizes[:, np.newaxis] * np.linalg.solve(gram[np.ix_(kept, kept)], gram[kept]).T

    scaled, spikes = without_spikes(scaled[kept])
    if spikes:
        notes.append(f"{spikes:,} isolated spike{'s were' if spikes > 1 else ' was'} filled in")
    spreads = scaled.std(axis=1)
    scaled /= spreads[:, np.newaxis]
    return scaled, mixing * spreads, notes


def standardised(samples: Floats, used: Sequence[int]) -> tuple[Floats, Floats]:
    """Return the channels without a trend and with unit variance, and their sizes; others are 0."""
    scaled: Floats = np.zeros(samples.shape)
    sizes = np.zeros(len(samples))
    for k in used:
        own, size, is_constant = normalised(samples[k])
        own = detrended(own)
        if not is_constant and (spread := own.std()) > 1e-12:
            scaled[k], sizes[k] = own / spread, size * spread
    return scaled, sizes


def leading_components(x: Floats, most: int) -> tuple[Floats, Floats]:
    """Return at most so many principal components, and the matrix that gives the sensors."""
    if len(x) <= most:
        return x, np.eye(len(x))
    components = np.linalg.eigh(x @ x.T)[1][:, -most:]
    spreads = (x := components.T @ x).std(axis=1)
    return x / spreads[:, np.newaxis], components * spreads


def detrended(x: Floats) -> Floats:
    """Return one sensor less its least-squares straight line."""
    time = np.linspace(-1, 1, len(x))
    return x - x.mean() - time * (time @ x) / (time @ time)
