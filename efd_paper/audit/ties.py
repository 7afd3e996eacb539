"""Fig. 14 under other rules for tied minima.

Most tones of the map sit exactly on a bin, so the spectrum between them is rounding noise and its
lowest bin is not defined. Only EFD and EWT look for that bin. Taking it literally would follow the
processor's rounding, so a seeded imitation of rounding stands in for that rule.
"""

from functools import lru_cache, partial

import numpy as np
import pandas as pd
from scipy import fft

from efd_paper.arrays import Floats
from efd_paper.experiments import two_tone
from efd_paper.experiments.method_list import EWT_TWICE
from efd_paper.experiments.signals import SIG6_SAMPLES, generator, sig6
from efd_paper.methods.efd import ideal_filters
from efd_paper.methods.ewt import meyer_bank
from efd_paper.methods.filter_bank import ideal_bank
from efd_paper.methods.segmentation import (
    improved_segmentation,
    lowest_minima,
    magnitude_spectrum,
    tallest_peaks,
)
from efd_paper.parallel import parallel_map

NOISE = 1e-9  # far above rounding, and far below anything that the map measures
MIDDLE = "the middle of the tied bins"
LITERAL = "the lowest bin after simulated rounding"
NOISY = f"the lowest bin after adding noise of {NOISE:g}"
RULES = (MIDDLE, LITERAL, NOISY)
COMPARED = ("EFD", "EWT", EWT_TWICE)


def _banks(levels: Floats, coefficients: Floats) -> list[Floats]:
    """Return the DCT of the modes of each compared method, as it would segment `levels`."""
    bands = ideal_filters(improved_segmentation(levels, 2)[1], len(coefficients))
    cuts = lowest_minima(levels, tallest_peaks(levels, 2, ends=False))
    gains = meyer_bank(np.ones(len(coefficients)), cuts, twice=False)
    once = gains * coefficients
    return [ideal_bank(coefficients, bands), once, gains * once]


@lru_cache(maxsize=256)
def _unit_tones(ratio: float, n: int) -> tuple[Floats, Floats]:
    """Return Sig6's tones with a = 1, and their DCT.

    That transform is orthonormal and so keeps every error: no mode needs transforming back.
    """
    tones = sig6(1, ratio, n).components
    return tones, fft.dct(tones, norm="ortho")


def _rounding_error(amplitude: float, ratio: float, n: int, rng: np.random.Generator) -> Floats:
    """Return Sig6's error if each product in its phases had a relative error of up to `NOISE`.

    That of a frequency is the same at all samples, so it leaks around the tone, unlike white noise.
    """
    errors = NOISE * (rng.uniform(-1, 1, (2, 1)) + rng.uniform(-1, 1, (2, n)))
    fast, slow = errors * _sensitivities(ratio, n)
    return fast + amplitude * slow


@lru_cache(maxsize=256)
def _sensitivities(ratio: float, n: int) -> Floats:
    """Return the change of each unit tone with the logarithm of its phase."""
    phases = 2 * np.pi * np.outer([1, ratio], np.arange(n) / 10)
    return -phases * np.sin(phases)


def _failures(job: tuple[int, tuple[float, float]], n: int, seed: int) -> list[int]:
    """Return Q at one point of the map, for each rule and each compared method."""
    number, (amplitude, ratio) = job
    samples, tones = (unit * [[1], [amplitude]] for unit in _unit_tones(ratio, n))
    x = samples.sum(axis=0)
    rng = generator(seed, "ties", number)
    noisy = x + NOISE * rng.standard_normal(n)
    rounded = x + _rounding_error(amplitude, ratio, n, rng)
    raw_levels = np.abs(fft.rfft([rounded, noisy]))[:, : (n + 1) // 2]
    coefficients = tones.sum(axis=0)
    return [
        int(two_tone.error_ratio(modes, tones) > two_tone.THRESHOLD)
        for levels in (magnitude_spectrum(x), *raw_levels)
        for modes in _banks(levels, coefficients)
    ]


def sweep(size: int, seed: int, n: int = SIG6_SAMPLES) -> pd.DataFrame:
    """Return Q (Eq. 39) on Fig. 14's grid: 1 where a method fails, with a column for each rule."""
    points = two_tone.grid(size)
    rows = parallel_map(partial(_failures, n=n, seed=seed), list(enumerate(points)), "tied minima")
    return pd.DataFrame(rows, points, [f"{name}: {rule}" for rule in RULES for name in COMPARED])


def for_rule(failures: pd.DataFrame, rule: str) -> pd.DataFrame:
    """Return the columns of `sweep` for one rule, named after their methods."""
    return pd.DataFrame({name: failures[f"{name}: {rule}"] for name in COMPARED})


def shares(failures: pd.DataFrame, region: str | None = None) -> pd.DataFrame:
    """Return the failing percentages under each rule, of the whole map or of one of its regions."""
    if region:
        inside = two_tone.regions(failures)[region]
        failures = failures.loc[inside.index[inside]]
    rows = {rule: 100 * for_rule(failures, rule).mean() for rule in RULES}
    return pd.DataFrame(rows).T.rename_axis("boundary among tied minima")
