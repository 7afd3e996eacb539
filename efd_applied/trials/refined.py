"""Beyond the paper: random signals with a known answer, and `refined_efd`'s record on them."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import scipy  # loads scipy.signal, which is slow to import, on first use
from numpy import cos, pi

from efd_applied import refined_efd
from efd_paper import DecompositionWarning, efd, vmd
from efd_paper.arrays import Floats
from efd_paper.experiments.scoring import (
    METHODS,
    component_index,
    decompose,
    error_table,
    errors,
)
from efd_paper.experiments.signals import Case, generator, sig1, sig2
from efd_paper.methods.efd import ideal_filters
from efd_paper.methods.filter_bank import cosine_modes, cosine_transform, ideal_bank
from efd_paper.parallel import parallel_map

from .contest import REFINED

Generator = np.random.Generator
AMBIENT_FS = 100.0
STEPS = ("published EFD", "+ disjoint bands", "+ predicted ends", "+ our peaks", "+ trimmed bands")


def _spread(rng: Generator, count: int, low: float, high: float, gap: float) -> Floats:
    """Return `count` ascending random numbers that are at least `gap` apart."""
    return np.sort(rng.uniform(low, high - gap * (count - 1), count)) + gap * np.arange(count)


def modulated_mix(rng: Generator, n: int = 1000) -> Case:
    """Three tones of 15 to 300 cycles, modulated by up to 2 cycles in amplitude and phase."""
    t = np.arange(n) / n

    def slow() -> Floats:
        return cos(2 * pi * rng.uniform(0.3, 2) * t + rng.uniform(0, 2 * pi))

    tones = [
        rng.uniform(0.5, 1.5) * (1 + 0.3 * slow()) * cos(2 * pi * (f * t + rng.random()) + slow())
        for f in _spread(rng, 3, 15, 300, 25)
    ]
    return Case("Mix", n, np.array(tones), 4)


def steady_mix(rng: Generator) -> Case:
    """One to six tones at least 5 bins apart, with amplitudes from 0.3 to 1."""
    t = np.arange(1000) / 1000
    cycles = _spread(rng, int(rng.integers(1, 7)), 5, 450, 5)
    tones = [rng.uniform(0.3, 1) * cos(2 * pi * (f * t + rng.random())) for f in cycles]
    return Case("Tones", 1000, np.array(tones), len(tones) + 1)


def ambient(
    rng: Generator, hertz: tuple[float, ...] = (3, 9, 21), damping: float = 0.02, n: int = 20000
) -> Case:
    """Three resonances driven by white noise, with RMS 1 : 0.6 : 0.35, and 20 dB sensor noise."""
    responses = []
    for frequency, rms in zip(hertz, (1, 0.6, 0.35), strict=True):
        pole = np.exp(2 * pi * frequency / AMBIENT_FS * (-damping + 1j * np.sqrt(1 - damping**2)))
        drive = rng.standard_normal(n + 5000)
        response = scipy.signal.lfilter([1], [1, -2 * pole.real, abs(pole) ** 2], drive)[5000:]
        responses.append(rms * response / response.std())
    return Case("Ambient", AMBIENT_FS, np.array(responses), 4).with_noise(20, rng)


def repeat(trial: Callable[[Generator], Any], purpose: str, draws: int, seed: int) -> list[Any]:
    """Return the outcomes of a trial, each draw with its own random stream."""
    return parallel_map(partial(_draw, trial, purpose, seed), range(draws), purpose)


def _draw(trial: Callable[[Generator], Any], purpose: str, seed: int, draw: int) -> Any:
    with warnings.catch_warnings(action="ignore", category=DecompositionWarning):
        return trial(generator(seed, purpose, draw))


def gain(rng: Generator, snr_db: float) -> float:
    """Return how many times smaller the refined error is than EFD's on one modulated mix."""
    table = error_table(modulated_mix(rng).with_noise(snr_db, rng), methods=("EFD", REFINED))
    return float(np.linalg.norm(table["EFD"]) / np.linalg.norm(table[REFINED]))


