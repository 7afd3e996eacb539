"""Our refinement of the EFD for measured signals. It is not part of the paper."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from efd_paper.arrays import Floats
from efd_paper.checks import check_number, check_size
from efd_paper.decomposition import Decomposition
from efd_paper.methods.filter_bank import fourier_bank
from efd_paper.methods.inputs import as_signal, check_n_modes, fewer_modes, warn
from efd_paper.methods.segmentation import rounding_floor
from efd_paper.methods.threads import run_all, thread_count
from efd_paper.prediction import extend

from . import grouping, peaks
from .bands import MAX_AUTOMATIC, bands_of, ranked, stand_ins
from .hills import by_hills
from .peaks import Peak
from .spectrum import Spectrum

TAPER = 0.15  # of the record, at each end: it costs a weak tone half a decibel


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

    This is our method, not the paper's. The record is continued by linear prediction; peaks that
    noise does not explain are joined where they are one modulated tone or one train of pulses,
    and ranked by energy; each band reaches as far as it holds more signal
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
    resolution : float, optional
        Peaks closer than this, in the units of `fs`, are one component, and no others are. A small
        value gives single lines. By default, peaks that keep in step are one.
    frequency_range : (float, float), optional
        Seek modes only from this low to this high frequency, in the units of `fs`.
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
    if given is not None and (resolution is not None or frequency_range is not None):
        raise ValueError("boundaries fixes the bands; leave out resolution and frequency_range")
    if resolution is not None:
        resolution = check_number("resolution", resolution) / signal.fs
    limits = _as_range(frequency_range, signal.fs)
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
    inner = extended[..., record]
    (transform, power), (_, bare), (_, tapered) = run_all(
        [
            lambda: _transformed(extended, length),
            lambda: _transformed(inner, length),
            lambda: _transformed(_tapered(inner), length),
        ],
        min(threads, 3),
    )
    spectrum = Spectrum(power, bare, tapered, length / n)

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
        span = range(math.ceil(limits[0] * length), math.floor(limits[1] * length) + 1)
        parts = grouping.Parts(transform, length, record)
        views = _components(spectrum, parts, span, resolution and resolution * length)
        rounding = _rounding_energy(scaled, spectrum)
        bands, centres, remarks = _segment(spectrum, views, n_modes, span, has_offset, rounding)
        for remark in remarks:
            warn(remark)

    check_size(samples.size, len(bands))
    modes = fourier_bank(transform, length, bands, record, threads)
    if bands and bands[0].start == 0:
        modes[0] += level
    modes *= scale
    if given is None:
        given = np.clip(
            (np.reshape([(b.start, b.stop) for b in bands], (-1, 2)) - 0.5) / length, *limits
        )
    cuts = np.concatenate((given[:1, 0], (given[:-1, 1] + given[1:, 0]) / 2, given[-1:, 1]))
    frequencies = np.clip(np.array(centres) / length, given[:, 0], given[:, 1])
    return signal.result(
        "Refined EFD", modes.astype(samples.dtype, copy=False), frequencies, cuts, given
    )


def _tapered(x: Floats) -> Floats:
    """Return `x` faded in and out (Tukey's window), with its noise kept at the same power."""
    edge = round(TAPER * x.shape[-1])
    ramp = np.sin(np.pi / 2 * (np.arange(edge) + 0.5) / edge) ** 2
    tapered = x / math.sqrt(1 - 1.25 * TAPER)
    tapered[..., :edge] *= ramp
    tapered[..., -edge:] *= ramp[::-1]
    return tapered


def _transformed(x: Floats, length: int) -> tuple[np.ndarray, Floats]:
    """Return the transform, and the power of all channels together."""
    transform = fft.rfft(x, length)
    pairs = transform.view(float).reshape(-1, transform.shape[-1], 2)
    power: Floats = np.einsum("cki,cki->k", pairs, pairs)
    np.maximum(power, 1e-14 * power.max(), out=power)  # no choice rests on rounding noise
    return transform, power


def _components(
    spectrum: Spectrum, parts: grouping.Parts, span: range, distance: float | None
) -> Iterator[list[Peak]]:
    """Yield the peaks as components; then, if more are wanted, less and less joined."""
    humps = peaks.humps(spectrum)
    found = peaks.find(spectrum, humps)
    inside = [peak for peak in found if peak.position in span]
    outside = [peak for peak in found if peak.position not in span]
    if distance:
        groups = grouping.by_distance(inside, distance)
    else:
        groups = grouping.by_modulation(spectrum, parts, by_hills(spectrum, parts, inside, humps))
    yield groups + outside
    while parted := grouping.split_strongest(groups, inside):
        yield (groups := parted) + outside
    yield found


def _rounding_energy(scaled: Floats, spectrum: Spectrum) -> float:
    """Return the most energy that the samples' rounding can have, if no noise makes it white.

    It then gathers in lines, which are no components. Half a step at every sample would give three
    times the usual twelfth of a squared step.
    """
    total = 0.0
    for channel in scaled.reshape(-1, scaled.shape[-1]):
        steps = np.diff(np.unique(channel[:4096]))
        if len(steps) > 8 and np.allclose(
            steps / steps.min(), np.rint(steps / steps.min()), 0, 0.01
        ):
            total += steps.min() ** 2 / 12 * len(channel)
    return 3 * total * len(spectrum.power) if spectrum.floor < total else 0.0


def _segment(
    spectrum: Spectrum,
    views: Iterator[list[Peak]],
    n_modes: int | None,
    span: range,
    has_offset: bool,
    rounding: float,
) -> tuple[list[slice], list[float], list[str]]:
    """Return the bands, their centres, and what the caller should be warned of."""
    for found in views:
        inside = [peak for peak in found if peak.position in span]
        chosen = ranked(spectrum, inside, all_of_them=False)
        chosen = [peak for peak in chosen if peak.energy > rounding]
        if n_modes is None or len(chosen) >= n_modes:
            break
    else:
        chosen = ranked(spectrum, inside, all_of_them=True)
    remarks = []
    if n_modes is None and len(chosen) > MAX_AUTOMATIC:
        remarks.append(
            f"kept the {MAX_AUTOMATIC} strongest of {len(chosen)} peaks; "
            "set the number of modes for more"
        )
    chosen = chosen[: n_modes or MAX_AUTOMATIC]
    if n_modes is not None and len(chosen) < n_modes:
        if has_offset and 0 in span and all(peak.first for peak in chosen):
            chosen.append(Peak(0, 0, 0, 0.0, False))
        doubtful = stand_ins(spectrum, chosen, n_modes - len(chosen), span)
        chosen += doubtful
        if doubtful:
            remarks.append(f"{len(doubtful)} of the modes do not stand out from the noise")
        if len(chosen) < n_modes:
            remarks.append(fewer_modes(len(chosen), n_modes))
    return *bands_of(spectrum, found, chosen, span), remarks


def _as_range(frequency_range: tuple[float, float] | None, fs: float) -> tuple[float, float]:
    """Return the checked range in cycles per sample; it may reach beyond ``fs / 2``."""
    if frequency_range is None:
        return 0.0, 0.5
    try:
        low, high = (float(edge) / fs for edge in np.asarray(frequency_range, float))
    except (TypeError, ValueError):
        raise ValueError(f"frequency_range must be (low, high), got {frequency_range!r}") from None
    if not 0 <= low < min(high, 0.5):
        raise ValueError(
            f"frequency_range must ascend from 0 or more and start below fs / 2 = {fs / 2:g}, "
            f"got {frequency_range!r}"
        )
    return low, min(high, 0.5)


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
