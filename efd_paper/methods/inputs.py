"""Check what the caller passed, and hand results back in the caller's shape."""

import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np
from numpy.typing import ArrayLike

from efd_paper.arrays import Floats
from efd_paper.checks import (
    MIN_SAMPLES,
    as_real_array,
    check_index,
    check_integer,
    check_number,
    check_size,
)
from efd_paper.decomposition import Decomposition, DecompositionWarning

from .threads import thread_count

OUR_MODULES = ("efd_paper.", "efd_applied.")


@dataclass
class Signal:
    """A checked signal. `samples` has time last and may be a view of the caller's array."""

    samples: Floats
    shape: tuple[int, ...]
    axis: int
    fs: float
    n_modes: int = 0  # that were asked for; a result with fewer gives a warning
    threads: int = 1

    @property
    def n(self) -> int:
        """The number of samples in a channel."""
        return self.samples.shape[-1]

    def result(
        self,
        method: str,
        modes: Floats,
        frequencies: Iterable[float],
        boundaries: Iterable[float] | None = None,
        bands: Floats | None = None,
        *,
        per: int = 1,
    ) -> Decomposition:
        """Wrap modes that have time last, and frequencies in cycles `per` so many samples."""
        if len(modes) < self.n_modes:
            warn(fewer_modes(len(modes), self.n_modes))
        modes = modes.astype(self.samples.dtype, copy=False)
        residual = np.add.reduce(modes)
        np.subtract(self.samples, residual, out=residual)
        if self.axis != len(self.shape) - 1 and residual.ndim > 1:
            modes = np.moveaxis(modes, -1, self.axis + 1)
            residual = np.moveaxis(residual, -1, self.axis)
        if residual.shape != self.shape:
            modes, residual = modes.reshape(len(modes), *self.shape), residual.reshape(self.shape)
        edges = None if boundaries is None else np.array([b / per * self.fs for b in boundaries])
        if bands is not None:
            bands = bands / per * self.fs
        elif edges is not None:
            bands = edges.repeat(2)[1:-1].reshape(-1, 2)
        return Decomposition(
            modes=modes,
            residual=residual,
            frequencies=np.array([frequency / per * self.fs for frequency in frequencies]),
            boundaries=edges,
            bands=bands,
            fs=self.fs,
            method=method,
            axis=self.axis,
            _samples=None if bands is None else self.samples.copy(),
            _bands=None if bands is None else bands.copy(),
        )


def prepare(
    x: ArrayLike, n_modes: int, fs: float, axis: int | None = None, workers: int | None = None
) -> Signal:
    """Check a signal that is to be split into `n_modes`, and choose the number of threads."""
    signal = as_signal(x, fs, axis)
    signal.n_modes = check_n_modes(n_modes, signal)
    signal.threads = thread_count(workers, signal.samples.size)
    return signal


def as_signal(x: ArrayLike, fs: float, axis: int | None = None) -> Signal:
    """Check a signal and the index of a pandas object, and keep its labels for the result."""
    signal = plain_signal(x, fs, axis)
    check_index(x, -1 if axis == -1 and signal.samples.ndim > 1 else signal.axis)
    if hasattr(x, "iloc") and find_spec("efd_applied"):
        from efd_applied.methods.pandas_input import with_pandas_labels

        return with_pandas_labels(signal, x)
    return signal


def plain_signal(x: ArrayLike, fs: float, axis: int | None = None) -> Signal:
    """Check a signal's samples. Without `axis`, only one channel is accepted."""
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
    return Signal(array, shape, axis, check_number("fs", fs))


def check_n_modes(n_modes: int, signal: Signal) -> int:
    """Return `n_modes` if the spectrum has that many bins and the result is within the limit."""
    n_modes = check_integer("n_modes", n_modes, 1, (signal.n + 1) // 2)
    check_size(signal.samples.size, n_modes)
    return n_modes


def warn(message: str) -> None:
    """Warn at the line that called the method: the first one outside our packages."""
    level = 2
    while sys._getframe(level - 1).f_globals.get("__name__", "").startswith(OUR_MODULES):
        level += 1
    warnings.warn(message, DecompositionWarning, stacklevel=level)


def fewer_modes(found: int, wanted: int) -> str:
    """Word the warning for a signal that is too plain for `n_modes`."""
    return f"found only {found} of the {wanted} modes asked for: the signal has too few peaks"
