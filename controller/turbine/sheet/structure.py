"""Generic blades, drive train and tower with a sheet's inertias, mass and frequencies."""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from rotorloop.turbine.blade import Beam, Blade, BladeMode, Planform, make_blade
from rotorloop.turbine.machine import DriveTrain, Machine, Nacelle
from rotorloop.turbine.sheet.keys import Sheet
from rotorloop.turbine.tower import GRAVITY, Column

HUB_RADIUS, OVERHANG, SHAFT_HEIGHT = 0.03, 0.09, 0.03  # over the rotor's radius
HUB_INERTIA = 0.003  # over the rotor's
FLAP, EDGE = 3.7, 5.4  # the blades' frequencies at rest, over rated speed
LEAST_GAP = 1.1  # the drive train's frequency over an assumed edge frequency
MODE_PITCH = math.radians(13)  # the middle of the gain schedule, where the drive train's mode is met
BLADE_DAMPING, SHAFT_DAMPING, TOWER_DAMPING = 0.005, 0.02, 0.01
DIRECT_DRIVE = 2  # the gear ratio below which a shaft is far stiffer than the blades
LEAST_GENERATOR_SHARE = 0.25  # of a shaft mode's energy; with less, a higher mode would take the damper
TOWER_MASS = 1.5  # over the top mass
TOWER_SHAPE = Polynomial([0, 0, 1.25, -0.25])
MOST_BLADE_MASS = 0.8  # of all blades, over the top mass


def _blade(sheet: Sheet) -> Blade:
    """Its aerodynamics are blank."""
    radius, ends = sheet.rotor_radius_m, np.array([0.0, 1.0])
    blank = np.array([[-math.pi, 0, 0], [math.pi, 0, 0]])
    planform = Planform(radius * ends, np.ones(2), np.zeros(2), [blank, blank], np.zeros(2))
    beam = Beam(
        fraction=np.array([0, 0.12, 0.5, 1]),
        twist=np.radians([12, 12, 4, 0]),
        mass=np.array([3, 1.4, 0.8, 0.05]),
        stiffness=(np.ones(4), np.ones(4)),
        shapes=(Polynomial([0, 0, 0.2, 1.0, -0.2]), Polynomial([0, 0, 0.8, 0.4, -0.2])),
        damping=(BLADE_DAMPING, BLADE_DAMPING),
    )
    blade = make_blade(HUB_RADIUS * radius, radius, planform, beam)
    edge = min(EDGE * sheet.rated_speed, 2 * math.pi * (sheet.drive_train_frequency_hz or math.inf) / LEAST_GAP)
    return replace(
        blade,
        mass=blade.mass * (1 - HUB_INERTIA) * sheet.rotor_inertia_kg_m2 / (sheet.blades * blade.inertia),
        flap=_at(blade.flap, sheet.blade_flap_frequency_hz, FLAP * sheet.rated_speed),
        edge=_at(blade.edge, sheet.blade_edge_frequency_hz, edge),
    )


def _at(mode: BladeMode, hertz: float | None, otherwise: float) -> BladeMode:
    return replace(mode, frequency=2 * math.pi * hertz if hertz else otherwise)


def _with_drive_train_mode(machine: Machine, frequency: float, speed: float) -> Machine:
    """Soften the shaft until the generator swings against the rotor at `frequency`, or else move the edge mode.

    At frequency w, a blade mode of frequency f adds its share J of the inertia times w^2 / (f^2 - w^2) to the rotor's.
    The free ends then swing where w^2 / stiffness = 1 / the rotor's inertia + 1 / the generator's.
    """
    blade, square, angle = machine.blade, frequency**2, MODE_PITCH + machine.blade.mode_twist

    def share(mode: BladeMode, in_plane: float) -> float:
        lever = in_plane * float(blade.mass @ (blade.radius * mode.shape))
        return machine.blades * lever**2 / float(blade.mass @ mode.shape**2)

    def spin(mode: BladeMode, in_plane: float) -> float:
        """What the rotation adds to the square of the mode's frequency."""
        return (mode.stiffening - in_plane**2) * speed**2

    def swing(mode: BladeMode, in_plane: float) -> float:
        return square / (mode.frequency**2 + spin(mode, in_plane) - square)

    flapwise, edgewise, generator = math.sin(angle), math.cos(angle), machine.geared_inertia
    (flap_share, flap_swing), (edge_share, edge_swing) = (
        (share(*part), swing(*part)) for part in ((blade.flap, flapwise), (blade.edge, edgewise))
    )
    without_edge = machine.rotor_inertia + flap_share * flap_swing
    rotor = without_edge + edge_share * edge_swing
    compliance = (1 / rotor + 1 / generator) / square
    moving = rotor + flap_share * flap_swing * (1 + flap_swing) + edge_share * edge_swing * (1 + edge_swing)
    generator_share = 1 / (1 + moving * generator / rotor**2)
    is_geared = machine.drive_train.gear_ratio >= DIRECT_DRIVE
    if compliance > 0 and is_geared and generator_share > LEAST_GENERATOR_SHARE:
        damping = 2 * SHAFT_DAMPING / (compliance * frequency)
        shaft = replace(machine.drive_train, stiffness=1 / compliance, damping=damping)
        if (softened := replace(machine, drive_train=shaft, flexible_edge=True)).flexible_shaft:
            return softened
    spinning = square * (1 - edge_share / (without_edge + generator))
    edge = replace(blade.edge, frequency=math.sqrt(max(spinning - spin(blade.edge, edgewise), speed**2)))
    return replace(machine, blade=replace(blade, edge=edge), flexible_edge=True)


