"""`modal_analysis` on blows, earthquakes, machines and faulty sensors."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from numpy.testing import assert_allclose

from efd_applied import modal_analysis
from tests.corpus import shapes
from tests.corpus import vibration_tests as trials
from tests.corpus.real import AVAILABLE, HAMMER, record
from tests.records import SIGNALS


@pytest.mark.parametrize("make", trials.TRIALS)
def test_the_modes_are_right_and_any_other_has_a_remark(make, rng):
    trial = make(rng)
    result = modal_analysis(trial.x, inputs=trial.inputs)
    assert trials.is_right(result, trial), result


@pytest.mark.slow
def test_the_errors_of_decays_cover_the_truth(rng):
    scores = []
    for _ in range(20):
        trial = trials.a_hammer_that_bounces(rng)
        result = modal_analysis(trial.x)
        scores += list((result.damping_ratios - trial.damping) / result.damping_uncertainties)
    assert 0.7 < np.std(scores) < 1.3


@pytest.mark.parametrize("end", [340, 700, 1200])
def test_a_sensor_that_dies_during_a_decay(end, rng):
    trial = trials.a_hammer_that_bounces(rng)
    trial.x[1, end:] = 0
    result = modal_analysis(trial.x)
    assert trials.is_right(result, trial._replace(note=f"sensor 1 drops out near time {end}"))


def test_silence_before_a_shaking_is_no_dropout(rng):
    trial = trials.an_earthquake_with_its_base_named(rng)
    result = modal_analysis(np.pad(trial.x, ((0, 0), (200, 0))), inputs=0)
    assert trials.is_right(result, trial) and not result.notes


def test_a_blow_that_clips_for_several_cycles(rng):
    trial = trials.a_force_among_the_sensors(rng)
    limit = np.quantile(np.abs(trial.x[0]), 0.96)
    result = modal_analysis(trial.x[0].clip(-limit, limit))
    assert trials.is_right(result, trial._replace(note="sensor 0 clips"))


def test_an_input_that_clips_throughout_is_refused_by_name_and_time(rng):
    x = trials.a_shaker_whose_force_has_a_peak(rng).x
    with pytest.raises(ValueError, match="the input 0 clips near time"):
        modal_analysis([x[0].clip(-2, 2), *x[1:]], inputs=0)


def test_a_machine_that_comes_and_goes_is_a_harmonic(rng):
    result = modal_analysis(trials.a_pump_that_comes_and_goes(rng).x)
    assert result.harmonics == pytest.approx([0.33], abs=1e-3) and len(result.frequencies) == 2


def test_an_overtone_has_a_remark_and_its_parent_none(rng):
    sway = shapes.ring(3000, 0.07, 0.004, 100)
    result = modal_analysis(shapes.noisy(rng, sway + 0.1 * sway**2, 0.002))
    assert result.remarks == ("", "may be an overtone of mode 1, at twice its frequency")
    assert result.remarks[1] in str(result) and result.to_frame()["remark"][2] == result.remarks[1]


def test_only_the_input_tells_a_peak_of_the_force_from_a_mode(rng):
    trial = trials.a_shaker_whose_force_has_a_peak(rng)
    table = pd.DataFrame(trial.x.T, columns=["force", "tip", "root"])
    assert len(modal_analysis(table[["tip", "root"]], axis=0).frequencies) == 3
    result = modal_analysis(table, axis=0, inputs="force")
    assert_allclose(result.frequencies, trial.frequencies, rtol=1e-3)
    assert (result.sensors, result.shapes.shape) == (("tip", "root"), (2, 2))
    assert result.excitation == "measured input"


@pytest.mark.parametrize(
    ("names", "inputs", "message"),
    [
        ("abc", "d", "inputs names 'd'"),
        ("abc", list("abc"), "at least one must be a response"),
        ("abc", "c", "constant"),
        ("aac", "a", "several channels"),
    ],
)
def test_bad_inputs(names, inputs, message, rng):
    table = pd.DataFrame(rng.normal(size=(500, 3)) * [1, 1, 0], columns=list(names))
    with pytest.raises(ValueError, match=message):
        modal_analysis(table, axis=0, inputs=inputs)


def test_the_fit_of_a_slow_decay_is_not_drawn_far_above_the_data(rng):
    figure = modal_analysis(shapes.noisy(rng, shapes.ring(2000, 0.1, 3e-4), 0.01)).plot()
    data, fit = (line.get_ydata().max() for line in figure.axes[0].lines)
    assert 0.5 < fit / data < 2
    plt.close(figure)


@pytest.mark.slow
@pytest.mark.skipif(not AVAILABLE, reason="EFD_RECORDS names no folder of real records")
class TestRealRecords:
    def test_a_building_in_an_earthquake(self):
        x, fs = record("earthquake")
        result = modal_analysis(x, fs=fs)
        assert_allclose(result.frequencies[:2], [1.04, 1.25], rtol=0.01)
        errors = np.abs(result.damping_ratios[:2] - [0.03, 0.015])
        assert (errors < 2 * result.damping_uncertainties[:2]).all() and all(result.remarks[2:])

    def test_a_running_turbine(self):
        x, fs = record("turbine")
        result = modal_analysis(x, fs=fs)
        sound = result.to_frame().query("remark == ''")["frequency"]
        assert_allclose(sound, [0.374, 1.5], rtol=0.03)
        assert all(np.isclose(result.harmonics, 0.803 * k, 0.002).any() for k in range(1, 7))

    @pytest.mark.parametrize("lag", [768, 3840, 7680])
    def test_a_second_blow(self, lag):
        x, fs = record("hammer test")
        result = modal_analysis(x + 0.5 * np.r_[np.zeros(lag), x[:-lag]], fs=fs)
        assert len(result.frequencies) >= 30
        assert all(np.isclose(result.frequencies, f, 3e-4).any() for f in HAMMER)

    def test_the_hammers_force_changes_nothing(self):
        force, response = np.load(SIGNALS / "measurements_1.npy")[1:]
        alone, both = modal_analysis(response), modal_analysis([force, response])
        assert_allclose(both.frequencies, alone.frequencies)
