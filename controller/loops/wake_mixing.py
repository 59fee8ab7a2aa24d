"""Active wake mixing: a slow swing of the pitch that makes the wake break up sooner, for the turbines behind."""

import math
from enum import IntEnum

from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import unit_phasor, wrap


class Pattern(IntEnum):
    PULSE = 0
    HELIX = 1
    CLOCKWISE_HELIX = 2


@parameters
class WakeMixing:
    """Swings the pitch below rated. The swing rides on a pitch that is raised by its amplitude, to clear the stop."""

    enabled: bool = quantity(default=True, doc="Whether to mix")
    pattern: Pattern = quantity(
        default="helix", doc="All blades alike, or a tilt that turns anticlockwise or clockwise"
    )
    amplitude: float = quantity("deg", low=0, high=15, default=2.5, doc="Amplitude on each blade")
    frequency: float = quantity("Hz", low=1e-4, high=1, doc="Frequency of the swing, as the wake sees it")


@state
class WakeMixingState:
    phase: float
    mixing_amplitude: float = channel("rad", "Amplitude of the wake-mixing swing")


@kernel
def step(p: WakeMixing, s: WakeMixingState, turn: complex, weight: float, dt: float) -> tuple[float, complex]:
    """Return the collective pitch to add, and the phasor over the blades."""
    s.phase = wrap(s.phase + p.frequency * dt)
    s.mixing_amplitude += min(dt * p.frequency * (2 / math.pi), 1.0) * (weight * p.amplitude - s.mixing_amplitude)
    swing = s.mixing_amplitude * unit_phasor(s.phase)
    if p.pattern == Pattern.PULSE.value:
        return swing.imag, 0j
    return 0.0, (swing if p.pattern == Pattern.HELIX.value else swing.conjugate()) * turn
