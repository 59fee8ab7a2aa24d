"""Drive-train damper: generator torque against the generator's speed in a band around the first torsional mode."""

import cmath
import math

from rotorloop.blocks import biquad
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.scalar import clamp
from rotorloop.law import (
    Additions,
    Conditions,
    Measurements,
    Station,
    System,
    Tuner,
    channel,
    kernel,
    parameters,
    quantity,
    state,
)

RINGING = 0.015  # share of rated speed by which the generator swings in extreme turbulence
MOST_LEAD = math.radians(75)


@parameters
class Parameters:
    """Damps the mode in which the generator swings against the blades."""

    enabled: bool = quantity(default=True, doc="Whether the damper acts")
    gain: float = quantity("N m s", low=0, high=1e12, doc="Torque for each rad/s of generator speed in the band")
    frequency: float = quantity("Hz", low=0.01, high=100, doc="Centre of the band")
    damping: float = quantity(low=0.01, high=10, default=0.5, doc="Damping ratio of the band-pass filter")
    max_torque: float = quantity("N m", low=0, high=1e10, doc="Largest torque that the damper may add")


@state
class State:
    filter: Biquad
    drive_train_torque: float = channel("N m", "Torque that the drive-train damper adds")


@kernel
def start(p: Parameters, s: State, m: Measurements, now: Conditions) -> None:
    biquad.start(s.filter, p.frequency, p.damping, now.dt, m.generator_speed)


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    biquad.step(s.filter, m.generator_speed)
    s.drive_train_torque = clamp(p.gain * s.filter.band, -p.max_torque, p.max_torque)
    add.reserve_torque += s.drive_train_torque


def _band(d: Tuner, gain: float) -> System:
    centre = d["frequency"]
    width = 2 * d["damping"] * centre
    return d.transfer([gain * width, 0], [1, width, centre**2], "generator_speed", "torque")


def model(d: Tuner, station: Station) -> System:
    return _band(d, d["gain"])


LOOPS = {"drive-train damper": model}


def _centre(pole: complex, residue: complex, damping: float) -> float:
    """Return the centre of the band-pass law K that moves the pole, by residue * K(pole), most nearly to the left."""
    lead = min(max(cmath.phase(-1 / residue), -MOST_LEAD), MOST_LEAD)
    tangent = damping * math.tan(lead)
    return pole.imag * (tangent + math.hypot(tangent, 1))


def tune(d: Tuner) -> None:
    """Place the band so that the torque opposes the mode's speed despite the delay."""
    machine, mode = d.inner.machine, d.inner.drive_train_mode()
    d.put("max_torque", 0.1 * d.rated_torque)
    if mode is None:
        d.put("frequency", machine.blade.edge.frequency)
        d.put("gain", 0)
        return
    pole, residue = mode
    d.put("frequency", _centre(pole, residue, d["damping"]))
    shift = residue * d.gain_at(_band(d, 1.0), pole.imag, "generator_speed", "torque")
    gain = d["tuning.drive_train_damping"] * abs(pole) / abs(shift) if shift.real < 0 else 0.0
    # A heavy generator hardly takes part in the mode, and a large gain would only ripple the power.
    generator_speed = d.rated_speed * d["turbine.gear_ratio"]
    gain = min(gain, 10 * d.rated_torque / generator_speed)
    d.back_off(d.stations, lambda scale: d.put("gain", scale * gain))
    # Loops that work against waves need all the headroom: a swing that is cut at the top alone loses energy.
    swings = machine.wave_loads or d.inner.is_asked_for("support_lqr")
    if d["enabled"] and machine.flexible_shaft and not swings:
        d.put("torque.reserve", min(d["gain"] * RINGING * generator_speed, 0.05 * d.rated_torque))
