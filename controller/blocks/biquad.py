"""Second-order filter in state-variable form. With D = s^2 + 2 z w s + w^2, one step gives

    low = w^2 / D        band = 2 z w s / D        value - band = the notch (s^2 + w^2) / D

It is the bilinear transform, pre-warped at w. Unlike a direct form it keeps its precision at small steps.
"""

import math

from rotorloop.blocks.declare import state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lanes import Lanes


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
def advanced(s: Biquad, band_memory: Lanes, low_memory: Lanes, value: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return `band`, `low` and the two memories after a step of this filter from the given memories."""
    inner = s.scale * (band_memory + s.warp * (value - low_memory))
    low = low_memory + s.warp * inner
    return s.width * inner, low, 2 * inner - band_memory, 2 * low - low_memory


@kernel
def step(s: Biquad, value: float) -> None:
    s.band, s.low, s.band_memory, s.low_memory = advanced(s, s.band_memory, s.low_memory, value)
