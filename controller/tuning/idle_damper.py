"""The idling damper: a fine pitch that keeps the rotor spinning, and two filters that act as pure dashpots there."""

import cmath
import math

import numpy as np

from rotorloop.analysis.feedback import series, transfer
from rotorloop.files import InputError
from rotorloop.loops.idle_damper import FILTER_DAMPING
from rotorloop.tuning import modes
from rotorloop.tuning.design import Design
from rotorloop.turbine import bem, linear
from rotorloop.turbine.linear import System
from rotorloop.turbine.operation import Point

IDLING_WIND = 2 / 3  # of the cut-in wind: where the supervisor begins to idle
LEAST_WIND = 1.0
TORQUE_SHARE = 0.4  # of tuning.idle_damping, that the generator adds to the side-side mode
MOST_LEAD = math.radians(120)
CHANNELS = {"pitch": "fore_aft", "torque": "side"}


def point(d: Design) -> Point:
    """Return where the unloaded rotor settles."""
    wind, angle = max(IDLING_WIND * d["supervisor.cut_in_wind"], LEAST_WIND), d["idle_damper.angle_deg"]
    speeds = np.linspace(0.5, 25, 99) * wind / d.machine.radius
    driven = np.flatnonzero(bem.solve(d.machine, wind, speeds, angle).torque > 0)
    if not len(driven):
        raise InputError(f"idle_damper.angle_deg: the wind does not turn the rotor at {math.degrees(angle):g} degrees")
    return Point(wind, float(speeds[driven[-1]]), angle)


def plant(d: Design) -> System:
    return series(d.actuators(at := point(d)), linear.linearise(d.machine, at))


def law(d: Design, actuator: str) -> System:
    """The torque's law is what its one-sided one does to the mode's own frequency."""
    centre, source = d[f"idle_damper.{actuator}_frequency_hz"], f"{CHANNELS[actuator]}_acceleration"
    return transfer(
        [d[f"idle_damper.{actuator}_gain"], 0], [1, 2 * FILTER_DAMPING * centre, centre**2], source, actuator
    )


def tune(d: Design) -> None:
    if not any(name.startswith("idle_damper.") for name in d.fixed) or not d["idle_damper.enabled"]:
        d.switch_off("idle_damper.enabled")
        return
    d.put("idle_damper.angle_deg", d["actuator.min_angle_deg"] + 2 * d["idle_damper.max_pitch_deg"])
    d.put("idle_damper.speed_rpm", point(d).speed)
    idling = plant(d)
    for (actuator, plane), mode in zip(CHANNELS.items(), (d.machine.fore_aft, d.machine.side), strict=True):
        added = d["tuning.idle_damping"] * (1.0 if actuator == "pitch" else TORQUE_SHARE)
        ideal = 1j * mode.frequency * modes.ideal_tower_law(idling, mode, plane, actuator, added)  # on the velocity
        sign = 1.0 if actuator == "pitch" else math.copysign(1.0, ideal.real)
        lead = min(max(cmath.phase(sign * ideal), math.radians(8)), MOST_LEAD)
        slope = FILTER_DAMPING / math.tan(lead)
        ratio = math.hypot(slope, 1) - slope  # the centre that gives this lead, over the mode's frequency
        d.put(f"idle_damper.{actuator}_frequency_hz", ratio * mode.frequency)
        d.put(f"idle_damper.{actuator}_gain", sign * abs(ideal) * math.hypot(1 - ratio**2, 2 * FILTER_DAMPING * ratio))
