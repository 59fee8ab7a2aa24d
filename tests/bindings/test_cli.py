import json

import numpy as np
import pytest

from rotorloop import Parameters
from rotorloop.bindings.cli.main import COMMANDS
from rotorloop.simulation.figures import UNITS
from tests.commands import run
from tests.support import DECKS


@pytest.mark.parametrize("command", [module.__name__.rpartition(".")[2] for module in COMMANDS])
def test_help_has_an_example(capsys, command):
    status, out, _ = run(capsys, command, "--help")
    assert status == 0
    assert f"example:\n  rotorloop {command}" in out


def test_demo(capsys, tmp_path):
    status, out, _ = run(capsys, "demo", "--out", tmp_path, "--json")
    collective, individual = json.loads(out).values()
    assert status == 0
    assert individual["blade_del"] < 0.75 * collective["blade_del"]
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")


def test_tune_check_build_simulate(capsys, tmp_path):
    file, library, series = tmp_path / "new" / "p.toml", tmp_path / "lib.so", tmp_path / "run.csv"
    status, out, _ = run(
        capsys,
        "tune",
        "nrel5mw",
        "--set",
        "ipc.harmonics=[]",
        "--set",
        "torque.law=tip_speed_ratio",
        "-o",
        file,
        "--json",
    )
    assert status == 0
    assert json.loads(out)["loops"]["collective pitch"]["modulus_margin"] >= 0.5
    assert Parameters.load(file)["ipc.harmonics"] == ()
    assert run(capsys, "check", file)[:2] == (0, f"{file}: valid\n")
    assert run(capsys, "build", "-o", library)[0] == 0
    figures = json.loads(
        run(capsys, "simulate", file, "--seconds", 20, "--library", library, "--json", "-o", series)[1]
    )
    assert list(figures) == [*UNITS, "messages"]
    assert series.read_text().startswith("Time [s],BldPitch1 [deg],")
    assert len(np.loadtxt(series, delimiter=",", skiprows=1)) == 401


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("tune gone.fst --rated-power 5e6 --rated-speed 12 -o new", "gone.fst: cannot be read"),
        ("tune nrel5mw --set ipc.harmonic=[1] -o new", "did you mean ipc.harmonics"),
        ("tune nrel5mw --set ipc -o new", "expected key = value"),
        ("tune nrel5mw --rated-speed 12,1 -o kept", "decimal point"),
        ("tune kept -o kept", "is an input"),
        ("check kept", "kept, line 1"),
        ("simulate kept", "kept, line 1"),
        *((f"{command} -o .", "cannot be written") for command in ("build", "damper nrel5mw", "identify kept")),
        ("build -o kept/library.so", "cannot be written"),
        ("openfast a.fst kept --executable not-installed", "no such program"),
    ],
)
def test_bad_input_gets_one_message_and_loses_nothing(capsys, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept").write_text("mine")
    status, out, err = run(capsys, *words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept", "mine")]


@pytest.mark.openfast
def test_openfast_runs_a_copy_of_the_deck(capsys, decks, tuned_file, tmp_path):
    deck = decks / DECKS["5mw"][0]
    before = {path: path.stat().st_mtime_ns for path in deck.parent.rglob("*")}
    status, out, err = run(
        capsys, "openfast", deck, tuned_file, "--wind", 16, "--seconds", 40, "--out", tmp_path / "a b", "--json"
    )
    assert status == 0, err
    figures = json.loads(out)
    assert figures["power_mean"] == pytest.approx(5000, rel=0.005)
    assert figures["speed_end"] == pytest.approx(12.1, abs=0.05)
    assert figures["messages"] == []
    assert before == {path: path.stat().st_mtime_ns for path in deck.parent.rglob("*")}
    assert "not the folder of an earlier run" in run(capsys, "openfast", deck, tuned_file, "--out", tmp_path)[2]
