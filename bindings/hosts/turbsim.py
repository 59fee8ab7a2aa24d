"""Turbulent wind for OpenFAST: IEC Kaimal fields from TurbSim."""

import shutil
import subprocess
from pathlib import Path

from rotorloop import files
from rotorloop.files import InputError

POINTS = 15
STEP = 0.05
SHORTEST = 30.0  # the field repeats after its length, and a very short one would hold no large eddy at all


def input_text(
    mean: float, sigma: float, shear: float, hub_height: float, radius: float, seconds: float, seed: int,
    points: int = POINTS,
) -> str:  # fmt: skip
    """Return TurbSim's input. It is read by position, so every line must be there, used or not."""
    side = min(2.3 * radius, 2 * hub_height - 2)  # room for the rotor to move, but clear of the ground

    def defaults(names: str) -> dict[str, object]:
        return dict.fromkeys(names.split(), '"default"')

    outputs = ("WrBHHTP", "WrFHHTP", "WrADHH", "WrADFF", "WrBLFF", "WrADTWR", "WrHAWCFF", "WrFMTFF", "WrACT")
    sections: dict[str, dict[str, object]] = {
        "Runtime options": {
            "Echo": False, "RandSeed1": seed, "RandSeed2": '"RanLux"',
            **{name: name in ("WrADFF", "WrADTWR") for name in outputs}, "ScaleIEC": 0,
        },
        "Grid": {
            "NumGrid_Z": points, "NumGrid_Y": points, "TimeStep": STEP, "AnalysisTime": max(seconds, SHORTEST),
            "UsableTime": '"ALL"', "HubHt": f"{hub_height:.2f}", "GridHeight": f"{side:.2f}",
            "GridWidth": f"{side:.2f}", "VFlowAng": 0, "HFlowAng": 0,
        },
        "Meteorology": {
            "TurbModel": '"IECKAI"', "UserFile": '"unused"', "IECstandard": '"1-ED3"',
            "IECturbc": f"{100 * sigma / mean:.6f}",  # as an intensity, since TurbSim does not know category A+
            "IEC_WindType": '"NTM"', **defaults("ETMc"), "WindProfileType": '"PL"', "ProfileFile": '"unused"',
            "RefHt": f"{hub_height:.2f}", "URef": mean, **defaults("ZJetMax"), "PLExp": shear, **defaults("Z0"),
        },
        "Meteorology of other models": {
            **defaults("Latitude"), "RICH_NO": 0, **defaults("UStar ZI PC_UW PC_UV PC_VW"),
        },
        "Coherence": defaults("SCMod1 SCMod2 SCMod3 InCDec1 InCDec2 InCDec3 CohExp"),
        "Coherent structures, unused": {
            "CTEventPath": '"unused"', "CTEventFile": '"RANDOM"', "Randomize": True, "DistScl": 1, "CTLy": 0.5,
            "CTLz": 0.5, "CTStartTime": 0,
        },
    }  # fmt: skip
    blocks = (
        "\n".join([f"--- {title} ---", *(f"{value!s:<12} {name}" for name, value in values.items())])
        for title, values in sections.items()
    )
    return "--- TurbSim input ---\nIEC Kaimal turbulence, written by rotorloop\n" + "\n\n".join(blocks) + "\n"


def generate(text: str, program: Path, folder: Path, target: Path) -> None:
    """Run TurbSim on this input in `folder`, and move the field to `target`."""
    files.write_text(folder / "wind.inp", text)
    done = subprocess.run(
        [program, "wind.inp"], cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        text=True, errors="replace",
    )  # fmt: skip
    if done.returncode or not (folder / "wind.bts").is_file():
        raise InputError(f"TurbSim failed. Its output ends: {' '.join(done.stdout.split())[-400:]}")
    with files.replacing(target) as scratch:
        shutil.move(folder / "wind.bts", scratch)
