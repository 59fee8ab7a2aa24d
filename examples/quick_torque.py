"""A torque law that helps the rotor after the wind, so that it stays nearer its best tip-speed ratio.

    torque = k w^2 - gain (the wind's torque - k w^2)

It is the optimally tracking rotor of Fingersh and Carlin, Results from the NREL Variable-Speed Test Bed.
"""

from rotorloop.blocks import lag
from rotorloop.blocks.lag import Lag
from rotorloop.law import (
    Additions,
    Conditions,
    Measurements,
    channel,
    kernel,
    parameters,
    quantity,
    replace_torque_law,
    state,
)

PITCHED = 0.02  # rad above the least pitch


@parameters
class Parameters:
    gain: float = quantity(low=0, high=3, default=1, doc="At 1 the rotor answers as if it had half its inertia")
    filter_time: float = quantity("s", low=0.01, high=10, default=1, doc="Time constant on the wind's torque")
    slowest: float = quantity(low=0, high=1, default=0.4, doc="Share of rated speed from which on the law acts")
    fastest: float = quantity(low=0, high=1, default=0.95, doc="And up to which")


@state
class State:
    excess: Lag
    quick_torque: float = channel("N m", "Torque that this law asks for")


@kernel
def start(p: Parameters, s: State, m: Measurements, now: Conditions) -> None:
    lag.start(s.excess, p.filter_time, now.dt, 0.0)


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    excess = lag.step(s.excess, now.aero_torque / now.gear_ratio - now.curve_torque)
    s.quick_torque = now.curve_torque - p.gain * excess
    free_to_follow = p.slowest < now.filtered_speed / now.rated_speed < p.fastest
    if free_to_follow and now.collective_pitch < now.least_pitch + PITCHED:  # elsewhere the built-in law acts
        replace_torque_law(add, s.quick_torque)
