"""The test signals' bands and sizes: as strong as the stated extra fatigue and the actuators allow.

A tower's own side-side damping is a fraction of what its damper adds, and shows only while the damper rests. The tower
is round, so its side-side load is held to the same bound as its fore-aft load, which leaves room for that.
"""

import copy
import math
from dataclasses import replace

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.linear.system import Response, System, close, selector
from rotorloop.tuning import fatigue, modes
from rotorloop.tuning.design import Design, Station
from rotorloop.tuning.optimiser import reference_station
from rotorloop.turbine import ports

SIZES = ("excitation.collective_deg", "excitation.cyclic_deg", "excitation.torque")
LOADS = ("blade", "hub", "fore-aft", "side-side", "shaft torque")
FORE_AFT, SIDE, SHAFT, RATE = 2, 3, 4, 5
RATE_SHARE = 0.2  # the most rms, of the pitch rate limit
TORQUE_SHARE, MOST_TORQUE = 0.15, 0.04  # rms over rated torque: for a unit of extra load, and at most


def _spectrum(d: Design, frequency: Array, high: float) -> Array:
    """Return a unit signal's variance at each frequency."""
    low = min(d["excitation.low"], 0.5 * high)
    density = (
        np.sinc(frequency / (2 * math.pi * high)) ** 2 / (1 + (frequency / high) ** 4) / (1 + (low / frequency) ** 4)
    )
    if d.values["excitation.signal"] == "multisine":
        density = np.where((frequency >= low) & (frequency <= high), 1.0, 1e-12)
    variance = density * np.gradient(frequency)
    return np.asarray(variance / variance.sum())


def _closed(d: Design, station: Station, side_damper: float) -> System:
    laws = d.laws_at(station)
    for name in laws.keys() & {"side-side damper", "cyclic side-side damper"}:
        laws[name] = replace(laws[name], c=side_damper * laws[name].c, d=side_damper * laws[name].d)
    return close(station.feedback.plant, list(laws.values()))


def _squares(d: Design, side_damper: float) -> tuple[Array, Array]:
    """Return the squares of the LOADS and of the pitch rate: in turbulence, and a row for a unit of each signal."""
    station = reference_station(d)
    plant, frequency = _closed(d, station, side_damper), station.feedback.frequency
    response = plant.response(frequency)

    def rows(*names: str) -> Response:
        return np.asarray(selector(names, plant.outputs) @ response)

    spin_up = 1j * frequency[:, None, None] * d.machine.geared_inertia / d["turbine.gear_ratio"]
    shaft = d.gearing * rows("applied_torque") + spin_up * rows("generator_speed")

    def squares(source: fatigue.Turbulence, inputs: tuple[str, ...]) -> Array:
        columns, outputs = selector(plant.inputs, inputs), rows(*fatigue.ROWS)
        pitch = rows(*ports.APPLIED[:3]) @ columns
        f = source.figures(outputs @ columns, pitch, 0.0)
        outputs[:, -1:] = shaft  # it has the tower's exponent
        twist = source.figures(outputs @ columns, pitch, 0.0).side
        return np.asarray(np.square([f.blade, f.hub, f.fore_aft, f.side, twist, f.pitch_rate]))

    wind = fatigue.Turbulence(d.machine, station.point, frequency)
    signal, each = copy.copy(wind), []
    collective, cyclic = [1, 0, 0], [0, 1, 1]
    for first, mix in (("pitch", collective), ("pitch", cyclic), ("torque", collective)):
        signal.variance = np.outer(_spectrum(d, frequency, d[f"excitation.{first}_high"]), mix)
        each.append(squares(signal, (first, *ports.PITCH[1:])))
    return squares(wind, ports.WIND), np.array(each)


def tune(d: Design) -> None:
    """The signals are sized even while they are off, so that they can be switched on in the file."""
    d.switch_off("excitation.enabled")
    tower, twist = max(d.machine.fore_aft.frequency, d.machine.side.frequency), modes.drive_train(d)
    pitch_high = max(1.6 * tower, 3.3 * d.rated_speed)  # the 2p loop acts at 3p in the fixed frame
    d.put("excitation.pitch_high", pitch_high)
    d.put("excitation.torque_high", max(1.4 * abs(twist[0]) if twist else 0.0, pitch_high))
    d.put("excitation.low", min(0.25 * tower, 0.4 * d.rated_speed, 0.5 * d["excitation.pitch_high"]))

    usual = _squares(d, 1.0)[0]
    allowed = usual * (1 + d["excitation.extra_load"]) ** 2
    allowed[SIDE], allowed[SHAFT], allowed[RATE] = allowed[[FORE_AFT, SIDE]].max(), math.inf, math.inf
    for share in (0.0, 0.25, 0.5, 1.0):
        d.put("excitation.side_damper", share)
        resting, each = _squares(d, d["excitation.side_damper"])
        poles = (np.linalg.eigvals(_closed(d, station, share).a) for station in d.stations)
        if resting[SIDE] < 0.8 * allowed[SIDE] and all(p.real.max() < 1e-7 for p in poles):
            break
    room = np.maximum(allowed - resting, 1e-6 * usual)
    room[RATE] = (RATE_SHARE * d["actuator.max_rate"]) ** 2
    alone = 1 / (each / room).max(axis=1)  # the variance at which each signal fills its tightest budget
    alone[2] = min(alone[2], (min(TORQUE_SHARE * d["excitation.extra_load"], MOST_TORQUE) * d.rated_torque) ** 2)
    variances = alone / max(float((alone @ each / room).max()), 1.0)
    for name, variance, most in zip(SIZES, variances, (math.radians(3), math.radians(3), math.inf), strict=True):
        d.put(name, min(math.sqrt(variance), most))
    if d.values["excitation.enabled"]:
        loads = np.sqrt(resting + np.array([d[name] for name in SIZES]) ** 2 @ each)
        shares = ", ".join(f"{x:.0%} {name}" for name, x in zip(LOADS, loads / np.sqrt(usual) - 1, strict=False))
        d.remarks.append(f"The test signals add to the fatigue loads: {shares}.")
        d.remarks.append(f"The side-side load is then {loads[SIDE] / loads[FORE_AFT]:.0%} of the fore-aft one.")
