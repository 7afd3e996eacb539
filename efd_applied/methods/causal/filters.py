"""The concurrent filters of one channel: a band's ideal filter, with the future predicted."""

from __future__ import annotations

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, linalg

from efd_applied.spectral.scaling import normalised
from efd_paper.arrays import Floats
from efd_paper.methods.prediction import MAX_ORDER, MIN_RIDGE, Predictor, fade_out, lagged_products

CAUTION = 0.3  # a filter averages the predictions, so it bears bolder ones than an extension does
# Narrow bands need far predictions, and so this many times the order that is best one step ahead.
# A still higher order would fit the training noise, and flatter the modes there.
FAR_ORDER = 5
MAX_GAIN = 10.0  # at any frequency: more would blow up whatever training did not hold
RESOLVED = 0.01  # of the largest eigenvalue: below it, two frequencies are one to a filter
FEW = 8  # samples, for which sums of products are quicker than an FFT


class Filters:
    """A filter for each band, learnt from the training samples. Frequencies are per sample."""

    def __init__(self, training: Floats, bands: Floats, frequencies: Floats, delay: int) -> None:
        self.train, self.frequencies = len(training), frequencies
        scaled, self.scale, _ = normalised(training)
        detrended = scipy.signal.detrend(scaled)
        self.predictor = Predictor(detrended, CAUTION, FAR_ORDER * akaike_order(detrended))
        self.weights = _filters(self.predictor, bands, frequencies, self.train, delay)

    def forecast(self, past: Floats, count: int) -> Floats:
        """Return the `count` samples that are expected after these."""
        if not count:
            return np.empty(0)
        scaled = np.divide(past[-self.train :], self.scale, dtype=np.float64)
        return self.scale * _forecast(self.predictor, scaled, count, self.frequencies)

    def lead_in(self, training: Floats) -> Floats:
        """Return the samples before the record that the filters reach, predicted backwards."""
        return self.forecast(training[::-1], self.train - 1)[::-1]

    def apply(self, x: Floats, out: Floats) -> None:
        """Put in `out` each mode at the samples of `x` around which the filters have their span."""
        if out.shape[-1] <= FEW:
            latest_first = sliding_window_view(x[::-1].copy(), self.weights.shape[1])
            for k, window in enumerate(latest_first[::-1]):
                out[:, k] = self.weights @ window
            return
        for mode, weights in zip(out, self.weights, strict=True):
            mode[:] = scipy.signal.oaconvolve(x, weights, "valid")


def _steady_inputs(lags: np.ndarray, frequencies: Floats) -> Floats:
    """Return a level, a slope, the cosines and the sines of the oscillating modes, one to a row."""
    angles = 2 * np.pi * np.outer(frequencies[frequencies > 0], lags)
    return np.vstack((np.ones(len(lags)), lags / lags.std(), np.cos(angles), np.sin(angles)))


def _forecast(predictor: Predictor, past: Floats, count: int, frequencies: Floats) -> Floats:
    """Return `count` samples after `past`: its steady parts, plus a prediction of the rest."""
    n, level = len(past), past.mean()
    known, unknown = np.split(_steady_inputs(np.arange(n + count) - n // 2, frequencies), [n], 1)
    amounts = np.linalg.lstsq(known @ known.T, known @ (past - level), rcond=RESOLVED)[0]
    rest = past - level - amounts @ known
    predicted = predictor.continuation(rest, fade_out(2 * n)[:count])
    future: Floats = level + amounts @ unknown + predicted
    return future


def _filters(
    predictor: Predictor, bands: Floats, frequencies: Floats, length: int, delay: int
) -> Floats:
    """Return each band's weights for the lags from ``-delay`` to ``length - 1``."""
    lags, fade = np.arange(length), fade_out(length)
    low, high = 2 * bands.T[..., np.newaxis]
    ideal = fade * (high * np.sinc(high * lags) - low * np.sinc(low * lags))
    seen = np.arange(-delay, length)
    weights = ideal[:, np.abs(seen)]
    for polynomial in predictor.candidates():
        with np.errstate(all="ignore"):  # an unstable predictor overflows, and is passed over
            trial = weights + _through_predictor(ideal[:, delay + 1 :], polynomial, len(seen))
            if np.abs(fft.rfft(trial, fft.next_fast_len(len(seen)))).max() <= MAX_GAIN:
                weights = trial
                break
    return _made_exact(weights, seen, fade[np.abs(seen)], frequencies, has_trend=bands[0, 0] == 0)


def _through_predictor(ahead: Floats, polynomial: Floats, length: int) -> Floats:
    """Turn weights on the unseen samples, nearest first, into weights on the latest seen ones.

    This is the predictor's recursion run backwards: each predicted sample hands its weight on to
    the samples from which it is predicted, and the filter's final state is what reaches the past.
    """
    order = len(polynomial) - 1
    handed_on = np.zeros((len(ahead), length))
    if ahead.size:
        start = handed_on[:, :order]
        start[:] = scipy.signal.lfilter([1.0], polynomial, ahead[:, ::-1], zi=start)[1]
    return handed_on


def _made_exact(
    weights: Floats, lags: np.ndarray, fade: Floats, frequencies: Floats, *, has_trend: bool
) -> Floats:
    """Change the weights least so that each mode's frequency passes into it alone, in phase.

    So do a level and a slope, into the trend or else into the residual. A cautious predictor
    would pull them all towards zero, and knows no cycle much longer than its order.
    """
    inputs, cycles = _steady_inputs(lags, frequencies), np.flatnonzero(frequencies > 0)
    wanted = np.zeros((len(inputs), len(weights)))
    wanted[0, 0] = has_trend
    wanted[2 + np.arange(len(cycles)), cycles] = 1
    for rows in slice(None), slice(2):  # where they conflict, the level and the slope prevail
        faded, missed = inputs[rows] * fade, wanted[rows] - inputs[rows] @ weights.T
        amounts = np.linalg.lstsq(faded @ inputs[rows].T, missed, rcond=RESOLVED)[0]
        weights = weights + amounts.T @ faded
    return weights


def akaike_order(x: Floats) -> int:
    """Return the predictor's order that minimises the AIC, corrected for short records."""
    orders = np.arange(min(len(x) // 3, MAX_ORDER) + 1)
    covariance, n = lagged_products(x, orders[-1]), len(x) - orders[-1]
    ridge = MIN_RIDGE * np.trace(covariance) or 1.0
    # Each diagonal entry of the factor is the root of the energy that its order leaves unexplained.
    unexplained = np.diag(linalg.cholesky(covariance + ridge * np.eye(len(orders)))) ** 2
    return max(int(np.argmin(np.log(unexplained) + 2 * orders / (n - orders - 1))), 1)
