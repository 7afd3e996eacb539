"""Steady tones, such as mains hum or a second machine, which the orders cross.

An order's filter would take in the tone at the crossing, and show a resonance that is not there.
So the tone is fitted too, mostly from the times when nothing else is near it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from efd_paper.arrays import Floats

from .frames import Ridge
from .source import KNOTS_A_WIDTH, TINY, Order, Source
from .vold_kalman import Knots

FRAMES, SHORTEST_FRAME = 16, 32  # that fill the record, and samples in one; they overlap by half
WANDER = 0.002  # of its frequency, by which a steady tone may move
FLOOR_BANDS = 41  # the median of so many is the floor under a tone
LINE = 4  # times the floor's amplitude: from there a peak is a tone
ABSENT = 0.3  # of the frames, in which a tone may be missing
FLICKER = 0.25  # the median change of its log amplitude between frames; that of noise is 0.6
FAINTEST, MOST_TONES = 1e-3, 8  # of the strongest tone's amplitude
MOVED = 6  # bins, by which an order at the tone's frequency must move, to tell it from the tone
SPEED_STEPS = 8  # equal parts of the range of speeds, which count alike
TONE_KNOTS, MOST_CYCLES = 256, 50  # in the record; but at most so many cycles apart
REWEIGHTINGS = 4
STIFF = 32  # knots under the tone's first filter


class Spectra(NamedTuple):
    """The amplitudes in long frames, in bands wide enough for a tone to stay in one."""

    centres: np.ndarray
    size: int
    edges: np.ndarray  # the first bin of each band
    amplitudes: Floats  # (frames, bands)
    power: Floats  # the median in each bin

    @classmethod
    def of(cls, x: Floats) -> Spectra:
        """Return those of a signal."""
        size = min(max(len(x) // FRAMES, SHORTEST_FRAME), len(x))
        starts = np.linspace(0, len(x) - size, 2 * len(x) // size - 1).astype(int)
        frames = sliding_window_view(x.astype(np.float32), size)[starts]
        spectra = np.abs(fft.rfft(frames * np.hanning(size).astype(np.float32)))
        edges = np.unique(np.exp(np.arange(0, np.log(spectra.shape[1] - 1), WANDER)).astype(int))
        bands = np.maximum.reduceat(spectra, edges, axis=1) + TINY**0.3
        return cls(starts + size // 2, size, edges, bands, np.median(spectra, axis=0) ** 2)

    def steady(self, speed: Floats | None = None) -> list[float]:
        """Return the tones that last through the record, the strongest first.

        Given the `speed` in each frame, they must last through its whole range. So an order at a
        speed that is held is no tone, and at a constant speed nothing is.
        """
        weights, moved = np.ones(len(self.centres)), np.inf
        if speed is not None:
            moved = float(np.ptp(speed) / (speed.max() + TINY))
            step = np.linspace(speed.min(), speed.max(), SPEED_STEPS + 1)[1:-1].searchsorted(speed)
            weights = 1 / np.bincount(step)[step]

        def lasting(amplitudes: Floats) -> Floats:
            return np.quantile(amplitudes, ABSENT, 0, weights=weights, method="inverted_cdf")

        nearby = ndimage.maximum_filter1d(self.amplitudes, 3, axis=1)
        level, sharp = lasting(nearby), lasting(self.amplitudes)
        is_peak = (sharp == ndimage.maximum_filter1d(sharp, 7)) & (self.edges * moved > MOVED)
        is_peak &= level > LINE * ndimage.median_filter(level, FLOOR_BANDS, mode="mirror")
        is_peak &= (self.edges > 2) & (level > FAINTEST * level.max())
        peaks = [k for k in np.flatnonzero(is_peak) if _flicker(nearby[:, k]) < FLICKER]
        return [self._frequency(k) for k in sorted(peaks, key=lambda k: -level[k])[:MOST_TONES]]

    def _frequency(self, band: int) -> float:
        """Return the centre of the power in and beside a band, in cycles per sample."""
        bins = np.arange(
            self.edges[band - 1] - 1, self.edges[min(band + 2, len(self.edges) - 1)] + 1
        )
        return float(np.average(bins, weights=self.power[bins] + TINY**0.3)) / self.size


def _flicker(amplitudes: Floats) -> float:
    changes = np.abs(np.log(amplitudes[2:] / amplitudes[:-2]))  # of frames that do not overlap
    return float(np.median(changes)) if len(changes) else np.inf


class _Line(Order):
    """A tone's one order. Whatever else is near it counts as noise, there and then."""

    def __init__(self, knots: Knots) -> None:
        super().__init__(1.0, knots, STIFF)
        self.share = knots.share
        self.is_shared = np.zeros(len(knots.time), bool)  # with an order that is known to be there

    def measure(self, unexplained: np.ndarray, caution: float) -> None:
        """Add to the envelope what it left unexplained, and find how far that can be trusted.

        The first time, it smooths and reweights in turn, which singles out the crossings.
        """
        self.seen = self.envelope + unexplained
        for _ in range(0 if self.envelope.any() else REWEIGHTINGS):
            weights = self.share / self._noise(unexplained)
            unexplained = self.seen - self.filter(self.seen, weights, ~self.is_shared)
        self.noise = self._noise(unexplained)

    def _noise(self, unexplained: np.ndarray) -> Floats:
        local = ndimage.gaussian_filter1d(np.abs(unexplained) ** 2, KNOTS_A_WIDTH)
        least = np.median(local) + 1e-12 * np.mean(np.abs(self.seen) ** 2) + TINY
        return np.maximum(local, least) * np.where(self.is_shared, 1e6, 1)


class Tone(Source):
    """A source that keeps to one frequency, and never falls silent."""

    def __init__(self, frequency: float, n: int) -> None:
        width = round(KNOTS_A_WIDTH * min(n / TONE_KNOTS, MOST_CYCLES / frequency)) or 1
        ridge = Ridge(np.array([0.0, n]), np.full(2, frequency), width)
        super().__init__(ridge, np.ones(1), n, (0, 0.5), is_exact=True)
        self.line = _Line(self.knots)
        self.orders = [self.line]

    @property
    def mean_frequency(self) -> float:
        """In cycles per sample."""
        return float(np.average(self.frequency(self.line), weights=self.line.power))

    def avoid(self, frequencies: Floats) -> None:
        """Bridge the knots at which any of these rows of frequencies is too near to tell apart."""
        resolution = MOVED / 2 * FRAMES / self.knots.n
        self.line.is_shared = (np.abs(frequencies - self.fundamental) < resolution / 2).any(axis=0)
