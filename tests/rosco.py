"""The ROSCO tuning that comparisons use on the NREL 5 MW.

ROSCO's stock file assumes an ideal pitch actuator and is nearly unstable behind one of 1 Hz. This one has a slower
speed loop, a faster speed filter, the tower damper, and individual pitch with leads for that actuator.
"""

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
