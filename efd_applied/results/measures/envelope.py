"""The strongest line of a mode's envelope, such as a bearing's fault frequency."""

from __future__ import annotations

import math

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats

from .outline import Outline

LEAST_DEPTH = 0.03  # of the mean envelope: cutting a band leaves ripples of about a hundredth
FEWEST_CYCLES = 3  # of an envelope's line
SIDE_BINS = 8, 40  # the fewest and the most on each side of a line that give its noise level
ABOVE_NOISE = 40  # times their median; noise passes it in well under one mode of 100
PURE = 0.9  # of the envelope's variance: what a line too slow for that test must explain
SUSTAINED = 1 / 3  # of the record: an envelope that varies for less is a single hit


def _duration(amplitude: Floats) -> float:
    """Return the share of the record in which the middle 90 % of the fluctuation comes."""
    energy = np.cumsum((amplitude - np.median(amplitude)) ** 2)
    return float(np.ptp(energy.searchsorted(energy[-1] * np.array([0.05, 0.95])))) / len(energy)


def envelope_line(outline: Outline) -> float:
    """Return the frequency of the envelope's strongest significant line, or NaN."""
    n, mean = len(outline.time), outline.amplitude.mean()
    if not mean > 0 or _duration(outline.amplitude / mean) < SUSTAINED:
        return math.nan
    window = np.sin(np.pi * (np.arange(n) + 0.5) / n) ** 2
    envelope = outline.amplitude / mean
    length = fft.next_fast_len(n, real=True)
    depth = (
        np.abs(fft.rfft((envelope - np.average(envelope, weights=window)) * window, length)) * 4 / n
    )
    power = depth**2
    tops = 1 + np.flatnonzero(
        (depth[1:-1] > np.maximum(depth[:-2], LEAST_DEPTH)) & (depth[1:-1] >= depth[2:])
    )
    for top in tops[np.argsort(-depth[tops])][:20]:
        below, above = power[1 : max(top - 2, 1)][-SIDE_BINS[1] :], power[top + 3 :][: SIDE_BINS[1]]
        seen = min(len(below), len(above)) >= SIDE_BINS[0]
        significant = seen and power[top] > ABOVE_NOISE * max(np.median(below), np.median(above))
        a, b, c = depth[top - 1 : top + 2]
        cycles = top + 2 * (c - a) / (a + 2 * b + c)  # exact for this window
        multiples = (
            np.abs((np.arange(len(power[: 6 * top])) / cycles + 0.5) % 1 - 0.5) * cycles < 1.5
        )
        multiples[: top - 1] = False
        pure = cycles >= FEWEST_CYCLES and power[: 6 * top][multiples].sum() > PURE * power.sum()
        if significant or (pure and power[top - 1 : top + 2].sum() > PURE * power[: top + 3].sum()):
            return float(cycles / length / (outline.time[1] - outline.time[0]))
    return math.nan
