"""Find the spectral lines that noise does not explain, at a constant false-alarm rate (CFAR).

A line is judged against the bins around it. One that red noise could explain is the trend's.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from numpy.typing import ArrayLike

from efd_paper.arrays import Bins, Floats
from efd_paper.methods.segmentation import magnitude_spectrum, tallest_peaks

from .peaks import Peak
from .spectrum import ABOVE_NOISE, LOBE_BINS, NEAR_BINS, Spectrum

FALSE_ALARM = 5e-4  # the chance that white noise passes one test anywhere in the spectrum
LOCAL_ALARM = 1e-3  # the same at one given place, for the check that goes with such a test
NEAR_CELLS = 16  # in the reference window that follows the slope of the noise
WIDE_CELLS = 160  # in the reference window that knows its level well
RAYLEIGH_BINS = 1.4  # maxima closer than this are one
DYNAMIC_RANGE = 1e-9  # of the tallest peak's power; below it lie the extension's own ripples
SKIRT = 0.003  # of a line's power, at `NEAR_BINS`; nearer, its skirt rises as a resonance's does
DIP = 0.15  # of a slow line's power: red noise is hardly ever so low at all lower frequencies
FAR_ABOVE = 100  # times its own surroundings: such a peak counts however weak it is
MAX_LINES = 1000  # the tallest; this bounds the time


def maxima(spectrum: Spectrum, least: float = 0.0) -> Bins:
    """Return the local maxima above `least` that are far enough apart to be told apart."""
    found: Bins = scipy.signal.find_peaks(
        np.pad(spectrum.power, 1),
        height=max(least, DYNAMIC_RANGE * spectrum.power.max()),
        distance=max(RAYLEIGH_BINS * spectrum.per_bin, 1),
    )[0]
    return found - 1


def reference_cells(spectrum: Spectrum, tops: Bins, cells: int, width: ArrayLike = 0) -> Floats:
    """Return the power in the cells below and above each top, with shape (tops, 2, cells / 2).

    A cell is one bin, or the `width` of the top. The top's own lobe is left out.
    """
    outwards = np.outer([-1, 1], LOBE_BINS + np.arange(cells // 2))
    offsets = np.multiply.outer(np.maximum(width, spectrum.per_bin), outwards)
    around = tops[:, np.newaxis, np.newaxis] + np.rint(offsets).astype(int)
    end = len(spectrum.power) - 1
    return spectrum.power[end - np.abs(end - around % (2 * end))]  # mirrored at both ends


def noise_level(spectrum: Spectrum, tops: Bins, cells: int, width: ArrayLike = 0) -> Floats:
    """Return the median of the reference cells of each top."""
    below, above = reference_cells(spectrum, tops, cells, width).swapaxes(0, 1)
    level: Floats = np.median(np.hstack((below, above)), axis=1)
    return level


@lru_cache(maxsize=256)
def cfar_factor(cells: int, chance: float) -> float:
    """Return how far noise rises above the median of its cells with that chance (Rohling)."""
    ranks = cells - np.arange(math.ceil(cells / 2))
    return float(
        scipy.optimize.brentq(lambda t: np.log1p(t / ranks).sum() + math.log(chance), 0, 1e12)
    )


def near_noise(spectrum: Spectrum, tops: Bins) -> Floats:
    """Return the greater of the medians on each side, so that a slope or an edge is no line."""
    below, above = np.median(reference_cells(spectrum, tops, NEAR_CELLS), axis=2).T
    mirrored = tops < spectrum.steps(LOBE_BINS + NEAR_CELLS / 4)  # its own image lies below it
    level: Floats = np.maximum(np.where(mirrored, np.sqrt(below * above), below), above)
    return level


def red_noise_gain(spectrum: Spectrum, tops: Bins) -> Floats:
    """Return how much higher the noise may be at a slow top than in the cells above it.

    The spectrum is taken to go on rising towards zero, but no faster than a random walk's, unless
    all of it below the top's lobe is far lower.
    """
    distance = spectrum.steps(LOBE_BINS + NEAR_CELLS / 4)
    above = np.median(reference_cells(spectrum, tops, NEAR_CELLS)[:, 1], axis=1)
    walk = (1 + distance / np.maximum(tops, 1)) ** 2
    rise = np.clip(above / noise_level(spectrum, tops, WIDE_CELLS), 1, walk)
    flank = tops - spectrum.steps(RAYLEIGH_BINS)
    below = np.maximum.accumulate(spectrum.cautious[:distance]).take(flank, mode="clip")
    dips = (flank >= spectrum.per_bin) & (below < DIP * spectrum.cautious[tops])
    return np.where((tops < distance) & ~dips, rise, 1)


def on_a_skirt(spectrum: Spectrum, tops: Bins) -> np.ndarray:
    """Say which tops are no more than a ripple beside a taller oscillation."""
    power = spectrum.power[tops]
    near = np.abs(tops[:, np.newaxis] - tops) / spectrum.steps(NEAR_BINS)
    taller = (power > power[:, np.newaxis]) & (tops > spectrum.per_bin) & (near < 1)
    ripples: np.ndarray = (taller & (power[:, np.newaxis] * near**2 < SKIRT * power)).any(axis=1)
    return ripples


def lines(spectrum: Spectrum) -> list[Peak]:
    """Return the maxima that stand out from both reference windows.

    The wide one knows the noise well. The near one rejects the ragged top of a broadband peak.
    """
    bins = len(spectrum.power) / spectrum.per_bin
    cells = max(min(WIDE_CELLS, int(bins)), 2)
    wide, near = cfar_factor(cells, FALSE_ALARM / bins), cfar_factor(NEAR_CELLS, LOCAL_ALARM)
    tops = maxima(spectrum, wide * spectrum.floor / ABOVE_NOISE)
    tops = tops[spectrum.cautious[tops] > near * near_noise(spectrum, tops)]
    tops = tops[spectrum.cautious[tops] > wide * noise_level(spectrum, tops, cells)]
    tops = tops[np.argsort(-spectrum.power[tops])[:MAX_LINES]]
    tops = tops[~on_a_skirt(spectrum, tops)]

    red = near * near_noise(spectrum, tops) * red_noise_gain(spectrum, tops)
    is_trend = (spectrum.cautious[tops] < red) | (2 * tops < RAYLEIGH_BINS * spectrum.per_bin)
    positions = np.unique(np.where(is_trend, 0, tops)).tolist()
    return with_energies(spectrum, [Peak(top, top, top, is_line=top > 0) for top in positions])


def tallest_bins(x: Floats, count: int, low: float, high: float) -> Floats:
    """Return the peaks that the paper's EFD would choose between two bins, in ascending order."""
    first = max(math.ceil(low) - 1, 0)
    magnitudes = magnitude_spectrum(x - x.mean())[first : math.floor(high) + 2]
    return first + np.array(tallest_peaks(magnitudes, count, ends=False), float)


def with_energies(spectrum: Spectrum, found: list[Peak]) -> list[Peak]:
    """Return ascending lines, each with the energy of its own lobe."""
    lobe, measured = spectrum.steps(LOBE_BINS), []
    for line, (low, high) in zip(found, spectrum.segments(found), strict=True):
        start, stop = max(low, line.position - lobe), min(high, line.position + lobe + 1)
        measured.append(line._replace(energy=spectrum.energy(start, stop)))
    return measured
