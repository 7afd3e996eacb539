"""Check the input of `refined_efd`, whose samples may be missing or unevenly spaced."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from efd_applied.methods.pandas_input import with_pandas_labels
from efd_applied.spectral.lines import Sampling
from efd_paper.arrays import Floats
from efd_paper.checks import MIN_SAMPLES, MissingValues, first_masked
from efd_paper.methods.inputs import Signal, plain_signal


class Measurements(NamedTuple):
    """A signal, in which NaN is a missing sample, and its times."""

    signal: Signal
    ticks: Floats | None  # in steps of 1 / fs from the first; None if even, with nothing missing
    has_dates: bool = False  # so that frequencies are in Hz


def measurements(x: Any, times: ArrayLike | None, fs: float, axis: int) -> Measurements:
    """Return the checked samples, at the given `times` or else at those of their index."""
    signal, is_complete = _checked(x, fs, axis)
    ticks, has_dates, index = None, False, None
    if times is not None:
        from efd_applied.times.given import given_times  # these load pandas

        if signal.fs != 1:
            raise ValueError("times gives the frequencies their unit; leave out fs")
        index, ticks, step = given_times(times, signal.n)
        signal.fs, has_dates = 1 / step, index.dtype.kind in "Mm"
    elif hasattr(x, "iloc") or hasattr(x, "get_index"):
        from efd_applied.times.given import places_in_index

        ticks = places_in_index(x, -1 if axis == -1 and signal.samples.ndim > 1 else signal.axis)
    if ticks is not None and Sampling(ticks).is_on_grid and round(ticks[-1]) == signal.n - 1:
        ticks = None
    if ticks is None and not is_complete:
        ticks = np.arange(signal.n, dtype=float)
    return Measurements(with_pandas_labels(signal, x, index), ticks, has_dates)


def _checked(x: Any, fs: float, axis: int) -> tuple[Signal, bool]:
    """Return the signal with NaN for each missing sample, and whether there is none."""
    if hasattr(x, "iloc") and x.isna().any(axis=None):
        x = x.to_numpy(na_value=np.nan)
    try:
        return plain_signal(x, fs, axis), True
    except MissingValues:
        values = np.asarray(x)
    values = values.astype(float) if values.dtype.kind == "O" else values
    is_missing = _mask_of(x) | np.isnan(values)
    signal = plain_signal(np.where(is_missing, 0, values), fs, axis)
    is_missing = plain_signal(is_missing, fs, axis).samples > 0
    signal.samples[is_missing] = np.nan
    if (fewest := np.sum(~is_missing, axis=-1).min()) < MIN_SAMPLES:
        raise ValueError(
            f"a channel of x has {fewest} values, but at least {MIN_SAMPLES} are needed"
        )
    return signal, False


def _mask_of(x: Any) -> np.ndarray:
    """Return NumPy's or astropy's mask, also of a list of arrays, whose masks NumPy drops."""
    if not first_masked(x):
        return np.zeros(np.shape(x), bool)
    return np.asarray(x.mask) if hasattr(x, "mask") else np.array(list(map(_mask_of, x)))
