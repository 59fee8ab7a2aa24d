import json
import math
import shlex
import shutil
from dataclasses import replace

import numpy as np
import pytest

from rotorloop import Parameters, Turbine, simulate, tune
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.trial import cases, findings, tuning
from rotorloop.bindings.trial.findings import Kind
from rotorloop.review.as_filed import AsFiled
from rotorloop.tuning import tuner
from rotorloop.turbine import cp_table
from rotorloop.turbine.turbine import machine_of
from tests.support import MACHINE, between
from tests.turbine import made_deck
from tests.turbine import made_offshore as made

QUICK = {"schedule.pitch_deg": [5, 12, 20, 28], "ipc.harmonics": [], "tuning.site_seeds": 0}
QUICKLY = ["--set", "schedule.pitch_deg=[5,12,20,28]", "--set", "ipc.harmonics=[]", "--set", "tuning.site_seeds=0"]
RATINGS = ["--rated-power", "2.5e6", "--rated-speed", "14.5"]


def found_in(parameters, numbers):
    d = AsFiled(MACHINE, parameters, 0.05)
    planned = [cases.cases(d)[number] for number in numbers]
    return [found for case in planned for found in findings.findings(d, case, cases.run(case, d, parameters))]


def test_the_recommended_tuning_passes_every_case(tuned):
    assert found_in(tuned, range(12)) == []


@pytest.mark.parametrize(
    ("factors", "case", "kind", "loop"),
    [
        ({"pitch.proportional_gain": 3.5}, 5, Kind.RINGS, "collective pitch"),
        ({"pitch.integral_gain": 0.01}, 4, Kind.UNSETTLED, "collective pitch"),
        ({"pitch.proportional_gain": 0.02, "pitch.integral_gain": 0.01}, 9, Kind.OVERSPEED, "collective pitch"),
        ({"side_damper.gain": -2}, 4, Kind.RINGS, "side-side damper"),
        ({"lqg.gain": 4}, 5, Kind.RINGS, "individual pitch"),
        ({"faults.tower_trip": 0.1}, 10, Kind.VIBRATION, "fault detection"),
    ],
)
def test_a_spoilt_loop_is_found_and_named(tuned, factors, case, kind, loop):
    spoilt = tuned.replace({key: (factor * np.array(tuned[key])).tolist() for key, factor in factors.items()})
    first = found_in(spoilt, [case])[0]
    assert (first.kind, first.loop, first.fails) == (kind, loop, True)


def test_what_the_user_scripts_takes_no_part(tuned):
    scripted = {"supervisor.stop_time": 60, "wake_mixing.enabled": True, "black_box.enabled": True}
    assert found_in(tuned.replace(scripted), [4]) == []


def test_a_tuning_that_nears_its_trip_is_made_again(turbine):
    result = tuning.tune_and_try(turbine, QUICK | {"supervisor.overspeed_trip": 1.18, "tuning.speed_weight": 0.4})
    assert result.attempt.changes.keys() == {"tuning.modulus_margin"}  # the weight is the user's, and stays
    assert any(note.startswith("Tuned again with tuning.modulus_margin") for note in result.parameters.notes)


def test_a_failure_names_loop_wind_and_remedy_and_keeps_the_old_file(tmp_path, capsys):
    (file := tmp_path / "p.toml").write_text(old := "# rotorloop parameters of yesterday")
    slow = ["--set", "pitch.proportional_gain=[0.005]", "--set", "pitch.integral_gain=[1e-5]"]
    with pytest.raises(SystemExit, match="1"):
        main(["tune", "nrel5mw", *QUICKLY, *slow, "-o", str(file)])
    said = capsys.readouterr().err
    assert "The collective pitch loop: the speed is still" in said
    assert "after a step to" in said
    assert "Its gains are held" in said
    assert file.read_text() == old
    assert (tmp_path / "p.failed.toml").read_text().splitlines()[1].startswith("# FAILED: ")
    with pytest.warns(UserWarning, match="this tuning failed"):
        Parameters.load(tmp_path / "p.failed.toml")


def test_a_rotor_that_stalls_gets_the_hint_of_a_fixed_pitch(turbine):
    turbine = replace(turbine, rated_power=2.6e6, rated_rpm=7)
    with pytest.warns(UserWarning, match="collective pitch loop: .* m/s.*fixed_pitch.enabled=true"):
        notes = tune(turbine, {"ipc.harmonics": []}).notes
    assert notes[0].startswith("FAILED")


def test_a_floater_that_is_not_modelled_fails(tmp_path):
    deck = made.spar(tmp_path)
    (tmp_path / "spar.1").unlink()
    with pytest.warns(UserWarning, match="may undamp the platform"):
        assert "It was not tried on the non-linear plant." in tune(Turbine.from_deck(deck, **made.RATINGS), QUICK).notes


def test_the_head_states_the_margins_that_analyze_finds(tuned, tuned_file, tmp_path, capsys):
    stated = {
        name.strip(): float(rest.split()[0]) for name, _, rest in (n.partition(": ") for n in tuned.notes if "dB" in n)
    }
    found = []
    for step in ("0.001", "0.05"):
        main(
            ["analyze", str(tuned_file), "--wind", "12,12.6,24,30", "--step", step, "-o", str(tmp_path / "r"), "--json"]
        )
        found.append(json.loads(capsys.readouterr().out)["least"])
    for name in ("collective pitch", "multivariable pitch", "fore-aft damper"):
        least = min(each[name]["modulus_margin"]["value"] for each in found)
        assert least == pytest.approx(stated[name], abs=0.011)
        assert least > 0.495


