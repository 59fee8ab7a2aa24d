"""Each key of DISCON.IN is changed, and both libraries run in the same wind.

Our demands must change as ROSCO's do, or else the conversion must list the key.
"""

import itertools
import math
import shutil
import warnings
from functools import cache

import numpy as np
import pytest

from rotorloop import InputError, Parameters
from rotorloop.bindings import library
from rotorloop.bindings.hosts import builtin
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from rotorloop.bindings.rosco import keys
from rotorloop.bindings.rosco.conversion import Conversion
from rotorloop.bindings.rosco.discon_file import RoscoFile
from rotorloop.bindings.rosco.speed_loops import PROMPT
from rotorloop.parameters import writer
from rotorloop.simulation import assembly
from rotorloop.simulation import wind as winds
from rotorloop.turbine.operation import Point
from tests.support import MACHINE, ROSCO_DECKS, ROSCO_LIBRARY, wind_history

pytestmark = pytest.mark.usefixtures("decks", "elsewhere")
STEP, SECONDS, SETTLED = 0.025, 130, 15
AGREEMENT = 0.35  # of the change in ROSCO's demands, by which the change in ours may differ
SCALES = {"BldPitch1": 10, "BldPitch2": 10, "GenTq": 20, "NacYaw": 10}  # deg and kN m that count alike
RECORDS = {avrswap.FLAP_DEMAND: 1, avrswap.CABLES: 1, avrswap.CABLES + 2: 1, 2816: 1e3, 2817: 1e3}  # at the end
WINDS = {  # times, speeds, and the rotor's speed and pitch at first
    "all": ([0, 20, 25, 45, 60, 75, 77, 95, 105, 130], [7, 7, 9, 9, 15, 15, 18, 18, 10, 10], 0.84, 0),
    "light": ([0, 30, 33, 60, 75, 130], [7, 7, 9, 9, 12.5, 12.5], 0.84, 0),
    "strong": ([0, 40, 42, 80, 90, 130], [16, 16, 18, 18, 15, 15], 1.267, 0.21),
    "parked": ([0, 130], [14, 14], 0.02, 1.57),
}
TIME = np.arange(0, 140.1, 0.5)
SERIES = {  # by column
    1: TIME, 2: TIME + 8, 3: 0.21 + 0.02 * np.sin(0.3 * TIME), 4: 0.2 + 0.02 * np.cos(0.2 * TIME),
    5: 4.0e4 + 2e3 * np.cos(0.1 * TIME), 6: 0.005 * np.sin(0.1 * TIME), 7: 1 - 0.002 * TIME, 8: 0.9 + 0.001 * TIME,
    9: 1.267 * TIME, 10: 1.267 * TIME + 0.002 * TIME * np.sin(0.1 * TIME), 11: 10 * TIME,
    12: np.minimum(TIME, 50) / 50, 13: np.minimum(TIME, 50) / -25,
}  # fmt: skip

_STOP = {"SD_Mode": 1, "SD_MaxPitchRate": 0.01, "SD_MaxTorqueRate": 500}
_STAGES = {"SD_Stage_N": 2, "SD_StageTime": "15 20", "SD_StagePitch": "0.4 0.6", "SD_MaxTorqueRate": "500 1000"}
_STAGES |= {"SD_EnableTime": 1, "SD_Time": 60, "SD_MaxPitchRate": "0.01 0.02"}
_PLAYED = {"OL_Mode": 1, "OL_Filename": '"series.dat"', "Ind_Breakpoint": 1}
_RATED = _PLAYED | {"PRC_Mode": 2, "PRC_Comm": 1}
_NOTCH = {"F_NumNotchFilts": 2, "F_NotchFreqs": "3 1.5", "F_NotchBetaNum": "0 0", "F_NotchBetaDen": "0.3 0.3"}
_START = {"SU_Mode": 1, "SU_StartTime": 5, "SU_FW_MinDuration": 10, "SU_LoadRampDuration": "30 15"}
_GAINS = {"PC_GS_KP": 0.7, "PC_GS_KI": 0.5}

