"""The turbine's linear equations in the rotating frame, at the instant when blade 1 points up.

Lift trails the angle of attack, and the wake trails the thrust. A rotor of two blades is averaged over its turn: three
of its blades act on supports half as strong again.
"""

import math

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.turbine import bem
from rotorloop.turbine.freedoms import (
    AZIMUTH,
    EDGE,
    FLAP,
    FREEDOMS,
    PLATFORM,
    SUPPORTS,
    TWIST,
    X,
    Y,
    rigid_mass,
    support_modes,
)
from rotorloop.turbine.machine import BLADES, Machine
from rotorloop.turbine.operation import Point
from rotorloop.turbine.ports import FORCES, INPUTS, PLATFORM_INPUTS

SHAPES = 3  # radial shapes that carry each blade's lagging angle of attack and induced velocity
AZIMUTHS = 2 * np.pi * np.arange(BLADES) / BLADES
_BENDING, _RIGID = np.s_[FLAP:PLATFORM], np.r_[:FLAP, PLATFORM:FREEDOMS]

# Every quantity below is a row (or one for each section) that multiplies the rotating frame's states and inputs:
# positions, velocities, lagging attack, induced velocity, then pitch angles, blade winds, generator torque,
# forces on the tower's two modes, and a wind that rises along every blade by 1 m/s for each rotor radius.
VELOCITY, ATTACK, _WAKE = FREEDOMS, 2 * FREEDOMS, 2 * FREEDOMS + BLADES * SHAPES
STATES = _WAKE + BLADES * SHAPES
_PITCH, _WIND, TORQUE = STATES, STATES + BLADES, STATES + 2 * BLADES
UNIT = np.eye(STATES + len(INPUTS) + len(PLATFORM_INPUTS))
_INPUT = dict(zip(INPUTS + PLATFORM_INPUTS, UNIT[STATES:], strict=True))
_POSITIONS, _VELOCITIES = UNIT[:FREEDOMS], UNIT[VELOCITY:ATTACK]


def _kinematics(machine: Machine, pitch: float, i: int) -> tuple[Array, Array]:
    """Return how each section of blade i moves downwind and forwards with each degree of freedom."""
    blade, hub, cosine = machine.blade, machine.nacelle.hub_z, math.cos(AZIMUTHS[i])
    angle = pitch + blade.mode_twist
    out, lead = np.zeros((2, len(blade.radius), FREEDOMS))
    for index, mode in support_modes(machine, 0):
        out[:, index] = 1 + mode.slope * (hub + blade.radius * cosine)
    out[:, FLAP + i], out[:, EDGE + i] = blade.flap.shape * math.cos(angle), -blade.edge.shape * math.sin(angle)
    for index, mode in support_modes(machine, 1):
        lead[:, index] = -mode.slope * blade.radius - cosine * (1 + mode.slope * hub)
    lead[:, AZIMUTH] = blade.radius
    lead[:, FLAP + i], lead[:, EDGE + i] = blade.flap.shape * math.sin(angle), blade.edge.shape * math.cos(angle)
    return out, lead


def _aerodynamics(flow: bem.Flow, wind: float, out: Array, lead: Array, i: int) -> tuple[Array, Array, Array, Array]:
    """Return blade i's normal and tangential forces, and the rates of its attack and wake states."""
    machine, blade = flow.machine, flow.machine.blade
    through, along = flow.normal_speed[:, None], flow.tangential_speed[:, None]
    relative = np.hypot(through, along)
    knots = np.array([0.3, 0.65, 1.0]) * blade.tip_radius
    shapes = np.array([np.interp(blade.radius, knots, unit) for unit in np.eye(SHAPES)]).T
    weighted = shapes.T * blade.width * blade.radius**2
    fit = np.linalg.solve(weighted @ shapes, weighted)
    own = np.arange(SHAPES) * BLADES + i

    gust = UNIT[_WIND + i] + np.outer(blade.radius / blade.tip_radius - 0.7, _INPUT["wind_gradient"])
    free = gust * flow.wind[:, None] / wind - out @ _VELOCITIES
    d_through, d_along = free - shapes @ UNIT[_WAKE + own], lead @ _VELOCITIES
    attack = (along * d_through - through * d_along) / relative**2 - UNIT[_PITCH + i]
    behind = fit @ attack - UNIT[ATTACK + own]
    effective = attack - shapes @ behind

    lift, drag = (bem.polar(table, flow.attack)[:, None] for table in (blade.lift, blade.drag))
    swing = math.radians(1.5)  # about what turbulence adds, so that a kink in a polar is averaged as it is in service
    lift_slope, drag_slope = (
        (bem.polar(table, flow.attack + swing) - bem.polar(table, flow.attack - swing))[:, None] / (2 * swing)
        for table in (blade.lift, blade.drag)
    )
    d_lift, d_drag = np.maximum(lift_slope, 0) * effective, drag_slope * effective
    growth = (through * d_through + along * d_along) / relative**2
    pressure = 0.5 * machine.air_density * (blade.chord * blade.width)[:, None] * relative
    lifting = pressure * (lift * (along * growth + d_along) + along * d_lift)
    normal = lifting + pressure * (drag * (through * growth + d_through) + through * d_drag)
    tangential = pressure * (lift * d_through - drag * d_along + through * d_lift - along * d_drag)
    tangential += flow.tangential_force[:, None] * growth

    axial = flow.wind[:, None]
    induction = 1 - through / axial
    annulus = machine.air_density * math.pi * (blade.radius * blade.width)[:, None] * axial**2 / machine.blades
    d_thrust = (lifting - 2 * pressure * lift * along * free / axial) / annulus
    settled = induction * free + axial * d_thrust / (4 * flow.loss[:, None] * (1 - 2 * np.minimum(induction, 0.4)))
    wake_rate = (fit @ settled - UNIT[_WAKE + own]) * wind / (bem.WAKE_LAG * blade.tip_radius)
    lags = np.interp(knots, blade.radius, bem.attack_lag(machine, relative[:, 0]))
    return normal, tangential, behind / lags[:, None], wake_rate


