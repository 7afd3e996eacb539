import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from efd_applied import refined_efd
from efd_applied.trials import refined as trials
from efd_applied.trials.contest import REFINED
from efd_paper import DecompositionWarning
from efd_paper.audit.comparison import compare
from efd_paper.experiments.scoring import METHODS, error_table
from efd_paper.experiments.signals import generator, sig3, sig4, sig5
from tests.conftest import rms, tones


def draws(trial, count, **options):
    return [trial(generator(7, "test", draw), **options) for draw in range(count)]


@pytest.mark.parametrize(("number", "case"), [(2, sig3()), (3, sig4()), (4, sig5())])
def test_ends_on_the_papers_signals(number, case):
    table = error_table(case, methods=[*METHODS, REFINED])
    assert (table[REFINED] <= table["EFD"] / 2).all()
    if number < 4:
        best = compare(number, table[list(METHODS)])["published"].groupby("component").min()
        assert (table[REFINED] < best).all()


@pytest.mark.parametrize(("snr_db", "least"), [(np.inf, 100), (40, 10), (10, 1)])
def test_gain_on_modulated_tones(snr_db, least):
    assert np.median(draws(trials.gain, 15, snr_db=snr_db)) >= least


@pytest.mark.parametrize(
    ("hertz", "damping", "n"), [((3, 9, 21), 0.02, 20000), ((1.5, 6, 33), 0.04, 8000)]
)
def test_finds_broad_resonances(hertz, damping, n):
    outcomes = draws(trials.finds_resonances, 10, hertz=hertz, damping=damping, n=n)
    assert all(outcome["refined, 3 modes"] for outcome in outcomes)


@pytest.mark.slow
def test_counts_modes():
    outcomes = np.array([list(right.values()) for right in draws(trials.counts_right, 40)])
    assert (outcomes.mean(axis=0) >= 0.95).all()
    assert len(refined_efd(sig4().x).modes) == len(refined_efd(sig5().x).modes) == 3


def test_rich_spectrum_gives_the_ten_strongest(rng):
    cycles = 37.3 * np.arange(1, 16) ** 1.2
    x = np.linspace(2, 1, 15) @ tones(4000, *cycles) + 0.1 * rng.normal(size=4000)
    with pytest.warns(DecompositionWarning, match="10 strongest of 15"):
        assert_allclose(refined_efd(x, fs=4000).frequencies, cycles[:10], atol=0.2)


def test_modes_beyond_the_significant_ones_are_flagged(rng):
    with pytest.warns(DecompositionWarning, match="2 of the modes do not stand out"):
        refined_efd(tones(1000, 50.5)[0] + 0.3 * rng.normal(size=1000), 3)


def test_noise_offset_and_unrelated_tones_go_to_the_residual(rng):
    first, second, third = tones(2000, 100.4, 330.7, 710.2)
    rest = 5 + 0.5 * third + 0.2 * rng.normal(size=2000)
    result = refined_efd(first + second + rest, 2)
    assert rms(result.modes - [first, second]).max() < 0.04
    assert rms(result.residual - rest) < 0.05


def test_a_chirp_is_one_mode():
    t = np.arange(2000) / 2000
    parts = np.cos(2 * np.pi * np.array([50 * t + 40 * t**2, 300 * t + 100 * t**2]))
    assert rms(refined_efd(parts.sum(0)).modes - parts).max() < 0.03


def test_sidebands_stay_with_their_carrier():
    swell, carrier, other = tones(4000, 25.3, 400.6, 1300.1)
    parts = np.array([(1 + 0.4 * swell) * carrier, other])
    assert rms(refined_efd(parts.sum(0), 2).modes - parts).max() < 1e-4


@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@given(
    st.integers(0, 2**32), st.integers(8, 400), st.sampled_from([None, 1, 2, 4]), st.floats(0, 2)
)
def test_bands_are_disjoint_and_hold_their_frequencies(seed, n, n_modes, noise):
    rng = np.random.default_rng(seed)
    x = tones(n, *rng.uniform(0, n / 2, 3)).sum(0) + noise * rng.normal(size=n).cumsum()
    result = refined_efd(x, n_modes)
    low, high = result.bands.T
    assert (low < high).all() and (high[:-1] <= low[1:]).all()
    assert (low <= result.frequencies).all() and (result.frequencies <= high).all()
    assert_allclose(result.modes.sum(0) + result.residual, x, atol=1e-9)


def test_own_edges(rng):
    parts = tones(1000, 20.3, 90.7, 300.1)
    pairs = refined_efd(parts.sum(0), fs=1000, boundaries=[(10, 30), (250, 350)])
    assert_allclose(pairs.modes, parts[[0, 2]], atol=1e-4)
    assert_allclose(pairs.bands, [(10, 30), (250, 350)])
    x = 3 + rng.normal(size=1000)
    assert_allclose(refined_efd(x, fs=1000, boundaries=[0, 100, 125, 500]).residual, 0, atol=1e-12)


@pytest.mark.parametrize(
    "edges",
    [[0.1], [0.2, 0.1], [0, 0.6], [0, np.nan], [(0, 0.3), (0.2, 0.4)], "ab", [0, 0.1, 0.2, 0.3]],
)
def test_bad_edges(edges, rng):
    with pytest.raises(ValueError, match="boundaries"):
        refined_efd(rng.normal(size=100), 1 if len(edges) == 4 else None, boundaries=edges)


@pytest.mark.parametrize(("n", "noise", "seed"), [(10**6, 0.1, 0), (2 * 10**6, 0.5, 9)])
def test_a_record_that_outlasts_its_fades_has_clean_ends_and_no_side_lobes(n, noise, seed):
    rng = np.random.default_rng(seed)
    turns = np.outer(rng.uniform(0, 0.05, 3) + np.array([0.01, 0.1, 0.3]), np.arange(n))
    parts = np.cos(2 * np.pi * (turns + rng.random((3, 1))))
    assert_allclose(
        refined_efd(parts.sum(0) + noise * rng.normal(size=n)).modes, parts, atol=noise / 4
    )
