"""Checks of arrays, numbers and options, whose errors name the value."""

import math
from collections.abc import Sequence
from importlib.util import find_spec
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats

MIN_SAMPLES = 4
MAX_RESULT_VALUES = 500_000_000  # samples x channels x modes: 4 GB of float64
LARGEST = {4: 1e37, 8: 1e307}  # by bytes per value: the largest sum that a transform may reach


class MissingValues(ValueError):
    """Samples are NaN or masked."""


def as_real_array(x: ArrayLike) -> Floats:
    """Return finite real values: float32 stays float32, all else becomes float64."""
    if place := first_masked(x):
        raise MissingValues(f"x has masked values, the first at index {_shown(place)}")
    try:
        array = np.asarray(x)
        if array.dtype.kind == "O" and array.ndim:
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"x must be a rectangular array of real numbers: {error}") from None
    if array.dtype.kind == "c":
        raise ValueError("x is complex; decompose its real and imaginary parts separately")
    if array.ndim == 0:
        raise ValueError(f"x must be an array of samples, got the scalar {x!r}")
    if array.dtype.kind not in "fiub":
        raise ValueError(f"x must hold real numbers, got dtype {array.dtype}")
    if array.size == 0:
        raise ValueError(f"x is empty (shape {array.shape})")
    check_size(array.size, 1)
    array = array.astype(np.float32 if array.dtype.char == "f" else np.float64, copy=False)
    peak = max(array.item(array.argmax()), -array.item(array.argmin()))  # NaN wins both
    if not math.isfinite(peak):
        bad = ~np.isfinite(array)
        kind = "NaN" if np.isnan(array[bad][0]) else "infinity"
        count = f"{bad.sum()} non-finite of {bad.size} values"
        error_type = MissingValues if kind == "NaN" else ValueError
        raise error_type(f"x has {kind} at index {_shown(_first(bad))} ({count})")
    if peak * array.size > LARGEST[array.itemsize]:
        raise ValueError(f"x reaches {peak:g}, too large to transform in {array.dtype}; rescale it")
    return array


def first_masked(x: object) -> tuple[int, ...]:
    """Return the index of a masked value, also in a list of arrays, whose masks NumPy drops."""
    mask = getattr(x, "mask", None)  # NumPy's or astropy's; that of pandas is a method
    if isinstance(mask, np.ndarray | np.bool_) and mask.dtype == bool and mask.any():
        return _first(np.atleast_1d(mask))
    if isinstance(x, Sequence) and len(x) and not np.isscalar(x[0]):
        for k, row in enumerate(x):
            if place := first_masked(row):
                return k, *place
    return ()


def check_index(x: object, axis: int, name: str = "x") -> None:
    """Refuse an object of pandas or xarray whose labels say that it is not evenly sampled."""
    if (hasattr(x, "iloc") or hasattr(x, "get_index")) and find_spec("efd_applied"):
        from efd_applied.times.index import even_index, time_index

        even_index(time_index(x, axis, name), name)


def _first(mask: ArrayLike) -> tuple[int, ...]:
    return tuple(map(int, np.unravel_index(np.argmax(mask), np.shape(mask))))


def _shown(index: tuple[int, ...]) -> int | tuple[int, ...]:
    return index[0] if len(index) == 1 else index


def check_integer(name: str, value: int, low: int, high: int | None = None) -> int:
    """Return `value` if it is an integer from `low` to `high` inclusive."""
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, Integral)):
        raise ValueError(f"{name} must be an integer, got {value!r}")
    if value < low or (high is not None and value > high):
        allowed = f"at least {low}" if high is None else f"from {low} to {high}"
        raise ValueError(f"{name} must be {allowed}, got {value}")
    return int(value)


def check_number(name: str, value: float, *, allow_zero: bool = False) -> float:
    """Return `value` if it is a finite positive number."""
    if isinstance(value, bool) or not isinstance(value, (float, Real)):
        raise ValueError(f"{name} must be a number, got {value!r}")
    if not math.isfinite(value) or value < 0 or (value == 0 and not allow_zero):
        allowed = "non-negative" if allow_zero else "positive"
        raise ValueError(f"{name} must be finite and {allowed}, got {value}")
    return float(value)


def check_option(name: str, value: str, choices: Sequence[str]) -> None:
    """Refuse a value that is not one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}")


def check_size(n_values: int, n_modes: int) -> None:
    """Refuse a result beyond the limit, before it is allocated."""
    if n_values * n_modes > MAX_RESULT_VALUES:
        raise ValueError(
            f"{n_values:,} samples x {n_modes:,} modes is over the limit of "
            f"{MAX_RESULT_VALUES:,} values; ask for fewer modes or split the record"
        )
