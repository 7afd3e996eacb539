"""Check the options that steer the refined EFD."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from efd_applied.methods.common import as_range
from efd_paper.arrays import Floats
from efd_paper.checks import check_number, check_size
from efd_paper.methods.inputs import Signal, check_n_modes


class Steering(NamedTuple):
    """The options, with frequencies in cycles per sample."""

    n_modes: int | None
    bands: Floats | None
    resolution: float | None
    limits: tuple[float, float]

    @classmethod
    def checked(
        cls,
        signal: Signal,
        n_modes: int | None,
        boundaries: ArrayLike | None,
        resolution: float | None,
        frequency_range: tuple[float, float] | None,
        top: float = 0.5,
    ) -> Steering:
        """Return the caller's options. No frequency lies above the `top`."""
        bands = None if boundaries is None else _as_bands(boundaries, signal.fs, top)
        if bands is not None and (resolution is not None or frequency_range is not None):
            raise ValueError("boundaries fixes the bands; leave out resolution and frequency_range")
        if resolution is not None:
            resolution = check_number("resolution", resolution) / signal.fs
        limits = as_range(frequency_range, signal.fs, top=top)
        if n_modes is not None:
            n_modes = check_n_modes(n_modes, signal)
        if bands is not None:
            if n_modes not in (None, len(bands)):
                raise ValueError(f"n_modes is {n_modes}, but boundaries gives {len(bands)} bands")
            check_size(signal.samples.size, len(bands))
        return cls(n_modes, bands, resolution, limits)


def _as_bands(boundaries: ArrayLike, fs: float, top: float) -> Floats:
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
    if not ((bands >= 0) & (bands <= top + 1e-12)).all():
        raise ValueError(f"boundaries must lie from 0 to fs / 2 = {fs / 2:g}, got {boundaries!r}")
    if (bands[:, 0] >= bands[:, 1]).any() or (bands[1:, 0] < bands[:-1, 1]).any():
        raise ValueError(f"boundaries must ascend without overlap, got {boundaries!r}")
    return np.where(bands > top - 1e-12, top, bands)
