"""Keeping the rotor out of a band of speeds in which it would ring the tower.

The torque loop holds the speed at the near edge of the band for as long as k w^2 would lead into it. Once the torque
that this takes is that of k w^2 beyond the band's middle, the reference crosses to the other edge.
"""

from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp

HYSTERESIS = 0.25  # of the band's width, on either side of its middle


@parameters
class Avoidance:
    """A band of rotor speeds to pass through quickly. It applies to the k_omega_squared law."""

    enabled: bool = quantity(default=True, doc="Whether to avoid the band")
    low_speed: float = quantity("rpm", low=0.01, high=1e3, below="high_speed_rpm", doc="Its lower edge")
    high_speed: float = quantity("rpm", low=0.01, high=1e3, below="turbine.rated_speed_rpm", doc="Its upper edge")
    crossing_time: float = quantity("s", low=0.1, high=1e3, doc="Time in which the reference crosses")


@state
class AvoidanceState:
    above: bool
    natural_speed: float
    avoidance_speed: float = channel("rad/s", "Generator speed of the band's edge that is held, or of the crossing")


@kernel
def start(p: Avoidance, s: AvoidanceState, speed: float, gear_ratio: float) -> None:
    s.above, s.natural_speed = speed > 0.5 * (p.low_speed + p.high_speed) * gear_ratio, speed
    s.avoidance_speed = (p.high_speed if s.above else p.low_speed) * gear_ratio


@kernel
def step(p: Avoidance, s: AvoidanceState, natural_speed: float, gear_ratio: float, dt: float) -> tuple[float, float]:
    """Return the least and greatest generator speed. `natural_speed` is the one whose k w^2 is the present torque."""
    low, high = p.low_speed * gear_ratio, p.high_speed * gear_ratio
    goal, move = high if s.above else low, (high - low) * dt / p.crossing_time
    if s.avoidance_speed != goal:  # the torque of a crossing says nothing of the wind
        s.avoidance_speed = clamp(goal, s.avoidance_speed - move, s.avoidance_speed + move)
        s.natural_speed = goal
    else:
        s.natural_speed += min(dt / p.crossing_time, 1.0) * (natural_speed - s.natural_speed)
        s.above = s.natural_speed > 0.5 * (low + high) + (high - low) * (-HYSTERESIS if s.above else HYSTERESIS)
    return (s.avoidance_speed, 1e30) if s.above else (0.0, s.avoidance_speed)
