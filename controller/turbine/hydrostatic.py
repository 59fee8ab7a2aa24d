"""A hydrostatic drive train (Tong, section 5.2): the machine with a pump for its gearbox, and the oil's dynamics."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from rotorloop.linear.system import System
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.turbine import Turbine, machine_of

# The thesis's 5 MW transmission at rated power, as shares that carry over to other sizes.
PUMP_INERTIA, PUMP_DAMPING, MOTOR_DAMPING, LEAKAGE, FRICTION = 9.5e-5, 0.015, 0.0104, 0.0266, 0.02
EFFICIENCY = (1 - PUMP_DAMPING) / (1 + FRICTION) * (1 - LEAKAGE) * (1 - FRICTION) - MOTOR_DAMPING
LINE_MODES = 3


def with_pump(machine: Machine) -> Machine:
    """Return the machine with a rigid shaft and no gears. Its generator's efficiency includes the transmission's."""
    train = machine.drive_train
    pump = replace(
        train,
        gear_ratio=1.0,
        generator_inertia=PUMP_INERTIA * machine.rotor_inertia,
        stiffness=math.inf,
        gearbox_efficiency=1.0,
        generator_efficiency=train.generator_efficiency * EFFICIENCY,
        brake_torque=train.brake_torque * train.gear_ratio,
    )
    return replace(machine, drive_train=pump)


def as_driven(turbine: Turbine, hydrostatic: object) -> Turbine:
    """Return the turbine with the drive train that `hydrostatic.enabled` gives it."""
    return replace(turbine, _machine=with_pump(machine_of(turbine))) if hydrostatic else turbine


@dataclass(frozen=True)
class Circuit:
    """The members are those of the section [hydrostatic], in SI."""

    pump_displacement: float
    leakage: float
    motor_speed: float
    motor_time: float
    line_length: float
    line_diameter: float
    bulk_modulus: float
    density: float
    viscosity: float

    @classmethod
    def read(cls, value: Callable[[str], float]) -> Self:
        """`value` gives a key's value in SI."""
        return cls(*(value(f"hydrostatic.{f.name}{'_rpm' * (f.name == 'motor_speed')}") for f in fields(cls)))

    @property
    def capacity(self) -> float:
        """The volume that the line takes in for each pascal."""
        return math.pi / 4 * self.line_diameter**2 * self.line_length / self.bulk_modulus

    def model(self, modes: int = LINE_MODES) -> System:
        """The pressure along the line is its mean plus standing waves cos(n pi x / L), which the wall's layer damps.

        The states are the motor's displacement, the mean pressure, and each wave's pressure and flow.
        """
        size, order = 2 + 2 * modes, np.arange(1, modes + 1)
        frequency = order * math.pi / self.line_length * math.sqrt(self.bulk_modulus / self.density)
        laminar, pressures = 32 * self.viscosity / self.line_diameter**2, 2 * order
        a, b, ends = np.zeros((size, size)), np.zeros((size, 2)), np.zeros((2, size))
        a[0, 0], b[0, 1] = -1 / self.motor_time, 1 / self.motor_time
        a[pressures, pressures + 1], a[pressures + 1, pressures] = -frequency, frequency
        a[pressures + 1, pressures + 1] = -0.5 * np.sqrt(frequency * laminar) - 0.375 * laminar
        ends[:, 1], ends[0, pressures], ends[1, pressures] = 1, 1, (-1.0) ** order
        inflow = ends.T * np.where(np.arange(size) == 1, 1, 2)[:, None] / self.capacity
        a -= 0.5 * self.leakage * inflow @ ends
        a[:, 0] -= self.motor_speed * inflow[:, 1]
        b[:, 0] = self.pump_displacement * inflow[:, 0]
        outputs = ("pump_pressure", "motor_pressure", "displacement")
        return System(a, b, np.r_[ends, np.eye(1, size)], np.zeros((3, 2)), ("speed", "displacement_demand"), outputs)
