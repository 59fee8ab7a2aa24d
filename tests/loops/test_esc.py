from dataclasses import replace

import numpy as np
import pytest

from rotorloop import simulate
from rotorloop.simulation import wind as winds
from rotorloop.tuning.tuner import tune
from rotorloop.turbine import operation
from tests.support import MACHINE, between, run_in, wind_history

INERTIA = MACHINE.inertia * (np.pi / 30) ** 2 * 0.944e-3  # kJ of electricity for each rpm^2
CALM = {"tuning.site_turbulence": 0.01}


def power(run, start):
    """The mean power from `start` on, with what the rotor's inertia took."""
    speed, time = between(run, "RotSpeed", start), between(run, "Time", start)
    return between(run, "GenPwr", start).mean() + 0.5 * INERTIA * (speed[-1] ** 2 - speed[0] ** 2) / (
        time[-1] - time[0]
    )


@pytest.fixture(scope="module")
def fixed_power(tuned):
    return [
        power(run_in(tuned.replace({"torque.gain": f * tuned["torque.gain"]}), wind_history([0], [8]), 200), 150)
        for f in (1, 1.64)
    ]


@pytest.mark.parametrize("scheme", ["conventional", "sample_hold", "minimal"])
def test_the_thesis_case(turbine, tuned, fixed_power, scheme):
    best = tuned["torque.gain"]
    searching = tune(turbine, CALM | {"esc.enabled": True, "esc.scheme": scheme, "torque.gain": 1.64 * best})
    run = run_in(searching, wind_history([0], [8]), 3000, dt=0.05)
    assert run.series["learnt_gain"][-1] == pytest.approx(best, rel=0.05)
    assert power(run, 3000 - 2 * searching["esc.period"]) / fixed_power[1] == pytest.approx(1.042, abs=0.007)


def test_tuned_for_his_turbulence_the_conventional_scheme_nears_the_best_gain(turbine):
    stated = {"esc.enabled": True, "esc.scheme": "conventional", "tuning.site_turbulence": 0.097}  # 15% at 7 m/s
    searching = tune(turbine, stated)
    best = searching["torque.gain"]
    wrong = searching.replace({"torque.gain": 1.64 * best})
    field = winds.make(7, 1.05, 0.2, 0.0, MACHINE.hub_height, MACHINE.radius, 4800, 21)
    gains = run_in(wrong, field, 4800, dt=0.05).series["learnt_gain"] / best
    assert gains.max() < 1.9
    assert gains[-len(gains) // 8 :] == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize(
    ("wind", "turbulence", "start"), [(6, None, 0.6), (9, None, 1.64), (6, 15, 1.64), (9, 15, 0.6)]
)
def test_one_tuning_recovers_four_fifths_within_1500_seconds(tuned, wind, turbulence, start):
    wrong = tuned.replace({"torque.gain": start * tuned["torque.gain"]})
    best, lost, found = (
        power(
            simulate(p, wind=wind, turbulence=turbulence, seed=7, seconds=1500, dt=0.04), 1500 - 4 * tuned["esc.period"]
        )
        for p in (tuned, wrong, wrong.replace({"esc.enabled": True}))
    )
    assert (found - lost) / (best - lost) > 0.8


def test_at_the_best_gain_the_search_costs_little(tuned):
    off, on = (
        power(simulate(tuned.replace({"esc.enabled": e}), wind=7, turbulence=15, seed=9, seconds=1500, dt=0.04), 60)
        for e in (False, True)
    )
    assert on > 0.997 * off


def test_it_finds_the_gain_of_worn_blades_not_that_of_the_design(tuned):
    worn = replace(MACHINE, blade=replace(MACHINE.blade, drag=MACHINE.blade.drag + 0.03))
    shift = operation.optimum(worn, 0.0).torque_gain / operation.optimum(MACHINE, 0.0).torque_gain
    run = run_in(tuned.replace({"esc.enabled": True}), wind_history([0], [8]), 1500, machine=worn, dt=0.04)
    assert abs(shift - 1) > 0.1
    assert run.series["learnt_gain"][-1] / tuned["torque.gain"] == pytest.approx(shift, rel=0.06)


def test_it_holds_above_rated_stays_in_bounds_and_reports_what_it_learnt(tuned):
    bounded = tuned.replace({"esc.enabled": True, "torque.gain": 3.5, "esc.min_gain": 2.9})
    run = run_in(bounded, wind_history([0, 300, 320], [15, 15, 8]), 900, dt=0.04)
    assert (between(run, "learnt_gain", 0, 310) == 3.5).all()
    assert run.series["learnt_gain"].min() == run.series["learnt_gain"][-1] == pytest.approx(2.9)
    assert run.messages[-1].endswith("set torque.gain = 2.9")


def test_the_integrator_reset_rides_out_a_step_of_wind(turbine):
    searching = tune(turbine, CALM | {"esc.enabled": True, "esc.scheme": "sample_hold"})
    strays = [
        np.abs(
            np.log(
                run_in(p, wind_history([0, 330, 331], [7, 7, 9]), 800, dt=0.04).series["learnt_gain"] / p["torque.gain"]
            )
        ).max()
        for p in (searching, searching.replace({"esc.reset_slope": 1e6}))
    ]
    assert strays[0] < 0.5 * strays[1]
