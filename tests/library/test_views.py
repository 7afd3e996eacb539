"""Time-frequency analysis, tables and pictures of a result."""

import numpy as np
import pytest
from matplotlib import pyplot as plt
from numpy.testing import assert_allclose, assert_array_equal

from efd_paper import DecompositionWarning, efd, hilbert_spectrum, instantaneous, refined_efd, vmd
from efd_paper.display import energy_shares
from efd_paper.plots import thinned
from efd_paper.units import period_text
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


def test_display_and_frame():
    x = [1, 2] @ tones(400, 10, 50)
    result = efd(x, 2, fs=400, extension="periodic")
    assert_allclose(energy_shares(result), [0.2, 0.8, 0], atol=1e-12)
    assert "80.00 %" in repr(result) and "80.00 %" in result._repr_html_()
    frame = result.to_frame()
    assert list(frame) == ["mode_1", "mode_2", "residual"]
    assert_allclose(frame.sum(axis=1), x, atol=1e-12)
    assert frame.index[100] == 0.25
    both = efd(np.c_[x, -x], 2, axis=0)
    assert_array_equal(both.to_frame()[1, "mode_2"], both.modes[1, :, 1])


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0.004, "4 ms"), (300, "5 min"), (44712, "12.42 h"), (31557600, "1 years")],
)
def test_periods_are_readable(seconds, text):
    assert period_text(1 / seconds, "s") == text


def test_thinning_keeps_the_peaks(rng):
    y = rng.normal(size=1_000_003)
    y[[123_457, -2]] = 50, -60
    x, kept = thinned(np.arange(len(y)), y)
    assert len(kept) < 4000 and (kept.max(), kept.min()) == (50, -60)
    assert_array_equal(y[x], kept)


def test_plot_has_a_row_for_each_part(rng):
    x = tones(500, 10, 50).sum(0)
    with pytest.warns(DecompositionWarning, match="nothing stands out.*try"):
        empty = refined_efd(rng.normal(size=500))
    for result in (vmd(x, 2), empty, efd(np.array([x, x]), 2)):
        figure = result.plot(title="$x^")
        figure.draw_without_rendering()
        assert len(figure.axes) == len(result.modes) + 4
        plt.close(figure)


@pytest.mark.parametrize("cycles", [101.3, 150, 333.3, 499.8, 666.9, 870.2])
def test_a_steady_tone_is_drawn_with_a_steady_envelope(cycles):
    figure = refined_efd(tones(2000, cycles)[0], 1).plot()
    for ax in figure.axes[1:3]:  # the signal and its mode
        for band, level in zip(ax.collections, (1, np.sqrt(0.5)), strict=True):
            assert_allclose(np.abs(band.get_paths()[0].vertices[:, 1]), level, rtol=0.03)
    plt.close(figure)


def test_the_drawn_envelope_follows_a_real_modulation():
    envelope = 1 + 0.5 * tones(20_000, 3)[0]
    figure = refined_efd(envelope * tones(20_000, 2000)[0], 1).plot()
    time, edge = figure.axes[2].collections[0].get_paths()[0].vertices.T
    assert_allclose(np.abs(edge), envelope[time.astype(int)], atol=0.05)
    plt.close(figure)
