import math

import numpy as np
import pytest

from rotorloop import InputError, Turbine, simulate
from rotorloop.tuning import optimiser, tuner
from rotorloop.tuning.tuner import tune
from tests.support import between, reference_turbine, run_in, wind_history
from tests.turbine import made_deck


@pytest.fixture(scope="module")
def design(turbine):
    return tuner.design(turbine, {})


def test_every_loop_has_the_stated_margin(design, tuned):
    margins = tuner.least_margins(design)
    assert len(margins) >= 7
    assert min(margin for margin, _ in margins.values()) >= 0.495
    assert not any("Warning" in note for note in tuned.notes)


def test_the_torque_gain_is_near_the_published_one(tuned):
    assert tuned["torque.gain"] * (math.pi / 30) ** 2 == pytest.approx(0.0255764, rel=0.08)  # Jonkman et al.


def test_the_spectra_predict_the_plants_speed_deviation_and_pitch_travel(design, tuned):
    station = min(design.above_rated, key=lambda s: abs(s.point.wind - 19))
    problem = optimiser.Problem(design, station)
    predicted = problem.evaluate(problem.present())[0]
    run = simulate(tuned, wind=station.point.wind, turbulence="B", seed=21, seconds=1200).figures
    assert math.degrees(predicted.pitch_rate) == pytest.approx(run["pitch_rate_rms"], rel=0.15)
    assert predicted.speed / 97 * 30 / math.pi == pytest.approx(run["speed_std"], rel=0.15)


def test_the_plant_goes_unstable_where_the_linear_model_says(design, tuned):
    station, keys = design.above_rated[4], ["lqg.gain"]

    def stable(scale):
        trial = {key: scale * design.at(key, station) for key in keys}
        return min(design.margins(type(station)(station.point, station.entry, station.feedback, trial)).values()) > 0

    edge = next(scale for scale in np.arange(1, 10, 0.05) if not stable(scale))
    swings = []
    for scale in (0.85 * edge, 1.15 * edge):
        raised = tuned.replace({key: scale * design.at(key, station) for key in keys})
        swings.append(between(run_in(raised, wind_history([0], [station.point.wind]), 200), "RootMyc1", 170).std())
    assert swings[1] > 3 * swings[0]


def test_a_set_value_holds_and_the_rest_is_tuned_around_it(turbine, tuned):
    settings = {"actuator.frequency_hz": 0.6, "torque.gain": 3.83, "ipc.harmonics": [1], "ipc.gain_1p": 5e-9}
    slow = tune(turbine, settings)
    assert [slow[key] for key in settings] == [0.6, 3.83, (1,), (5e-9,)]
    assert np.mean(slow["ipc.lead_2p_deg"]) > np.mean(tuned["ipc.lead_2p_deg"]) + 15
    assert not any("Warning" in note for note in slow.notes)


def test_an_unstable_choice_is_kept_and_warned_of(turbine):
    assert "UNSTABLE" in tune(turbine, {"pitch.integral_gain": 0.2}).notes[-1]


@pytest.mark.parametrize(
    ("power", "rpm", "cause"),
    [(5e3, 12.1, "watts"), (5e6, 1173.7, "range"), (5e8, 12.1, "watts"), (5e6, 1.267, "tip speed")],
)
def test_ratings_in_the_wrong_unit_are_refused(turbine, power, rpm, cause):
    with pytest.raises(InputError, match=cause):
        tune(turbine, {"turbine.rated_power": power, "turbine.rated_speed_rpm": rpm})


def holds_its_ratings(turbine, *named):
    parameters = tune(turbine)
    assert [note for note in parameters.notes if "Warning" in note] == [f"Warning: {text}" for text in named]
    for wind in (5, 24):
        run = simulate(parameters, turbine=turbine, wind=wind, seconds=200)
        assert np.ptp(between(run, "RotSpeed", 170)) < 0.01 * turbine.rated_rpm
    on, off = (
        simulate(p, turbine=turbine, wind=18, turbulence="B", seconds=300).figures
        for p in (parameters, parameters.replace({"ipc.harmonics": []}))
    )
    assert on["power_mean"] == pytest.approx(turbine.rated_power / 1e3, rel=0.005)
    assert on["speed_max"] < 1.15 * turbine.rated_rpm
    assert on["blade_del"] < 0.8 * off["blade_del"]


def test_a_made_up_turbine_tunes_and_runs(tmp_path):
    holds_its_ratings(Turbine.from_deck(made_deck.write(tmp_path, 3.5, 25), rated_power=3e6, rated_rpm=15))


@pytest.mark.parametrize("name", ["2.8mw", "15mw"])
def test_the_reference_decks_tune_and_run(decks, name):
    locked = ["The deck locks TwFADOF1 and TwSSDOF1, but the tower is modelled as flexible."] * (name == "2.8mw")
    holds_its_ratings(reference_turbine(name), *locked)
