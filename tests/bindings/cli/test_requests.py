"""A run does what was asked, or says why not."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from rotorloop import Controller, InputError, Parameters, Turbine, simulate, tune
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import apart
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.reports import run_plots
from rotorloop.bindings.rig.plant import remote_library
from rotorloop.simulation.wind import deviation
from rotorloop.turbine.deck_file import DeckFile
from tests.support import ROSCO_LIBRARY


@pytest.fixture
def drawn(monkeypatch):
    """Each panel's curves, by their labels, in place of a picture."""
    panels = {}

    def save(figure, path):
        panels.update({a.get_ylabel(): {x.get_label(): x.get_ydata() for x in a.lines} for a in figure.axes})

    monkeypatch.setattr(run_plots, "save", save)
    return panels


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("simulate p.toml --seconds 60 --gust eog", "from 80 to 90.5 s, but the run ends at 60 s"),
        ("simulate p.toml --seconds 85 --gust ews", "from 80 to 92 s"),
        ("simulate p.toml --seconds 60 --fault grid,0,60", "begins at 60 s, but the run ends"),
        ("simulate p.toml --fault lidar,0,60", "needs a lidar"),
        ("simulate p.toml --set turbine.rated_speed_rpm=2", "p.toml, with --set: "),
        ("simulate p.toml --shear 0,2", "with a decimal point"),
        ("simulate p.toml --turbulence 14,5", "with a decimal point"),
        ("simulate p.toml --actuator 1,5", "with a decimal point"),
        ("tune nrel5mw --rated-power 5.000.000 -o a.toml", "no mark between thousands"),
        ("tune nrel5mw --speed-loop 0,6 -o a.toml", "with a decimal point"),
        ("openfast a.fst p.toml --executable sh --turbulence B", "give --wind too"),
        ("openfast a.fst p.toml --executable sh --seed 2", "--seed needs --turbulence"),
        ("openfast a.fst p.toml --executable sh --actuator ideal", "--actuator is for --library"),
        ("plant p.toml --connect 127.0.0.1:1 --seconds 10 --silence 20,5", "the run ends at 10 s"),
    ],
)
def test_what_cannot_be_done_is_refused_before_the_run(command, line, cause):
    status, out, err = command(line)
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--turbulence 0.14", "taken as 0.14%, which is all but steady; write 14"),
        ("--seed 2", "--seed has no effect"),
        ("--set actuator.emulate=true", "this command sets it to suit its host"),
        ("--set cables.enabled=true", "no effect on the built-in plant"),
        ("--lateral", "no effect in a steady wind"),
        ("--uncompiled", "no effect without --law"),
        ("--fault bias,20,1", "no effect with a SIZE of 0"),
        ("--fault jam,1,1,5", "takes no SIZE"),
        ("--fault offset,1,1,1", "which is 57 deg"),
    ],
)
def test_what_has_no_effect_or_may_be_misread_is_said(command, words, said):
    status, _, err = command(f"simulate p.toml --seconds 2 {words}")
    assert status == 0
    assert said in err


def test_a_turbulence_that_is_plainly_in_percent_passes_in_silence(recwarn):
    assert (deviation(10, "0.5%"), deviation(10, 14)) == pytest.approx((0.05, 1.4))
    assert not recwarn


@pytest.mark.parametrize("event", ["--gust eog,20", "--fault grid,0,20"])
def test_the_figures_count_an_early_gust_or_fault(command, event):
    _, out, err = command(f"simulate p.toml --seconds 100 --step 0.05 {event} -o run.csv --json")
    series = series_file.read(Path("run.csv")).values
    assert json.loads(out)["speed_max"] == pytest.approx(series["RotSpeed"].max(), abs=1e-3)
    assert series["RotSpeed"].max() > series["RotSpeed"][series["Time"] >= 50].max() + 0.3
    assert "count from 20 s, not from 50 s" in err


