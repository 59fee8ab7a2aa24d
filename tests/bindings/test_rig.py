"""The real-time runner, from frames packed as the manual describes them, from pymodbus, and from the built-in plant."""

import json
import math
import re
import socket
import struct
import subprocess
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from rotorloop import Controller, InputError, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.hosts import black_box
from rotorloop.bindings.interface import signals
from rotorloop.bindings.library.api import ffi
from rotorloop.bindings.rig import plant, runner
from rotorloop.bindings.rig.runner import Runner
from tests.support import frame

SOUND = {"generator_speed": 125.0, "rotor_speed": 1.2890625, "generator_torque": 43000.0, "hub_wind": 16.0}
SOUND |= {f"pitch_{i}": 0.25 for i in (1, 2, 3)} | {f"root_moment_{i}": 4e6 + 5e5 * i for i in (1, 2, 3)}
VALUES = [SOUND.get(signal.name, 0.0) for signal in signals.MEASUREMENTS]
ANSWER = [signal.name for signal in (*signals.DEMANDS, *signals.STATUS)]
UNTIMED = ["--json", "--priority", "0"]


def connect(port, kind=socket.SOCK_DGRAM):
    made = socket.socket(type=kind)
    made.settimeout(20)
    made.connect(("127.0.0.1", port))
    return made


def answer(link):
    magic, version, kind, _, answers, *values = struct.unpack(f"<4sHHII{len(ANSWER)}d", link.recv(2000))
    assert (magic, version, kind) == (b"RLOP", 1, 2)
    return answers, dict(zip(ANSWER, values, strict=True))


