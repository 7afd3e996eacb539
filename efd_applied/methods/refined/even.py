"""The steps of the refined EFD, for evenly spaced samples with none missing."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from efd_applied.methods.common import CONSTANT
from efd_applied.results.annotated import annotated
from efd_applied.spectral.extension import Extension
from efd_applied.spectral.lines import Lines
from efd_applied.spectral.scaling import normalised
from efd_applied.spectral.spikes import without_spikes
from efd_paper.arrays import Floats
from efd_paper.checks import check_size
from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import Signal
from efd_paper.methods.threads import thread_count

from .centre import centre_of
from .segmentation import Search, find_bands
from .selection import Band
from .steady import filtered
from .steering import Steering

NAME = "Refined EFD"
STEEP = 100  # times the RMS of all else: of a straight trend, no more is decomposed
ROUNDING = 1000  # times the precision of the samples: what is smaller is not worth uncovering
GLANCE = 1000  # samples that show whether a trend is steep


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
    n_modes, given, resolution, limits = Steering.checked(
        signal, n_modes, boundaries, resolution, frequency_range
    )
    threads = thread_count(workers, samples.size)

    scaled, scale, is_constant = normalised(samples)
    steep = _excess_of_trend(scaled, float(np.finfo(samples.dtype).eps))
    if steep is not None:
        scaled, smaller, _ = normalised(scaled - steep)
        steep, scale = scale * steep, scale * smaller
    cleaned, spikes = (scaled, 0) if given is not None else without_spikes(scaled)
    extension = Extension.of(cleaned, threads)
    spectrum, length = extension.spectrum(), extension.length
    top = len(spectrum.power)

    fitted: list[Lines] = []
    remarks: list[str] = []
    detected: list[int] = []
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
        bands, fitted, remarks, detected = find_bands(
            extension, spectrum, search, signal.fs / length
        )

    check_size(samples.size, len(bands))
    stretches = [band.stretch for band in bands]
    modes = filtered(extension, fitted, stretches, threads)
    modes *= scale
    if steep is not None and stretches and stretches[0].start == 0:
        modes[0] += steep
    pairs = given
    if pairs is None:
        positions = np.reshape([(s.start, s.stop) for s in stretches], (-1, 2))
        pairs = np.clip((positions - 0.5) / length, *limits)
    frequencies = np.clip(np.array([band.centre for band in bands]) / length, *pairs.T)
    result = signal.result(
        NAME, modes.astype(samples.dtype, copy=False), frequencies, cuts(pairs), pairs
    )
    joined = [sum(s.start <= place < s.stop for place in detected) for s in stretches]
    return annotated(result, searched=limits, spikes=spikes, joined=joined), remarks


def _excess_of_trend(x: Floats, eps: float) -> Floats | None:
    """Return the part of a straight trend that would hide all else under its own ripples."""
    few = x[..., :: x.shape[-1] // GLANCE + 1]
    if np.diff(few, 2).std() > np.ptp(few) / STEEP:  # as for most signals, at little cost
        return None
    time = np.linspace(-1, 1, x.shape[-1])
    line = x.mean(axis=-1, keepdims=True) + (x @ time / (time @ time))[..., np.newaxis] * time
    rest = max((x - line).std(), ROUNDING * eps)
    size = line.std(axis=-1).max()
    return line * (1 - STEEP * rest / size) if size > STEEP * rest else None


def cuts(bands: Floats) -> Floats:
    """Return the outer edges of the bands, and the middle of each gap between them."""
    return np.concatenate((bands[:1, 0], (bands[:-1, 1] + bands[1:, 0]) / 2, bands[-1:, 1]))
