"""Variational mode decomposition: Algorithm 2 of Dragomiretskiy and Zosso (2014).

Each iteration makes three updates, of

1. each mode, by a Wiener filter around its centre frequency: `_Block.update_modes`;
2. each centre frequency, to its mode's centre of gravity: `update_centres`;
3. the Lagrange multiplier, by dual ascent: `_Block.update_multiplier`.

The spectrum of a mirrored signal is its DCT-II but for a phase, which no update changes. So all of
this runs on real numbers, and keeps only the last two iterates.
"""

from __future__ import annotations

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from efd_paper.arrays import Floats
from efd_paper.checks import check_integer, check_number, check_option
from efd_paper.decomposition import Decomposition
from efd_paper.methods.filter_bank import cosine_modes, cosine_transform
from efd_paper.methods.inputs import prepare
from efd_paper.methods.segmentation import magnitude_spectrum, rounding_floor, tallest_peaks

BLOCK = 8192  # bins do not interact within an iteration, so it runs in blocks that fit the cache
ONE = np.ones(())  # a quicker operand than a Python number


def vmd(
    x: ArrayLike,
    n_modes: int,
    *,
    fs: float = 1.0,
    alpha: float = 1000.0,
    tau: float = 0.0,
    tol: float = 1e-7,
    max_iter: int = 500,
    start: Literal["even", "zero", "peaks"] = "even",
) -> Decomposition:
    """Variational mode decomposition (Dragomiretskiy and Zosso) of the mirrored signal.

    No centre frequency is held at zero.

    Parameters
    ----------
    x : array_like
        One channel of real, evenly spaced samples.
    n_modes : int
        Number of modes. A signal with fewer peaks gives fewer, and a `DecompositionWarning`.
    fs : float
        Sampling rate; frequencies come back in its units.
    alpha : float
        Bandwidth penalty, as in ``vmdpy``: a mode's filter is ``1 / (1 + alpha (f - fc)^2)``,
        with frequencies in cycles per sample.
    tau : float
        Step of the dual ascent, below 4. Zero lets noise stay in the residual.
    tol : float
        Stop when the summed squared change of the modes is at most this. It is ``vmdpy``'s
        measure for `x` scaled to unit standard deviation, so the units of `x` do not matter.
    max_iter : int
        Stop after this many iterations at the latest.
    start : {"even", "zero", "peaks"}
        The centre frequencies start evenly spaced from zero, all at zero, or at the spectrum's
        tallest peaks. The first can leave a mode stranded among the noise. The last suits steady
        tones in noise, and allows the large `alpha` that separates close ones.

    Returns
    -------
    Decomposition
        `frequencies` are the centre frequencies; `boundaries` is None.

    References
    ----------
    K. Dragomiretskiy and D. Zosso, "Variational mode decomposition", IEEE Trans. Signal Process.
    62, 531-544, 2014.

    Examples
    --------
    >>> import numpy as np
    >>> from efd_paper import vmd
    >>> t = np.arange(1000) / 1000
    >>> x = np.cos(2 * np.pi * 10 * t) + 0.5 * np.cos(2 * np.pi * 80 * t)
    >>> vmd(x, 2, fs=1000).frequencies.round()
    array([10., 80.])
    """
    signal = prepare(x, n_modes, fs)
    _check_settings(alpha, tau, tol, max_iter, start)

    # The paper gives no equations for VMD, so the numbers are those of Dragomiretskiy and Zosso.
    # Step 1. The spectrum of the signal's mirror extension, scaled to peak at 1.
    spectrum = cosine_transform(signal.samples.astype(np.float64, copy=False))
    scale = np.abs(spectrum).max() or 1.0
    spectrum /= scale

    # Step 2. A centre frequency for each mode to start from, but no more than there are peaks.
    peaks = tallest_peaks(magnitude_spectrum(signal.samples), n_modes, ends=True) or [0]
    centres = {
        "even": [0.5 * k / len(peaks) for k in range(len(peaks))],
        "zero": [0.0] * len(peaks),
        "peaks": [peak / signal.n for peak in peaks],
    }[start]

    # Step 3. Update the modes (Eq. 27), their centres (Eq. 28) and the multiplier (Eq. 29) until
    # the modes settle. By Parseval's theorem, the summed squares here are half the variance.
    limit = tol * np.einsum("i,i", spectrum[1:], spectrum[1:]) / signal.n
    spectra, settled = iterate(spectrum, centres, alpha, tau, limit, max_iter)

    # Step 4. The modes by the inverse transform, the lowest first.
    order = settled.argsort()
    modes = cosine_modes(spectra[order])
    modes *= scale
    return signal.result("VMD", modes, settled[order])


