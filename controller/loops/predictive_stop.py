"""The predictive shutdown (Kanev et al., section 12.4): the pitch rates that stop the rotor with the least load.

The model is a rigid rotor on the tower's fore-aft mode, with steady tables of torque and thrust, a first-order
actuator, and perhaps one blade that is stuck. Gauss-Newton steps, each solved within the rate limits by
coordinate descent, improve the last plan. Their slopes are differences, with one nudged plan in each lane.
"""

import math

import numpy as np

from rotorloop.blocks import coleman, lanes, surface, table
from rotorloop.blocks.declare import Array, Vector, array, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lanes import Lanes
from rotorloop.blocks.scalar import clamp
from rotorloop.blocks.table import Cursor

MOVES, STAGES, TERMS = 8, 48, 4
STAGE_MOVE = np.repeat(np.arange(MOVES), (2, 2, 3, 4, 6, 8, 10, 13))  # later moves last longer
_NUDGED = np.eye(MOVES)[STAGE_MOVE]
RESIDUALS = STAGES * TERMS
SWEEPS = 30
NUDGE, RESTRAINT = 0.01, 2.0  # the restraint keeps each step within the reach of its linearisation
AXIS = 16


@parameters
class PredictiveStop:
    """The model and the weights of the predictive shutdown. Without this section the filtered one stands in."""

    enabled: bool = quantity(default=True, doc="Whether the model is given")
    stage: float = quantity("s", low=0.01, high=2, doc="Time between plans, and the step of the model")
    inertia: float = quantity("kg m^2", low=1e-3, high=1e12, doc="Inertia of rotor and generator, on the rotor's side")
    tower_mass: float = quantity("kg", low=1e-3, high=1e10, doc="Modal mass of the fore-aft mode")
    tower_frequency: float = quantity("Hz", low=0.01, high=20, doc="Its frequency")
    rated_thrust: float = quantity("N", low=1e-3, high=1e10, doc="The thrust by which the weights are scaled")
    thrust_per_moment: float = quantity("1/m", low=0, high=1e3, doc="The rotor's thrust over a blade's root moment")
    overspeed_weight: float = quantity(low=0, high=1e4, default=30, doc="On speed above rated, beside 1 on any speed")
    swing_weight: float = quantity(low=0, high=1e4, default=5, doc="On the tower's deflection upwind")
    motion_weight: float = quantity(low=0, high=1e4, default=1.5, doc="On the tower's velocity")
    bending_weight: float = quantity(low=0, high=1e4, default=3, doc="On the square of a stuck blade's extra thrust")
    urgency: float = quantity(
        "1/s", low=0, high=100, default=0.15,
        doc="Lest the stop stall: fall of the speed that is on time, and growth of the weight with a stuck blade",
    )  # fmt: skip
    lateness_weight: float = quantity(low=0, high=1e4, default=3, doc="On speed above what is on time")
    grace: float = quantity("s", low=0, high=1e3, default=2.5, doc="Time until that speed begins to fall from rated")
    pitch: Vector = quantity("deg", low=-90, high=180, capacity=AXIS, least=2, increasing=True, doc="Of each row")
    tip_speed_ratio: Vector = quantity(low=0, high=100, capacity=AXIS, least=2, increasing=True, doc="Of each column")
    torque: Vector = quantity(
        "kg", low=-1e12, high=1e12, capacity=AXIS**2, like=("pitch_deg", "tip_speed_ratio"),
        doc="The rotor's torque over the square of the wind, row by row",
    )  # fmt: skip
    thrust: Vector = quantity(
        "kg/m", low=-1e12, high=1e12, capacity=AXIS**2, like=("pitch_deg", "tip_speed_ratio"), doc="Its thrust likewise"
    )


