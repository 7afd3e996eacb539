"""Operational modal analysis in adaptive bands. It is not part of the paper."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from efd_applied.methods.common import as_range
from efd_applied.methods.pandas_input import PandasSignal
from efd_paper.arrays import Floats
from efd_paper.checks import check_integer
from efd_paper.methods.inputs import as_signal, warn

from .decay import as_free_decay
from .figure import singular_values
from .harmonics import clear_of, steady_tones, wandering_tones, without_tones
from .peaks import Peak, fewest_bins, find_peaks
from .result import AMBIENT, FREE_DECAY, ModalResult
from .search import Mode, find_modes
from .sensors import independent_sensors

RECORD_WIDTH = 1 / (2 * np.pi)  # bins of half-width that a record's finite length adds to a peak


def modal_analysis(
    x: ArrayLike,
    n_modes: int | None = None,
    *,
    fs: float = 1.0,
    axis: int = -1,
    frequency_range: tuple[float, float] | None = None,
) -> ModalResult:
    """Natural frequencies, damping ratios and mode shapes from a structure's response alone.

    This is our method, not the paper's. Each peak of the spectrum gets a band, in which resonances
    are fitted by Whittle's likelihood for as long as there is evidence of another. So there is no
    model order to choose, and no pole to pick. A machine's tones are set aside. If one free decay
    explains the record, the modes are fitted as that.

    Parameters
    ----------
    x : array_like
        Real, evenly spaced samples of one sensor or several: displacement, velocity, acceleration
        or strain, in any units.
    n_modes : int, optional
        Keep only so many modes, those with the tallest peaks. By default all are kept.
    fs : float
        Sampling rate; frequencies come back in its units.
    axis : int
        The time axis. It is found by itself for row and column vectors.
    frequency_range : (float, float), optional
        Seek modes only from this low to this high frequency, in the units of `fs`.

    Returns
    -------
    ModalResult
        The modes in order of frequency, with standard errors.

    Warns
    -----
    DecompositionWarning
        If there are no modes, with the reason, or fewer than `n_modes`.

    References
    ----------
    .. [1] S.-K. Au, Operational Modal Analysis: Modeling, Bayesian Inference, Uncertainty Laws,
       Springer, 2017.

    Examples
    --------
    A resonance at 2 Hz with 2 % damping, driven by noise and seen by two sensors:

    >>> import numpy as np
    >>> from scipy.signal import lfilter
    >>> from efd_applied import modal_analysis
    >>> rng = np.random.default_rng(0)
    >>> pole = np.exp(2 * np.pi * 2 / 20 * (-0.02 + 1j))
    >>> sway = lfilter([1], np.poly([pole, pole.conjugate()]).real, rng.normal(size=40_000))
    >>> x = np.outer([1, -0.5], sway) + rng.normal(size=(2, 40_000))
    >>> result = modal_analysis(x, fs=20)
    >>> result.frequencies.round(2), result.damping_ratios.round(2), result.shapes.real.round(1)
    (array([2.]), array([0.02]), array([[ 1. , -0.5]]))
    """
    signal = as_signal(x, fs, axis)
    if signal.samples.ndim > 2:
        raise ValueError(f"x must have one axis of time and one of sensors, got {signal.shape}")
    if n_modes is not None:
        n_modes = check_integer("n_modes", n_modes, 1)
    samples, n = np.atleast_2d(signal.samples), signal.n
    low, high = np.multiply(as_range(frequency_range, signal.fs), n)
    sensors: tuple[object, ...] = tuple(range(len(samples)))
    if isinstance(signal, PandasSignal) and signal.labels.channels is not None and len(samples) > 1:
        sensors = tuple(signal.labels.channels)

    scaled, mixing, notes = independent_sensors(samples, sensors)
    too_short = n // 2 < 3 * fewest_bins(len(scaled))
    modes, tones, excitation = list[Mode](), list[Peak](), AMBIENT
    if len(scaled) and not too_short:
        modes, tones, excitation = identified(scaled, low, high)
    modes = sorted(modes, key=lambda mode: -mode.height)[:n_modes]
    modes = sorted(modes, key=lambda mode: abs(mode.pole))

    if not modes:
        notes.insert(0, f"no modes: {reason(len(scaled), too_short, bool(tones), n)}")
    elif len(modes) < (n_modes or 0):
        notes.insert(0, f"there is evidence for only {len(modes)} of the {n_modes} modes asked for")
    if len(modes) < (n_modes or 1):
        warn(notes[0])

    poles = np.array([mode.pole for mode in modes], complex)
    width_errors, frequency_errors = np.reshape([mode.errors for mode in modes], (-1, 2)).T
    shapes = np.reshape([mixing @ mode.shape for mode in modes], (-1, len(samples))).astype(complex)
    largest = np.arange(len(shapes)), np.abs(shapes).argmax(axis=1)
    shapes /= shapes[largest][:, np.newaxis]
    shapes[largest] = 1  # exactly
    return ModalResult(
        frequencies=np.abs(poles) * signal.fs / n,
        damping_ratios=-poles.real / np.abs(poles),
        frequency_uncertainties=frequency_errors * signal.fs / n,
        damping_uncertainties=width_errors / np.abs(poles),
        shapes=shapes,
        harmonics=np.sort([tone.frequency for tone in tones]) * signal.fs / n,
        excitation=excitation,
        sensors=sensors,
        fs=signal.fs,
        notes=tuple(notes),
        _spectrum=singular_values(scaled, modes, low, high, signal.fs),
    )


def identified(x: Floats, low: float, high: float) -> tuple[list[Mode], list[Peak], str]:
    """Return the modes and the tones between two bins, and the kind of excitation."""
    # Step 1. Take out the steady tones, and find the peaks of what remains.
    tones = steady_tones(x)
    x = without_tones(x, tones)
    coefficients = np.ascontiguousarray(fft.rfft(x).T) / np.sqrt(x.shape[1])
    peaks = [
        peak
        for peak in find_peaks(coefficients)
        if low - peak.half_width <= peak.frequency <= high + peak.half_width
    ]

    # Step 2. Leave out the bins of every tone, also of those that wander.
    tones += wandering_tones(coefficients, clear_of(tones, len(coefficients)), peaks)
    usable = clear_of(tones, len(coefficients))

    # Step 3. Fit each peak's band. What is no wider than a tone at its place is that tone's skirt.
    modes = [
        mode
        for mode in find_modes(coefficients, usable, peaks)
        if not any(abs(mode.pole - 1j * frequency) < 2 * reach for frequency, reach in tones)
    ]

    # Step 4. Try them as one free decay. Otherwise, a peak that has no width of its own is a tone.
    if decays := as_free_decay(x, coefficients, modes):
        modes, excitation = decays, FREE_DECAY
    else:
        excitation = AMBIENT
        modes = [mode._replace(pole=mode.pole + RECORD_WIDTH) for mode in modes]
        tones += [mode.peak for mode in modes if -mode.pole.real < RECORD_WIDTH]
        modes = [mode for mode in modes if -mode.pole.real >= RECORD_WIDTH]
    modes = [mode for mode in modes if low <= abs(mode.pole) <= high]
    return modes, [tone for tone in tones if low <= tone.frequency <= high], excitation


def reason(sensors: int, too_short: bool, has_tones: bool, n: int) -> str:
    """Word why there are no modes."""
    if not sensors:
        return "every sensor is constant, or a straight line"
    if too_short:
        return f"the record is too short; {n} samples cannot show a peak and its surroundings"
    if has_tones:
        return (
            "the only peaks have no width that this record can measure; they are steady tones, "
            "or it is too short for their damping"
        )
    return (
        "no resonance stands out from the noise, or the record is too short; "
        "ambient vibration needs some hundreds of cycles of a mode"
    )
