"""A hydrostatic drive train: its sizes, scaled from the thesis's, and the fastest pressure loop with the margin."""

import math

import numpy as np

from rotorloop.files import InputError
from rotorloop.linear.system import close, series
from rotorloop.offshore.loop_shaping import THESIS_BANDWIDTH, PressureLaw, delayed, pressure_law
from rotorloop.tuning.design import Design
from rotorloop.turbine import hydrostatic
from rotorloop.turbine.hydrostatic import Circuit

PRESSURE, FLOW_SPEED, DISPLACEMENT_ROOM = 31e6, 3.4, 1.6  # Pa and m/s at rated power; over the rated displacement


def _size(d: Design) -> None:
    torque, speed, motor = d.rated_torque * d.gearing, d.rated_speed, d["hydrostatic.motor_speed"]
    d.put("hydrostatic.pump_damping", hydrostatic.PUMP_DAMPING * torque / speed)
    useful = (torque - d["hydrostatic.pump_damping"] * speed) / (1 + d["hydrostatic.friction"])
    if not useful > 0:
        raise InputError("hydrostatic.pump_damping takes more than the rated torque")
    d.put("hydrostatic.pump_displacement", useful / PRESSURE)
    flow = d["hydrostatic.pump_displacement"] * speed
    d.put("hydrostatic.leakage", hydrostatic.LEAKAGE * flow * d["hydrostatic.pump_displacement"] / useful)
    d.put("hydrostatic.motor_damping", hydrostatic.MOTOR_DAMPING * torque * speed / motor**2)
    d.put("hydrostatic.max_displacement", DISPLACEMENT_ROOM * flow / motor)
    d.put("hydrostatic.line_diameter", math.sqrt(4 * flow / (math.pi * FLOW_SPEED)))


def margin(circuit: Circuit, law: PressureLaw, delay: float) -> float:
    """Return the modulus margin with the line's waves. These must hold it at any phase, since the host samples them."""
    line, own = circuit.model(), law.system()
    waves = np.linalg.eigvals(line.a).imag
    waves = waves[waves > 0]
    plant = delayed(line, "displacement_demand", delay)
    if law.poles.real.max() >= 0 or np.linalg.eigvals(close(plant, [own]).a).real.max() > 1e-6:
        return 0.0
    loop = series(own, plant)
    smooth, sharp = (loop.response(at.astype(float))[:, 0, 0] for at in (np.geomspace(0.05, 1e3, 400), waves))
    return float(min(np.abs(1 - smooth).min(), 1 - np.abs(sharp).max()))


def tune(d: Design) -> None:
    if not d.is_asked_for("hydrostatic"):
        d.switch_off("hydrostatic.enabled")
        return
    d.switch_off("drive_train_damper.enabled")  # the pressure loop is too slow for such a mode
    _size(d)
    circuit, delay = Circuit.read(d.__getitem__), 2 * d.delay  # the reading is a step's mean, and the demand is held
    for bandwidth in THESIS_BANDWIDTH * 0.9 ** np.arange(40):
        law = pressure_law(circuit, bandwidth, delay)
        if (found := margin(circuit, law, delay)) >= d["tuning.modulus_margin"]:
            break
    else:
        raise InputError("hydrostatic.enabled: no pressure loop keeps tuning.modulus_margin on this line")
    d.put("hydrostatic.integral_gain", law.integral)
    d.put("hydrostatic.direct_gain", law.direct)
    for name, values in (("pole", law.poles), ("residue", law.residues)):
        d.put(f"hydrostatic.{name}_real", values.real)
        d.put(f"hydrostatic.{name}_imag", values.imag)
    d.remarks.append(
        f"The line's pressure loop is shaped for {bandwidth:.1f} rad/s, with a modulus margin of {found:.2f}."
    )
