"""Tower damping while the turbine idles, when waves ring a tower that the air hardly damps (Merz, ch. 5).

The rotor is kept spinning at a fine pitch. Collective pitch then damps the fore-aft mode, with a gain that makes up for
the thrust's fall with the square of the speed. The generator damps the side-side mode. It never motors, so it acts on
one half of each cycle, twice as hard. Each velocity is s / (s^2 + 2 z w s + w^2) times the acceleration, which leads
the more the higher w is.
"""

import math

from rotorloop.blocks import biquad
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, smooth_step

FILTER_DAMPING = 0.7
STALLED, SPINNING = 0.3, 0.6  # shares of `speed`, between which the pitch law sets in
NEAR = math.radians(5)  # to `angle`: the laws set in as the blades arrive


@parameters
class IdleDamper:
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
class IdleDamperState:
    fore_aft: Biquad
    side: Biquad
    idle_pitch_demand: float = channel("rad", "Pitch that the idling damper adds")
    idle_torque_demand: float = channel("N m", "Torque that the idling damper asks for")


@kernel
def start(p: IdleDamper, s: IdleDamperState, dt: float) -> None:
    biquad.start(s.fore_aft, p.pitch_frequency, FILTER_DAMPING, dt, 0.0)
    biquad.start(s.side, p.torque_frequency, FILTER_DAMPING, dt, 0.0)


@kernel
def step(
    p: IdleDamper, s: IdleDamperState, fore_aft: float, side: float, speed: float, curve: float, pitch: float
) -> None:
    """`curve` is k w^2, and `pitch` the idling demand without the damper: infinite while the turbine does not idle."""
    biquad.step(s.fore_aft, fore_aft)
    biquad.step(s.side, side)
    share, weight = speed / p.speed, 1 - smooth_step(abs(pitch - p.angle), 0.0, NEAR)
    gain = p.pitch_gain * smooth_step(share, STALLED, SPINNING) / max(share, SPINNING) ** 2
    wanted = gain * s.fore_aft.band / (2 * FILTER_DAMPING * p.pitch_frequency)
    s.idle_pitch_demand = weight * clamp(wanted, -p.max_pitch, p.max_pitch)
    wanted = p.torque_gain * s.side.band / (2 * FILTER_DAMPING * p.torque_frequency)
    s.idle_torque_demand = weight * clamp(2 * wanted, 0.0, p.torque_share * curve)
