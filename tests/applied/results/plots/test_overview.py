from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from numpy.testing import assert_allclose

from efd_applied import causal_efd, refined_efd
from efd_applied.results.plots.overview import overview
from efd_applied.times.units import DAY, YEAR
from efd_paper import DecompositionWarning, efd, vmd
from tests.conftest import tones


def test_a_long_record_gets_an_enlarged_stretch_and_a_log_axis():
    figure = efd(tones(20_000, 20, 3000).sum(0), 2).plot()
    spectrum, _, slow, fast, *_ = figure.axes
    assert spectrum.get_xscale() == "log" and not slow.child_axes
    assert len(fast.child_axes[0].lines[0].get_ydata()) == round(10 * 20_000 / 3000)
    plt.close(figure)


@pytest.mark.parametrize(
    ("start", "fs", "first"), [(datetime(1970, 1, 11), 1 / DAY, 10), (1950 * YEAR, 1 / YEAR, 1950)]
)
def test_the_time_axis_is_the_records_own(start, fs, first):
    figure = overview(efd(tones(64, 8)[0], 1, fs=fs), unit="s", start=start)
    assert_allclose(figure.axes[-1].get_xlim(), [first, first + 63])
    plt.close(figure)


def test_plot_has_a_row_for_each_part(rng):
    x = tones(500, 10, 50).sum(0)
    with pytest.warns(DecompositionWarning, match="nothing stands out.*try"):
        empty = refined_efd(rng.normal(size=500))
    for result in (vmd(x, 2), empty, efd(np.array([x, x]), 2)):
        figure = result.plot(title="$x^")
        figure.draw_without_rendering()
        assert len(figure.axes) == len(result.modes) + 4
        plt.close(figure)


def test_a_series_is_drawn_on_its_dates_with_the_end_of_training():
    days = pd.bdate_range("1970-01-05", periods=200, tz="Asia/Tokyo")
    figure = causal_efd(pd.Series(tones(200, 20)[0], days), train=101).plot()
    assert_allclose(figure.axes[-1].get_xlim(), [4, 4 + 39 * 7 + 4])
    assert_allclose(figure.axes[1].lines[-1].get_xdata(), 4 + 20 * 7)
    plt.close(figure)
