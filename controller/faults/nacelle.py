"""Faults in the nacelle: a dead accelerometer, loss of the grid, and a yaw motor that no longer holds."""

from rotorloop.blocks import change
from rotorloop.blocks.change import Flat
from rotorloop.blocks.declare import array, channel, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, wrap
from rotorloop.faults.settings import Faults
from rotorloop.signals import Demands, Measurements

LEAST_JERK = 1e-4  # m/s^3; an accelerometer that was ever this lively does not fall silent by itself
YAW_MEMORY = 5.0  # s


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


@kernel
def watch_accelerometers(p: Faults, s: NacelleState, m: Measurements, lost: int, armed: bool, dt: float) -> None:
    for i, value in enumerate((m.fore_aft_acceleration, m.side_acceleration)):
        if (
            not lost >> i & 1
            and change.flat_time(s.accelerometers[i], value, LEAST_JERK, dt) > 4 * p.stuck_time
            and armed
        ):
            s.dead |= 1 << i


@kernel
def watch_grid(p: Faults, s: NacelleState, m: Measurements, out: Demands, rated_torque: float, dt: float) -> None:
    """A host that never reports a torque has no grid to lose."""
    asked = out.torque_demand > 0.03 * rated_torque
    missing = asked and m.generator_torque < 0.1 * out.torque_demand
    s.torque_missing = s.torque_missing + dt if missing and s.torque_seen else 0.0
    s.torque_seen |= asked and not missing
    s.grid_lost |= s.torque_missing > p.grid_time


@kernel
def watch_yaw(p: Faults, s: NacelleState, m: Measurements, out: Demands, armed: bool, dt: float) -> None:
    """An observer of the heading (Kanev et al., section 7.4). A sound drive makes the wind's loads irrelevant to it,
    so its model is the drive alone: the nacelle turns at any rate from zero to twice the one that is asked for."""
    turned, s.heading = wrap(m.heading - s.heading), m.heading
    most = 2 * out.yaw_rate_demand * dt
    s.yaw_residual += turned - clamp(turned, min(most, 0.0), max(most, 0.0)) - s.yaw_residual * dt / YAW_MEMORY
    s.yaw_residual *= armed
    s.yaw_failed |= abs(s.yaw_residual) > p.yaw_slip
