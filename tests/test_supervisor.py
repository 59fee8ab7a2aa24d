import itertools

import numpy as np
import pytest

from rotorloop import Controller, InputError, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.interface import avrswap
from rotorloop.supervisor import TRANSITIONS, Mode
from rotorloop.tuning.tuner import tune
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


def test_an_overspeed_trip_latches(unwatched):
    rows = trace(6000)
    rows[1000:1100, [avrswap.GENERATOR_SPEED, avrswap.ROTOR_SPEED]] *= 1.35
    left, messages = replay(unwatched, rows)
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


def test_an_emergency_stop_feathers_at_the_largest_rate_and_holds(tuned):
    run = simulate(tuned.replace({"supervisor.emergency_time": 30}), turbulence="B", seconds=120)
    assert modes(run) == ["PRODUCTION", "SHUTDOWN", "PARKED"]
    assert np.diff(between(run, "collective_demand", 30.5, 36)) / 0.05 == pytest.approx(np.radians(10), rel=1e-3)
    assert between(run, "RotSpeed", 42).max() < 1
    assert ["emergency" in text for text in run.messages] == [True]


def test_python_commands_an_emergency_stop_that_no_set_point_takes_back(tuned):
    controller = Controller(tuned)
    for step, row in enumerate(trace(1200)):
        if step == 100:
            controller.emergency_stop()
            controller.set_farm(stop=False)
        controller.exchange(row)
    assert row[PITCH_DEMANDS] == pytest.approx(np.pi / 2, abs=1e-4)
    assert "emergency" in controller.messages[0]


def test_a_tower_that_shakes_trips_and_a_file_without_that_level_does_not(tuned):
    def shaken(changes):
        return simulate(tuned.replace(changes), turbulence="B", faults=["bias,54,30,5"], seconds=90)

    run = shaken({})
    assert (modes(run)[-1], ["vibration" in text for text in run.messages]) == ("PARKED", [True])
    assert modes(shaken({"faults.tower_trip": 0})) == ["PRODUCTION"]


def test_a_newly_tuned_file_stops_for_a_blade_that_runs_to_fine_pitch(tuned):
    run = simulate(tuned, wind=20, turbulence="B", faults=["runaway,1,30,-0.15"], seconds=100)
    assert ["blade 1 pitch runs away" in text for text in run.messages] == [True]
    assert (modes(run)[-1], run.figures["speed_end"] < 3.6) == ("PARKED", True)


@pytest.mark.parametrize("detectors", [True, False])
def test_a_rotor_whose_blades_jam_is_braked_and_never_counts_as_parked(tuned, detectors):
    jams = [f"jam,{blade},20" for blade in (1, 2, 3)]
    run = run_in(
        tuned.replace({"faults.enabled": detectors}), wind_history([0, 25, 35], [12.5, 12.5, 15]), 150, faults=jams
    )
    assert modes(run) == ["PRODUCTION", "SHUTDOWN"]
    assert run.series["RotSpeed"].max() < 19.5
    assert between(run, "GenTq", 100).mean() > 46


def test_a_parked_rotor_that_the_wind_spins_up_is_braked_again(tuned):
    jams = [f"jam,{blade},15" for blade in (1, 2, 3)]
    run = run_in(
        tuned.replace({"supervisor.stop_time": 16}), wind_history([0, 60, 80], [5, 5, 14]), 250, faults=jams, dt=0.025
    )
    assert modes(run)[-1] == "PARKED"
    assert run.series["RotSpeed"].max() < 12.1


@pytest.mark.parametrize("wind", [14, 22, 25])
def test_a_start_at_fine_pitch_is_no_emergency_and_the_anemometer_lowers_its_peak(tuned, wind):
    def unfeather(plant):
        plant["blades"]["pitch"] = plant["blades"]["pitch_demand"] = 0

    told, untold = (run_in(tuned, wind_history([0], [wind]), 60, unfeather, faults=f) for f in ([], ["gain,27,0,0"]))
    assert [(modes(run), run.messages) for run in (told, untold)] == [(["PRODUCTION"], [])] * 2
    assert told.series["RotSpeed"].max() < untold.series["RotSpeed"].max() - 0.1


def test_a_start_that_never_slows_down_trips_after_all(tuned):
    rows = trace(3000)
    rows[:, [avrswap.GENERATOR_SPEED, avrswap.ROTOR_SPEED]] *= 1.4
    assert any("overspeed" in text for _, text in replay(tuned, rows)[1])


@pytest.mark.parametrize(("wind", "starts"), [(3, True), (12, True), (25, True), (26, False), (29, False), (40, False)])
def test_it_starts_from_cut_in_to_cut_out(tuned, wind, starts):
    run = simulate(tuned, wind=wind, parked=True, seconds=150, dt=0.025)
    assert modes(run)[-1] == ("PRODUCTION" if starts else "PARKED")
    assert (run.series["BldPitch1"].min() < 30) == starts


@pytest.mark.parametrize("seed", range(6))
def test_one_low_sample_of_a_wind_above_cut_out_starts_nothing(tuned, seed):
    run = simulate(tuned, wind=30, turbulence="B", seed=seed, parked=True, seconds=60, dt=0.05)
    assert modes(run) == ["PARKED"]


def test_a_wind_that_stays_above_cut_out_stops_a_running_turbine(tuned):
    def final_mode(changes):
        return modes(simulate(tuned.replace(changes), wind=29, seconds=500, dt=0.05))[-1]

    assert (final_mode({}), final_mode({"supervisor.cut_out_time": 0})) == ("STORM_STOP", "PRODUCTION")


def test_the_tuner_states_or_takes_the_operating_range(tuned, turbine, tmp_path):
    assert any("cut-out of 25 m/s" in note and "--cut-out" in note for note in tuned.notes)
    assert (
        main(
            [
                "tune",
                "nrel5mw",
                "--cut-in",
                "4",
                "--cut-out",
                "30",
                "--set",
                "tuning.site_seeds=0",
                "-o",
                str(tmp_path / "p.toml"),
            ]
        )
        == 0
    )
    assert modes(simulate(tmp_path / "p.toml", wind=29, parked=True, seconds=150, dt=0.05))[-1] == "PRODUCTION"
    with pytest.raises(InputError, match="between cut-in and cut-out"):
        tune(turbine, {"supervisor.cut_out_wind": 9})


def test_shaving_follows_a_sharp_gust_at_once(tuned):
    def peak(changes):
        return simulate(tuned.replace(changes), wind=13, gust="eog,30", seconds=45).series["RotThrust"][400:].max()

    assert peak({}) < 0.97 * peak({"min_pitch.gust_margin": 100})
