"""Check the options of order tracking."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from efd_applied.methods.common import as_range
from efd_applied.tachometer import looks_like_pulses, speed_of
from efd_paper.arrays import Floats
from efd_paper.checks import check_index, check_number, first_masked

from .fit import TREND_CYCLES


def _numbers(name: str, values: ArrayLike) -> Floats:
    if place := first_masked(values):
        raise ValueError(f"{name} has masked values, the first at index {max(place)}")
    try:
        numbers: Floats = np.asarray(values, float).squeeze()
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be numbers, got {values!r}") from None
    if numbers.ndim > 1 or not numbers.size:
        raise ValueError(f"{name} must be one row of numbers, got shape {np.shape(values)}")
    if name == "fundamental" and numbers.size > 2:  # it has a value for each sample
        check_index(values, int(np.argmax(np.shape(values))), name)
    return np.atleast_1d(numbers)


def as_orders(orders: ArrayLike | None, n_modes: int | None) -> Floats | None:
    """Return the orders, ascending."""
    if orders is None:
        return None
    multiples = np.sort(_numbers("orders", orders))
    if not (np.isfinite(multiples).all() and (np.diff(multiples, prepend=0) > 0).all()):
        raise ValueError(f"orders must be different numbers above 0, got {orders!r}")
    if n_modes not in (None, len(multiples)):
        raise ValueError(f"n_modes is {n_modes}, but there are {len(multiples)} orders")
    return multiples


def from_pulses(
    channel: ArrayLike | None, pulses_per_turn: float, n: int, fs: float
) -> tuple[Floats, list[str]]:
    """Return the speed of a tachometer's raw signal in the units of `fs`, and any warnings."""
    pulses_per_turn = check_number("pulses_per_turn", pulses_per_turn)
    values = np.empty(0) if channel is None else _numbers("fundamental", channel)
    if len(values) != n:
        raise ValueError(
            f"with pulses_per_turn, fundamental must be the tachometer's signal, with a value for "
            f"each of the {n} samples; got {len(values)} values"
        )
    if (bad := np.flatnonzero(~np.isfinite(values))).size:
        raise ValueError(f"fundamental must be finite, but is {values[bad[0]]:g} at index {bad[0]}")
    speed, remarks = speed_of(values, pulses_per_turn, fs)
    return speed * fs, remarks


def as_fundamental(
    fundamental: ArrayLike | None, orders: Floats | None, n: int, fs: float
) -> tuple[tuple[float, float], Floats | None]:
    """Return the bounds of the search, and the speed if it is known, in cycles per sample."""
    if fundamental is None:
        return (0.0, 0.5), None
    values = _numbers("fundamental", fundamental)
    if len(values) not in (1, 2, n):
        raise ValueError(
            f"fundamental must be (low, high), or a value for each of the {n} samples; "
            f"got {len(values)} values, so interpolate the speed to the signal's times"
        )
    if len(values) == 2:
        bounds, speed = as_range(fundamental, fs, "fundamental"), None
    elif np.isfinite(values).all() and looks_like_pulses(values / fs):
        name = getattr(fundamental, "name", None)
        raise ValueError(
            f"fundamental{f' ({name!r})' * bool(name)} holds pulses, not a speed; "
            "give pulses_per_turn, the number of them in one turn"
        )
    elif (bad := np.flatnonzero(~np.isfinite(values) | (values < 0))).size:
        raise ValueError(
            f"fundamental must be finite and 0 or more, but is {values[bad[0]]:g} at index {bad[0]}"
        )
    else:
        speed = np.broadcast_to(values / fs, n)
        bounds = float(speed.min()), float(speed.max())
    lowest = 1 if orders is None else orders[0]
    if lowest * bounds[0] >= 0.5:
        raise ValueError(
            f"order {lowest:g} is at {lowest * bounds[0] * fs:g} or more, "
            f"above fs / 2 = {fs / 2:g}; give fs, and the fundamental in its units, not in rpm"
        )
    if (cycles := lowest * (n * bounds[1] if speed is None else speed.sum())) < TREND_CYCLES:
        raise ValueError(
            f"order {lowest:g} makes only {cycles:.2g} cycles in the record, too few to follow; "
            "check fs, and the units and scale of the fundamental"
        )
    return bounds, speed