@state
class Situation:
    """What a plan starts from. Speeds and torques are the rotor's."""

    time: float  # since the stop began
    wind: float
    speed: float
    rated_speed: float
    radius: float
    braking: float  # the generator's torque at full speed
    pitch: float
    demand: float
    lag: float
    max_rate: float
    max_pitch: float
    stuck: bool
    stuck_pitch: float
    position: float
    velocity: float


@state
class PredictiveStopState:
    now: Situation
    row: Cursor
    column: Cursor
    plan: Array = array(MOVES)  # pitch rates, over the largest
    change: Array = array(MOVES)
    residuals: Array = array(RESIDUALS, MOVES + 1)  # the last column for the plan; the others its slopes
    normal: Array = array(MOVES + 1, MOVES)  # the normal equations; the last row is the cost's slope
    stuck_row: Cursor


@kernel
def see_rotor(s: Situation, wind: float, speed: float, rated_speed: float, radius: float, braking: float) -> None:
    s.wind, s.speed, s.rated_speed, s.radius, s.braking = wind, speed, rated_speed, radius, braking


@kernel
def see_actuator(s: Situation, lag: float, max_rate: float, max_pitch: float) -> None:
    s.lag, s.max_rate, s.max_pitch = lag, max_rate, max_pitch


@kernel
def see_blades(s: Situation, pitch: Array, failed: int) -> None:
    """`failed` has a bit for each blade. Where one has, the plan is for the other two."""
    s.stuck = failed != 0
    s.stuck_pitch = pitch[min(failed >> 1, 2)]
    s.pitch = 1.5 * coleman.mean(pitch) - 0.5 * s.stuck_pitch if s.stuck else coleman.mean(pitch)


@kernel
def see_tower(s: Situation, position: float, velocity: float) -> None:
    s.position, s.velocity = position, velocity


@kernel
def braking_share(speed_share: Lanes) -> Lanes:
    """The generator lets go as the rotor stops, so that it never drives it backwards."""
    return clamp((speed_share - 0.1) * 5, 0.0, 1.0)


@kernel
def _fractions(cursor: Cursor, axis: Vector, values: Lanes) -> Lanes:
    """Return where each lane is in the last one's cell. They lie so close that this cell's slopes serve them all."""
    values = clamp(values, axis.values[0], axis.values[axis.count - 1])
    table.locate(cursor, axis, lanes.lane(values, MOVES - 1))
    left, right = table.ends(cursor, axis.values)
    return (values - left) * (1 / (right - left))


@kernel
def _loads(p: PredictiveStop, row: Cursor, column: Cursor, down: Lanes, across: Lanes) -> tuple[Lanes, Lanes]:
    """Return the torque and the thrust over the square of the wind, at these fractions of the cursors' cell."""
    left, right = surface.sides(row, column, p.tip_speed_ratio, p.torque.values, down)
    torque = left + across * (right - left)
    left, right = surface.sides(row, column, p.tip_speed_ratio, p.thrust.values, down)
    return torque, left + across * (right - left)


