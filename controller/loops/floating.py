"""Platform-motion feedback: collective pitch and generator torque against the nacelle's nodding (Lemmer et al.).

Above rated, a rotor that swings upwind speeds up, is pitched, loses thrust and swings further. Pitch with the nodding
rate puts that damping back. Torque with it takes up the change of speed, so that the speed loop need not answer it.

    rate = s / (s^2 + 0.14 w s + 0.01 w^2) acceleration
    demand = (gain s + lag_gain w) 2 z w / (s^2 + 2 z w s + w^2) rate

At the platform's frequency w, `gain` acts in phase with the rate and `lag_gain` a quarter of a cycle later.
"""

from rotorloop.blocks import biquad, lag, table
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import clamp
from rotorloop.blocks.scheduled import scheduled
from rotorloop.blocks.table import Cursor

LEAK, LEAK_DAMPING = 0.1, 0.7  # of the integrator; its frequency is over the platform's
SILENT_TIME = 3.0  # s without any change, after which the sensor counts as dead, and in which the fall-back sets in


@parameters
class Floating:
    """Damps a floating platform's pitch mode. It reads the nacelle's nodding acceleration, record 83."""

    enabled: bool = quantity(default=True, doc="Whether the feedback acts")
    frequency: float = quantity("Hz", low=0.001, high=20, doc="Centre of the filter: the platform's pitch frequency")
    damping: float = quantity(low=0.01, high=10, default=1, doc="Damping ratio of that filter")
    pitch_gain: Vector = scheduled("s", low=-1e3, high=1e3, doc="Pitch (rad) for each rad/s of nodding downwind")
    pitch_lag_gain: Vector = scheduled("s", low=-1e3, high=1e3, default=[0], doc="The same, a quarter cycle later")
    torque_gain: Vector = scheduled("N m s", low=-1e13, high=1e13, default=[0], doc="Torque for each rad/s of nodding")
    torque_lag_gain: Vector = scheduled(
        "N m s", low=-1e13, high=1e13, default=[0], doc="The same, a quarter cycle later"
    )
    fallback: Vector = scheduled(
        "", low=0.01, high=1, default=[1], doc="Share of the speed loop's gains to keep while the sensor is dead"
    )
    max_pitch: float = quantity("deg", low=0, high=45, default=8, doc="Largest pitch that the feedback may add")
    max_torque: float = quantity("N m", low=0, high=1e10, doc="Largest torque that it may add")


@state
class FloatingState:
    integrator: Biquad
    filter: Biquad
    deafness: Lag
    previous: float
    silent_time: float
    detuning: float  # the share of its gains that the speed loop gives up
    nod_rate: float = channel("rad/s", "Nodding rate of the nacelle around the platform's frequency")
    floating_pitch: float = channel("rad", "Pitch that the platform feedback adds")
    floating_torque: float = channel("N m", "Torque that the platform feedback adds")


@kernel
def start(p: Floating, s: FloatingState, dt: float) -> None:
    biquad.start(s.integrator, LEAK * p.frequency, LEAK_DAMPING, dt, 0.0)
    biquad.start(s.filter, p.frequency, p.damping, dt, 0.0)
    lag.start(s.deafness, SILENT_TIME, dt, 0.0)


@kernel
def is_deaf(s: FloatingState) -> bool:
    return s.silent_time > SILENT_TIME


@kernel
def step(p: Floating, s: FloatingState, at: Cursor, acceleration: float, weight: float, dt: float) -> None:
    s.silent_time = s.silent_time + dt if acceleration == s.previous else 0.0
    s.previous = acceleration
    deafness = lag.step(s.deafness, 1.0 if is_deaf(s) else 0.0)
    s.detuning = deafness * (1 - table.read(at, p.fallback.values))

    biquad.step(s.integrator, 0.0 if is_deaf(s) else acceleration)
    biquad.step(s.filter, s.integrator.band / (2 * LEAK_DAMPING * LEAK * p.frequency))
    s.nod_rate, late, weight = s.filter.band, 2 * p.damping * s.filter.low, weight * (1 - deafness)
    pitch = table.read(at, p.pitch_gain.values) * s.nod_rate + table.read(at, p.pitch_lag_gain.values) * late
    torque = table.read(at, p.torque_gain.values) * s.nod_rate + table.read(at, p.torque_lag_gain.values) * late
    s.floating_pitch = weight * clamp(pitch, -p.max_pitch, p.max_pitch)
    s.floating_torque = weight * clamp(torque, -p.max_torque, p.max_torque)