def test_a_value_is_set_for_one_run_which_is_drawn_and_replayed_in_degrees_and_rpm(command, drawn):
    before = Path("p.toml").read_bytes()
    _, out, _ = command(
        "simulate p.toml --seconds 40 --step 0.05 --set setpoints.power=0.8 --plot a.png -o a.csv --json"
    )
    assert (json.loads(out)["power_mean"], Path("p.toml").read_bytes()) == (pytest.approx(4000, rel=0.01), before)
    series = series_file.read(Path("a.csv")).values
    np.testing.assert_allclose(drawn["pitch [deg]"]["blade 1"], series["BldPitch1"], rtol=1e-6)

    drawn.clear()
    assert command("replay a.csv p.toml")[0] == 0
    speed, pitch = drawn["generator speed\n[rpm]"], drawn["blade 1 pitch [deg]"]
    assert len(drawn) <= 6
    np.testing.assert_allclose([speed["recorded"], pitch["recorded"]], [series["GenSpeed"], series["BldPitch1"]], 1e-5)
    assert speed["filtered"].mean() == pytest.approx(12.1 * 97, rel=0.01)
    assert pitch["demand"].mean() == pytest.approx(pitch["recorded"].mean(), abs=2)


def test_a_long_run_is_drawn_with_its_peaks(drawn, tuned):
    run = simulate(tuned, seconds=2)
    spike = np.where(np.arange(100_003) == 77_777, 20.0, 12.0)
    run.series.clear()
    run.series.update(Time=np.arange(len(spike)) * 0.05, RotSpeed=spike)
    run_plots.draw_run(Path(), "", run)
    [shown] = drawn["rotor speed [rpm]"].values()
    assert (shown.max(), len(shown) < 5000) == (20, True)


def test_roscos_stock_tuning_settles_on_an_ideal_actuator_and_is_said_to_ring_on_a_slow_one(command, decks):
    line = f"simulate {decks}/NREL-5MW/DISCON.IN --library {ROSCO_LIBRARY} --wind 14 --seconds 90 --step 0.025 --json"
    ideal, slow = (json.loads(command(f"{line} --actuator {actuator}")[1]) for actuator in ("ideal", "1,0.7"))
    assert (ideal["speed_std"] < 0.02, ideal["messages"]) == (True, [])
    assert slow["speed_std"] > 0.1
    assert "the run oscillates" in slow["messages"][0]
    assert "edit a copy" in command(f"{line} --set ipc.harmonics=[]")[2]


@pytest.mark.openfast
def test_openfast_runs_another_library_behind_an_actuator_in_turbulence(command, own_deck):
    line = f"openfast {own_deck} {own_deck.with_name('DISCON.IN')} --library {ROSCO_LIBRARY} --out out --seconds 2"
    status, _, err = command(f"{line} --wind 16 --turbulence A --actuator 0.05,1")
    assert status == 0, err
    series = series_file.read(next(Path("out").rglob("*.outb"))).values
    assert np.ptp(series["Wind1VelX"]) > 1
    assert np.ptp(series["BldPitch1"]) < 0.3 < np.ptp(series["Wind1VelX"])
    main = DeckFile(next(Path("out").rglob("*.fst")))
    assert main.file("InflowFile").path.with_name("rotorloop.bts").resolve() == Path("out/wind/field.bts").resolve()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        *(
            (line, "is ROSCO's input, not a parameter file. Convert it with `rotorloop tune DECK.fst --from-rosco")
            for line in ("check DISCON.IN", "simulate DISCON.IN", "hil DISCON.IN", "fmu DISCON.IN -o a.fmu")
        ),
        ("tune DISCON.IN -o a.toml", "is ROSCO's input, not an OpenFAST main file"),
        ("tune nrel5mw --from-rosco p.toml -o a.toml", "is a parameter file, not ROSCO's input"),
        ("analyze NREL-5MW.fst", "is an OpenFAST main file, not a parameter file"),
        ("openfast p.toml NREL-5MW.fst --executable sh", "is an OpenFAST main file, not a parameter file"),
        ("damper NRELOffshrBsline5MW_Onshore_ElastoDyn.dat", "named by its main file"),
        ("campaign p.toml", "is a parameter file, not a campaign file"),
        ("replay NREL-5MW.fst p.toml", "is an OpenFAST main file, not a recording"),
        ("identify p.toml", "is a parameter file, not a table"),
        ("simulate DISCON.IN --library DISCON.IN", "is ROSCO's input, not a library"),
    ],
)
def test_a_file_of_another_kind_is_called_by_its_name(command, decks, line, cause):
    for name in ("DISCON.IN", "NREL-5MW.fst", "NRELOffshrBsline5MW_Onshore_ElastoDyn.dat"):
        shutil.copy(decks / "NREL-5MW" / name, name)
    status, _, err = command(line)
    assert status == 2
    assert cause in err


