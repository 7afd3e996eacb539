"""What the committed figures plot, against values that the drawing code had no part in."""

import numpy as np
import pandas as pd
import pytest
from numpy import cos, pi, sin
from numpy.testing import assert_allclose
from PyEMD import EMD

from efd_paper import efd, ewt, vmd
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
        spectrum = enlarged["marks"][0]
        heights = np.interp(tones[1:], spectrum["x"], spectrum["y"])
        assert_allclose(heights, 1, atol=0.2)


@pytest.mark.parametrize("name", SIGNALS)
def test_signals_are_the_formulas(name):
    time, components, _, number, _ = SIGNALS[name]
    for panel, values in zip(panels(number), [*components, components.sum(0)], strict=True):
        assert_draws(panel["marks"][0], time, values)


@pytest.mark.parametrize("name", SIGNALS)
def test_decompositions_draw_the_modes_that_the_table_scores(name):
    time, components, ewt_count, number, table = SIGNALS[name]
    x, count = components.sum(0), len(components)
    found = [
        efd(x, count).modes,
        ewt(x, ewt_count, output="coefficients").modes,
        plain_fdm(x, "low_to_high")[1],
        plain_fdm(x, "high_to_low")[1],
        vmd(x, count).modes,
        EMD().emd(x / x.std()) * x.std(),
    ]
    errors = pd.read_csv(ROOT / f"data/results/table{table}.csv", index_col=0)
    drawn = panels(number + 1)
    for k, (method, modes) in enumerate(zip(METHODS, found, strict=True)):
        assert titled(drawn[k * count]) == method
        for c, truth in enumerate(components):
            mode = modes[(modes @ truth).argmax()]
            solid, dashed = drawn[k * count + c]["marks"]
            assert (solid["kind"], dashed["kind"]) == ("line -", "line --")
            assert_draws(solid, time, mode)
            assert_draws(dashed, time, truth)
            rmse = np.sqrt(np.mean((mode - truth) ** 2))
            assert rmse == pytest.approx(errors[method].iloc[c], rel=1e-4, abs=1e-9)


def test_fig14_is_the_saved_map():
    ratios = pd.read_csv(ROOT / "data/results/two_tone_ratios.csv")
    prototype = [13.0, 22.8, 89.8, 89.8, 23.5, 61.9]  # shares measured before this code drew them
    for panel, method, share in zip(panels(14), METHODS, prototype, strict=True):
        failing = (ratios[method] > 0.5).to_numpy().reshape(100, 100).T
        assert_allclose(panel["marks"][0]["values"], failing.reshape(20, 5, 20, 5).mean((1, 3)))
        assert titled(panel) == f"{method}: {share} % fail"


def test_fig15_has_the_tone_where_it_is_and_ranks_like_table5():
    drawn = [panel for panel in panels(15) if panel["marks"]]
    images = {titled(panel): np.array(panel["marks"][0]["values"]) for panel in drawn}
    assert list(images) == [*METHODS, "Benchmark"]
    assert all(20 <= panel["limits"][1][1] <= 25 for panel in drawn)
    benchmark = images.pop("Benchmark")
    hertz, seconds = (np.arange(20) + 0.5) * 2.5, (np.arange(20) + 0.5) / 20
    tone = benchmark[3:]
    assert np.average(hertz[3:], weights=tone.sum(1)) == pytest.approx(16, abs=0.7)
    assert seconds[tone.sum(0).argmax()] == pytest.approx(0.75, abs=0.08)
    distance = {name: np.linalg.norm(image - benchmark) for name, image in images.items()}
    assert 0 < max(distance["EFD"], distance["EMD"]) < min(distance[m] for m in METHODS[2:5])