def _check_settings(alpha: float, tau: float, tol: float, max_iter: int, start: str) -> None:
    if check_number("alpha", alpha) > 1e30:
        raise ValueError(f"alpha must be at most 1e30, beyond which the modes vanish; got {alpha}")
    check_number("tol", tol, allow_zero=True)
    check_integer("max_iter", max_iter, 1)
    if check_number("tau", tau, allow_zero=True) >= 4:
        raise ValueError(f"tau must be below 4, where the dual ascent diverges; got {tau}")
    check_option("start", start, ("even", "zero", "peaks"))


def iterate(
    target: Floats, start: list[float], alpha: float, tau: float, tol: float, max_iter: int
) -> tuple[Floats, Floats]:
    """Return the modes' coefficients and centre frequencies, from the centres `start`.

    `target` is the signal's DCT-II, and frequencies are in cycles per sample. The iteration ends
    when the summed squared change of the coefficients is at most `tol`.
    """
    count = len(start)
    unit = math.sqrt(alpha)  # frequencies in this unit make each filter 1 / (1 + (f - fc)^2)
    bin_width = unit / (2 * len(target))
    # A bin that the signal leaves empty stays empty in every mode, so only the others are kept.
    # Tones that sit on bins, as in Fig. 14, leave every second one empty.
    magnitudes = np.abs(target)
    filled = np.flatnonzero(magnitudes > rounding_floor(target) * magnitudes[1:].max())
    stretches = [filled[low : low + BLOCK] for low in range(0, len(filled), BLOCK)]
    blocks = [_Block(target[bins], bins * bin_width, count) for bins in stretches]
    centres = unit * np.array(start)
    each_centre = [centres[k, ...] for k in range(count)]  # views: quicker than Python floats
    norms = [0.0] * count
    for _ in range(max_iter if blocks else 0):
        for block in blocks:
            block.update_modes(each_centre)
            if tau:
                block.update_multiplier(tau)
        energies = update_centres(blocks, centres)

        # No mode changed less than its norm did, so the costly exact test is seldom needed.
        earlier_norms, norms = norms, [*map(math.sqrt, energies)]
        least_change = math.dist(norms, earlier_norms) ** 2
        if least_change <= tol and sum(block.change() for block in blocks) <= tol:
            break

    modes = np.zeros((count, len(target)))
    for bins, block in zip(stretches, blocks, strict=True):
        for mode, row in zip(modes, block.now.rows, strict=True):
            mode[bins] = row
    return modes, centres / unit


def update_centres(blocks: list[_Block], centres: Floats) -> list[float]:
    """Move each centre to the centre of gravity of its mode's power, and return the energies.

    ``centre = sum(f * mode^2) / sum(mode^2)``
    """
    energies, moments = blocks[0].power_sums()
    for block in blocks[1:]:
        more_energies, more_moments = block.power_sums()
        energies += more_energies
        moments += more_moments
    np.divide(moments, energies, centres)
    return energies.tolist()


class _Iterate:
    """The modes of one iteration. Making a view takes time, so the rows are kept too."""

    def __init__(self, count: int, size: int) -> None:
        self.modes = np.zeros((count, size))
        self.rows = list(self.modes)


class _Block:
    """The state of the iteration in one stretch of bins. All updates work in place."""

    def __init__(self, target: Floats, frequencies: Floats, count: int) -> None:
        size = len(target)
        self.frequencies = frequencies
        self.rest = target.copy()  # what no mode holds: target - sum(modes) + multiplier / 2
        self.half_multiplier = np.zeros(size)
        self.now, self.before = _Iterate(count, size), _Iterate(count, size)

    def update_modes(self, centres: list[Floats]) -> None:
        """Pass what the other modes leave through each mode's Wiener filter, one after another.

        ``mode = (target - other modes + multiplier / 2) / (1 + (f - centre)^2)``
        """
        self.now, self.before = self.before, self.now
        rest, denominators = self.rest, self.now.modes  # each row then makes way for its mode
        for k, row in enumerate(self.now.rows):
            np.subtract(self.frequencies, centres[k], row)
        np.square(denominators, denominators)
        denominators += ONE

        earlier_modes = self.before.rows
        for k, row in enumerate(self.now.rows):
            rest += earlier_modes[k]
            mode = np.divide(rest, row, row)
            rest -= mode

    def update_multiplier(self, tau: float) -> None:
        """Take a step of dual ascent, towards modes that add up to the signal.

        ``multiplier += tau * (target - sum(modes))``
        """
        half_step = (self.rest - self.half_multiplier) * (tau / 2)
        self.half_multiplier += half_step
        self.rest += half_step

    def power_sums(self) -> tuple[Floats, Floats]:
        """Return the sum of each mode's power, and of its power times frequency."""
        modes = self.now.modes
        return np.vecdot(modes, modes), np.square(modes).dot(self.frequencies)

    def change(self) -> float:
        """Return the summed squared change of the modes in the last update."""
        difference = self.now.modes - self.before.modes
        return float(np.einsum("ij,ij", difference, difference))
