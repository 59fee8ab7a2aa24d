"""The black box, from a trip in a closed loop to its replay."""

import json
import time

import numpy as np
import pytest

from rotorloop import InputError
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.hosts import black_box
from rotorloop.bindings.hosts.discon import FIRST_LOG_RECORD, Discon
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.bindings.library.api import ffi
from tests.support import play, trace

KEPT = {"black_box.enabled": True, "black_box.before": 3, "black_box.after": 1}


def tripping(steps, at):
    rows = trace(steps)
    rows[at:, [avrswap.ROTOR_SPEED, avrswap.GENERATOR_SPEED]] *= 1.35
    return rows


def wait_for(path):
    assert any(path.exists() or time.sleep(0.01) for _ in range(2000))
    return path


@pytest.fixture(scope="module")
def written(unwatched, library, tmp_path_factory):
    folder = tmp_path_factory.mktemp("box")
    unwatched.replace(KEPT).save(folder / "p.toml")
    with Discon(library, folder / "p.toml", folder / "run") as host:
        play(host, tripping(1500, 1234))
        return wait_for(folder / "run-1.blackbox")  # while the host still runs


@pytest.mark.parametrize(("at", "steps"), [(50, 181), (569, 700), (570, 701), (1999, 2050)])
def test_replay_gives_every_demand_and_channel_of_the_run(tuned, library, tmp_path, at, steps):
    """The cases trip before the ring is full, on both sides of a snapshot, and just before the host ends."""
    options = {"faults.enabled": True, "faults.spare_moment_record": 123, "faults.pitch_time": 100}
    options |= {"supervisor.emergency_time": 0.81} if at < 100 else {}  # so soon, an overspeed is no trip
    tuned.replace(KEPT | options).save(file := tmp_path / "p.toml")
    rows, logged = tripping(steps, at), []
    rows[:, 122:125] = 1.01 * rows[:, 29:32]
    with Discon(library, file, tmp_path / "run") as host:
        for row in rows:
            play(host, [row])
            logged.append(host.swap[FIRST_LOG_RECORD - 1 :][: len(CHANNELS)].copy())
    run = black_box.replay(tmp_path / "run-1.blackbox")
    found = np.column_stack(list(run.series.values())[1:]).astype(np.float32)
    first, trip = round(run.series["Time"][0] / 0.01), np.argmax(run.series["mode"] == 5)
    assert run.figures == {"exact": 1}
    assert np.array_equal(found, logged[first : first + len(found)])
    assert first == 0 or 299 <= trip <= 600
    assert len(found) - trip - 1 == min(100, steps - first - trip - 1)


def test_it_holds_the_farms_set_points_and_arms_again(library, unwatched, tmp_path):
    unwatched.save(file := tmp_path / "p.toml")
    api = ffi.dlopen(str(library))
    controller = api.rotorloop_create(bytes(file), 0.05, ffi.NULL, 0)
    assert api.rotorloop_keep_black_box(controller, bytes(tmp_path / "rig"), 5, 1, ffi.NULL, 0)
    measured, demands = ffi.new("rotorloop_measurements *", [123, 1.27]), ffi.new("rotorloop_demands *")
    for trip in (1, 2):
        for step in range(1200):
            measured.rotor_speed = measured.generator_speed = np.nan if 1100 < step < 1130 else 1.0
            api.rotorloop_set_farm(controller, 2e6 + 1e3 * step, 0.1, 1e-4 * step)
            api.rotorloop_step(controller, measured, demands)
        assert black_box.replay(wait_for(tmp_path / f"rig-{trip}.blackbox")).figures == {"exact": 1}
        time.sleep(0.1)
    api.rotorloop_destroy(controller)


def test_no_trip_writes_nothing_and_an_unusable_folder_stops_the_host_at_once(tuned, library, tmp_path):
    tuned.replace(KEPT | {"supervisor.stop_time": 2}).save(file := tmp_path / "p.toml")
    with Discon(library, file, tmp_path / "run") as host:
        assert play(host, trace(500))[1] == []
    assert [path.name for path in tmp_path.iterdir()] == ["p.toml"]
    with Discon(library, file, tmp_path / "gone" / "run") as host:
        [(fail, text)] = play(host, trace(1))[1]
    assert (fail, "run-1.blackbox: cannot be written" in text) == (-1, True)


def test_the_command_needs_no_parameter_file(written, tmp_path, capsys):
    assert main(["replay", str(written), "-o", str(tmp_path / "out.csv"), "--json"]) == 0
    said = json.loads(capsys.readouterr().out)
    assert said["exact"] is True
    assert "overspeed" in said["messages"][0]


def test_other_parameters_start_afresh(written, unwatched):
    assert black_box.replay(written, unwatched.replace(KEPT)).figures == {"exact": 1}
    run = black_box.replay(written, unwatched.replace({"supervisor.overspeed_trip": 2}))
    assert run.figures == {"exact": 0}
    assert run.series["mode"].max() == 0


def test_damage_is_named(written, tmp_path):
    data, damaged = written.read_bytes(), tmp_path / "damaged.blackbox"
    for content, cause in (
        (data[:-9], "cut off"),
        (data[:30], "line 1"),
        (data.replace(b"\ndt 3", b"\ndt 4"), "checksum"),
    ):
        damaged.write_bytes(content)
        with pytest.raises(InputError, match=cause):
            black_box.replay(damaged)
    damaged.write_bytes(data[:-368] + bytes(368))
    assert "differ from the recorded" in black_box.replay(damaged).messages[-1]


def test_it_keeps_the_lidars_records(tuned, library, tmp_path):
    lidar = {"enabled": True, "radius": 30, "distance": 50, "rotor_x": 0, "lead_time": 1, "corner_hz": 0.3}
    lidar |= {"damping": 0.7, "wind": [10, 20], "pitch_deg": [0, 15]}
    tuned.replace(KEPT | {f"lidar.{key}": value for key, value in lidar.items()}).save(file := tmp_path / "p.toml")
    with Discon(library, file, tmp_path / "run") as host:
        for step, row in enumerate(tripping(1500, 1400)):
            host.swap[2000:2008] = 1, 2, 1, 0, 16 + np.sin(0.01 * step), 15 + np.cos(0.02 * step), -50, -50
            play(host, [row])
    run = black_box.replay(tmp_path / "run-1.blackbox")
    assert run.figures == {"exact": 1}
    assert np.ptp(run.series["preview_pitch"]) > 0.01
