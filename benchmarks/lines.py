"""The fit of spectral lines, beside prewhitening with astropy's fast Lomb-Scargle periodogram."""

import tracemalloc
import warnings
from collections.abc import Iterator
from copy import copy
from functools import partial

import numpy as np

from efd_applied import refined_efd
from efd_paper.arrays import Floats
from efd_paper.experiments.signals import generator
from tests.records import RECORDS

from .table import Row, row, speedup

ROUNDS = 10
SMALL = 64_000  # samples, as the star has


def ours(t: Floats, x: Floats) -> Floats:
    """Return the frequencies of the strongest lines. All the others are fitted too."""
    lines = refined_efd(x, ROUNDS, times=t).lines()
    return np.sort(lines.nlargest(ROUNDS, "amplitude")["frequency"])


def with_astropy(t: Floats, x: Floats) -> Floats:
    """Subtract the tallest peak's sinusoid, so many times, as astropy's users would."""
    from astropy.timeseries import LombScargle

    found, nyquist = [], 0.5 / np.median(np.diff(t))
    for _ in range(ROUNDS):
        periodogram = LombScargle(t, x)
        frequencies, power = periodogram.autopower(method="fast", maximum_frequency=nyquist)
        found.append(frequencies[power.argmax()])
        x = x - periodogram.model(t, found[-1])
    return np.sort(found)


def simulated(n: int, count: int, *, is_even: bool = False) -> tuple[Floats, Floats]:
    """Lines in white noise. Unless even, the times wander, and a tenth of them is lost."""
    rng, t = generator(0, "lines"), np.arange(n, dtype=float)
    if not is_even:
        t = (t + 0.2 * np.sin(20 * t / n))[t % (n / 7) > n / 70]
    x = rng.standard_normal(len(t))
    for frequency in rng.uniform(0.02, 0.48, count):
        x += np.cos(2 * np.pi * (frequency * t + rng.random()))
    return t, x


def _peak(t: Floats, x: Floats) -> int:
    tracemalloc.start()
    ours(t, x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def line_rows() -> Iterator[Row]:
    """Time the fit against its rival, against its size, and printing against decomposing."""
    name, star = "a simulated star", simulated(SMALL, ROUNDS)
    if RECORDS and (RECORDS / "kepler.npz").exists():
        stored = np.load(RECORDS / "kepler.npz")
        name, star = "a Kepler star", (stored["t"], stored["x"])
    with warnings.catch_warnings(action="ignore"):
        apart = np.abs(ours(*star) - with_astropy(*star)).max() * np.ptp(star[0])
        if apart > 1:
            raise RuntimeError(f"the strongest lines differ from astropy's by {apart:.2g} bins")
        ratio = speedup(partial(ours, *star), partial(with_astropy, *star), repeats=3)
        against = "ten rounds of astropy's fast Lomb-Scargle"
        yield row(
            f"modes and all lines of {name}", against, ratio, f"ten lines to {apart:.1g} bins"
        )

        small, large = simulated(SMALL, ROUNDS), simulated(10 * SMALL, ROUNDS)
        ratio = speedup(partial(ours, *small), partial(ours, *large), repeats=3)
        what = "ten lines at 640,000 uneven times"
        yield row(what, "the time of 64,000", ratio, is_cost=True)
        ratio = _peak(*large) / _peak(*small)
        yield row(f"{what}, peak memory of arrays", "that of 64,000", ratio, is_cost=True)

        x = simulated(SMALL, 200, is_even=True)[1]
        result = refined_efd(x)  # each copy of it is printed for the first time
        ratio = speedup(partial(refined_efd, x), lambda: repr(copy(result)), repeats=3)
        yield row(
            "printing a result with 200 lines", "the time of computing it", ratio, is_cost=True
        )
