"""Instantaneous amplitude and frequency, and the Hilbert spectrum."""

from collections.abc import Iterable

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from numpy.typing import ArrayLike

from .arrays import Bins, Floats
from .checks import MIN_SAMPLES, as_real_array, check_index, check_integer, check_number, check_size


def instantaneous(modes: ArrayLike, *, fs: float = 1.0, axis: int = -1) -> tuple[Floats, Floats]:
    """Return the amplitude and frequency of the analytic signal of each mode.

    The Hilbert transform treats a mode as periodic, so both have end effects.

    Parameters
    ----------
    modes : array_like
        One mode, or several such as `Decomposition.modes`.
    fs : float
        Sampling rate.
    axis : int
        The time axis of `modes`.

    Returns
    -------
    amplitude, frequency : ndarray, shaped like `modes`
        The frequency, in the units of `fs`, is the central difference of the unwrapped phase.

    Examples
    --------
    A chirp from 50 to 150 Hz is at 100 Hz in the middle.

    >>> import numpy as np
    >>> from efd_paper import instantaneous
    >>> t = np.arange(1000) / 1000
    >>> chirp = 2 * np.cos(2 * np.pi * (50 * t + 50 * t**2))
    >>> amplitude, frequency = instantaneous(chirp, fs=1000)
    >>> print(f"{amplitude[500]:.1f} at {frequency[500]:.0f} Hz")
    2.0 at 100 Hz
    """
    array, fs = as_real_array(modes), check_number("fs", fs)
    axis = check_integer("axis", axis, -array.ndim, array.ndim - 1)
    check_index(modes, axis, "modes")
    if array.shape[axis] < MIN_SAMPLES:
        raise ValueError(f"modes has shape {array.shape}, which is too short along axis {axis}")
    analytic = np.moveaxis(scipy.signal.hilbert(array, axis=axis), axis, -1)
    amplitude, frequency = polar(analytic, fs)
    return np.moveaxis(amplitude, -1, axis), np.moveaxis(frequency, -1, axis)


def polar(analytic: np.ndarray, fs: float) -> tuple[Floats, Floats]:
    """Return the amplitude and frequency of analytic signals that have time last."""
    steps = np.diff(np.angle(analytic))
    steps -= 2 * np.pi * np.rint(steps / (2 * np.pi))
    twice = np.concatenate(
        (2 * steps[..., :1], steps[..., 1:] + steps[..., :-1], 2 * steps[..., -1:]), axis=-1
    )
    return np.abs(analytic), twice * (fs / 4 / np.pi)


def hilbert_spectrum(
    modes: ArrayLike,
    *,
    fs: float = 1.0,
    max_frequency: float | None = None,
    shape: tuple[int, int] = (400, 400),
) -> tuple[Floats, Floats, Floats]:
    """Place each mode's amplitude at its instantaneous frequency, on a grid.

    Parameters
    ----------
    modes : array_like, shape (n,) or (n_modes, n)
        The modes of one channel.
    fs : float
        Sampling rate.
    max_frequency : float, optional
        Top of the grid, ``fs / 2`` by default. Frequencies below 0 or above it are left out.
    shape : (int, int)
        Cells in frequency and time; there are never more time cells than samples.

    Returns
    -------
    frequencies, times : ndarray
        The centres of the cells.
    amplitude : ndarray, shape (len(frequencies), len(times))
        Root of the squared amplitudes in a cell, averaged over the samples of its column.

    Examples
    --------
    >>> import numpy as np
    >>> from efd_paper import hilbert_spectrum
    >>> tone = 3 * np.cos(2 * np.pi * 25 * np.arange(1000) / 1000)
    >>> frequencies, times, amplitude = hilbert_spectrum(
    ...     tone, fs=1000, max_frequency=50, shape=(5, 4)
    ... )
    >>> frequencies
    array([ 5., 15., 25., 35., 45.])
    >>> amplitude[:, 0].round(3)
    array([0., 0., 3., 0., 0.])
    """
    array, fs = np.atleast_2d(as_real_array(modes)), check_number("fs", fs)
    if array.ndim > 2:
        raise ValueError(f"modes must have shape (n_modes, n), got {array.shape}; pick a channel")
    check_index(modes, -1, "modes")
    top = fs / 2 if max_frequency is None else check_number("max_frequency", max_frequency)
    n = array.shape[1]
    rows, columns = (check_integer("shape", size, 1) for size in shape)
    columns = min(columns, n)
    check_size(rows, columns)
    column = np.arange(n) * columns // n
    scale = float(np.abs(array).max()) or 1.0
    tracks = (instantaneous(mode / scale, fs=fs) for mode in array)
    grid = np.sqrt(gridded_power(tracks, top, rows, column)) * scale
    times = np.bincount(column, np.arange(n)) / np.bincount(column) / fs
    return (np.arange(rows) + 0.5) * top / rows, times, grid


def gridded_power(
    tracks: Iterable[tuple[Floats, Floats]], top: float, rows: int, column: Bins
) -> Floats:
    """Return the mean squared amplitude of (amplitude, frequency) pairs in each cell of a grid.

    `column` says in which column each sample falls; the rows reach from 0 to `top`.
    """
    counts = np.bincount(column)
    power = np.zeros(rows * len(counts))
    for amplitude, frequency in tracks:
        row = np.floor(frequency * (rows / top) + 1e-6).astype(int)  # an edge belongs above
        inside = (row >= 0) & (row < rows)
        cells = (row * len(counts) + column)[inside]
        power += np.bincount(cells, amplitude[inside] ** 2, len(power))
    return power.reshape(rows, -1) / counts
