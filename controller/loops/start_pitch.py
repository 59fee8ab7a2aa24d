"""A first call that finds the blades far too fine for the wind. They go at once to the pitch that the wind needs.

That pitch is the speed loop's least until the demand is there, so its integral is carried along.
"""

import math

from rotorloop.blocks.declare import state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel

TRUST = 0.9  # share of the anemometer's one sample that is taken for the rotor's wind
SHORTFALL = math.radians(2)  # a smaller one is left to the speed loop


@state
class StartPitchState:
    active: bool
    goal: float


@kernel
def start(s: StartPitchState, pitch: float, needed: float) -> None:
    s.active, s.goal = needed > pitch + SHORTFALL, needed


@kernel
def step(s: StartPitchState, demand: float, least: float) -> float:
    """Return the least pitch. `demand` is the last step's."""
    if not s.active:
        return least
    seldom()
    s.active = demand < s.goal - 0.1 * SHORTFALL
    return max(least, s.goal) if s.active else least
