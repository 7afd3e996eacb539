"""Continue a record beyond its ends by linear prediction, and fade the continuation out.

This is ours, not the paper's. The predictor is a least-squares fit, forwards and backwards at once,
with a ridge. Unlike Burg's it is exact for clean tones and trends; it is not stable by
construction, so `continuation` checks.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from scipy import fft, linalg, special

from efd_paper.arrays import Floats

SHORT_ORDER = 48
MAX_ORDER = 400
MAX_FIT = 16_384  # samples next to an end from which its predictor is learnt
MAX_REACH = 32_768  # samples predicted on each side
MAX_GROWTH = 3.0  # a faded continuation may reach this many times the record's largest value
MIN_RIDGE = 1e-12  # of the covariance's trace
REPEATABLE_RIDGE = 1e-8  # a little less accurate, but rounding then stays under 1e-12 of the result


def extend(
    x: Floats, most: int = MAX_REACH, ridge: float = MIN_RIDGE
) -> tuple[Floats, slice, Floats]:
    """Return `x` continued and faded at both ends, where the record lies in it, and its level.

    Time is the last axis, and the result has a fast FFT length. Each channel's constant level is
    taken out, so that fading does not turn it into a trend.
    """
    n = x.shape[-1]
    reach = min(2 * n, most)
    record, fade = slice(reach, reach + n), fade_out(reach)
    extended = np.zeros((*x.shape[:-1], fft.next_fast_len(n + 2 * reach, real=True)))
    levels = np.empty((*x.shape[:-1], 1))
    for channel in np.ndindex(x.shape[:-1]):
        mean = x[channel].mean()
        centred = np.subtract(x[channel], mean, out=extended[channel][record])
        last = Predictor(centred[-MAX_FIT:], least=ridge)
        first = last if n <= MAX_FIT else Predictor(centred[:MAX_FIT], least=ridge)
        before = first.continuation(centred[:MAX_FIT][::-1], fade)
        after = last.continuation(centred[-MAX_FIT:], fade)
        # The mean of a tone cut mid-cycle is not its level; the mean under the fade is.
        shift = (centred.sum() + before.sum() + after.sum()) / (n + 2 * fade.sum())
        centred -= shift
        extended[channel][:reach] = (before - shift * fade)[::-1]
        extended[channel][record.stop : record.stop + reach] = after - shift * fade
        levels[channel] = mean + shift
    return extended, record, levels


@lru_cache(maxsize=4)
def fade_out(length: int) -> Floats:
    """Return a smooth step from 1 to 0: the running sum of a Kaiser window."""
    rise = np.cumsum(special.i0(10 * np.sqrt(1 - np.linspace(-1, 1, length) ** 2)))
    return rise[::-1] / rise[-1]


class Predictor:
    """Linear predictors of one stretch of samples, from the boldest to the most cautious.

    Their order is a third of its length, but at `most` that given. The boldest has a ridge of
    `caution` times the energy that cannot be predicted, but at `least` that share of all energy.
    """

    def __init__(
        self, x: Floats, caution: float = 3.0, most: int = MAX_ORDER, least: float = MIN_RIDGE
    ) -> None:
        self.best: Floats | None = None
        order = min(len(x) // 3, MAX_ORDER, most)
        for trial in sorted({min(SHORT_ORDER, order), order}):
            self.covariance = lagged_products(x, trial)
            self.ridge = least * np.trace(self.covariance)
            if self.ridge == 0:
                return
            self.best = self._solve(self.ridge)
            with np.errstate(all="ignore"):
                if trial < order and _replays(self.best, x):
                    return
        assert self.best is not None
        # A ridge at the level of what cannot be predicted stops noise from being continued.
        unexplained = self.best @ self.covariance @ self.best
        if unexplained > self.ridge:
            self.ridge = caution * unexplained
            self.best = self._solve(self.ridge)

    def _solve(self, ridge: float) -> Floats:
        matrix = self.covariance[1:, 1:].copy()
        matrix.flat[:: len(matrix) + 1] += ridge
        factor = linalg.cho_factor(matrix.T, overwrite_a=True, check_finite=False)
        return np.r_[1, -linalg.cho_solve(factor, self.covariance[0, 1:], check_finite=False)]

    def candidates(self) -> Iterator[Floats]:
        """Yield their prediction-error polynomials, each with 100 times the last one's ridge."""
        if self.best is not None:
            yield self.best
            ridge = self.ridge
            while (ridge := 100 * ridge) < 100 * np.trace(self.covariance):
                yield self._solve(ridge)

    def continuation(self, past: Floats, fade: Floats) -> Floats:
        """Return the faded samples after `past`, by the first predictor that stays in bounds."""
        limit = MAX_GROWTH * np.abs(past).max()
        for polynomial in self.candidates():
            with np.errstate(all="ignore"):
                future = _predict(polynomial, past, len(fade)) * fade
            if np.abs(future).max() <= limit:
                return future
        return np.zeros(len(fade))


def lagged_products(x: Floats, order: int) -> Floats:
    """Return the sums of lagged products over all full windows, forwards plus backwards."""
    n = len(x)
    length = fft.next_fast_len(n, real=True)
    sums = np.empty((order + 1, order + 1))
    products = fft.rfft(x, length) * fft.rfft(x[: n - order], length).conj()
    sums[0] = sums[:, 0] = fft.irfft(products, length)[: order + 1]
    head, tail = x[:order], x[n - order :]
    moved = np.outer(tail, tail) - np.outer(head, head)  # a window gains one, loses one
    for row in range(order):
        np.add(sums[row, :-1], moved[row], out=sums[row + 1, 1:])
    return sums + sums[::-1, ::-1]


def _predict(polynomial: Floats, past: Floats, count: int) -> Floats:
    order = len(polynomial) - 1
    state = -np.convolve(polynomial[1:], past[-order:])[order - 1 :]
    # A whisper of input keeps a decaying prediction out of the slow subnormal numbers.
    whisper = 1e-100
    if order <= SHORT_ORDER:
        return scipy.signal.lfilter([1.0], polynomial, np.full(count, whisper), zi=state)[0]
    # The same recursion as triangular systems, `order` samples at a time, is four times as fast.
    within = np.asfortranarray(linalg.toeplitz(polynomial[:-1], np.zeros(order)))
    across = np.asfortranarray(linalg.toeplitz(np.zeros(order), polynomial[:0:-1]))
    np.fill_diagonal(across, polynomial[-1])
    future = np.empty((-(-count // order), order))
    for block in future:
        block[:] = linalg.blas.dtrsv(within, state + whisper, lower=True)
        state = -linalg.blas.dtrmv(across, block)
    return future.ravel()[:count]


def _replays(polynomial: Floats, x: Floats) -> bool:
    """Say whether the predictor foretells all of `x` from its first few samples."""
    order = len(polynomial) - 1
    error = _predict(polynomial, x[:order], len(x) - order) - x[order:]
    return bool(np.abs(error).max() < 1e-4 * np.abs(x).max())
