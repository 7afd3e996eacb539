"""Our refinement of the EFD for measured signals. It is not part of the paper."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from efd_paper.checks import check_size
from efd_paper.decomposition import Decomposition, Floats
from efd_paper.methods.filter_bank import fourier_bank
from efd_paper.methods.inputs import as_signal, check_n_modes, fewer_modes, warn
from efd_paper.methods.segmentation import rounding_floor
from efd_paper.methods.threads import run_all, thread_count
from efd_paper.prediction import extend

from . import peaks
from .spectrum import Spectrum


def refined_efd(
    x: ArrayLike,
    n_modes: int | None = None,
    *,
    fs: float = 1.0,
    axis: int = -1,
    boundaries: ArrayLike | None = None,
    workers: int | None = None,
) -> Decomposition:
    """An EFD for measured signals: predicted ends, significant peaks, disjoint bands.

    This is our method, not the paper's. The record is continued by linear prediction; peaks that
    noise does not explain are ranked by energy; each band reaches as far as it holds more signal
    than noise; ideal filters cut the bands out. All else is the residual, including a constant
    offset unless the lowest band starts at zero.

    Parameters
    ----------
    x : array_like
        Real, evenly spaced samples. All channels share one segmentation, to which each
        contributes by its power: bring channels of different units to a like scale first.
    n_modes : int, optional
        Number of modes. By default every significant peak gets one, up to the 10 strongest, so
        white noise gets none. A `DecompositionWarning` says when there were more than 10, when
        there are fewer peaks than asked for, or when some do not stand out from the noise.
    fs : float
        Sampling rate; frequencies come back in its units.
    axis : int
        The time axis. It is found by itself for row and column vectors.
    boundaries : array_like, optional
        Your own band edges, from 0 to ``fs / 2``, instead of `n_modes`: N + 1 ascending edges of
        adjoining bands, or N ascending (low, high) pairs. A band includes its low edge.
    workers : int, optional
        Threads for large signals. By default ``OMP_NUM_THREADS``, or else all cores.

    Returns
    -------
    Decomposition
        `bands` holds each mode's edges, and `boundaries` the middle of any gap between them.
        Each of the `frequencies` halves the energy of its peak; a trend's is 0.
    """
    signal = as_signal(x, fs, axis)
    samples, n = signal.samples, signal.samples.shape[-1]
    given = None if boundaries is None else _as_bands(boundaries, signal.fs)
    if n_modes is not None:
        n_modes = check_n_modes(n_modes, signal)
    if given is not None:
        if n_modes not in (None, len(given)):
            raise ValueError(f"n_modes is {n_modes}, but boundaries gives {len(given)} bands")
        check_size(samples.size, len(given))
    threads = thread_count(workers, samples.size)

    scale = float(max(samples.max(), -samples.min())) or 1.0
    scaled = np.divide(samples, scale, dtype=np.float64)
    extended, record, level = extend(scaled)
    length = extended.shape[-1]
    transform, bare = run_all(
        [partial(fft.rfft, part, length) for part in (extended, extended[..., record])], threads
    )
    spectrum = Spectrum(_power(transform), _power(bare), length / n)

    if given is not None:
        edges = np.ceil(given * length - 1e-9).astype(int)
        edges[given == 0.5] = len(spectrum.power)
        bands = [slice(*pair) for pair in edges.tolist()]
        centres = [spectrum.centre(band.start, band.stop) for band in bands]
    elif np.ptp(scaled, axis=-1).max() <= rounding_floor(samples):
        warn("the signal is constant, so it is its own only mode")
        bands, centres = [slice(0, len(spectrum.power))], [0.0]
    else:
        has_offset = bool((level**2).sum() > 25 * spectrum.background[0] / n**2 + 1e-9)
        bands, centres, remarks = _segment(spectrum, n_modes, has_offset)
        for remark in remarks:
            warn(remark)

    check_size(samples.size, len(bands))
    modes = fourier_bank(transform, length, bands, record, threads)
    if bands and bands[0].start == 0:
        modes[0] += level
    modes *= scale
    if given is None:
        given = np.clip(
            (np.reshape([(b.start, b.stop) for b in bands], (-1, 2)) - 0.5) / length, 0, 0.5
        )
    cuts = np.concatenate((given[:1, 0], (given[:-1, 1] + given[1:, 0]) / 2, given[-1:, 1]))
    frequencies = np.clip(np.array(centres) / length, given[:, 0], given[:, 1])
    return signal.result(
        "Refined EFD", modes.astype(samples.dtype, copy=False), frequencies, cuts, given
    )


def _power(transform: np.ndarray) -> Floats:
    power: Floats = (transform.real**2 + transform.imag**2).reshape(-1, transform.shape[-1]).sum(0)
    return np.maximum(power, 1e-14 * power.max(), out=power)  # no choice rests on rounding noise


def _segment(
    spectrum: Spectrum, n_modes: int | None, has_offset: bool
) -> tuple[list[slice], list[float], list[str]]:
    """Return the bands, their centres, and what the caller should be warned of."""
    found = peaks.find(spectrum)
    chosen = peaks.choose(found, n_modes)
    remarks = []
    if n_modes is None and len(chosen) > peaks.MAX_AUTOMATIC:
        remarks.append(
            f"kept the {peaks.MAX_AUTOMATIC} strongest of {len(chosen)} peaks; "
            "set the number of modes for more"
        )
        chosen = chosen[: peaks.MAX_AUTOMATIC]
    if n_modes is not None and len(chosen) < n_modes:
        if has_offset and 0 not in chosen:
            chosen.append(0)
        doubtful = peaks.stand_ins(spectrum, chosen, n_modes - len(chosen))
        chosen += doubtful
        if doubtful:
            remarks.append(f"{len(doubtful)} of the modes do not stand out from the noise")
        if len(chosen) < n_modes:
            remarks.append(fewer_modes(len(chosen), n_modes))
    chosen.sort()

    bands, centres = [], []
    margin, near = round(2 * spectrum.per_bin), round(peaks.NEAR_BINS * spectrum.per_bin)
    sharp = {peak.position for peak in found if peak.sharp}
    for position, (low, high) in zip(
        chosen, peaks.territories(spectrum, found, chosen), strict=True
    ):
        start, stop = spectrum.extent(position, low, high)
        start, stop = (
            max(min(start, position - margin), low),
            min(max(stop, position + margin), high),
        )
        if low == 0:  # only a band that is slow itself takes in the offset
            start = 0 if position <= 2 * margin else max(start, 1)
        bands.append(slice(start, stop))
        if position in sharp:  # a line is not pulled aside by others that share its band
            start, stop = max(start, position - near), min(stop, position + near + 1)
        centres.append(spectrum.centre(start, stop) if position else 0.0)
    return bands, centres, remarks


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
