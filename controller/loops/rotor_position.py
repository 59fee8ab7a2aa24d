"""Rotor position control: the generator's torque makes the azimuth follow a time series.

torque = series + (proportional + integral / s + derivative s / (1 + time s)) (azimuth - series)
"""

from rotorloop.blocks import lag, pi
from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.pi import PI
from rotorloop.blocks.scalar import clamp, wrap


@parameters
class RotorPosition:
    """The gains with which the generator's torque holds the rotor to open_loop.azimuth_deg, where that is given."""

    proportional_gain: float = quantity("N m/rad", low=0, high=1e13, default=0, doc="Torque for the rotor's lead")
    integral_gain: float = quantity("N m/(rad s)", low=0, high=1e13, default=0, doc="Torque rate for that lead")
    derivative_gain: float = quantity("N m s/rad", low=0, high=1e13, default=0, doc="Torque for the lead's rate")
    derivative_time: float = quantity("s", low=0.001, high=100, default=0.5, doc="Time constant on that rate")


@state
class RotorPositionState:
    law: PI
    lead: Lag
    following: bool
    azimuth_lead: float = channel("rad", "Angle by which the rotor leads its time series")


@kernel
def rest(s: RotorPositionState) -> None:
    s.following, s.azimuth_lead = False, 0.0


@kernel
def step(p: RotorPosition, s: RotorPositionState, gap: float, low: float, high: float, dt: float) -> float:
    """Return the torque to add, from `low` to `high`. `gap` is the azimuth less the series', in any turn.

    The lead begins within half a turn, and from then on whole turns count.
    """
    s.azimuth_lead += wrap(gap - s.azimuth_lead)
    if not s.following:
        s.following, s.law.integral = True, 0.0
        lag.start(s.lead, p.derivative_time, dt, s.azimuth_lead)
    before = s.lead.output
    rate = (lag.step(s.lead, s.azimuth_lead) - before) / dt
    pi.step(s.law, s.azimuth_lead, 0.0, p.integral_gain * dt, low, high)
    return clamp(s.law.integral + p.proportional_gain * s.azimuth_lead + p.derivative_gain * rate, low, high)
