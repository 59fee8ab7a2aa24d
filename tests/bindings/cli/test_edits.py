"""Editing a tuned file, and tuning it again."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from rotorloop import Controller, Parameters, simulate
from rotorloop.bindings.cli import retune, tune
from rotorloop.bindings.cli.main import make_parser
from rotorloop.files import InputError
from rotorloop.parameters import stamps
from rotorloop.parameters.schema import KEYS, spell
from rotorloop.parameters.values import edited_keys
from rotorloop.review import edits, unused
from rotorloop.tuning import operating_curve, pitch
from rotorloop.tuning.design import Design
from tests.support import MACHINE, RELEASE


def edit(key, value, file="p.toml"):
    """As in an editor, which also changes the line ends."""
    section, name = key.split(".")
    line = rf"(?ms)(^\[{section}\].*?^{name} = )(\[.*?\]|\S+)"
    Path(file).write_text(re.sub(line, rf"\g<1>{spell(value)}", Path(file).read_text(), count=1), newline="\r\n")


def times(p, factor, *keys):
    return {key: (factor * np.array(p[key])).tolist() for key in keys}


def test_what_was_tuned_passes_in_silence(command, tuned):
    assert command("check p.toml") == (0, "p.toml: valid\n", "")
    assert command("simulate p.toml --seconds 2")[2] == ""
    assert edits.doubts(Parameters(tuned)) == edits.doubts(Parameters.load(RELEASE / "recommended.toml")) == []
    assert len({stamps._hash(key) for key in KEYS}) == len(KEYS)


def test_an_edit_is_known_also_where_it_is_to_the_default_or_a_deletion(command, tuned):
    edit("shutdown.ramp_time", KEYS["shutdown.ramp_time"].field.default)
    edit("setpoints.power", 0.9)
    edit("turbine.rated_power", 5.0e6)
    Path("p.toml").write_text(re.sub(r"(?m)^start_ramp = .*", "", Path("p.toml").read_text()))
    assert edited_keys(Parameters.load("p.toml")) == ["supervisor.start_ramp", "setpoints.power", "shutdown.ramp_time"]


@pytest.mark.parametrize(("power", "said"), [(6_000_000, "stays near 5500 kW"), (5000, "The power is in watts")])
def test_a_rated_power_that_the_rest_is_not_for_is_named_by_check_and_by_the_run(command, power, said):
    edit("turbine.rated_power", power)
    for line in ("check p.toml", "simulate p.toml --seconds 40 --step 0.05 --json"):
        status, out, err = command(line)
        assert status == 0
        assert re.search(f"warning: p.toml: turbine.rated_power = {power} W .*torque.max_torque.*{said}", err)
        assert "still those for the old value" in err
    assert json.loads(out)["power_mean"] == pytest.approx(min(power / 1e3, 5500), rel=0.04)


def test_a_gain_that_the_lqg_law_stands_in_for_is_named(command, tuned):
    edit("ipc.gain_1p", *times(tuned, 2, "ipc.gain_1p").values())
    for line in ("check p.toml", "simulate p.toml --seconds 2"):
        assert "p.toml: ipc.gain_1p has no effect while lqg.enabled is true" in command(line)[2]
    with pytest.warns(UserWarning, match="ipc.gain_1p has no effect"):
        Controller(Parameters.load("p.toml"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "modes",
    [
        {},
        {"ipc.harmonics": [2], "torque.law": "tip_speed_ratio", "shutdown.method": "conventional"},
        {"wind_estimator.enabled": False, "blade_wind.enabled": False, "faults.enabled": False, "events.enabled": True},
    ],
)
def test_the_keys_that_are_said_to_have_no_effect_have_none(tuned, modes):
    base = tuned.replace(modes | {"supervisor.stop_time": 30})
    idle = [key for key in base if isinstance(base[key], float | tuple) and not KEYS[key].field.whole]
    idle = [key for key in idle if "except" not in (unused.reason(base, key) or "except") and key != "torque.gain"]
    changes = times(base, 0.99, *idle)  # torque.gain gives the torque of the first call under any law
    changed = base.replace({key: x for key, x in changes.items() if np.min(x, initial=1e9) >= KEYS[key].field.low})
    assert len(edited_keys(changed)) > 80
    one, other = (simulate(p, wind=11.5, turbulence="A", seconds=45, dt=0.05).series for p in (base, changed))
    for name in ("BldPitch1", "GenTq", "NacYaw"):
        np.testing.assert_array_equal(one[name], other[name])


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"torque.gain": 0.0255}, "torque.gain gives 385 at rated speed"),
        ({"sensors.max_torque": 43}, "would count as a failed sensor"),
        ({"setpoints.speed": 1.1, "supervisor.overspeed_trip": 1.1}, "trips at the speed that is aimed for"),
        ({"setpoints.speed": 0.2}, "below torque.min_speed_rpm"),
        ({"actuator.max_angle_deg": 40}, "supervisor.idle_pitch_deg asks for 45 deg"),
        ({"actuator.max_rate_deg_s": 0.17}, "It is in deg/s, not rad/s"),
        ({"supervisor.start_time": 50, "supervisor.stop_time": 40}, "lies beyond supervisor.stop_time"),
        ({"wind_estimator.air_density": 1.1}, "but blade_model.air_density is 1.225"),
        ({"open_loop.enabled": True, "open_loop.torque": [43]}, "is 43 N m at most"),
        ({"yaw.offset_deg": 10}, "no effect while yaw.enabled is false"),
        ({"torque.tip_speed_ratio": 8}, "no effect while torque.law is k_omega_squared"),
        ({"tuning.thrust_limit": 0.9}, "no effect but on a tuning"),
        ({"actuator.frequency_hz": 2}, "still those for the old value"),
    ],
)
def test_other_edits_that_mislead(tuned, changes, said):
    assert said in " ".join(edits.doubts(tuned.replace(changes)))


def test_three_times_the_pitch_gain_is_called_unstable_and_its_run_says_that_it_oscillates(command, tuned):
    for key, value in times(tuned, 3, *pitch.GAINS).items():
        edit(key, value)
    assert "as edited, it is UNSTABLE" in command("check p.toml")[2]
    for wind in ("", "--turbulence B"):
        err = command(f"simulate p.toml --seconds 100 --step 0.05 {wind}")[2]
        assert re.search(r"the run oscillates: the collective pitch swings by \S+ deg either way at 0.2\d? Hz", err)


@pytest.mark.parametrize(
    ("key", "factor", "words"), [("lqg.gain", 5, "individual pitch"), ("drive_train_damper.gain", 30, "torque")]
)
def test_other_loops_are_heard_too(tuned, key, factor, words):
    run = simulate(tuned.replace(times(tuned, factor, key)), seconds=80, dt=0.025)
    assert re.search(f"the run oscillates: [^:]*{words} swings", run.messages[-1])


@pytest.mark.parametrize(("wind", "turbulence"), [(5, None), (6, "A"), (11, "A+"), (22, "A")])
def test_a_sound_run_is_not_said_to_oscillate(tuned, wind, turbulence):
    assert simulate(tuned, wind=wind, turbulence=turbulence, seconds=200, dt=0.05).messages == []


def test_nor_is_a_stop(tuned):
    run = simulate(tuned, turbulence="B", seed=2, faults=["grid,0,70"], seconds=120, dt=0.02)
    assert ["grid" in text for text in run.messages] == [True]


def placed(machine, settings):
    d = Design(machine, {"turbine.rated_power": 5e6, "turbine.rated_speed_rpm": 12.1} | settings)
    operating_curve.tune(d)
    pitch.tune(d)
    return d


def test_a_frequency_and_a_damping_give_the_gains_of_roscos_toolbox(decks):
    """Its file is tuned for 0.6 rad/s and 0.7, on a Cp table from another code."""

    def row(name):
        return np.array(re.search(rf"(.*)! {name}\b", (decks / "NREL-5MW/DISCON.IN").read_text())[1].split(), float)

    d = placed(MACHINE, {"tuning.speed_frequency": 0.6, "tuning.speed_damping": 0.7})
    at = d.table("schedule.pitch")[:7]
    for key, name in zip(pitch.GAINS, ("PC_GS_KP", "PC_GS_KI"), strict=True):
        theirs = np.interp(at, row("PC_GS_angles"), -row(name))
        np.testing.assert_allclose(d.table(key)[:7], theirs, rtol=0.1)
    with pytest.raises(InputError, match="leave out one of them"):
        placed(MACHINE, {"tuning.speed_frequency": 0.6, "pitch.integral_gain": (0.01,)})


def test_a_file_is_tuned_again_with_its_settings_its_edits_and_one_value_changed(command):
    text = Path("p.toml").read_text()
    quickly = "--no-trial --set schedule.pitch_deg=[5,12,20] --set ipc.harmonics=[]"
    head = f"# Command: rotorloop tune nrel5mw {quickly} --pitch-rate 8 -o p.toml\n# Turbine"
    Path("p.toml").write_text(text.replace("# Turbine", head, 1))
    edit("yaw.enabled", True)
    assert "has edits that would be lost (yaw.enabled)" in command("tune nrel5mw -o p.toml")[2]

    status, out, err = command("tune p.toml --speed-loop 0.3,0.7 --set yaw.time=20 --set lqg.gain=[1] -o p.toml")
    p = Parameters.load("p.toml")
    assert (status, p["actuator.max_rate_deg_s"], p["ipc.harmonics"], p["yaw.enabled"]) == (0, 8, (), True)
    assert (p["yaw.time"], edited_keys(p)) == (20, [])
    assert "Holding the edits of p.toml: yaw.enabled" in err
    assert "lqg.gain has no effect while" in err
    assert re.search(r"speed loop has 0.3 rad/s and a damping of 0.7[\s\S]*collective pitch: 0\.\d\d at", out)

    asked = placed(MACHINE, {"tuning.speed_frequency": 0.3, "schedule.pitch_deg": p["schedule.pitch_deg"]})
    assert [p[key] for key in pitch.GAINS] == [asked.values[key] for key in pitch.GAINS]


def merged(line):
    arguments = make_parser().parse_args(words := shlex.split(line))
    arguments.words = words
    return shlex.join(retune.resolved(arguments, tune.declare, tune._flagged).words)


def test_the_command_is_taken_up_from_another_folder_and_runs_no_code(command):
    Path("job/out").mkdir(parents=True)
    Path("job/a b.csv").touch()
    old = "nrel5mw --open-loop 'a b.csv' --min-pitch=-1 --set turbine.rated_power=4e6"
    old += " --law x.py --plot a.png -o out/p.toml"
    text = Path("p.toml").read_text()
    Path("job/out/p.toml").write_text(text.replace("# Turbine", f"# Command: rotorloop tune {old}\n# Turbine", 1))
    edit("actuator.max_rate_deg_s", 6, "job/out/p.toml")
    assert merged("tune job/out/p.toml --rated-power 4.5e6 --pitch-rate 7 -o q.toml") == (
        "tune nrel5mw --open-loop 'job/a b.csv' --min-pitch=-1 --rated-power 4.5e6 --pitch-rate 7 -o q.toml"
    )
    Path("job/a b.csv").unlink()
    assert "give --open-loop again" in command("tune job/out/p.toml -o q.toml")[2]
    assert "records no command" in command("tune p.toml -o q.toml")[2]

    Path("old.toml").write_text(
        re.sub(r"(?m)^#: .*\n", "", Path("job/out/p.toml").read_text()).replace(old, "nrel5mw -o old.toml")
    )
    assert "they would be lost" in command("tune old.toml -o old.toml")[2]
