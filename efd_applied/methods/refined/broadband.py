"""Find the broadband peaks that noise does not explain, at a constant false-alarm rate.

Such a peak is judged against the valleys beside it, in ever coarser averages of the spectrum. One
at zero frequency is a slope: the trend, or a background.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from scipy import ndimage, special

from efd_applied.spectral.detection import DYNAMIC_RANGE, FALSE_ALARM, LOCAL_ALARM, NEAR_CELLS
from efd_applied.spectral.peaks import Peak, is_faint
from efd_applied.spectral.rhythm import BLOCKS
from efd_applied.spectral.spectrum import LOBE_BINS, Spectrum
from efd_paper.arrays import Floats

LEAST_RISE = 2  # however long the record, a ripple of under 3 dB is no peak


class Broadband(NamedTuple):
    """A peak at one resolution, and the valleys that part it from its neighbours there."""

    peak: Peak
    low: int
    high: int


def resolutions(spectrum: Spectrum) -> Iterator[tuple[int, float, Floats]]:
    """Yield the step, the bins averaged and the log power of ever coarser spectra."""
    power, step = spectrum.cautious.copy(), 1
    notch = math.ceil(spectrum.per_bin)  # taking out the level leaves a dip that is no valley
    power[:notch] = np.maximum(power[:notch], power[: 3 * notch].mean())
    floor = DYNAMIC_RANGE * power.max()
    while len(power) >= 1.5 * NEAR_CELLS:
        power = ndimage.convolve1d(power, [0.25, 0.5, 0.25], mode="mirror")[::2]
        step *= 2
        if (averaged := 1.5 * step / spectrum.per_bin) >= 2:
            yield step, averaged, np.log(power + floor)


def chance_rise(averaged: float, tries: int) -> float:
    """Return the log ratio of a rare top to a rare valley; averaged noise follows a gamma law."""
    top = special.gammainccinv(averaged, FALSE_ALARM / tries)
    return math.log(max(top / special.gammaincinv(averaged, LOCAL_ALARM), LEAST_RISE))


def prominent_tops(logs: Floats, rise: float) -> list[list[float]]:
    """Return each top of that prominence, and where it has fallen by as much on either side."""
    mirrored = np.pad(logs, NEAR_CELLS, "reflect")
    tops, shape = scipy.signal.find_peaks(
        mirrored, height=logs.min() + rise, prominence=rise, wlen=2 * NEAR_CELLS + 1
    )
    drop = np.full(len(tops), rise), shape["left_bases"], shape["right_bases"]
    rows = np.c_[tops, *scipy.signal.peak_widths(mirrored, tops, 1, drop)[2:]] - NEAR_CELLS
    return [row for row in rows.tolist() if 0 <= row[0] < len(logs)]


def peaks_in(spectrum: Spectrum, step: float, averaged: float, logs: Floats) -> Iterator[Broadband]:
    """Yield the tops of one resolution that rise above both their valleys by more than chance."""
    tries = int(np.sum(~is_faint(np.exp(logs - logs.max()), 1)))  # a false top elsewhere is faint
    rows = prominent_tops(logs, chance_rise(averaged, tries))
    tops = [int(row[0]) for row in rows]
    cuts = [int(step * (a + logs[a:b].argmin())) for a, b in pairwise(tops)]
    valleys = pairwise([0, *cuts, len(spectrum.power)])
    for (_, start, stop), (low, high) in zip(rows, valleys, strict=False):
        top = max(int(start * step), low), min(int(stop * step) + 1, high)
        first, last = (int(spectrum.quantile(*top, share)) for share in (0.1, 0.9))
        if start < 0 and low == 0:
            yield Broadband(Peak(0, 0, last), low, high)
        else:
            yield Broadband(Peak((first + last) // 2, first, last), low, high)


def slope_end(broadband: list[Broadband]) -> int:
    """Return how far the slope from zero frequency reaches, or 0 if there is none."""
    return max((broad.high for broad in broadband if not broad.peak.position), default=0)


def typical_peaks(spectrum: Spectrum, samples: Floats) -> Iterator[Broadband]:
    """Yield the peaks of Welch's spectrum with a median, which a few bumps do not raise."""
    size = samples.shape[-1] // BLOCKS
    if size >= 3 * NEAR_CELLS:
        _, power = scipy.signal.welch(samples, nperseg=size, average="median")
        power = power.reshape(-1, power.shape[-1]).sum(axis=0)
        power[:LOBE_BINS] = power[: 2 * LOBE_BINS].max()  # taking out the level leaves a dip
        logs = np.log(power + DYNAMIC_RANGE * power.max() + 1e-300)
        averaged = 2 / 3 * BLOCKS  # a median is less steady than a mean
        yield from peaks_in(spectrum, spectrum.per_bin * samples.shape[-1] / size, averaged, logs)


def broadband_peaks(spectrum: Spectrum, samples: Floats) -> list[Broadband]:
    """Return the peaks of every resolution, finest first, after those that a slope hides."""
    found = [
        peak for resolution in resolutions(spectrum) for peak in peaks_in(spectrum, *resolution)
    ]
    if not (end := slope_end(found)):
        return found
    known = [broad.peak.position for broad in found if broad.peak.position]
    hidden = [
        broad
        for broad in typical_peaks(spectrum, samples)
        if 0 < broad.peak.position < end
        and not any(broad.low <= position < broad.high for position in known)
    ]
    return hidden + found
