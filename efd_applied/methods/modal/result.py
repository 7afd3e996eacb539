"""The result of `modal_analysis`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from efd_applied.times.units import with_error
from efd_paper.arrays import Floats
from efd_paper.printing import laid_out, number

from .figure import SingularValues, draw

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

AMBIENT = "ambient vibration"  # random forces keep the structure moving
FREE_DECAY = "free decay"  # it rings down after one blow, or after each of several
DRIVEN = "measured input"  # the force or the motion of the base is among the channels


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModalResult:
    """A structure's modes, in order of frequency.

    Attributes
    ----------
    frequencies : ndarray, shape (n_modes,)
        Undamped natural frequencies, in the units of `fs`.
    damping_ratios : ndarray, shape (n_modes,)
        As shares of critical damping: 0.01 is 1 %.
    frequency_uncertainties, damping_uncertainties : ndarray, shape (n_modes,)
        Standard errors of those, in the same units.
    shapes : complex ndarray, shape (n_modes, n_sensors)
        In the sensors' own units, and scaled so that each row's largest entry is 1.
    remarks : tuple of str
        For each mode, what the record cannot settle about it; empty for a sound one.
    harmonics : ndarray
        The frequencies of tones that do not decay, such as a machine's. They are no modes.
    excitation : {"ambient vibration", "free decay", "measured input"}
        What the record was taken for.
    sensors : tuple
        A DataFrame's labels, or else numbers from 0. Those named as inputs are not among them.
    fs : float
        The sampling rate.
    notes : tuple of str
        Why there are no modes, or too few; what was left out or filled in.

    Examples
    --------
    >>> import numpy as np
    >>> from efd_applied import modal_analysis
    >>> t = np.arange(4000) / 200
    >>> ring = np.exp(-0.01 * 2 * np.pi * 12 * t) * np.cos(2 * np.pi * 12 * t)
    >>> result = modal_analysis(ring + np.random.default_rng(0).normal(0, 0.01, len(t)), fs=200)
    >>> result.excitation, result.to_frame().iloc[0, :2].round(2).tolist()
    ('free decay', [12.0, 0.01])
    """

    frequencies: Floats
    damping_ratios: Floats
    frequency_uncertainties: Floats
    damping_uncertainties: Floats
    shapes: np.ndarray
    remarks: tuple[str, ...]
    harmonics: Floats
    excitation: str
    sensors: tuple[object, ...]
    fs: float
    notes: tuple[str, ...]
    _spectrum: SingularValues

    def to_frame(self) -> DataFrame:
        """Return a row for each mode, counted from 1.

        Returns
        -------
        pandas.DataFrame
            `frequency`, `damping_ratio`, `frequency_uncertainty`, `damping_uncertainty` and
            `remark`.
        """
        import pandas as pd

        columns = {
            "frequency": self.frequencies,
            "damping_ratio": self.damping_ratios,
            "frequency_uncertainty": self.frequency_uncertainties,
            "damping_uncertainty": self.damping_uncertainties,
            "remark": pd.array(self.remarks, object),
        }
        return pd.DataFrame(columns, pd.RangeIndex(1, len(self.frequencies) + 1, name="mode"))

    def describe(self) -> str:
        """Return the modes as a table to print, with the excitation, the harmonics and the notes.

        Returns
        -------
        str
            The same as ``str(result)``.
        """
        count, sensors = len(self.frequencies), len(self.sensors)
        headline = f"{count} mode{'s' * (count != 1)} from {sensors} sensor{'s' * (sensors != 1)}"
        blocks = [f"{headline}; the record was taken as {self.excitation}" if count else headline]
        if count:
            percent = 100 * self.damping_ratios, 100 * self.damping_uncertainties
            columns = {
                "mode": [str(k + 1) for k in range(count)],
                "frequency": list(map(with_error, self.frequencies, self.frequency_uncertainties)),
                "damping (%)": list(map(with_error, *percent)),
                "largest at sensor": [str(self.sensors[k]) for k in np.abs(self.shapes).argmax(1)],
            }
            columns |= {"remark": list(self.remarks)} if any(self.remarks) else {}
            blocks.append(laid_out(columns, "simple"))
        if len(self.harmonics):
            listed = ", ".join(map(number, self.harmonics))
            blocks.append(f"Harmonics, which are a machine's tones and no modes: {listed}")
        return "\n".join([*blocks, *(f"Note: {note}" for note in self.notes)])

    def plot(self, *, title: str | None = None) -> Figure:
        """Draw the singular values of the spectral matrix with the fitted modes, and the shapes.

        Parameters
        ----------
        title : str, optional
            A heading for the figure.

        Returns
        -------
        matplotlib.figure.Figure
            Show it with ``plt.show()``, or save it with its ``savefig``.
        """
        return self._drawn(None, title, "units of fs")

    def _drawn(self, figure: Figure | None, title: str | None, unit: str) -> Figure:
        names = list(map(str, self.sensors))
        return draw(
            figure, self._spectrum, self.to_frame(), self.shapes, self.harmonics, names, title, unit
        )

    def __repr__(self) -> str:
        return self.describe()
