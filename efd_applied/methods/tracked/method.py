"""Our EFD for components whose frequencies move. It is not part of the paper."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from efd_applied.methods.common import CONSTANT, MAX_AUTOMATIC, as_range, no_mode
from efd_applied.results.annotated import annotated
from efd_applied.spectral.scaling import normalised
from efd_paper.arrays import Floats
from efd_paper.checks import check_size
from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import Signal, as_signal, check_n_modes, fewer_modes, warn

from .fit import Fit, is_heard
from .options import as_fundamental, as_orders, from_pulses
from .rate import at_own_rate
from .search import find_all, find_orders, follow_speed
from .source import FEWEST_KNOTS, Order, Source
from .tones import Tone

NAME = "Tracked EFD"


def tracked_efd(
    x: ArrayLike,
    n_modes: int | None = None,
    *,
    fs: float = 1.0,
    orders: ArrayLike | None = None,
    fundamental: ArrayLike | None = None,
    frequency_range: tuple[float, float] | None = None,
    pulses_per_turn: float | None = None,
) -> Decomposition:
    """An EFD whose narrow bands follow their components through time; also order tracking.

    This is our method, not the paper's. It suits run-ups, voices, calls and sweeps, which may
    cross, fade or pause. It seeks harmonics of one moving fundamental, and then single ridges, each
    against the local noise floor. A Vold-Kalman filter [1]_ extracts each, with the others taken
    out. An offset, a slow trend and the noise are left in the residual. In order tracking, so are
    steady tones that the orders cross, such as mains hum; printing the result names them.

    Parameters
    ----------
    x : array_like
        One channel of real, evenly spaced samples.
    n_modes : int, optional
        Number of modes. By default every track that stands out from the noise gets one, up to the
        10 strongest. A `DecompositionWarning` says when there are none or more than 10, when there
        are fewer than asked for, or when some do not stand out.
    fs : float
        Sampling rate; frequencies come back in its units.
    orders : array_like, optional
        Give one mode to each of these multiples of one moving fundamental, and to nothing else.
        They need not be whole numbers. An order is silent above ``fs / 2``.
    fundamental : (float, float), float or array_like, optional
        The (low, high) within which to seek the fundamental, or its known value: one for each
        sample, as from a tachometer, or one for all. In the units of `fs`, so divide rpm by 60.
        Without `orders`, those of the first 12 harmonics that stand out get a mode.
    frequency_range : (float, float), optional
        Seek modes only from this low to this high frequency; they are silent outside it.
    pulses_per_turn : float, optional
        `fundamental` is a tachometer's raw signal, with so many square pulses, spikes or cycles of
        a sine in each turn. A `DecompositionWarning` says when pulses were missed or doubled.

    Returns
    -------
    Decomposition
        `frequencies` are the tracks' means, weighted by power, and ``instantaneous()`` gives the
        tracks themselves; where an amplitude is zero, the frequency means nothing. If either of
        `orders` and `fundamental` was given, the result has both. It has no `bands`.

    References
    ----------
    .. [1] H. Vold and J. Leuridan, "High resolution order tracking at extreme slew rates, using
       Kalman tracking filters", SAE Technical Paper 931288 (1993).

    Examples
    --------
    Orders 2 and 4.5 of a shaft that runs up from 30 to 70 Hz, found without a tachometer.

    >>> import numpy as np
    >>> from efd_applied import tracked_efd
    >>> t = np.arange(1001) / 1000
    >>> turns = 30 * t + 20 * t**2
    >>> x = np.cos(2 * np.pi * 2 * turns) + 0.4 * np.cos(2 * np.pi * 4.5 * turns)
    >>> result = tracked_efd(x, fs=1000, orders=[2, 4.5], fundamental=(10, 100))
    >>> result.fundamental[[250, 500, 750]].round()
    array([40., 50., 60.])
    >>> amplitude, frequency = result.instantaneous()
    >>> amplitude[:, 500].round(2)
    array([1. , 0.4])
    """
    signal = as_signal(x, fs)
    samples, n = signal.samples, len(signal.samples)
    limits = as_range(frequency_range, signal.fs)
    if n_modes is not None:
        n_modes = check_n_modes(n_modes, signal)
    multiples = as_orders(orders, n_modes)
    if pulses_per_turn is not None:
        fundamental, remarks = from_pulses(fundamental, pulses_per_turn, n, signal.fs)
        for remark in remarks:
            warn(remark)
    bounds, speed = as_fundamental(fundamental, multiples, n, signal.fs)
    most = len(multiples) if multiples is not None else n_modes or MAX_AUTOMATIC
    check_size(n, most if n_modes or multiples is not None else 1)
    scaled, scale, is_constant = normalised(samples)
    has_orders = orders is not None or fundamental is not None
    if is_constant and not has_orders:
        warn(CONSTANT)
        return signal.result(NAME, samples[np.newaxis].copy(), [0.0])

    def search(x: Floats, limits: tuple[float, float], factor: int) -> Fit:
        if not has_orders:
            return find_all(x, limits, most, n_modes or 0)
        fit, _ = find_orders(x, limits, (factor * bounds[0], factor * bounds[1]), multiples)
        fit.settle()
        return fit

    if is_constant or n < FEWEST_KNOTS:
        found = []
    elif speed is not None:
        found = follow_speed(scaled, limits, speed, multiples).orders
    else:
        lowest = bounds[0] * (1 if multiples is None else multiples[0])
        found = at_own_rate(scaled, limits, lowest, search).orders

    tones = []
    if has_orders:
        tones = [source.mean_frequency for source, _ in found if isinstance(source, Tone)]
        found = [pair for pair in found if not isinstance(pair[0], Tone)]
        if faint := sorted(order.multiple for _, order in found if not is_heard(order)):
            listed = ", ".join(f"{multiple:g}" for multiple in faint)
            warn(f"these orders do not stand out from the noise: {listed}")
    doubtful = sum(source.is_doubtful for source, _ in found)
    if not found:
        warn(no_mode(_ADVICE[has_orders]))
    elif doubtful:
        warn(f"{doubtful} of the modes do not stand out from the noise")
    if n_modes is None and len(found) > most:
        warn(f"kept the {most} strongest tracks; set the number of modes for more")
    elif n_modes and len(found) < n_modes:
        warn(fewer_modes(len(found), n_modes))
    result = _result(signal, scale, found[:most], speed, has_orders=has_orders)
    return annotated(result, tones=tuple(sorted(signal.fs * tone for tone in tones)))


_ADVICE = {
    False: "try orders with a range for their fundamental, a frequency range, or the refined EFD",
    True: "check the orders, and the range or the units of their fundamental",
}


def _result(
    signal: Signal,
    scale: float,
    found: list[tuple[Source, Order]],
    speed: Floats | None,
    *,
    has_orders: bool,
) -> Decomposition:
    """Return the orders at every sample, in the caller's units, the lowest first."""

    def track(source: Source, order: Order) -> Floats:
        return order.multiple * source.fundamental if has_orders else source.frequency(order)

    def mean(pair: tuple[Source, Order]) -> float:
        return float(np.average(track(*pair), weights=pair[1].power * pair[0].knots.share))

    found = sorted(found, key=(lambda pair: pair[1].multiple) if has_orders else mean)
    shape = len(found), len(signal.samples)
    modes, amplitude, frequency = (np.empty(shape, signal.samples.dtype) for _ in range(3))
    for k, (source, order) in enumerate(found):
        hertz = (
            source.knots.curve(track(source, order)) if speed is None else order.multiple * speed
        )
        inside = (hertz >= source.limits[0]) & (hertz <= source.limits[1])
        modes[k] = scale * order.samples * inside
        amplitude[k] = scale * np.abs(source.knots.curve(order.envelope)) * inside
        frequency[k] = signal.fs * np.maximum(hertz, 0)
    result = signal.result(NAME, modes, map(mean, found))
    tracks = amplitude.reshape(result.modes.shape), frequency.reshape(result.modes.shape)
    result = annotated(result, tracks=tracks)
    if not (has_orders and found):
        return result
    orders = np.array([order.multiple for _, order in found])
    sounds = amplitude.any(axis=0) | (speed is not None)
    fundamental = np.where(sounds, frequency[0] / orders[0], np.nan)
    return replace(result, orders=orders, fundamental=fundamental)
