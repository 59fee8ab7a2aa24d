"""A hydrostatic drive train's torque: the line's pressure, held through the motor's displacement (Tong, section 5.3).

The motor is first asked to swallow what the pump delivers. The loop-shaping law adds to that. It is an integral, a
direct gain and a sum of modes r s / (s - p), which is discretised exactly for any step.
"""

from rotorloop.blocks import modal
from rotorloop.blocks.declare import Array, Vector, array, channel, parameters, quantity, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.modal import INPUTS, MODES, Modal
from rotorloop.blocks.scalar import clamp

BURST = 5  # times the pressure of the largest torque: no sound reading is beyond it


@parameters
class Hydrostatic:
    """A pump on the rotor's shaft, a line, and a motor of variable displacement on a generator of fixed speed."""

    enabled: bool = quantity(default=True, doc="Whether the turbine has this drive train")
    pressure_record: int = quantity(
        low=113, high=128, default=126, doc="The avrSWAP record that brings the pump's pressure, in Pa"
    )
    displacement_record: int = quantity(
        low=113, high=128, default=127, doc="The record that takes the motor's displacement demand, in m^3/rad"
    )
    pump_displacement: float = quantity("m^3/rad", low=1e-7, high=100, doc="Volume that the pump delivers")
    pump_damping: float = quantity("N m s", low=0, high=1e9, doc="The pump's viscous friction")
    friction: float = quantity(
        low=0, high=0.5, default=0.02, doc="Share of its torque that pump and motor each rub off"
    )
    leakage: float = quantity("m^3/(s Pa)", low=1e-16, high=1e-6, doc="Of pump and motor together")
    motor_speed: float = quantity("rpm", low=1, high=1e5, default=1200, doc="Speed of the motor and the generator")
    motor_damping: float = quantity("N m s", low=0, high=1e6, doc="The motor's viscous friction")
    motor_time: float = quantity("s", low=0.001, high=10, default=0.1, doc="Time constant of its displacement")
    max_displacement: float = quantity("m^3/rad", low=1e-9, high=100, doc="Its largest displacement")
    line_length: float = quantity("m", low=0.1, high=1e3, default=10, doc="Length of the high-pressure line")
    line_diameter: float = quantity("m", low=0.001, high=10, doc="Its bore")
    bulk_modulus: float = quantity("Pa", low=1e7, high=1e10, default=1.4e9, doc="Of the oil in that line")
    density: float = quantity("kg/m^3", low=100, high=1e4, default=900, doc="Of the oil")
    viscosity: float = quantity("m^2/s", low=1e-7, high=1e-2, default=4e-5, doc="Of the oil")
    integral_gain: float = quantity("m^3/(rad s Pa)", low=0, high=1, doc="Displacement rate for excess pressure")
    direct_gain: float = quantity("m^3/(rad Pa)", low=-1, high=1, doc="Displacement for excess pressure")
    pole_real: Vector = quantity("1/s", low=-1e5, high=-1e-6, capacity=MODES, least=1, doc="Pole p of each mode")
    pole_imag: Vector = quantity("1/s", low=0, high=1e5, capacity=MODES, like=("pole_real",), doc="Its imaginary part")
    residue_real: Vector = quantity(
        "m^3/(rad Pa)", low=-1, high=1, capacity=MODES, like=("pole_real",), doc="Its residue r, twice for a pair"
    )
    residue_imag: Vector = quantity(
        "m^3/(rad Pa)", low=-1, high=1, capacity=MODES, like=("pole_real",), doc="Its imaginary part"
    )


@state
class LinePressureState:
    reading: float  # from the host
    modes: Modal
    residues: Array = array(2, MODES * INPUTS)
    integral: float
    line_pressure: float = channel("Pa", "Pressure across the pump")
    pressure_setpoint: float = channel("Pa", "Pressure that gives the torque demand")
    displacement_demand: float = channel("m^3/rad", "Displacement demand of the hydraulic motor")


@kernel
def pressure_for(p: Hydrostatic, torque: float, speed: float) -> float:
    """Tong's equation 5.9, for the rotor's torque and speed."""
    return max(torque - p.pump_damping * speed, 0.0) / ((1 + p.friction) * p.pump_displacement)


@kernel
def start(p: Hydrostatic, s: LinePressureState, dt: float) -> None:
    for k in range(p.pole_real.count):
        s.residues[0, k * INPUTS], s.residues[1, k * INPUTS] = p.residue_real.values[k], p.residue_imag.values[k]
        pole = complex(p.pole_real.values[k], p.pole_imag.values[k])
        modal.set_mode(s.modes, k, pole, s.residues[0], s.residues[1], dt)


@kernel
def step(
    p: Hydrostatic, s: LinePressureState, demand: float, measured: float, largest: float, speed: float, dt: float
) -> None:
    """The three torques are the rotor's. The `measured` one stands in for a pressure reading that is not sound."""
    seldom()
    sound = abs(s.reading) < BURST * pressure_for(p, largest, 0.0)
    s.line_pressure = s.reading if sound else pressure_for(p, measured, speed)
    s.pressure_setpoint = pressure_for(p, demand, speed)
    s.modes.inputs[0] = excess = s.line_pressure - s.pressure_setpoint
    steady = (p.pump_displacement * speed - p.leakage * s.pressure_setpoint) / p.motor_speed
    wanted = steady + s.integral + p.direct_gain * excess + modal.step(s.modes)
    s.displacement_demand = clamp(wanted, 0.0, p.max_displacement)
    if (wanted - s.displacement_demand) * excess <= 0:
        s.integral = clamp(s.integral + p.integral_gain * excess * dt, -p.max_displacement, p.max_displacement)
