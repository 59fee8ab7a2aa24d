from pathlib import Path

import numpy as np
import pytest

from rotorloop import Parameters, simulate
from rotorloop.simulation import gusts, wind
from tests.support import between, run_in, wind_history

EARLIER = Path(__file__).parents[1] / "data/38906c2/recommended.toml"


@pytest.fixture(scope="module")
def tuned(tuned):
    return tuned.replace({"events.enabled": True})


@pytest.mark.parametrize("method", ["cusum", "glrt"])
@pytest.mark.parametrize("gust", ["ecd", "ecd-"])
def test_a_gust_with_a_turn_is_met_within_two_seconds_and_handed_back(tuned, gust, method):
    on, off = (
        simulate(tuned.replace({"events.enabled": e, "events.method": method}), wind=15, gust=gust, seconds=130)
        for e in (True, False)
    )
    [message] = on.messages
    assert "event" in message
    assert 80 < float(message.split()[0]) < 82
    assert on.figures["speed_max"] - 12.1 < 0.6 * (off.figures["speed_max"] - 12.1)
    handed_back = on.series["Time"][on.series["mode"] == 2][-1]
    assert (
        np.abs(np.diff(between(on, "collective_demand", handed_back - 0.2, handed_back + 1))).max()
        < np.radians(2) * 0.05
    )
    assert between(on, "GenPwr", 120).mean() == pytest.approx(5000, rel=0.01)


def test_in_turbulence_it_is_recognised_in_three_seconds_and_the_peak_speed_falls(tuned):
    delays, peaks = [], []
    for seed, mean in enumerate((11, 12, 13, 14, 15), 700):
        case = {"wind": mean, "turbulence": "B", "lateral": True, "seed": seed, "gust": f"ecd{'+-'[seed % 2]},60"}
        on, off = (simulate(p, seconds=75, dt=0.05, **case) for p in (tuned, tuned.replace({"events.enabled": False})))
        [message] = on.messages
        delays.append(float(message.split()[0]) - 60)
        peaks.append(between(on, "RotSpeed", 60).max() / between(off, "RotSpeed", 60).max())
    assert 1 < min(delays) <= np.median(delays) <= 3
    assert np.mean(peaks) < 0.96


def test_the_turn_brings_the_recognition_forward(tuned):
    case = {"wind": 15, "turbulence": "B", "seed": 4, "gust": "ecd,60", "seconds": 70, "dt": 0.05}
    sooner, later = (
        float(simulate(p, **case).messages[0].split()[0]) for p in (tuned, tuned.replace({"events.turn_weight": 0}))
    )
    assert 60 < sooner < later


def test_false_starts_are_silent_and_cost_next_to_nothing(tuned):
    case = {"wind": 13, "turbulence": "B", "lateral": True, "seed": 5002, "dt": 0.05}
    on, off = (simulate(p, **case) for p in (tuned, tuned.replace({"events.enabled": False})))
    assert on.series["gust_pitch"].any()
    assert on.messages == []
    assert on.figures["power_mean"] == pytest.approx(off.figures["power_mean"], rel=1e-3)
    assert on.figures["tower_fa_del"] < 1.02 * off.figures["tower_fa_del"]


def test_steps_of_a_steady_wind_are_left_to_the_speed_loop(tuned):
    steps = wind_history([0, 40, 40.1, 70, 70.1], [12, 12, 13, 13, 15.5])
    on, off = (run_in(p, steps, 90, dt=0.05) for p in (tuned, tuned.replace({"events.enabled": False})))
    assert on.messages == []
    np.testing.assert_array_equal(on.series["collective_demand"], off.series["collective_demand"])


def test_the_misalignment_keeps_up_with_the_turn(tuned):
    run = simulate(tuned, wind=15, gust="ecd,50", seconds=70, dt=0.05)
    assert np.abs(np.degrees(between(run, "yaw_misalignment", 45)) - between(run, "NacYawErr", 45)).max() < 3


def test_an_earlier_file_makes_the_gusts_pitch_a_floor_and_leaves_the_torque_alone():
    run = simulate(Parameters.load(EARLIER).replace({"events.enabled": True}), wind=15, gust="ecd", seconds=95)
    during = run.series["mode"] == 2
    assert 80 < run.series["Time"][during][0] < 82
    assert (run.series["speed_loop_pitch"] >= run.series["gust_pitch"])[during].all()
    assert (run.series["law_torque"] * run.series["filtered_speed"])[during].max() < 1.001 * 5e6 / 0.944


def test_the_gusts_have_the_standards_sizes():
    def added(kind):
        return gusts.add(wind.make(15.0, 0, 0, 0, 90, 63, 0, 0), kind, 15.0, "A", 90, 63, 100)

    sigma = 0.16 * (0.75 * 15 + 5.6)
    assert added("eog").speed.max() == pytest.approx(15 + 0.74 * 3.3 * sigma / 1.3, abs=0.01)
    assert (added("ecd-").speed[-1].mean(), np.degrees(added("ecd-").direction[-1])) == pytest.approx((30, -48))
    assert added("edc").direction[-1] == pytest.approx(4 * np.arctan(sigma / (15 * 1.3)))
    assert added("ews,10").speed[160, -1, 0] - 15 == pytest.approx((2.5 + 1.28 * sigma * 3**0.25) * 6.5 / 7, abs=0.01)