def mix_errors(rng: Generator, snr_db: float) -> dict[str, float]:
    """Return the RMS over the components of each method's RMSE on one modulated mix."""
    case = modulated_mix(rng).with_noise(snr_db, rng)
    table = error_table(case, methods=("EFD", "EWT twice", "VMD", REFINED))
    return dict(np.sqrt((table**2).mean()))


def finds_resonances(
    rng: Generator, hertz: tuple[float, ...], damping: float, n: int
) -> dict[str, bool]:
    """Say who puts a mode within 5 % of each resonance of one ambient record."""
    x = ambient(rng, hertz, damping, n).x
    results = {
        "EFD, 3 modes": efd(x, 3, fs=AMBIENT_FS),
        "VMD, 3 modes": vmd(x, 3, fs=AMBIENT_FS),
        "refined, 3 modes": refined_efd(x, 3, fs=AMBIENT_FS),
        "refined, no count given": refined_efd(x, fs=AMBIENT_FS),
    }
    return {
        name: len(result.modes) == 3 and np.allclose(result.frequencies, hertz, rtol=0.05)
        for name, result in results.items()
    }


def counts_right(rng: Generator) -> dict[str, bool]:
    """Say whether the automatic count is right on one draw of four kinds of signal."""
    cases = {"1 to 6 tones, 10 dB": steady_mix(rng), "Sig1, 10 dB": sig1(), "Sig2, 10 dB": sig2()}
    right = {
        name: len(refined_efd(case.with_noise(10, rng).x).modes) == case.n_modes
        for name, case in cases.items()
    }
    return right | {"white noise, no modes": not len(refined_efd(rng.standard_normal(1000)).modes)}


def step_by_step(case: Case) -> pd.DataFrame:
    """Return the errors as our changes to the EFD are switched on, one after another."""
    x, n = case.x, len(case.x)
    published, refined = decompose("EFD", case), decompose(REFINED, case)
    edges = np.rint(np.asarray(published.boundaries) * n / case.fs).astype(int).tolist()
    shared = ideal_filters(edges, n)
    disjoint = [slice(*pair) for pair in pairwise([shared[0].start, *(b.stop for b in shared)])]
    whole = [0, *np.asarray(refined.boundaries)[1:-1], case.fs / 2]
    modes = (
        published.modes,
        cosine_modes(ideal_bank(cosine_transform(x), disjoint)),
        refined_efd(x, fs=case.fs, boundaries=published.boundaries).modes,
        refined_efd(x, fs=case.fs, boundaries=whole).modes,
        refined.modes,
    )
    return pd.DataFrame([errors(m, case) for m in modes], STEPS, component_index(case)).T


def hard_cases() -> list[Case]:
    """Signals whose components are not each one peak in a band of their own."""
    t = np.arange(1000) / 1000
    crossing = cos(2 * pi * (40 * t + 60 * t**2)), cos(2 * pi * (160 * t - 60 * t**2))
    parallel = cos(2 * pi * (15 * t + 30 * t**2)), cos(2 * pi * (60 * t + 120 * t**2))
    vibrato = cos(2 * pi * 30 * t), cos(2 * pi * 200 * t + 3 * cos(2 * pi * 20 * t))
    return [
        Case("Crossing chirps", 1000, np.array(crossing), 3),
        Case("Chirps that share frequencies", 1000, np.array(parallel), 3),
        Case("Tone and fast, wide vibrato", 1000, np.array(vibrato), 3),
    ]


def mean_errors(cases: list[Case]) -> pd.DataFrame:
    """Return the mean RMSE of all seven methods on each case."""
    rows = {case.name: error_table(case, methods=(*METHODS, REFINED)).mean() for case in cases}
    return pd.DataFrame(rows).T.rename_axis("signal")
