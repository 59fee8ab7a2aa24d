"""The turbine, linearised about a steady point, in multi-blade coordinates.

The degrees of freedom are the tower's fore-aft and side-side modes, the azimuth, the shaft's twist, and a flap and an
edge mode of each blade. Lift trails the angle of attack, and the wake trails the thrust. Three equal blades make the
model time-invariant in the coordinates (mean, cos, sin) of value_i = mean + cos * cos(psi_i) + sin * sin(psi_i).
A rotor of two blades is averaged over its turn: three of its blades act on supports half as strong again.
"""

import math
from dataclasses import dataclass

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.turbine import bem
from rotorloop.turbine.machine import BLADES, Machine
from rotorloop.turbine.operation import Point

PITCH = ("pitch", "pitch_cos", "pitch_sin")
MOMENT = ("moment", "moment_cos", "moment_sin")
WIND = ("wind", "wind_cos", "wind_sin")
APPLIED = tuple(f"applied_{name}" for name in (*PITCH, "torque"))  # those inputs again, as a controller measures them
INPUTS = (*PITCH, *WIND, "torque", "fore_aft_force", "side_force", "wind_gradient")
OUTPUTS = (
    *MOMENT,
    "generator_speed",
    "fore_aft_acceleration",
    "side_acceleration",
    "fore_aft_position",
    "side_position",
    *APPLIED,
)

X, Y, AZIMUTH, TWIST, FLAP, EDGE, FREEDOMS = 0, 1, 2, 3, 4, 7, 10
SHAPES = 3  # radial shapes that carry each blade's lagging angle of attack and induced velocity
AZIMUTHS = 2 * np.pi * np.arange(BLADES) / BLADES


@dataclass(frozen=True)
class System:
    """dx/dt = a x + b u and y = c x + d u, with named inputs and outputs."""

    a: Array
    b: Array
    c: Array
    d: Array
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]

    def response(self, frequency: Array) -> np.ndarray[tuple[int, ...], np.dtype[np.complex128]]:
        """Return the transfer matrix at each frequency (rad/s), which is the first axis."""
        pencil = 1j * np.asarray(frequency)[:, None, None] * np.eye(len(self.a)) - self.a
        return np.asarray(self.c @ np.linalg.solve(pencil, self.b.astype(complex)) + self.d)


# Every quantity below is a row (or one for each section) that multiplies the rotating frame's states and inputs:
# positions, velocities, lagging attack, induced velocity, then pitch angles, blade winds, generator torque,
# forces on the tower's two modes, and a wind that rises along every blade by 1 m/s for each rotor radius.
_VELOCITY, _ATTACK, _WAKE = FREEDOMS, 2 * FREEDOMS, 2 * FREEDOMS + BLADES * SHAPES
_STATES = _WAKE + BLADES * SHAPES
_PITCH, _WIND, _TORQUE = _STATES, _STATES + BLADES, _STATES + 2 * BLADES
_UNIT = np.eye(_STATES + len(INPUTS))
_POSITIONS, _VELOCITIES = _UNIT[:FREEDOMS], _UNIT[_VELOCITY:_ATTACK]


def _kinematics(machine: Machine, pitch: float, i: int) -> tuple[Array, Array]:
    """Return how each section of blade i moves downwind and forwards with each degree of freedom."""
    blade, hub, cosine = machine.blade, machine.nacelle.hub_z, math.cos(AZIMUTHS[i])
    angle = pitch + blade.mode_twist
    out, lead = np.zeros((2, len(blade.radius), FREEDOMS))
    out[:, X] = 1 + machine.fore_aft.slope * (hub + blade.radius * cosine)
    out[:, FLAP + i], out[:, EDGE + i] = blade.flap.shape * math.cos(angle), -blade.edge.shape * math.sin(angle)
    lead[:, Y] = -machine.side.slope * blade.radius - cosine * (1 + machine.side.slope * hub)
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

    gust = _UNIT[_WIND + i] + np.outer(blade.radius / blade.tip_radius - 0.7, _UNIT[-1])
    free = gust * flow.wind[:, None] / wind - out @ _VELOCITIES
    d_through, d_along = free - shapes @ _UNIT[_WAKE + own], lead @ _VELOCITIES
    attack = (along * d_through - through * d_along) / relative**2 - _UNIT[_PITCH + i]
    behind = fit @ attack - _UNIT[_ATTACK + own]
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
    wake_rate = (fit @ settled - _UNIT[_WAKE + own]) * wind / (bem.WAKE_LAG * blade.tip_radius)
    lags = np.interp(knots, blade.radius, bem.attack_lag(machine, relative[:, 0]))
    return normal, tangential, behind / lags[:, None], wake_rate


def _supports(machine: Machine) -> tuple[Array, Array]:
    """Return the mass matrix and the forces of the tower and drive train alone."""
    mass, force = np.zeros((FREEDOMS, FREEDOMS)), np.zeros((FREEDOMS, len(_UNIT)))
    mass[:FLAP, :FLAP] = machine.rigid_mass()
    for index, mode in ((X, machine.fore_aft), (Y, machine.side)):
        spring = mode.frequency * _POSITIONS[index] + 2 * mode.damping * _VELOCITIES[index]
        force[index] = _UNIT[_TORQUE + 1 + index] - mode.mass * mode.frequency * spring
    train = machine.drive_train
    braking = _UNIT[_TORQUE] * train.gear_ratio / train.gearbox_efficiency
    force[AZIMUTH] = -braking
    if machine.flexible_shaft:
        force[TWIST] = braking - train.stiffness * _POSITIONS[TWIST] - train.damping * _VELOCITIES[TWIST]
    return mass, force


