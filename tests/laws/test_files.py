"""A law's file as people write it, and get it wrong."""

import codecs
import json

import pytest

from rotorloop import InputError, Parameters, add_law, simulate
from rotorloop.bindings.cli.main import main, make_parser
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.parameters.schema import KEYS
from rotorloop.tuning.tuner import tune
from tests.laws.conftest import EXAMPLES

ON = {"mine.enabled": True}
SHOWN = 'class State:\n    shown: float = channel("-", "A number")\n'


@pytest.mark.parametrize(
    ("body", "above", "line", "cause"),
    [
        ("add.pitch += (", "", 7, "SyntaxError"),
        ("x = 1\nadd.pitch += m.rotor_sped", "", 8, "no member rotor_sped; did you mean rotor_speed?"),
        ("x = 1\nadd.pich = 1.0", "", 8, "pich"),
        ("x = 1\nadd.pitch += gain", "", 8, "gain is not defined"),
        ("x = 1\nadd.pitch += np.zeros(3).sum()", "", None, "cannot make an array"),
        ("add.pitch += twice(1.0)", "def twice(x):\n    return 2 * x\n", 9, "twice needs @kernel"),
        ("add.pitch += twice(m)", "@kernel\ndef twice(m):\n    return 2 * m.wind\n", 7, "no member wind"),
        ("x = 1\nadd.pitch += m.pitch[0] + 'a'", "", 8, "does not compile"),
        ("return 1.0", "", 5, "returns a value"),
        ("add.pitch += math.gamma(now.dt)", "", 5, "without Python"),
        ("pass", "import no_such_thing\n", 5, "No module named"),
        ("pass", "class Parameters:\n    gain: float = 3.0\n", 6, "quantity(default=...)"),
        ("pass", "class Parameters:\n    gain = quantity(doc='x')\n", 6, "needs a type"),
        ("pass", "class Parameters:\n    Kp: float = quantity(doc='x')\n", 6, "small letters"),
        ("pass", "class Parameters:\n    k: float = quantity(doc='x', high=1, default=2)\n", 6, "out of its range"),
        ("pass", "class Parameters:\n    k: float = quantity(doc='x', below='j')\n", 6, "no key"),
        ("pass", "class State:\n    x: float = channel('a\";b', 'x')\n", 6, "plain letters"),
        ("pass", "class State:\n    x: Array = array(10**6)\n", 5, "limit"),
        ("pass", "class State:\n    side_torque: float = channel('-', 'x')\n", 6, "channel side_torque already"),
        ("pass", "def start(p, s):\n    pass\n", 5, "(p, s, m, now)"),
    ],
)
def test_a_mistake_gets_one_message_with_its_line(write, tuned_file, capsys, body, above, line, cause):
    before, path = (len(KEYS), len(CHANNELS)), write(body, above)
    assert main(["check", str(tuned_file), "--law", str(path)]) == 2
    [said] = capsys.readouterr().err.splitlines()
    assert said.startswith(f"rotorloop: {path}, line {f'{line}:' if line else ''}")
    assert cause in said
    assert (len(KEYS), len(CHANNELS)) == before


@pytest.mark.parametrize(("name", "cause"), [("pitch", "own sections"), ("3p", "needs a name"), ("é", "needs a name")])
def test_a_name_that_can_be_no_section_is_refused(write, name, cause):
    with pytest.raises(InputError, match=cause):
        add_law(write("pass", name=name))


@pytest.mark.parametrize(
    ("above", "line", "cause"),
    [
        ("def tune(d):\n    d.put('gian', 1)\n", 6, "unknown key mine.gian"),
        ("def tune(d):\n    d['pitch.integral_gain']\n", 6, "TUNE_LAST"),
        ("def tune(d):\n    d['actuator.frequency_hz']\n", 6, 'write "actuator.frequency"'),
        ("class Parameters:\n    k: float = quantity(doc='x')\n", 6, "--set mine.k="),
        ("def model(d, station):\n    return d.transfer([1], [1, 1], 'speed', 'pitch')\n", 5, "reads speed"),
        ("def model(d, station):\n    return 1 / 0\n", 6, "ZeroDivisionError"),
    ],
)
def test_so_does_one_in_its_tuning(turbine, write, add, above, line, cause):
    add(write("pass", above), compiled=False)
    with pytest.raises(InputError, match=f"mine.py, line {line}: ") as raised:
        tune(turbine)
    assert cause in str(raised.value)


