"""Families of random signals with known components, on which our methods are tried.

The families, though not the draws that the notebooks report, were used in developing the methods.
Most have 2000 samples in one second.
"""

from __future__ import annotations

from functools import partial

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from numpy import cos, exp, pi, sin

from efd_paper.arrays import Floats
from efd_paper.experiments.signals import Case
from efd_paper.experiments.trials import Family

Generator = np.random.Generator
T = np.arange(2000) / 2000


def _case(name: str, *components: Floats, fs: float = 2000) -> Case:
    return Case(name, fs, np.array(components), len(components) + 1)


def _wave(rng: Generator, cycles: Floats) -> Floats:
    return cos(2 * pi * (cycles + rng.random()))


def _about(rng: Generator, value: float) -> float:
    return value * rng.uniform(0.8, 1.25)


def modulated(rng: Generator, kind: str) -> Case:
    """A drifting or modulated tone at 100 to 500 Hz, and two steady ones well away from it."""
    carrier, rate = rng.uniform(100, 500), rng.uniform(2, 10)
    envelope = 1 + rng.uniform(0.2, 0.9) * _wave(rng, rate * T) * ("AM" in kind)
    swing = rng.uniform(0.5, 4) * _wave(rng, rng.uniform(2, 10) * T) / (2 * pi) * ("FM" in kind)
    drift = rng.uniform(1, 12) * T**2 * (kind == "drift")
    others = carrier - rng.uniform(70, 90), carrier + rng.uniform(80, 400)
    tones = (rng.uniform(0.4, 1.2) * _wave(rng, hertz * T) for hertz in others)
    return _case(kind, envelope * _wave(rng, carrier * T + swing + drift), *tones)


def close_tones(rng: Generator) -> Case:
    """Two steady tones 4 to 10 bins apart."""
    low = rng.uniform(30, 800)
    high = rng.uniform(0.2, 1) * _wave(rng, (low + rng.uniform(4, 10)) * T)
    return _case("Close tones", _wave(rng, low * T), high)


def knocks(rng: Generator, n: int = 4000, every: int | None = None) -> Case:
    """A faulty bearing at 12 kHz: evenly spaced impulses, each ringing a resonance near 3 kHz."""
    impulses = np.arange(n + 1000) % (every or rng.integers(80, 160)) == 0
    resonance = scipy.signal.iirpeak(_about(rng, 3000), _about(rng, 8), fs=12_000)
    return _case("Knocks", scipy.signal.lfilter(*resonance, impulses * 1.0)[1000:], fs=12_000)


def resonances(rng: Generator, hertz: tuple[float, ...], n: int = 50_000) -> Case:
    """Independent noises at 50 Hz, each through a resonance of Q = 25."""
    filters = (scipy.signal.iirpeak(f, 25, fs=50) for f in hertz)
    responses = (scipy.signal.lfilter(*f, rng.standard_normal(n)) for f in filters)
    return _case("Resonances", *responses, fs=50)


def red_noise(rng: Generator, kind: str) -> Floats:
    """Noise that holds no oscillation: "1/f", or "AR(1)" with a coefficient from 0.5 to 0.99."""
    white = rng.standard_normal(4000)
    if kind == "1/f":
        return np.fft.irfft(np.fft.rfft(white) / np.sqrt(np.arange(1, 2002)))[2000:]
    noise: Floats = scipy.signal.lfilter([1], [1, 10 ** rng.uniform(-2, -0.3) - 1], white)
    return noise[2000:]


def moving(rng: Generator, kind: str) -> Case:
    """Components that share frequencies at different times. Half run backwards; half are curved."""
    about, wave = partial(_about, rng), partial(_wave, rng)
    t = T if rng.random() < 0.5 else 1 - T
    bend = rng.uniform(-0.3, 0.4) * (rng.random() < 0.5)
    sweep = (1 - bend) * t**2 + 2 / 3 * bend * t**3
    if kind in ("run-up", "coast-down"):
        turns = about(30) * t + about(35) * sweep
        turns = turns if kind == "run-up" else about(70) * (1 - exp(-about(1.3) * T))
        return _case(kind, *(a * wave(k * turns) for k, a in enumerate((1, 0.6, 0.4), 1)))
    if kind == "wandering":
        wander, low = about(4) * sin(about(3) * pi * T + rng.uniform(0, 2 * pi)), about(100)
        return _case(kind, wave(low * T + wander), wave((low + about(60)) * T + wander))
    other = {"side by side": (95, 85), "crossing": (270, -80), "through a tone": (150, 0)}[kind]
    first = (40, 60) if kind == "side by side" else (45, 105)
    phases = (about(start) * t + about(rise) * sweep for start, rise in (first, other))
    return _case(kind, *(a * wave(p) for a, p in zip((about(0.9), 1), phases, strict=True)))


STEADY_BANDS: dict[str, Family] = {
    **{k: partial(modulated, kind=k) for k in ("drift", "AM", "FM", "AM and FM at once")},
    "two close tones": close_tones,
    "bearing impacts": knocks,
}
MOVING: dict[str, Family] = {
    kind: partial(moving, kind=kind)
    for kind in ("side by side", "crossing", "through a tone", "run-up", "coast-down", "wandering")
}
