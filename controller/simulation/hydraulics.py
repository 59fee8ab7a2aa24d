"""The built-in plant's hydrostatic drive train (Tong, eqs 5.2 to 5.7), stepped exactly from one call to the next."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rotorloop.blocks.declare import Array, array, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.turbine.hydrostatic import EFFICIENCY, LINE_MODES, Circuit

ORDER = 2 + 2 * LINE_MODES
RELIEF = 1.5  # over the pressure of the controller's largest torque
SCALE = 1e9  # of pressures over displacements, which keeps the matrix exponential accurate


@state
class Hydraulics:
    fitted: bool
    grid_lost: bool
    half_step: float
    pressure_record: int
    displacement_record: int
    torque_per_pressure: float
    pump_damping: float
    friction: float
    motor_speed: float
    motor_damping: float
    max_displacement: float
    relief_pressure: float
    efficiency: float  # of the generator alone
    update: Array = array(ORDER + 3, ORDER + 2)  # from state and inputs to the next state, and the step's mean outputs
    x: Array = array(ORDER)
    result: Array = array(ORDER + 3)
    pressure: float
    power: float


def fit(record: Any, value: Callable[[str], float], speed: float, torque: float, dt: float) -> None:
    """Start in balance at the rotor's speed and torque. `value` gives a parameter in SI."""
    from scipy.linalg import expm

    circuit = Circuit.read(value)
    for name in ("pressure_record", "displacement_record", "pump_damping", "friction", "motor_damping"):
        record[name] = value(f"hydrostatic.{name}")
    record["fitted"], record["motor_speed"] = True, circuit.motor_speed
    record["half_step"] = 0.5 * dt
    record["max_displacement"] = value("hydrostatic.max_displacement")
    record["torque_per_pressure"] = (1 + record["friction"]) * circuit.pump_displacement
    record["relief_pressure"] = RELIEF * value("torque.max_torque") / record["torque_per_pressure"]
    record["efficiency"] = value("turbine.generator_efficiency") / EFFICIENCY

    line, rates = circuit.model(), np.zeros((ORDER + 5,) * 2)
    rates[: ORDER + 3, :ORDER], rates[:ORDER, -2:] = np.r_[line.a * dt, line.c], line.b * dt
    scale = np.r_[1, np.full(ORDER + 1, SCALE), 1, 1, 1]
    whole = expm(rates * scale / scale[:, None]) * scale[:, None] / scale
    record["update"] = np.delete(whole[:-2], np.s_[ORDER : ORDER + 3], axis=1)
    record["pressure"] = pressure = max(torque - record["pump_damping"] * speed, 0) / record["torque_per_pressure"]
    record["x"][:2] = (circuit.pump_displacement * speed - circuit.leakage * pressure) / circuit.motor_speed, pressure


@kernel
def step(s: Hydraulics, speed: float, acceleration: float, demand: float, connected: bool) -> float:
    """Return the pump's torque over the coming step. Without the grid, a bypass valve unloads the line."""
    demand, connected = clamp(demand, 0.0, s.max_displacement), connected and not s.grid_lost
    speed += s.half_step * acceleration  # the line is a spring, which a late speed would turn into negative damping
    for i in range(ORDER + 3):
        s.result[i] = s.update[i, ORDER] * speed + s.update[i, ORDER + 1] * demand
        for j in range(ORDER):
            s.result[i] += s.update[i, j] * s.x[j]
    for i in range(ORDER):
        s.x[i] = s.result[i]
    highest = s.relief_pressure if connected else 0.0
    s.x[1] = clamp(s.x[1], 0.0, highest)
    s.pressure = clamp(s.result[ORDER], 0.0, highest)
    motor_torque = (1 - s.friction) * s.result[ORDER + 2] * clamp(s.result[ORDER + 1], 0.0, highest)
    s.power = s.efficiency * s.motor_speed * (motor_torque - s.motor_damping * s.motor_speed) * connected
    return s.torque_per_pressure * s.pressure + s.pump_damping * speed
