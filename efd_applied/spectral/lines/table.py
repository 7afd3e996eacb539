"""Spectral lines with their errors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from efd_paper.arrays import Floats

from .window import Window


class Lines(NamedTuple):
    """Lines ``amplitude * cos(2 * pi * frequency * t + phase)``, where t counts steps from 0."""

    frequency: Floats = np.empty(0)
    amplitude: Floats = np.empty(0)
    phase: Floats = np.empty(0)  # NaN for a line that wanders too far to have one
    frequency_error: Floats = np.empty(0)
    amplitude_error: Floats = np.empty(0)
    phase_error: Floats = np.empty(0)
    steady: np.ndarray = np.empty(0, bool)
    alias: Floats = np.empty(0)  # another frequency that fits about as well, or NaN

    def where(self, chosen: np.ndarray) -> Lines:
        """Return some of them."""
        return Lines(*(column[chosen] for column in self))

    def between(self, low: float, high: float) -> Lines:
        """Return those from the `low` frequency on, and under the `high` one."""
        return self.where((low <= self.frequency) & (self.frequency < high))

    def sinusoids(self) -> Lines:
        """Return those that have a phase."""
        return self.where(np.isfinite(self.phase))

    def signal_to_noise(self) -> Floats:
        """Return each one's power over that of the noise in a bin, as its errors imply it."""
        return (self.amplitude / np.maximum(self.amplitude_error, 1e-100 * self.amplitude)) ** 2 / 2

    def samples(self, times: Floats | int) -> Floats:
        """Return the sum of the sinusoids at those times, or at so many whole steps."""
        lines, is_even = self.sinusoids(), isinstance(times, int)
        ticks = np.arange(times, dtype=float) if isinstance(times, int) else times
        window = Window(ticks, np.empty(0), 0.5, is_even)
        return window.waves(lines.frequency, lines.amplitude * np.exp(1j * lines.phase))


def together(*groups: Lines) -> Lines:
    """Return groups of lines as one, in order of frequency."""
    lines = Lines(*map(np.concatenate, zip(Lines(), *groups, strict=True)))
    return lines.where(lines.frequency.argsort())
