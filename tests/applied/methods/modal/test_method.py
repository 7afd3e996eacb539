"""`modal_analysis` on structures whose modes are known. The benchmark has many more draws."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot as plt
from numpy.testing import assert_allclose

from efd_applied import modal_analysis
from efd_paper import DecompositionWarning
from tests.corpus import shapes, structures
from tests.corpus.real import AVAILABLE, record

FREQUENCIES, DAMPING = np.array([0.05, 0.13, 0.2]), np.array([0.02, 0.005, 0.01])
SHAPES = np.array([[0.4, 0.8, 1], [1, 0.4, -0.8], [-0.8, 1, -0.4]])
N = 20_000


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(1)
    x = structures.response(rng, FREQUENCIES, DAMPING, SHAPES, np.eye(3), N)[0]
    return x / x.std() + 0.1 * rng.normal(size=x.shape)


@pytest.fixture(scope="module")
def plain(frame):
    return modal_analysis(frame)


def assert_right(result):
    assert_allclose(result.frequencies, FREQUENCIES, rtol=0.005)
    assert (np.abs(result.damping_ratios - DAMPING) < 3.5 * result.damping_uncertainties).all()
    assert_allclose(result.damping_ratios, DAMPING, rtol=0.4)


def test_a_frame_under_ambient_vibration(plain):
    assert_right(plain)
    assert_allclose(plain.shapes, SHAPES, atol=0.05)
    assert (plain.shapes[range(3), [2, 0, 1]] == 1).all()
    assert plain.excitation == "ambient vibration" and not len(plain.harmonics)


@pytest.mark.slow
def test_random_structures(rng):
    draws = [structures.chain(rng) for _ in range(12)]
    tables = [structures.scored(modal_analysis(truth.x), truth) for truth in draws]
    assert sum(table["has_false"].any() for table in tables) <= 1
    clear = pd.concat(tables).query("is_clear")
    assert clear["is_found"].mean() > 0.9
    assert clear["frequency_error"].median() < 0.003 and clear["mac"].median() > 0.98
    assert clear.filter(like="is_covered").mean().between(0.83, 0.995).all()


@pytest.mark.slow
def test_two_modes_one_per_cent_apart_are_told_apart_by_their_shapes(rng):
    draws = [structures.close_pair(rng) for _ in range(8)]
    tables = [structures.scored(modal_analysis(truth.x), truth) for truth in draws]
    assert sum(table["is_found"].all() for table in tables) >= 7
    assert pd.concat(tables)["mac"].median() > 0.98


@pytest.mark.slow
def test_a_pair_within_half_of_its_own_width_is_no_local_optimum(rng):
    frequencies, damping, sway = np.array([0.2, 0.202]), np.full(2, 0.02), np.eye(2, 3) + 0.2
    for _ in range(6):
        x, peaks = structures.response(rng, frequencies, damping, sway, np.eye(2), 45_000)
        truth = structures.Structure(x, frequencies, damping, sway, peaks)
        table = structures.scored(
            modal_analysis(x + 0.1 * x.std() * rng.normal(size=x.shape)), truth
        )
        assert (table["mac"] > 0.85).all() and not table["has_false"].any()


@pytest.mark.slow
def test_many_sensors_are_reduced_but_each_gets_its_shape(frame, rng):
    gains = rng.normal(size=(24, 3))
    result = modal_analysis(gains @ frame + 0.1 * rng.normal(size=(24, N)))
    assert_right(result)
    expected = SHAPES @ gains.T
    assert_allclose(
        result.shapes, expected / expected[range(3), np.abs(expected).argmax(1)][:, None], atol=0.1
    )


def test_a_sensor_that_lags_has_a_complex_entry(rng):
    y = shapes.resonance(rng, N + 1, 0.1, 0.01)
    result = modal_analysis([shapes.noisy(rng, y[1:], 0.1), shapes.noisy(rng, 0.5 * y[:-1], 0.1)])
    assert_allclose(result.shapes, [[1, 0.5 * np.exp(-0.2j * np.pi)]], atol=0.02)


@pytest.mark.parametrize(
    ("frequency", "amplitude", "wander"),
    [(0.0901, 3, 0), (0.09, 0.03, 0), (0.0502, 1, 0), (0.3, 30, 0), (0.09, 1, 0.002)],
    ids=["between modes", "weak", "on a mode", "very strong", "wandering"],
)
def test_a_machines_tone_is_a_harmonic_and_no_mode(frequency, amplitude, wander, frame, rng):
    speed = 1 + wander * shapes.filtered_noise(rng, N, [0.999, 0.999])
    tone = np.outer([1, -0.3, 0.5], amplitude * shapes.tone(rng, N, frequency * speed))
    result = modal_analysis(frame + tone)
    assert_right(result)
    assert result.harmonics == pytest.approx([frequency], rel=0.005)
    assert "Harmonics" in result.describe()


@pytest.mark.parametrize("sensors", [1, 3])
def test_a_free_decay_is_recognised_and_measured_exactly(sensors, rng):
    covered = []
    for start in (0, 300, 700, 1500):
        rings = [
            shapes.ring(6000, f, z, start, 1) for f, z in zip(FREQUENCIES, DAMPING, strict=True)
        ]
        x = SHAPES.T[:sensors] @ rings
        result = modal_analysis(x + 0.003 * rng.normal(size=x.shape))
        assert result.excitation == "free decay" and "free decay" in result.describe()
        assert_allclose(result.frequencies, FREQUENCIES, rtol=2e-4)
        assert_allclose(result.damping_ratios, DAMPING, rtol=0.02)
        covered += list(np.abs(result.damping_ratios - DAMPING) < 2 * result.damping_uncertainties)
    assert sum(covered) >= 10


def test_knocks_and_drift_leave_the_modes(rng):
    knocks = rng.normal(size=N) * (0.1 + 30 * (rng.random(N) < 0.001))
    rings = [
        np.convolve(knocks, shapes.ring(3000, f, z))[:N]
        for f, z in zip(FREQUENCIES, DAMPING, strict=True)
    ]
    x = SHAPES.T @ rings
    x = x / x.std() + 0.05 * rng.normal(size=x.shape) + 0.05 * rng.normal(size=x.shape).cumsum(1)
    assert_right(modal_analysis(x))


def test_spikes_are_filled_in_and_counted(frame, rng):
    x = frame.copy()
    x[:, rng.choice(N, 40, replace=False)] += 100
    result = modal_analysis(x)
    assert_right(result)
    assert result.notes == ("120 isolated spikes were filled in",)


def test_dead_and_duplicated_sensors_units_and_offsets_change_nothing(frame, plain):
    gains = np.array([[1e-6], [1], [-9810]])
    result = modal_analysis([np.full(N, 3.0), *(gains * (frame + 50)), 2 * frame[1]])
    pd.testing.assert_frame_equal(result.to_frame(), plain.to_frame(), rtol=1e-3)
    assert (result.shapes[:, 0] == 0).all()
    assert_allclose(result.shapes[:, 4], 2 * result.shapes[:, 2], atol=1e-9)
    assert [note.split(",")[0] for note in result.notes] == [
        "sensor 0 is dead",
        "sensor 4 repeats others",
    ]


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda rng: rng.normal(size=(4, 10_000)), "stands out from the noise"),
        (lambda rng: rng.normal(size=10_000).cumsum(), "stands out from the noise"),
        (lambda rng: shapes.resonance(rng, 80, 0.1, 0.02), "too short"),
        (lambda rng: shapes.noisy(rng, shapes.tone(rng, 5000, 0.1), 0.1), "steady tones"),
        (lambda rng: np.ones((2, 1000)), "constant"),
    ],
)
def test_no_modes_come_with_the_reason(make, reason, rng):
    with pytest.warns(DecompositionWarning, match=f"no modes: .*{reason}"):
        result = modal_analysis(make(rng))
    assert result.to_frame().empty and result.shapes.shape == (0, len(result.sensors))
    assert reason in result.describe()
    plt.close(result.plot())


def test_the_number_of_modes_and_the_range(frame, plain):
    assert modal_analysis(frame, 1).frequencies.tolist() == [plain.frequencies[1]]  # the tallest
    assert_allclose(
        modal_analysis(frame, fs=10, frequency_range=(1, 5)).frequencies, [1.3, 2], 0.005
    )
    with pytest.warns(DecompositionWarning, match="only 3 of the 5"):
        modal_analysis(frame, 5)


def test_a_data_frame_names_the_sensors(frame, plain):
    result = modal_analysis(pd.DataFrame(frame.T, columns=["low", "middle", "$top"]), axis=0)
    assert_allclose(result.shapes, plain.shapes)
    assert "middle" in str(pickle.loads(pickle.dumps(result)))
    figure = result.plot(title="Frame")
    assert [tick.get_text() for tick in figure.axes[1].get_xticklabels()] == list(result.sensors)
    assert len(figure.axes) == 4
    plt.close(figure)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.ones((2, 2, 500)), {}, "one of sensors"),
        (np.ones((500, 3)), {}, "axis=0"),
        (np.r_[np.ones(500), np.nan], {}, "NaN"),
        (np.ones(500), {"n_modes": 0}, "n_modes"),
        (np.ones(500), {"frequency_range": (3, 1)}, "frequency_range"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(ValueError, match=message):
        modal_analysis(x, **options)


@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(40, 3000), st.integers(1, 5), st.sampled_from([0, 0.1]))
def test_any_record_gives_finite_modes_in_order(seed, n, sensors, noise):
    rng = np.random.default_rng(seed)
    f = rng.uniform(0.01, 0.49, 3)
    parts = (
        shapes.tone(rng, n, f[0]),
        shapes.ring(n, f[1], 0.01),
        shapes.resonance(rng, n, f[2], 0.02),
    )
    x = rng.normal(size=(sensors, 3)) * rng.integers(0, 2, 3) @ parts
    result = modal_analysis(x + noise * rng.normal(size=x.shape))
    assert np.isfinite(result.shapes).all() and (result.to_frame().iloc[:, :4] >= 0).all(axis=None)
    assert (np.diff(result.frequencies) >= 0).all()


@pytest.mark.skipif(not AVAILABLE, reason="EFD_RECORDS names no folder of real records")
class TestRealRecords:
    def test_a_building(self):
        x, fs = record("building")
        result = modal_analysis(x, fs=fs, frequency_range=(0, 4))
        assert_allclose(result.frequencies, [1.883, 2.418, 2.688, 3.6], rtol=0.005)
        assert_allclose(result.damping_ratios[:3], [0.016, 0.015, 0.015], atol=0.002)

    @pytest.mark.slow
    def test_the_buildings_crowded_modes_have_remarks(self):
        x, fs = record("building")
        table = modal_analysis(x, fs=fs).to_frame()
        assert not any(table["remark"][:4]) and all(table.query("6.7 < frequency < 7.5")["remark"])

    def test_a_struck_beam(self):
        x, fs = record("beam_steel")
        result = modal_analysis(x, fs=fs, frequency_range=(0, 200))
        sound = result.to_frame().query("remark == ''")
        assert_allclose(sound["frequency"], [7.87, 50.4, 141.5], rtol=0.005)
        assert result.excitation == "free decay"

    @pytest.mark.slow
    def test_a_struck_bar(self):
        x, fs = record("vibraphone")
        result = modal_analysis(x, 1, fs=fs)
        assert_allclose([*result.frequencies, *result.damping_ratios], [1054.4, 0.00019], 0.05)
