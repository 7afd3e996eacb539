"""A source: one moving phase, and at each of its orders a tone with a smooth complex envelope.

Shifting an order down to zero frequency and smoothing it there is a narrow filter around a moving
frequency. Each update works on what is still unexplained, so neighbours drop out of it.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import ndimage, special

from efd_paper.arrays import Floats

from .frames import Ridge
from .noise import noise_beside
from .vold_kalman import WIDEST, Knots, VoldKalman

KNOTS_A_WIDTH = 4  # of the ridge's window
FEWEST_WIDTHS = 16  # of the window in the record; with fewer, a decay would pass for noise
FEWEST_KNOTS = 16  # in the record, however slowly two orders beat
NEAR = (WIDEST / 4, WIDEST)  # cycles per knot: the noise against which an order must stand out
FAR = (WIDEST, 0.5)  # cycles per knot: the noise by which its envelope is smoothed
CAUTION = 0.02  # of an order's power: the noise that is assumed until its neighbours are known
STARTS = 1e-5  # the chance that noise starts a sound
GOES_ON = 0.1  # the chance that noise prolongs one
NEGLIGIBLE = 1e-3  # of the strongest, in power: a fit's own leftovers reach that
INNER = slice(4, -4)  # the record's ends leak other frequencies into the knots beyond these
TINY = 1e-100  # keeps silence from dividing by zero


class Order:
    """One multiple of the fundamental. All but its `samples` is given at the knots.

    The envelope is `seen` in the signal, made `smooth`, and set to zero where nothing sounds.
    """

    def __init__(self, multiple: float, knots: Knots, window: float) -> None:
        self.multiple, self.filter = multiple, VoldKalman(window)
        self.samples: Floats = np.zeros(knots.n)
        self.seen = self.smooth = self.envelope = np.zeros(len(knots.time), complex)
        self.noise: Floats = np.ones(len(knots.time))

    @property
    def power(self) -> Floats:
        """The squared amplitude."""
        return np.abs(self.envelope) ** 2 + TINY**2

    @property
    def energy(self) -> float:
        """The sum of its squared samples."""
        return float(self.samples @ self.samples)

    @property
    def snr(self) -> Floats:
        """The smooth envelope's power, over that of the noise which the filter passes."""
        passed = self.noise * (self.filter.leverage + 1 / len(self.noise))
        return np.abs(self.smooth) ** 2 / passed

    @property
    def evidence(self) -> float:
        """Twice the log-likelihood that it gains. A band of noise is as strong just beside it."""
        noise = np.maximum(noise_beside(self.seen, NEAR), self.noise)
        return float(2 * np.sum(self.power[INNER] / noise[INNER]))

    def measure(self, unexplained: np.ndarray, caution: float) -> None:
        """Add to the envelope what it left unexplained, and find the noise around it."""
        self.seen = self.envelope + unexplained
        power = np.abs(self.seen) ** 2
        assumed = caution * ndimage.gaussian_filter1d(power, KNOTS_A_WIDTH) + 1e-9 * power.mean()
        self.noise = noise_beside(unexplained, FAR) + assumed + TINY


def _knot_spacing(ridge: Ridge, multiples: Floats, n: int) -> int:
    """Return samples between knots: few enough to follow the envelope, but not the next order."""
    period = 1 / float(np.mean(ridge.frequency))
    hop = min(ridge.width, n / FEWEST_WIDTHS) / KNOTS_A_WIDTH
    if len(multiples) > 1:  # a harmonic sum favours longer windows than a voice keeps still for
        hop = min(hop, 2 * period)
    beat = period / float(np.median(np.diff(multiples, prepend=0)))
    return max(int(min(max(hop, beat / 2), n / FEWEST_KNOTS)), 1)


