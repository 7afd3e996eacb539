"""The paper's test signals (Eqs. 32-39) and the numbers of modes in its Table 1."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy import cos, pi, sin

from efd_paper.arrays import Floats

SIG6_SAMPLES = 3000  # "10 Hz for 300 seconds", read without the end point, as Sig5 must be


@dataclass(frozen=True, eq=False)
class Case:
    """A signal whose true components are known, and how many modes each method is asked for."""

    name: str
    fs: float
    components: Floats
    ewt_modes: int
    emd_modes: int | None = None
    noise: Floats | float = 0.0
    detail: str = ""  # which of the signals of that name it is

    def __str__(self) -> str:
        return f"{self.name} ({self.detail})" if self.detail else self.name

    @property
    def x(self) -> Floats:
        """The samples."""
        total: Floats = self.components.sum(axis=0) + self.noise
        return total

    @property
    def time(self) -> Floats:
        """The sampling times in seconds."""
        return np.arange(self.components.shape[1]) / self.fs

    @property
    def n_modes(self) -> int:
        """The number of modes for EFD and VMD."""
        return len(self.components)

    def with_noise(self, snr_db: float, rng: np.random.Generator) -> Case:
        """Add white noise `snr_db` below the signal's mean square."""
        clean = self.components.sum(axis=0)
        sigma = np.sqrt(np.mean(clean**2)) * 10 ** (-snr_db / 20)
        return replace(self, noise=self.noise + sigma * rng.standard_normal(len(clean)))


def generator(seed: int, purpose: str, draw: int = 0) -> np.random.Generator:
    """Return the random stream of one draw, so that the order of the draws does not matter."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode()), draw])


def sig1() -> Case:
    """A ramp and two tones, before noise is added."""
    t = np.arange(1001) / 1000
    return Case("Sig1", 1000, np.array([6 * t, cos(24 * pi * t), cos(50 * pi * t)]), 3)


def sig2() -> Case:
    """Three tones, before noise is added."""
    t = np.arange(1001) / 1000
    return Case("Sig2", 1000, cos(2 * pi * np.outer([10, 12, 25], t)), 4)


def sig3(n: int = 1001, phases: Sequence[float] = (0, 0, 0)) -> Case:
    """A slow swell and a tone modulated in amplitude and frequency."""
    t = np.arange(n) / 1000
    slow = 1 / (1.2 + cos(2 * pi * t + phases[0]))
    carrier = cos(32 * pi * t + 0.2 * cos(64 * pi * t) + phases[1])
    return Case("Sig3", 1000, np.array([slow, carrier / (1.5 + sin(2 * pi * t + phases[2]))]), 2)


def sig4(n: int = 1001, phases: Sequence[float] = (0, 0, 0)) -> Case:
    """A ramp and tones at 4 and 20 Hz."""
    t = np.arange(n) / 1000
    tones = cos(8 * pi * t + phases[0]), 0.5 * cos(40 * pi * t + phases[1])
    return Case("Sig4", 1000, np.array([6 * t, *tones]), 3)


def sig5(n: int = 1000, phases: Sequence[float] = (0, 0, 0)) -> Case:
    """Close tones at 1.1 and 1.3 Hz, and one at 3.1 Hz."""
    angles = 2 * pi * np.outer([1.1, 1.3, 3.1], np.arange(n) / 50)
    return Case("Sig5", 50, cos(angles + np.reshape(phases, (3, 1))), 4)


def sig6(amplitude: float, ratio: float, n: int = SIG6_SAMPLES) -> Case:
    """A unit tone at 1 Hz and a slower one. EMD's first sifted mode is all that is scored."""
    t = np.arange(n) / 10
    tones = np.array([cos(2 * pi * t), amplitude * cos(2 * pi * ratio * t)])
    return Case(
        "Sig6", 10, tones, 3, emd_modes=2, detail=f"a = {amplitude:.3g}, ratio = {ratio:.3g}"
    )


TABLE_SIGNALS = {"Sig3": sig3, "Sig4": sig4, "Sig5": sig5}