@pytest.mark.parametrize(
    ("structure", "listed"), [("rotorloop_measurements", signals.MEASUREMENTS), ("rotorloop_demands", signals.DEMANDS)]
)
def test_the_signals_are_those_of_the_header(structure, listed):
    names = [
        name + (f"_{i + 1}" if field.type.kind == "array" else "")
        for name, field in ffi.typeof(structure).fields
        for i in range(ffi.sizeof(field.type) // 8)
    ]
    assert names == [signal.name for signal in listed]


def test_bad_frames_are_counted_and_change_no_demand(tuned, tuned_file):
    first, sound = 2**32 - 3, frame(1, 0, VALUES)
    wild = [1e9] * len(VALUES)
    with Runner(tuned_file, ["--lockstep", "--json", "--rate", "10"]) as rig, connect(rig.port) as link:
        for offset in (0, 1, 4):
            link.send(frame(1, (first + offset) % 2**32, VALUES))
        for offset in (4, 2, 2, 10**6):
            link.send(frame(1, (first + offset) % 2**32, wild))
        for bad in (b"", sound[:-1], sound + b"\0", b"X" + sound[1:], sound[:4] + b"\2" + sound[5:], bytes(9000)):
            link.send(bad)
        link.send(frame(1, 2, VALUES))
        while (found := answer(link))[0] != 2:
            pass
    counts = {"steps": 6, "frames": 4, "lost": 1, "repeated": 2, "reordered": 2, "malformed": 6, "held_steps": 2}
    assert counts.items() <= json.loads(rig.report).items()
    alone = Controller(tuned)
    for _ in range(6):
        demand = alone.step(
            0.1, generator_speed=125, rotor_speed=1.2890625, pitch=[0.25] * 3, azimuth=0,
            root_moment=[4.5e6, 5e6, 5.5e6], generator_torque=43000, hub_wind=16,
        )  # fmt: skip
    assert (found[1]["pitch_2"], found[1]["generator_torque"]) == (demand.pitch[1], demand.torque)


def test_a_sender_that_counts_anew_is_followed(tuned_file):
    with Runner(tuned_file, ["--lockstep", "--json"]) as rig, connect(rig.port) as link:
        for number in (90_000, 0, 1):
            link.send(frame(1, number, VALUES))
        assert [answer(link)[0], answer(link)[0]] == [90_000, 1]
    assert json.loads(rig.report)["restarts"] == 1


def test_a_dead_nodding_sensor_is_a_fault(unwatched, tmp_path):
    floating = {"floating.enabled": True, "floating.frequency_hz": 0.04, "floating.pitch_gain": [1]}
    unwatched.replace(floating | {"floating.max_torque": 0}).save(file := tmp_path / "p.toml")
    with Runner(file, ["--lockstep", "--json", "--rate", "10"]) as rig, connect(rig.port) as link:
        faulted = [link.send(frame(1, number, VALUES)) and answer(link)[1]["faulted"] for number in range(40)]
    assert (faulted[25], faulted[-1]) == (0, 1)
    assert "record 83" in rig.said


@pytest.mark.parametrize("stop", [1, 911])
def test_the_stop_set_point_tells_an_emergency_from_a_normal_stop(unwatched, tmp_path, stop):
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    unwatched.replace({"shutdown.method": "closed_loop", "farm.port": port}).save(file := tmp_path / "p.toml")
    pitches = [0.25]
    with Runner(file, ["--lockstep", "--json", "--rate", "10"]) as rig, connect(rig.port) as link:
        with connect(port) as farm:
            farm.send(frame(3, 0, [0, 0, 0, stop]))
            farm.recv(2000)
        for number in range(40):
            link.send(frame(1, number, [*VALUES[:4], *pitches[-1:] * 3, *VALUES[7:]]))
            pitches.append(answer(link)[1]["collective_pitch"])
    rate = math.degrees(pitches[-11] - pitches[-21])
    assert rate == pytest.approx(10, rel=0.01) if stop == 911 else 0 < rate < 9
    assert ("emergency" in rig.said) == (stop == 911)


def test_the_watchdog_feathers_and_the_turbine_returns_with_the_plant(tuned, tmp_path):
    quick = {"actuator.max_rate_deg_s": 100, "actuator.max_acceleration_deg_s2": 1e4, "shutdown.method": "conventional"}
    tuned.replace(quick | {"supervisor.blind_time": 60, "black_box.enabled": True}).save(file := tmp_path / "p.toml")
    with Runner(file, [*UNTIMED, "--watchdog", "0.1"]) as rig, connect(rig.port) as link:
        link.send(frame(1, 0, VALUES))
        assert answer(link)[1]["pitch_1"] == pytest.approx(0.25, abs=0.01)
        assert any((last := answer(link)[1])["mode"] == 7 for _ in range(1000))
        assert (last["silent"], last["pitch_1"]) == (1, pytest.approx(math.pi / 2, abs=0.03))
        assert any(link.send(frame(1, number, VALUES)) and answer(link)[1]["mode"] == 3 for number in range(1, 1000))
        for number in range(1000, 1005):
            link.send(frame(1, number, [math.nan, *VALUES[1:]]))
        assert any(answer(link)[0] == 1004 for _ in range(1000))
    assert "the plant is silent" in rig.said
    assert re.findall("sensor fault: (.*) is not finite", rig.said) == ["generator speed"]
    report = json.loads(rig.report)
    assert report["watchdog_trips"] >= 1
    assert sum(bar["count"] for bar in report["jitter"]["histogram"]) == report["jitter"]["count"] > 50
    assert black_box.replay(tmp_path / "p-1.blackbox").figures == {"exact": 1}


@pytest.mark.parametrize("order", ["big", "little"])
def test_a_plc_runs_it_over_modbus(tuned_file, order):
    modbus = pytest.importorskip("pymodbus.client").ModbusTcpClient
    options = [*UNTIMED, "--modbus", "0", "--watchdog", "30", *["--low-word-first"] * (order == "little")]
    with Runner(tuned_file, options) as rig, closing(modbus("127.0.0.1", port=rig.other_ports[0], timeout=20)) as plc:
        assert plc.connect()

        def pack(values):
            return plc.convert_to_registers(values, plc.DATATYPE.FLOAT32, word_order=order)

        def read(reply):
            values = plc.convert_from_registers(reply.registers, plc.DATATYPE.FLOAT32, word_order=order)
            return dict(zip([*ANSWER, "steps"], values, strict=True))

        def exchange_until(name, value):
            for _ in range(2000):
                reply = plc.readwrite_registers(read_address=100, read_count=38, write_address=0, values=pack(VALUES))
                if (found := read(reply))[name] >= value:
                    return found
                time.sleep(0.005)
            pytest.fail(f"{name} never reached {value}")

        assert read(plc.read_input_registers(100, count=38))["steps"] == 0
        found = exchange_until("steps", 1)
        assert (found["collective_pitch"], found["generator_torque"]) == pytest.approx((0.25, 42400), rel=0.1)
        assert plc.read_holding_registers(0, count=2 * len(VALUES)).registers == pack(VALUES)
        refused = (
            plc.write_registers(100, [0, 0]), plc.write_registers(1, [0, 0]), plc.write_register(0, 1),
            plc.read_holding_registers(130, count=20), plc.read_coils(0),
        )  # fmt: skip
        assert [reply.exception_code for reply in refused] == [2, 2, 2, 2, 1]
        with connect(rig.other_ports[0], socket.SOCK_STREAM) as stranger:
            stranger.send(b"GET / HTTP/1.0\r\n\r\n")
            assert stranger.recv(100) == b""
        assert not plc.write_registers(206, pack(1.0)).isError()
        assert exchange_until("mode", 5)["mode"] == 5
    assert json.loads(rig.report)["modbus_refused"] == 6


def test_the_plant_over_udp_is_simulate_and_losing_a_tenth_costs_little(tuned, tmp_path):
    watchful = tuned.replace({"faults.enabled": True})
    watchful.save(file := tmp_path / "p.toml")
    case, runs = {"seconds": 150, "turbulence": "B", "seed": 3}, []
    for loss in (0, 0.1):
        with Runner(file, ["--lockstep", "--json", "--rate", "50"]) as rig:
            runs.append(plant.play(watchful, "127.0.0.1", rig.port, rate=50, lockstep=True, loss=loss, **case))
        assert rig.said == ""
    assert np.array_equal(runs[0].series["RotSpeed"], simulate(watchful, dt=0.02, **case).series["RotSpeed"])
    assert json.loads(rig.report)["lost"] == pytest.approx(750, rel=0.1)
    assert 0 < abs(runs[1].figures["speed_std"] / runs[0].figures["speed_std"] - 1) < 0.05


def test_the_command_plays_both_ends_in_real_time(tuned_file, capsys):
    assert main(["hil", str(tuned_file), "--plant", "--seconds", "1", "--bare-timer", *UNTIMED]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["frames"] > 50
    assert min(report[name]["median_us"] for name in ("latency", "jitter", "bare_jitter")) > 0
    assert report["plant"]["power_mean"] == pytest.approx(5000, rel=0.05)


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--rate", "1,5"], "--rate needs a number"), (["--bind", "rig"], "no IPv4"), (["--cpu", "1023"], "no processor")],
)
def test_a_bad_option_is_named(tuned_file, options, cause):
    with pytest.raises(InputError, match=cause):
        Runner(tuned_file, options)


def test_a_file_that_waits_for_a_zmq_server_is_refused(tuned, tmp_path):
    tuned.replace({"zmq.enabled": True, "zmq.address": "unused"}).save(file := tmp_path / "p.toml")
    with pytest.raises(InputError, match=r"zmq\.enabled makes a step wait"):
        Runner(file, [])


def test_a_port_in_use_and_a_missing_file_end_with_status_2(tuned_file, tmp_path):
    with Runner(tuned_file, ["--lockstep"]) as rig:
        for words, cause in (([tuned_file, "--port", str(rig.port)], "in use"), ([tmp_path / "no"], "cannot be read")):
            done = subprocess.run([runner.program(), *words], capture_output=True, text=True)
            assert (done.returncode, cause in done.stderr) == (2, True)


def test_the_manual_gives_each_signals_register():
    page = (Path(__file__).parents[2] / "docs" / "rigs.md").read_text()
    for first, group in ((0, signals.MEASUREMENTS), (100, signals.DEMANDS + signals.STATUS), (200, signals.SETPOINTS)):
        for place, signal in enumerate(group):
            assert (
                signal.name[-2:] in ("_2", "_3") or f"| {first + 2 * place} | `{signal.name}` | {signal.unit} |" in page
            )


@pytest.mark.parametrize(("seconds", "stops"), [(0.15, False), (0.4, False), (2, True)])
def test_a_short_cut_of_the_link_fools_no_detector_and_a_long_one_is_survived(tuned, tmp_path, seconds, stops):
    """In lockstep the demands are cut too, so after a stop the detectors would find blades that did not obey."""
    watchful = tuned.replace({"faults.enabled": not stops})
    watchful.save(file := tmp_path / "p.toml")
    with Runner(file, ["--lockstep", "--json", "--rate", "25"]) as rig:
        case = {"seconds": 200, "turbulence": "B", "silence": (20, seconds)}
        run = plant.play(watchful, "127.0.0.1", rig.port, rate=25, lockstep=True, **case)
    assert re.findall(r"(?m)^warning: \S+ (?!link|watchdog|speed sensor fault: neither)(.*)", rig.said) == []
    assert (run.series["BldPitch1"].max() > 85) == stops
    assert run.series["GenPwr"][-200:].mean() == pytest.approx(5000, rel=0.02)


def test_lockstep_resumes_after_a_silence_of_many_frames(tuned_file, capsys):
    assert (
        main(["hil", str(tuned_file), "--plant", "--lockstep", "--seconds", "50", "--silence", "1,45", *UNTIMED]) == 0
    )
    assert json.loads(capsys.readouterr().out)["restarts"] == 1
