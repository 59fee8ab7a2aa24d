"""Tower damping while the turbine idles, when waves ring a tower that the air hardly damps (Merz, ch. 5).

The rotor is kept spinning at a fine pitch. Collective pitch then damps the fore-aft mode, with a gain that makes up for
the thrust's fall with the square of the speed. The generator damps the side-side mode. It never motors, so it acts on
one half of each cycle, twice as hard. Each velocity is s / (s^2 + 2 z w s + w^2) times the acceleration, which leads
the more the higher w is. Cyclic pitch helps the generator, on both halves.

Since pitch damps far better than the generator, the nacelle turns towards the waves. They come from the side on which
the top's side-side velocity goes with its fore-aft one. Waves that are square across the wind leave it standing.
"""

import cmath
import math

from rotorloop.blocks import biquad, lag
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import clamp, magnitude, smooth_step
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
CYCLIC = {"pitch_cos": "tilt", "pitch_sin": "yaw"}
IDLING_WIND, LEAST_WIND = 2 / 3, 1.0  # the first is over the cut-in wind: where the supervisor begins to idle
TORQUE_SHARE = 0.4  # of tuning.idle_damping, that the generator adds to the side-side mode
LEAST_LEAD, MOST_LEAD = math.radians(8), math.radians(120)
WAVE_TIME, TURN_TIME = 30.0, 120.0  # s, of the mean over the waves, and of the turn towards them
CALM, ALIGNED = 0.005, math.radians(5)  # an rms velocity in m/s, and an angle, that are not worth a turn
TURN = math.radians(40)  # out of the wind, at which the rotor still spins fast enough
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
    tilt_gain: float = quantity("rad s/m", low=-100, high=100, default=0, doc="Tilt pitch for each m/s to the left")
    yaw_gain: float = quantity("rad s/m", low=-100, high=100, default=0, doc="The same for the yaw pitch")
    max_turn: float = quantity(
        "deg", low=0, high=55, default=0, doc="Largest turn out of the wind, towards the waves; it needs yaw.enabled"
    )


@state
class State:
    fore_aft: Biquad
    side: Biquad
    along: Biquad  # the fore-aft velocity, with the phase of `side`
    square: Lag  # the means of its square, and of its product with the side-side velocity
    product: Lag
    turn: float  # of the nacelle from the wind, to the left
    idle_pitch_demand: float = channel("rad", "Pitch that the idling damper adds")
    idle_torque_demand: float = channel("N m", "Torque that the idling damper asks for")


@kernel
def start(p: Parameters, s: State, m: Measurements, now: Conditions) -> None:
    biquad.start(s.fore_aft, p.pitch_frequency, FILTER_DAMPING, now.dt, 0.0)
    biquad.start(s.side, p.torque_frequency, FILTER_DAMPING, now.dt, 0.0)
    biquad.start(s.along, p.torque_frequency, FILTER_DAMPING, now.dt, 0.0)
    lag.start(s.square, WAVE_TIME, now.dt, 0.0)
    lag.start(s.product, WAVE_TIME, now.dt, 0.0)


@kernel
def boost(share: float) -> float:
    """Return the factor on the pitch gains at this share of `speed`."""
    return smooth_step(share, STALLED, SPINNING) / max(share, SPINNING) ** 2


@kernel
def _face_waves(p: Parameters, s: State, m: Measurements, now: Conditions, sideways: float) -> None:
    biquad.step(s.along, m.fore_aft_acceleration)
    along = s.along.band / (2 * FILTER_DAMPING * p.torque_frequency)
    square, product = lag.step(s.square, along**2), lag.step(s.product, along * sideways)
    bearing = clamp(product / (square + CALM**2), -1.0, 1.0)
    beyond = bearing - clamp(bearing, -ALIGNED, ALIGNED)
    s.turn = clamp(s.turn + beyond * now.dt / TURN_TIME, -p.max_turn, p.max_turn) if now.idling else 0.0


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    seldom()
    biquad.step(s.fore_aft, m.fore_aft_acceleration)
    biquad.step(s.side, m.side_acceleration)
    weight = 1 - smooth_step(abs(now.idle_pitch - p.angle), 0.0, NEAR) if now.idling else 0.0

    factor = boost(m.rotor_speed / p.speed)
    pitch = p.pitch_gain * factor * s.fore_aft.band / (2 * FILTER_DAMPING * p.pitch_frequency)
    s.idle_pitch_demand = weight * clamp(pitch, -p.max_pitch, p.max_pitch)
    add.idle_pitch += s.idle_pitch_demand

    sideways = s.side.band / (2 * FILTER_DAMPING * p.torque_frequency)
    s.idle_torque_demand = weight * clamp(2 * p.torque_gain * sideways, 0.0, p.torque_share * now.curve_torque)
    add.idle_torque += s.idle_torque_demand

    if now.blades_may_part:
        most = p.max_pitch / max(magnitude(complex(p.tilt_gain, p.yaw_gain)), 1e-9)
        swing = weight * clamp(factor * sideways, -most, most)
        add.tilt_pitch += p.tilt_gain * swing
        add.yaw_pitch += p.yaw_gain * swing

    _face_waves(p, s, m, now, sideways)
    add.yaw_offset -= s.turn


def idling(d: Tuner) -> Station:
    """Return where the unloaded rotor settles."""
    wind, angle = max(IDLING_WIND * d["supervisor.cut_in_wind"], LEAST_WIND), d["angle"]
    station: Station | None = d.inner.unloaded(wind, angle)
    if station is None:
        raise InputError(f"idle_damper.angle_deg: the wind does not turn the rotor at {math.degrees(angle):g} degrees")
    return station


def idling_model(d: Tuner, actuator: str) -> System:
    """The torque's is what the one-sided law does at the mode's own frequency. None acts at a tuner's station."""
    source = "pitch" if actuator == "pitch" else "torque"
    centre = d[f"{source}_frequency"]
    poles = [1, 2 * FILTER_DAMPING * centre, centre**2]
    gain = d[f"{CYCLIC.get(actuator, actuator)}_gain"]
    return d.transfer([gain, 0], poles, f"{PLANES[source]}_acceleration", actuator)


def _tune_cyclic(d: Tuner, station: Station) -> None:
    """Spend as much pitch on a velocity as the collective law does, in the pattern that damps most."""
    frequency, centre = d.side_frequency, d["torque_frequency"]
    velocity = 1j * frequency / (centre**2 - frequency**2 + 2j * FILTER_DAMPING * centre * frequency)
    effects = {key: (velocity / d.inner.dashpot(station, "side", name, 1.0)).real for name, key in CYCLIC.items()}
    for key, effect in effects.items():
        d.put(f"{key}_gain", d["pitch_gain"] * effect / math.hypot(*effects.values()))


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
    if d.inner.machine.blades == 3 and not d.inner.is_collective():
        _tune_cyclic(d, station)
    if d.inner.is_asked_for("yaw"):
        d.put("max_turn", TURN)
