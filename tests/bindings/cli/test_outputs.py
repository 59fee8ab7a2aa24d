"""Only our own files are ever replaced, and only by a finished run."""

import json
import os
import shutil
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from rotorloop import files
from rotorloop.bindings.campaign import store
from rotorloop.bindings.cli import outputs
from rotorloop.bindings.formats import damper_file
from rotorloop.bindings.formats.ledger import Ledger
from rotorloop.bindings.reports import plots
from rotorloop.files import InputError
from rotorloop.simulation.mass_dampers import Damper
from rotorloop.turbine.deck_file import DeckFile
from tests.commands import contents
from tests.support import RELEASE, ROSCO_LIBRARY

WRITERS = (
    "tune nrel5mw -o {}", "tune nrel5mw -o new.toml --plot {}", "tune nrel5mw -o new.toml --cp-table {}",
    "tune nrel5mw -o new.toml --front {}", "simulate p.toml -o {}", "simulate p.toml --plot {}",
    "replay log.csv p.toml -o {}", "analyze p.toml -o {}", "identify log.csv -o {}", "damper nrel5mw -o {}",
    "build -o {}", "fmu p.toml -o {}", "openfast a.fst p.toml --executable sh --plot {}",
)  # fmt: skip


@pytest.mark.parametrize("line", WRITERS)
def test_no_command_replaces_the_users_file_or_starts_without_a_place_to_write(command, tmp_path, line):
    Path("mine.png").write_text("mine")
    before = contents(tmp_path)
    for output, cause in (("mine.png", "that rotorloop wrote"), ("mine.png/a.png", "cannot be written")):
        status, out, err = command(line.format(output))
        assert (status, out, err.count("\n")) == (2, "", 1)
        assert cause in err
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("line", "beside"),
    [
        ("replay log.csv p.toml", "log-replay.png"),
        ("identify log.csv", "log-model.png"),
        ("build --header -o a.so", "rotorloop.h"),
        ("damper nrel5mw --count 2 -o d.dat", "d-2.dat"),
        ("demo --out .", "demo.png"),
    ],
)
def test_nor_one_that_lies_where_it_writes_unasked(command, line, beside):
    Path(beside).write_text("mine")
    status, _, err = command(line)
    assert (status, Path(beside).read_text()) == (2, "mine")
    assert f"{beside}: exists" in err


@pytest.mark.parametrize("line", ["simulate p.toml --turbine", "analyze p.toml --turbine", "damper"])
def test_no_output_lands_on_a_decks_file_even_through_a_link(command, own_deck, line):
    blade = DeckFile(own_deck).file("EDFile").file("BldFile(1)").path
    before = blade.read_bytes()
    os.link(blade, "same.dat")
    for output in (blade, "same.dat"):
        assert f"is an input of this command, through {own_deck}" in command(f"{line} {own_deck} -o {output}")[2]
    assert blade.read_bytes() == before


def test_our_own_files_are_known_again_and_others_of_their_kind_are_not(command, library, decks):
    assert command("simulate p.toml --seconds 2 -o run.csv")[0] == 0
    for name in ("a.png", "a.svg", "a.pdf"):
        plots.save(Figure(), Path(name))
    files.write_text("d.dat", damper_file.render([Damper(0, 1e4, 1e4, 1e3)], 0, "A damper for mode 1, by rotorloop"))
    shutil.copy(library, "ours.so")
    shutil.copy(RELEASE / "model.json", ".")
    assert command("build --header -o ours.so")[0] == command("fmu p.toml -o a.fmu")[0] == 0
    ours = {
        "p.toml": outputs.PARAMETERS, "run.csv": outputs.SERIES, "d.dat": outputs.DAMPER, "ours.so": outputs.LIBRARY,
        "rotorloop.h": outputs.HEADER, "model.json": outputs.MODEL, "a.fmu": outputs.FMU,
        **dict.fromkeys(("a.png", "a.svg", "a.pdf"), outputs.PICTURE),
    }  # fmt: skip
    outputs.claim((Path(name), kind) for name, kind in ours.items())

    Figure().savefig("theirs.png")
    Path("theirs.csv").write_text("Time [s],BldPitch1 [deg],GenTq [kN m]\n0,1,2\n")
    shutil.copy(ROSCO_LIBRARY, "theirs.so")
    for name, kind in {"png": outputs.PICTURE, "csv": outputs.SERIES, "so": outputs.LIBRARY}.items():
        with pytest.raises(InputError, match="that rotorloop wrote"):
            outputs.claim([(Path(f"theirs.{name}"), kind)])
    Path("run.csv").chmod(0o444)
    assert "read-only" in command("simulate p.toml -o run.csv")[2]


