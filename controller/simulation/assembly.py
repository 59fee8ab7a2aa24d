"""Filling the plant's records from a machine and a steady point."""

import math
from typing import Any

import numpy as np

from rotorloop.blocks.declare import allocate
from rotorloop.simulation.model import Model, Plant
from rotorloop.turbine import bem, freedoms
from rotorloop.turbine.freedoms import AZIMUTH, EDGE, FLAP, FREEDOMS, PLATFORM, TWIST
from rotorloop.turbine.linear import linearise
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.operation import Point
from rotorloop.turbine.rotating import ATTACK, STATES

LOCKED = 1e30  # the mass that keeps a degree of freedom still
SHORTEST_STEP, LONGEST_STEP, STEP_ANGLE = 2e-4, 0.0101, 0.6  # s, and rad of the fastest pole
COARSE_STEP = 0.0251


def _fill(record: Any, **values: Any) -> None:
    for name, value in values.items():
        record[name] = value


def _longest_step(machine: Machine, coarse: bool) -> float:
    """A small turbine has modes that the usual step cannot follow."""
    structure = np.s_[: ATTACK - STATES]  # the air's lags follow any step
    poles = np.linalg.eigvals(linearise(machine, Point(12.0, 80 / machine.radius, 0.0)).a[structure, structure])
    return max(min(COARSE_STEP if coarse else LONGEST_STEP, STEP_ANGLE / float(np.abs(poles).max())), SHORTEST_STEP)


def make_model(
    machine: Machine, actuator_frequency: float, actuator_damping: float, follows_rate: bool = False,
    coarse: bool = False,
) -> Any:  # fmt: skip
    """A `coarse` one takes longer steps, for a search that compares many runs."""
    model, blade, train = allocate(Model), machine.blade, machine.drive_train
    modes, arm = (blade.flap, blade.edge), blade.radius - blade.root_radius
    shape = np.array([mode.shape for mode in modes])
    modal_mass = shape**2 @ blade.mass
    shared = ("radius", "width", "chord", "twist", "mass", "prebend_slope", "root_radius", "tip_radius", "mode_twist")
    _fill(
        model["blade"],
        **{name: getattr(blade, name) for name in shared},
        tip_prebend=blade.prebend_slope @ blade.width,
        flap_slope=blade.flap.slope,
        flap_lift=blade.flap_lift,
        shape=shape,
        polar=np.stack([blade.lift, blade.drag, blade.surplus], axis=-1),
        first_moment=blade.mass @ blade.radius,
        arm_mass=blade.mass @ arm,
        arm_moment=blade.mass @ (arm * blade.radius),
        mode_mass=modal_mass,
        mode_weight=shape @ blade.mass,
        mode_moment=shape @ (blade.mass * blade.radius),
        mode_stiffness=modal_mass * [mode.frequency**2 for mode in modes],
        mode_stiffening=modal_mass * [mode.stiffening for mode in modes],
        mode_damping=modal_mass * [2 * mode.damping * mode.frequency for mode in modes],
    )
    base_height = machine.tower_top - machine.columns[0].length
    for index, mode in freedoms.support_modes(machine, 0) + freedoms.support_modes(machine, 1):
        record = model["supports"][index]
        _fill(record, drift=mode.base[0] - base_height * mode.base[1], tilt=mode.base[1])
        _fill(record, stiffness=mode.mass * mode.frequency**2, damping=2 * mode.damping * mode.mass * mode.frequency)
        _fill(record, slope=mode.slope, base_inertia=mode.base_inertia, base_weight=mode.base_weight)
    mass = freedoms.rigid_mass(machine)
    mass[FLAP:PLATFORM, FLAP:PLATFORM] = np.diag(np.repeat(modal_mass, 3))
    if not machine.flexible_shaft:
        mass[TWIST, TWIST] = LOCKED
    if not machine.flexible_edge:
        mass[EDGE:PLATFORM, EDGE:PLATFORM] = LOCKED * np.eye(3)
    _fill(
        model,
        mass=mass,
        blades=machine.blades,
        modes=len(machine.supports[0]),
        freedoms=FREEDOMS if machine.platform else PLATFORM,
        cone=machine.cone,
        tilt=machine.nacelle.tilt,
        overhang=machine.nacelle.overhang,
        hub_z=machine.nacelle.hub_z,
        hub_lever=machine.columns[0].length + machine.nacelle.hub_z,
        shadow_radius=machine.shadow_radius,
        air_density=machine.air_density,
        gear_ratio=train.gear_ratio,
        gearbox_efficiency=train.gearbox_efficiency,
        generator_efficiency=train.generator_efficiency,
        brake_torque=train.brake_torque,
        geared_inertia=machine.geared_inertia,
        shaft_stiffness=train.stiffness if machine.flexible_shaft else 0,
        shaft_damping=train.damping if machine.flexible_shaft else 0,
        yaw_inertia=machine.yaw_inertia,
        actuator_frequency=actuator_frequency,
        actuator_damping=actuator_damping,
        actuator_kick=2 * actuator_damping * actuator_frequency if follows_rate else 0,
        longest_step=_longest_step(machine, coarse),
    )
    return model


def make_plant(machine: Machine, point: Point) -> Any:
    """Return the plant near its equilibrium at a steady point."""
    plant, blade, train = allocate(Plant), machine.blade, machine.drive_train
    flow = bem.solve(machine, point.wind, point.speed, point.pitch)
    for record in plant["blades"]:
        _fill(
            record,
            pitch=point.pitch,
            pitch_demand=point.pitch,
            attack=flow.attack,
            induced=flow.wind - flow.normal_speed,
        )
    torque = max(float(flow.torque), 0.0)
    plant["generator_torque"] = torque * train.gearbox_efficiency / train.gear_ratio
    position = plant["position"]
    for index, mode in freedoms.support_modes(machine, 0):
        position[index] = flow.thrust / (mode.mass * mode.frequency**2)
    for index, mode in freedoms.support_modes(machine, 1):
        position[index] = -mode.slope * torque / (mode.mass * mode.frequency**2)
    position[TWIST] = torque / train.stiffness if machine.flexible_shaft else 0
    flap = blade.flap
    stiffness = blade.mass @ flap.shape**2 * (flap.frequency**2 + flap.stiffening * point.speed**2)
    position[FLAP:EDGE] = flow.normal_force @ flap.shape * math.cos(point.pitch) / stiffness
    plant["velocity"][AZIMUTH] = point.speed
    return plant


def make_parked_plant(pitch: float) -> Any:
    """Return the plant at rest."""
    plant = allocate(Plant)
    for record in plant["blades"]:
        _fill(record, pitch=pitch, pitch_demand=pitch)
    return plant
