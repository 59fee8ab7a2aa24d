import json

import numpy as np
import pytest

from rotorloop import InputError, Turbine, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.rosco.conversion import Conversion
from rotorloop.tuning.tuner import tune
from tests import rosco
from tests.support import DECKS, ROSCO_LIBRARY, between

pytestmark = pytest.mark.usefixtures("decks")


@pytest.mark.parametrize("harmonics", [0, 1])
def test_a_converted_tuning_runs_as_rosco_does(tmp_path, capsys, harmonics):
    theirs, ours = rosco.write_tuning(tmp_path / "DISCON.IN", harmonics), tmp_path / "ours.toml"
    assert main(["tune", "nrel5mw", "--from-rosco", str(theirs), "-o", str(ours), "--json"]) == 0
    assert "FA_KI" in json.loads(capsys.readouterr().out)["left_out"][-1]
    for wind in (9, 13, 18):
        converted, original = (
            simulate(file, library=library, wind=wind, turbulence="B", seed=7, seconds=400).figures
            for file, library in ((ours, None), (theirs, ROSCO_LIBRARY))
        )
        assert converted["power_mean"] == pytest.approx(original["power_mean"], rel=0.01)
        assert converted["speed_std"] == pytest.approx(original["speed_std"], rel=0.1)


@pytest.mark.parametrize("name", DECKS)
def test_the_stock_files_give_their_turbines_ratings(decks, name):
    deck, power, rpm = DECKS[name]
    settings = Conversion(next((decks / deck).parent.glob("*DISCON*.IN"))).settings
    assert settings["turbine.rated_power"] == pytest.approx(power, rel=0.01)
    assert settings["turbine.rated_speed_rpm"] == pytest.approx(rpm, rel=0.03)


def test_what_is_left_out_is_listed(tmp_path):
    left_out = Conversion(rosco.write_tuning(tmp_path / "DISCON.IN", 0, Ext_Mode=1, OL_Mode=2, TD_Mode=0)).left_out
    assert [text.split(":")[0] for text in left_out] == ["Ext_Mode", "OL_Mode"]


def both(tuned, folder, wind, seconds, **changes):
    """Run ROSCO with these changes, and our tuning with the optional sections that they convert to."""
    theirs = rosco.write_tuning(folder / "DISCON.IN", 0, **changes)
    sections = ("open_loop", "wake_mixing", "setpoints", "supervisor")
    carried = {key: value for key, value in Conversion(theirs).settings.items() if key.startswith(sections)}
    ours = tuned.replace(carried | {"ipc.harmonics": [], "open_loop.enabled": "open_loop.time" in carried})
    return (simulate(p, library=lib, wind=wind, seconds=seconds) for p, lib in ((ours, None), (theirs, ROSCO_LIBRARY)))


@pytest.mark.parametrize("n", [-1, 0, 1])
def test_wake_mixing_turns_the_same_way(tuned, tmp_path, n):
    ours, theirs = (
        between(run, "BldPitch1", 60) for run in both(tuned, tmp_path, 7, 200, AWC_Mode=1, AWC_n=n, PC_MinPit=-0.1)
    )
    peaks = [np.abs(np.fft.rfft(pitch - pitch.mean())).argmax() for pitch in (ours, theirs)]
    assert peaks[0] == pytest.approx(peaks[1], abs=1)


def test_set_points_give_the_same_power_and_speed(tuned, tmp_path):
    ours, theirs = both(tuned, tmp_path, 16, 150, PRC_Mode=2, PRC_R_Torque=0.8, PRC_R_Speed=0.9)
    for name in ("GenPwr", "RotSpeed"):
        assert between(ours, name, 100).mean() == pytest.approx(between(theirs, name, 100).mean(), rel=0.01)


def test_time_series_give_the_same_pitch_and_torque(tuned, tmp_path):
    time = np.arange(0, 60, 0.01)
    pitches = [0.21 + 0.02 * np.sin(0.5 * time + i) for i in range(3)]
    np.savetxt(tmp_path / "ol.dat", np.c_[time, *pitches, 4.2e4 + 1e3 * np.cos(time)], header="Time", comments="! ")
    columns = {"Ind_Breakpoint": 1, "Ind_BldPitch": "2 3 4", "Ind_GenTq": 5}
    ours, theirs = both(tuned, tmp_path, 16, 50, OL_Mode=1, OL_Filename='"ol.dat"', **columns)
    for name in ("BldPitch1", "BldPitch3", "GenTq"):
        assert between(ours, name, 10) == pytest.approx(between(theirs, name, 10), abs=0.03)


def test_cables_and_forces_keep_their_channels(tmp_path):
    (tmp_path / "ol.dat").write_text("! Time\n0 0 0 5\n10 -2 1D4 6\n")
    changes = {"OL_Mode": 1, "OL_Filename": "ol.dat", "CC_Mode": 2, "CC_GroupIndex": 2605, "Ind_CableControl": 2}
    changes |= {"StC_Mode": 2, "StC_GroupIndex": "2818 2843", "Ind_StructControl": "3 4"}
    found = Conversion(rosco.write_tuning(tmp_path / "DISCON.IN", 0, **changes)).settings
    assert (found["cables.channels"], found["cables.length"]) == ((3,), (0, -2))
    assert (found["structural.channels"], found["structural.force_z"]) == ((1, 2), (0, 5, 1e4, 6))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_reads_alike_however_it_was_saved(tmp_path, encoding):
    clean = rosco.write_tuning(tmp_path / "DISCON.IN", 1)
    (tmp_path / "saved.in").write_text(clean.read_text().upper(), encoding=encoding, newline="\r\n")
    assert Conversion(tmp_path / "saved.in").settings == Conversion(clean).settings


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"VS_RtPwr": "5MW"}, "VS_RtPwr must hold finite numbers"),
        ({"VS_GenEff": 944}, "VS_GenEff does not convert"),
        ({"PC_GS_angles": "0.2 0.1"}, "PC_GS_angles"),
        ({"F_GenSpdNotch_N": 1, "F_GenSpdNotch_Ind": 3}, "F_GenSpdNotch_Ind names a notch"),
    ],
)
def test_a_bad_value_is_named_with_its_line(tmp_path, change, cause):
    with pytest.raises(InputError, match=rf"DISCON.IN, line \d+: {cause}"):
        Conversion(rosco.write_tuning(tmp_path / "DISCON.IN", 1, **change))


def test_converted_floating_feedback_runs_as_rosco_does(decks, tmp_path):
    folder = decks / "IEA-15-240-RWT/IEA-15-240-RWT-UMaineSemi"
    theirs, turbine = next(folder.glob("*DISCON.IN")), Turbine.from_deck(next(folder.glob("*.fst")))
    case = {"turbine": turbine, "wind": 14, "turbulence": "B", "waves": "deck", "seconds": 400, "dt": 0.02}
    converted = simulate(tune(turbine, Conversion(theirs).settings), **case).figures
    original = simulate(theirs, library=ROSCO_LIBRARY, **case).figures
    for name, tolerance in (("power_mean", 0.01), ("speed_std", 0.1), ("platform_pitch_std", 0.15)):
        assert converted[name] == pytest.approx(original[name], rel=tolerance)
