import json
import math
from dataclasses import replace
from types import SimpleNamespace

import pytest

from rotorloop import Parameters, Turbine, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.hosts.builtin import DivergedError
from rotorloop.bindings.life import front, present, runs, search
from rotorloop.tuning import operating_curve, tuner
from rotorloop.tuning.design import Design
from rotorloop.tuning.levers import FINE_PITCH, THRUST, Lever, Levers
from rotorloop.turbine.turbine import machine_of
from tests import rosco, support

WEIGHTS = {"energy": 10, "wear": 0.5, "tower": 1, "hub": 0.3, "speed": 0.4}
QUICK = {"schedule.pitch_deg": [5, 12, 20, 28]}


class Goals(dict):
    rated_wind = 10.0


class MadeRuns:
    """Blade fatigue is 1 - x, and the power 1 - x^2 / 2, so that the best x is near 1 / the weight of energy."""

    winds, design = (5.0, 10.0), Goals({"tuning.power_loss": 0.002})

    def __init__(self):
        self.made = []

    def at(self, choices, winds):
        self.made += winds
        if choices.get("wild"):
            raise DivergedError("")
        cuts = [choices.get("light", 0) if wind < 8 else 1 - choices.get(THRUST, 1) for wind in winds]
        return [dict.fromkeys(runs.NAMES, 1.0) | {"blade_del": 1 - x, "power_mean": 1 - x * x / 2} for x in cuts]

    def life(self, by_wind):
        return {name: math.prod(figures[name] for figures in by_wind) for name in runs.NAMES}


SHAVING = {THRUST: Lever((0.6, 0.7, 0.8, 0.9, 0.95, 1), 0.8, (0.8, 2), idle=1)}


@pytest.mark.parametrize(
    ("weight", "floor", "best"), [(10, None, 0.9), (4.5, None, 0.7), (100, None, 1), (10, 1, 0.95)]
)
def test_it_finds_the_closed_forms_best_within_the_floor(weight, floor, best):
    assert search.Search(MadeRuns(), SHAVING, dict).best(WEIGHTS | {"energy": weight}, floor) == {THRUST: best}


def test_light_wind_keeps_its_power_whatever_the_weight():
    levers = {"light": Lever((0, 0.03, 0.06, 0.2, 0.3), 0, (0, 0.8), idle=0)}
    assert search.Search(MadeRuns(), levers, dict).best(WEIGHTS | {"energy": 1}) == {"light": 0.06}


def test_a_lever_for_power_buys_no_load_with_it():
    levers = {"light": Lever((0, 0.06, 0.2), 0.2, (0, 0.8), for_power=True)}
    assert search.Search(MadeRuns(), levers, dict).best(WEIGHTS | {"energy": 1}) == {"light": 0}


def test_a_lever_reruns_its_own_winds_and_shuns_a_setting_that_diverges():
    made = MadeRuns()
    assert search.Search(made, SHAVING | {"wild": Lever((0, 1), 0, (0.8, 2))}, dict).best(WEIGHTS)["wild"] == 0
    assert made.made.count(5.0) == 1


def test_what_the_user_holds_is_no_lever(turbine):
    held = {"torque.gain": 2.0, "tuning.thrust_limit": 0.9, "relief.enabled": False, "ipc.harmonics": [1]}
    levers = Levers(tuner.design(turbine, QUICK | held | {"torque.min_speed_rpm": 6.9}))
    assert set(levers.levers) == {FINE_PITCH, "haste", "light damper", "ahead near rated", "ahead", "fade", "reset"}
    values = levers.pulled({"gain": 0.8, THRUST: 0.7, "relief": 0.8, "effort": 0}).values
    assert values == levers.design.values


