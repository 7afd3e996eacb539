"""The Vold-Kalman filter: a curve that is close to the data and has small differences.

It minimises ``sum(weights * |data - curve|**2) + sum(stiffness * |diff(curve, poles)|**2)``, which
is one banded solve. The curve is a cubic spline, so the solve has one unknown a knot, not a sample.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg

from efd_paper.arrays import Floats

POLES = range(1, 5)  # a filter of p poles passes a polynomial of degree p - 1 unchanged
WIDEST = 0.2  # cycles per knot: the highest cut-off
MOVES = (0, 0), (0, -1), (0, 1), (0, 4), (-1, 0), (-1, 2), (1, 0), (1, 2)  # to the settings tried
PRICE = 5  # of a degree of freedom, in noise variances: between Akaike's and the BIC's
STIFFEST = 1e11  # times the weights; beyond it the solve loses too many digits


class Knots:
    """Cubic B-splines, `hop` samples apart, which take a signal to the knots and back."""

    def __init__(self, n: int, hop: int) -> None:
        self.n, self.hop, self.blocks = n, hop, -(-n // hop)
        u = (np.arange(hop) + 0.5) / hop
        outer, inner = u**3 / 6, u**3 / 2 - u**2 + 2 / 3
        self.basis = np.array([outer[::-1], inner, inner[::-1], outer])
        self.time = (np.arange(self.blocks + 3) - 1.0) * hop - 0.5
        self.share = self._sums(np.ones(n)) / hop  # of each B-spline that lies in the record

    def means(self, x: np.ndarray) -> np.ndarray:
        """Return the weighted mean of the samples around each knot."""
        return self._sums(x) / (self.share * self.hop)

    def curve(self, values: np.ndarray) -> np.ndarray:
        """Return the spline with these coefficients at every sample."""
        return (sliding_window_view(values, 4).copy() @ self.basis).ravel()[: self.n]

    def _sums(self, x: np.ndarray) -> np.ndarray:
        blocks = np.concatenate((x, np.zeros(-self.n % self.hop, x.dtype))).reshape(-1, self.hop)
        parts = self.basis @ blocks.T
        sums = np.zeros(self.blocks + 3, parts.dtype)
        for k, part in enumerate(parts):
            sums[k : k + self.blocks] += part
        return sums


class VoldKalman:
    """A filter that chooses its poles and its cut-off. It is wider where the weights are greater.

    `leverage` is each knot's share of the degrees of freedom, and `terms` their counted number.
    """

    def __init__(self, window: float) -> None:
        """Start about as narrow as a Gaussian `window` of so many knots."""
        self.setting = 2, max(round(2 * math.log2(window)) - 1, 3)  # poles, and half-octaves
        self.leverage: Floats = np.ones(0)
        self.terms = 0.0

    def __call__(self, data: np.ndarray, weights: Floats, counted: np.ndarray) -> np.ndarray:
        """Smooth the data, with the setting that fits the `counted` knots best for its terms.

        The weights are inverse noise variances. The curve is not tied across a weight of zero.
        The first call keeps the first setting, as the noise is not yet known.
        """
        stretches = int(np.count_nonzero(np.diff(counted, prepend=False) & counted))
        typical = np.exp(np.log(weights[counted]).mean()) if stretches else 1
        relative = typical / (weights + 1e-20 * typical)

        @cache
        def fit(setting: tuple[int, int]) -> tuple[float, float, np.ndarray, Floats]:
            poles, step = setting
            widest = (2 * math.sin(math.pi * WIDEST)) ** (-2 * poles)
            ratio = np.clip(relative * (widest * 2.0 ** (poles * step)), widest, STIFFEST)
            curve = _solve(data, weights, ratio, poles)
            leverage = ratio ** (-0.5 / poles) / (2 * poles * math.sin(math.pi / 2 / poles))
            terms = max(leverage[counted].sum() + stretches * poles / 2, stretches * poles)
            misfit = (weights * np.abs(data - curve) ** 2)[counted].sum()
            return misfit + PRICE * terms, terms, curve, leverage

        steps = range(-4, int(2 * math.log2(len(data))) + 2)
        while len(self.leverage):
            near = [(self.setting[0] + poles, self.setting[1] + step) for poles, step in MOVES]
            allowed = [(poles, step) for poles, step in near if poles in POLES and step in steps]
            if (best := min(allowed, key=lambda setting: fit(setting)[0])) == self.setting:
                break
            self.setting = best
        _, self.terms, curve, self.leverage = fit(self.setting)
        return curve


def _solve(data: np.ndarray, weights: Floats, ratio: Floats, poles: int) -> np.ndarray:
    """Solve for what is taken off the data, which keeps the digits of a large phase."""
    stencil = [(-1) ** k * math.comb(poles, k) for k in range(poles + 1)]
    stiffness = ratio * weights
    for _ in range(poles):  # a difference is as stiff as the loosest of its knots
        stiffness = np.minimum(stiffness[1:], stiffness[:-1])
    bands = np.zeros((poles + 1, len(data)), order="F")
    for k, band in enumerate(bands):
        products = [a * b for a, b in zip(stencil, stencil[k:], strict=False)]
        band[: len(data) - k] = np.convolve(stiffness, products)
    bands[0] += np.where(weights > 0, weights, 1)
    pull = np.convolve(stiffness * np.diff(data, poles), stencil[::-1])
    parts = pull.view(float).reshape(len(data), -1)  # real and imaginary share one factorisation
    taken = linalg.solveh_banded(bands, parts, overwrite_ab=True, lower=True, check_finite=False)
    return data - np.ascontiguousarray(taken).view(data.dtype).ravel()
