"""ROSCO's ZeroMQ exchange. Every address is a loopback port that the test holds."""

import math
import socket
import threading
from contextlib import contextmanager

import numpy as np
import pytest

from rotorloop import InputError, simulate
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import black_box
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from tests import zmq_server
from tests.support import PITCH_DEMANDS, between, follow, play, replay, trace


@pytest.fixture(autouse=True)
def with_libzmq(monkeypatch):
    monkeypatch.setenv("ROTORLOOP_LIBZMQ", str(zmq_server.libzmq()))


def linked(parameters, address, **keys):
    return parameters.replace({"zmq.enabled": True, "zmq.address": address} | {f"zmq.{k}": v for k, v in keys.items()})


@contextmanager
def answering(*replies):
    """A bare server that gives these replies and then falls silent. Yields its address and the requests."""
    import zmq

    def serve():
        for reply in replies:
            requests.append(server.recv())
            server.send(reply)

    requests = []
    with zmq.Context() as context, context.socket(zmq.REP) as server:
        server.linger, server.rcvtimeo = 0, 20_000
        port = server.bind_to_random_port("tcp://127.0.0.1")
        (thread := threading.Thread(target=serve)).start()
        yield f"tcp://127.0.0.1:{port}", requests
        thread.join()


@pytest.fixture
def held_address():
    """Bound, so that it is nobody else's, but not listening."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"


def test_roscos_server_hears_the_measurements_each_period_and_ends_at_the_last_call(unwatched):
    rows = trace(101)
    rows[:, [avrswap.HEADING, avrswap.YAW_ERROR, avrswap.SHAFT_POWER, avrswap.NOD_ACCELERATION]] = (
        0.2,
        -0.1,
        5.3e6,
        0.01,
    )
    with zmq_server.serving(lambda turbine, time: {}) as server:
        left, said = replay(linked(unwatched, server.address, id=7, period=0.25), rows)
    assert server.ended
    assert [(m["iStatus"], m["Time"]) for m in server.heard] == [
        (0, 0),
        (1, 0.25),
        (1, 0.5),
        (1, 0.75),
        (1, 1),
        (-1, 1),
    ]
    records = {
        "VS_MechGenPwr": 14, "VS_GenPwr": 15, "GenSpeed": 20, "RotSpeed": 21, "GenTqMeas": 23, "HorWindV": 27,
        "rootMOOP(1)": 30, "rootMOOP(2)": 31, "rootMOOP(3)": 32, "FA_Acc_TT": 53, "NacIMU_FA_RAcc": 83, "Azimuth": 60,
    }  # fmt: skip
    expected = {name: float(f"{rows[50, record - 1]:.6e}") for name, record in records.items()}
    expected |= {"ZMQ_ID": 7, "iStatus": 1, "Time": 0.5, "NacHeading": 11.45916, "NacVane": -5.729578}
    assert server.heard[2] == expected
    assert server.heard[0]["VS_GenPwr"] == pytest.approx(4_938_200, rel=1e-4)  # as ROSCO 2.10.6 estimates it here
    assert (said, left.tobytes()) == ([], replay(unwatched, rows)[0].tobytes())


def test_a_yaw_offset_turns_the_nacelle_that_way_and_pitch_offsets_go_to_their_blades(tuned):
    orders = {"ZMQ_YawOffset": 20, "ZMQ_PitOffset(1)": 0.03, "ZMQ_PitOffset(2)": 0.05, "ZMQ_PitOffset(3)": 0.04}
    plain = tuned.replace({"yaw.enabled": True, "ipc.harmonics": [], "faults.enabled": False})
    with zmq_server.serving(lambda turbine, time: orders if time >= 20 else {}) as server:
        run = simulate(linked(plain, server.address), wind=7, seconds=100, dt=0.02)
    assert between(run, "NacYaw", 90).mean() == pytest.approx(20, abs=1)
    raised = [
        between(run, f"BldPitch{i}", 90).mean() - np.degrees(between(run, "least_pitch", 90)).mean() for i in "123"
    ]
    assert np.radians(raised) == pytest.approx([0.03, 0.05, 0.04], abs=2e-3)
    assert run.messages == []


def test_ratings_lower_the_speed_the_torque_and_the_pitch_of_a_turbine_that_obeys_them(tuned):
    obeys = tuned.replace({"zmq_ratings.enabled": True, "zmq_ratings.pitch_rating": [0.5, 1]} | {
        "zmq_ratings.least_pitch_deg": [10, 0], "torque.above_rated": "constant_torque"})  # fmt: skip
    with zmq_server.serving(lambda turbine, time: {"ZMQ_R_Speed": 0.9, "ZMQ_R_Torque": 0.8}) as server:
        run = simulate(linked(obeys, server.address), wind=16, seconds=80, dt=0.02)
    assert between(run, "RotSpeed", 60).mean() == pytest.approx(0.9 * 12.1, rel=0.005)
    assert between(run, "GenPwr", 60).mean() == pytest.approx(0.9 * 0.8 * 5000, rel=0.005)
    with zmq_server.serving(lambda turbine, time: {"ZMQ_R_Pitch": 0.7}) as server:
        run = simulate(linked(obeys, server.address), wind=7, seconds=40, dt=0.02)
    assert between(run, "BldPitch1", 30).mean() == pytest.approx(6, abs=0.1)


def test_a_set_point_acts_in_the_step_that_asked_for_it(unwatched):
    rows, calm = trace(120), unwatched.replace({"ipc.harmonics": [], "actuator.max_acceleration_deg_s2": 1e6})
    with answering(b"0,0,0,0,0", b"0, 0, 1e-4, -2E-4, 0", b"") as (address, requests):  # as before ROSCO had ratings
        left, said = replay(linked(calm, address), rows)
    change = (left - replay(calm, rows)[0])[:, PITCH_DEMANDS]
    assert (said, np.abs(change[:100]).max()) == ([], 0)
    assert change[100] == pytest.approx([1e-4, -2e-4, 0], abs=1e-6)
    assert {len(request) for request in requests} == {357}


@pytest.mark.parametrize(
    ("blades", "individual", "expected"), [(2, 1, [1e-4, 3e-4]), (3, 0, [1e-4, 1e-4, 1e-4])], ids=["two", "collective"]
)
def test_offsets_for_two_blades_and_for_a_host_with_collective_pitch(unwatched, blades, individual, expected):
    rows = trace(2)
    rows[:, [avrswap.BLADES, avrswap.INDIVIDUAL_PITCH]] = blades, individual
    calm = unwatched.replace({"ipc.harmonics": [], "actuator.max_acceleration_deg_s2": 1e6, "turbine.blades": blades})
    with answering(b"0,0,0,0,0", b"0,0,1e-4,3e-4,5e-4", b"") as (address, _):
        left, _ = replay(linked(calm, address, period=0.01), rows)
    assert (left - replay(calm, rows)[0])[1, PITCH_DEMANDS][:blades] == pytest.approx(expected, abs=1e-6)


def test_a_set_point_that_has_no_effect_is_named_once(unwatched):
    rows, parameters = trace(400), unwatched.replace({"yaw.enabled": False})
    with zmq_server.serving(lambda *_: {"ZMQ_TorqueOffset": 1e3, "ZMQ_YawOffset": 9, "ZMQ_R_Speed": 0.5}) as server:
        left, said = replay(linked(parameters, server.address), rows)
    assert [text.split()[1] for _, text in said] == ["ZMQ_TorqueOffset", "ZMQ_YawOffset", "ZMQ_R_Speed,"]
    assert all("no effect" in text for _, text in said)
    assert left.tobytes() == replay(parameters, rows)[0].tobytes()


def test_an_absent_server_ends_the_run_after_the_stated_time(tuned, held_address):
    with pytest.raises(InputError, match=f"0.00 s.* no ZeroMQ server was found at {held_address} within 0.1 s. Start"):
        simulate(linked(tuned, held_address, timeout=0.1), seconds=5)


def test_a_server_that_falls_silent_ends_the_run_and_the_demands_stay(unwatched, library, tmp_path):
    with answering(b"0,0,0,0,0,1,1,1") as (address, _):
        linked(unwatched, address, timeout=1).save(file := tmp_path / "p.toml")
        with Discon(library, file, tmp_path / "run") as host:
            play(host, trace(100))
            demands = host.swap[PITCH_DEMANDS].copy()
            assert [host.call(), host.call()] == [-1, -1]
            assert f"server at {address} did not answer within 1 s" in host.message
            assert (host.swap[PITCH_DEMANDS] == demands).all()
            host.running = True
            assert host.finish() == ""


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (b"0,0000000000000nan,0,0,0,1,1,1", "sent '0000000000000nan' as ZMQ_YawOffset, which needs a finite number"),
        (b"0,0,1e300,0,0", r"as ZMQ_PitOffset\(1\)"),
        (b"0,0,0,,0", r"sent '' as ZMQ_PitOffset\(2\)"),
        (b"0,0,0", "sent 3 values"),
        (b"0," * 5000, "sent 10000 bytes"),
    ],
    ids=["nan", "huge", "empty", "few", "long"],
)
def test_a_reply_that_is_no_set_points_ends_the_run(tuned, reply, cause):
    with answering(reply) as (address, _), pytest.raises(InputError, match=cause):
        simulate(linked(tuned, address), seconds=5)


def test_what_keeps_the_link_from_opening_is_named_with_the_next_step(tuned, held_address, library, monkeypatch):
    with pytest.raises(InputError, match=r"zmq\.period is 0\.025 s, but must be a whole number of the host's steps"):
        simulate(linked(tuned, held_address, period=0.025), seconds=5)
    with pytest.raises(InputError, match=r"cannot use zmq\.address, nonsense: .* the form tcp://"):
        simulate(linked(tuned, "nonsense"), seconds=5)
    for named, cause in (
        ("/nowhere/libzmq.so", r"ROTORLOOP_LIBZMQ names .*/nowhere/"),
        (library, "has no zmq_ctx_new"),
    ):
        monkeypatch.setenv("ROTORLOOP_LIBZMQ", str(named))
        with pytest.raises(InputError, match=cause):
            simulate(linked(tuned, held_address), seconds=5)
        assert simulate(tuned, seconds=5).messages == []


def test_the_black_box_and_the_log_hold_the_set_points(tuned, library, tmp_path):
    rows = trace(1500)
    rows[700:, [avrswap.ROTOR_SPEED, avrswap.GENERATOR_SPEED]] *= 1.3
    kept = tuned.replace({"black_box.enabled": True, "black_box.before": 2, "log.enabled": True, "log.channels": "zmq"})
    with zmq_server.serving(
        lambda _, time: {"ZMQ_PitOffset(2)": 0.01 * math.sin(time), "ZMQ_YawOffset": -15}
    ) as server:
        linked(kept, server.address).save(file := tmp_path / "p.toml")
        with Discon(library, file, tmp_path / "run") as host:
            follow(host, rows)
    assert black_box.replay(tmp_path / "run-1.blackbox").figures == {"exact": 1}
    logged = series_file.read(tmp_path / "run.rotorloop.dbg").values
    assert logged["ZMQ_PitOffset2"][::100] == pytest.approx(0.01 * np.sin(np.arange(15)), abs=1e-5)
    assert logged["ZMQ_YawOffset"] == pytest.approx(-15)
