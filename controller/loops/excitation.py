"""Test signals for identification (Kanev et al., ch. 15 and 16), on collective pitch, cyclic pitch and torque.

The four signals are uncorrelated, and each has the rms that is asked for.

    prbs         a binary sequence of maximal length, behind a low-pass and a high-pass filter at the band's edges
    multisine    equal sines on interleaved lines of the band, with Schroeder's phases for a low peak
"""

import math
from enum import IntEnum

from rotorloop.blocks import biquad
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import Array, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import steps_in, unit_phasor, wrap

SIGNALS, LINES = 4, 128
FADE_TIME = 5.0  # s
DAMPING = math.sqrt(0.5)
SEEDS = (0x2545F491, 0x1B873593, 0x6C078965, 0x5851F42D)


class Signal(IntEnum):
    PRBS = 0
    MULTISINE = 1


@parameters
class Excitation:
    """Test signals for `rotorloop identify`. A fault, an event or a stop turns them off at once."""

    enabled: bool = quantity(default=True, doc="Whether to excite")
    signal: Signal = quantity(default="prbs", doc="The kind of signal")
    start_time: float = quantity("s", low=0, high=1e9, default=30, doc="When it begins")
    duration: float = quantity("s", low=0, high=1e9, default=1e9, doc="How long it lasts")
    extra_load: float = quantity(
        low=0.001, high=2, default=0.2,
        doc="For `tune --set`: the share that the signals may add to a fatigue load in class B turbulence",
    )  # fmt: skip
    collective: float = quantity("deg", low=0, high=10, default=0, doc="Rms on collective pitch")
    cyclic: float = quantity("deg", low=0, high=10, default=0, doc="Rms on the cos and on the sin pitch")
    torque: float = quantity("N m", low=0, high=1e10, default=0, doc="Rms on the generator's torque")
    side_damper: float = quantity(
        low=0, high=1, default=1, doc="Share of the side-side damper that acts meanwhile; it hides the tower's damping"
    )
    low: float = quantity("Hz", low=1e-4, high=50, default=0.02, below="pitch_high_hz", doc="Lower edge of both bands")
    pitch_high: float = quantity("Hz", low=1e-3, high=50, default=1, doc="Upper edge of the band on pitch")
    torque_high: float = quantity("Hz", low=1e-3, high=50, default=3, doc="The same on torque")


@state
class Source:
    register: int
    steps: int  # for which one bit is held
    step: int
    scale: float
    low_pass: Biquad
    high_pass: Biquad
    first_line: float
    spacing: float
    first_phase: float
    spacing_phase: float


@state
class ExcitationState:
    sources: list[Source] = array(SIGNALS)
    phases: Array = array(2, LINES)
    weight: float
    pitch_room: float  # by which the least pitch rises, so that the signals clear the stop
    side_relief: float  # the share of the side-side damper that rests
    excitation_pitch: float = channel("rad", "Test signal on collective pitch")
    excitation_cos: float = channel("rad", "Test signal on the pitch with cos(azimuth)")
    excitation_sin: float = channel("rad", "Test signal on the pitch with sin(azimuth)")
    excitation_torque: float = channel("N m", "Test signal on the generator's torque")


@kernel
def _start_source(s: Source, index: int, low: float, high: float, dt: float) -> None:
    s.register, s.steps = SEEDS[index], steps_in(1 / high, dt)
    biquad.start(s.low_pass, high, DAMPING, dt, 0.0)
    biquad.start(s.high_pass, low, DAMPING, dt, 0.0)
    # The variance of a held random bit behind both filters, by the midpoint rule over log(frequency).
    hold, variance, ratio = s.steps * dt, 0.0, math.log(400 * high / low) / 200
    for k in range(200):
        w = low / 20 * math.exp(ratio * (k + 0.5))
        held = (math.sin(0.5 * w * hold) / (0.5 * w * hold)) ** 2
        variance += hold / math.pi * held / (1 + (w / high) ** 4) / (1 + (low / w) ** 4) * w * ratio
    s.scale = 1 / math.sqrt(variance)
    s.spacing = (high - low) / LINES
    s.first_line = low + s.spacing * (index + 0.5) / SIGNALS


@kernel
def start(p: Excitation, s: ExcitationState, dt: float) -> None:
    for i in range(SIGNALS):
        high = min(p.torque_high if i == SIGNALS - 1 else p.pitch_high, 1 / dt)
        _start_source(s.sources[i], i, min(p.low, 0.5 * high), high, dt)
    for k in range(LINES):
        phase = unit_phasor(wrap(-math.pi * k * k / LINES))
        s.phases[0, k], s.phases[1, k] = phase.real, phase.imag


@kernel
def change_step(s: ExcitationState, dt: float) -> None:
    for i in range(SIGNALS):
        s.sources[i].steps = steps_in(1 / s.sources[i].low_pass.frequency, dt)


@kernel
def _binary(s: Source) -> float:
    if s.step == 0:  # x^31 + x^28 + 1
        s.register = (s.register << 1 & 0x7FFFFFFF) | ((s.register >> 30 ^ s.register >> 27) & 1)
    s.step = s.step + 1 if s.step + 1 < s.steps else 0
    biquad.step(s.low_pass, 2.0 * (s.register & 1) - 1)
    biquad.step(s.high_pass, s.low_pass.low)
    return s.scale * (s.low_pass.low - s.high_pass.band - s.high_pass.low)


@kernel
def _multisine(s: Source, phases: Array, dt: float) -> float:
    s.first_phase, s.spacing_phase = wrap(s.first_phase + s.first_line * dt), wrap(s.spacing_phase + s.spacing * dt)
    turn, total = unit_phasor(s.spacing_phase), 0j
    for k in range(LINES - 1, -1, -1):
        total = total * turn + complex(phases[0, k], phases[1, k])
    return (total * unit_phasor(s.first_phase)).real * math.sqrt(2 / LINES)


@kernel
def _next(p: Excitation, s: ExcitationState, index: int, rms: float, dt: float) -> float:
    if rms == 0 or s.weight == 0:
        return 0.0
    source = s.sources[index]
    return s.weight * rms * (_binary(source) if p.signal == Signal.PRBS else _multisine(source, s.phases, dt))


@kernel
def step(p: Excitation, s: ExcitationState, time: float, healthy: bool, dt: float) -> None:
    wanted = healthy and p.start_time <= time < p.start_time + p.duration
    s.weight = min(s.weight + dt / FADE_TIME, 1.0) if wanted else 0.0
    s.pitch_room = 2.5 * s.weight * math.hypot(p.collective, p.cyclic)
    s.side_relief = s.weight * (1 - p.side_damper)
    s.excitation_pitch = _next(p, s, 0, p.collective, dt)
    s.excitation_cos, s.excitation_sin = _next(p, s, 1, p.cyclic, dt), _next(p, s, 2, p.cyclic, dt)
    s.excitation_torque = _next(p, s, 3, p.torque, dt)
