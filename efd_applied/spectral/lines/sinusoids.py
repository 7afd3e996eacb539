"""Fit sinusoids and a parabola to samples at any times, by nonlinear least squares."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from efd_applied.spectral.detection import WIDE_CELLS
from efd_paper.arrays import Floats

from .normal_equations import Columns, Inverse
from .window import Window

TREND_TERMS = 3  # a level, a slope and a curvature
MOST_STEPS = 6  # of Gauss-Newton, of which resolved lines need three or four
LONGEST_STEP = 0.25  # bins, over which a sinusoid is nearly linear in its frequency
STALE = 0.05  # bins, by which frequencies may move before the normal equations are renewed
SETTLED = 0.2  # of a frequency's standard error: a smaller step is the last
CLOSEST = 0.85  # bins: nearer sinusoids are one that changes. Annual tides lie one bin apart.


@dataclass(frozen=True)
class Fit:
    """Samples `x`, and their sinusoids ``Re(amplitudes * exp(2j * pi * frequencies * t))``."""

    window: Window
    x: Floats
    frequencies: Floats
    amplitudes: np.ndarray
    trend: Floats

    @classmethod
    def of_trend(cls, window: Window, x: Floats) -> Fit:
        """Return the fit without any sinusoid."""
        return cls(window, x, np.empty(0), np.empty(0, complex), np.zeros(TREND_TERMS)).refined(1)

    @cached_property
    def residual(self) -> Floats:
        """What the sinusoids and the trend leave."""
        level, slope, bend = self.trend
        rest = self.window.waves(self.frequencies, self.amplitudes)
        rest += (bend * self.window.times + slope) * self.window.times + level
        return np.subtract(self.x, rest, out=rest)

    @cached_property
    def periodogram(self) -> Floats:
        """That of the residual."""
        return self.window.periodogram(self.residual)

    @cached_property
    def medians(self) -> tuple[Floats, Floats]:
        """The middles of wide blocks of the periodogram, and its median in each."""
        window, power = self.window, self.periodogram[1:]
        count = max(round(window.top / (WIDE_CELLS * window.cell)), 1)
        size = len(power) // count
        blocks = power[: count * size].reshape(count, size)[:, :: window.per_bin]
        return (np.arange(count) + 0.5) * size / window.per_bin, np.median(blocks, axis=1)

    @property
    def power(self) -> Floats:
        """The height of each sinusoid in a periodogram."""
        return np.abs(self.amplitudes) ** 2 * self.window.size / 4

    @property
    def freedom(self) -> float:
        """The number of samples less that of the parameters."""
        return max(self.window.size - 3 * len(self.frequencies) - TREND_TERMS, 1)

    @cached_property
    def variance(self) -> float:
        """That of the residual."""
        return float(self.window.weights @ self.residual**2) / self.freedom

    @cached_property
    def covariances(self) -> Floats:
        """Those of each sinusoid's cosine, sine and frequency, in white noise of variance 1."""
        inverse = Inverse(self.window, Columns.of(self.frequencies, self.amplitudes))
        sizes = np.c_[np.ones((len(self.frequencies), 2)), np.abs(self.amplitudes)]
        return inverse.covariances()[1:] / (sizes[:, :, np.newaxis] * sizes[:, np.newaxis])

    def where(self, chosen: np.ndarray) -> Fit:
        """Return the fit with only some of the sinusoids, as they are."""
        frequencies, amplitudes = self.frequencies[chosen], self.amplitudes[chosen]
        return replace(self, frequencies=frequencies, amplitudes=amplitudes)

    def plus(self, frequencies: Floats) -> Fit:
        """Return the fit with further sinusoids, each as large as it seems in the residual."""
        amplitudes = 2 * self.window.sums(self.residual, -frequencies)[0] / self.window.size
        more = replace(
            self,
            frequencies=np.r_[self.frequencies, frequencies],
            amplitudes=np.r_[self.amplitudes, amplitudes],
        )
        return more.where(more.frequencies.argsort())

    def refined(self, steps: int = MOST_STEPS) -> Fit:
        """Return the best fit nearby. Of two sinusoids that come too close, the weaker goes."""
        fit, solved_at = self, None
        for _ in range(steps):
            columns = Columns.of(fit.frequencies, fit.amplitudes)
            if solved_at is None or np.abs(fit.frequencies - solved_at).max(initial=0) > STALE:
                solved_at, inverse = fit.frequencies, Inverse(fit.window, columns)
            step = inverse.solved(columns.gradient(fit.window, fit.residual))
            before, fit = fit, fit._moved(step, inverse.groups)
            if not (is_kept := fit._are_resolved()).all():
                fit, solved_at = fit.where(is_kept), None
                continue
            errors = np.sqrt(before.variance / (fit.power + 1e-300)) * 0.4  # Cramer and Rao's
            limits = np.clip(SETTLED * errors, 1e-9, STALE / 2)
            if (np.abs(fit.frequencies - before.frequencies) < limits).all():
                break
        return fit

    def _are_resolved(self) -> np.ndarray:
        """Say which sinusoids lie apart from stronger ones, from the trend and from the top."""
        places = np.r_[0, self.frequencies, self.window.top]
        is_close, power = np.diff(places) < CLOSEST, np.r_[np.inf, self.power, np.inf]
        is_weaker = power[:-1] < power[1:]  # than the next one
        return ~(is_close & is_weaker)[1:] & ~(is_close & ~is_weaker)[:-1]

    def _moved(self, step: Floats, groups: np.ndarray) -> Fit:
        """Take a step of Gauss-Newton, shortened in any group where a frequency would leap."""
        shifts = np.r_[0, step[1:, 2] / (np.abs(self.amplitudes) + 1e-300)]
        longest = np.full(len(groups), LONGEST_STEP)
        np.maximum.at(longest, groups, np.abs(shifts))
        shares = LONGEST_STEP / longest[groups]
        step = shares[:, np.newaxis] * step
        return replace(
            self,
            frequencies=self.frequencies + (shares * shifts)[1:],
            amplitudes=self.amplitudes + step[1:, 0] - 1j * step[1:, 1],
            trend=self.trend + step[0],
        )