# The wind, the keys that switch a feature on, and the change of each key in turn. A function changes the stock values.
# fmt: off
CASES = {
    "stock": ("all", {}, {
        "PS_Mode": 0, "SS_Mode": 0, "F_WECornerFreq": 1, "PC_MaxPit": 0.22, "PC_RefSpd": 128, "PC_FinePit": 0.05,
        "PC_MinPit": 0.05, "PC_MinRat": -0.03, "PC_GS_KD": lambda x: x - 0.01, "VS_MaxRat": 600, "VS_MinTq": 5000,
        "VS_MinOMSpd": 100, "VS_RtPwr": 4e6, "VS_RtTq": 35000, "VS_RefSpd": 105, "VS_TSRopt": 8.5,
        "PS_WindSpeeds": lambda x: x - 2, "PS_BldPitchMin": lambda x: x + 0.04, "WE_Mode": 0,
        "WE_FOPoles": lambda x: 2 * x, "WE_FOPoles_v": lambda x: x + 1, "WE_RhoAir": 1.0, "WE_GearboxRatio": 90,
        "PerfFileName": '"weaker.txt"', "PC_ControlMode": 0, "VS_FBP": 1, "Fl_Mode": 1, "PF_Mode": 1, "AWC_Mode": 1,
        "Ext_Mode": 1, "Echo": 1,
    }),
    "strong": ("strong", {}, {
        "F_LPFCornerFreq": 3, "F_LPFType": {"F_LPFType": 2, "F_LPFDamping": 0.5}, "VS_ConstPower": 0, "VS_GenEff": 99,
        "PC_GS_angles": lambda x: 0.5 * x, "PC_GS_KP": lambda x: 0.4 * x, "PC_GS_KI": lambda x: 0.25 * x,
        "PC_MaxRat": {"PC_MaxRat": 0.012, "PC_MinRat": -0.012}, "VS_MaxTq": 43100, "PA_Mode": 2, "VS_ControlMode": 0,
    }),
    "light": ("light", {}, {
        "VS_KP": -2500, "VS_KI": -30, "F_VSRefSpdCornerFreq": 0.05, "VS_ControlMode": 3, "WE_BladeRadius": 58,
        "WE_Jtot": 2e7, "SS_PCGain": 0.5,
    }),
    "smoother": ("strong", {"SS_VSGain": 0.1}, {"SS_VSGain": 0}),
    "slow smoother": ("light", {"SS_PCGain": 0.5}, {"F_SSCornerFreq": 0.05}),
    "k w^2": ("light", {"VS_ControlMode": 1}, {"VS_Rgn2K": 1.8, "VS_ArSatTq": 4e4, "PC_Switch": 0.03}),
    "by power": ("light", {"VS_ControlMode": 3}, {"VS_Rgn2K": 1.8}),
    "by torque alone": ("light", {}, {"VS_ControlMode": 4}),
    "by torque": ("strong", {"VS_ConstPower": 0}, {"VS_RtTq": 35000, "VS_RtPwr": 4e6}),
    "second order": ("strong", {"F_LPFType": 2, "F_LPFCornerFreq": 4, "F_LPFDamping": 0.7}, {"F_LPFDamping": 1.2}),
    "notch": ("strong", _NOTCH | {"F_GenSpdNotch_N": 1, "F_GenSpdNotch_Ind": 1}, {
        "F_NotchFreqs": "2 1.5", "F_NotchBetaNum": "0.25 0", "F_NotchBetaDen": "0.6 0.3", "F_GenSpdNotch_Ind": 2,
    }),
    "actuator": ("strong", {"PA_Mode": 2, "PA_CornerFreq": 12}, {"PA_CornerFreq": 6, "PA_Damping": 1.5}),
    "first order": ("strong", {}, {"PA_Mode": 1}),
    "estimator": ("all", {"WE_Mode": 1}, {"WE_Gamma": 20}),
    "blades": ("strong", {"IPC_ControlMode": 1, "IPC_KI": "1e-9 1e-9"}, {
        "IPC_ControlMode": 0, "IPC_KI": "4e-9 1e-9", "IPC_aziOffset": "0.8 0", "IPC_CornerFreqAct": 1,
        "IPC_KP": "1e-8 0", "IPC_Vramp": "15 20", "IPC_SatMode": 1, "IPC_IntSat": 0.01,
    }),
    "tower": ("strong", {"TD_Mode": 1, "FA_KI": 0.05, "FA_HPFCornerFreq": 0.5, "FA_IntSat": 0.1}, {
        "TD_Mode": 0, "FA_KI": 0.1, "FA_HPFCornerFreq": 3, "FA_IntSat": 0.001,
    }),
    "band": ("light", {"TRA_Mode": 1, "TRA_ExclSpeed": 0.9, "TRA_ExclBand": 0.1, "TRA_RateLimit": 0.003}, {
        "TRA_Mode": 1, "TRA_ExclSpeed": 1, "TRA_ExclBand": 0.2, "TRA_RateLimit": 0.01,
    }),
    "yaw": ("strong", {"Y_ControlMode": 1}, {
        "Y_ControlMode": 0, "Y_MErrSet": 20, "Y_Rate": 0.004, "Y_ErrThresh": "4 14", "F_YawErr": 0.03, "Y_uSwitch": 20,
    }),
    "yaw by pitch": ("strong", {"Y_ControlMode": 2}, {"Y_IPC_IntSat": 0.1, "Y_IPC_KP": -0.1, "Y_IPC_KI": -0.01}),
    "floating": ("strong", {"Fl_Mode": 2, "F_FlCornerFreq": "0.2 1", "Fl_Kp": -1, **_NOTCH}, {
        "Fl_Kp": -2, "F_FlCornerFreq": "0.3 1", "F_FlHighPassFreq": 0.1,
        "Fl_U": {"Fl_n": 2, "Fl_Kp": "-1 -2", "Fl_U": "12 20"},
        "F_TwrTopNotch_Ind": {"F_TwrTopNotch_N": 1, "F_TwrTopNotch_Ind": 1},
    }),
    "ratings": ("all", {"PRC_Mode": 2, "PRC_R_Pitch": 0.9}, {
        "PRC_Mode": 0, "PRC_R_Torque": 1.08, "PRC_R_Speed": 0.93, "PRC_R_Pitch": 0.7,
        "PRC_R_Table": lambda x: 1.5 * x, "PRC_Pitch_Table": lambda x: 1.5 * x,
    }),
    "ratings by torque": ("strong", {"PRC_Mode": 2, "VS_ConstPower": 0}, {"PRC_R_Torque": 1.08, "PRC_R_Speed": 1.05}),
    "soft cut-out": ("strong", {"PRC_Mode": 1, "PRC_WindSpeeds": "16 22", "PRC_GenSpeeds": "122.9 80"}, {
        "PRC_WindSpeeds": "14 20", "PRC_GenSpeeds": "110 80", "PRC_LPF_Freq": 0.02,
    }),
    "ratings in time": ("strong", _RATED | {"Ind_R_Torque": 7}, {
        "PRC_Comm": 0, "Ind_R_Torque": 8, "Ind_R_Speed": 8,
    }),
    "pitch in time": ("light", _RATED | {"Ind_R_Pitch": 7}, {"Ind_R_Pitch": 8}),
    "ratings in wind": (
        "strong", _RATED | {"Ind_R_Torque": 7, "OL_BP_Mode": 1, "OL_Filename": '"wind.dat"'},
        {"OL_BP_Mode": 0, "OL_BP_FiltFreq": 0.05},
    ),
    "start": ("parked", _START | {"SU_LoadHoldDuration": "10 10"}, {
        "SU_Mode": 0, "SU_StartTime": 20, "SU_FW_MinDuration": 25, "SU_RotorSpeedThresh": 0.8,
        "SU_RotorSpeedCornerFreq": 0.15, "SU_LoadStages": "0.5 1", "SU_LoadRampDuration": "45 15",
        "SU_LoadHoldDuration": "25 10",
    }),
    "stop in time": ("strong", _STOP | _STAGES, {
        "SD_Mode": 0, "SD_EnableTime": 0, "SD_Time": 70, "SD_TimeActivate": 100, "SD_StageTime": "25 20",
        "SD_MaxPitchRate": "0.02 0.02", "SD_MaxTorqueRate": "1500 1000", "SD_Method": 2,
    }),
    "stop by pitch": ("strong", _STOP | _STAGES | {"SD_Method": 2}, {"SD_StagePitch": "0.3 0.5"}),
    "pitch limit": ("all", _STOP | {"SD_EnablePitch": 1, "SD_MaxPit": 0.12}, {
        "SD_EnablePitch": 0, "SD_MaxPit": 0.22, "SD_PitchCornerFreq": 0.08, "SD_TimeActivate": 90,
    }),
    "speed limit": ("light", _STOP | {"SD_EnableGenSpeed": 1, "SD_MaxGenSpd": 90}, {
        "SD_EnableGenSpeed": 0, "SD_MaxGenSpd": 110, "SD_GenSpdCornerFreq": 0.05,
    }),
    "yaw limit": ("strong", _STOP | {"SD_EnableYawError": 1, "SD_MaxYawError": 6}, {
        "SD_EnableYawError": 0, "SD_MaxYawError": 14, "SD_YawErrorCornerFreq": 0.04,
    }),
    "series": ("strong", _PLAYED | {"Ind_BldPitch": "3 3 3", "Ind_GenTq": 5}, {
        "OL_Mode": 0, "OL_Filename": '"other.dat"', "Ind_Breakpoint": 2, "Ind_BldPitch": "3 4 3", "Ind_GenTq": 0,
    }),
    "yaw series": ("strong", _PLAYED | {"Y_ControlMode": 1, "Ind_GenTq": 5}, {"Ind_YawRate": 6}),
    "position": ("strong", _PLAYED | {
        "OL_Mode": 2, "Ind_BldPitch": "3 3 3", "Ind_GenTq": 5, "Ind_Azimuth": 9, "RP_Gains": "-2e4 -2e3 -2e5 2",
        "VS_MaxTq": 9e4, "VS_MaxRat": 1e6,
    }, {"Ind_Azimuth": 10, "RP_Gains": "-6e4 -6e3 -3e5 2"}),
    "cables": ("strong", _PLAYED | {"CC_Mode": 2, "CC_GroupIndex": 2601, "Ind_CableControl": 12}, {
        "CC_Mode": 1, "CC_GroupIndex": 2603, "Ind_CableControl": 13, "CC_ActTau": 5,
    }),
    "forces": ("strong", _PLAYED | {"StC_Mode": 2, "StC_GroupIndex": 2818, "Ind_StructControl": 11}, {
        "StC_Mode": 1, "StC_GroupIndex": 2817, "Ind_StructControl": 9,
    }),
    "flaps": ("strong", {"Flp_Mode": 1, "Flp_Angle": 0.1, "F_FlpCornerFreq": "5 1"}, {
        "Flp_Mode": 0, "Flp_Angle": -0.2,
    }),
    "flap loop": ("strong", {"Flp_Mode": 3}, {
        "Flp_Kp": 1e-8, "Flp_Ki": 1e-9, "Flp_MaxPit": 0.1, "F_FlpCornerFreq": "5 1",
    }),
    "mixing": ("light", {"AWC_Mode": 1}, {"AWC_n": 0, "AWC_freq": 0.1, "AWC_amp": 2, "AWC_clockangle": 90}),
    "mixing loop": ("light", {"AWC_Mode": 3}, {"AWC_harmonic": 2, "AWC_phaseoffset": 9, "AWC_CntrGains": "1e-8 0"}),
    "fixed": ("light", {"VS_FBP": 2}, {f"VS_FBP_{name}": lambda x: 0.9 * x for name in ("U", "Omega", "Tau")}),
    "faults": ("strong", {"PF_Mode": 1}, {"PF_Offsets": "0.01 0 0", "PF_TimeStuck": "9 9 9"}),
    "other library": ("strong", {"Ext_Mode": 1}, {"DLL_FileName": '"a"', "DLL_InFile": '"a"', "DLL_ProcName": '"A"'}),
}
# fmt: on
ROTOR = {"WE_BladeRadius", "WE_GearboxRatio", "PerfFileName"}
NO_DEMAND = "LoggingLevel DT_Out ZMQ_Mode ZMQ_CommAddress ZMQ_UpdatePeriod ZMQ_ID"  # the log, and the exchange
LENGTHS = {*keys.LENGTHS.values(), "PerfTableSize"}
UNUSED = "WE_CP WE_CP_n Ext_Interface PC_GS_TF"  # see the test of idle keys


