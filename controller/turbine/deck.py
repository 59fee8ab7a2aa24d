"""An OpenFAST deck of version 3.5, 4 or 5, or a mixture: only the values that tuning needs, each by its name."""

import math
from pathlib import Path

import numpy as np
from numpy.polynomial import Polynomial

from rotorloop.files import InputError
from rotorloop.turbine import sea
from rotorloop.turbine.airfoils import read_planform
from rotorloop.turbine.blade import Beam, make_blade
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.floater import read_floater
from rotorloop.turbine.machine import DriveTrain, Machine, Nacelle
from rotorloop.turbine.substructure import read_foundations
from rotorloop.turbine.tower import Column, Foundation

TINY = 1e-6
Support = tuple[tuple[Foundation | None, Foundation | None], sea.WaveLoads | None]
RIGID: Support = (None, None), None


def _shape(file: DeckFile, name: str) -> Polynomial:
    coefficients = [file.number(f"{name}({power})") for power in range(2, 7)]
    if abs(sum(coefficients) - 1) > 0.05:
        raise file.error(file.place(f"{name}(2)"), f"the coefficients of {name} must add up to 1")
    return Polynomial([0, 0, *coefficients])


def _beam(structure: DeckFile) -> Beam:
    file = structure.file("BldFile(1)")
    loads = ("BMassDen", "FlpStff", "EdgStff")
    fraction, twist, mass, flap, edge = file.table("NBlInpSt", "BlFract", "StrcTwst", *loads, positive=loads)
    flap = flap * file.number("AdjFlSt", TINY) * file.number("FlStTunr(1)", TINY)
    return Beam(
        fraction,
        np.radians(twist),
        mass * file.number("AdjBlMs", TINY),
        stiffness=(flap, edge * file.number("AdjEdSt", TINY)),
        shapes=(_shape(file, "BldFl1Sh"), _shape(file, "BldEdgSh")),
        damping=(file.number("BldFlDmp(1)", 0, 100) / 100, file.number("BldEdDmp(1)", 0, 100) / 100),
        tip_mass=structure.number("TipMass(1)", 0, default=0.0),
    )


def _column(structure: DeckFile, file: DeckFile, plane: str, length: float) -> Column:
    loads = ("TMassDen", f"Tw{plane}Stif")
    fraction, mass, stiffness = file.table("NTwInpSt", "HtFract", *loads, positive=loads)
    modes = [1, 2] if structure.flag(f"Tw{plane}DOF2", True) else [1]
    return Column(
        length,
        fraction,
        mass * file.number("AdjTwMa", TINY),
        stiffness * file.number(f"Adj{plane}St", TINY),
        shapes=[_shape(file, f"Tw{plane}M{mode}Sh") for mode in modes],
        tuners=[file.number(f"{plane}StTunr({mode})", TINY) for mode in modes],
        damping=file.number(f"Twr{plane}Dmp(1)", 0, 100) / 100,
    )


def _support(main: DeckFile, structure: DeckFile, notes: list[str]) -> Support:
    if not (structure.flag("PtfmSgDOF", False) or structure.flag("PtfmPDOF", False)):
        return RIGID
    if main.number("CompMooring", default=0) or main.number("CompSub", default=0) != 1:
        try:
            return read_floater(main, structure)
        except NotImplementedError as reason:
            notes.append(f"The platform is modelled as fixed, since {reason}: the speed loop may undamp its pitching.")
            return RIGID
    file = main.file("SubFile")
    if main.number("CompSoil", default=0):
        notes.append("SoilDyn is not modelled: the real tower frequency is lower than the one tuned for.")
    try:
        if not file.count("NReact", 0) or main.number("CompSoil", default=0):
            raise NotImplementedError("it has no supports of its own")
        water = sea.water_setting(main, "WtrDens", sea.WATER_DENSITY), sea.water_setting(main, "WtrDpth", TINY)
        foundations, wave_loads = read_foundations(file, structure.number("TowerBsHt"), *water)
    except NotImplementedError as reason:
        notes.append(f"The substructure of {file.path.name} is modelled as rigid, since {reason}.")
        return RIGID
    for foundation in foundations:
        foundation.mass[0, 0] += structure.number("PtfmMass", 0, default=0.0)
    return foundations, wave_loads


def _drive_train(main: DeckFile, structure: DeckFile) -> DriveTrain:
    flexible = structure.flag("DrTrDOF", True)
    return DriveTrain(
        gear_ratio=structure.number("GBRatio", 0.1, 1e3),
        generator_inertia=structure.number("GenIner", 0),
        hub_inertia=structure.number("HubIner", 0),
        stiffness=structure.number("DTTorSpr", TINY) if flexible else math.inf,
        damping=structure.number("DTTorDmp", 0) if flexible else 0.0,
        gearbox_efficiency=structure.number("GBoxEff", 10, 100) / 100,
        generator_efficiency=main.file("ServoFile").number("GenEff", 10, 100) / 100,
        brake_torque=main.file("ServoFile").number("HSSBrTqF", 0, default=0.0),
    )


