import pytest
from numpy import cos, pi

from efd_applied import refined_efd
from efd_applied.trials.families import T


@pytest.mark.parametrize("rate", [4.4, 13, 37.7])
def test_envelope_line_of_a_modulated_tone(rate, rng):
    x = (1 + 0.4 * cos(2 * pi * rate * T)) * cos(800 * pi * T) + 0.05 * rng.normal(size=2000)
    assert refined_efd(x, fs=2000).describe()["envelope_frequency"][1] == pytest.approx(
        rate, rel=0.01
    )
