"""Operational modal analysis in adaptive bands. It is not part of the paper."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from efd_applied.methods.common import as_range
from efd_applied.methods.pandas_input import PandasSignal
from efd_paper.arrays import Floats
from efd_paper.checks import check_integer
from efd_paper.methods.inputs import as_signal, warn

from .ambient import as_ambient
from .channels import Channels
from .figure import singular_values
from .forcing import SHORTEST, block_energies, duration
from .peaks import fewest_bins
from .remarks import remark_on
from .result import AMBIENT, FREE_DECAY, ModalResult
from .search import Found
from .sensors import independent_sensors, leading_components, standardised
from .transients import TRANSIENT, as_driven, as_transient

MOST_SENSORS = 16  # more would need wider bands than a lightly damped mode has
FEWEST_COMPONENTS = 4
SAMPLES_A_SENSOR = 450  # under random forces; more sensors would need the bins of the lowest modes
SHORT_SHAKING = (
    "the shaking is short, so a peak of the forces may pass for a mode; "
    "if the force or the base's motion was measured, name it as an input"
)


def modal_analysis(
    x: ArrayLike,
    n_modes: int | None = None,
    *,
    fs: float = 1.0,
    axis: int = -1,
    frequency_range: tuple[float, float] | None = None,
    inputs: Hashable | Sequence[Hashable] | None = None,
) -> ModalResult:
    """Natural frequencies, damping ratios and mode shapes from a vibration test.

    This is our method, not the paper's. Each peak of the spectrum gets a band, in which resonances
    are fitted for as long as there is evidence of another. So there is no model order to choose,
    and no pole to pick. Decays after blows, and responses to measured inputs, are fitted by least
    squares; a response to random forces by Whittle's likelihood. A machine's tones are set aside.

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
    inputs : label, int or a sequence of them, optional
        The channels of `x` that are the force or the motion of the base: a DataFrame's labels, or
        else numbers from 0. The others are the sensors.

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
    .. [2] R. Pintelon and J. Schoukens, System Identification: A Frequency Domain Approach,
       2nd edition, Wiley, 2012.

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
    samples, limits = np.atleast_2d(signal.samples), as_range(frequency_range, signal.fs)
    names: tuple[object, ...] = tuple(range(len(samples)))
    if isinstance(signal, PandasSignal) and signal.labels.channels is not None:
        names = tuple(signal.labels.channels)
    driving = _rows_of(inputs, names)

    channels = Channels(samples, names, signal.fs, driving)
    channels.keep_responses()
    channels.keep_working()
    with threadpool_limits(1):  # threads only slow down matrices so small
        scaled, mixing, found = identified(channels, limits)
    n = scaled.shape[1]
    (low, high), hertz, notes = np.multiply(limits, n), signal.fs / n, channels.notes + found.notes
    tones = [tone for tone in found.tones if low <= tone.frequency <= high]
    modes = [mode for mode in found.modes if low <= abs(mode.pole) <= high]
    modes = sorted(modes, key=lambda mode: -mode.height)[:n_modes]
    modes = sorted(modes, key=lambda mode: abs(mode.pole))

    if not modes:
        notes.insert(0, f"no modes: {reason(scaled, bool(tones))}")
    elif len(modes) < (n_modes or 0):
        notes.insert(0, f"there is evidence for only {len(modes)} of the {n_modes} modes asked for")
    if len(modes) < (n_modes or 1):
        warn(notes[0])

    poles = np.array([mode.pole for mode in modes], complex)
    width_errors, frequency_errors = np.reshape([mode.errors for mode in modes], (-1, 2)).T
    mixing = np.delete(mixing, driving, axis=0)
    shapes = np.reshape([mixing @ mode.shape for mode in modes], (-1, len(mixing))).astype(complex)
    largest = np.arange(len(shapes)), np.abs(shapes).argmax(axis=1)
    shapes /= shapes[largest][:, np.newaxis]
    shapes[largest] = 1  # exactly
    is_decay = found.excitation == FREE_DECAY
    return ModalResult(
        frequencies=np.abs(poles) * hertz,
        damping_ratios=-poles.real / np.abs(poles),
        frequency_uncertainties=frequency_errors * hertz,
        damping_uncertainties=width_errors / np.abs(poles),
        shapes=shapes,
        remarks=tuple(remark_on(mode, modes, tones, hertz, is_decay=is_decay) for mode in modes),
        harmonics=np.sort([tone.frequency for tone in tones]) * hertz,
        excitation=found.excitation,
        sensors=tuple(name for k, name in enumerate(names) if k not in driving),
        fs=signal.fs,
        notes=tuple(notes),
        _spectrum=singular_values(scaled, modes, low, high, signal.fs),
    )


