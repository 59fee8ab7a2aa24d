"""Faults in the nacelle: a dead accelerometer, a tower that shakes, loss of the grid, a yaw motor that lets go."""

import math

from rotorloop.blocks import change
from rotorloop.blocks.change import Flat
from rotorloop.blocks.declare import Array, array, channel, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, wrap
from rotorloop.faults.settings import Faults
from rotorloop.signals import Demands, Measurements

LEAST_JERK = 1e-4  # m/s^3; an accelerometer that was ever this lively does not fall silent by itself
YAW_MEMORY = 5.0  # s
SHAKE_TIME = 0.1  # s, of the filter that keeps knocks and the higher modes from tripping
SLOWEST_DRIVE = math.radians(0.2)  # rad/s
YAW_WINDOW, UNEVEN_WINDOWS = (
    0.3,
    4,
)  # s; a drive's start or stop rings through fewer windows than this


@state
class Drive:
    """What a yaw drive does that is not ours."""

    time: float
    turn: float  # in the present window, and in the last one
    last_turn: float
    steady_turn: float  # in a window of this move; 0 until it is known
    uneven: int


@state
class NacelleState:
    accelerometers: list[Flat] = array(2)
    dead: int  # bit 0 fore-aft, bit 1 side-side
    torque_seen: bool
    torque_missing: float
    grid_lost: bool = channel("-", "1 once the generator has stopped giving the torque that is asked of it")
    heading: float
    yaw_residual: float = channel("rad", "Recent turn of the nacelle that the yaw drive was not asked for")
    yaw_failed: bool = channel("-", "1 once the yaw motor has failed")
    drive: Drive
    shake: Array = array(2)
    tower_tripped: bool


@kernel
def watch_accelerometers(p: Faults, s: NacelleState, raw: Measurements, lost: int, armed: bool, dt: float) -> None:
    """They are watched in their own axes, where a dead one stands still at any heading."""
    for i, value in enumerate((raw.fore_aft_acceleration, raw.side_acceleration)):
        if (
            not lost >> i & 1
            and change.flat_time(s.accelerometers[i], value, LEAST_JERK, dt) > 4 * p.stuck_time
            and armed
        ):
            s.dead |= 1 << i


@kernel
def watch_tower(p: Faults, s: NacelleState, m: Measurements, armed: bool, dt: float) -> None:
    share = min(dt * (1 / SHAKE_TIME), 1.0)
    s.shake[0] += share * (m.fore_aft_acceleration - s.shake[0])
    s.shake[1] += share * (m.side_acceleration - s.shake[1])
    if armed and p.tower_trip > 0 and s.shake[0] ** 2 + s.shake[1] ** 2 > p.tower_trip**2:
        seldom()
        s.tower_tripped = True


@kernel
def watch_grid(p: Faults, s: NacelleState, m: Measurements, out: Demands, rated_torque: float, dt: float) -> None:
    """A host that never reports a torque has no grid to lose."""
    asked = out.torque_demand > 0.03 * rated_torque
    if asked and m.generator_torque < 0.1 * out.torque_demand:
        seldom()
        s.torque_missing = s.torque_missing + dt if s.torque_seen else 0.0
        s.grid_lost |= s.torque_missing > p.grid_time
    else:
        s.torque_missing = 0.0
        s.torque_seen |= asked


@kernel
def fail_yaw(s: NacelleState) -> None:
    s.yaw_failed = True


@kernel
def _may_be_driven(s: NacelleState, turned: float, play: float, dt: float) -> bool:
    """Whether the nacelle may be moving under a drive: at one rate from a start to a stop. Such a turn is forgiven."""
    own = s.drive
    own.time, own.turn = own.time + dt, own.turn + turned
    if own.time < YAW_WINDOW:
        return True
    seldom()
    turn, was_steady = own.turn * YAW_WINDOW / own.time, own.steady_turn != 0
    moving, tolerance = abs(turn) > SLOWEST_DRIVE * YAW_WINDOW, play + 0.035 * abs(turn)
    if moving and not was_steady and abs(turn - own.last_turn) < tolerance:
        own.steady_turn = 0.5 * (turn + own.last_turn)
    steady = moving and own.steady_turn != 0 and abs(turn - own.steady_turn) < tolerance
    if steady or (was_steady and not moving):
        s.yaw_residual = 0.0
    own.steady_turn = own.steady_turn if moving else 0.0
    own.uneven = own.uneven + 1 if moving and not steady else 0
    own.time, own.turn, own.last_turn = 0.0, 0.0, turn
    return moving and own.uneven < UNEVEN_WINDOWS


@kernel
def watch_yaw(p: Faults, s: NacelleState, m: Measurements, out: Demands, ours: bool, armed: bool, dt: float) -> None:
    """A slip, which needs no root moments and no fine heading, unlike the observer in `yaw_motor`. A sound nacelle
    turns at any rate from zero to twice the one that is asked for.

    Where the drive is not `ours` to command, the host may run it at any steady rate.
    """
    turned, s.heading = wrap(m.heading - s.heading), m.heading
    most = 2 * out.yaw_rate_demand * dt
    s.yaw_residual += turned - clamp(turned, min(most, 0.0), max(most, 0.0)) - s.yaw_residual * dt / YAW_MEMORY
    s.yaw_residual *= armed
    driven = not ours and _may_be_driven(s, turned if armed else 0.0, 0.1 * p.yaw_slip, dt)
    s.yaw_failed |= abs(s.yaw_residual) > p.yaw_slip and not driven
