"""What the times of a record allow: bands or only lines, and up to which frequency."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from efd_paper.arrays import Floats

from .window import Window

DENSE = 0.6  # of the steps of a record have a sample, if its gaps can be bridged
EXACT = 1e-4  # of a step: times so near to whole steps are on the grid
SAME_STEP = 0.02  # by which the steps of one cadence differ
CADENCE = 2 / 3  # of the steps: if so many are alike, the record has a Nyquist frequency
HIGHEST = 100  # cycles in the median step, up to which scattered times are searched
MOST_BINS = 2**17  # which bounds the time of that search
LIMIT = 2**22  # bins in a search, beyond a few for each sample: each takes some hundred bytes
BINS_PER_SAMPLE = 5  # that are always allowed


@dataclass(frozen=True)
class Sampling:
    """The rising times of the measured samples, in usual steps."""

    ticks: Floats

    @property
    def length(self) -> float:
        """That of the record, whose inverse is a bin."""
        return float(self.ticks[-1] - self.ticks[0] + 1)

    @property
    def middle(self) -> float:
        """The tick from which the `window` counts time."""
        return float(self.ticks[0] + self.ticks[-1]) / 2

    @cached_property
    def is_dense(self) -> bool:
        """Whether most steps have a sample, and most samples come about one step after another."""
        occupied = 1 + np.count_nonzero(np.diff(np.rint(self.ticks)))
        regular = np.mean(np.abs(np.diff(self.ticks) - 1) < 0.5)
        return bool(min(occupied / self.length, regular) >= DENSE)

    @cached_property
    def is_on_grid(self) -> bool:
        """Whether all times are whole steps."""
        return bool(np.abs(self.ticks - np.rint(self.ticks)).max() < EXACT)

    @cached_property
    def highest(self) -> float:
        """The frequency up to which lines are sought unless the user says otherwise.

        Scattered times have no Nyquist frequency, so the search goes far beyond their step.
        """
        has_cadence = np.mean(np.abs(np.diff(self.ticks) - 1) < SAME_STEP) >= CADENCE
        if self.is_dense or self.is_on_grid or has_cadence or self.length > 2 * MOST_BINS:
            return 0.5
        highest = min(HIGHEST, MOST_BINS / self.length)
        # Times such as whole days lie on a finer grid, on which each step is a whole number.
        steps = np.diff(self.ticks)
        for rate in np.arange(1, 2 * highest * steps.min()) / steps.min():
            if np.abs(rate * steps - np.rint(rate * steps)).max() < SAME_STEP:
                return max(float(rate) / 2, 0.5)
        return highest

    def window(self, x: Floats, highest: float) -> tuple[Window, Floats]:
        """Return a window that reaches so high a frequency, and the samples as it wants them."""
        top = max(highest, self.highest) * self.length
        if top > (limit := LIMIT + BINS_PER_SAMPLE * len(x)):
            raise ValueError(
                f"the record has {top:.3g} cycles of its highest frequency, over the limit of "
                f"{limit:,}; check for a stray time, or split the record"
            )
        if not (self.is_dense and self.is_on_grid and top <= self.length / 2):
            times = (self.ticks - self.middle) / self.length
            return Window(times, np.ones(len(x)), top, is_even=False), x
        places, n = np.rint(self.ticks - self.ticks[0]).astype(int), round(self.length)
        samples, is_measured = np.zeros(n), np.zeros(n, bool)
        samples[places], is_measured[places] = x, True
        return Window.even(is_measured), samples
