from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from efd_paper.experiments import scoring, signals, two_tone
from efd_paper.sources import read_result


def test_committed_map_is_current_whatever_the_rounding(rng):
    ratios = read_result("two_tone_ratios", 2)
    rows = rng.choice(len(ratios), 25)
    points = [(a * (1 + 1e-15), ratio) for a, ratio in two_tone.grid(100)[rows]]
    fresh = two_tone.suite(pd.MultiIndex.from_tuples(points)).errors(scoring.METHODS)
    assert_allclose(fresh, ratios.iloc[rows], rtol=1e-4, atol=2e-4)


def test_the_amplitudes_are_the_nearest_doubles_to_their_powers_of_ten():
    exact = [float(Decimal(10) ** Decimal(power)) for power in np.linspace(-2, 2, 100).tolist()]
    assert two_tone.grid(100).levels[0].tolist() == exact


@pytest.mark.parametrize(("side", "size", "kept"), [(10, 2, [2, 7]), (3, 20, [0, 1, 2])])
def test_a_thinned_grid_keeps_the_middle_of_each_block(side, size, kept):
    points = two_tone.grid(side)
    codes = points[two_tone.thinned(points, size)].codes
    assert list(zip(*codes, strict=True)) == [(row, column) for row in kept for column in kept]


@pytest.mark.slow
def test_map_does_not_depend_on_the_number_of_workers(monkeypatch):
    maps = []
    for jobs in "12":
        monkeypatch.setenv("EFD_JOBS", jobs)
        maps.append(two_tone.sweep(4))
    assert maps[0].equals(maps[1])
    assert (maps[0].xs(1.0, level=1) > two_tone.THRESHOLD).all(axis=None)  # one tone, not two


def test_the_map_has_3000_samples_unless_told_otherwise():
    assert len(signals.sig6(1, 0.5).x) == 3000
    assert not two_tone.sweep(2, ["EFD"]).equals(two_tone.sweep(2, ["EFD"], n=3001))
