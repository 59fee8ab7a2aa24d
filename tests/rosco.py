"""The ROSCO tuning that comparisons use on the NREL 5 MW.

ROSCO's stock file assumes an ideal pitch actuator and is nearly unstable behind one of 1 Hz. This one has a slower
speed loop, a faster speed filter, the tower damper, and individual pitch with leads for that actuator.
"""

import math

from rotorloop.bindings.rosco.discon_file import RoscoFile
from tests.support import ROSCO_DECKS


def write_tuning(path, harmonics, **changes):
    """`harmonics` is 0 for collective pitch, 1 for 1P, and 2 for 1P and 2P."""
    deck = ROSCO_DECKS / "NREL-5MW"
    factors = {"PC_GS_KP": 0.7, "PC_GS_KI": 0.4}
    values = {
        "LoggingLevel": 0, "PerfFileName": f'"{deck / "Cp_Ct_Cq.NREL5MW.txt"}"', "F_LPFCornerFreq": 3.14,
        "TD_Mode": 1, "FA_KI": 0.03, "FA_HPFCornerFreq": 0.5, "FA_IntSat": 0.1, "IPC_ControlMode": harmonics,
        "IPC_KI": f"2e-8 {0.5e-8 * (harmonics > 1)}", "IPC_aziOffset": "0.7 1.3", **changes,
    }  # fmt: skip
    lines = []
    for line in (deck / "DISCON.IN").read_text().splitlines():
        old, _, remark = line.partition("!")
        name = "".join(remark.split()[:1]) if old.strip() else ""
        if name in factors:
            values[name] = " ".join(f"{factors[name] * float(x):.4e}" for x in old.split())
        lines.append(f"{values[name]}   !{remark}" if name in values else line)
    path.write_text("\n".join(lines) + "\n")
    return path


def with_modes(source, path, hurry=2.0, **changes):
    """Give a tuning ROSCO's start-up and its overspeed shutdown, with the trip level of ours.

    A shutdown pitches at the fastest rate for `hurry` seconds, and then at 2.5 deg/s at most. The stock files' start
    takes ten minutes, and their speed filter would see an overspeed seconds late.
    """
    file = RoscoFile(source)
    speed, rate, torque = (file.number(name) for name in ("PC_RefSpd", "PC_MaxRat", "VS_RtTq"))
    gentle = min(rate, math.radians(2.5))
    values = {
        "SD_Mode": 1, "SD_EnableGenSpeed": 1, "SD_MaxGenSpd": 1.25 * speed, "SD_GenSpdCornerFreq": 3.3,
        "SD_Stage_N": 2, "SD_StageTime": f"{hurry} 1000", "SD_StagePitch": "1.5 1.57",
        "SD_MaxPitchRate": f"{rate} {gentle}", "SD_MaxTorqueRate": f"0 {2.5 * torque * gentle}",
        "SU_FW_MinDuration": 5, "SU_RotorSpeedThresh": 0.4 * speed / file.number("WE_GearboxRatio"),
        "SU_LoadRampDuration": "30 15", "SU_LoadHoldDuration": "5 5", **changes,
    }  # fmt: skip
    path.write_text(file.edited(values))
    return path
