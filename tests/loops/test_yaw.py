import numpy as np
import pytest

from rotorloop import simulate
from tests.support import between


def test_the_drive_ignores_the_dead_band_and_follows_a_turn(tuned):
    yawing = tuned.replace({"yaw.enabled": True, "faults.enabled": True})
    assert not simulate(yawing, wind=12, yaw_error_deg=6, seconds=100).series["NacYaw"].any()
    on, off = (simulate(p, wind=12, gust="edc-,20", seconds=160) for p in (yawing, tuned))
    assert abs(on.series["NacYawErr"][-1]) < 8 < 25 < abs(off.series["NacYawErr"][-1])
    assert np.abs(np.diff(on.series["NacYaw"])).max() / 0.05 == pytest.approx(0.5)
    assert on.messages == []


@pytest.mark.parametrize("wind", [9, 16, 22])
def test_individual_pitch_holds_a_free_nacelle_in_the_wind(tuned, wind):
    watchful = tuned.replace({"faults.enabled": True})
    run = simulate(watchful, wind=wind, turbulence="B", seed=5, faults=["yaw,0,60"], seconds=400, dt=0.02)
    [message] = run.messages
    assert "yaw motor" in message
    assert float(message.split()[0]) < 62
    assert np.abs(run.series["NacYawErr"]).max() < 10
    assert run.series["mode"][-1] == 0


def test_it_also_turns_the_free_nacelle_back(tuned):
    held, loose = (
        simulate(tuned.replace({"faults.enabled": True} | changes), yaw_error_deg=15, faults=["yaw,0,20"], seconds=120)
        for changes in ({}, {"pitch_yaw.stiffness": 0})
    )
    assert np.abs(between(held, "NacYawErr", 80)).max() < 2 < 8 < np.abs(between(loose, "NacYawErr", 80)).min()


def test_the_observer_tells_a_free_nacelle_that_hardly_drifts(tuned):
    case = {"yaw_error_deg": 15, "faults": ["yaw,0,100"], "seconds": 160, "dt": 0.05}
    observed, slipping = (simulate(p, **case) for p in (tuned, tuned.replace({"faults.yaw_inertia": 0})))
    assert 100 < float(observed.messages[0].split()[0]) < 101.5
    assert not between(slipping, "yaw_failed", 0, 110).any()
    assert abs(observed.series["NacYawErr"][-1]) < 2


def test_a_drive_that_starts_and_stops_all_the_time_is_no_failure(tuned):
    restless = tuned.replace({"yaw.enabled": True, "yaw.dead_band_deg": 0.5, "yaw.time": 3})
    run = simulate(restless, wind=12, turbulence="A", lateral=True, seconds=300, dt=0.05)
    assert np.count_nonzero(np.diff(run.series["yaw_rate_demand"])) > 50
    assert not run.series["yaw_failed"].any()


def test_without_that_means_a_failed_motor_stops_the_turbine(tuned):
    collective = tuned.replace({"faults.enabled": True, "ipc.harmonics": []})
    assert simulate(collective, turbulence="B", faults=["yaw,0,20"], seconds=100).series["mode"][-1] == 7
