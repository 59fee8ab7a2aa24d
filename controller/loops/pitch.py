"""Collective pitch: a gain-scheduled PI on generator speed (Tong, section 2.4)."""

from rotorloop.blocks import pi, table
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.pi import PI
from rotorloop.blocks.scheduled import scheduled
from rotorloop.blocks.table import Cursor


@parameters
class Pitch:
    """Collective pitch, which holds the speed above rated wind."""

    proportional_gain: Vector = scheduled("s", low=0, high=1e4, doc="Pitch (rad) for each rad/s of generator overspeed")
    integral_gain: Vector = scheduled("", low=0, high=1e4, doc="Pitch rate (rad/s) for each rad/s of overspeed")
    unwind_time: float = quantity(
        "s", low=0.05, high=100, default=0.5, doc="Time in which the integral gives up what the limiter cut"
    )


@state
class PitchState:
    law: PI
    speed_loop_pitch: float = channel("rad", "Collective pitch that the speed loop asks for")


@kernel
def start(p: Pitch, s: PitchState, at: Cursor, error: float, pitch: float, least: float) -> None:
    """Continue from the measured pitch. At its least value the loop is saturated, and so is its integral."""
    proportional = table.read(at, p.proportional_gain.values) * error
    s.law.integral = pitch - proportional if pitch > least or error > 0 else least
    s.speed_loop_pitch = pitch


@kernel
def step(p: Pitch, s: PitchState, at: Cursor, error: float, least: float, most: float, dt: float) -> float:
    proportional, integral = table.read(at, p.proportional_gain.values), table.read(at, p.integral_gain.values)
    s.speed_loop_pitch = pi.step(s.law, error, proportional, integral * dt, least, most)
    return s.speed_loop_pitch


@kernel
def unwind(p: Pitch, s: PitchState, cut: float, dt: float) -> None:
    """`cut` is the pitch that the limiter let through, less the pitch that was asked for."""
    s.law.integral += cut * min(dt / p.unwind_time, 1.0)


@kernel
def feed_forward(s: PitchState, move: float) -> None:
    s.law.integral += move


@kernel
def follow(s: PitchState, gap: float) -> None:
    """While another law pitches, `gap` from this one, stay with it so as to take over without a bump."""
    s.law.integral += gap
    s.speed_loop_pitch += gap