class Bench:
    def __init__(self, folder, turbine, base):
        self.folder, self.turbine, self.base = folder, turbine, dict(base)
        self.stock, self.numbers = RoscoFile(ROSCO_DECKS / "NREL-5MW" / "DISCON.IN"), itertools.count()
        shutil.copy(table := self.stock.file("PerfFileName"), folder)
        lines = table.read_text().split("\n")
        lines[12:38] = [" ".join(f"{0.8 * float(x):.6f}" for x in line.split()) for line in lines[12:38]]
        (folder / "weaker.txt").write_text("\n".join(lines))
        self.model = assembly.make_model(MACHINE, 2 * math.pi * PROMPT[0], PROMPT[1], False, True)

    def write(self, changes):
        """ROSCO reads as many columns as it is given, so its file holds those alone."""
        values = {"LoggingLevel": 0, **{name: lambda x, by=by: by * x for name, by in _GAINS.items()}}
        values = {name: self.spelled(name, value) for name, value in (values | changes).items()}
        if "OL_Filename" in changes:
            indices = {name: str(x).split() for name, x in values.items() if name.startswith("Ind_")}
            used = sorted({int(n) for numbers in indices.values() for n in numbers} - {0})
            for name, numbers in indices.items():
                values[name] = " ".join(str(used.index(int(n)) + 1 if int(n) else 0) for n in numbers)
            rows, name = np.transpose([SERIES[n] for n in used]), changes["OL_Filename"].strip('"')
            rows[:, 0] = {"wind.dat": 14 + TIME / 20, "other.dat": 0.7 * TIME}.get(name, rows[:, 0])
            values["OL_Filename"] = f'"{(name := f"{next(self.numbers)}.dat")}"'  # ROSCO leaves each open
            np.savetxt(self.folder / name, rows, "%.8f", "\t", header="Time", comments="! ")
        (path := self.folder / "DISCON.IN").write_text(self.stock.edited(values))
        return path

    def spelled(self, name, value):
        return " ".join(f"{x:.6g}" for x in value(self.stock.array(name))) if callable(value) else value

    def run(self, wind, loaded, file):
        times, speeds, speed, pitch = WINDS[wind]
        field = wind_history(times, speeds)
        turning = np.radians(
            np.interp(np.arange(len(field.speed)) * winds.STEP, [30, 40], [0, 12 * (wind == "strong")])
        )
        plant = assembly.make_plant(MACHINE, Point(speeds[0], speed, pitch))
        with Discon(loaded, file, self.folder / "run") as host:
            series = builtin.drive(host, self.model, plant, winds.Field(field.speed, turning), SECONDS, STEP).series
            last = [host.swap[record] / scale for record, scale in RECORDS.items()]
        late = series["Time"] > SETTLED
        return np.array([*(series[name][late] / scale for name, scale in SCALES.items()), *np.outer(last, late[late])])

    def theirs(self, wind, changes):
        return self.run(wind, ROSCO_LIBRARY, self.write(changes))

    def convert(self, changes):
        """The turbine takes longer, and is needed only where the base's rotor would not serve."""
        with warnings.catch_warnings(action="error"):
            return Conversion(self.write(changes), self.turbine if changes.keys() & ROTOR else None)

    def both(self, wind, changes, settings):
        sections = {f"{key.partition('.')[0]}.enabled": True for key in settings}  # as the tuner switches them on
        values = self.base | {key: on for key, on in sections.items() if key in self.base} | settings
        (ours := self.folder / "ours.toml").write_text(writer.render(values, ()))
        return np.array([self.run(wind, library.cached(), ours), self.theirs(wind, changes)])


