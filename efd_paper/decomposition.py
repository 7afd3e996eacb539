"""The one result type that every method returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from . import printing
from .arrays import Floats

if TYPE_CHECKING:
    from datetime import datetime

    from matplotlib.figure import Figure
    from pandas import DataFrame


class DecompositionWarning(UserWarning):
    """The signal does not hold the modes that were asked for.

    Examples
    --------
    >>> import warnings
    >>> from efd_paper import DecompositionWarning, efd
    >>> with warnings.catch_warnings(action="error", category=DecompositionWarning):
    ...     efd([1.0] * 10, 2)
    Traceback (most recent call last):
    efd_paper.decomposition.DecompositionWarning: found only 1 of the 2 modes asked for: ...
    """


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decomposition:
    """Modes of a signal ``x``. The arrays are its own, and share no memory with ``x``.

    `instantaneous`, `describe`, `lines` and `plot` are no part of the replication, and load
    ``efd_applied``.

    Attributes
    ----------
    modes : ndarray, shape (n_modes, *x.shape)
        Lowest frequency first.
    residual : ndarray, shape x.shape
        ``x - modes.sum(axis=0)``.
    frequencies : ndarray, shape (n_modes,)
        Each mode's peak or centre, in the units of `fs`.
    boundaries : ndarray, shape (n_modes + 1,), or None
        Mode ``k`` lies between edges ``k`` and ``k + 1``. None for a method without fixed bands.
    bands : ndarray, shape (n_modes, 2), or None
        Low and high edge of each mode. Only our methods leave gaps between bands.
    fs : float
        The sampling rate.
    method : str
        The method's name, for display.
    axis : int
        The axis of ``x`` along which time runs, counted from 0.
    orders : ndarray, shape (n_modes,), or None
        From order tracking: each mode's multiple of the fundamental.
    fundamental : ndarray, shape (n_samples,), or None
        From order tracking: its frequency in the units of `fs`; NaN where none was heard.

    Examples
    --------
    >>> import numpy as np
    >>> from efd_paper import efd
    >>> t = np.arange(1000) / 1000
    >>> x = np.cos(2 * np.pi * 10 * t) + 0.5 * np.cos(2 * np.pi * 80 * t)
    >>> result = efd(x, 2, fs=1000)
    >>> result.modes.shape
    (2, 1000)
    >>> np.allclose(result.modes.sum(axis=0) + result.residual, x)
    True
    """

    modes: Floats
    residual: Floats
    frequencies: Floats
    boundaries: Floats | None
    bands: Floats | None
    fs: float
    method: str
    axis: int
    orders: Floats | None = None
    fundamental: Floats | None = None
    # Copies from which `lines` is fitted when asked, since the caller may write to the others.
    _samples: Floats | None = None  # with time last
    _bands: Floats | None = None

    @property
    def time(self) -> Floats:
        """Time of each sample since the first, in the units of ``1 / fs``."""
        return np.arange(self.residual.shape[self.axis]) / self.fs

    def to_frame(self) -> DataFrame:
        """Return the modes and the residual as the columns of a table indexed by time.

        With several channels the columns have two levels, channel and part.

        Returns
        -------
        pandas.DataFrame
            A row for each sample.

        Examples
        --------
        >>> import numpy as np
        >>> from efd_paper import efd
        >>> t = np.arange(1000) / 1000
        >>> x = np.cos(2 * np.pi * 10 * t) + 0.5 * np.cos(2 * np.pi * 80 * t)
        >>> list(efd(x, 2, fs=1000).to_frame().columns)
        ['mode_1', 'mode_2', 'residual']
        """
        import pandas as pd

        names = printing.part_names(len(self.modes))
        parts = np.moveaxis(np.array([*self.modes, self.residual]), (0, self.axis + 1), (-1, 0))
        channels = range(self.residual.size // len(parts))
        both = pd.MultiIndex.from_product([channels, names], names=["channel", "part"])
        columns = both if len(channels) > 1 else names
        return pd.DataFrame(
            parts.reshape(len(parts), -1), pd.Index(self.time, name="time"), columns
        )

    def to_pandas(self) -> DataFrame:
        """Return the modes and the residual on the index of the input, with its time zone.

        The columns are named after a Series. Those of a DataFrame each get a mode for every band,
        in a second level. For an input that was no pandas object, this is `to_frame`.

        Returns
        -------
        pandas.DataFrame
            A row for each sample.

        Examples
        --------
        >>> import numpy as np
        >>> import pandas as pd
        >>> from efd_paper import efd
        >>> hours = pd.date_range("2024-01-01", periods=240, freq="h", tz="Europe/Oslo")
        >>> load = pd.Series(5 + np.cos(2 * np.pi * np.arange(240) / 24), hours, name="load")
        >>> frame = efd(load, 2).to_pandas()
        >>> frame.columns.name, frame.columns.tolist()
        ('load', ['mode_1', 'mode_2', 'residual'])
        >>> print(frame.index[0])
        2024-01-01 00:00:00+01:00
        """
        return self.to_frame()

    def instantaneous(self) -> tuple[Floats, Floats]:
        """Return each mode's amplitude and frequency, shaped like `modes`, right to the ends.

        Each mode is continued by linear prediction before its Hilbert transform. For
        `tracked_efd` these are the tracks that it fitted. Frequencies are in the units of `fs`.

        Returns
        -------
        amplitude, frequency : ndarray, shaped like `modes`
            The amplitude is in the units of the signal.

        Examples
        --------
        >>> import numpy as np
        >>> from efd_paper import efd
        >>> t = np.arange(1000) / 1000
        >>> x = np.cos(2 * np.pi * 10 * t) + 0.5 * np.cos(2 * np.pi * 80 * t)
        >>> amplitude, frequency = efd(x, 2, fs=1000).instantaneous()
        >>> amplitude[:, 500].round(1), frequency[:, 500].round()
        (array([1. , 0.5]), array([10., 80.]))
        """
        from efd_applied.results.measures.outline import amplitudes_and_frequencies

        return amplitudes_and_frequencies(self)

    def describe(self) -> DataFrame:
        """Return a row for each mode, counted from 1. What does not apply is NaN.

        The columns are `frequency`, `band_low`, `band_high` and `envelope_frequency` in the units
        of `fs`, `energy_share`, `damping_ratio`, `damping_uncertainty` and `spectral_lines`.

        The envelope's frequency is its strongest significant line, such as a bearing's fault
        frequency. Only one exponential decay has a damping ratio; the uncertainty is its scatter
        between the thirds of the decay. Of several channels, each mode's strongest is measured.
        `refined_efd` counts each mode's rows in `lines`; its `resolution` separates them.

        Returns
        -------
        pandas.DataFrame
            Indexed by mode.

        Examples
        --------
        >>> import numpy as np
        >>> from efd_paper import efd
        >>> t = np.arange(1000) / 1000
        >>> x = np.cos(2 * np.pi * 10 * t) + 0.5 * np.cos(2 * np.pi * 80 * t)
        >>> efd(x, 2, fs=1000).describe()["energy_share"].round(2).tolist()
        [0.8, 0.2]
        """
        from efd_applied.results.tables import description

        return description(self)

    def lines(self) -> DataFrame:
        """Return a row for each spectral line that the record resolves.

        A line is ``amplitude * cos(2 * pi * frequency * t + phase)``, with t = 0 at the first
        sample, and is fitted to the measured samples alone. `frequency_error`, `amplitude_error`
        and `phase_error` are standard errors, from the noise near that line. `steady` is False if
        its amplitude or phase changes; one that wanders far has no phase. `alias` is another
        frequency that fits about as well, if there is one. `period` is 1 / `frequency`.
        Noise, a broadband peak and a chirp have no lines.

        `mode` counts from 1, as in `describe`, and is missing for a line in the residual. Several
        channels are fitted one by one, and a first column, `channel`, has their labels or numbers.

        Returns
        -------
        pandas.DataFrame
            In order of frequency, which is in the units of `fs`. Phases are in radians.

        Examples
        --------
        >>> import numpy as np
        >>> from efd_paper import efd
        >>> t = np.arange(1000) / 1000
        >>> x = np.cos(2 * np.pi * 80 * t + 1) + 0.5 * np.cos(2 * np.pi * 81.5 * t - 2)
        >>> efd(x, 1, fs=1000).lines()[["frequency", "amplitude", "phase"]].round(2)
           frequency  amplitude  phase
        0       80.0        1.0    1.0
        1       81.5        0.5   -2.0
        """
        from efd_applied.results.line_table import line_table

        return line_table(self)

    def plot(
        self, *, channel: int = 0, title: str | None = None, start: datetime | float | None = None
    ) -> Figure:
        """Draw one channel: the spectrum with its bands, the modes, and frequency against time.

        Parameters
        ----------
        channel : int
            Counted from 0.
        title : str, optional
            A heading for the figure.
        start : datetime or float, optional
            The first sample's date or second, as in `Recording.start`. With it, `fs` is taken to
            be in Hz. Without it, the axis has the dates of a pandas input.

        Returns
        -------
        matplotlib.figure.Figure
            Show it with ``plt.show()``, or save it with its ``savefig``.

        Examples
        --------
        >>> import numpy as np
        >>> from efd_paper import efd
        >>> t = np.arange(1000) / 1000
        >>> x = np.cos(2 * np.pi * 10 * t) + 0.5 * np.cos(2 * np.pi * 80 * t)
        >>> figure = efd(x, 2, fs=1000).plot(title="Two tones")
        >>> figure.get_suptitle()
        'Two tones'
        """
        from efd_applied.results.plots.overview import overview

        unit: Literal["s"] | None = None if start is None else "s"
        return overview(self, channel=channel, title=title, unit=unit, start=start)

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self._table('simple')}"

    def _repr_html_(self) -> str:
        return f"<p><b>{self._headline()}</b></p>{self._table('html')}"

    def _headline(self) -> str:
        n, count = self.residual.shape[self.axis], len(self.modes)
        channels = self.residual.size // n
        size = f"{n:,} samples" + (f" x {channels} channels" if channels > 1 else "")
        return f"{self.method}: {count} mode{'s' * (count != 1)} of {size} at fs = {self.fs:g}"

    def _table(self, style: str) -> str:
        shares = printing.variance_shares([*self.modes, self.residual], self.axis)
        return printing.laid_out(printing.mode_columns(self.frequencies, self.bands, shares), style)
