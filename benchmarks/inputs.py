"""The benchmark's signals."""

import numpy as np

from efd_applied import read_signal
from efd_applied.trials.refined import ambient
from efd_paper.arrays import Floats
from efd_paper.experiments.signals import generator
from tests.records import SIGNALS

BEARING = "OuterRaceFault_vload_1.mat"


def noisy_tones(n: int) -> Floats:
    """Three unit tones in white noise of standard deviation 0.1."""
    x = 0.1 * generator(0, "benchmark").standard_normal(n)
    for frequency in (0.0213, 0.1137, 0.3071):
        x += np.cos(2 * np.pi * frequency * np.arange(n))
    return x


def vibration(n: int) -> tuple[str, Floats]:
    """A measured bearing vibration (Bechhoefer, MFPT) if it is there, else a simulated record."""
    if SIGNALS and (SIGNALS / BEARING).exists():
        return "a bearing record", read_signal(SIGNALS / BEARING).samples[:n]
    return "simulated vibration", ambient(generator(0, "benchmark"), n=n).x