def _column(sheet: Sheet, length: float, stiffness: float) -> Column:
    mass = TOWER_MASS * sheet.top_mass_kg / length * np.array([1.4, 0.6])
    return Column(
        length, np.array([0.0, 1.0]), mass, stiffness * np.array([1, 0.2]), [TOWER_SHAPE], [1.0], TOWER_DAMPING
    )


def _with_tower(machine: Machine, sheet: Sheet, stiff: float) -> Machine:
    """With one assumed shape, the square of the frequency is linear in the stiffness, so two trials give it."""
    length = machine.tower_top
    stiffer = replace(machine, columns=(_column(sheet, length, 2 * stiff),) * 2)
    wanted = sheet.tower_frequency_hz, sheet.tower_side_frequency_hz or sheet.tower_frequency_hz
    columns = []
    for hertz, low, high in zip(
        wanted, (machine.fore_aft, machine.side), (stiffer.fore_aft, stiffer.side), strict=True
    ):
        beyond = ((2 * math.pi * hertz) ** 2 - low.frequency**2) / (high.frequency**2 - low.frequency**2)
        columns.append(_column(sheet, length, stiff * (1 + beyond)))
    return replace(machine, columns=(columns[0], columns[1]))


def frame(sheet: Sheet) -> Machine:
    """Return the machine but for its blades' aerodynamics. It has no cone or tilt: the table holds their effect."""
    blade, radius = _blade(sheet), sheet.rotor_radius_m
    blades_mass = sheet.blades * float(blade.mass.sum())
    if blades_mass > MOST_BLADE_MASS * sheet.top_mass_kg:
        cause = f"blades of that inertia alone weigh about {blades_mass:.0f} kg; give rotor and nacelle together, in kg"
        raise sheet.error("top_mass_kg", cause)
    rest, top = sheet.top_mass_kg - blades_mass, sheet.hub_height_m - SHAFT_HEIGHT * radius
    stiff = 100 * GRAVITY * sheet.top_mass_kg * top**2  # far from buckling
    machine = Machine(
        blade=blade,
        cone=0.0,
        flexible_edge=False,
        drive_train=DriveTrain(
            gear_ratio=sheet.gear_ratio,
            generator_inertia=sheet.generator_inertia_kg_m2,
            hub_inertia=HUB_INERTIA * sheet.rotor_inertia_kg_m2,
            stiffness=math.inf,
            damping=0.0,
            gearbox_efficiency=sheet.gearbox_efficiency,
            generator_efficiency=sheet.generator_efficiency,
        ),
        nacelle=Nacelle(
            mass=0.85 * rest,
            x=0.0,
            z=SHAFT_HEIGHT * radius,
            hub_mass=0.15 * rest,
            overhang=-OVERHANG * radius,
            shaft_height=SHAFT_HEIGHT * radius,
            tilt=0.0,
            yaw_inertia=rest * (0.5 * OVERHANG * radius) ** 2,
            yaw_stiffness=math.inf,
        ),
        tower_top=top,
        shadow_radius=0.0,
        columns=(_column(sheet, top, stiff), _column(sheet, top, stiff)),
        foundations=(None, None),
        air_density=sheet.air_density_kg_m3,
        start_speed=sheet.rated_speed,
        blades=int(sheet.blades),
    )
    if sheet.drive_train_frequency_hz:
        machine = _with_drive_train_mode(machine, 2 * math.pi * sheet.drive_train_frequency_hz, sheet.rated_speed)
    return _with_tower(machine, sheet, stiff)