def _rows_of(inputs: Hashable | Sequence[Hashable] | None, names: tuple[object, ...]) -> list[int]:
    """Return the rows of the channels that are named as inputs."""
    is_one = isinstance(inputs, Hashable) and inputs in names
    labels = [] if inputs is None else [inputs] if is_one else np.ravel(np.array(inputs, object))
    if unknown := [label for label in labels if label not in names]:
        raise ValueError(f"inputs names {unknown[0]!r}, but the channels of x are {list(names)}")
    if twice := [label for label in labels if names.count(label) > 1]:
        raise ValueError(f"several channels are named {twice[0]!r}, so it cannot name an input")
    if len(rows := sorted({names.index(label) for label in labels})) == len(names):
        raise ValueError("every channel is named as an input; at least one must be a response")
    return rows


def identified(channels: Channels, limits: tuple[float, float]) -> tuple[Floats, Floats, Found]:
    """Return the sensors as they were fitted, the matrix that gives the channels, and the modes."""
    # Step 1. Blows, and a base that shakes, show in the record itself.
    driving = channels.inputs
    x, mixing, notes = independent_sensors(channels)
    low, high = np.multiply(limits, x.shape[1])
    if not len(x) or x.shape[1] < 2 * SHORTEST:
        return x, mixing, Found([], [], AMBIENT, notes)
    if not driving and (found := as_transient(x, channels.is_clipped, low, high)):
        if base := [str(channels.names[int(np.abs(mixing[:, k]).argmax())]) for k in found.base]:
            notes.append(
                f"sensors that stop with the shaking were taken as its inputs: {', '.join(base)}"
            )
        return x, mixing, found._replace(notes=notes + found.notes)

    # Step 2. In a steady record, the sensors must not change.
    share = duration(block_energies(x))
    if share > TRANSIENT and channels.keep_unchanged():  # a shaking reaches the sensors in turn
        x, mixing, notes = independent_sensors(channels)
        low, high = np.multiply(limits, x.shape[1])
    if not len(x):
        return x, mixing, Found([], [], AMBIENT, notes)

    # Step 3. The forces are measured, or else random.
    if driving:
        inputs = standardised(channels.samples, driving)[0][driving]
        if not inputs.any():
            raise ValueError("the inputs are constant, so they drive nothing")
        found = as_driven(x, inputs, low, high)
    else:
        supported = round(share * x.shape[1] / SAMPLES_A_SENSOR)
        if len(x) > (most := min(max(supported, FEWEST_COMPONENTS), MOST_SENSORS)):
            notes.append(f"the fit used the sensors' {most} leading principal components")
        notes += [SHORT_SHAKING] * (share < TRANSIENT)
        x, components = leading_components(x, most)
        mixing, found = mixing @ components, as_ambient(x, low, high)
    return x, mixing, found._replace(notes=notes + found.notes)


def reason(x: Floats, has_tones: bool) -> str:
    """Word why there are no modes."""
    if not len(x):
        return "every sensor is constant, or faulty"
    if (n := x.shape[1]) // 2 < 3 * fewest_bins(len(x)):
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
