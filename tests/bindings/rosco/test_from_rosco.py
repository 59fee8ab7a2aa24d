import math
import warnings
from pathlib import Path

import numpy as np
import pytest

from rotorloop import InputError, Parameters, Turbine, simulate
from rotorloop.bindings.rosco.conversion import Conversion
from rotorloop.bindings.rosco.discon_file import RoscoFile
from rotorloop.bindings.rosco.speed_loops import PROMPT
from rotorloop.supervisor import Mode
from rotorloop.tuning.tuner import tune
from tests import rosco
from tests.support import DECKS, ROSCO_LIBRARY, between

pytestmark = pytest.mark.usefixtures("decks")
SHARED_DECKS = Path(__file__).parents[4] / "shared" / "decks"


@pytest.fixture
def stock(stock_file, tmp_path):
    """Writes the stock 5 MW file with these values."""

    def write(**changes):
        file = RoscoFile(stock_file)
        changes = {"LoggingLevel": 0, "PerfFileName": f'"{file.file("PerfFileName")}"', **changes}
        (path := tmp_path / "DISCON.IN").write_text(file.edited(changes))
        return path

    return write


def beside_rosco(ours, theirs, **case):
    """Ours runs behind the actuator of its file, and ROSCO behind blades that follow all but at once."""
    return simulate(ours, **case), simulate(theirs, library=ROSCO_LIBRARY, actuator=PROMPT, **case)


@pytest.mark.parametrize("wind", [8, 11, 16])
def test_the_stock_tuning_runs_as_rosco_does_in_turbulence(converted_file, stock, wind):
    ours, theirs = beside_rosco(converted_file, stock(), wind=wind, turbulence="B", seed=7, seconds=400, dt=0.025)
    assert ours.figures["power_mean"] == pytest.approx(theirs.figures["power_mean"], rel=0.005)
    for name in ("speed_std", "tower_fa_del", "blade_del", "shaft_torque_del"):
        assert ours.figures[name] == pytest.approx(theirs.figures[name], rel=0.1), name


def test_the_stock_tuning_settles_as_rosco_does_since_no_actuator_is_added(converted_file, stock):
    case = {"wind": 14, "seconds": 300, "dt": 0.02}  # ROSCO begins from another pitch, so the start must have passed
    runs = *beside_rosco(converted_file, stock(), **case), simulate(converted_file, actuator=(1, 0.7), **case)
    ours, theirs, behind_1_hz = (between(run, "TwrBsMyt", 240).std() for run in runs)
    assert ours == pytest.approx(theirs, rel=0.1)
    assert behind_1_hz > 3 * theirs


@pytest.mark.parametrize(
    ("case", "stuck"),
    [({"wind": 34}, {}), ({"wind": 25, "yaw_error_deg": 65}, {}), ({"wind": 20}, {"actuator.max_angle_deg": 8})],
    ids=["storm", "yaw", "overspeed"],
)
def test_without_sd_mode_nothing_stops_the_turbine(converted_file, unwatched, case, stuck):
    converted, own = (
        simulate(parameters.replace(stuck), seconds=200, dt=0.05, **case)
        for parameters in (Parameters.load(converted_file), unwatched)
    )
    assert converted.series["mode"].max() == Mode.PRODUCTION
    assert own.series["mode"].max() >= Mode.SHUTDOWN


def test_the_nacelle_turns_to_the_side_that_rosco_turns_it_to(converted_file, stock):
    theirs = stock(Y_ControlMode=1, Y_MErrSet=20)
    ours = Parameters.load(converted_file).replace(Conversion(theirs).settings)
    runs = beside_rosco(ours, theirs, wind=8, seconds=60, dt=0.025)
    assert [run.series["NacYaw"][-1] for run in runs] == pytest.approx([20, 20], abs=0.2)


def test_tune_lists_what_is_left_out_at_the_head_of_its_file(converted_file):
    head = " ".join(line[2:] for line in converted_file.read_text().partition("\n\n")[0].splitlines())
    assert "Not carried over from ROSCO: SD_Mode: unlike ROSCO, the turbine also idles" in head
    assert "pitch actuator of" not in head


