import itertools

import numpy as np
import pytest

from rotorloop import simulate
from rotorloop.bindings import avrswap
from rotorloop.supervisor import TRANSITIONS, Mode
from tests.support import PITCH_DEMANDS, between, replay, run_in, trace, wind_history


def modes(run):
    return [Mode(int(mode)).name for mode, _ in itertools.groupby(run.series["mode"])]


def test_every_mode_can_be_entered_and_left():
    assert {row[-1] for row in TRANSITIONS} == {mode for row in TRANSITIONS for mode in row[0]} == set(Mode)


def test_a_storm_stops_the_turbine_and_it_starts_again_afterwards(tuned):
    quick = tuned.replace({"supervisor.wind_time": 20})
    run = run_in(quick, wind_history([0, 40, 120, 160], [22, 35, 35, 15]), 400, dt=0.02)
    assert [m for m in modes(run) if m not in ("PARKED", "IDLING")] == [
        "PRODUCTION",
        "STORM_STOP",
        "START_UP",
        "PRODUCTION",
    ]
    assert between(run, "GenPwr", 110, 150).max() == 0
    assert between(run, "GenPwr", 380).mean() == pytest.approx(5000, rel=0.01)
    assert run.series["RotSpeed"].max() < 1.1 * 12.1
    assert [("storm" in text, "fault" in text) for text in run.messages] == [(True, False)]


def test_it_idles_in_a_calm_and_starts_when_the_wind_returns(tuned):
    quick = tuned.replace({"supervisor.wind_time": 20})
    run = run_in(quick, wind_history([0, 30, 150, 170], [5, 1.2, 1.2, 9]), 450, dt=0.04)
    assert modes(run) == ["PRODUCTION", "IDLING", "START_UP", "PRODUCTION"]
    assert between(run, "BldPitch1", 120, 150) == pytest.approx(45, abs=0.1)
    assert between(run, "GenPwr", 430).mean() > 2000


def test_a_normal_stop_is_gentle_and_final(tuned):
    run = simulate(tuned.replace({"supervisor.stop_time": 30}), seconds=150)
    assert modes(run) == ["PRODUCTION", "SHUTDOWN", "PARKED"]
    assert run.series["GenTq"].min() == 0
    assert between(run, "TTDspFA", 30).min() > -0.25
    assert run.messages == []


def test_an_overspeed_trip_latches(tuned):
    rows = trace(6000)
    rows[1000:1100, [avrswap.GENERATOR_SPEED, avrswap.ROTOR_SPEED]] *= 1.35
    left, messages = replay(tuned, rows)
    assert ["overspeed" in text for _, text in messages] == [True]
    assert left[-1, PITCH_DEMANDS] == pytest.approx(np.pi / 2, abs=1e-4)


def test_a_host_that_starts_too_fast_does_not_trip(tuned):
    def spin_up(plant):
        plant["velocity"][2] *= 1.5

    assert modes(run_in(tuned, wind_history([0], [16]), 60, spin_up)) == ["PRODUCTION"]


def test_a_yaw_error_trip_latches(tuned):
    run = simulate(
        tuned.replace({"supervisor.yaw_trip_deg": 20}), gust="edc,10", faults=["gain,24,70,0"], seconds=250, dt=0.04
    )
    assert modes(run) == ["PRODUCTION", "SHUTDOWN", "PARKED"]
    assert "yaw error" in run.messages[0]


@pytest.mark.parametrize(
    ("changes", "faults", "power", "speed"),
    [
        ({"setpoints.power": 0.4}, [], 2000, 12.1),
        ({"setpoints.speed": 0.9}, [], 4500, 10.89),
        ({"setpoints.from_host": True}, ["bias,13,20,3e6"], 3000, 12.1),
        ({}, ["bias,13,20,3e6"], 5000, 12.1),
    ],
)
def test_derating(tuned, changes, faults, power, speed):
    run = simulate(tuned.replace(changes), faults=faults, seconds=120, dt=0.02)
    assert between(run, "GenPwr", 100).mean() == pytest.approx(power, rel=0.005)
    assert between(run, "RotSpeed", 100).mean() == pytest.approx(speed, rel=0.005)
    assert modes(run)[-1] == ("DERATED" if power < 5000 else "PRODUCTION")
    assert run.series["load_fade"][-1] == 1
