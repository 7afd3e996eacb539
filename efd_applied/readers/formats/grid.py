"""Choose a point of a gridded variable by its coordinates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from efd_applied.readers.cells import to_number


class Dimension(NamedTuple):
    """An axis of a variable, with the values of each coordinate along it; its own comes first."""

    axis: int
    coordinates: dict[str, np.ndarray]

    @property
    def name(self) -> str:
        """The name of its own coordinate."""
        return next(iter(self.coordinates))

    @property
    def values(self) -> np.ndarray:
        """The values of its own coordinate."""
        return self.coordinates[self.name]


def point_of(
    dimensions: Sequence[Dimension], at: Mapping[str, str], notes: list[str], used: set[str]
) -> dict[int, int]:
    """Return the index along each axis that `at` names, and add those names to `used`."""
    point, taken = {}, []
    for dimension in dimensions:
        named = [name for name in dimension.coordinates if name.casefold() in at]
        if not named:
            continue
        used |= {name.casefold() for name in named}
        values = [dimension.coordinates[name] for name in named]
        distances = [_distance(n, v, at[n.casefold()]) for n, v in zip(named, values, strict=True)]
        point[dimension.axis] = index = int(np.nanargmin(np.sum(np.square(distances), axis=0)))
        taken += [f"{name}={_text(v[index])}" for name, v in zip(named, values, strict=True)]
    notes += [f"took the point at {', '.join(taken)}"] * bool(taken)
    return point


def _distance(name: str, values: np.ndarray, wanted: str) -> np.ndarray:
    """Return how far each value is from the wanted one, which must not lie outside the grid."""
    if values.dtype.kind == "U":
        distance = (np.char.lower(np.char.strip(values)) != wanted.lower()).astype(float)
        reach = 0.0
    else:
        distance = np.abs(values - to_number(wanted))
        if name.casefold() in ("lon", "long", "longitude"):  # 356 degrees east is 4 west
            distance = np.abs((distance + 180) % 360 - 180)
        steps = np.diff(np.unique(values[np.isfinite(values)]))
        reach = steps.max(initial=0) / 2 + 1e-6 * np.nanmax(np.abs(values))
    if not (distance <= reach).any():
        raise ValueError(f"--at {name}={wanted} is not on the grid, which has {_span(values)}")
    return distance


def unchosen(dimensions: Sequence[Dimension]) -> str:
    """Word the fault of a variable that still has these dimensions besides time."""
    sizes = " x ".join(str(len(dimension.values)) for dimension in dimensions)
    spans = " and ".join(f"{d.name} ({_span(d.values)})" for d in dimensions)
    example = " ".join(f"--at {d.name}={_text(d.values[len(d.values) // 2])}" for d in dimensions)
    grid = f"is on a {sizes} grid" if len(dimensions) > 1 else f"has {sizes} points"
    return f"{grid} of {spans}; choose a point, such as {example}"


def _span(values: np.ndarray) -> str:
    return f"{_text(values[0])} to {_text(values[-1])}"


def _text(value: np.generic) -> str:
    return value.strip() if isinstance(value, str) else f"{value:.7g}"
