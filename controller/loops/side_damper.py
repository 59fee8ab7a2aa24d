"""Side-side tower damper: generator torque against the tower top's lateral velocity.

The velocity is s / (s^2 + 2 z w s + w^2) times the acceleration: an integrator that a sensor's bias cannot wind up.
"""

from rotorloop.blocks import biquad
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp

CORNER_DAMPING = 0.5


@parameters
class SideDamper:
    """Damps the tower's side-side mode, which the air hardly damps and 2p pitch excites, through generator torque."""

    enabled: bool = quantity(default=True, doc="Whether the damper acts")
    gain: float = quantity("N m s/m", low=-1e11, high=1e11, doc="Torque for each m/s of velocity to the left")
    frequency: float = quantity("Hz", low=0.001, high=20, doc="Centre of the filter that integrates the acceleration")
    damping: float = quantity(low=0.01, high=10, default=0.7, doc="Damping ratio of that filter")
    max_torque: float = quantity("N m", low=0, high=1e10, doc="Largest torque that the damper may add")
    corner: float = quantity(
        "Hz", low=0, high=50, default=0, doc="Of a low-pass that keeps it off the tower's higher modes; 0 is none"
    )


@state
class SideDamperState:
    filter: Biquad
    low_pass: Biquad
    side_torque: float = channel("N m", "Torque that the side-side damper adds")


@kernel
def start(p: SideDamper, s: SideDamperState, dt: float) -> None:
    biquad.start(s.filter, p.frequency, p.damping, dt, 0.0)
    if p.corner > 0:
        biquad.start(s.low_pass, p.corner, CORNER_DAMPING, dt, 0.0)


@kernel
def step(p: SideDamper, s: SideDamperState, acceleration: float) -> float:
    """Return the torque to add. Its reaction rolls the nacelle to the right, looking downwind."""
    if p.enabled:
        biquad.step(s.filter, acceleration)
        velocity = s.filter.band / (2 * p.damping * p.frequency)
        if p.corner > 0:
            biquad.step(s.low_pass, velocity)
            velocity = s.low_pass.low
        s.side_torque = clamp(p.gain * velocity, -p.max_torque, p.max_torque)
    return s.side_torque
