"""The test signals' bands and sizes: as strong as the stated extra fatigue and the actuators allow."""

import copy
import math

import numpy as np

from rotorloop.analysis.feedback import Response, selector
from rotorloop.blocks.declare import Array
from rotorloop.tuning import drive_train_damper, fatigue
from rotorloop.tuning.design import Design
from rotorloop.tuning.optimiser import REFERENCE_WIND
from rotorloop.turbine import linear

SIZES = ("excitation.collective_deg", "excitation.cyclic_deg", "excitation.torque")
LOADS = ("blade", "hub", "fore-aft", "side-side", "shaft")
RATE_SHARE, TORQUE_SHARE = 0.2, 0.03  # the most rms, of the pitch rate limit and of rated torque


def _spectrum(d: Design, frequency: Array, high: float) -> Array:
    """Return a unit signal's variance at each frequency."""
    low = min(d["excitation.low_hz"], 0.5 * high)
    density = (
        np.sinc(frequency / (2 * math.pi * high)) ** 2 / (1 + (frequency / high) ** 4) / (1 + (low / frequency) ** 4)
    )
    if d.values["excitation.signal"] == "multisine":
        density = 1e-12 + ((frequency >= low) & (frequency <= high))
    variance = density * np.gradient(frequency)
    return np.asarray(variance / variance.sum())


def _squares(d: Design) -> tuple[Array, Array]:
    """Return the squares of the LOADS and of the pitch rate: in turbulence, and a row for a unit of each signal."""
    station = min(d.above_rated, key=lambda s: abs(s.point.wind - REFERENCE_WIND * d.rated_wind))
    plant, frequency = d.closed(station, *d.laws), station.feedback.frequency
    response = plant.response(frequency)

    def rows(*names: str) -> Response:
        return np.asarray(selector(names, plant.outputs) @ response)

    spin_up = 1j * frequency[:, None, None] * d.machine.geared_inertia / d["turbine.gear_ratio"]
    shaft = d.gearing * rows("applied_torque") + spin_up * rows("generator_speed")

    def squares(source: fatigue.Turbulence, inputs: tuple[str, ...]) -> Array:
        columns, outputs = selector(plant.inputs, inputs), rows(*fatigue.ROWS)
        pitch = rows(*linear.APPLIED[:3]) @ columns
        f = source.figures(outputs @ columns, pitch, 0.0)
        outputs[:, -1:] = shaft  # it has the tower's exponent
        twist = source.figures(outputs @ columns, pitch, 0.0).side
        return np.array([f.blade, f.hub, f.fore_aft, f.side, twist, f.pitch_rate]) ** 2

    wind = fatigue.Turbulence(d.machine, station.point, frequency)
    signal, each = copy.copy(wind), []
    collective, cyclic = [1, 0, 0], [0, 1, 1]
    for first, mix in (("pitch", collective), ("pitch", cyclic), ("torque", collective)):
        signal.variance = np.outer(_spectrum(d, frequency, d[f"excitation.{first}_high_hz"]), mix)
        each.append(squares(signal, (first, *linear.PITCH[1:])))
    return squares(wind, linear.WIND), np.array(each)


def tune(d: Design) -> None:
    """The signals are sized even while they are off, so that they can be switched on in the file."""
    d.switch_off("excitation.enabled")
    tower, twist = max(d.machine.fore_aft.frequency, d.machine.side.frequency), drive_train_damper.mode(d)
    pitch_high = max(1.6 * tower, 3.3 * d.rated_speed)  # the 2p loop acts at 3p in the fixed frame
    d.put("excitation.pitch_high_hz", pitch_high)
    d.put("excitation.torque_high_hz", max(1.4 * abs(twist[0]) if twist else 0.0, pitch_high))
    d.put("excitation.low_hz", min(0.25 * tower, 0.4 * d.rated_speed, 0.5 * d["excitation.pitch_high_hz"]))

    usual, each = _squares(d)
    room = usual * ((1 + d["excitation.extra_load"]) ** 2 - 1)
    room[-1] = (RATE_SHARE * d["actuator.max_rate_deg_s"]) ** 2
    alone = 1 / (each / room).max(axis=1)  # the variance at which each signal fills its tightest budget
    alone[2] = min(alone[2], (TORQUE_SHARE * d.rated_torque) ** 2)
    variances = alone / max(float((alone @ each / room).max()), 1.0)
    for name, variance, most in zip(SIZES, variances, (math.radians(3), math.radians(3), math.inf), strict=True):
        d.put(name, min(math.sqrt(variance), most))
    if d.values["excitation.enabled"]:
        added = np.array([d[name] for name in SIZES]) ** 2 @ each
        shares = ", ".join(f"{math.sqrt(1 + a / u) - 1:.0%} {n}" for n, a, u in zip(LOADS, added, usual, strict=False))
        d.remarks.append(f"The test signals add to the fatigue loads: {shares}.")
