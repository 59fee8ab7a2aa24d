import math

import pytest

from rotorloop import InputError
from rotorloop.turbine.deck import read_machine
from tests.turbine import made_deck
from tests.turbine.made_deck import settings


def changed(folder, name, old=None, new=None, **added):
    main, file = made_deck.write(folder), folder / name
    assert not old or old in file.read_text()
    file.write_text(file.read_text().replace(old or "", new or "") + settings(**added))
    return main


def test_a_uniform_tower_needs_one_station(tmp_path):
    expected = read_machine(made_deck.write(tmp_path)).supports
    assert read_machine(changed(tmp_path, "tower.dat", "2   NTwInpSt", "1   NTwInpSt")).supports == expected


def test_a_marine_turbine_is_refused(decks):
    with pytest.raises(InputError, match=r"MHK_RM1_Floating.fst, line \d+: .*marine turbines are not supported"):
        read_machine(decks / "MHK_RM1/MHK_RM1_Floating.fst")


@pytest.mark.parametrize(("name", "old"), [("main.fst", "1.2   AirDens"), ("aero.dat", '"default"   AirDens')])
def test_water_is_never_taken_for_air(tmp_path, name, old):
    with pytest.raises(InputError, match=rf"{name}, line \d+: AirDens = 1025 is no air"):
        read_machine(changed(tmp_path, name, old, "1025   AirDens"))


@pytest.mark.parametrize(
    ("name", "added", "named"),
    [
        ("servo.dat", {"NumNStC": 1}, "structural control in the nacelle"),
        ("main.fst", {"CompIce": 1}, "ice"),
        ("structure.dat", {"YawDOF": True}, "yaws freely"),
        ("structure.dat", {"TwFADOF1": False}, "locks TwFADOF1"),
        ("structure.dat", {"FlapDOF1": False}, "FlapDOF1"),
        ("structure.dat", {"Furling": True}, "Furling"),
        ("structure.dat", {"PreCone(2)": 1}, "differ in PreCone"),
        ("aero.dat", {"AFTabMod": 2}, "Reynolds"),
    ],
)
def test_what_is_read_past_is_named(tmp_path, name, added, named):
    assert not read_machine(made_deck.write(tmp_path)).notes
    (note,) = read_machine(changed(tmp_path, name, **added)).notes
    assert named in note


def test_a_pitch_freedom_gives_the_actuator(tmp_path):
    inertia, frequency = 3e4, 2 * math.pi * 2.5
    main = changed(tmp_path, "structure.dat", PitchDOF=True, PBrIner_1=1e4, BlPIner_1=2e4)
    with (tmp_path / "servo.dat").open("a") as file:
        file.write(settings(PitSpr_1=inertia * frequency**2, PitDamp_1=1.6 * inertia * frequency))
    stated = read_machine(main).stated
    assert [stated[f"actuator.{key}"] for key in ("frequency_hz", "damping", "follows_rate")] == [2.5, 0.8, True]
    with pytest.raises(InputError, match="both 0"):
        read_machine(changed(tmp_path, "structure.dat", PitchDOF=True))
