"""Rotors other than three pitching blades: two blades, fixed pitch, and flaps."""

from dataclasses import replace

import numpy as np
import pytest

from rotorloop import InputError, Turbine, simulate
from rotorloop.tuning.tuner import tune
from tests.support import MACHINE, between, harmonic, run_in, wind_history


def variant(power=5e6, rpm=12.1, **changes):
    return Turbine("variant", power, rpm, replace(MACHINE, **changes))


def test_two_blades_hold_the_speed_and_lose_their_1p_load():
    turbine = variant(rpm=14.5, blades=2)
    on = tune(turbine, {"faults.enabled": True})
    assert not [note for note in on.notes if "Warning" in note]
    cyclic, collective = (
        simulate(p, turbine=turbine, wind=17, turbulence="B", seed=3, seconds=250, dt=0.02)
        for p in (on, on.replace({"ipc.harmonics": []}))
    )
    assert cyclic.messages == []
    assert between(cyclic, "RotSpeed", 60).mean() == pytest.approx(14.5, rel=0.01)
    assert cyclic.figures["power_mean"] == pytest.approx(5000, rel=0.01)
    assert harmonic(cyclic, "RootMyc2", 1, 60) < 0.3 * harmonic(collective, "RootMyc2", 1, 60)
    assert cyclic.figures["blade_del"] < 0.9 * collective.figures["blade_del"]
    assert cyclic.figures["blade_del"] > 0.9 * np.ptp(between(cyclic, "RootMyc1", 60)) * (0.5 / 190) ** 0.1


@pytest.fixture(scope="module")
def stalling():
    turbine = variant(power=2.5e6, rpm=10, drive_train=replace(MACHINE.drive_train, brake_torque=1.5e5))
    return turbine, tune(turbine, {"fixed_pitch.enabled": True})


def test_stall_holds_the_power_with_the_pitch_still(stalling):
    wind = wind_history([0, 50, 250, 350, 450], [8, 8, 14, 14, 18])
    run = run_in(stalling[1], wind, 600, dt=0.02)
    assert np.ptp(run.series["BldPitch1"]) < 0.01
    assert between(run, "GenPwr", 300, 350).mean() == pytest.approx(2500, rel=0.03)
    assert between(run, "GenPwr", 550).mean() == pytest.approx(2500, rel=0.03)
    assert run.series["RotSpeed"].max() < 10.3
    assert run.messages == []


@pytest.mark.parametrize("fault", [[], ["grid,0,100,0"]])
def test_a_fixed_pitch_rotor_stops_and_stays(stalling, fault):
    turbine, tuned = stalling
    stopping = tuned.replace({"faults.enabled": True} if fault else {"supervisor.stop_time": 100})
    run = simulate(stopping, turbine=turbine, wind=12, seconds=200, dt=0.02, faults=fault)
    assert between(run, "RotSpeed", 90, 100).min() > 5
    assert np.abs(between(run, "RotSpeed", 180)).max() < 0.3


def test_overspeed_holds_the_power_too():
    turbine = variant(power=1e6, rpm=8)
    settings = {"fixed_pitch.regulation": "overspeed", "supervisor.storm_wind": 10, "supervisor.restart_wind": 9}
    run = run_in(tune(turbine, {"fixed_pitch.enabled": True} | settings), wind_history([0, 100], [6, 8]), 400, dt=0.02)
    assert between(run, "GenPwr", 300).mean() == pytest.approx(1000, rel=0.02)
    assert between(run, "RotSpeed", 300).min() > 12


def test_flaps_cut_the_blades_fatigue():
    outer = MACHINE.blade.radius > 0.7 * MACHINE.radius
    turbine = variant(blade=replace(MACHINE.blade, flap_lift=0.04 * outer, flap_range=10.0))
    on = tune(turbine, {"flaps.enabled": True, "ipc.harmonics": []})
    moving, still = (
        simulate(p, turbine=turbine, wind=16, turbulence="B", seed=4, seconds=250, dt=0.02)
        for p in (on, on.replace({"flaps.enabled": False}))
    )
    assert moving.figures["blade_del"] < 0.85 * still.figures["blade_del"]
    assert 5 < np.abs(moving.series["flap_demand_1"]).max() <= 10


def test_flaps_need_tables_for_them(turbine):
    with pytest.raises(InputError, match="no tables for several flap angles"):
        tune(turbine, {"flaps.enabled": True})