def _rotating(machine: Machine, point: Point, free: list[int]) -> tuple[Array, Array]:
    """Return the rates of the states, and the outputs, with blade 1 up."""
    blade, speed = machine.blade, point.speed
    flow = bem.solve(machine, point.wind, speed, point.pitch)
    mass, force = (part * (BLADES / machine.blades) for part in _supports(machine))
    rates = np.zeros((_STATES, len(_UNIT)))
    arm = blade.radius - blade.root_radius
    moments, moment_inertia = np.zeros((BLADES, len(_UNIT))), np.zeros((BLADES, FREEDOMS))
    for i in range(BLADES):
        out, lead = _kinematics(machine, point.pitch, i)
        own = np.arange(SHAPES) * BLADES + i
        normal, tangential, rates[_ATTACK + own], rates[_WAKE + own] = _aerodynamics(flow, point.wind, out, lead, i)
        force += out.T @ normal + lead.T @ tangential
        steady_normal = flow.normal_force - blade.mass * blade.radius * speed**2 * math.sin(machine.cone)
        turned = lead[:, FLAP:].T @ -steady_normal + out[:, FLAP:].T @ flow.tangential_force
        force[FLAP:] += np.outer(turned, _UNIT[_PITCH + i])  # pitching turns the modes under the steady load

        coupling = (out.T * blade.mass) @ out + (lead.T * blade.mass) @ lead
        coupling[:FLAP, :FLAP] = 0  # the rigid blades are in the supports' masses
        mass += coupling
        deflection, forward = out[:, FLAP:] @ _POSITIONS[FLAP:], lead[:, FLAP:] @ _POSITIONS[FLAP:]
        for index, mode in ((FLAP + i, blade.flap), (EDGE + i, blade.edge)):
            spring = (mode.frequency**2 + mode.stiffening * speed**2) * _POSITIONS[index]
            force[index] -= coupling[index, index] * (spring + 2 * mode.damping * mode.frequency * _VELOCITIES[index])
        force[FLAP:] += speed**2 * (lead[:, FLAP:].T * blade.mass) @ forward
        relief = speed**2 * (blade.mass * blade.radius) @ deflection
        sine, cosine = math.sin(AZIMUTHS[i]), math.cos(AZIMUTHS[i])
        force[X] -= machine.fore_aft.slope * cosine * relief
        whirl = 2 * speed * sine * lead[:, FLAP:] @ _VELOCITIES[FLAP:] + speed**2 * cosine * forward
        force[Y] -= (1 + machine.side.slope * machine.nacelle.hub_z) * blade.mass @ whirl
        moments[i], moment_inertia[i] = arm @ normal - relief, (arm * blade.mass) @ out

    accelerations = np.zeros_like(force)
    accelerations[free] = np.linalg.solve(mass[np.ix_(free, free)], force[free])
    rates[:_ATTACK] = np.vstack([_VELOCITIES, accelerations])
    generator = machine.drive_train.gear_ratio * (_VELOCITIES[AZIMUTH] - _VELOCITIES[TWIST])
    rest = [generator, accelerations[X], accelerations[Y], _POSITIONS[X], _POSITIONS[Y]]
    return rates, np.vstack([moments - moment_inertia @ accelerations, *rest, _UNIT[_PITCH:_WIND], _UNIT[_TORQUE]])


def linearise(machine: Machine, point: Point) -> System:
    """Return the model from INPUTS to OUTPUTS. Its pitch is the blades' own: the actuator is not part of it."""
    locked = [TWIST] * (not machine.flexible_shaft) + [EDGE, EDGE + 1, EDGE + 2] * (not machine.flexible_edge)
    free = [index for index in range(FREEDOMS) if index not in locked]
    rates, outputs = _rotating(machine, point, free)

    triple = np.c_[np.ones(BLADES), np.cos(AZIMUTHS), np.sin(AZIMUTHS)]
    triple_rate = point.speed * np.c_[np.zeros(BLADES), -np.sin(AZIMUTHS), np.cos(AZIMUTHS)]
    to_blades, turning = _UNIT.copy(), np.zeros_like(_UNIT)
    for first in (FLAP, EDGE, _VELOCITY + FLAP, _VELOCITY + EDGE, *range(_ATTACK, _TORQUE, BLADES)):
        block = np.s_[first : first + BLADES, first : first + BLADES]
        to_blades[block], turning[block] = triple, triple_rate
    rates[:] = np.linalg.solve(to_blades[:_STATES, :_STATES], rates @ to_blades - turning[:_STATES])
    outputs = outputs @ to_blades
    for rows in (np.s_[:BLADES], np.s_[-1 - BLADES : -1]):
        outputs[rows] = np.linalg.solve(triple, outputs[rows])

    kept = [i for i in range(_STATES) if i != AZIMUTH and not (i < _ATTACK and i % FREEDOMS in locked)]
    return System(rates[kept][:, kept], rates[kept, _STATES:], outputs[:, kept], outputs[:, _STATES:], INPUTS, OUTPUTS)
