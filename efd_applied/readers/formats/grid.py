"""Choose a point of a gridded variable by its coordinates."""

from __future__ import annotations

import re
import shlex
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from efd_applied.readers.cells import to_number
from efd_paper.arrays import Floats

SPATIAL = re.compile(r"(?i)r?lat(itude)?|r?lon(gitude)?|[xyz]|depth|height|lev(el)?")
LATITUDE = re.compile(r"(?i)lat|latitude|degrees?_?n(orth)?")
LONGITUDE = re.compile(r"(?i)lon|long|longitude|degrees?_?e(ast)?")  # as a name or a unit


class Dimension(NamedTuple):
    """An axis of a variable, with the values of each coordinate along it; its own comes first."""

    axis: int
    coordinates: dict[str, np.ndarray]
    units: dict[str, str]  # of each; empty if it has none

    @property
    def name(self) -> str:
        """The name of its own coordinate."""
        return next(iter(self.coordinates))

    @property
    def values(self) -> np.ndarray:
        """The values of its own coordinate."""
        return self.coordinates[self.name]

    def is_like(self, name: str, kind: re.Pattern[str]) -> bool:
        """Say whether a coordinate has such a name, or such a unit."""
        return bool(kind.fullmatch(name) or kind.fullmatch(self.units[name]))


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
        distances = [_distance(n, dimension, at[n.casefold()]) for n in named]
        total = np.sum(np.square(distances), axis=0)
        north, east = (
            [n for n in named if dimension.is_like(n, kind)] for kind in (LATITUDE, LONGITUDE)
        )
        if north and east:  # stations: the nearest on the globe, of those that fit any other names
            rest = [
                d for n, d in zip(named, distances, strict=True) if n not in (north[0], east[0])
            ]
            wanted = [to_number(at[name.casefold()]) for name in (north[0], east[0])]
            places = dimension.coordinates[north[0]], dimension.coordinates[east[0]]
            total = _haversine(*np.radians(places), *np.radians(wanted)) + np.sum(
                np.square(rest), axis=0
            )
        if np.isnan(total).all():
            given = " ".join(f"--at {name}={at[name.casefold()]}" for name in named)
            raise ValueError(f"no point of the grid is near {given}; choose another")
        point[dimension.axis] = index = int(np.nanargmin(total))
        taken += [f"{name}={_text(v[index])}" for name, v in zip(named, values, strict=True)]
    notes += [f"took the point at {', '.join(taken)}"] * bool(taken)
    return point


def _haversine(north: Floats, east: Floats, to_north: float, to_east: float) -> Floats:
    """Return a measure that grows with the distance on a sphere, from angles in radians."""
    across = np.cos(north) * np.cos(to_north) * np.sin((east - to_east) / 2) ** 2
    return np.sin((north - to_north) / 2) ** 2 + across


def _distance(name: str, dimension: Dimension, wanted: str) -> np.ndarray:
    """Return how far each value is from the wanted one; NaN if too far to stand for it.

    Only a measure has a nearest value. A name or a station's number must match.
    """
    values, unit = dimension.coordinates[name], dimension.units[name]
    if values.dtype.kind == "U":
        distance = np.where(np.char.lower(np.char.strip(values)) == wanted.lower(), 0, np.nan)
    elif unit in ("", "1") and not SPATIAL.fullmatch(name) and not (values % 1 > 0).any():
        distance = np.where(values == to_number(wanted), 0, np.nan)
    else:
        is_longitude = dimension.is_like(name, LONGITUDE)
        distance = _within_grid(values, to_number(wanted), is_longitude=is_longitude)
    if np.isnan(distance).all():
        raise ValueError(f"--at {name}={wanted} is not on the grid, which has {_span(values)}")
    return distance


def _within_grid(values: Floats, wanted: float, *, is_longitude: bool) -> Floats:
    """Return the distances that are at most half of the grid's widest step, and else NaN."""
    distance, known = np.abs(values - wanted), values[np.isfinite(values)]
    steps = np.diff(np.unique(known))
    if is_longitude:  # 356 degrees east is 4 west, and the widest gap is the rest of the globe
        distance, around = np.abs((distance + 180) % 360 - 180), np.unique(known % 360)
        steps = np.sort(np.diff(around, append=around[:1] + 360))[:-1]
    reach = steps.max(initial=0) / 2 + 1e-6 * np.abs(known).max(initial=0)
    return np.where(distance <= reach, distance, np.nan)


def unchosen(dimensions: Sequence[Dimension]) -> str:
    """Word the fault of a variable that still has these dimensions besides time."""
    sizes = " x ".join(str(len(dimension.values)) for dimension in dimensions)
    spans = " and ".join(f"{d.name} ({_span(d.values)})" for d in dimensions)
    middles = (f"{d.name}={_text(d.values[len(d.values) // 2])}" for d in dimensions)
    example = " ".join(f"--at {shlex.quote(middle)}" for middle in middles)
    grid = f"is on a {sizes} grid" if len(dimensions) > 1 else f"has {sizes} points"
    return f"{grid} of {spans}; choose a point, such as {example}"


def _span(values: np.ndarray) -> str:
    return f"{_text(values[0])} to {_text(values[-1])}"


def _text(value: str | float) -> str:
    return value.strip() if isinstance(value, str) else f"{value:.{7 if value % 1 else 15}g}"
