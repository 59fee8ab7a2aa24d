"""Deck settings that a load engineer uses, in real OpenFAST."""

import json
import math

import numpy as np
import pytest

from rotorloop import InputError, Parameters, Turbine, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.formats import damper_file
from rotorloop.bindings.hosts import deck_copy, openfast, recording
from rotorloop.simulation.mass_dampers import Damper
from rotorloop.tuning.tuner import tune
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.turbine import machine_of
from tests.support import FLOATER, between

pytestmark = pytest.mark.openfast


def facing(deck, heading):
    return deck.set(NacYaw=heading, YawNeut=heading, PropagationDir=-heading)


def faults(run):
    return [text for text in run.messages if "fault" in text]


def test_the_loads_and_a_replay_are_the_same_at_every_heading(deck, deck_tuning):
    runs, replays = {}, {}
    for heading in (0, 90, 180):
        runs[heading] = facing(deck, heading).set(NacYaw_North=heading / 2).run(deck_tuning, 40)
        replays[heading] = recording.replay(next(deck.folder.glob("run/**/*.outb")), deck_tuning).series
    for heading in (90, 180):
        assert runs[heading].messages == []
        for name in ("tower_fa_del", "tower_ss_del", "blade_del", "power_mean"):
            # At 90 degrees the tower's two planes, which differ, have changed places.
            tolerance = 0.002 if heading == 180 else 0.4 if name == "tower_ss_del" else 0.1
            assert runs[heading].figures[name] == pytest.approx(runs[0].figures[name], rel=tolerance)
        applied = runs[heading].series["GenTq"][501:]
        assert np.corrcoef(replays[heading]["torque_demand"][500:-1], applied)[0, 1] > 0.98
    for name in ("fore_aft_pitch", "side_torque"):
        assert np.corrcoef(replays[180][name], replays[0][name])[0, 1] > 0.999


def test_in_the_wrong_axes_the_dampers_drive_the_tower_until_it_trips(deck, deck_tuning):
    deck_tuning.save(file := deck.folder / "p.toml")
    path = openfast.prepare(facing(deck, 180).path, file, deck.folder / "run", openfast.Case(90, step=0.02, substeps=2))
    own = path.with_name("rotorloop.toml")
    Parameters.load(own).replace({"sensors.acceleration_axes": "nacelle", "faults.tower_trip": 0.6}).save(own)
    run = openfast.run(path, "openfast")
    assert ["vibration" in text for text in faults(run)] == [True]
    assert run.series["BldPitch1"][-1] > 85


@pytest.mark.parametrize("detectors", [True, False])
def test_with_all_blades_held_the_generator_goes_on_braking(deck, deck_tuning, detectors):
    deck.set(BlPitch=5, TPitManS=0, BlPitchF=5).blow((0, 12, 0), (10, 12, 0), (20, 15, 0))
    run = deck.run(deck_tuning.replace({"faults.enabled": detectors}), 70)
    assert 15 < run.series["RotSpeed"].max() < 18.5
    assert between(run, "GenTq", 50).mean() > 43
    assert "overspeed" in faults(run)[0]


def test_the_demand_waits_near_blades_that_the_host_holds(deck, deck_tuning):
    run = deck.set(BlPitch=90, RotSpeed=0, HWindSpeed=12, TPCOn=20).run(deck_tuning, 100)
    assert np.abs(np.diff(run.series["BldPitch1"])).max() < 1.2
    assert run.series["GenPwr"][-1] > 4000
    assert ["TPCOn" in text and "fault" not in text for text in run.messages] == [True]


def test_a_start_at_fine_pitch_in_a_high_wind_pitches_at_once_and_produces(deck, deck_tuning):
    run = deck.set(BlPitch=0, HWindSpeed=22).run(deck_tuning, 40)
    assert between(run, "BldPitch1", 1.5)[0] > 10
    assert run.messages == []
    assert between(run, "GenPwr", 30).mean() == pytest.approx(5000, rel=0.01)


def test_the_floater_with_roscos_gains_survives_its_decks_own_start(copy_of, decks):
    deck, theirs = copy_of(FLOATER[0]).set(HWindSpeed=14), decks / FLOATER[0].replace(".fst", "_DISCON.IN")
    file = deck.folder / "converted.toml"
    assert main(["tune", str(deck.path), "--from-rosco", str(theirs), "-o", str(file)]) == 0
    run = deck.run(Parameters.load(file), 25, step=0.05, row_step=0.05)
    assert between(run, "BldPitch1", 2.5)[0] > run.series["BldPitch1"][0] + 2
    assert faults(run) == []
    assert run.series["GenPwr"][-1] > 12_000


def test_a_coarse_step_does_not_let_the_side_damper_drive_a_floaters_second_mode(copy_of):
    deck = copy_of(FLOATER[0]).set(HWindSpeed=14, BlPitch=9)
    tuning = tune(Turbine.from_deck(deck.path, rated_power=FLOATER[1], rated_rpm=FLOATER[2]))

    def growth(parameters):
        run = deck.run(parameters, 10, step=0.05, row_step=0.05)
        early, late = (np.diff(between(run, "YawBrTAyp", start, start + 2), 2).std() for start in (1, 8))
        return late / early

    assert growth(tuning) < 1 < growth(tuning.replace({"side_damper.corner_hz": 0}))


