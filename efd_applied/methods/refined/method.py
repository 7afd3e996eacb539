"""Our refinement of the EFD for measured signals. It is not part of the paper."""

from __future__ import annotations

from numpy.typing import ArrayLike

from efd_applied.results.annotated import annotated
from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import warn

from .even import refine
from .measurements import measurements
from .uneven import refine_uneven


def refined_efd(
    x: ArrayLike,
    n_modes: int | None = None,
    *,
    fs: float = 1.0,
    times: ArrayLike | None = None,
    axis: int = -1,
    boundaries: ArrayLike | None = None,
    resolution: float | None = None,
    frequency_range: tuple[float, float] | None = None,
    workers: int | None = None,
) -> Decomposition:
    """An EFD for measured signals: predicted ends, significant peaks, disjoint bands.

    This is our method, not the paper's. Isolated spikes are set aside, and the record is continued
    by linear prediction. Peaks that noise does not explain are joined where they are one modulated
    tone or one train of pulses, and ranked by energy. Each band reaches as far as it holds more
    signal than noise, and ideal filters cut the bands out. All else is the residual: noise, the
    spikes, and a constant offset unless the lowest band starts at zero.

    With gaps or uneven times, spectral lines are first fitted to the measured samples, and bridge
    the gaps. A record that is too sparse for bands has its lines as its modes. Modes and residual
    are given at the measured times, and are NaN where `x` is missing.

    Parameters
    ----------
    x : array_like
        Real samples. NaN, masked values and gaps in a pandas index are missing samples.
        All channels share one segmentation, to which each
        contributes by its power: bring channels of different units to a like scale first.
        What one channel tells apart on its own stays apart.
    n_modes : int, optional
        Number of modes. By default every significant peak gets one, up to the 10 strongest, so
        white noise gets none. A `DecompositionWarning` says when there are none or more than 10,
        when there are fewer than asked for, or when some do not stand out from the noise. With
        this or `resolution`, steady lines as close as 1.5 cycles per record get a mode each.
    fs : float
        Sampling rate; frequencies come back in its units.
    times : array_like, optional
        Each sample's time, instead of `fs`: any increasing numbers or dates. Frequencies are then
        in cycles per unit of these, or in Hz for dates.
    axis : int
        The time axis. It is found by itself for row and column vectors.
    boundaries : array_like, optional
        Your own band edges, from 0 to ``fs / 2``, instead of `n_modes`: N + 1 ascending edges of
        adjoining bands, or N ascending (low, high) pairs. A band includes its low edge.
        These bands are filtered from the samples as they are, spikes and all.
    resolution : float, optional
        Peaks closer than this, in the units of `fs`, are one component, and no others are. A small
        value gives single lines. By default, phase-locked peaks are one.
    frequency_range : (float, float), optional
        Seek modes only from this low to this high frequency, in the units of `fs`.
    workers : int, optional
        Threads for large signals. By default ``OMP_NUM_THREADS``, or else all cores.

    Returns
    -------
    Decomposition
        `bands` holds each mode's edges, and `boundaries` the middle of any gap between them.
        Each of the `frequencies` is that of the mode's dominant line or peak. A trend's is 0.
        `lines()` lists the spectral lines with their errors. The printed table says how many
        spikes are in the residual.

    Warns
    -----
    DecompositionWarning
        If the residual holds much of the energy and is not noise, if a mode holds several peaks
        that stand clearly apart, or if all there is to show is one broad mode. Also if a line
        fits about as well at an alias.

    References
    ----------
    .. [1] H. Rohling, "Radar CFAR thresholding in clutter and multiple target situations",
       IEEE Trans. Aerosp. Electron. Syst. 19 (1983) 608-621.

    Examples
    --------
    A modulated tone is one mode with its sidebands, and the noise goes to the residual.

    >>> import numpy as np
    >>> from efd_applied import refined_efd
    >>> t = np.arange(2000) / 1000
    >>> hum = (1 + 0.5 * np.cos(2 * np.pi * 7 * t)) * np.cos(2 * np.pi * 200 * t)
    >>> noise = np.random.default_rng(0).normal(0, 0.1, len(t))
    >>> x = np.cos(2 * np.pi * 30 * t) + hum + noise
    >>> refined_efd(x, fs=1000).frequencies.round()
    array([ 30., 200.])

    A small `resolution` gives the single lines instead:

    >>> refined_efd(x, fs=1000, resolution=1).frequencies.round()
    array([ 30., 193., 200., 207.])

    A star that was seen on 60 scattered nights:

    >>> days = np.sort(np.random.default_rng(0).uniform(0, 500, 60))
    >>> light = np.cos(2 * np.pi * days / 3.8) + noise[:60]
    >>> (1 / refined_efd(light, times=days).frequencies).round(2)
    array([3.8])
    """
    signal, ticks, has_dates = measurements(x, times, fs, axis)
    steering = n_modes, boundaries, resolution, frequency_range, workers
    result, remarks = (
        refine(signal, *steering) if ticks is None else refine_uneven(signal, ticks, *steering)
    )
    for remark in remarks:
        warn(remark)
    return annotated(result, unit="s" if has_dates else None)
