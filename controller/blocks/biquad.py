"""Second-order filter in state-variable form. With D = s^2 + 2 z w s + w^2, one step gives

    low = w^2 / D        band = 2 z w s / D        value - band = the notch (s^2 + w^2) / D

It is the bilinear transform, pre-warped at w. Unlike a direct form it keeps its precision at small steps.
"""

import math

from rotorloop.blocks.declare import state
from rotorloop.blocks.jit import kernel


@state
class Biquad:
    warp: float
    width: float
    scale: float
    band_memory: float
    low_memory: float
    low: float
    band: float
    frequency: float


@kernel
def discretise(s: Biquad, dt: float) -> None:
    """A frequency too high for the step is held at 0.9 of Nyquist's."""
    s.warp = math.tan(min(0.5 * s.frequency * dt, 0.45 * math.pi))
    s.scale = 1 / (1 + s.warp * (s.warp + s.width))


@kernel
def change_step(s: Biquad, dt: float) -> None:
    """One that was never started stays at rest."""
    if s.frequency > 0:
        discretise(s, dt)


@kernel
def start(s: Biquad, frequency: float, damping: float, dt: float, value: float) -> None:
    """Settle on a constant input. The frequency is in rad/s."""
    s.frequency, s.width = frequency, 2 * damping
    discretise(s, dt)
    s.band_memory = s.band = 0.0
    s.low_memory = s.low = value


@kernel
def step(s: Biquad, value: float) -> None:
    inner = s.scale * (s.band_memory + s.warp * (value - s.low_memory))
    s.low = s.low_memory + s.warp * inner
    s.band = s.width * inner
    s.band_memory = 2 * inner - s.band_memory
    s.low_memory = 2 * s.low - s.low_memory