@pytest.mark.parametrize(("wind", "rpm"), [(29, 0), (40, 12.1)])
def test_above_cut_out_it_stays_feathered(deck, deck_tuning, wind, rpm):
    run = deck.set(BlPitch=90, RotSpeed=rpm, HWindSpeed=wind).run(deck_tuning, 36, step=0.01, substeps=1)
    assert run.series["BldPitch1"].min() > 89.9
    assert between(run, "GenPwr", 15).max() == 0
    assert ["storm" in text for text in run.messages] == [True]


@pytest.mark.parametrize(("wind", "turn", "start"), [(15, 48, 80), (9.3, -77, 20)])
def test_a_gust_with_a_turn_is_no_fault(deck, deck_tuning, wind, turn, start):
    time = np.arange(0, 10.01, 0.05)
    rise = 0.5 - 0.5 * np.cos(np.pi * time / 10)
    deck.set(BlPitch=10.5 * (wind > 12)).blow(
        (0, wind, 0), *zip(start + time, wind + 15 * rise, turn * rise, strict=True)
    )
    assert faults(deck.run(deck_tuning.replace({"events.enabled": True}), start + 17, step=0.01, substeps=1)) == []


@pytest.mark.parametrize(("start", "rate"), [(12, 2), (12.1, 1), (12.2, 0.3)])
def test_a_yaw_manoeuvre_of_the_hosts_is_no_fault(deck, deck_tuning, start, rate):
    run = deck.set(TYawManS=start, YawManRat=rate, NacYawF=4 * rate).run(deck_tuning, 20)
    assert run.series["NacYaw"][-1] == pytest.approx(4 * rate, abs=0.1)
    assert run.messages == []


def test_the_yaw_drive_is_switched_on_in_the_copy(deck, deck_tuning):
    run = deck.set(PropagationDir=-25, YawDOF=False).run(deck_tuning.replace({"yaw.enabled": True}), 20)
    assert run.series["NacYaw"][-1] == pytest.approx(20 * 0.5, abs=0.3)
    assert run.messages == []


def test_version_4_shows_a_trip_as_version_5_does(deck, deck_tuning, openfast_4, capsys):
    deck_tuning.save(file := deck.folder / "p.toml")
    words = ["openfast", deck.set(TimGenOf=1).path, file, "--seconds", 3, "--json", "--out", deck.folder / "run"]
    said = []
    for program in ("openfast", openfast_4):
        assert main([*map(str, words), "--executable", str(program)]) == 0
        said.append(json.loads(capsys.readouterr().out)["messages"])
        if program == "openfast":
            deck.as_version_4()
    assert said == [["grid fault: the generator gives no torque; the turbine stops"]] * 2


@pytest.mark.parametrize("version", [4, 5])
def test_each_of_two_structural_controllers_gets_its_own_force(deck, deck_tuning, openfast_4, version):
    for channel in (1, 2):
        text = damper_file.render([Damper(1, 1.0, 1.0, 1.0)], 40 * channel, "A force")
        (path := deck.path.with_name(f"push{channel}.dat")).write_text(
            text.replace("Omni", "XY") if version == 4 else text
        )
        deck_copy.put(
            own := DeckFile(path), {"StC_DOF_MODE": {4: 5, 5: 7}[version], "StC_CMODE": 5, "StC_CChan": channel}
        )
        deck_copy.save(own)
    deck.set(NumTStC=2, TStCfiles='"push1.dat" "push2.dat"')
    deck_copy.add_channels(servo := DeckFile(deck.path).file("ServoFile"), ["TStC1_Fyi", "TStC2_Fyi"])
    deck_copy.save(servo)
    pushes = {"enabled": True, "channels": [1, 2], "force_y": [1e4, 3e4, 1e4, 3e4]}
    parameters = deck_tuning.replace({f"structural.{key}": value for key, value in pushes.items()})
    run = deck.as_version_4().run(parameters, 0.5, openfast_4) if version == 4 else deck.run(parameters, 0.5)
    assert run.series["TStC2_Fyi"][-1] == pytest.approx(3 * run.series["TStC1_Fyi"][-1], rel=1e-3)
    assert abs(run.series["TStC1_Fyi"][-1]) > 1


def test_the_decks_own_actuator_answers_as_the_plants_does(deck, deck_tuning):
    inertia, frequency = 8e6, 2 * math.pi * 0.8  # so heavy that the air's moment does not count
    deck.set(PitchDOF=True, BlPIner=inertia, PitSpr=inertia * frequency**2, PitDamp=1.4 * inertia * frequency)
    turbine = Turbine.from_deck(deck.path)
    step = {"open_loop.enabled": True, "open_loop.time": [0, 5, 5.2, 9], "open_loop.pitch_deg": [12, 12, 13, 13]}
    parameters = deck_tuning.replace(machine_of(turbine).stated | step | {"ipc.harmonics": []})
    theirs = between(deck.run(parameters, 7, step=0.01, substeps=1, row_step=0.05), "BldPitch1", 4.99, 6.99)
    ours, plain = (
        between(simulate(parameters, turbine=turbine, seconds=7, actuator=actuator), "BldPitch1", 4.99, 6.99)
        for actuator in (None, (0.8, 0.7))
    )
    assert np.abs(ours - theirs).max() < 0.06
    assert np.abs(plain - theirs).max() > 0.4


def test_a_deck_of_another_version_is_named_with_the_program(deck, deck_tuning, openfast_4):
    with pytest.raises(InputError, match=r"format of OpenFAST 5 and the program is version 4\.1\.2"):
        deck.run(deck_tuning, 1, str(openfast_4))