@pytest.fixture(scope="module")
def bench(tmp_path_factory, turbine, converted_file):
    return Bench(tmp_path_factory.mktemp("keys"), turbine, Parameters.load(converted_file))


@cache
def unchanged(bench, case):
    wind, switched, _ = CASES[case]
    return bench.both(wind, switched, bench.convert(switched).settings)


def size(demands):
    return np.sqrt((demands**2).mean(axis=-1).sum())


def test_every_key_has_a_case(bench):
    changed = {name for *_, changes in CASES.values() for name in changes}
    assert {line.name for line in bench.stock.lines} == changed | {*NO_DEMAND.split(), *UNUSED.split()} | (
        LENGTHS & {line.name for line in bench.stock.lines}
    )


@pytest.mark.parametrize(("case", "key"), [(case, key) for case, (*_, changes) in CASES.items() for key in changes])
def test_a_key_changes_our_demands_as_it_does_roscos_or_is_listed(bench, case, key):
    wind, switched, changes = CASES[case]
    changed = switched | (changes[key] if isinstance(changes[key], dict) else {key: changes[key]})
    if key == "WE_GearboxRatio":
        with pytest.raises(InputError, match="WE_GearboxRatio is 90, but the turbine's is 97"):
            bench.convert(changed)
    elif key.lower() not in (conversion := bench.convert(changed)).listed:
        ours, theirs = bench.both(wind, changed, conversion.settings) - unchanged(bench, case)
        print(f"RESULT {case} {key} {size(theirs):.4f} {size(ours - theirs) / size(theirs):.2f}")
        assert size(theirs) > 1e-3, "the case does not show what the key does"
        assert size(ours - theirs) < AGREEMENT * size(theirs)


@pytest.mark.parametrize("case", ["stock", "k w^2", "ratings", "speed limit", "series"])
def test_keys_that_pass_for_idle_do_nothing_in_rosco(bench, case):
    wind, switched, _ = CASES[case]
    file = RoscoFile(bench.write(switched))
    idle = keys.idle(file.mode) - {name.lower() for name in LENGTHS}
    others = {name: value for *_, changes in CASES.values() for name, value in changes.items()}
    others |= {"WE_CP": 1, "WE_CP_n": 2, "Ext_Interface": 0, "PC_GS_TF": lambda x: x + 1, "DT_Out": 0.1, "ZMQ_ID": 3}
    is_switch = ("Mode", "VS_FBP", "Echo", "OL_Filename")

    def count(name):
        return len(file.line(name).values.split())

    changed = {
        name: value
        for name, value in others.items()
        if name.lower() in idle and name not in switched and not (name.endswith(is_switch) or name.startswith("Ind_"))
        and not isinstance(value, dict) and len(str(bench.spelled(name, value)).split()) == count(name)
    }  # fmt: skip
    assert len(changed) > 50
    np.testing.assert_array_equal(bench.theirs(wind, switched | changed), unchanged(bench, case)[1])
