import itertools
from functools import cache

import numpy as np
import pytest

from rotorloop import simulate
from rotorloop.supervisor import Mode
from tests.support import between


@pytest.fixture(scope="module")
def stop(tuned):
    @cache
    def run(method, fault, wind=16, **changes):
        parameters = tuned.replace({"faults.enabled": True, "shutdown.method": method} | changes)
        result = simulate(parameters, wind=wind, turbulence="B", seed=3, faults=[fault], seconds=150, dt=0.02)
        assert result.series["mode"][-1] == 7
        return result

    return run


def swing(run):
    return -between(run, "TTDspFA", 60).min()


@pytest.mark.parametrize("wind", [12, 16, 20])
def test_after_grid_loss_the_predictive_stop_halves_the_swing_for_no_overspeed(stop, wind):
    conventional, predictive = (stop(method, "grid,0,60", wind) for method in ("conventional", "predictive"))
    assert swing(predictive) < 0.5 * swing(conventional)
    assert predictive.figures["speed_max"] < 1.03 * conventional.figures["speed_max"]


@pytest.mark.parametrize("dt", [0.001, 0.01, 0.05])
def test_at_any_step_the_predictive_stop_pitches_at_once_and_halves_the_swing(tuned, dt):
    def run(method):
        parameters = tuned.replace({"shutdown.method": method})
        return simulate(parameters, wind=16, turbulence="B", seed=3, faults=["grid,0,60"], seconds=80, dt=dt)

    conventional, predictive = run("conventional"), run("predictive")
    first = np.argmax(predictive.series["mode"] == Mode.SHUTDOWN)
    demand = predictive.series["collective_demand"]
    assert demand[first] > demand[first - 1]
    assert swing(predictive) < 0.5 * swing(conventional)
    assert predictive.figures["speed_max"] < 1.03 * conventional.figures["speed_max"]


def test_with_a_stuck_blade_the_predictive_stop_spares_the_shaft_and_ends_in_time(tuned):
    """In a high wind that rises, the turbulence alone bends the shaft about as much as the conventional stop."""

    def run(method, wind, seed):
        parameters = tuned.replace({"shutdown.method": method})
        return simulate(parameters, wind=wind, turbulence="B", seed=seed, faults=["jam,1,60"], seconds=120, dt=0.025)

    ratios = {}
    for wind, seed in itertools.product((12, 16, 20), range(1, 7)):
        conventional, predictive = run("conventional", wind, seed), run("predictive", wind, seed)
        ratios[wind, seed] = predictive.figures["shaft_bending_max"] / conventional.figures["shaft_bending_max"]
        assert between(predictive, "RotSpeed", 100).max() < 3
    assert np.mean(list(ratios.values())) < 0.6
    assert max(ratios[16, 3], *(ratio for (wind, _), ratio in ratios.items() if wind == 12)) < 0.6
    assert max(ratios.values()) < 1.05


def test_a_stuck_blade_in_a_rising_wind_does_not_stall_the_stop(tuned):
    def seconds_to_stop(changes):
        parameters = tuned.replace({"shutdown.longest": 66} | changes)
        run = simulate(parameters, wind=16, turbulence="B", seed=4, faults=["jam,1,60"], seconds=150, dt=0.025)
        return run.series["Time"][np.argmax(run.series["RotSpeed"] < 3)] - 60

    assert 0 < seconds_to_stop({}) < 45 < seconds_to_stop({"predictive_stop.urgency": 0})


def test_at_cut_out_a_stop_with_a_stuck_blade_ends_within_50_seconds(tuned):
    for seed in range(1, 9):
        run = simulate(tuned, wind=25, turbulence="A", seed=seed, faults=["jam,1,40"], seconds=95, dt=0.025)
        assert between(run, "RotSpeed", 90).max() < 0.3 * 12.1, seed


def test_the_filter_and_the_closed_loop_each_soften_the_stop(stop):
    conventional, filtered, closed = (swing(stop(m, "grid,0,60")) for m in ("conventional", "filtered", "closed_loop"))
    assert closed < 0.7 * filtered
    assert filtered < 0.9 * conventional


def test_without_its_model_the_predictive_stop_is_the_filtered_one(stop):
    fallen_back = stop("predictive", "grid,0,60", **{"predictive_stop.enabled": False})
    np.testing.assert_array_equal(fallen_back.series["BldPitch1"], stop("filtered", "grid,0,60").series["BldPitch1"])
