"""Torque, collective pitch and their hand-over, in closed loop on the built-in plant."""

import numpy as np
import pytest

from rotorloop import simulate
from tests.support import between, harmonic, run_in, wind_history


def test_below_rated_the_torque_is_k_omega_squared_at_the_best_tip_speed_ratio(tuned):
    run = run_in(tuned, wind_history([0], [8], shear=0), 150)
    speed = between(run, "GenSpeed", 100).mean() * np.pi / 30
    assert between(run, "GenTq", 100).mean() * 1e3 == pytest.approx(tuned["torque.gain"] * speed**2, rel=0.005)
    assert speed / 97 * 63 / 8 == pytest.approx(7.55, rel=0.04)  # Jonkman et al.
    assert between(run, "on_curve", 100).all()


def test_the_minimum_speed_is_held_in_light_wind(tuned):
    field = wind_history([0], [4.5])
    assert run_in(tuned.replace({"torque.min_speed_rpm": 6.9}), field, 250).figures["speed_end"] == pytest.approx(
        6.9, abs=0.02
    )
    assert run_in(tuned, field, 250).figures["speed_end"] < 6


def test_torque_holds_rated_speed_below_rated_power(tuned):
    lower = tuned.replace({"torque.gain": 1.5})
    run = run_in(lower, wind_history([0], [10]), 150)
    assert between(run, "RotSpeed", 100).mean() == pytest.approx(12.1, abs=0.03)
    assert between(run, "GenPwr", 100).max() < 4500
    assert not between(run, "speed_loop_pitch", 100).max() > between(run, "least_pitch", 100).max()
    off = lower.replace({"torque.proportional_gain": 0, "torque.integral_gain": 0})
    held, loose = (run_in(p, wind_history([0, 50], [7, 10]), 150) for p in (lower, off))
    assert between(held, "GenPwr", 120).mean() > 1.005 * between(loose, "GenPwr", 120).mean()


@pytest.mark.parametrize("dt", [0.001, 0.01, 0.05])
def test_one_file_holds_speed_and_power_through_a_gust_at_any_step(tuned, dt):
    run = run_in(tuned, wind_history([0, 20, 25], [14, 14, 18], shear=0), 70, dt=dt)
    assert run.series["RotSpeed"].max() < 1.1 * 12.1
    assert between(run, "RotSpeed", 60) == pytest.approx(12.1, abs=0.03)
    assert between(run, "GenPwr", 60).mean() == pytest.approx(5000, rel=0.003)
    assert between(run, "collective_demand", 60).mean() == pytest.approx(np.radians(14.92), abs=0.01)  # Jonkman et al.


def test_without_collective_pitch_the_same_gust_overspeeds(tuned):
    off = tuned.replace({"pitch.proportional_gain": 0, "pitch.integral_gain": 0})
    assert run_in(off, wind_history([0, 20, 25], [14, 14, 18], shear=0), 70).series["RotSpeed"].max() > 1.2 * 12.1


def test_constant_power_and_constant_torque_each_hold_their_own(tuned):
    runs = [
        simulate(tuned.replace({"torque.above_rated": law}), wind=20, turbulence="B", seconds=120)
        for law in ("constant_power", "constant_torque")
    ]
    power = [(run.series["law_torque"] * run.series["filtered_speed"]).std() for run in runs]
    assert power[0] < 0.01 * power[1]
    assert runs[1].series["law_torque"] == pytest.approx(43093.55, rel=1e-5)  # Jonkman et al.


def test_the_hand_over_has_no_power_dip_and_no_chatter(tuned):
    field = wind_history([0, 40, 44, 60, 64], [15, 15, 12.8, 12.8, 15])
    shifted, plain = (run_in(p, field, 100) for p in (tuned, tuned.replace({"handover.pitch_gain": 0})))
    least = [
        (between(run, "law_torque", 30) * between(run, "filtered_speed", 30)).min() * 0.944 for run in (shifted, plain)
    ]
    assert least[0] > 0.99 * 5e6
    assert least[1] < 0.95 * 5e6

    ramp = run_in(tuned, wind_history([0, 400], [10, 14]), 400)
    spare = np.degrees(between(ramp, "speed_loop_pitch", 30) - between(ramp, "least_pitch", 30))
    assert spare[np.argmax(spare > 0.1) :].min() > 0  # once it has left its stop, the pitch never falls back on it
    power = between(ramp, "law_torque", 30) * between(ramp, "filtered_speed", 30)
    assert (np.maximum.accumulate(power) - power).max() < 0.01 * 5e6


@pytest.mark.parametrize("source", ["wind", "power"])
def test_peak_shaving_cuts_the_peak_of_thrust(tuned, source):
    field = wind_history([0, 400], [8, 14])
    variants = ({"min_pitch.source": source}, {"min_pitch.enabled": False})
    shaved, whole = (between(run_in(tuned.replace(v), field, 400), "RotThrust", 40).max() for v in variants)
    assert shaved / whole == pytest.approx(tuned["tuning.thrust_limit"], abs=0.04)


def test_the_notch_keeps_the_blades_passing_out_of_the_pitch(tuned):
    quiet = tuned.replace({"ipc.harmonics": [], "fore_aft_damper.enabled": False})
    runs = [run_in(p, wind_history([0], [16]), 100) for p in (quiet, quiet.replace({"speed_filter.notches_hz": []}))]
    assert harmonic(runs[0], "collective_demand", 3, 60) < 0.1 * harmonic(runs[1], "collective_demand", 3, 60)


def test_a_parked_start_is_bumpless_and_reaches_production(tuned):
    def park(plant):
        plant["velocity"], plant["position"], plant["generator_torque"] = 0, 0, 0
        for blade in plant["blades"]:
            blade["pitch"] = blade["pitch_demand"] = np.pi / 2
            blade["induced"] = 0

    run = run_in(tuned, wind_history([0], [14]), 300, park)
    assert run.series["pitch_demand_1"][0] == pytest.approx(np.pi / 2, abs=1e-4)
    assert run.series["torque_demand"][0] == 0
    assert run.series["RotSpeed"].max() < 1.15 * 12.1
    assert between(run, "GenPwr", 280).mean() == pytest.approx(5000, rel=0.01)