def test_the_fine_pitch_that_turbulence_wants_outlasts_peak_shaving(decks):
    turbine = support.reference_turbine("2.8mw")
    levers = Levers(tuner.design(turbine, QUICK | {"ipc.harmonics": []}))
    steady, raised = (Parameters(levers.pulled({FINE_PITCH: x, THRUST: 0.9}).values) for x in (0, 1))
    low, high = (
        simulate(p, turbine=turbine, wind=7, turbulence="B", seed=5).figures["power_mean"] for p in (steady, raised)
    )
    assert high > 1.002 * low


def limit_of(turbine):
    ratings = {"turbine.rated_power": turbine.rated_power, "turbine.rated_speed_rpm": turbine.rated_rpm}
    d = Design(machine_of(turbine), ratings)
    operating_curve.tune(d)
    return present.thrust_limit(turbine, d)


def test_the_decks_own_peak_shaving_is_read(decks, tmp_path):
    """The stock file was made for 0.8, and the 15 MW's has no pitch at rated wind."""
    turbine = support.reference_turbine("5mw")
    assert limit_of(turbine) == (pytest.approx(0.8, abs=0.03), "as in DISCON.IN")
    assert limit_of(support.reference_turbine("15mw")).share == 1
    assert present.constant_torque_in(support.reference_turbine("2.8mw")) == "NREL-2p8-127_DISCON.IN"
    assert present.constant_torque_in(turbine) == ""
    assert limit_of(Turbine.nrel5mw()) == present.USUAL
    (tmp_path / "a.fst").write_text('"servo.dat" ServoFile\n')
    (tmp_path / "servo.dat").write_text('"theirs.in" DLL_InFile\n')
    (tmp_path / "theirs.in").write_text("the input of another controller\n")
    assert limit_of(replace(turbine, _path=tmp_path / "a.fst")) == present.USUAL
    (tmp_path / "theirs.in").write_text("on ! PS_Mode\n")
    assert "theirs.in, line 1: PS_Mode" in limit_of(replace(turbine, _path=tmp_path / "a.fst")).source


def test_tune_beats_the_design_and_rosco_on_unseen_winds_and_draws_the_front(
    decks, tuned, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(front, "WEIGHTS", {"wear": (4,), "energy": (100,)})
    file, picture, theirs = tmp_path / "p.toml", tmp_path / "front.png", rosco.write_tuning(tmp_path / "$_.IN", 1)
    beside = ["--front", str(picture), "--beside", str(support.ROSCO_LIBRARY), str(theirs)]
    assert main(["tune", "nrel5mw", "--site", "8.0,2.2", *beside, "-o", str(file), "--json"]) == 0
    other, lazy, greedy = (
        SimpleNamespace(**point["figures"]) for point in json.loads(capsys.readouterr().out)["front"]
    )
    assert min(other.blade_del, other.tower_fa_del, other.tilt_del) > 1.05
    assert lazy.pitch_travel < 0.7 < 1 < lazy.blade_del
    assert min(greedy.power_mean, greedy.blade_del) > 1.003
    assert picture.read_bytes().startswith(b"\x89PNG")

    ours = Parameters.load(file)
    assert "a mean wind of 8 m/s, a Weibull shape of 2.2" in file.read_text()
    light, near = ([simulate(p, wind=wind, turbulence="B", seed=11) for p in (ours, tuned)] for wind in (6, 10))
    assert light[0].figures["tower_fa_del"] < 0.95 * light[1].figures["tower_fa_del"]
    assert near[0].figures["power_mean"] > near[1].figures["power_mean"]
    assert light[0].messages == near[0].messages == []


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--beside a.so a.IN", "give that too"),
        ("--front f.png --no-trial", "leave out"),
        ("--front f.txt", "must end in .png"),
        ("--front f.png --beside a.so a.IN", "a.so: cannot be read"),
        ("--site 8,5", "decimal point"),
        ("--site 85", "--site: tuning.mean_wind"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused_at_once(words, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    try:
        status = main(["tune", "nrel5mw", *words.split(), "-o", "p.toml"])
    except SystemExit as end:
        status = end.code
    assert status == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
