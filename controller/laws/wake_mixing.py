"""Active wake mixing: a slow swing of the pitch that makes the wake break up sooner, for the turbines behind."""

import math
from enum import IntEnum

from rotorloop.blocks.hints import seldom
from rotorloop.blocks.scalar import unit_phasor, wrap
from rotorloop.law import (
    Additions,
    Conditions,
    Measurements,
    Tuner,
    channel,
    kernel,
    parameters,
    quantity,
    state,
)

STROUHAL, MIXING_WIND = 0.3, 0.7  # the wind is over rated wind


class Pattern(IntEnum):
    PULSE = 0
    HELIX = 1
    CLOCKWISE_HELIX = 2


@parameters
class Parameters:
    """Swings the pitch below rated. The swing rides on a pitch that is raised by its amplitude, to clear the stop."""

    enabled: bool = quantity(default=True, doc="Whether to mix")
    pattern: Pattern = quantity(
        default="helix", doc="All blades alike, or a tilt that turns anticlockwise or clockwise"
    )
    amplitude: float = quantity("deg", low=0, high=15, default=2.5, doc="Amplitude on each blade")
    frequency: float = quantity("Hz", low=1e-4, high=1, doc="Frequency of the swing, as the wake sees it")


@state
class State:
    phase: float
    mixing_amplitude: float = channel("rad", "Amplitude of the wake-mixing swing")


@kernel
def step(p: Parameters, s: State, m: Measurements, now: Conditions, add: Additions) -> None:
    seldom()
    if now.fixed_pitch:
        return
    wanted = (1 - now.load_fade) * p.amplitude if now.generating else 0.0
    s.mixing_amplitude += min(now.dt * p.frequency * (2 / math.pi), 1.0) * (wanted - s.mixing_amplitude)
    s.phase = wrap(s.phase + p.frequency * now.dt)
    swing = s.mixing_amplitude * unit_phasor(s.phase)
    if p.pattern == Pattern.PULSE:
        for blade in range(3):
            add.blade_pitch[blade] += swing.imag
    else:
        add.tilt_pitch += swing.real
        add.yaw_pitch += -swing.imag if p.pattern == Pattern.HELIX else swing.imag


def tune(d: Tuner) -> None:
    d.put("enabled", False)
    d.put("frequency", 2 * math.pi * STROUHAL * MIXING_WIND * d.rated_wind / (2 * d["turbine.rotor_radius"]))
