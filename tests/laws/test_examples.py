"""The example laws, and the manual's, in closed loop."""

import json
import re

import numpy as np
import pytest

from rotorloop import Parameters, Turbine, add_law, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.hosts import openfast
from rotorloop.tuning.tuner import tune
from tests.laws.conftest import EXAMPLES
from tests.support import DECKS, MACHINE, between

SIDE_PITCH = EXAMPLES / "side_pitch.py"


def on_and_off(parameters, name, **case):
    return [simulate(parameters.replace({f"{name}.enabled": on}), **case) for on in (True, False)]


def test_a_damper_that_adds_cuts_the_towers_fatigue(tuned, add):
    add(EXAMPLES / "tower_damper.py")
    bare = tuned.replace({"fore_aft_damper.enabled": False})
    on, off = on_and_off(bare, "tower_damper", wind=18, turbulence="B", seed=7, seconds=400)
    assert on.figures["tower_fa_del"] < 0.93 * off.figures["tower_fa_del"]
    wanted = np.clip(0.02 * on.series["tower_velocity"] + 0.03 * on.series["YawBrTAxp"], *np.radians([-2, 2]))
    np.testing.assert_allclose(on.series["damper_pitch"], wanted * on.series["load_fade"], atol=1e-7)
    assert not off.series["damper_pitch"].any()


def test_the_manuals_first_block_is_that_law_under_any_name(tuned, tmp_path, add):
    block = re.search(r"```python\n(.*?)```", (EXAMPLES.parent / "docs/laws.md").read_text(), re.DOTALL)[1]
    assert block == (EXAMPLES / "tower_damper.py").read_text()
    (tmp_path / "My Idea.py").write_text(block)
    assert add(tmp_path / "My Idea.py").name == "my_idea"
    on, off = on_and_off(tuned, "my_idea", turbulence="B", seconds=60)
    assert np.abs(on.series["BldPitch1"] - off.series["BldPitch1"]).max() > 0.1


def test_a_torque_law_that_replaces_keeps_nearer_the_best_tip_speed_ratio(tuned, add):
    add(EXAMPLES / "quick_torque.py")
    on, off = on_and_off(tuned, "quick_torque", wind=7.5, turbulence="C", seed=7, seconds=500)
    spread = [np.std(between(r, "RotSpeed", 60) * MACHINE.radius / between(r, "RtVAvgxh", 60)) for r in (on, off)]
    assert spread[0] < 0.9 * spread[1]
    assert np.median(np.abs(on.series["law_torque"] - on.series["quick_torque"])) == 0
    on, off = on_and_off(tuned, "quick_torque", wind=18, turbulence="B", seconds=200)
    assert on.figures == off.figures


def test_tune_and_analyze_report_the_margin_of_a_law_with_a_model(tmp_path, capsys):
    file, law = str(tmp_path / "p.toml"), ["--law", str(SIDE_PITCH)]
    assert main(["tune", "nrel5mw", "--set", "side_damper.enabled=false", "-o", file, "--json", *law]) == 0
    said = json.loads(capsys.readouterr().out)
    assert 0.495 < said["loops"]["side_pitch"]["modulus_margin"] < 1
    assert said["warnings"] == []

    report = str(tmp_path / "a.html")
    assert main(["analyze", file, "--wind", "18", "-o", report, "--json", *law]) == 0
    assert "side_pitch" in capsys.readouterr().out
    with add_law(SIDE_PITCH):
        parameters = Parameters.load(file)
        on, off = on_and_off(parameters, "side_pitch", wind=18, turbulence="B", seed=7, seconds=400)
        parameters.replace({f"side_pitch.{k}": -parameters[f"side_pitch.{k}"] for k in ("gain", "lead_gain")}).save(
            file
        )
    assert on.figures["tower_ss_del"] < 0.8 * off.figures["tower_ss_del"]
    assert on.figures["power_std"] < 1.1 * off.figures["power_std"]
    assert main(["analyze", file, "--wind", "18", "-o", report, *law]) == 0
    assert "UNSTABLE" in capsys.readouterr().err


@pytest.mark.openfast
def test_that_law_damps_the_tower_in_openfast(decks, tmp_path, add):
    add(SIDE_PITCH)
    deck, power, rpm = DECKS["5mw"]
    tuning = tune(Turbine.from_deck(decks / deck, rated_power=power, rated_rpm=rpm), {"side_damper.enabled": False})
    swing = []
    for on in (True, False):
        tuning.replace({"side_pitch.enabled": on}).save(file := tmp_path / "p.toml")
        case = openfast.Case(seconds=60, wind=18, step=0.02, substeps=2)
        run = openfast.run(
            openfast.prepare(decks / deck, file, tmp_path / "run", case), openfast.executable("openfast")
        )
        assert run.messages == []
        swing.append(between(run, "YawBrTAyp", 45).std())
    assert swing[0] < 0.6 * swing[1]
