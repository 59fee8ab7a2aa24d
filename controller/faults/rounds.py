"""The pace of the detectors and slow filters that need not look at every step."""

from rotorloop.blocks.declare import state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import steps_in

PERIOD = 0.02


@state
class RoundsState:
    elapsed: float  # since the last round


@kernel
def start(s: RoundsState, dt: float) -> None:
    """Begin with a round. The later ones then fall between the tests of the root moments, where the step allows."""
    s.elapsed = (steps_in(PERIOD, dt) - 1) * dt


@kernel
def step(s: RoundsState, dt: float, period: float = PERIOD) -> float:
    """Return the time since the last round if one is due, and otherwise zero."""
    elapsed = s.elapsed + dt
    if elapsed + 0.5 * dt < period:
        s.elapsed = elapsed
        return 0.0
    s.elapsed = 0.0
    return elapsed
