from numpy import cos, pi

from efd_applied import refined_efd
from efd_applied.trials import refined as trials
from efd_applied.trials.families import T
from efd_paper import vmd
from tests.conftest import tones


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
