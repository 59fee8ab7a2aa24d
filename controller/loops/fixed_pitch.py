"""A rotor whose blades do not pitch. Above rated wind, its speed alone keeps the power down.

    stall        an integrator lowers the speed reference until the stalling blades give rated power
    overspeed    the generator takes rated power, and the rotor runs as fast as it takes to spill the rest

The integrator acts on the wind's power, which is the generator's with what goes into the inertia. On the generator's
alone it would first go the wrong way, since slowing down gives power.
"""

from enum import IntEnum

from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp

BRAKE_SPEED = 0.15  # share of rated speed below which a stop has ended
HEADROOM = 1.05  # of the reference over the speed, so that a gust finds it near


class Regulation(IntEnum):
    STALL = 0
    OVERSPEED = 1


@parameters
class FixedPitch:
    """Holds the pitch still. A stop then brakes with the generator and the shaft's brake."""

    enabled: bool = quantity(default=True, doc="Whether the pitch is fixed")
    regulation: Regulation = quantity(default="stall", doc="How the power is kept down")
    angle: float = quantity("deg", low=-90, high=90, doc="The pitch")
    time: float = quantity("s", low=0.01, high=1e4, doc="Time in which 1% too much power lowers the speed by 1%")
    inertia: float = quantity("kg m^2", low=1e-6, high=1e12, doc="Inertia of the drive train, on the generator's side")


@state
class FixedPitchState:
    speed: float
    stall_speed: float = channel("rad/s", "Highest generator speed at which the wind gives no more than the set power")


@kernel
def start(s: FixedPitchState, speed: float) -> None:
    s.speed = s.stall_speed = speed


@kernel
def step(
    p: FixedPitch, s: FixedPitchState, speed: float, torque: float, power: float, low: float, high: float, dt: float
) -> float:
    """Return the speed reference, from `low` to `high`, that makes the wind give `power`."""
    seldom()
    work = speed * (torque * dt + p.inertia * (speed - s.speed))
    s.speed = speed
    wanted = s.stall_speed * (1 - (work / power - dt) / p.time)
    s.stall_speed = clamp(min(wanted, max(HEADROOM * speed, 1.2 * low, 0.3 * high)), low, high)
    return s.stall_speed
