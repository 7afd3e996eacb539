"""One component, a(t) cos(phase(t)), with amplitude and phase as smooth as the data allow.

Shifting the component down to zero frequency and smoothing it there is a narrow filter around a
moving frequency. Each update works on what is still unexplained, so neighbours drop out of it.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import fft, ndimage
from scipy.interpolate import BSpline, make_lsq_spline

from efd_paper.arrays import Floats

from .ridges import Ridge

DEGREE = 5  # of the splines: smoother than cubics, they follow a curved phase with fewer terms
FEWEST_BLOCKS = 200  # the fit is made on means of blocks, at least two to the ridge's window
BLOCKS_A_TERM = 2.5
LEAST_WEIGHT = 0.03  # of the mean amplitude; it keeps the phase in place where all is silent


class Smooth:
    """A spline over blocks of samples, with the terms that pay their way (Schwarz's criterion)."""

    def __init__(self, time: Floats, n: int, most: int) -> None:
        self.time, self.n = time, n
        sizes = {
            *range(1, DEGREE + 3),
            *np.geomspace(8, max(most, 8), int(4 * math.log2(max(most, 16) / 8)) + 1).astype(int),
        }
        self.sizes = sorted(size for size in sizes if size <= max(most, 1))
        self.index = 0
        self.spline = self._fitted(np.zeros(len(time)), np.ones(len(time)), 0)

    @property
    def terms(self) -> int:
        """The number of coefficients."""
        return len(self.spline.c)

    def fit(self, values: Floats, weights: Floats, price: float, *, afresh: bool = False) -> None:
        """Take the size with the least squared error plus `price` a term, seeking from the last."""
        tried = {}

        def cost(index: int) -> float:
            if index not in tried:
                spline = self._fitted(values, weights, index)
                misfit = np.sum((weights * (values - spline(self.time))) ** 2)
                tried[index] = misfit + price * self.sizes[index], spline
            return float(tried[index][0])

        index = (
            min(range(0, len(self.sizes), max(3, len(self.sizes) // 8)), key=cost)
            if afresh
            else self.index
        )
        while True:
            reach = 2 if self.sizes[index] < 24 else 1  # a symmetric shape needs every other term
            nearby = range(max(index - reach, 0), min(index + reach + 1, len(self.sizes)))
            if (best := min(nearby, key=cost)) == index:
                break
            index = best
        self.index, self.spline = index, tried[index][1]

    def _fitted(self, values: Floats, weights: Floats, index: int) -> BSpline:
        degree = min(self.sizes[index] - 1, DEGREE)
        knots = np.linspace(-0.5, self.n - 0.5, self.sizes[index] - degree + 1)
        knots = np.concatenate(([knots[0]] * degree, knots, [knots[-1]] * degree))
        options = {"check_finite": False, "method": "norm-eq"}  # the default takes quadratic time
        return make_lsq_spline(self.time, values, knots, degree, weights, **options)


class Blocks:
    """Means over blocks of equal length, give or take a sample."""

    def __init__(self, n: int, count: int) -> None:
        edges = np.linspace(0, n, min(count, n) + 1).astype(int)
        self.starts, self.sizes = edges[:-1], np.diff(edges)
        self.time = self.starts + (self.sizes - 1) / 2

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return np.add.reduceat(x, self.starts) / self.sizes


class Track:
    """A component, first locked onto a ridge of `rest` and then improved by `update`."""

    def __init__(self, ridge: Ridge, rest: Floats, variance: float) -> None:
        n = len(rest)
        self.width, self.samples = ridge.width, np.arange(n, dtype=float)
        self.blocks = Blocks(n, max(FEWEST_BLOCKS, 2 * n // ridge.width))
        time = self.blocks.time
        self.amplitude, self.phase = (
            Smooth(time, n, int(len(time) / BLOCKS_A_TERM)) for _ in range(2)
        )
        # Continue the ridge straight on for a window at each end, and level from there.
        knots = np.r_[ridge.time[0] - ridge.width, ridge.time, ridge.time[-1] + ridge.width]
        guess = np.interp(
            self.samples, knots, np.pad(ridge.frequency, 1, "reflect", reflect_type="odd")
        )
        phase = 2 * np.pi * np.cumsum(guess)
        seen = 2 * self.blocks(rest * np.exp(-1j * phase))
        blur = 0.7 * ridge.width * len(time) / n
        near = ndimage.gaussian_filter1d(seen, blur, mode="constant")
        size = np.abs(near) / ndimage.gaussian_filter1d(np.ones(len(time)), blur, mode="constant")
        target = np.interp(time, self.samples, phase) + np.unwrap(np.angle(near))
        self._refit(size, target, size, variance, afresh=True)

    @property
    def terms(self) -> int:
        """The number of coefficients fitted."""
        return self.amplitude.terms + self.phase.terms

    def update(self, rest: Floats, variance: float, *, afresh: bool = False) -> None:
        """Take up what `rest`, the signal less all components, still holds of this one."""
        time, more = self.blocks.time, self._shifted(rest)
        amplitude = self.amplitude.spline(time)
        least = 0.2 * np.abs(amplitude).mean() + 1e-300
        turn = more.imag * amplitude / np.maximum(amplitude**2, least**2)
        self._refit(
            amplitude + more.real,
            self.phase.spline(time) + turn,
            np.abs(amplitude),
            variance,
            afresh=afresh,
        )

    def noise(self, rest: Floats) -> float:
        """Return the variance of white noise as strong as what `rest` holds beside this track."""
        power = (
            np.abs(fft.fft(self._shifted(rest))) ** 2 * len(rest) / len(self.blocks.time) ** 2 / 4
        )
        own = min(max(self.amplitude.terms, self.phase.terms) // 2, len(power) // 4)
        reach = min(own + max(own, 20), len(power) // 2)
        return float(
            np.median(np.r_[power[own:reach], power[-reach : len(power) - own]]) / math.log(2)
        )

    def frequency(self, time: Floats) -> Floats:
        """Return the frequency at some samples, in cycles per sample."""
        return np.clip(self.phase.spline(time, 1) / (2 * np.pi), 0, 0.5)

    def _shifted(self, rest: Floats) -> np.ndarray:
        return 2 * (self.blocks(rest * self._cosine) - 1j * self.blocks(rest * self._sine))

    def _refit(
        self,
        amplitude: Floats,
        phase: Floats,
        size: Floats,
        variance: float,
        *,
        afresh: bool = False,
    ) -> None:
        n = len(self.samples)
        price = math.log(n) * variance * 2 * len(size) / n  # a block's mean has less variance
        self.amplitude.fit(amplitude, np.ones(len(size)), price, afresh=afresh)
        self.phase.fit(phase, size + LEAST_WEIGHT * size.mean() + 1e-100, price, afresh=afresh)
        angle = self.phase.spline(self.samples)
        self._cosine, self._sine = np.cos(angle), np.sin(angle).astype(np.float32)
        self.values: Floats = self.amplitude.spline(self.samples) * self._cosine
        self._cosine = self._cosine.astype(np.float32)
