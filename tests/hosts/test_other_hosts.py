"""Hosts that differ from OpenFAST, as their sources describe them."""

import numpy as np
import pytest

from rotorloop import Controller, InputError, notices, simulate
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import black_box, openfast, recording
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from tests.support import DEMANDS, PITCH_DEMANDS, follow, play, trace

ACCELERATIONS = [avrswap.FORE_AFT_ACCELERATION, avrswap.SIDE_ACCELERATION]


@pytest.fixture
def host(library, tuned_file, tmp_path):
    with Discon(library, tuned_file, tmp_path / "run") as loaded:
        yield loaded


def test_loads_are_asked_for_and_may_come_a_call_late(host):
    rows = trace(1500)
    rows[0, avrswap.ROOT_MOMENT : avrswap.ROOT_MOMENT + 3] = 0
    left, messages = follow(host, rows)
    assert (left[:, avrswap.LOAD_REQUEST] == 4).all()
    assert messages == []
    assert np.ptp(left[-1, PITCH_DEMANDS]) > 0.01


def test_loads_that_never_come_are_reported_and_are_no_fault(host):
    rows = trace(3000)
    rows[:, avrswap.ROOT_MOMENT : avrswap.ROOT_MOMENT + 3] = 0
    left, messages = follow(host, rows)
    assert [("root moment" in text, "fault" in text) for _, text in messages] == [(True, False)]
    assert np.ptp(left[:, PITCH_DEMANDS], axis=1).max() == 0


def test_a_host_with_common_pitch_that_reports_one_blade_gets_no_fault(host):
    rows = trace(6000)
    rows[:, [avrswap.INDIVIDUAL_PITCH, avrswap.ROOT_MOMENT + 1, avrswap.ROOT_MOMENT + 2, *avrswap.PITCH[1:]]] = 0
    rows[:, avrswap.SIDE_ACCELERATION] = 0
    left, messages = follow(host, rows, blades=1)
    assert [text for _, text in messages if "fault" in text] == []
    assert left[-1, avrswap.TORQUE_DEMAND] == pytest.approx(43_000, rel=0.06)


def test_a_host_that_gives_only_the_generators_speed_is_not_outvoted(host):
    rows = trace(3000)
    rows[:, [avrswap.ROTOR_SPEED, avrswap.AZIMUTH]] = 0
    left, messages = follow(host, rows)
    assert [("rotor speed" in text, "azimuth" in text, "fault" in text) for _, text in messages] == [
        (True, False, False), (False, True, False),
    ]  # fmt: skip
    assert left[-1, avrswap.TORQUE_DEMAND] == pytest.approx(43_000, rel=0.06)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("axes", ["nacelle", "openfast", "stated"])
def test_the_heading_does_not_matter_in_either_kind_of_host(tuned, library, tmp_path, seed, axes):
    yaw, north, platform = np.random.default_rng(seed).uniform(-np.pi, np.pi, 3)
    rows = trace(1500, seed=seed)
    turned, changes = rows.copy(), {"sensors.north_deg": np.degrees(north)}
    turned[:, avrswap.HEADING] = yaw - north + platform * (axes == "openfast")
    if axes != "nacelle":
        turned[:, ACCELERATIONS] = rows[:, ACCELERATIONS] @ [[np.cos(yaw), np.sin(yaw)], [-np.sin(yaw), np.cos(yaw)]]
        turned[:, avrswap.PLATFORM_START] = 1001 * (axes == "openfast")
        changes |= {"sensors.acceleration_axes": "tower"} if axes == "stated" else {}
    demands = []
    for parameters, each in ((tuned, rows), (tuned.replace(changes), turned)):
        parameters.save(tmp_path / "p.toml")
        with Discon(library, tmp_path / "p.toml", tmp_path / "run") as host:
            host.swap[avrswap.PLATFORM_YAW] = platform
            demands.append(follow(host, each)[0][:, DEMANDS])
    np.testing.assert_allclose(*demands, rtol=1e-4, atol=1e-5)


def test_limits_follow_a_step_that_is_shorter_than_the_first(host):
    rows = trace(800, 0.025)
    rows[0, avrswap.STEP] = 0.1
    rows[100:, [avrswap.GENERATOR_SPEED, avrswap.ROTOR_SPEED]] *= 1.3
    left, messages = follow(host, rows)
    pitch = np.degrees(left[1:, PITCH_DEMANDS].astype(float))
    assert np.abs(np.diff(pitch, axis=0)).max() / 0.025 == pytest.approx(10, rel=1e-3)
    assert np.abs(np.diff(pitch, 2, axis=0)).max() / 0.025**2 <= 50
    assert not any("record 3" in text for _, text in messages)


