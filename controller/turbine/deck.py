"""An OpenFAST deck of version 3.5, 4 or 5, or a mixture: only the values that tuning needs, each by its name."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.polynomial import Polynomial

from rotorloop.files import InputError
from rotorloop.turbine import deck_limits, sea
from rotorloop.turbine.airfoils import read_planform
from rotorloop.turbine.blade import Beam, make_blade
from rotorloop.turbine.deck_actuator import read_actuator
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.deck_support import imbalance, read_support
from rotorloop.turbine.machine import DriveTrain, Machine, Nacelle
from rotorloop.turbine.tower import Column

TINY = 1e-6


def _shape(file: DeckFile, name: str) -> Polynomial:
    coefficients = [file.number(f"{name}({power})") for power in range(2, 7)]
    if abs(sum(coefficients) - 1) > 0.05:
        raise file.error(file.place(f"{name}(2)"), f"the coefficients of {name} must add up to 1")
    return Polynomial([0, 0, *coefficients])


def _beam(structure: DeckFile) -> Beam:
    file = structure.file("BldFile(1)")
    loads = ("BMassDen", "FlpStff", "EdgStff")
    fraction, twist, mass, flap, edge = file.table("NBlInpSt", "BlFract", "StrcTwst", *loads, positive=loads, least=1)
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
    count = "NTwInptSt" if file.has("NTwInptSt") else "NTwInpSt"
    loads = ("TMassDen", f"Tw{plane}Stif")
    fraction, mass, stiffness = file.table(count, "HtFract", *loads, positive=loads, least=1)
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
    deck_limits.refuse_others(main)
    structure, aero = main.file("EDFile"), main.file("AeroFile")
    if structure.number("NumBl") not in (2, 3):
        raise structure.error(structure.place("NumBl"), f"NumBl = {structure.text('NumBl')}, but it must be 2 or 3")

    air_density = deck_limits.air_density(main, aero)
    root = structure.number("HubRad", 0, 100)
    tip = structure.number("TipRad", root + 0.1, 1e3)
    base = structure.number("TowerBsHt", default=0.0)
    top = structure.number("TowerHt", base + 0.1, 1e3)
    tower = structure.file("TwrFile")
    nacelle_mass, bearing_mass = structure.number("NacMass", TINY), structure.number("YawBrMass", 0)
    share = nacelle_mass / (nacelle_mass + bearing_mass)
    notes: list[str] = []
    foundations, wave_loads, floating, lift = read_support(main, structure, notes)
    blade = make_blade(root, tip, read_planform(aero), _beam(structure))
    machine = Machine(
        blade=blade,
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
        air_density=air_density,
        start_speed=structure.number("RotSpeed") * math.pi / 30,
        floating=floating,
        blades=structure.count("NumBl"),
        teeters=structure.number("NumBl") == 2 and structure.flag("TeetDOF", False),
        notes=(*deck_limits.omissions(main, structure, aero, floating), *notes),
        platform=floating and foundations[0] is not None,
        wave_loads=wave_loads,
        sea=sea.read_sea(main),
        passing_radius=_passing_radius(aero, top - tip),
        north=math.radians(main.file("ServoFile").number("NacYaw_North", -360, 360, default=0.0)),
        stated=read_actuator(main, structure, blade),
    )
    try:
        _ = machine.supports
    except (ValueError, np.linalg.LinAlgError):
        if machine.platform:
            raise InputError(f"{path}: the platform capsizes or drifts away, or its tower buckles") from None
        raise InputError(
            f"{tower.path}: this tower has no first mode: it buckles, or its mode shapes coincide"
        ) from None
    return replace(machine, notes=(*machine.notes, *imbalance(machine, lift))) if machine.platform else machine
