"""The made deck at sea: on a monopile, or on a spar whose coefficients have closed forms."""

import math

import numpy as np

from tests.turbine import made_deck
from tests.turbine.made_deck import settings

RATINGS = {"rated_power": 2.5e6, "rated_rpm": 14.5}
DEPTH, DIAMETER = 25.0, 6.0
DENSITY, GRAVITY = 1025.0, 9.80665
DRAFT, AREA, MASS, CENTRE, INERTIA = 100.0, 60.0, 5.3e6, -76.0, 3e9
ADDED = DENSITY * AREA * np.array([[DRAFT, -(DRAFT**2) / 2], [-(DRAFT**2) / 2, DRAFT**3 / 3]])
BUOYANCY = -DENSITY * GRAVITY * AREA * DRAFT**2 / 2  # its stiffness in pitch
MOORING = """--- MoorDyn ---
--- LINE TYPES ---
Name Diam MassDen EA
(-) (m) (kg/m) (N)
main 0.09 77.7066 384.243E6
--- POINTS ---
ID Type X Y Z
(-) (-) (m) (m) (m)
{points}--- LINES ---
ID LineType AttachA AttachB UnstrLen
(-) (-) (-) (-) (m)
1 main 1 4 902.2
2 main 2 5 902.2
3 main 3 6 902.2
--- END ---
"""  # that of the OC3 Hywind spar


def _extend(path, **values):
    path.write_text(path.read_text() + settings(**values))


def _change(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def monopile(folder):
    main = made_deck.write(folder, pile_depth=DEPTH)
    _extend(main, WtrDpth=DEPTH, CompSeaSt=1, SeaStFile='"sea.dat"')
    (folder / "sea.dat").write_text("---\nA sea\n" + settings(WaveMod=2, WaveHs=3, WaveTp=6, WaveDir=90))
    return main


def spar(folder):
    main = made_deck.write(folder)
    _extend(main, CompMooring=3, CompHydro=1, HydroFile='"hydro.dat"', MooringFile='"lines.dat"', WtrDpth=320)
    _change(folder / "structure.dat", "False   PtfmSgDOF", "True   PtfmSgDOF")
    _extend(folder / "structure.dat", PtfmMass=MASS, PtfmCMzt=CENTRE, PtfmRIner=INERTIA, PtfmPIner=INERTIA)
    damping = "".join(
        " ".join(str(1e5 * (i == j < 2)) for j in range(6)) + ("  AddBLin - a remark\n" if i == 0 else "\n")
        for i in range(6)
    )
    hydro = settings(PotMod=1, PotFile='"Spar"', WAMITULEN=1, PtfmVol0=AREA * DRAFT)
    (folder / "hydro.dat").write_text(f"---\nA spar\n{hydro}{damping}")
    turns = np.radians([0, 120, 240])
    ends = [("Fixed", 853.87, -320, turn) for turn in turns] + [("Vessel", 5.2, -70, turn) for turn in turns]
    points = "".join(
        f"{i} {kind} {r * math.cos(turn)} {r * math.sin(turn)} {z}\n" for i, (kind, r, z, turn) in enumerate(ends, 1)
    )
    (folder / "lines.dat").write_text(MOORING.format(points=points))

    (surge, coupled), (_, pitch) = ADDED / DENSITY
    added = {(1, 1): surge, (2, 2): surge, (4, 4): pitch, (5, 5): pitch}
    added |= {(1, 5): coupled, (5, 1): coupled, (2, 4): -coupled, (4, 2): -coupled}
    (folder / "spar.1").write_text("".join(f"-1 {i} {j} {value}\n" for (i, j), value in added.items()))
    (folder / "spar.hst").write_text("".join(f"{i} {i} {BUOYANCY / (DENSITY * GRAVITY)}\n" for i in (4, 5)))
    rows = []
    for frequency in np.arange(0.1, 3.2, 0.1):
        k = frequency**2 / GRAVITY
        force = 2 * AREA * (1 - math.exp(-k * DRAFT))
        moment = -2 * AREA * (1 - (1 + k * DRAFT) * math.exp(-k * DRAFT)) / k
        for heading in range(-180, 180, 30):
            x, y = math.cos(math.radians(heading)), math.sin(math.radians(heading))
            loads = {1: force * x, 2: force * y, 4: -moment * y, 5: moment * x}
            rows += [f"{2 * math.pi / frequency} {heading} {mode} 0 0 0 {load}\n" for mode, load in loads.items()]
    (folder / "spar.3").write_text("".join(rows))
    return main