def test_a_longer_step_that_the_clock_denies_is_not_taken(host):
    rows = trace(300)
    rows[100:, avrswap.STEP] = 0.05
    rows[:, [avrswap.GENERATOR_SPEED, avrswap.ROTOR_SPEED]] *= 1.2
    left, messages = follow(host, rows)
    assert np.degrees(np.abs(np.diff(left[:, PITCH_DEMANDS], axis=0)).max()) <= 10 * 0.01
    assert ["record 3" in text for _, text in messages] == [True]


def with_status(row, status):
    changed = row[None].copy()
    changed[0, avrswap.STATUS] = status
    return changed


def test_going_back_to_a_stored_state_undoes_the_steps_since(host, tuned, tmp_path):
    rows, detour = trace(900), trace(200, seed=1)[1:]
    calls = np.r_[rows[:400], with_status(rows[399], -11), detour, with_status(rows[399], -10), rows[400:]]
    straight, controller = play(host, rows)[0][400:, DEMANDS], Controller(tuned)
    assert np.array_equal(play(host, calls)[0][-500:, DEMANDS], straight)
    calls.tofile(tmp_path / "trace")
    assert np.array_equal(recording.read_trace(tmp_path / "trace"), rows)
    for row in calls:
        controller.exchange(row)
    assert np.array_equal(calls[-500:, DEMANDS], straight)


def test_going_back_without_a_stored_state_is_refused(host, tuned):
    calls = np.r_[trace(5), with_status(trace(5)[-1], -10)]
    assert [(fail, "status -11" in text) for fail, text in play(host, calls)[1]] == [(-1, True)]
    with pytest.raises(InputError, match="status -11"):
        Controller(tuned).exchange(calls[-1])


def test_a_black_box_holds_only_the_steps_that_stand(tuned, library, tmp_path):
    tuned.replace({"black_box.enabled": True, "supervisor.emergency_time": 6}).save(file := tmp_path / "p.toml")
    rows = trace(800)
    calls = np.r_[rows[:300], with_status(rows[299], -11), rows[300:350], with_status(rows[299], -10), rows[300:]]
    with Discon(library, file, tmp_path / "run") as host:
        play(host, calls)
    assert black_box.replay(tmp_path / "run-1.blackbox").figures["exact"]


def test_a_yaw_demand_that_the_host_ignores_is_reported(tuned, library, tmp_path):
    tuned.replace({"yaw.enabled": True}).save(tmp_path / "p.toml")
    rows = trace(1500)
    rows[:, avrswap.YAW_ERROR] = 0.4
    with Discon(library, tmp_path / "p.toml", tmp_path / "run") as host:
        assert ["TYCOn" in text for _, text in follow(host, rows)[1]] == [True]


def test_a_recording_played_in_open_loop_is_no_actuator_fault(host, tuned):
    left, messages = play(host, trace(6000))
    assert ["no blade has followed" in text for _, text in messages] == [True]
    assert np.degrees(np.abs(left[:, avrswap.COLLECTIVE_DEMAND] - left[:, avrswap.PITCH[0]]).max()) < 16


@pytest.mark.parametrize(("wind", "gust", "said"), [(8, "ecd,15", "stand still"), (16, None, "would stop")])
def test_a_replay_of_another_controllers_run_goes_on_without_the_actuator_checks(tuned, tmp_path, wind, gust, said):
    other = tuned.replace({"min_pitch.enabled": False, "ipc.harmonics": []} if gust else {"supervisor.stop_time": 20})
    series_file.write_csv(
        tmp_path / "run.csv", simulate(other, wind=wind, turbulence=None if gust else "B", gust=gust, seconds=30).series
    )
    run = recording.replay(tmp_path / "run.csv", tuned)
    assert ["open loop" in text and said in text for text in run.messages] == [True]
    assert not run.series["mode"].any()


@pytest.mark.parametrize("wrapped", ["rotorloop: a\n b", "rotorloop:\n a b", "rotor\n loop: a b", "rotorloop\n : a b"])
def test_a_warning_is_found_wherever_openfast_wraps_it(wrapped):
    assert openfast.warnings_in(f" FAST_Solution:{wrapped}\n\n Time: 5 of 9 seconds.") == ["a b"]


def test_a_notice_is_a_fault_or_a_trip_just_where_its_words_say_so():
    for number, notice in notices.NOTICES.items():
        counted = bool(notices.FAULTS[number // 64] >> number % 64 & 1)
        assert counted == ("fault" in notice.text or number == notices.EMERGENCY), notice
        assert counted == (notice.severity in (notices.FAULT, notices.TRIP))
