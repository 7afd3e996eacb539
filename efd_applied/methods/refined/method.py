"""Our refinement of the EFD for measured signals. It is not part of the paper."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from efd_applied.methods.common import CONSTANT, as_range
from efd_applied.results.annotated import annotated
from efd_applied.spectral.extension import Extension
from efd_applied.spectral.scaling import normalised
from efd_applied.spectral.sinusoids import Sinusoids
from efd_applied.spectral.spikes import without_spikes
from efd_paper.arrays import Floats
from efd_paper.checks import check_number, check_size
from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import Signal, as_signal, check_n_modes, warn
from efd_paper.methods.threads import thread_count

from .centre import centre_of
from .segmentation import Search, find_bands
from .selection import Band
from .steady import filtered


def refined_efd(
    x: ArrayLike,
    n_modes: int | None = None,
    *,
    fs: float = 1.0,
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

    Parameters
    ----------
    x : array_like
        Real, evenly spaced samples. All channels share one segmentation, to which each
        contributes by its power: bring channels of different units to a like scale first.
        What one channel tells apart on its own stays apart.
    n_modes : int, optional
        Number of modes. By default every significant peak gets one, up to the 10 strongest, so
        white noise gets none. A `DecompositionWarning` says when there are none or more than 10,
        when there are fewer than asked for, or when some do not stand out from the noise. With
        this or `resolution`, steady lines as close as 1.5 cycles per record get a mode each.
    fs : float
        Sampling rate; frequencies come back in its units.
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
        that stand clearly apart, or if all there is to show is one broad mode.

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
    """
    signal = as_signal(x, fs, axis)
    result, remarks = refine(signal, n_modes, boundaries, resolution, frequency_range, workers)
    for remark in remarks:
        warn(remark)
    return result


def refine(
    signal: Signal,
    n_modes: int | None,
    boundaries: ArrayLike | None,
    resolution: float | None,
    frequency_range: tuple[float, float] | None,
    workers: int | None = None,
) -> tuple[Decomposition, list[str]]:
    """Return the result of `refined_efd`, and what the caller should be warned of."""
    samples, n = signal.samples, signal.samples.shape[-1]
    given = None if boundaries is None else _as_bands(boundaries, signal.fs)
    if given is not None and (resolution is not None or frequency_range is not None):
        raise ValueError("boundaries fixes the bands; leave out resolution and frequency_range")
    if resolution is not None:
        resolution = check_number("resolution", resolution) / signal.fs
    limits = as_range(frequency_range, signal.fs)
    if n_modes is not None:
        n_modes = check_n_modes(n_modes, signal)
    if given is not None:
        if n_modes not in (None, len(given)):
            raise ValueError(f"n_modes is {n_modes}, but boundaries gives {len(given)} bands")
        check_size(samples.size, len(given))
    threads = thread_count(workers, samples.size)

    scaled, scale, is_constant = normalised(samples)
    cleaned, spikes = (scaled, 0) if given is not None else without_spikes(scaled)
    extension = Extension.of(cleaned, threads)
    spectrum, length = extension.spectrum(), extension.length
    top = len(spectrum.power)

    fitted: list[Sinusoids] = []
    remarks: list[str] = []
    if given is not None:
        edges = np.ceil(given * length - 1e-9).astype(int)
        edges[given == 0.5] = top
        bands = [Band(slice(*pair), centre_of(spectrum, *pair)) for pair in edges.tolist()]
    elif is_constant:
        bands, remarks = [Band(slice(0, top), 0.0)], [CONSTANT]
    else:
        span = range(math.ceil(limits[0] * length), math.floor(limits[1] * length) + 1)
        has_offset = np.sum(extension.level**2) > 25 * spectrum.floor / n**2 + 1e-9  # five sigma
        search = Search(span, n_modes, resolution and resolution * length, bool(has_offset))
        bands, fitted, remarks = find_bands(extension, spectrum, search, signal.fs / length)

    check_size(samples.size, len(bands))
    stretches = [band.stretch for band in bands]
    modes = filtered(extension, fitted, stretches, threads)
    modes *= scale
    pairs = given
    if pairs is None:
        positions = np.reshape([(s.start, s.stop) for s in stretches], (-1, 2))
        pairs = np.clip((positions - 0.5) / length, *limits)
    cuts = np.concatenate((pairs[:1, 0], (pairs[:-1, 1] + pairs[1:, 0]) / 2, pairs[-1:, 1]))
    frequencies = np.clip(np.array([band.centre for band in bands]) / length, *pairs.T)
    result = signal.result(
        "Refined EFD", modes.astype(samples.dtype, copy=False), frequencies, cuts, pairs
    )
    return annotated(result, searched=limits, spikes=spikes), remarks


def _as_bands(boundaries: ArrayLike, fs: float) -> Floats:
    """Return checked (low, high) pairs in cycles per sample."""
    try:
        edges = np.asarray(boundaries, dtype=float) / fs
    except (TypeError, ValueError):
        raise ValueError(f"boundaries must be numbers, got {boundaries!r}") from None
    bands = np.array((edges[:-1], edges[1:])).T if edges.ndim == 1 else edges
    if bands.ndim != 2 or bands.shape[1] != 2 or not len(bands):
        raise ValueError(
            f"boundaries must be two or more edges, or (low, high) pairs; got shape {edges.shape}"
        )
    if not ((bands >= 0) & (bands <= 0.5 + 1e-12)).all():
        raise ValueError(f"boundaries must lie from 0 to fs / 2 = {fs / 2:g}, got {boundaries!r}")
    if (bands[:, 0] >= bands[:, 1]).any() or (bands[1:, 0] < bands[:-1, 1]).any():
        raise ValueError(f"boundaries must ascend without overlap, got {boundaries!r}")
    return np.where(bands > 0.5 - 1e-12, 0.5, bands)
