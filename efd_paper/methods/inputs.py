"""Check what the caller passed, and hand results back in the caller's shape."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from efd_paper.arrays import Floats
from efd_paper.checks import MIN_SAMPLES, as_real_array, check_integer, check_number, check_size
from efd_paper.decomposition import Decomposition, DecompositionWarning
from efd_paper.labels import Labels, holes, labels_of, times_of

CLOCK_CHANGE = np.timedelta64(1, "h")  # by which local time steps back in autumn
_BACKWARDS = "the index of x runs backwards, and so do the modes; pass x.sort_index()"


class Signal(NamedTuple):
    """A checked signal. `samples` has time last and may be a view of the caller's array."""

    samples: Floats
    shape: tuple[int, ...]
    axis: int
    fs: float
    labels: Labels | None = None

    def result(
        self,
        method: str,
        modes: Floats,
        frequencies: Iterable[float],
        boundaries: Iterable[float] | None = None,
        bands: Floats | None = None,
    ) -> Decomposition:
        """Wrap modes that have time last and frequencies in cycles per sample."""
        residual = np.add.reduce(modes)
        np.subtract(self.samples, residual, out=residual)
        if self.axis != len(self.shape) - 1 and residual.ndim > 1:
            modes = np.moveaxis(modes, -1, self.axis + 1)
            residual = np.moveaxis(residual, -1, self.axis)
        if residual.shape != self.shape:
            modes, residual = modes.reshape(len(modes), *self.shape), residual.reshape(self.shape)
        edges = None if boundaries is None else np.array([edge * self.fs for edge in boundaries])
        if bands is not None:
            bands = bands * self.fs
        elif edges is not None:
            bands = edges.repeat(2)[1:-1].reshape(-1, 2)
        return Decomposition(
            modes=modes,
            residual=residual,
            frequencies=np.array([frequency * self.fs for frequency in frequencies]),
            boundaries=edges,
            bands=bands,
            fs=self.fs,
            method=method,
            axis=self.axis,
            _labels=self.labels,
        )


def as_signal(x: ArrayLike, fs: float, axis: int | None = None, *, causal: bool = False) -> Signal:
    """Check a signal. Without `axis`, only one channel is accepted.

    For a `causal` method, an index that is out of order is an error, and no advice looks ahead.
    """
    array = as_real_array(x)
    shape = array.shape
    if axis is not None:
        axis = check_integer("axis", axis, -array.ndim, array.ndim - 1) % array.ndim
    if array.size == max(shape):  # a plain, row or column vector
        axis, array = shape.index(array.size), array.reshape(-1)
    elif axis is None:
        raise ValueError(
            f"x must be one-dimensional, got shape {shape}; "
            "only efd, refined_efd and causal_efd take several channels"
        )
    elif shape[axis] <= 32 and max(shape) >= 8 * shape[axis]:
        raise ValueError(
            f"x has shape {shape}, so axis {axis} has only {shape[axis]} samples; "
            f"time seems to run along axis={shape.index(max(shape))}"
        )
    else:
        array = np.moveaxis(array, axis, -1)
    if array.shape[-1] < MIN_SAMPLES:
        raise ValueError(
            f"x is too short: {array.shape[-1]} samples, at least {MIN_SAMPLES} are needed"
        )
    labels = labels_of(x, axis)
    if labels and (fault := _wrong_axis(labels, axis) or _fault_in_index(labels, causal=causal)):
        warnings.warn(fault, DecompositionWarning, stacklevel=3)
    return Signal(array, shape, axis, check_number("fs", fs), labels)


def _wrong_axis(labels: Labels, axis: int) -> str | None:
    """Word a warning if a table is decomposed across its columns, but time runs down its rows."""
    if axis == 0:
        return None
    across, down = (t is not None and t.dtype.kind in "mM" for t in map(times_of, labels))
    if across or not down:
        return None
    return (
        "the index of x holds times, but x was decomposed across its "
        f"{len(labels.samples)} columns; give axis=0"
    )


def _fault_in_index(labels: Labels, *, causal: bool) -> str | None:
    """Word a warning if the samples' labels are times that run backwards or are uneven."""
    index, times = labels.samples, times_of(labels.samples)
    if times is None:
        return None
    falls = times[1:] < times[:-1]
    is_backwards = falls.sum() > np.sum(times[1:] > times[:-1])
    if times.dtype.kind in "iu" and index.name is None:  # may number the rows before a sorting
        return _BACKWARDS + "; if it only numbers the rows, reset it" if falls.all() else None
    if times.dtype.kind == "M":
        falls &= times[:-1] - times[1:] > CLOCK_CHANGE
    if causal and (is_backwards or falls.any()):
        raise ValueError(
            f"the index of x runs backwards after {index[(falls | is_backwards).argmax()]}, so "
            "the modes would look into the future; pass x.sort_index(), or x.to_numpy() if the "
            "index is no time"
        )
    if is_backwards:
        return _BACKWARDS
    if getattr(index, "freq", None) and not hasattr(index, "to_timestamp"):
        return None  # pandas vouches for every step, though not between periods
    if not len(odd := holes(times)):
        return None
    return (
        f"the index of x has {len(odd)} holes or uneven steps, the first after {index[odd[0]]}, "
        "but the samples were taken as evenly spaced; take a stretch without them, or resample "
        f"and {'forward fill' if causal else 'interpolate'} x first"
    )


def check_n_modes(n_modes: int, signal: Signal) -> int:
    """Return `n_modes` if the spectrum has that many bins and the result is within the limit."""
    n_modes = check_integer("n_modes", n_modes, 1, (signal.samples.shape[-1] + 1) // 2)
    check_size(signal.samples.size, n_modes)
    return n_modes


def warn(message: str) -> None:
    """Warn at the line that called the public method which calls this."""
    warnings.warn(message, DecompositionWarning, stacklevel=3)


def fewer_modes(found: int, wanted: int) -> str:
    """Word the warning for a signal that is too plain for `n_modes`."""
    return f"found only {found} of the {wanted} modes asked for: the signal has too few peaks"
