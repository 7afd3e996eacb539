"""The one result type that every method returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Floats = NDArray[np.floating[Any]]
Bins = NDArray[np.intp]


class DecompositionWarning(UserWarning):
    """The signal does not hold the modes that were asked for."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decomposition:
    """Modes of a signal ``x``. The arrays are its own, and share no memory with ``x``.

    Attributes
    ----------
    modes : ndarray, shape (n_modes, *x.shape)
        Lowest frequency first.
    residual : ndarray, shape x.shape
        ``x - modes.sum(axis=0)``.
    frequencies : ndarray, shape (n_modes,)
        Each mode's peak or centre, in the units of `fs`.
    boundaries : ndarray, shape (n_modes + 1,), or None
        Mode ``k`` lies between edges ``k`` and ``k + 1``. None for VMD and EMD.
    bands : ndarray, shape (n_modes, 2), or None
        Low and high edge of each mode. Only `refined_efd` leaves gaps between bands.
    fs : float
        The sampling rate.
    method : str
        The method's name, for display.
    axis : int
        The axis of ``x`` along which time runs, counted from 0.
    """

    modes: Floats
    residual: Floats
    frequencies: Floats
    boundaries: Floats | None
    bands: Floats | None
    fs: float
    method: str
    axis: int

    @property
    def time(self) -> Floats:
        """Time of each sample since the first, in the units of ``1 / fs``."""
        return np.arange(self.residual.shape[self.axis]) / self.fs

    def to_frame(self) -> DataFrame:
        """Return the modes and the residual as the columns of a table indexed by time.

        With several channels the columns have two levels, channel and part.
        """
        from .display import modes_frame

        return modes_frame(self)

    def plot(self, *, channel: int = 0, title: str | None = None) -> Figure:
        """Draw one channel: the spectrum with its bands, the modes and the Hilbert spectrum."""
        from .plots import overview

        return overview(self, channel=channel, title=title)

    def __repr__(self) -> str:
        from .display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from .display import as_html

        return as_html(self)