def _tower_radius(aero: DeckFile, height: float) -> float:
    heights, diameters = aero.table("NumTwrNds", "TwrElev", "TwrDiam")
    return 0.5 * float(np.interp(height, heights, diameters))


def _shadow_radius(aero: DeckFile, height: float) -> float:
    return 0.0 if aero.text("TwrPotent").lower() in ("0", "false") else _tower_radius(aero, height)


def _passing_radius(aero: DeckFile, height: float) -> float:
    """A deck whose tower takes no part in the aerodynamics need not describe it."""
    try:
        return _tower_radius(aero, height)
    except InputError:
        return 0.0


def read_machine(path: Path) -> Machine:
    main = DeckFile(path)
    if not main.has("EDFile"):
        raise InputError(f"{path}: is not an OpenFAST main (.fst) file, or is cut off: it names no EDFile")
    for switch, allowed, need in (("CompElast", (1, 2), "ElastoDyn"), ("CompAero", (2,), "AeroDyn 15 or later")):
        if main.number(switch) not in allowed:
            raise main.error(main.place(switch), f"{switch} = {main.text(switch)}, but tuning needs {need}")
    structure, aero = main.file("EDFile"), main.file("AeroFile")
    if structure.number("NumBl") not in (2, 3):
        raise structure.error(structure.place("NumBl"), f"NumBl = {structure.text('NumBl')}, but it must be 2 or 3")

    notes = []
    if structure.number("NumBl") == 2 and structure.flag("TeetDOF", False):
        notes.append("The hub teeters, but is modelled as rigid, so individual pitch is off.")
    if main.number("CompElast") == 2:
        notes.append("The blades are modelled from the ElastoDyn blade file, not from BeamDyn's: torsion is left out.")
    root = structure.number("HubRad", 0, 100)
    tip = structure.number("TipRad", root + 0.1, 1e3)
    base = structure.number("TowerBsHt", default=0.0)
    top = structure.number("TowerHt", base + 0.1, 1e3)
    tower = structure.file("TwrFile")
    nacelle_mass, bearing_mass = structure.number("NacMass", TINY), structure.number("YawBrMass", 0)
    share = nacelle_mass / (nacelle_mass + bearing_mass)
    foundations, wave_loads = _support(main, structure, notes)
    floating = main.number("CompMooring", default=0) != 0
    machine = Machine(
        blade=make_blade(root, tip, read_planform(aero), _beam(structure)),
        cone=math.radians(structure.number("PreCone(1)", -45, 45)),
        flexible_edge=structure.flag("EdgeDOF", True) or main.number("CompElast") == 2,
        drive_train=_drive_train(main, structure),
        nacelle=Nacelle(
            mass=nacelle_mass + bearing_mass,
            x=share * structure.number("NacCMxn"),
            z=share * structure.number("NacCMzn"),
            hub_mass=structure.number("HubMass", 0),
            overhang=structure.number("OverHang"),
            shaft_height=structure.number("Twr2Shft"),
            tilt=-math.radians(structure.number("ShftTilt", -45, 45)),
            yaw_inertia=structure.number("NacYIner", 0, default=0.0),
            yaw_stiffness=main.file("ServoFile").number("YawSpr", 0, default=0.0) or math.inf,
        ),
        tower_top=top,
        shadow_radius=_shadow_radius(aero, top - 0.7 * tip),
        columns=(_column(structure, tower, "FA", top - base), _column(structure, tower, "SS", top - base)),
        foundations=foundations,
        air_density=aero.number("AirDens", 0.1, 2000, default=main.number("AirDens", 0.1, 2000, default=1.225)),
        start_speed=structure.number("RotSpeed") * math.pi / 30,
        floating=floating,
        blades=structure.count("NumBl"),
        teeters=structure.number("NumBl") == 2 and structure.flag("TeetDOF", False),
        notes=tuple(notes),
        platform=floating and foundations[0] is not None,
        wave_loads=wave_loads,
        sea=sea.read_sea(main),
        passing_radius=_passing_radius(aero, top - tip),
        north=math.radians(main.file("ServoFile").number("NacYaw_North", -360, 360, default=0.0)),
    )
    try:
        _ = machine.supports
    except (ValueError, np.linalg.LinAlgError):
        if machine.platform:
            raise InputError(f"{path}: the platform capsizes or drifts away, or its tower buckles") from None
        raise InputError(
            f"{tower.path}: this tower has no first mode: it buckles, or its mode shapes coincide"
        ) from None
    return machine
