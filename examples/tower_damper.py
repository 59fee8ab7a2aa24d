"""Damps the tower's fore-aft swing by collective pitch, on its estimated velocity and measured acceleration."""

from rotorloop.blocks.scalar import clamp
from rotorloop.law import Additions, Conditions, Measurements, channel, kernel, parameters, quantity, state


@parameters
class Parameters:
    gain: float = quantity("rad s/m", low=0, high=1, default=0.02, doc="Pitch for each m/s downwind")
    lead: float = quantity("rad s^2/m", low=0, high=1, default=0.03, doc="Makes up for the actuator's lag")
    max_pitch: float = quantity("deg", low=0, high=10, default=2, doc="Largest pitch to add")


@state
class State:
    damper_pitch: float = channel("rad", "Pitch that this law adds")


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    wanted = p.gain * now.tower_velocity + p.lead * m.fore_aft_acceleration
    s.damper_pitch = now.load_fade * clamp(wanted, -p.max_pitch, p.max_pitch)
    add.pitch += s.damper_pitch
