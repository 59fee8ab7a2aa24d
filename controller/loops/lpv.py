"""Linear parameter-varying pitch control, with its anti-windup compensator (Tong, section 5.4).

The law's states give a pitch rate, which the speed loop's own integral sums: so scheduling and hand-overs are bumpless.
The compensator is a model of the rotor, driven by the pitch that saturation cuts. It shows the law the speed that
there would be without saturation, and steers the real rotor back to that speed afterwards.
"""

import math

from rotorloop.blocks import table
from rotorloop.blocks.declare import Array, Vector, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.blocks.scheduled import scheduled
from rotorloop.blocks.table import Cursor
from rotorloop.loops.pitch import PitchState

ORDER = 3
LONGEST_STEP = 0.00501
SETTLING_STEPS = 2000
DEEPEST_WINDUP = math.radians(20)
LARGEST = 1e9  # of any state, so that a law that a file makes unstable stays finite


@parameters
class Lpv:
    """Replaces [pitch]: a PI on the overspeed e, whose integral also sums three states of dx/dt = a x + b e."""

    enabled: bool = quantity(default=True, doc="Whether this law holds the speed")
    travel: float = quantity(low=0.9, high=2, default=1.01, doc="The blades' rms pitch rate tuned for, over the PI's")
    wind: Vector = scheduled(
        "m/s", low=0, high=100, least=2, increasing=True, doc="Steady wind, by which a lidar schedules the law"
    )
    blend: Vector = scheduled("", low=0, high=1, doc="Weight of the second vertex in a and b")
    a: Vector = quantity(
        "1/s", low=-1e3, high=1e3, capacity=2 * ORDER**2, least=2 * ORDER**2, doc="At each of two vertices, by rows"
    )
    b: Vector = quantity("1/s", low=-1e4, high=1e4, capacity=2 * ORDER, least=2 * ORDER, doc="At each vertex")
    gain_1: Vector = scheduled("", low=-1e5, high=1e5, doc="Pitch rate (rad/s) for each unit of the first state")
    gain_2: Vector = scheduled("", low=-1e5, high=1e5, doc="The same for the second")
    gain_3: Vector = scheduled("", low=-1e5, high=1e5, doc="The same for the third")
    integral_gain: Vector = scheduled("", low=-1e5, high=1e5, doc="The same for each rad/s of generator overspeed")
    proportional_gain: Vector = scheduled("s", low=-1e4, high=1e4, doc="Pitch (rad) for each rad/s of it")
    anti_windup: bool = quantity(default=True, doc="Whether the compensator acts. Off is for study: the rotor runs up")
    authority: Vector = scheduled(
        "1/s^3", low=0, high=1e6, doc="Its rotor's speed is -authority z; z'' = cut - stiffness z - damping z'"
    )
    stiffness: Vector = scheduled("1/s^2", low=0, high=1e3, doc="Of that rotor")
    damping: Vector = scheduled("1/s", low=0, high=100, doc="Of that rotor")
    recovery_gain: Vector = scheduled("1/s^2", low=-1e3, high=1e3, doc="Pitch that the compensator adds for each z")
    recovery_damping: Vector = scheduled("1/s", low=-100, high=100, doc="The same for each z'")


@state
class LpvState:
    cursor: Cursor
    x: Array = array(ORDER)
    rates: Array = array(ORDER)
    z: float
    z_rate: float
    windup_speed: float = channel("rad/s", "Speed that the LPV law's compensator adds to the measured one")


@kernel
def place(p: Lpv, s: LpvState, by_pitch: Cursor, previewed: bool, wind: float) -> None:
    """Schedule on the lidar's wind while there is one, and on the pitch otherwise."""
    if previewed:
        table.locate(s.cursor, p.wind, wind)
    else:
        s.cursor.index, s.cursor.fraction = by_pitch.index, by_pitch.fraction


@kernel
def _advance(p: Lpv, s: LpvState, error: float, h: float) -> None:
    blend, a, b = table.read(s.cursor, p.blend.values), p.a.values, p.b.values
    for i in range(ORDER):
        low, high = b[i] * error, b[ORDER + i] * error
        for j in range(ORDER):
            low += a[ORDER * i + j] * s.x[j]
            high += a[ORDER * (ORDER + i) + j] * s.x[j]
        s.rates[i] = low + blend * (high - low)
    for i in range(ORDER):
        s.x[i] = clamp(s.x[i] + h * s.rates[i], -LARGEST, LARGEST)


@kernel
def start(p: Lpv, s: LpvState, loop: PitchState, at: Cursor, error: float, pitch: float, least: float) -> None:
    """Continue from the measured pitch, as if the overspeed had been there for long."""
    place(p, s, at, False, 0.0)
    for _ in range(SETTLING_STEPS):
        _advance(p, s, error, LONGEST_STEP)
    proportional = table.read(at, p.proportional_gain.values) * error
    loop.law.integral = pitch - proportional if pitch > least or error > 0 else least


@kernel
def step(p: Lpv, s: LpvState, loop: PitchState, error: float, least: float, most: float, dt: float) -> float:
    at, substeps = s.cursor, int(dt / LONGEST_STEP) + 1
    h = dt / substeps
    for _ in range(substeps):
        s.windup_speed = -table.read(at, p.authority.values) * s.z
        seen = error + s.windup_speed
        rate = table.read(at, p.gain_1.values) * s.x[0] + table.read(at, p.gain_2.values) * s.x[1]
        rate += table.read(at, p.gain_3.values) * s.x[2] + table.read(at, p.integral_gain.values) * seen
        _advance(p, s, seen, h)
        loop.law.integral = clamp(loop.law.integral + h * rate, least - DEEPEST_WINDUP, most)

        added = table.read(at, p.recovery_gain.values) * s.z + table.read(at, p.recovery_damping.values) * s.z_rate
        unlimited = loop.law.integral + table.read(at, p.proportional_gain.values) * seen
        loop.speed_loop_pitch = clamp(unlimited + added, least, most)
        if p.anti_windup:
            pull = table.read(at, p.stiffness.values) * s.z + table.read(at, p.damping.values) * s.z_rate
            s.z_rate = clamp(s.z_rate + h * (unlimited - loop.speed_loop_pitch - pull), -LARGEST, LARGEST)
            s.z = clamp(s.z + h * s.z_rate, -LARGEST, LARGEST)
    return loop.speed_loop_pitch
