"""The loops that the search for the best life switches on, each beside a run without it."""

import numpy as np
import pytest

from rotorloop import Parameters, simulate
from rotorloop.review import stated_margins
from rotorloop.review.as_filed import AsFiled
from rotorloop.simulation import figures
from rotorloop.tuning import options, tuner
from rotorloop.tuning.levers import Levers
from tests.support import MACHINE, between, harmonic, run_in, wind_history


@pytest.fixture(scope="module")
def levers(turbine):
    return Levers(tuner.design(turbine, {}))


@pytest.fixture(scope="module")
def chosen(levers):
    return lambda choices: Parameters(levers.pulled(choices).values)


def ratios(ours, plain, wind, seeds=(1, 2)):
    runs = [[simulate(p, wind=wind, turbulence="B", seed=s, dt=0.05).figures for s in seeds] for p in (ours, plain)]
    return {
        name: np.divide(*(sum(run[name] for run in each) for each in runs)) for name in (*figures.FATIGUE, "power_mean")
    }


def test_relief_holds_the_loaded_blade_to_its_limit_in_a_strong_shear(chosen):
    plain, relieved = chosen({}), chosen({"relief": 0.86})
    runs = [run_in(p, wind_history([0, 1], [9.7, 9.7], shear=0.5), 120, dt=0.05) for p in (plain, relieved)]
    peaks = [1e3 * between(run, "RootMyc1", 80).max() / relieved["relief.limit"] for run in runs]
    assert peaks[0] > 1.08
    assert peaks[1] == pytest.approx(1, abs=0.03)
    assert harmonic(runs[1], "RootMyc1", 1, 80) < 0.75 * harmonic(runs[0], "RootMyc1", 1, 80)
    assert runs[1].messages == []


@pytest.mark.parametrize(("shear", "change"), [(0.0, {}), (0.5, {"ipc.harmonics": []})], ids=["even", "collective"])
def test_relief_costs_nothing_where_individual_pitch_could_gain_nothing(chosen, shear, change):
    plain, relieved = (chosen(choices).replace(change) for choices in ({}, {"relief": 0.78}))
    runs = [run_in(p, wind_history([0, 1], [9.5, 9.5], shear), 120, dt=0.05) for p in (plain, relieved)]
    assert runs[1].figures["power_mean"] == pytest.approx(runs[0].figures["power_mean"], rel=0.004)


def test_relief_ends_with_a_lost_root_moment(chosen):
    wind = wind_history([0, 1], [9.7, 9.7], shear=0.5)
    run = run_in(chosen({"relief": 0.86}), wind, 120, dt=0.05, faults=["nan,31,60"])
    assert between(run, "relief_pitch", 50, 60).min() > np.radians(0.3)
    assert between(run, "relief_pitch", 100).max() < 1e-5


def test_relief_cuts_blade_fatigue_for_less_energy_than_peak_shaving(chosen):
    found = ratios(chosen({"thrust": 0.86, "relief": 0.9}), chosen({"thrust": 0.78}), 10)
    assert found["blade_del"] < 0.98
    assert found["power_mean"] > 1


def test_shaving_goes_deeper_in_a_high_mean_wind_alone(chosen):
    plain, deeper = chosen({"thrust": 0.82}), chosen({"thrust": 0.82, "ahead": 0.14})
    high, low = ratios(deeper, plain, 15.5), ratios(deeper, plain, 10, seeds=[1])
    assert high["blade_del"] < 0.98
    assert high["power_mean"] > 0.97
    assert low["power_mean"] == pytest.approx(1, abs=1e-3)


def test_a_step_of_a_smooth_wind_does_not_deepen_it(chosen):
    run = run_in(chosen({"ahead": 0.16}), wind_history([0, 100, 101], [17, 17, 13.2]), 200, dt=0.05)
    assert between(run, "GenPwr", 160).mean() == pytest.approx(5000, rel=0.003)


def test_the_light_wind_damper_calms_the_tower_without_a_cost_in_power(chosen):
    found = ratios(chosen({"light damper": 0.02}), chosen({}), 6)
    assert found["tower_fa_del"] < 0.9
    assert found["power_mean"] > 0.998


def test_the_light_wind_damper_has_a_stated_margin(levers):
    assert stated_margins.settle(levers.pulled({"light damper": 0.03}))["light-wind damper"][0] > 0.5


def test_the_detour_keeps_the_rotor_off_the_resonant_speed(chosen, levers):
    resonant = options.resonant_speed(levers.design) * 30 / np.pi
    runs = [simulate(chosen(c), wind=5.7, turbulence="B", seconds=1200, dt=0.05) for c in ({}, {"detour": 0.12})]
    near = [np.mean(np.abs(run.series["RotSpeed"] / resonant - 1) < 0.05) for run in runs]
    assert near[1] < 0.8 * near[0]
    assert runs[1].figures["tower_fa_del"] < 0.97 * runs[0].figures["tower_fa_del"]


@pytest.mark.parametrize("wind", [5, 6.5])
def test_the_steady_curves_know_of_the_detour(chosen, wind):
    shaped = chosen({"detour": 0.12})
    settled = run_in(shaped, wind_history([0, 1], [wind, wind], 0), 300, dt=0.05).figures["speed_end"] * np.pi / 30
    assert settled == pytest.approx(AsFiled(MACHINE, shaped, 0.05).steady(wind)[0].speed, rel=0.01)
    assert settled != pytest.approx(AsFiled(MACHINE, chosen({}), 0.05).steady(wind)[0].speed, rel=0.02)


def test_a_haste_of_one_halves_the_rotors_time_constant(chosen):
    def lag(haste):
        run = run_in(chosen({"haste": haste}), wind_history([0, 150, 150.1], [7, 7, 7.3], 0), 300, dt=0.05)
        speed, time = between(run, "RotSpeed", 150), between(run, "Time", 150) - 150
        return time[np.argmax(speed - speed[0] > 0.63 * (speed[-1] - speed[0]))]

    assert lag(1) / lag(0) == pytest.approx(0.6, abs=0.15)  # the estimate takes a moment too
