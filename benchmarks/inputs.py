"""The benchmark's signals."""

from pathlib import Path

import numpy as np

from efd_paper import read_signal
from efd_paper.arrays import Floats
from efd_paper.paper.beyond.trials import ambient
from efd_paper.paper.experiments.signals import generator

BEARING = Path(__file__).parents[2] / "shared" / "signals" / "OuterRaceFault_vload_1.mat"


def noisy_tones(n: int) -> Floats:
    """Three unit tones in white noise of standard deviation 0.1."""
    x = 0.1 * generator(0, "benchmark").standard_normal(n)
    for frequency in (0.0213, 0.1137, 0.3071):
        x += np.cos(2 * np.pi * frequency * np.arange(n))
    return x


def vibration(n: int) -> tuple[str, Floats]:
    """A measured bearing vibration (Bechhoefer, MFPT) if it is there, else a simulated record."""
    if BEARING.exists():
        return "a bearing record", read_signal(BEARING).samples[:n]
    return "simulated vibration", ambient(generator(0, "benchmark"), n=n).x
