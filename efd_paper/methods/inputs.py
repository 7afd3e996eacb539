"""Check what the caller passed, and hand results back in the caller's shape."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from efd_paper.arrays import Floats
from efd_paper.checks import MIN_SAMPLES, as_real_array, check_integer, check_number, check_size
from efd_paper.decomposition import Decomposition, DecompositionWarning


class Signal(NamedTuple):
    """A checked signal. `samples` has time last and may be a view of the caller's array."""

    samples: Floats
    shape: tuple[int, ...]
    axis: int
    fs: float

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
        )


def as_signal(x: ArrayLike, fs: float, axis: int | None = None) -> Signal:
    """Check a signal. Without `axis`, only one channel is accepted."""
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
    if axis == 0 and (fault := _hole_in_index(x)):
        warnings.warn(fault, DecompositionWarning, stacklevel=3)
    return Signal(array, shape, axis, check_number("fs", fs))


def _hole_in_index(x: ArrayLike) -> str | None:
    """Word a warning if `x` is a pandas object whose index of times is not evenly spaced."""
    index: Any = getattr(x, "index", None)
    if hasattr(index, "asi8"):  # dates, durations or periods
        steps = np.diff(index.asi8)
    elif getattr(index, "dtype", None) == np.float64:
        steps = np.diff(index)
    else:
        return None
    usual = np.median(steps)
    odd = np.flatnonzero(np.abs(steps - usual) > abs(usual) / 2)  # months and clock changes pass
    if not len(odd):
        return None
    return (
        f"the index of x has {len(odd)} holes or uneven steps, the first after {index[odd[0]]}, "
        "but the samples were taken as evenly spaced; resample and interpolate x first"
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
