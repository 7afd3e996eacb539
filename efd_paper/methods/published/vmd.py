"""Variational mode decomposition on real DCT coefficients, with no history kept."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from efd_paper.arrays import Floats
from efd_paper.checks import check_integer, check_number, check_option
from efd_paper.decomposition import Decomposition
from efd_paper.methods.filter_bank import cosine_modes, cosine_transform
from efd_paper.methods.inputs import as_signal, check_n_modes, fewer_modes, warn
from efd_paper.methods.segmentation import spectrum_levels, tallest_peaks

BLOCK = 8192  # bins do not interact within an iteration, so it runs in blocks that fit the cache


def vmd(
    x: ArrayLike,
    n_modes: int,
    *,
    fs: float = 1.0,
    alpha: float = 1000.0,
    tau: float = 0.0,
    tol: float = 1e-7,
    max_iter: int = 500,
    start: Literal["even", "zero"] = "even",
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
    start : {"even", "zero"}
        The centre frequencies start evenly spaced from zero, or all at zero. In noise, the second
        suits signals whose components are all slow: no mode is left stranded among the noise.

    Returns
    -------
    Decomposition
        `frequencies` are the centre frequencies; `boundaries` is None.

    References
    ----------
    K. Dragomiretskiy and D. Zosso, "Variational mode decomposition", IEEE Trans. Signal Process.
    62, 531-544, 2014.
    """
    signal = as_signal(x, fs)
    n_modes = check_n_modes(n_modes, signal)
    if check_number("alpha", alpha) > 1e30:
        raise ValueError(f"alpha must be at most 1e30, beyond which the modes vanish; got {alpha}")
    tol = check_number("tol", tol, allow_zero=True)
    max_iter = check_integer("max_iter", max_iter, 1)
    if check_number("tau", tau, allow_zero=True) >= 4:
        raise ValueError(f"tau must be below 4, where the dual ascent diverges; got {tau}")
    check_option("start", start, ("even", "zero"))
    samples, n = signal.samples, len(signal.samples)

    count = max(len(tallest_peaks(spectrum_levels(samples), n_modes, ends=True)), 1)
    if count < n_modes:
        warn(fewer_modes(count, n_modes))
    coefficients = cosine_transform(samples.astype(np.float64, copy=False))
    scale = np.abs(coefficients).max() or 1.0
    coefficients /= scale
    # By Parseval's theorem, summed squares of coefficients are half the mean square of samples.
    limit = tol * np.einsum("i,i", coefficients[1:], coefficients[1:]) / n
    first = [0.5 * k / count if start == "even" else 0.0 for k in range(count)]
    spectra, centres = iterate(coefficients, first, alpha, tau, limit, max_iter)
    order = centres.argsort()
    modes = cosine_modes(spectra[order])
    modes *= scale
    return signal.result("VMD", modes.astype(samples.dtype, copy=False), centres[order])


def iterate(
    target: Floats, start: list[float], alpha: float, tau: float, tol: float, max_iter: int
) -> tuple[Floats, Floats]:
    """Return the modes' coefficients and centres, by Wiener filters from the centres `start`."""
    count = len(start)
    unit = math.sqrt(alpha)  # frequencies in this unit make each filter 1 / (1 + (f - fc)^2)
    step = unit / (2 * len(target))
    blocks = [_Block(target, low, count, step) for low in range(0, len(target), BLOCK)]
    first, others = blocks[0], blocks[1:]
    centres = unit * np.array(start)
    views = [centres[k, ...] for k in range(count)]  # quicker operands than Python floats
    norms = [0.0] * count
    for _ in range(max_iter if target.any() else 0):
        energies, moments = first.update(views, tau)
        for block in others:
            more = block.update(views, tau)
            energies += more[0]
            moments += more[1]
        np.divide(moments, energies, centres)
        before, norms = norms, [*map(math.sqrt, energies.tolist())]
        least_change = math.dist(norms, before) ** 2  # no mode changed less than its norm did
        if least_change <= tol and sum(block.change() for block in blocks) <= tol:
            break
    return np.hstack([block.modes for block in blocks]), centres / unit


class _Block:
    """The state of the iteration in one stretch of bins."""

    def __init__(self, target: Floats, start: int, count: int, step: float) -> None:
        self.rest = target[start : start + BLOCK].copy()  # target - modes - dual / 2
        size = len(self.rest)
        self.frequencies = np.arange(start, start + size) * step
        self.half_dual = np.zeros(size)
        self.modes, self.before = np.zeros((2, count, size))
        self.rows, self.rows_before = list(self.modes), list(self.before)
        self.one = np.ones(())

    def update(self, centres: list[Floats], tau: float) -> tuple[Floats, Floats]:
        """Update each mode in turn; return its energy and its energy times frequency."""
        modes, rows, rest, frequencies = self.before, self.rows_before, self.rest, self.frequencies
        self.modes, self.before = modes, self.modes
        self.rows, self.rows_before = rows, self.rows
        for k, centre in enumerate(centres):
            np.subtract(frequencies, centre, rows[k])
        modes *= modes
        modes += self.one  # the filters' denominators, each about to be replaced by its mode
        for k, new in enumerate(rows):
            rest += self.rows_before[k]
            np.divide(rest, new, new)
            rest -= new
        if tau:
            ascent = (rest + self.half_dual) * (tau / 2)
            self.half_dual -= ascent
            rest += ascent
        return np.vecdot(modes, modes), (modes * modes).dot(frequencies)

    def change(self) -> float:
        """Return the summed squared change of the modes in the last update."""
        difference = self.modes - self.before
        return float(np.einsum("ij,ij", difference, difference))
