"""OpenFAST's structural-control (StC) files: one mass on springs and dashpots in each."""

from collections.abc import Sequence
from pathlib import Path

from rotorloop.files import InputError
from rotorloop.simulation.mass_dampers import Damper
from rotorloop.turbine.deck_file import DeckFile

INDEPENDENT, SHARED = 1, 2  # StC_DOF_MODE
SHARED_MASS = {4: "StC_XY_M", 5: "StC_Omni_M"}  # by the version of OpenFAST, which refuses the other name
NO_STOP = 100  # m


def _by_axis(pattern: str, values: Sequence[object], meaning: str) -> list[tuple[object, str, str]]:
    return [(value, pattern.format(axis), meaning) for axis, value in zip("XYZ", values, strict=True)]


def render(dampers: Sequence[Damper], height: float, title: str, apart: bool = False, version: int = 5) -> str:
    """Return the file of one mass, which moves in one plane or both, `height` above its part's origin.

    With `apart`, each plane has a mass of its own.
    """
    shared, planes = len(dampers) == 2 and not apart, {damper.plane: damper for damper in dampers}
    mass, spring, dashpot = ([f"{planes[p][i]:.7g}" if p in planes else 0 for p in range(3)] for i in (1, 2, 3))
    zeros, unused = (0, 0, 0), "unused"
    stops = [(sign * NO_STOP, f"StC_{a}_{end}SP", "stop (m)") for a in "XYZ" for sign, end in ((1, "P"), (-1, "N"))]
    tube = ("L", "B", "area", "area_ratio", "headLossCoeff", "rho")
    sections: dict[str, list[tuple[object, str, str]]] = {
        "SIMULATION CONTROL": [(False, "Echo", "whether the input is echoed")],
        "DEGREES OF FREEDOM": [
            (SHARED if shared else INDEPENDENT, "StC_DOF_MODE", "1: a mass for each axis; 2: one mass for X and Y"),
            *_by_axis("StC_{}_DOF", [p in planes for p in range(3)], "whether the mass moves along this axis"),
        ],
        "LOCATION": _by_axis("StC_P_{}", (0, 0, f"{height:.6g}"), "place at rest (m)"),
        "INITIAL CONDITIONS": [*_by_axis("StC_{}_DSP", zeros, "displacement (m)"), ('"none"', "StC_Z_PreLd", unused)],
        "STOPS": [*stops],
        "MASS, STIFFNESS AND DAMPING": [
            *_by_axis("StC_{}_M", zeros if shared else mass, "mass (kg)"),
            (mass[0] if shared else 0, SHARED_MASS[version], "shared mass (kg)"),
            *_by_axis("StC_{}_K", spring, "spring (N/m)"),
            *_by_axis("StC_{}_C", dashpot, "dashpot (N s/m)"),
            *_by_axis("StC_{}_KS", zeros, "the stop's spring (N/m)"),
            *_by_axis("StC_{}_CS", zeros, "the stop's dashpot (N s/m)"),
        ],
        "SPRING TABLE": [(False, "Use_F_TBL", "whether the table replaces the springs"), (2, "NKInpSt", "its rows")],
        "TABLE": [],
        "CONTROL": [
            (0, "StC_CMODE", "0: passive"),
            (0, "StC_CChan", unused),
            (1, "StC_SA_MODE", unused),
            *((0, f"StC_{axis}_C_{level}", unused) for axis in "XYZ" for level in ("HIGH", "LOW")),
            *_by_axis("StC_{}_C_BRAKE", zeros, unused),
        ],
        "LIQUID COLUMN": [(0, f"{name}_{axis}", unused) for axis in "XY" for name in tube],
        "PRESCRIBED FORCES": [(1, "PrescribedForcesCoordSys", unused), ('"unused"', "PrescribedForcesFile", unused)],
    }
    lines = ["------- STRUCTURAL CONTROL (StC) INPUT FILE ".ljust(80, "-"), " ".join(title.split())]
    for heading, rows in sections.items():
        lines.append(f"------- {heading} ".ljust(80, "-"))
        lines += [f"{value!s:>12}   {name:<24} - {meaning}" for value, name, meaning in rows]
        if heading == "TABLE":
            lines += ["  X  F_X   Y  F_Y   Z  F_Z", "(m)  (N) (m)  (N) (m)  (N)", " -1 0 -1 0 -1 0", "  1 0  1 0  1 0"]
    return "\n".join([*lines, "-" * 80, ""])


def read(path: Path) -> list[Damper]:
    """Return the passive, linear dampers of a nacelle's file, without their stops."""
    file = DeckFile(path)
    mode = file.number("StC_DOF_MODE")
    if mode not in (INDEPENDENT, SHARED):
        raise file.error(file.place("StC_DOF_MODE"), "the built-in plant takes mass dampers only: StC_DOF_MODE 1 or 2")
    for name, used in (
        ("StC_CMODE", file.number("StC_CMODE", default=0)),
        ("Use_F_TBL", file.flag("Use_F_TBL", False)),
    ):
        if used:
            raise file.error(file.place(name), f"the built-in plant takes passive, linear dampers only; {name} is on")
    if not -3 < file.number("StC_P_Z", default=0) <= 10:
        raise file.error(file.place("StC_P_Z"), "the built-in plant takes dampers in the nacelle, not along the tower")
    dampers, shared_mass = [], SHARED_MASS[4 if file.has(SHARED_MASS[4]) else 5]
    for plane, axis in enumerate("XY"):
        if mode == SHARED or file.flag(f"StC_{axis}_DOF", False):
            mass = file.number(shared_mass if mode == SHARED else f"StC_{axis}_M", 1e-3, 1e8)
            spring, dashpot = file.number(f"StC_{axis}_K", 1e-6, 1e3 * mass), file.number(f"StC_{axis}_C", 0, 50 * mass)
            dampers.append(Damper(plane, mass, spring, dashpot))
    if not dampers:
        raise InputError(f"{path}: neither StC_X_DOF nor StC_Y_DOF is on")
    return dampers