class Source:
    """Orders that follow a ridge. They are silent outside the frequencies in `limits`.

    The phase of an exact source comes from a tachometer, and is not fitted.
    """

    def __init__(
        self,
        ridge: Ridge,
        multiples: Floats,
        n: int,
        limits: tuple[float, float],
        *,
        is_exact: bool,
    ) -> None:
        self.width, self.limits, self.is_exact = ridge.width, limits, is_exact
        self.knots = Knots(n, _knot_spacing(ridge, multiples, n))
        # Continue the ridge straight on for a window at each end, and level from there.
        time = np.r_[ridge.time[0] - ridge.width, ridge.time, ridge.time[-1] + ridge.width]
        samples = np.arange(self.knots.time[0] - 0.5, self.knots.time[-1] + 1)
        frequency = np.interp(
            samples, time, np.pad(ridge.frequency, 1, "reflect", reflect_type="odd")
        )
        self.phase = 2 * np.pi * np.interp(self.knots.time, samples + 0.5, np.cumsum(frequency))
        window = ridge.width / self.knots.hop
        self.filter = VoldKalman(window)
        self.orders = [Order(multiple, self.knots, window) for multiple in multiples.tolist()]
        self.sounding = np.ones(len(self.phase), bool)
        self.ridge = ridge
        self.is_visible = False  # in a spectrogram, so that it need not pass the BIC
        self.may_widen = False  # it is also rough, so a line beside it is one of its strands
        self.is_band = False  # it was widened to hold such strands
        self.is_doubtful = False  # it was taken only to make up a number of modes

    @property
    def fundamental(self) -> Floats:
        """The frequency at each knot, in cycles per sample. It goes straight across a silence."""
        frequency = np.gradient(self.phase, edge_order=2) / (2 * np.pi * self.knots.hop)
        known = ndimage.minimum_filter1d(self.sounding, 3)  # the phase jumps at a silence's edge
        time = self.knots.time
        return np.interp(time, time[known], frequency[known]) if known.any() else frequency

    @property
    def terms(self) -> float:
        """The degrees of freedom of the fit."""
        return self.filter.terms + 2 * sum(order.filter.terms for order in self.orders)

    def frequency(self, order: Order) -> Floats:
        """Return an order's frequency at each knot, with the turning of its envelope."""
        if self.is_band:  # its strands beat, and their sum's frequency would leap at each null
            return self.fundamental
        turning = (np.gradient(order.envelope) * order.envelope.conj()).imag
        turning /= 2 * np.pi * self.knots.hop * (order.power + CAUTION * order.power.mean())
        return order.multiple * self.fundamental + turning

    def move_to(self, n: int, factor: int, limits: tuple[float, float]) -> None:
        """Serve the `n` samples at `factor` times the rate, whose knots are at the same times."""
        self.knots, self.limits = Knots(n, factor * self.knots.hop), limits
        self.width *= factor
        for order, cosine, sine in self._carriers():
            order.samples = self._waveform(order, cosine, sine)

    def _carriers(self) -> Iterator[tuple[Order, Floats, Floats]]:
        turns = self.knots.curve(self.phase / (2 * np.pi))
        for order in self.orders:
            angle = order.multiple * turns
            angle = 2 * np.pi * (angle - np.rint(angle))  # small angles are quicker
            yield order, np.cos(angle), np.sin(angle)

    def _waveform(self, order: Order, cosine: Floats, sine: Floats) -> Floats:
        samples = self.knots.curve(order.envelope.real) * cosine
        samples -= self.knots.curve(order.envelope.imag) * sine
        return samples

    def refit(self, rest: Floats, caution: float = CAUTION) -> None:
        """Move what `rest`, the signal less all sources, still holds of each order into it."""
        knots, fundamental = self.knots, self.fundamental
        for order, cosine, sine in self._carriers():
            order.measure(2 * (knots.means(rest * cosine) - 1j * knots.means(rest * sine)), caution)

            frequency = order.multiple * fundamental
            inside = (frequency > self.limits[0]) & (frequency < self.limits[1])
            weights = knots.share / order.noise * np.where(inside, 1, NEGLIGIBLE)
            order.smooth = inside * order.filter(order.seen, weights, inside & self.sounding)
            order.envelope = order.smooth * self.sounding

            rest += order.samples
            order.samples = self._waveform(order, cosine, sine)
            rest -= order.samples

    def steer(self) -> None:
        """Turn the phase by what the envelopes have in common, and smooth it. Then `refit`."""
        self._listen()
        multiples = np.array([[order.multiple] for order in self.orders])
        smooth = np.array([order.smooth for order in self.orders])
        seen = np.array([order.seen for order in self.orders])
        weights = self.knots.share / np.array([order.noise for order in self.orders])
        # What each order tells about the fundamental's phase: high and clear orders tell most.
        trust = multiples**2 * weights * np.abs(smooth) ** 2 + TINY
        total_trust = trust.sum(axis=0)

        # The slow part of the phase error is the turning that the smooth envelopes share.
        steps = np.angle(smooth[:, 1:] * smooth[:, :-1].conj()) / multiples
        shared_steps = np.average(steps, axis=0, weights=trust[:, 1:])
        slow_error = np.r_[0, np.cumsum(shared_steps)]

        # The fast part did not pass their filters. It is the angle from each smooth envelope to
        # what was seen, and that estimate holds only up to about a radian of the lowest order.
        quadrature = (seen * smooth.conj()).imag
        fast_error = np.sum(multiples * weights * quadrature, axis=0) / total_trust
        one_radian = 1 / multiples[0]
        fast_error = np.clip(fast_error, -one_radian, one_radian) * self.sounding

        target = self.phase + slow_error + fast_error
        phase = self.filter(target, 2 * total_trust * self.sounding, self.sounding)
        for order in self.orders:
            order.envelope = order.envelope * np.exp(1j * order.multiple * (self.phase - phase))
        self.phase = phase

    def _listen(self) -> None:
        """Find the stretches in which the orders together rise above the noise."""
        level = np.sum([order.snr for order in self.orders], axis=0)
        power = np.sum([np.abs(order.smooth) ** 2 for order in self.orders], axis=0)
        high, low = special.gammainccinv(len(self.orders), [STARTS, GOES_ON])
        starts = (level > high) & (power > NEGLIGIBLE * power.max())
        if starts.any():
            stretch = np.cumsum(level <= low)
            self.sounding = (level > low) & np.isin(stretch, stretch[starts])