def test_every_file_at_hand_converts(decks):
    found = [*decks.parent.rglob("*DISCON*.IN"), *SHARED_DECKS.rglob("*DISCON*.IN")]
    assert len(found) >= 10
    for path in found:
        if "wDTUcontroller" in str(path):  # another controller's
            with pytest.raises(InputError, match="is not ROSCO's"):
                Conversion(path)
            continue
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            conversion = Conversion(path)
        assert conversion.settings["turbine.rated_power"] == pytest.approx(
            conversion.file.number("VS_RtPwr"), rel=0.005
        )
        assert [text for text in conversion.left_out if "nothing here" in text] == []
        assert ["PC_MaxRat" in str(doubt.message) for doubt in doubts] == [True, False] * ("BAR" in path.name)


@pytest.mark.parametrize("name", DECKS)
def test_the_stock_files_give_their_turbines_ratings(decks, name):
    deck, power, rpm = DECKS[name]
    settings = Conversion(next((decks / deck).parent.glob("*DISCON*.IN"))).settings
    assert settings["turbine.rated_power"] == pytest.approx(power, rel=0.01)
    assert settings["turbine.rated_speed_rpm"] == pytest.approx(rpm, rel=0.03)


@pytest.mark.parametrize(
    ("changes", "key", "value"),
    [
        ({"VS_ConstPower": 0, "VS_RtTq": 35000}, "turbine.rated_power", 35000 * 122.90967 * 0.944),
        ({"PRC_Mode": 2, "PRC_R_Torque": 1.08}, "setpoints.power", 1.08),
        ({"SD_Mode": 1, "SD_TimeActivate": 100}, "stop_limits.from_time", 100),
        ({"SD_Mode": 1, "SD_TimeActivate": 100, "SD_EnableTime": 1, "SD_Time": 50}, "supervisor.stop_time", 100),
        ({"VS_RefSpd": 110}, "handover.torque_speed", 110 / 122.90967),
        ({"Y_ControlMode": 1, "F_YawErr": 0.05}, "yaw.time", 20),
    ],
)
def test_a_value_is_carried_over(stock, changes, key, value):
    assert Conversion(stock(**changes)).settings[key] == pytest.approx(value)


@pytest.mark.parametrize(
    "change", [{"VS_RtTq": 35000}, {"VS_MinTq": 5000}, {"PC_MinRat": -0.03}, {"Ext_Mode": 1}, {"PF_Mode": 2}], ids=str
)
def test_what_is_left_out_is_listed(stock, change):
    before, (key,) = Conversion(stock()).left_out, change
    assert [text.startswith(key) for text in Conversion(stock(**change)).left_out if text not in before] == [True]


def test_a_key_of_another_version_and_a_repeated_one_are_listed(stock):
    (path := stock()).write_text(path.read_text() + "0 ! TD_Mode2 - new\n3 VS_Later ! bare\n9 ! vs_tsropt\n! 5 ! Out\n")
    *_, unknown, repeated = (conversion := Conversion(path)).left_out
    assert unknown.startswith("TD_Mode2, VS_Later: nothing here stands for them")
    assert repeated.startswith("vs_tsropt: line")
    assert conversion.settings["torque.tip_speed_ratio"] == 7.5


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
    changes |= {"StC_Mode": 2, "StC_Group_N": 2, "StC_GroupIndex": "2818 2843", "Ind_StructControl": "3 4"}
    found = Conversion(rosco.write_tuning(tmp_path / "DISCON.IN", 0, **changes)).settings
    assert (found["cables.channels"], found["cables.length"]) == ((3,), (0, -2))
    assert (found["structural.channels"], found["structural.force_z"]) == ((1, 2), (0, 5, 1e4, 6))


@pytest.mark.parametrize("records", ["2818 2838 2858", "2818 2843 2868"])
def test_forces_stay_forces_in_the_layout_of_either_openfast(stock, tmp_path, records):
    (tmp_path / "ol.dat").write_text("0 0 0 0\n10 1 2 3\n")
    played = {"OL_Mode": 1, "OL_Filename": "ol.dat", "StC_Mode": 2, "StC_Group_N": 3, "Ind_StructControl": "2 3 4"}
    found = Conversion(stock(StC_GroupIndex=records, **played)).settings
    assert {key: value for key, value in found.items() if key.startswith("structural")} == {
        "structural.channels": (1, 2, 3), "structural.time": (0, 10), "structural.force_z": (0, 0, 0, 1, 2, 3),
    }  # fmt: skip


