"""A floating platform as one rigid body, which its variable ballast floats at the draught that it is drawn at."""

from dataclasses import replace
from itertools import accumulate

import numpy as np

from rotorloop.turbine import floater, hull, rigid_body, sea
from rotorloop.turbine.rigid_body import Body
from rotorloop.turbine.tower import GRAVITY, Foundation
from rotorloop.turbine.windio import member_masses, members
from rotorloop.turbine.windio.lines import read_mooring
from rotorloop.turbine.windio.node import Node

MOST_PIECES = 500
LARGEST_GAP = 0.5  # m, between the transition joint and the tower's base
NOTED, REFUSED = 0.01, 0.1  # of the displacement, by which the weight may miss it


def _point_masses(platform: Node, joints: dict[str, hull.Joint], tower_base: float) -> Body:
    for name, joint in platform["joints"].by_name().items():
        if (
            joint["transition"].flag()
            and np.abs(np.subtract(joints[name].position, [0, 0, tower_base])).max() > LARGEST_GAP
        ):
            raise joint.error(
                f"carries the tower, which is modelled only at x = y = 0 with its base at {tower_base:g} m"
            )
    body = rigid_body.weights([0, 0, tower_base], platform["transition_piece_mass"].number(0, default=0.0))
    for node in platform["rigid_bodies"].entries(MOST_PIECES) if platform["rigid_bodies"] else []:
        if (name := node["joint1"].text()) not in joints:
            raise node["joint1"].error(f"names {name[:60]!r}, which is not among the joints")
        offset = node["cm_offset"].numbers(-1e3, 1e3, count=3) if node["cm_offset"] else np.zeros(3)
        inertia = node["moments_of_inertia"].numbers(0, count=3) if node["moments_of_inertia"] else np.zeros(3)
        body += rigid_body.weights(joints[name].position + offset, node["mass"].number(0), np.diag(inertia))
    return body


def _variable_ballast(
    platform: Node, tanks: list[member_masses.Tank], wanted: float, displaced: float, water: float, notes: list[str]
) -> Body:
    """Every tank takes the same share of its capacity."""
    capacity = sum(tank.capacity for tank in tanks)
    taken = float(np.clip(wanted, 0, water * capacity))
    miss = f"{abs(wanted - taken) / 1e3:.0f} t too {'light' if wanted > taken else 'heavy'} for its draught"
    if abs(wanted - taken) > REFUSED * displaced:
        raise platform.error(f"is {miss}, whatever its variable ballast holds")
    if abs(wanted - taken) > NOTED * displaced:
        notes.append(f"The platform is {miss}, whatever its variable ballast holds, but is modelled at that draught.")
    return sum((tank.holding(taken * tank.capacity / capacity, water) for tank in tanks), Body())


def read_platform(
    root: Node, tower_base: float, turbine_mass: float, notes: list[str]
) -> tuple[tuple[Foundation, Foundation], sea.WaveLoads | None]:
    platform, materials = root["components.floating_platform"], root["materials"].by_name()
    water = root["environment.water_density"].number(500, 2000, default=sea.WATER_DENSITY)
    struts, joints = members.read_struts(root)
    counts = accumulate(len(strut.pieces(0, 1, member_masses.wall_of(strut))) for strut in struts)
    if any(count > MOST_PIECES for count in counts):
        raise platform["members"].error(f"have more than the limit of {MOST_PIECES} stretches between grid points")
    mooring = read_mooring(root, joints, water)
    wet = [replace(piece, coefficients=members.coefficients(s.node)) for s in struts for _, piece in s.pieces(0, 1)]
    body, tanks = hull.in_water(wet, water, -mooring.seabed), []
    displaced = body.lift / GRAVITY
    body += _point_masses(platform, joints, tower_base)
    for strut in struts:
        fixed, variable = member_masses.ballast(strut, materials, water)
        body += fixed + member_masses.steel(root, strut, materials, notes)
        tanks += variable
    try:
        body += mooring.on_platform()
    except (NotImplementedError, ValueError, ArithmeticError):
        raise root["components.mooring"].error("finds no rest: check the lengths of its lines") from None
    body += _variable_ballast(platform, tanks, body.lift / GRAVITY - turbine_mass, displaced, water, notes)
    notes.append(
        "The platform is modelled as rigid, and by strip theory, without diffraction or radiation: "
        "check its pitch frequency and the tower's against your own model."
    )
    return floater.foundations(body, tower_base)
