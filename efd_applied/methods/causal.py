"""Our EFD whose modes depend on the past alone. It is not part of the paper."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from numpy.typing import ArrayLike
from scipy import fft

from efd_applied.prediction import Predictor, akaike_order, fade_out
from efd_paper.arrays import Floats
from efd_paper.checks import check_integer, check_size
from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import Signal, as_signal, warn

from .common import normalised
from .refined.method import refine

MIN_TRAIN = 32  # samples: a predictor of order 10, and a few cycles of a mode
CAUTION = 0.3  # a filter averages the predictions, so it bears bolder ones than an extension does
# Narrow bands need far predictions, and so this many times the order that is best one step ahead.
# A still higher order would fit the training noise, and flatter the modes there.
FAR_ORDER = 5
MAX_GAIN = 10.0  # at any frequency: more would blow up whatever training did not hold
RESOLVED = 0.01  # of the largest eigenvalue: below it, two frequencies are one to a filter
CHANGED = 2.0  # times the residual's RMS in training
MATERIAL = 0.3  # of the oscillations' RMS: a smaller residual is no cause for a warning


def causal_efd(
    x: ArrayLike,
    n_modes: int | None = None,
    *,
    train: int,
    fs: float = 1.0,
    delay: int = 0,
    axis: int = -1,
    boundaries: ArrayLike | None = None,
    resolution: float | None = None,
    frequency_range: tuple[float, float] | None = None,
) -> Decomposition:
    """An EFD whose modes do not look into the future, for forecasting and monitoring.

    This is our method, not the paper's. Bands and a linear predictor are learnt from the first
    `train` samples. Predicting ahead and applying a band's ideal filter is then one fixed filter
    of the past, the concurrent filter [1]_, through which the whole record goes.

    Changing or removing ``x[k:]``, for any ``k >= train``, changes no value of a mode or the
    residual before sample ``k - delay``, beyond rounding. The result's `instantaneous`,
    `describe` and `plot` use the whole record, and are not causal.

    Parameters
    ----------
    x : array_like
        Real, evenly spaced samples. Channels share the bands, and have a predictor each.
    train : int
        Number of samples at the start to learn from; at least 32. It is a `ValueError` if they
        hold no component, and a `DecompositionWarning` if the later ones fit the bands far worse.
    delay : int
        Number of later samples that each value may see. The modes stay aligned with `x`, so the
        last `delay` values rest on a prediction, and change when more samples arrive.
    n_modes, fs, axis, boundaries, resolution, frequency_range
        As for `refined_efd`, which is given the training stretch.

    Returns
    -------
    Decomposition
        Its `frequencies`, `bands` and `boundaries` are those of the training stretch.

    References
    ----------
    .. [1] W. R. Bell and D. E. K. Martin, "Computation of asymmetric signal extraction filters and
       mean squared error for ARIMA component models", J. Time Ser. Anal. 25 (2004) 603-623.

    Examples
    --------
    A weekly cycle on a trend. Later samples change no earlier value.

    >>> import numpy as np
    >>> from efd_applied import causal_efd
    >>> days = np.arange(1000)
    >>> noise = np.random.default_rng(0).normal(0, 0.1, len(days))
    >>> sales = 0.02 * days + np.cos(2 * np.pi * days / 7) + noise
    >>> today, later = causal_efd(sales[:800], train=500), causal_efd(sales, train=500)
    >>> (7 * today.frequencies).round(2)  # in cycles a week
    array([0., 1.])
    >>> np.allclose(today.modes, later.modes[:, :800])
    True
    """
    signal = as_signal(x, fs, axis)
    samples, n = signal.samples, signal.samples.shape[-1]
    train = _checked_train(train, n)
    delay = min(check_integer("delay", delay, 0), train - 1)  # the filters reach no further
    training = samples[..., :train]
    if normalised(training)[2]:
        raise ValueError(f"the {train:,} training samples are constant; make train larger")
    stretch = Signal(training, training.shape, training.ndim - 1, signal.fs)
    learnt, remarks = refine(stretch, n_modes, boundaries, resolution, frequency_range)
    if not len(learnt.modes):
        raise ValueError(
            f"nothing stands out from the noise in the {train:,} training samples; "
            "make train larger, or give n_modes or boundaries"
        )
    for remark in remarks:
        warn(f"in the training stretch, {remark}")
    assert learnt.bands is not None
    bands, frequencies = learnt.bands / signal.fs, learnt.frequencies / signal.fs

    check_size(samples.size, len(bands))
    modes = np.empty((len(bands), *samples.shape), samples.dtype)
    for channel in np.ndindex(samples.shape[:-1]):
        scale = normalised(training[channel])[1]
        scaled = np.divide(samples[channel], scale, dtype=np.float64)
        detrended = scipy.signal.detrend(scaled[:train])
        predictor = Predictor(detrended, CAUTION, FAR_ORDER * akaike_order(detrended))
        before = _forecast(predictor, scaled[:train][::-1], train - 1, frequencies)[::-1]
        after = _forecast(predictor, scaled[-train:], delay, frequencies) if delay else np.empty(0)
        extended = np.concatenate((before, scaled, after))
        for k, weights in enumerate(_filters(predictor, bands, frequencies, train, delay)):
            modes[k][channel] = scale * scipy.signal.oaconvolve(extended, weights, "valid")
    if change := _change_of_fit(samples, modes, frequencies, train):
        warn(change)
    result = signal.result("Causal EFD", modes, frequencies)
    return replace(result, bands=learnt.bands, boundaries=learnt.boundaries, _lines=learnt._lines)


def _checked_train(train: int, n: int) -> int:
    train = check_integer("train", train, 1)
    if train < MIN_TRAIN:
        raise ValueError(f"train is too short: {train} samples, at least {MIN_TRAIN} are needed")
    if train > n:
        raise ValueError(f"train is {train:,} samples, but the signal has only {n:,}")
    return train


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


def _change_of_fit(samples: Floats, modes: Floats, frequencies: Floats, train: int) -> str | None:
    """Word a warning if the residual after training is far larger than in it."""
    if samples.shape[-1] < train + MIN_TRAIN:
        return None
    residual = samples - modes.sum(axis=0)
    residual -= residual[..., :train].mean(axis=-1, keepdims=True)
    during, later = (_rms(part) for part in np.split(residual, [train], axis=-1))
    cycles = modes[frequencies > 0, ..., :train].sum(axis=0)
    if later <= max(CHANGED * during, MATERIAL * _rms(cycles)):
        return None
    return (
        f"the residual's RMS grows from {during:.2g} in training to {later:.2g} after it: the "
        "signal has changed, and the learnt bands may miss it; learn from a more recent stretch"
    )


def _rms(x: Floats) -> float:
    return float(scipy.linalg.norm(x.ravel()) / np.sqrt(x.size))  # BLAS does not overflow
