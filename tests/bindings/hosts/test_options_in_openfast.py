"""Options that only OpenFAST can check: that their records and signs are the ones that it acts on."""

import re
import shutil

import numpy as np
import pytest

from rotorloop import Turbine
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.formats import damper_file, series_file
from rotorloop.simulation.mass_dampers import Damper
from rotorloop.tuning.tuner import tune
from tests.support import DECKS

pytestmark = pytest.mark.openfast


def edit(path, **values):
    text = path.read_text()
    for key, value in values.items():
        text, count = re.subn(rf"(?m)^\s*\S+(?=\s+{key}\s)", str(value), text, count=1)
        assert count, key
    path.write_text(text)


def copy_of(decks, name, folder):
    shutil.copytree(decks / name.split("/")[0], folder / name.split("/")[0])
    return folder / name


def beside(deck, pattern):
    return next(deck.parent.glob(pattern))


def run(deck, parameters, seconds):
    parameters.save(file := deck.parent.parent / "p.toml")
    out = file.with_name("run")
    assert main([*map(str, ("openfast", deck, file, "--wind", 16, "--seconds", seconds, "--out", out))]) == 0
    return series_file.read(next(out.rglob(f"{deck.stem}.out*"))).values


def late(series, name, start):
    return series[name][series["Time"] > start]


def test_two_blades_pitch_against_each_other_and_lose_their_1p_load(decks, tmp_path):
    deck = copy_of(decks, DECKS["5mw"][0], tmp_path)
    edit(beside(deck, "*ElastoDyn.dat"), NumBl=2, TeetDOF=False)
    edit(deck, DT=0.0125)
    on = tune(Turbine.from_deck(deck, rated_power=5e6, rated_rpm=14.5))
    cyclic, collective = (run(deck, p, 40) for p in (on, on.replace({"ipc.harmonics": []})))
    assert late(cyclic, "RotSpeed", 30).mean() == pytest.approx(14.5, rel=0.02)
    difference = [np.std(late(s, "RootMyc1", 30) - late(s, "RootMyc2", 30)) for s in (cyclic, collective)]
    assert difference[0] < 0.5 * difference[1]


def test_a_structural_force_pushes_the_tower(decks, tuned, tmp_path):
    deck = copy_of(decks, DECKS["5mw"][0], tmp_path)
    (own := deck.with_name("push.dat")).write_text(damper_file.render([Damper(1, 1.0, 1.0, 1.0)], 87, "A force"))
    edit(own, StC_DOF_MODE=7, StC_CMODE=5, StC_CChan=1)
    edit(beside(deck, "*ServoDyn.dat"), NumTStC=1, TStCfiles='"push.dat"')
    force, period = 2e5, 3.1
    push = {"enabled": True, "time": [2, 2 + period], "force_y": [0, force]}
    series = run(deck, tuned.replace({f"structural.{key}": value for key, value in push.items()}), 2 + 3 * period)
    stiffness = 1.8e6  # N/m at the top of this tower
    assert late(series, "TTDspSS", 2 + period).mean() + 0.06 == pytest.approx(force / stiffness, rel=0.3)


def test_a_shorter_cable_pulls_harder(decks, tmp_path):
    deck = copy_of(decks, "IEA-15-240-RWT/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst", tmp_path)
    lines = beside(deck, "*MoorDyn.dat")
    edit(lines, TmaxIC=2)
    control = "------ CONTROL ------\nChannelID Lines\n() (,)\n1 2\n"
    lines.write_text(re.sub(r"(?m)^-+ SOLVER OPTIONS", lambda heading: control + heading[0], lines.read_text()))
    winch = {"cables.time": [0.5, 4.5], "cables.length": [0, -4]}
    series = run(deck, tune(Turbine.from_deck(deck, rated_power=15e6, rated_rpm=7.56), winch), 6)
    tension = {name.lower(): values for name, values in series.items()}
    assert tension["fairten2"][-1] > 1.03 * tension["fairten3"][-1]  # its mirror image, which is left alone


def test_flaps_cut_the_blades_load(decks, tmp_path):
    deck = copy_of(decks, "BAR_10/BAR_10.fst", tmp_path)
    edit(deck, CompElast=1)
    on = tune(Turbine.from_deck(deck, rated_power=5e6, rated_rpm=7.88), {"flaps.enabled": True, "ipc.harmonics": []})
    moving, still = (late(run(deck, p, 45), "RootMyc1", 30) for p in (on, on.replace({"flaps.gain": 0})))
    assert moving.std() < 0.8 * still.std()