def test_a_longer_step_than_was_tuned_for_is_reported(tuned, turbine):
    assert "longer than actuator.longest_step" in simulate(tuned, seconds=5, dt=0.1).messages[0]
    slow = tuner.tune(turbine, QUICK | {"actuator.longest_step": 0.2})
    run = simulate(slow, wind=20, gust="eog,20", seconds=120, dt=0.2)
    assert not run.messages
    assert np.ptp(between(run, "RotSpeed", 90)) < 0.1


@pytest.mark.parametrize("name", ["IEA-22-280-RWT.yaml", "IEA-22-280-RWT_Floater.yaml"])
def test_schedules_are_smooth_and_keep_their_integral_action(decks, name):
    large = Turbine.from_windio(decks.parent / "example_inputs/windio" / name, rated_rpm=7.061)
    parameters = tuner.tune(large, {"ipc.harmonics": []})
    gains = np.array([parameters["pitch.proportional_gain"], parameters["pitch.integral_gain"]])
    assert (gains[0] / gains[1]).max() <= 36
    assert np.abs(np.diff(np.log(gains))).max() < math.log(2.7)


@pytest.fixture(scope="module")
def from_deck(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a turbine's folder")
    words = ["tune", str(made_deck.write(folder)), *RATINGS, *QUICKLY, "--no-trial", "-o", str(folder / "p.toml")]
    words += ["--class", "IIA+", "--min-speed", "6", "--actuator", "1.5,0.8", "--cut-out", "22"]
    words += ["--plot", str(folder / "curves.png"), "--cp-table", str(folder / "cp.txt")]
    assert main(words) == 0
    return folder, words


def test_the_file_holds_what_was_given_and_says_what_was_assumed(from_deck):
    folder, words = from_deck
    values, text = Parameters.load(folder / "p.toml"), (folder / "p.toml").read_text()
    keys = ("tuning.reference_wind", "tuning.reference_turbulence", "torque.min_speed_rpm", "actuator.frequency_hz")
    assert [values[key] for key in keys] == [42.5, 0.18, 6, 1.5]
    assert "a cut-in of 3 m/s (--cut-in)" in text
    assert "(--cut-out)" not in text
    (command,) = (line.removeprefix("# Command: ") for line in text.splitlines() if line.startswith("# Command: "))
    assert shlex.split(command) == ["rotorloop", *words]
    assert (folder / "curves.png").read_bytes().startswith(b"\x89PNG")
    table = cp_table.read(folder / "cp.txt")
    best = table.ratio[np.unravel_index(table.power.argmax(), table.power.shape)[0]]
    assert best == pytest.approx(values["torque.tip_speed_ratio"], abs=0.6)


def test_the_steady_curves_are_where_the_plant_settles(tmp_path, capsys):
    file = tmp_path / "p.toml"
    assert main(["tune", "nrel5mw", *QUICKLY, "--no-trial", "-o", str(file), "--json"]) == 0
    curves = json.loads(capsys.readouterr().out)["curves"]
    for wind in (8, 18):
        run, row = simulate(file, wind=wind, shear=0, seconds=150), curves["wind"].index(wind)
        found = [between(run, name, 120).mean() for name in ("GenPwr", "RotSpeed", "RotThrust")]
        np.testing.assert_allclose(found, [curves[n][row] for n in ("power_kw", "rotor_speed_rpm", "thrust_kn")], 0.04)
        assert between(run, "BldPitch1", 120).mean() == pytest.approx(curves["pitch_deg"][row], abs=0.3)


def test_a_file_finds_its_deck_even_after_a_move(from_deck, tmp_path, capsys):
    moved = shutil.copytree(from_deck[0], tmp_path / "moved")
    alone = shutil.copy(moved / "p.toml", tmp_path)
    for file, deck in ((moved / "p.toml", moved), (alone, from_deck[0])):
        assert main(["simulate", str(file), "--seconds", "20", "--json"]) == 0
        out, err = capsys.readouterr()
        assert json.loads(out)["power_mean"] == pytest.approx(2500, rel=0.02)
        assert str(deck / "main.fst") in err
    assert main(["analyze", str(moved / "p.toml"), "--wind", "16", "-o", str(tmp_path / "r.html"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["turbine"] == "main.fst"


def test_without_its_deck_a_file_says_which_turbine_it_gets(tuned_file, tmp_path, capsys):
    text, file = tuned_file.read_text().replace('# Turbine: "nrel5mw"\n', ""), tmp_path / "p.toml"
    file.write_text(text.replace("Tuned for nrel5mw", "Tuned for spar.fst"))
    assert main(["simulate", str(file), "--seconds", "2"]) == 0
    assert "tuned for spar.fst, but does not say where that is, so the built-in" in capsys.readouterr().err
    with pytest.warns(UserWarning, match="tuned for spar.fst"):
        simulate(file, seconds=2)
    Parameters.load(file).save(file)
    assert '# Turbine: "spar.fst"' in file.read_text()
    file.write_text('# Turbine: ["gone.fst"]\n' + text)
    assert main(["simulate", str(file), "--seconds", "2"]) == 2
    assert "gone.fst, which is not there" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-o", "blade.dat"], "is an input"),
        (["-o", "p.toml", "--cp-table", "p.toml"], "a file of their own"),
        (["-o", "blade.dat/p.toml"], "cannot be written"),
        (["-o", "p.toml", "--plot", "curves.txt"], "must end in"),
        (["-o", "p.toml", "--host-step", "1"], "--host-step: "),
        (["-o", "p.toml", "--min-speed", "20"], "above the rated one"),
    ],
)
def test_bad_requests_are_refused_before_the_work(tmp_path, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(tmp_path)
    assert main(["tune", str(made_deck.write(tmp_path)), *RATINGS, *words]) == 2
    assert cause in capsys.readouterr().err
    assert machine_of(Turbine.from_deck("main.fst")).blades == 3
