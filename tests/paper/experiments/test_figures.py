"""What the committed figures plot, against values that the drawing code had no part in."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpy import cos, pi, sin
from numpy.testing import assert_allclose
from PyEMD import EMD
from scipy import ndimage, signal

from efd_paper import efd, ewt, fdm, vmd
from efd_paper.experiments import signals
from tests.conftest import ROOT
from tests.plain_fdm import plain_fdm
from tests.validation import plotted

T, SLOW = np.arange(1001) / 1000, np.arange(1000) / 50
SIG3 = [
    1 / (1.2 + cos(2 * pi * T)),
    cos(32 * pi * T + 0.2 * cos(64 * pi * T)) / (1.5 + sin(2 * pi * T)),
]
SIGNALS = {  # times, components, EWT's count, first figure, table
    "Sig3": (T, np.array(SIG3), 2, 8, 2),
    "Sig4": (T, np.array([6 * T, cos(8 * pi * T), 0.5 * cos(40 * pi * T)]), 3, 10, 3),
    "Sig5": (SLOW, cos(2 * pi * np.outer([1.1, 1.3, 3.1], SLOW)), 4, 12, 4),
}
METHODS = ["EFD", "EWT", "FDM-LTH", "FDM-HTL", "VMD", "EMD"]


def panels(number):
    return plotted(ROOT / f"figures/fig{number:02}.png")["panels"]


def titled(panel):
    return panel["text"][0][4:]


def modes_by_method(x, count, ewt_count):
    return {
        "EFD": efd(x, count).modes,
        "EWT": ewt(x, ewt_count, output="coefficients").modes,
        "FDM-LTH": plain_fdm(x, "low_to_high")[1],
        "FDM-HTL": plain_fdm(x, "high_to_low")[1],
        "VMD": vmd(x, count).modes,
        "EMD": EMD().emd(x / x.std()) * x.std(),
    }


def assert_draws(mark, time, values):
    assert len(mark["x"]) > 200
    assert_allclose(mark["y"], np.interp(mark["x"], time, values), atol=2e-4)


def test_fig1_filters_keep_the_energy_across_their_transition():
    low, band = (np.array(panel["marks"][0]["y"]) for panel in panels(1))
    below = np.array(panels(1)[0]["marks"][0]["x"]) < 1.3
    assert_allclose((low**2 + band**2)[below], 1, atol=1e-5)
    assert low[0] == 1 and band[0] == band[-1] == 0 and ((low > 0.1) & (low < 0.9)).any()


@pytest.mark.parametrize(
    ("number", "tones", "counts"), [(6, [0, 12, 25], [3, 3]), (7, [10, 12, 25], [4, 3])]
)
def test_segments_hold_the_tones(number, tones, counts):
    for row, count in enumerate(counts):
        whole, enlarged = panels(number)[2 * row : 2 * row + 2]
        assert titled(whole).startswith(["Lowest", "Improved"][row])
        edges = [mark["x"][0] for mark in whole["marks"] if mark["kind"] == "line --"]
        assert len(edges) == count + 1 and (edges[-1] == 500) == (row == 0)
        assert np.histogram(tones, edges)[0][-3:].tolist() == [1, 1, 1]
        assert all(edge < enlarged["limits"][0][1] for edge in edges if edge < 100)
        spectrum = enlarged["marks"][0]
        heights = np.interp(tones[1:], spectrum["x"], spectrum["y"])
        assert_allclose(heights, 1, atol=0.2)


@pytest.mark.parametrize(("number", "name"), [(6, "sig1"), (7, "sig2")])
def test_each_panel_has_the_boundaries_of_its_own_technique(number, name):
    clean = getattr(signals, name)()
    height = np.abs(np.fft.rfft(clean.with_noise(10, signals.generator(0, clean.name)).x))
    peaks = [0, 12, 25] if number == 6 else [10, 12, 25]
    minima = [a + height[a : b + 1].argmin() for a, b in pairwise([0, *peaks, 500])]
    improved = np.array(minima) * 1000 / 1001
    lowest = np.unique([0, *improved[:-1], 500])
    for panel, edges in zip(panels(number), [lowest, lowest, improved, improved], strict=True):
        drawn = [mark["x"][0] for mark in panel["marks"] if mark["kind"] == "line --"]
        assert_allclose(drawn, edges, rtol=1e-5)


@pytest.mark.parametrize("name", SIGNALS)
def test_signals_are_the_formulas(name):
    time, components, _, number, _ = SIGNALS[name]
    for panel, values in zip(panels(number), [*components, components.sum(0)], strict=True):
        assert_draws(panel["marks"][0], time, values)


@pytest.mark.parametrize("name", SIGNALS)
def test_decompositions_draw_the_modes_that_the_table_scores(name):
    time, components, ewt_count, number, table = SIGNALS[name]
    x, count = components.sum(0), len(components)
    found = modes_by_method(x, count, ewt_count)
    errors = pd.read_csv(ROOT / f"data/results/table{table}.csv", index_col=0)
    drawn = panels(number + 1)
    for k, (method, modes) in enumerate(found.items()):
        *rows, traces = drawn[k * (count + 1) : (k + 1) * (count + 1)]
        scores = ", ".join(f"{error:.3g}" for error in errors[method])
        assert titled(rows[0]) == f"{method}: RMSE {scores}"
        assert traces["limits"] == drawn[count]["limits"]
        for c, truth in enumerate(components):
            mode = modes[(modes @ truth).argmax()]
            solid, dashed = rows[c]["marks"]
            assert (solid["kind"], dashed["kind"]) == ("line -", "line --")
            assert rows[c]["limits"][0] == [0, time[-1]]
            assert rows[c]["limits"] == drawn[c]["limits"]  # one scale for all methods
            assert_draws(solid, time, mode)
            assert_draws(dashed, time, truth)
            rmse = np.sqrt(np.mean((mode - truth) ** 2))
            assert rmse == pytest.approx(errors[method].iloc[c], rel=1e-4, abs=1e-9)
            local = np.sqrt(np.mean(np.square(traces["marks"][c]["y"])))
            assert local == pytest.approx(max(rmse, 1e-3), rel=0.1)


def test_fig14_is_the_saved_map():
    ratios = pd.read_csv(ROOT / "data/results/two_tone_ratios.csv")
    prototype = [13.0, 22.8, 89.8, 89.8, 23.5, 61.9]  # shares measured before this code drew them
    for panel, method, share in zip(panels(14), METHODS, prototype, strict=True):
        failing = (ratios[method] > 0.5).to_numpy().reshape(100, 100).T
        assert_allclose(panel["marks"][0]["values"], failing.reshape(20, 5, 20, 5).mean((1, 3)))
        assert titled(panel) == f"{method}: {share} % fail"


def test_each_column_of_the_map_is_its_own_method():
    ratios = pd.read_csv(ROOT / "data/results/two_tone_ratios.csv").iloc[[2570, 5040, 7590]]
    t = np.arange(3000) / 10
    for row, saved in ratios.iterrows():
        a, ratio = np.logspace(-2, 2, 100)[row // 100], (row % 100 + 1) / 100
        fast, slow = cos(2 * pi * t), a * cos(2 * pi * ratio * t)
        x = fast + slow
        found = [
            efd(x, 2).modes,
            ewt(x, 3, output="coefficients").modes,
            fdm(x, scan="low_to_high").modes,
            fdm(x, scan="high_to_low").modes,
            vmd(x, 2).modes,
            EMD().emd(x / x.std(), max_imf=1) * x.std(),
        ]
        errors = [np.linalg.norm(m[(m @ fast).argmax()] - fast) for m in found]
        assert_allclose(errors / np.linalg.norm(slow), saved[METHODS], rtol=1e-4, atol=2e-4)


def hilbert_spectrum_in_blocks(analytic):
    """The toolbox's grid, by a histogram, as the means of 20 x 20 blocks."""
    hertz = np.gradient(np.unwrap(np.angle(analytic)), T, axis=1) / (2 * pi)
    column = np.broadcast_to(np.arange(1001) * 400 // 1001, hertz.shape)
    power = np.histogram2d(
        hertz.ravel(), column.ravel(), 400, [(0, 50), (0, 400)], weights=abs(analytic.ravel()) ** 2
    )[0]
    power *= 1001 / 400 / np.bincount(column[0])
    for _ in range(2):
        power = ndimage.gaussian_filter(power, 0.6, radius=3, mode="constant")
    return np.sqrt(power).reshape(20, 20, 20, 20).mean((1, 3))


def test_each_panel_of_fig15_is_the_spectrum_of_its_own_method():
    x = sum(SIG3)
    analytic = {name: signal.hilbert(m) for name, m in modes_by_method(x, 2, 2).items()}
    analytic["Benchmark"] = signal.hilbert(SIG3)
    spectrum, bins = np.fft.fft(np.append(x, x[-1])), np.arange(1002)
    for name, split in (("FDM-LTH", 12), ("FDM-HTL", 3)):  # last bins, from a plain prototype
        bands = [(bins > 0) & (bins <= split), (bins > split) & (bins < 501)]
        analytic[name] = np.fft.ifft(2 * spectrum * bands)[:, :-1]
    drawn = {titled(panel): panel["marks"][-1]["values"] for panel in panels(15) if panel["marks"]}
    for name, expected in analytic.items():
        expected = hilbert_spectrum_in_blocks(expected)
        fitting = [key for key in drawn if np.allclose(drawn[key], expected, atol=2e-3)]
        assert fitting == [name]


def test_fig15_has_the_tone_where_it_is_and_ranks_like_table5():
    drawn = [panel for panel in panels(15) if panel["marks"]]
    images = {titled(panel): np.array(panel["marks"][-1]["values"]) for panel in drawn}
    assert list(images) == [*METHODS, "Benchmark"]
    assert all(20 <= panel["limits"][1][1] <= 25 for panel in drawn)
    benchmark = images.pop("Benchmark")
    hertz, seconds = (np.arange(20) + 0.5) * 2.5, (np.arange(20) + 0.5) / 20
    tone = benchmark[3:]
    assert np.average(hertz[3:], weights=tone.sum(1)) == pytest.approx(16, abs=0.7)
    assert seconds[tone.sum(0).argmax()] == pytest.approx(0.75, abs=0.08)
    distance = {name: np.linalg.norm(image - benchmark) for name, image in images.items()}
    assert 0 < max(distance["EFD"], distance["EMD"]) < min(distance[m] for m in METHODS[2:5])


def test_fig15_draws_the_benchmark_over_each_method():
    true = np.gradient(np.unwrap(np.angle(signal.hilbert(SIG3))), T, axis=1) / (2 * pi)
    for panel in panels(15)[:6]:
        for mark, hertz in zip(panel["marks"][:-1], true, strict=True):
            assert_draws(mark, T, hertz)