def _supports(machine: Machine) -> tuple[Array, Array]:
    """Return the mass matrix and the forces of the tower and drive train alone."""
    mass, force = rigid_mass(machine), np.zeros((FREEDOMS, len(UNIT)))
    for plane, names in enumerate(FORCES):
        for (index, mode), name in zip(support_modes(machine, plane), names, strict=False):
            spring = mode.frequency * _POSITIONS[index] + 2 * mode.damping * _VELOCITIES[index]
            force[index] = _INPUT[name] - mode.mass * mode.frequency * spring
    train = machine.drive_train
    braking = UNIT[TORQUE] * train.gear_ratio / train.gearbox_efficiency
    force[AZIMUTH] = -braking
    if machine.flexible_shaft:
        force[TWIST] = braking - train.stiffness * _POSITIONS[TWIST] - train.damping * _VELOCITIES[TWIST]
    return mass, force


def equations(machine: Machine, point: Point, free: list[int]) -> tuple[Array, Array]:
    """Return the rates of the states, and the outputs, with blade 1 up."""
    blade, speed = machine.blade, point.speed
    flow = bem.solve(machine, point.wind, speed, point.pitch)
    mass, force = (part * (BLADES / machine.blades) for part in _supports(machine))
    rates = np.zeros((STATES, len(UNIT)))
    arm = blade.radius - blade.root_radius
    moments, moment_inertia = np.zeros((BLADES, len(UNIT))), np.zeros((BLADES, FREEDOMS))
    overturning, base_inertia = np.zeros(len(UNIT)), np.zeros(FREEDOMS)
    for i in range(BLADES):
        out, lead = _kinematics(machine, point.pitch, i)
        own = np.arange(SHAPES) * BLADES + i
        normal, tangential, rates[ATTACK + own], rates[_WAKE + own] = _aerodynamics(flow, point.wind, out, lead, i)
        force += out.T @ normal + lead.T @ tangential
        steady_normal = flow.normal_force - blade.mass * blade.radius * speed**2 * math.sin(machine.cone)
        turned = lead[:, _BENDING].T @ -steady_normal + out[:, _BENDING].T @ flow.tangential_force
        force[_BENDING] += np.outer(turned, UNIT[_PITCH + i])  # pitching turns the modes under the steady load

        coupling = (out.T * blade.mass) @ out + (lead.T * blade.mass) @ lead
        coupling[np.ix_(_RIGID, _RIGID)] = 0  # the rigid blades are in the supports' masses
        mass += coupling
        deflection, forward = out[:, _BENDING] @ _POSITIONS[_BENDING], lead[:, _BENDING] @ _POSITIONS[_BENDING]
        for index, mode in ((FLAP + i, blade.flap), (EDGE + i, blade.edge)):
            spring = (mode.frequency**2 + mode.stiffening * speed**2) * _POSITIONS[index]
            force[index] -= coupling[index, index] * (spring + 2 * mode.damping * mode.frequency * _VELOCITIES[index])
        force[_BENDING] += speed**2 * (lead[:, _BENDING].T * blade.mass) @ forward
        relief = speed**2 * (blade.mass * blade.radius) @ deflection
        sine, cosine = math.sin(AZIMUTHS[i]), math.cos(AZIMUTHS[i])
        for index, support in support_modes(machine, 0):
            force[index] -= support.slope * cosine * relief
        whirl = 2 * speed * sine * lead[:, _BENDING] @ _VELOCITIES[_BENDING] + speed**2 * cosine * forward
        for index, support in support_modes(machine, 1):
            force[index] -= (1 + support.slope * machine.nacelle.hub_z) * blade.mass @ whirl
        moments[i], moment_inertia[i] = arm @ normal - relief, (arm * blade.mass) @ out
        lever = machine.columns[0].length + machine.nacelle.hub_z + blade.radius * cosine
        overturning += (lever @ normal - cosine * relief) * (machine.blades / BLADES)
        base_inertia[_BENDING] += (lever * blade.mass) @ out[:, _BENDING] * (machine.blades / BLADES)

    accelerations = np.zeros_like(force)
    accelerations[free] = np.linalg.solve(mass[np.ix_(free, free)], force[free])
    rates[:ATTACK] = np.vstack([_VELOCITIES, accelerations])
    generator = machine.drive_train.gear_ratio * (_VELOCITIES[AZIMUTH] - _VELOCITIES[TWIST])
    rest = [generator, *(accelerations[list(plane)].sum(axis=0) for plane in SUPPORTS), _POSITIONS[X], _POSITIONS[Y]]
    rest += [*UNIT[_PITCH:_WIND], UNIT[TORQUE]]
    if machine.platform:
        tilt, nod, weight = np.zeros((3, FREEDOMS))
        for index, support in support_modes(machine, 0):
            tilt[index], nod[index] = support.base[1], support.slope
            weight[index], base_inertia[index] = support.base_weight, support.base_inertia
        overturning += weight @ _POSITIONS - base_inertia @ accelerations
        side = [
            m.base_moment(_POSITIONS[i], _INPUT[name])
            for (i, m), name in zip(support_modes(machine, 1), FORCES[1], strict=True)
        ]
        rest += [tilt @ _POSITIONS, nod @ accelerations, overturning, np.sum(side, axis=0)]
    return rates, np.vstack([moments - moment_inertia @ accelerations, *rest])
