"""Tower damping while the turbine idles, when waves ring a tower that the air hardly damps (Merz, ch. 5).

The rotor is kept spinning at a fine pitch. Collective pitch then damps the fore-aft mode, with a gain that makes up for
the thrust's fall with the square of the speed. The generator damps the side-side mode. It never motors, so it acts on
one half of each cycle, twice as hard. Each velocity is s / (s^2 + 2 z w s + w^2) times the acceleration, which leads
the more the higher w is.
"""

import cmath
import math

from rotorloop.blocks import biquad
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.scalar import clamp, smooth_step
from rotorloop.files import InputError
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

FILTER_DAMPING = 0.7
STALLED, SPINNING = 0.3, 0.6  # shares of `speed`, between which the pitch law sets in
NEAR = math.radians(5)  # to `angle`: the laws set in as the blades arrive
PLANES = {"pitch": "fore_aft", "torque": "side"}
IDLING_WIND, LEAST_WIND = 2 / 3, 1.0  # the first is over the cut-in wind: where the supervisor begins to idle
TORQUE_SHARE = 0.4  # of tuning.idle_damping, that the generator adds to the side-side mode
LEAST_LEAD, MOST_LEAD = math.radians(8), math.radians(120)
TUNE_LAST = True


@parameters
class Parameters:
    """Damps the tower while the turbine idles. Its `angle` stands in for supervisor.idle_pitch."""

    enabled: bool = quantity(default=True, doc="Whether to keep the rotor spinning and damp the tower")
    angle: float = quantity("deg", low=-10, high=45, doc="Pitch about which the damper swings")
    speed: float = quantity("rpm", low=0.01, high=1e3, doc="Rotor speed at which `pitch_gain` holds")
    pitch_gain: float = quantity("rad s/m", low=0, high=100, doc="Pitch for each m/s of downwind velocity")
    pitch_frequency: float = quantity("Hz", low=0.001, high=20, doc="Centre of the filter that gives that velocity")
    max_pitch: float = quantity("deg", low=0, high=45, default=4, doc="Largest pitch that the damper may add")
    torque_gain: float = quantity("N m s/m", low=-1e11, high=1e11, doc="Torque for each m/s of velocity to the left")
    torque_frequency: float = quantity("Hz", low=0.001, high=20, doc="Centre of the filter that gives that velocity")
    torque_share: float = quantity(low=0, high=10, default=1, doc="Largest torque, over the k w^2 of production")


@state
class State:
    fore_aft: Biquad
    side: Biquad
    idle_pitch_demand: float = channel("rad", "Pitch that the idling damper adds")
    idle_torque_demand: float = channel("N m", "Torque that the idling damper asks for")


@kernel
def start(p: Parameters, s: State, m: Measurements, now: Conditions) -> None:
    biquad.start(s.fore_aft, p.pitch_frequency, FILTER_DAMPING, now.dt, 0.0)
    biquad.start(s.side, p.torque_frequency, FILTER_DAMPING, now.dt, 0.0)


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    seldom()
    biquad.step(s.fore_aft, m.fore_aft_acceleration)
    biquad.step(s.side, m.side_acceleration)
    weight = 1 - smooth_step(abs(now.idle_pitch - p.angle), 0.0, NEAR) if now.idling else 0.0

    share = m.rotor_speed / p.speed
    gain = p.pitch_gain * smooth_step(share, STALLED, SPINNING) / max(share, SPINNING) ** 2
    pitch = gain * s.fore_aft.band / (2 * FILTER_DAMPING * p.pitch_frequency)
    s.idle_pitch_demand = weight * clamp(pitch, -p.max_pitch, p.max_pitch)
    add.idle_pitch += s.idle_pitch_demand

    torque = p.torque_gain * s.side.band / (2 * FILTER_DAMPING * p.torque_frequency)
    s.idle_torque_demand = weight * clamp(2 * torque, 0.0, p.torque_share * now.curve_torque)
    add.idle_torque += s.idle_torque_demand


def idling(d: Tuner) -> Station:
    """Return where the unloaded rotor settles."""
    wind, angle = max(IDLING_WIND * d["supervisor.cut_in_wind"], LEAST_WIND), d["angle"]
    station: Station | None = d.inner.unloaded(wind, angle)
    if station is None:
        raise InputError(f"idle_damper.angle_deg: the wind does not turn the rotor at {math.degrees(angle):g} degrees")
    return station


def idling_model(d: Tuner, actuator: str) -> System:
    """The torque's is what the one-sided law does at the mode's own frequency. Neither acts at a tuner's station."""
    centre = d[f"{actuator}_frequency"]
    poles = [1, 2 * FILTER_DAMPING * centre, centre**2]
    return d.transfer([d[f"{actuator}_gain"], 0], poles, f"{PLANES[actuator]}_acceleration", actuator)


def tune(d: Tuner) -> None:
    """Take a fine pitch that keeps the rotor spinning, and two filters that act as pure dashpots there."""
    if not (d.inner.holds_any() and d["enabled"]):
        d.put("enabled", False)
        return
    d.put("angle", d["actuator.min_angle"] + 2 * d["max_pitch"])
    station = idling(d)
    d.put("speed", station.rotor_speed)
    for actuator, plane in PLANES.items():
        frequency = getattr(d.inner.machine, plane).frequency
        added = d["tuning.idle_damping"] * (1.0 if actuator == "pitch" else TORQUE_SHARE)
        ideal = 1j * frequency * d.inner.dashpot(station, plane, actuator, added)  # on the velocity
        sign = 1.0 if actuator == "pitch" else math.copysign(1.0, ideal.real)
        lead = min(max(cmath.phase(sign * ideal), LEAST_LEAD), MOST_LEAD)
        slope = FILTER_DAMPING / math.tan(lead)
        ratio = math.hypot(slope, 1) - slope  # the centre that gives this lead, over the mode's frequency
        d.put(f"{actuator}_frequency", ratio * frequency)
        d.put(f"{actuator}_gain", sign * abs(ideal) * math.hypot(1 - ratio**2, 2 * FILTER_DAMPING * ratio))
