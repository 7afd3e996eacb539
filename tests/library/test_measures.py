"""Instantaneous values, envelope lines and damping, against closed forms."""

from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot as plt
from numpy import cos, pi
from numpy.testing import assert_allclose

from efd_paper import efd, refined_efd, vmd
from efd_paper.paper.beyond import trials
from efd_paper.paper.beyond.families import T
from efd_paper.plots import overview
from efd_paper.units import DAY, YEAR
from tests.conftest import tones
from tests.corpus import decays


def test_instantaneous_is_right_to_the_ends():
    x = [1, 0.5] @ tones(2000, 10.3, 40.6)
    amplitude, frequency = refined_efd(np.c_[x, 2 * x], fs=2000, axis=0).instantaneous()
    assert amplitude.shape == (2, 2000, 2)
    assert_allclose(amplitude / [[[1, 2]], [[0.5, 1]]], 1, atol=1e-3)
    assert_allclose(frequency / [[[10.3]], [[40.6]]], 1, atol=1e-3)


@settings(max_examples=15)
@given(st.floats(10, 200), st.floats(0.004, 0.04), st.floats(0, 6), st.sampled_from([0, 0.4]))
def test_damping_of_a_free_decay(hertz, damping, phase, delay):
    t = np.arange(4000) / 1000 - delay
    turning = 2 * pi * hertz * np.maximum(t, 0)
    x = np.exp(-damping * turning) * cos(turning * np.sqrt(1 - damping**2) + phase) * (t >= 0)
    table = refined_efd(
        x + 1e-3 * np.random.default_rng(0).normal(size=4000), 1, fs=1000
    ).describe()
    assert table["damping_ratio"][1] == pytest.approx(damping, rel=0.05)
    assert np.isnan(table["envelope_frequency"][1])


def described(make, count=20, **options):
    draws = [make(np.random.default_rng([7, draw]), **options) for draw in range(count)]
    return [(refined_efd(x).describe(), truth) for x, truth in draws]


@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@pytest.mark.parametrize("make", [decays.click, decays.dry_friction, decays.close_decays])
def test_only_one_exponential_has_a_damping_ratio_and_one_hit_no_envelope_line(make):
    tables = [table.filter(regex="envelope|damping") for table, _ in described(make)]
    assert sum(table.isna().all(axis=None) for table in tables) >= 18


@pytest.mark.parametrize("noise", [0.003, 0.03])
def test_the_uncertainty_of_a_damping_ratio_covers_its_error(noise):
    found = [(table.iloc[0], truth) for table, truth in described(decays.viscous, noise=noise)]
    errors = np.array([abs(row.damping_ratio / truth - 1) for row, truth in found])
    stated = np.array([row.damping_uncertainty / truth for row, truth in found])
    assert errors.max() < 0.05 and np.median(stated) < 0.05
    assert np.mean(errors < stated) >= 0.9


def test_the_table_says_which_modes_join_lines(rng):
    x = [0.3, 1, 0.3, 1] @ tones(2000, 190, 200, 210, 700) + 0.05 * rng.normal(size=2000)
    joined, apart = refined_efd(x, fs=2000), refined_efd(x, fs=2000, resolution=1)
    assert joined.describe()["spectral_lines"].tolist() == [3, 1]
    assert apart.describe()["spectral_lines"].tolist() == [1, 1, 1, 1]
    assert "resolution" in repr(joined) and "resolution" in joined._repr_html_()
    assert "lines" not in repr(apart)
    assert efd(x, 2).describe()["spectral_lines"].isna().all()


def test_what_does_not_apply_is_empty(rng):
    sweep = cos(2 * pi * (300 * T + 80 * T**2))
    x = 3 * T + tones(2000, 50.5)[0] + sweep + 0.1 * rng.normal(size=2000)
    for result in (
        refined_efd(x),
        refined_efd(trials.ambient(rng).x),
        vmd(tones(2000, 50.5)[0] + 0.1 * rng.normal(size=2000), 1),
    ):
        table = result.describe()
        assert len(table) == len(result.modes)
        assert table.filter(regex="envelope|damping").isna().all(axis=None)
        assert table["band_low"].isna().all() == (result.bands is None)
    assert refined_efd(rng.normal(size=500)).describe().empty


@pytest.mark.parametrize("rate", [4.4, 13, 37.7])
def test_envelope_line_of_a_modulated_tone(rate, rng):
    x = (1 + 0.4 * cos(2 * pi * rate * T)) * cos(800 * pi * T) + 0.05 * rng.normal(size=2000)
    assert refined_efd(x, fs=2000).describe()["envelope_frequency"][1] == pytest.approx(
        rate, rel=0.01
    )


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
