"""The tower top's fore-aft position and velocity, from its acceleration and the thrust: a complementary filter.

Above its corner it integrates the acceleration. Below, it takes the static deflection under the thrust.
"""

from rotorloop.blocks.declare import channel, state
from rotorloop.blocks.jit import kernel


@state
class TowerPositionState:
    tower_position: float = channel("m", "Fore-aft deflection of the tower top, for the predictive shutdown")
    rate: float


@kernel
def step(s: TowerPositionState, acceleration: float, static: float, frequency: float, dt: float) -> None:
    """`static` is thrust over stiffness. By the mode's own equation, the position is that less acceleration / w^2."""
    corner = 0.3 * frequency
    error = static - acceleration * (1 / frequency**2) - s.tower_position
    s.rate += dt * (acceleration + corner * corner * error)
    s.tower_position += dt * (s.rate + 1.4 * corner * error)
