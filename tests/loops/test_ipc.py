import numpy as np
import pytest

from rotorloop import simulate
from tests.support import RATED_SPEED, between, harmonic, run_in, wind_history

REVOLUTION = 2 * np.pi / RATED_SPEED


@pytest.fixture(scope="module")
def integrators(tuned):
    return tuned.replace({"lqg.enabled": False})


@pytest.mark.parametrize("n", [1, 2, 3])
def test_each_harmonic_removes_its_own_load_and_leaves_the_others(tuned, n):
    on, off = (run_in(tuned.replace({"ipc.harmonics": h}), wind_history([0], [16]), 260) for h in ([n], []))
    assert harmonic(on, "RootMyc1", n, 220) < 0.1 * harmonic(off, "RootMyc1", n, 220)
    other = 1 + n % 3
    assert harmonic(on, "RootMyc1", other, 220) > 0.5 * harmonic(off, "RootMyc1", other, 220)


def test_without_its_lead_the_2p_loop_does_not_settle(integrators):
    variants = ({}, {"ipc.lead_2p_deg": -20})
    led, lagging = (run_in(integrators.replace(v), wind_history([0], [16]), 100) for v in variants)
    assert between(lagging, "RootMyc1", 60).std() > 3 * between(led, "RootMyc1", 60).std()


@pytest.mark.parametrize(("wind", "seed"), [(16, 11), (22, 12)])
def test_blade_fatigue_falls_by_a_quarter_for_no_power(tuned, wind, seed):
    on, off = (
        simulate(p, wind=wind, turbulence="B", seed=seed, seconds=400).figures
        for p in (tuned, tuned.replace({"ipc.harmonics": []}))
    )
    assert on["blade_del"] < 0.75 * off["blade_del"]
    assert on["power_mean"] > 0.998 * off["power_mean"]


@pytest.mark.parametrize("lqg", [False, True])
def test_it_fades_out_below_rated(tuned, lqg):
    run = run_in(tuned.replace({"lqg.enabled": lqg}), wind_history([0, 60, 100], [15, 15, 7]), 160)
    assert np.abs(between(run, "BldPitch1", 40, 60) - between(run, "BldPitch2", 40, 60)).max() > 1
    assert np.abs(between(run, "BldPitch1", 140) - between(run, "BldPitch2", 140)).max() < 1e-9


@pytest.mark.parametrize("lqg", [False, True])
def test_at_three_degrees_a_second_collective_pitch_comes_first(tuned, lqg):
    slow = tuned.replace({"actuator.max_rate_deg_s": 3, "lqg.enabled": lqg})
    on, off = (
        simulate(p, wind=18, turbulence="A", seed=5, seconds=400).figures
        for p in (slow, slow.replace({"ipc.harmonics": []}))
    )
    assert 2.9 < on["demand_rate_max"] <= 3
    assert on["speed_max"] < 1.02 * off["speed_max"]
    assert on["blade_del"] < 0.9 * off["blade_del"]


def test_it_recovers_within_two_revolutions_after_the_limit_lifts(tuned):
    run = run_in(
        tuned.replace({"actuator.max_rate_deg_s": 3, "ipc.harmonics": [1], "supervisor.overspeed_trip": 2}),
        wind_history([0, 60, 61], [13, 13, 22], 0.1),
        130,
    )
    time, size = run.series["Time"], np.hypot(run.series["ipc_cos_1"], run.series["ipc_sin_1"])
    saturated = np.abs(np.gradient(run.series["collective_demand"], time)) > np.radians(2.99)
    lifted = time[saturated][-1]
    assert saturated.sum() > 20
    assert size[saturated].min() < 0.2 * size[-1]
    assert size[time > lifted + 2 * REVOLUTION] == pytest.approx(size[-1], rel=0.2)


def test_the_integrators_do_not_wind_up_under_a_lasting_limit(integrators):
    run = run_in(integrators.replace({"actuator.max_rate_deg_s": 1}), wind_history([0], [20], shear=0.4), 200)
    asked = sum(
        n * RATED_SPEED * np.hypot(between(run, f"ipc_cos_{n}", 100), between(run, f"ipc_sin_{n}", 100))
        for n in (1, 2, 3)
    )
    assert np.degrees(asked).max() < 1.05