@kernel
def _foresee(p: PredictiveStop, s: PredictiveStopState, nudge: float) -> None:
    """Fill column i of the residuals for the plan whose move i is larger by `nudge`."""
    now, h, spring = s.now, p.stage, p.tower_frequency**2
    speed, pitch, demand = lanes.same(now.speed, MOVES), lanes.same(now.pitch, MOVES), lanes.same(now.demand, MOVES)
    position, velocity = lanes.same(now.position, MOVES), lanes.same(now.velocity, MOVES)
    per_sag, follow = p.tower_mass * spring / p.rated_thrust, min(h / (now.lag + 0.5 * h), 1.0)
    per_speed, per_torque, per_thrust = 1 / now.rated_speed, h / p.inertia, 1 / p.tower_mass
    speed_weight, motion_weight = 1 + p.urgency * now.time * now.stuck, p.motion_weight * per_sag / p.tower_frequency
    table.locate(s.stuck_row, p.pitch, now.stuck_pitch)
    for k in range(STAGES):
        move = h * now.max_rate * (s.plan[STAGE_MOVE[k]] + nudge * lanes.load(_NUDGED[k], MOVES))
        change = follow * (demand + 0.5 * move - pitch)
        wind, extra = max(now.wind - velocity, 1.0), lanes.same(0.0, MOVES)
        down = _fractions(s.row, p.pitch, pitch + 0.5 * change)
        across = _fractions(s.column, p.tip_speed_ratio, speed * now.radius / wind)
        torque, thrust = _loads(p, s.row, s.column, down, across)
        if now.stuck:
            stuck_torque, stuck_thrust = _loads(p, s.stuck_row, s.column, s.stuck_row.fraction, across)
            extra = wind * wind * (stuck_thrust - thrust) * (1 / p.rated_thrust)
            torque, thrust = (2 * torque + stuck_torque) * (1 / 3), (2 * thrust + stuck_thrust) * (1 / 3)
        torque, thrust = wind * wind * torque, wind * wind * thrust
        pitch, demand = pitch + change, min(demand + move, now.max_pitch)
        speed = max(speed + per_torque * (torque - now.braking * braking_share(speed * per_speed)), 0.0)
        velocity += h * (thrust * per_thrust - spring * position)
        position += h * velocity
        share = speed * per_speed
        on_time = max(1 - p.urgency * max(now.time + (k + 1) * h - p.grace, 0.0), 0.0)
        excess = p.overspeed_weight * max(share - 1, 0.0) + p.lateness_weight * max(share - on_time, 0.0)
        lanes.store(s.residuals[TERMS * k], speed_weight * share + excess)
        lanes.store(s.residuals[TERMS * k + 1], p.swing_weight * per_sag * min(position, 0.0))
        lanes.store(s.residuals[TERMS * k + 2], motion_weight * velocity)
        lanes.store(s.residuals[TERMS * k + 3], p.bending_weight * extra * extra)


@kernel
def _linearise(p: PredictiveStop, s: PredictiveStopState) -> None:
    """Fill `normal`."""
    _foresee(p, s, 0.0)
    for k in range(RESIDUALS):
        s.residuals[k, MOVES] = s.residuals[k, 0]
    _foresee(p, s, NUDGE)
    for k in range(RESIDUALS):
        lanes.store(s.residuals[k], (lanes.load(s.residuals[k], MOVES) - s.residuals[k, MOVES]) * (1 / NUDGE))
    for i in range(MOVES + 1):
        even = odd = lanes.same(0.0, MOVES)  # two sums, so that neither waits for the other
        for k in range(0, RESIDUALS, 2):
            even += s.residuals[k, i] * lanes.load(s.residuals[k], MOVES)
            odd += s.residuals[k + 1, i] * lanes.load(s.residuals[k + 1], MOVES)
        lanes.store(s.normal[i], even + odd)
    for i in range(MOVES):
        s.normal[i, i] += RESTRAINT


@kernel
def begin(s: PredictiveStopState) -> None:
    s.plan[:] = 0.2


@kernel
def improve(p: PredictiveStop, s: PredictiveStopState) -> float:
    """Make one Gauss-Newton step from `s.now`. Return the pitch rate, or NaN where the model gives no answer."""
    _linearise(p, s)
    slopes = lanes.load(s.normal[MOVES], MOVES)
    s.change[:] = 0.0
    for _ in range(SWEEPS):
        for i in range(MOVES):
            best = s.change[i] - lanes.lane(slopes, i) * (1 / s.normal[i, i])
            change = clamp(best, -0.3 - s.plan[i], 1 - s.plan[i])
            slopes += (change - s.change[i]) * lanes.load(s.normal[i], MOVES)
            s.change[i] = change
    for i in range(MOVES):
        s.plan[i] += s.change[i]
    rate: float = s.plan[0] * s.now.max_rate
    return rate if math.isfinite(s.normal[MOVES, 0]) else math.nan
