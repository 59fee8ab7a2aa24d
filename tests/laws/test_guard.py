"""Whatever a user's law asks for, the limiters and the stops keep the last word."""

import math

import numpy as np
import pytest

from rotorloop import Controller, simulate
from rotorloop.bindings.interface import avrswap
from rotorloop.supervisor import Mode
from tests.support import DEMANDS, PITCH_DEMANDS, between, replay, trace

ON = {"mine.enabled": True}
FAILURES = """
add.pitch += 0.01 * math.sin(now.time)
s.count += 1
if now.time > 2:
    if p.way == 0:
        add.torque += 1 / (now.dt - now.dt)
    elif p.way == 1:
        replace_speed_loop(add, math.sqrt(-now.dt))
    elif p.way == 2:
        add.blade_pitch[int(now.time) + 100_000_000] = 1.0
    elif p.way == 3:
        assert now.time < 1
    else:
        add.yaw_offset = math.inf
"""
WAYS = """
class Parameters:
    way: int = quantity(default=0, doc="Of failing")
class State:
    count: int = channel("-", "Of steps")
"""
WILD = """
s.seed = (s.seed * 1103515245 + 12345) % 2**31
x = (s.seed / 2**30 - 1) * 10.0 ** (s.seed // 7 % 309)
add.pitch = add.tilt_pitch = add.torque = add.yaw_rate = add.idle_torque = x
add.yaw_pitch = add.blade_pitch[1] = add.reserve_torque = add.yaw_offset = add.idle_pitch = -x
replace_speed_loop(add, -x)
replace_torque_law(add, x)
m.pitch[0] = m.generator_speed = now.dt = math.nan
"""


@pytest.mark.parametrize("compiled", [True, False])
def test_a_law_that_fails_rests_with_one_warning(tuned, write, add, compiled, capsys):
    add(write(FAILURES, WAYS), compiled=compiled)
    for way in range(5):
        run = simulate(tuned.replace(ON | {"mine.way": way}), seconds=40)
        assert [text.split(maxsplit=2)[2][:24] for text in run.messages] == ["law fault: mine gave a d"]
        assert float(run.messages[0].split()[0]) == pytest.approx(2, abs=0.02)
        assert between(run, "count", 1.9, 2).min() > 100
        assert not between(run, "count", 2.1).any()
        assert run.series["GenPwr"][-1] == pytest.approx(5000, rel=0.02)
    said = capsys.readouterr().err
    assert compiled or "mine.py, line 17: ZeroDivisionError" in said


def test_wild_demands_stay_inside_the_limits(unwatched, write, add):
    add(write(WILD, "class State:\n    seed: int\n"))
    parameters = unwatched.replace(ON | {"yaw.enabled": True})
    left, messages = replay(parameters, trace(3000))
    pitch, torque = np.degrees(left[:, PITCH_DEMANDS]), left[:, avrswap.TORQUE_DEMAND]
    assert not any("law" in text for _, text in messages)
    assert np.isfinite(left[:, DEMANDS]).all()
    assert 0 <= pitch.min() <= pitch.max() <= 90
    assert 1 < np.abs(np.diff(pitch, axis=0)).max() / 0.01 <= 10.001
    assert 0 <= torque.min() <= torque.max() <= parameters["torque.max_torque"]
    assert np.abs(np.diff(torque)).max() / 0.01 <= parameters["torque.max_rate"]
    assert np.degrees(np.abs(left[:, avrswap.YAW_RATE_DEMAND]).max()) == pytest.approx(0.5)


def test_a_law_that_holds_fine_pitch_and_no_torque_is_overruled_by_the_trip(tuned, write, add):
    body = "if now.time > 20:\n    replace_speed_loop(add, 0.0)\n    add.blade_pitch[:] = -0.2\n    add.torque -= 1e5"
    add(write(body))
    run = simulate(tuned.replace(ON), wind=14, seconds=90)
    assert "overspeed" in run.messages[0]
    assert run.series["mode"][-1] == Mode.PARKED
    assert (run.series["BldPitch1"][-1], run.series["RotSpeed"][-1]) == pytest.approx((90, 0), abs=1)
    assert run.series["GenTq"][run.series["mode"] == Mode.SHUTDOWN].max() > 40


def test_our_speed_loop_takes_over_without_a_bump(tuned, write, add):
    body = """
        error = now.filtered_speed - 0.95 * now.speed_reference
        if now.time == 0:
            s.integral = now.collective_pitch
        s.integral += 0.002 * error * now.dt
        replace_speed_loop(add, s.integral + 0.008 * error if now.time < 80 else math.nan)
    """
    add(write(body, "class State:\n    integral: float\n"))
    run = simulate(tuned.replace(ON), wind=18, seconds=140)
    assert between(run, "RotSpeed", 70, 80).mean() == pytest.approx(0.95 * 12.1, rel=0.003)
    assert between(run, "RotSpeed", 130).mean() == pytest.approx(12.1, rel=0.003)
    assert np.abs(np.diff(between(run, "speed_loop_pitch", 79, 82))).max() < math.radians(0.05)


@pytest.mark.parametrize("blades", [2, 3])
def test_each_blade_gets_what_is_asked_for_it(unwatched, write, add, blades):
    add(write("share = min(now.time / 2, 1)\nadd.blade_pitch[0] += 0.03 * share\nadd.blade_pitch[1] -= 0.01 * share"))
    rows, plain = trace(300), unwatched.replace({"ipc.harmonics": [], "turbine.blades": blades})
    rows[:, avrswap.BLADES] = blades
    on, off = (replay(plain.replace({"mine.enabled": on}), rows)[0][-1, PITCH_DEMANDS] for on in (True, False))
    assert (on - off)[0] - (on - off)[1] == pytest.approx(0.04, abs=1e-6)
    assert (on - off)[:blades].mean() == pytest.approx(0.02 / blades, abs=2e-4)


def test_yaw_needs_the_drive_and_says_so(tuned, write, add):
    add(write("add.yaw_offset += math.radians(20)"))
    steered = simulate(tuned.replace(ON | {"yaw.enabled": True}), wind=9, seconds=80)
    assert (steered.series["NacYawErr"][-1], steered.messages) == (pytest.approx(20, abs=1), [])
    held = simulate(tuned.replace(ON), wind=9, seconds=5)
    assert ["yaw.enabled" in text for text in held.messages] == [True]


def test_of_two_laws_that_replace_one_loop_the_first_holds(unwatched, write, add):
    add(write("replace_torque_law(add, 30e3)"), compiled=False)
    add(write("replace_torque_law(add, 10e3)", name="other"))
    controller = Controller(unwatched.replace(ON | {"other.enabled": True}))
    for row in trace(100):
        controller.exchange(row)
    assert controller.channels["law_torque"] == 30e3
    assert ["two laws" in text for text in controller.messages] == [True]


def test_a_laws_filters_follow_the_hosts_step(unwatched, write, add):
    above = """
        class State:
            slow: lag.Lag
            risen: float = channel("-", "Of a unit step")
        def start(p, s, m, now):
            lag.start(s.slow, 2.0, now.dt, 0.0)
    """
    add(write("s.risen = lag.step(s.slow, 1.0)", above))
    controller, row, time = Controller(unwatched.replace(ON)), trace(2)[1], 0
    for dt in [0.05] * 20 + [0.01] * 100:
        row[avrswap.STEP], row[avrswap.TIME] = dt, (time := time + dt)
        controller.exchange(row)
    assert controller.channels["risen"] == pytest.approx(1 - math.exp(-1), rel=1e-6)
