"""Damps the tower's fore-aft swing by collective pitch, from the velocity that the blades' loads show."""

from rotorloop.blocks.scalar import clamp
from rotorloop.law import Additions, Conditions, Measurements, channel, kernel, parameters, quantity, state


@parameters
class Parameters:
    gain: float = quantity("rad s/m", low=0, high=1, default=0.05, doc="Pitch for each m/s downwind")
    max_pitch: float = quantity("deg", low=0, high=10, default=2, doc="Largest pitch to add")


@state
class State:
    damper_pitch: float = channel("rad", "Pitch that this law adds")


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    s.damper_pitch = now.load_fade * clamp(p.gain * now.tower_velocity, -p.max_pitch, p.max_pitch)
    add.pitch += s.damper_pitch
