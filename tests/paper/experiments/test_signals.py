import numpy as np
import pytest

from efd_paper.experiments import signals


def test_noise_has_the_stated_level():
    case = signals.sig3(100_000).with_noise(10, signals.generator(0, "test"))
    assert np.mean((case.x - case.noise) ** 2) / np.var(case.noise) == pytest.approx(10, rel=0.02)