@pytest.mark.parametrize(
    "rows",
    ["!\tTime\t\tGenTq\n0\t42000.5\t\n60\t43000 ! end\n", "0;42000,5\n60;43000\n", "t,q\n0, 42000.5\n60, 4.3D4\n"],
)
def test_the_open_loop_file_is_read_as_any_table_is_and_its_last_row_holds(stock, tmp_path, rows):
    (tmp_path / "ol.dat").write_text(rows)
    found = Conversion(stock(OL_Mode=1, OL_Filename='"ol.dat"', Ind_GenTq=2)).settings
    assert (found["open_loop.time"], found["open_loop.torque"]) == ((0, 60, 1e9), (42000.5, 43000, 43000))


def test_an_ambiguous_number_in_the_open_loop_file_is_refused(stock, tmp_path):
    (tmp_path / "ol.dat").write_text("0;42000\n60;43.000\n")
    with pytest.raises(InputError, match=r"ol\.dat, line 2: '43\.000'"):
        Conversion(stock(OL_Mode=1, OL_Filename='"ol.dat"', Ind_GenTq=2))


def test_a_bad_row_of_the_open_loop_file_is_named(stock, tmp_path):
    (tmp_path / "ol.dat").write_text("! Time\n! s\n0 42000\n60 43 000\n")
    with pytest.raises(InputError, match=r"ol\.dat, line 4: has 3 values"):
        Conversion(stock(OL_Mode=1, OL_Filename='"ol.dat"', Ind_GenTq=2))


@pytest.mark.parametrize(
    ("changes", "meant"),
    [
        ({"PC_MaxRat": 10}, "deg/s"),
        ({"Y_ControlMode": 1, "Y_Rate": 0.5}, "deg/s"),
        ({"Y_ControlMode": 1, "Y_MErrSet": math.radians(20)}, "rad"),
        ({"PC_FinePit": 1}, "degrees"),
        ({"VS_RtPwr": 5000}, "kW or MW"),
    ],
)
def test_a_value_that_seems_to_be_in_another_unit_gives_a_warning(stock, changes, meant):
    with pytest.warns(UserWarning, match=rf"DISCON.IN, line \d+: {[*changes][-1]} is unusual: .* meant in {meant}\?"):
        Conversion(stock(**changes))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_reads_alike_however_it_was_saved(tmp_path, encoding):
    clean = rosco.write_tuning(tmp_path / "DISCON.IN", 1)
    (tmp_path / "saved.in").write_text(clean.read_text().upper(), encoding=encoding, newline="\r\n")
    assert Conversion(tmp_path / "saved.in").settings == Conversion(clean).settings


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"VS_RtPwr": "5MW"}, "VS_RtPwr must hold finite numbers"),
        ({"VS_Rgn2K": "2,31055"}, "VS_Rgn2K needs 1 value, and has 2. A comma parts values: write a decimal point"),
        ({"VS_RtPwr": "5,000,000"}, "VS_RtPwr needs 1 value, and has 3. A comma"),
        ({"VS_MaxTq": "47 403"}, "VS_MaxTq needs 1 value, and has 2$"),
        ({"VS_MaxTq": "47.403"}, "VS_MaxTq is far below the rated 43094 N m"),
        ({"VS_KP": "-697,77"}, "VS_KP needs 1 value, as VS_n says, and has 2. A comma"),
        ({"IPC_KI": "1,5e-8 0"}, "IPC_KI needs 2 values, and has 3. A comma"),
        ({"PC_GS_n": 29}, "PC_GS_angles needs 29 values, as PC_GS_n says, and has 30"),
        ({"PC_MaxPit": 90}, "PC_MaxPit does not convert: .* was it meant in degrees"),
        ({"VS_GenEff": 0.944}, "VS_GenEff does not convert: .* was it meant in parts of one"),
        ({"PC_RefSpd": 1173.7}, "PC_RefSpd gives a tip speed of 762 m/s; ROSCO reads it in rad/s"),
        ({"VS_MinOMSpd": 331}, "VS_MinOMSpd is 2.69 times PC_RefSpd; ROSCO reads it in rad/s"),
        ({"SS_Mode": 0.5}, "SS_Mode must be a whole number from 0 to 1"),
        ({"VS_ControlMode": 7}, "VS_ControlMode must be a whole number from 0 to 4"),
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
    converted = simulate(tune(turbine, Conversion(theirs, turbine).settings), **case).figures
    original = simulate(theirs, library=ROSCO_LIBRARY, actuator=PROMPT, **case).figures
    for name, tolerance in (("power_mean", 0.01), ("speed_std", 0.1), ("platform_pitch_std", 0.15)):
        assert converted[name] == pytest.approx(original[name], rel=tolerance)