def test_the_margins_are_those_of_a_law_that_replaces_the_speed_loop(turbine, write, add):
    above = """
        def model(d, station):
            gains = [d.at("pitch.proportional_gain", station), d.at("pitch.integral_gain", station)]
            return d.transfer(gains, [1, 0], "filtered_speed", "pitch") if station.is_above_rated else None
    """
    ours = tune(turbine, {"schedule.pitch_deg": [7, 20]}).notes
    add(write("replace_speed_loop(add, 0.0)", above), compiled=False)
    theirs = tune(turbine, {"schedule.pitch_deg": [7, 20]}).notes
    assert sorted(theirs) == sorted(note.replace("collective pitch:", "mine:") for note in ours) != sorted(ours)


@pytest.mark.parametrize(("mark", "encoding"), [(codecs.BOM_UTF8, "utf-8"), (b"", "utf-16"), (b"", "cp1252")])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, mark, encoding):
    text = (EXAMPLES / "tower_damper.py").read_text() + "# 2°\n"
    (path := tmp_path / "Tower-Damper.PY").write_bytes(mark + text.replace("\n", "\r\n").encode(encoding))
    with add_law(path) as law:
        assert (law.name, KEYS["tower_damper.gain"].field.default) == ("tower_damper", 0.02)


def test_an_edit_of_the_file_a_helper_or_its_data_takes_effect(tuned, write, add, tmp_path):
    def shown(own=1, helped=10, read=100):
        (tmp_path / "helper.py").write_text(f"from rotorloop.law import *\n@kernel\ndef f():\n    return {helped}\n")
        (tmp_path / "data.txt").write_text(f"{read} 0")
        above = f"import helper\nDATA = np.loadtxt({str(tmp_path / 'data.txt')!r})\n{SHOWN}"
        add(write(f"s.shown = {own} + helper.f() + DATA[0]", above))
        return simulate(tuned.replace(ON), seconds=1).series["shown"][-1]

    assert [shown(), shown(own=2), shown(helped=20), shown(read=200)] == [111, 112, 121, 211]


def test_print_works_in_a_run_and_is_refused_in_a_library(tuned, write, tmp_path, capfd):
    path, file = write('if now.time == 0:\n    print(f"speed {m.rotor_speed:.2f}")'), tmp_path / "p.toml"
    with add_law(path):
        tuned.replace(ON).save(file)
    assert main(["simulate", str(file), "--seconds", "2", "--json", "--law", str(path)]) == 0
    said = capfd.readouterr()
    assert "speed 1.27" in said.out + said.err
    assert json.loads(said.out.splitlines()[-1])["messages"] == []
    assert main(["build", "-o", str(tmp_path / "lib.so"), "--law", str(path)]) == 2
    assert "mine.py, line 8: print needs Python" in capfd.readouterr().err


def test_a_debugger_stops_inside_the_step(tuned, write, add, monkeypatch):
    import sys

    seen = []
    monkeypatch.setattr(sys, "breakpointhook", lambda: seen.append(repr(sys._getframe(1).f_locals["m"])))
    add(write("breakpoint()"))
    simulate(tuned.replace(ON), seconds=1)
    assert len(seen) == 101
    assert "rotor_speed=1.26" in seen[0]


def test_a_misspelling_ends_an_uncompiled_run(tuned, write, add):
    add(write("x = 1\nadd.pich = 1.0"), compiled=False)
    with pytest.raises(InputError, match=r"mine\.py, line 8: AttributeError.*pich"):
        simulate(tuned.replace(ON), seconds=5)


def test_a_law_and_its_section_never_part_in_silence(tuned, tuned_file, write, tmp_path, capsys):
    path = write("pass")
    assert main(["check", str(tuned_file), "--law", str(path)]) == 0
    assert "the law mine is off" in capsys.readouterr().err
    with add_law(path):
        (with_law := tuned.replace(ON)).save(tmp_path / "p.toml")
    with pytest.raises(InputError, match=r"--law mine\.py"):
        Parameters.load(tmp_path / "p.toml")
    with pytest.raises(InputError, match="Add that law again"):
        with_law.save(tmp_path / "p.toml")


def test_every_command_takes_a_law():
    commands = make_parser()._subparsers._group_actions[0].choices
    assert all("--law" in command.format_help() for command in commands.values())