def compiled(name, source, *flags):
    command = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", name, *flags]
    subprocess.run(command, input=f"#include <stdlib.h>\n{source}", text=True, check=True)


def test_a_library_that_does_not_load_or_ends_the_process_gets_the_true_cause(command):
    compiled("libgone.so", "void help(void) {}")
    compiled("needy.so", "void help(void); void DISCON(void) { help(); }", "-L.", "-lgone")
    Path("libgone.so").rename("other.so")
    compiled("ends.so", "void DISCON(void) { exit(0); }")
    compiled("crashes.so", "void DISCON(void) { abort(); }")
    Path("a.dll").write_bytes(b"MZ\x90" + bytes(200))
    Path("in").write_text("theirs")
    causes = {
        "needy.so": "needs libgone.so, which the system does not find",
        "other.so": "is not a library that exports DISCON",
        "a.dll": "is a Windows library",
        "ends.so": "ended its process with status 0 before the run's end",
        "crashes.so": "crashed (Aborted)",
    }
    for library, cause in causes.items():
        status, out, err = command(f"simulate in --library {library} --seconds 2")
        assert (status, out) == (2, "")
        assert cause in err


@pytest.mark.openfast
def test_so_it_does_in_openfast(command, own_deck):
    compiled("libgone.so", "void help(void) {}")
    compiled("needy.so", "void help(void); void DISCON(void) { help(); }", "-L.", "-lgone")
    Path("libgone.so").unlink()
    compiled("ends.so", "void DISCON(void) { exit(0); }")
    for library, cause in {"needy.so": "needs libgone.so", "ends.so": "a library ends the process"}.items():
        status, _, err = command(f"openfast {own_deck} {own_deck.with_name('DISCON.IN')} --library {library}")
        assert status == 2
        assert cause in err


def test_our_own_libraries_stay_in_this_process(library, decks):
    assert [apart.is_foreign(path) for path in (library, remote_library(), ROSCO_LIBRARY)] == [False, False, True]


def test_the_library_itself_knows_roscos_input(library, decks, tmp_path):
    with Discon(library, decks / "NREL-5MW/DISCON.IN", tmp_path / "run") as host:
        assert host.call() < 0
        assert "--from-rosco" in host.message


def test_python_names_what_it_needs(tuned, turbine, tmp_path):
    (theirs := tmp_path / "DISCON.IN").write_text("mine")
    calls = [
        (lambda: tune("nrel5mw"), r"a Turbine is needed, not 'nrel5mw'. Make one with Turbine\.nrel5mw\(\)"),
        (lambda: simulate(tuned, turbine="a.fst"), "a Turbine is needed"),
        (lambda: tune(turbine, ["ipc.harmonics=[]"]), "given as a mapping"),
        (lambda: tuned.replace("ipc.harmonics=[]"), "given as a mapping"),
        (lambda: simulate(turbine), "Parameters or a file's path is needed"),
        (lambda: simulate(tuned, wind="16"), "the wind must be a number"),
        (lambda: simulate(tuned, actuator="ideal"), "a frequency in Hz and a damping ratio"),
        (lambda: Controller("p.toml"), r"Parameters\.load"),
        (lambda: Parameters("p.toml"), r"Parameters\.load"),
        (lambda: Turbine.from_deck(None), "the path of an OpenFAST main file is needed"),
        (lambda: Turbine.from_deck("a.fst", rated_power="5e6"), "must be a positive number"),
        (lambda: tuned.save(theirs), "is not a parameter file"),
    ]
    for call, cause in calls:
        with pytest.raises(InputError, match=cause):
            call()
    assert theirs.read_text() == "mine"
