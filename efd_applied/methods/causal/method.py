"""Our EFD whose modes depend on the past alone. It is not part of the paper."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from efd_applied.methods.refined import refine
from efd_applied.results.annotated import annotated
from efd_applied.results.annotations import annotations_of
from efd_applied.spectral.scaling import normalised
from efd_paper.arrays import Floats
from efd_paper.checks import check_integer, check_size
from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import Signal, as_signal, warn

from .filters import Filters

MIN_TRAIN = 32  # samples: a predictor of order 10, and a few cycles of a mode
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
        Its `frequencies`, `bands` and `boundaries` are those of the training stretch. If no band
        starts at 0, the signal's level is in the residual, and a `DecompositionWarning` says so.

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
    samples = signal.samples
    train = _checked_train(train, samples.shape[-1])
    delay = checked_delay(delay, train)
    training = samples[..., :train]
    learnt, remarks = learn(training, signal.fs, n_modes, boundaries, resolution, frequency_range)
    for remark in remarks:
        warn(remark)

    check_size(samples.size, len(learnt.modes))
    modes = np.empty((len(learnt.modes), *samples.shape), samples.dtype)
    for channel in np.ndindex(samples.shape[:-1]):
        filters = filters_for(training[channel], learnt, delay)
        before, after = (
            filters.lead_in(training[channel]),
            filters.forecast(samples[channel], delay),
        )
        filters.apply(np.concatenate((before, samples[channel], after)), modes[:, *channel])
    frequencies = learnt.frequencies / signal.fs
    if change := change_of_fit(samples, modes, frequencies, train):
        warn(change)
    result = signal.result("Causal EFD", modes, frequencies)
    result = replace(result, bands=learnt.bands, boundaries=learnt.boundaries)
    result = replace(result, _bands=learnt._bands, _samples=learnt._samples)  # for its lines
    known = annotations_of(learnt)
    return annotated(result, searched=known.searched, joined=known.joined, train=train)


def learn(
    training: Floats,
    fs: float,
    n_modes: int | None,
    boundaries: ArrayLike | None,
    resolution: float | None,
    frequency_range: tuple[float, float] | None,
) -> tuple[Decomposition, list[str]]:
    """Return the refined EFD of the training samples, which have time last, and its warnings."""
    train = training.shape[-1]
    if normalised(training)[2]:
        raise ValueError(f"the {train:,} training samples are constant; make train larger")
    stretch = Signal(training, training.shape, training.ndim - 1, fs)
    learnt, remarks = refine(stretch, n_modes, boundaries, resolution, frequency_range)
    if not len(learnt.modes):
        raise ValueError(
            f"nothing stands out from the noise in the {train:,} training samples; "
            "make train larger, or give n_modes or boundaries"
        )
    remarks = [f"in the training stretch, {remark}" for remark in remarks]
    return learnt, remarks + _level_left_out(training, learnt)


def filters_for(training: Floats, learnt: Decomposition, delay: int) -> Filters:
    """Return the filters of one channel, for the bands that were learnt."""
    assert learnt.bands is not None
    return Filters(training, learnt.bands / learnt.fs, learnt.frequencies / learnt.fs, delay)


def checked_delay(delay: int, train: int) -> int:
    """Return the delay, cut to what the filters reach."""
    return min(check_integer("delay", delay, 0), train - 1)


def _level_left_out(training: Floats, learnt: Decomposition) -> list[str]:
    """Word a warning if no band starts at zero, and a channel's mean matters beside its swings."""
    assert learnt.bands is not None
    if learnt.bands[0, 0] == 0:
        return []
    channels = training.reshape(-1, training.shape[-1])
    levels = [
        level
        for channel in channels
        if abs(level := channel.mean()) > MATERIAL * _rms(channel - level)
    ]
    return [
        f"the signal's level, about {level:.4g}, is in the residual, since no mode starts at "
        "frequency 0; a forecast from the modes must add the residual, or that level"
        for level in levels[:1]
    ]


def _checked_train(train: int, n: int) -> int:
    train = check_integer("train", train, 1)
    if train < MIN_TRAIN:
        raise ValueError(f"train is too short: {train} samples, at least {MIN_TRAIN} are needed")
    if train > n:
        raise ValueError(f"train is {train:,} samples, but the signal has only {n:,}")
    return train


def change_of_fit(samples: Floats, modes: Floats, frequencies: Floats, train: int) -> str | None:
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
    return float(linalg.norm(x.ravel()) / np.sqrt(x.size))  # BLAS does not overflow
