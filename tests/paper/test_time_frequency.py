import numpy as np
from numpy.testing import assert_allclose

from efd_paper import hilbert_spectrum, instantaneous
from tests.conftest import tones


def test_instantaneous_amplitude_and_frequency_of_a_modulated_tone():
    t = np.arange(2000) / 2000
    envelope = 1 + 0.4 * np.cos(6 * np.pi * t)
    x = envelope * np.cos(400 * np.pi * t + 2 * np.sin(4 * np.pi * t))
    amplitude, frequency = instantaneous(x[:, None], fs=2000, axis=0)
    assert_allclose(amplitude[:, 0], envelope, atol=1e-9)
    assert_allclose(frequency[:, 0], 200 + 4 * np.cos(4 * np.pi * t), atol=1e-3)


def test_hilbert_spectrum_puts_each_amplitude_at_its_frequency():
    modes = tones(1000, 12, 33, 200) * [[2], [0.5], [1]]
    frequencies, times, grid = hilbert_spectrum(modes, fs=1000, max_frequency=50, shape=(10, 4))
    assert_allclose(frequencies[[2, 6]], [12.5, 32.5])
    assert_allclose(times, [0.1245, 0.3745, 0.6245, 0.8745])
    assert_allclose(grid.T, [[0, 0, 2, 0, 0, 0, 0.5, 0, 0, 0]] * 4, atol=1e-9)
