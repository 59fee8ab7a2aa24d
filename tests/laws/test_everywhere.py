"""One law gives the same demands wherever the controller runs."""

import json
import re
import shutil

import numpy as np
import pytest

from rotorloop import Controller, add_law, laws, simulate
from rotorloop.bindings import library
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.hosts import black_box
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.rig.runner import Runner
from rotorloop.blocks.declare import leaves
from rotorloop.parameters.schema import KEYS
from rotorloop.toolchain import TARGETS
from tests.bindings.test_fmu import Unit
from tests.bindings.test_rig import VALUES, answer, connect
from tests.laws.conftest import EXAMPLES
from tests.support import DEMANDS, frame, play, replay, trace

LAW = EXAMPLES / "side_pitch.py"
VALUES_OF_LAW = {"enabled": True, "frequency_hz": 0.32, "gain": -0.2, "lead_gain": 0.1}


@pytest.fixture
def with_law(unwatched, add):
    add(LAW)
    return unwatched.replace({f"side_pitch.{key}": value for key, value in VALUES_OF_LAW.items()})


def in_python(parameters, rows):
    controller, rows = Controller(parameters), rows.copy()
    for row in rows:
        controller.exchange(row)
    return rows[:, DEMANDS]


def test_the_library_python_and_plain_python_agree_bit_for_bit(with_law, add):
    rows = trace(1500)
    native = replay(with_law, rows)[0][:, DEMANDS]
    assert not np.array_equal(native, in_python(with_law.replace({"side_pitch.enabled": False}), rows))
    assert np.array_equal(native, in_python(with_law, rows))
    compiled = simulate(with_law, turbulence="B", seconds=20).figures
    add(LAW, compiled=False)
    assert np.array_equal(native, in_python(with_law, rows))
    assert simulate(with_law, turbulence="B", seconds=20).figures == compiled


def test_a_law_that_is_off_changes_nothing_and_the_library_says_if_that_is_unasked(unwatched, tmp_path, add):
    unwatched.save(file := tmp_path / "p.toml")
    rows = trace(500)
    without = replay(unwatched, rows)[0][:, DEMANDS]
    add(LAW)
    with Discon(library.cached(), file, tmp_path / "run") as host:
        left, messages = play(host, rows)
    assert np.array_equal(left[:, DEMANDS], without)
    assert ["the law side_pitch is off" in text for _, text in messages] == [True]
    assert replay(unwatched.replace({"side_pitch.enabled": False}), rows)[1] == []
    (controller := Controller(unwatched)).exchange(rows[0])
    assert ["the law side_pitch is off" in text for text in controller.messages] == [True]


def test_a_checkpoint_and_a_black_box_hold_its_state(with_law, tmp_path):
    kept = {"black_box.enabled": True, "black_box.before": 2, "supervisor.emergency_time": 14}
    with_law.replace(kept).save(file := tmp_path / "p.toml")
    rows, checkpoint = trace(1500), tmp_path / "run.chkp"
    with Discon(library.cached(), file, tmp_path / "run") as host:
        play(host, rows[:1000])
        host.name_file(checkpoint)
        host.swap[avrswap.STATUS] = -8
        assert host.call() == 0
        unbroken = play(host, rows[1000:])[0][:, DEMANDS]
    assert "law.side_pitch.filter.band " in checkpoint.read_text()
    assert black_box.replay(tmp_path / "run-1.blackbox").figures == {"exact": 1}
    rows[999, avrswap.STATUS] = -9
    with Discon(library.cached(), checkpoint, tmp_path / "again") as host:
        assert np.array_equal(play(host, rows[999:])[0][1:, DEMANDS], unbroken)


@pytest.mark.parametrize("target", TARGETS.values(), ids=TARGETS)
def test_it_is_built_for_every_target(with_law, target):
    assert b"side_pitch.lead_gain" in library.cached(target=target).read_bytes()


def test_the_fmu_and_the_rig_run_it(unwatched, write, tmp_path):
    path = write(
        "s.asked = 25e3\nreplace_torque_law(add, s.asked)", 'class State:\n    asked: float = channel("N m", "It")\n'
    )
    with add_law(path):
        unwatched.replace({"mine.enabled": True, "drive_train_damper.enabled": False}).save(file := tmp_path / "p.toml")
        with Runner(file, ["--lockstep", "--json", "--rate", "10"]) as rig, connect(rig.port) as link:
            torques = [link.send(frame(1, i, VALUES)) and answer(link)[1]["generator_torque"] for i in range(30)]
    assert torques[-1] == 25e3
    assert main(["fmu", str(file), "-o", str(tmp_path / "p.fmu"), "--law", str(path)]) == 0
    unit = Unit(tmp_path / "p.fmu", tmp_path)
    unit.fmu.exitInitializationMode()
    unit.run(0, 5)
    assert unit.get("log.asked") == [25e3]
    unit.fmu.freeInstance()


def test_a_campaign_reruns_only_what_an_edit_changes(tuned, write, tmp_path, capsys):
    def campaign(torque):
        words = ["campaign", tmp_path / "c.toml", "--out", tmp_path / "out", "--workers", 1, "--json"]
        assert main([*map(str, words), "--law", str(write(f"replace_torque_law(add, {torque})"))]) == 0
        said = json.loads(capsys.readouterr().out)
        return [case["figures"]["power_mean"] for case in said["cases"]], said["counts"]["reused"]

    with add_law(write("pass")):
        for on in (False, True):
            tuned.replace({"mine.enabled": on}).save(tmp_path / f"{on}.toml")
    (tmp_path / "c.toml").write_text(
        'winds = 18\nseeds = 1\nseconds = 30\nturbines.t = "nrel5mw"\n'
        'controllers.off.file = "False.toml"\ncontrollers.on.file = "True.toml"\n'
    )
    assert campaign(21.5e3) == (pytest.approx([5000, 2500], rel=0.05), 0)
    assert campaign(10.75e3) == (pytest.approx([5000, 1250], rel=0.05), 1)


@pytest.mark.parametrize("name", [name for name in laws.BUILT_IN if name not in ("floating", "idle_damper")])
def test_a_copy_of_one_of_ours_runs_as_a_users_law(unwatched, tmp_path, add, name):
    law = laws.BUILT_IN[name]
    shutil.copy(law.__file__, path := tmp_path / "copy_of_ours.py")
    for channel in (own for own, _, member in leaves(law.State) if member.logged):
        path.write_text(re.sub(rf"\b{channel}\b", f"my_{channel}", path.read_text()))
    add(path)
    if name == "cyclic_damper":  # it is tuned only where it is on
        unwatched = unwatched.replace({f"{name}.frequency_hz": 0.3, f"{name}.gain": [0.1], f"{name}.lead_gain": [0.05]})
    # Ours also raises the least pitch for its swing, which matters only at the stop.
    ours = unwatched.replace({f"{name}.enabled": True, "schedule.fade_end": 2})
    copied = {key.replace(name, "copy_of_ours"): ours[key] for key in KEYS if key.startswith(f"{name}.")}
    rows = trace(1000)
    expected, found = in_python(ours, rows), in_python(ours.replace(copied | {f"{name}.enabled": False}), rows)
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-7)
    assert not np.allclose(expected, in_python(ours.replace({f"{name}.enabled": False}), rows), rtol=1e-6, atol=1e-7)