@pytest.mark.openfast
def test_a_second_openfast_run_keeps_the_users_files_and_replaces_ours_only_once_it_has_finished(command, own_deck):
    line, out = f"openfast {own_deck} p.toml --out out --wind 16 --json", Path("out")
    assert command(f"{line} --seconds 0.4")[0] == 0
    [result] = out.rglob("*.outb")
    (out / "notes.txt").write_text("mine")
    shutil.copy(result, kept := result.with_name("first.outb"))
    before = contents(out)
    del before[Ledger(out).path]

    status, _, err = command(f"{line} --executable false")
    [log] = out.glob("unfinished-*/**/*.log")
    assert (status, str(log) in err) == (2, True)
    assert before.items() <= contents(out).items()

    status, figures, _ = command(f"{line} --seconds 0.6 --set setpoints.power=0.8")
    assert json.loads(figures)["power_mean"] == pytest.approx(4000, rel=0.03)
    assert result.read_bytes() != kept.read_bytes() == before[kept]
    assert sorted(path.name for path in out.iterdir()) == [".rotorloop-files", "deck", "notes.txt"]

    edited = result.with_suffix(".fst")
    edited.write_text(edited.read_text() + "my edit")
    before = contents(out)
    assert f"would replace {edited.relative_to(out)}" in command(line)[2]
    assert contents(out) == before


def test_a_large_file_of_the_deck_is_not_written_through_its_link(command, own_deck):
    servo = DeckFile(own_deck).file("ServoFile").path
    servo.write_text(servo.read_text().replace("libdiscon.so", '"  "librotorloop.so'))
    (theirs := servo.with_name("librotorloop.so")).write_bytes(content := bytes(2 << 20))
    assert "OpenFAST failed" in command(f"openfast {own_deck} p.toml --executable false")[2]
    assert theirs.read_bytes() == content


def test_a_campaign_keeps_what_the_user_added_and_its_failures_until_it_has_finished(tmp_path):
    def campaign(failure=None, plots=1, error=None):
        with store.claim(tmp_path) as stored, stored.replacing_failures():
            if failure:
                files.write_text(stored.failed / failure / "output.log", "why")
            if error:
                raise error
            with stored.replacing_reports():
                for name in ("cases.csv", *(f"turbine-{i + 1}.png" for i in range(plots))):
                    files.write_text(tmp_path / name, "ours")

    def names():
        return {path.relative_to(tmp_path).as_posix() for path in contents(tmp_path) if path.name[0] != "."}

    campaign("a", plots=2)
    for name in (mine := {"work/plan.txt", "failed/a/notes.txt", "turbine-1-marked.png"}):
        files.write_text(tmp_path / name, "mine")
    with pytest.raises(KeyboardInterrupt):
        campaign("b", error=KeyboardInterrupt)
    assert names() >= {"failed/a/output.log", "failed/b/output.log", "turbine-2.png"}
    campaign()
    assert names() == mine | {"cases.csv", "turbine-1.png"}
    (tmp_path / "cases.csv").write_text("with my own column")
    with pytest.raises(InputError, match=r"would replace cases\.csv"):
        campaign()
