import numpy as np
import pytest
from numpy.testing import assert_allclose

from efd_paper.experiments import scoring, signals, two_tone
from efd_paper.running.output import read_result


def test_committed_map_is_current_whatever_the_rounding(rng):
    ratios = read_result("two_tone_ratios", 2)
    a, ratio = np.logspace(-2, 2, 100), np.linspace(0.01, 1, 100)
    for row in rng.choice(len(ratios), 25):
        point = a[row // 100] * (1 + 1e-15), ratio[row % 100]
        fresh, _ = two_tone.error_ratios(point, scoring.METHODS)
        assert_allclose(list(fresh.values()), ratios.iloc[row], rtol=1e-4, atol=2e-4)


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
