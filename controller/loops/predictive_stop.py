"""The predictive shutdown (Kanev et al., section 12.4): the pitch rates that stop the rotor with the least load.

The model is a rigid rotor on the tower's fore-aft mode, with steady tables of torque and thrust, a first-order
actuator, and perhaps one blade that is stuck. A fixed number of Gauss-Newton steps, each solved within the rate
limits by coordinate descent, improves the last plan.
"""

import math

from rotorloop.blocks import coleman, surface, table
from rotorloop.blocks.declare import Array, Vector, array, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.blocks.table import Cursor

MOVES, STAGES, TERMS = 8, 48, 4
STAGE_MOVE = (0, 0, 1, 1, 2, 2, 2, 3, 3, 3, 3, *[4] * 6, *[5] * 8, *[6] * 10, *[7] * 13)  # later moves last longer
RESIDUALS = STAGES * TERMS
ITERATIONS, SWEEPS = 2, 30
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
    residuals: Array = array(MOVES + 1, RESIDUALS)  # the last row for the plan; the others its slopes
    normal: Array = array(MOVES, MOVES + 1)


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
def braking_share(speed_share: float) -> float:
    """The generator lets go as the rotor stops, so that it never drives it backwards."""
    return clamp((speed_share - 0.1) * 5, 0.0, 1.0)


@kernel
def loads(p: PredictiveStop, s: PredictiveStopState, wind: float, speed: float, pitch: float) -> tuple[float, float]:
    """Return the torque and thrust of a rotor with all blades at `pitch`."""
    table.locate(s.row, p.pitch, pitch)
    table.locate(s.column, p.tip_speed_ratio, speed * s.now.radius / wind)
    torque = surface.read(s.row, s.column, p.tip_speed_ratio, p.torque.values)[0]
    return wind * wind * torque, wind * wind * surface.read(s.row, s.column, p.tip_speed_ratio, p.thrust.values)[0]


@kernel
def _foresee(p: PredictiveStop, s: PredictiveStopState, residuals: Array) -> None:
    now, h = s.now, p.stage
    speed, pitch, demand, position, velocity = now.speed, now.pitch, now.demand, now.position, now.velocity
    sag, follow = p.rated_thrust / (p.tower_mass * p.tower_frequency**2), h / (now.lag + 0.5 * h)
    for k in range(STAGES):
        move = h * now.max_rate * s.plan[STAGE_MOVE[k]]
        change = min(follow, 1.0) * (demand + 0.5 * move - pitch)
        wind, extra = max(now.wind - velocity, 1.0), 0.0
        torque, thrust = loads(p, s, wind, speed, pitch + 0.5 * change)
        if now.stuck:
            stuck_torque, stuck_thrust = loads(p, s, wind, speed, now.stuck_pitch)
            extra = (stuck_thrust - thrust) / p.rated_thrust
            torque, thrust = (2 * torque + stuck_torque) / 3, (2 * thrust + stuck_thrust) / 3
        pitch, demand = pitch + change, min(demand + move, now.max_pitch)
        speed = max(speed + h * (torque - now.braking * braking_share(speed / now.rated_speed)) / p.inertia, 0.0)
        velocity += h * (thrust / p.tower_mass - p.tower_frequency**2 * position)
        position += h * velocity
        share = speed / now.rated_speed
        on_time = max(1 - p.urgency * max(now.time + (k + 1) * h - p.grace, 0.0), 0.0)
        excess = p.overspeed_weight * max(share - 1, 0.0) + p.lateness_weight * max(share - on_time, 0.0)
        residuals[TERMS * k] = (1 + p.urgency * now.time * now.stuck) * share + excess
        residuals[TERMS * k + 1] = p.swing_weight * min(position / sag, 0.0)
        residuals[TERMS * k + 2] = p.motion_weight * velocity / (sag * p.tower_frequency)
        residuals[TERMS * k + 3] = p.bending_weight * extra * extra


@kernel
def _improve(p: PredictiveStop, s: PredictiveStopState) -> None:
    nudge, restraint = 0.01, 2.0  # the restraint keeps each step within the reach of its linearisation
    _foresee(p, s, s.residuals[MOVES])
    for i in range(MOVES):
        s.plan[i] += nudge
        _foresee(p, s, s.residuals[i])
        s.plan[i] -= nudge
        for k in range(RESIDUALS):
            s.residuals[i, k] = (s.residuals[i, k] - s.residuals[MOVES, k]) / nudge
    for i in range(MOVES):
        s.change[i] = 0.0
        for j in range(MOVES + 1):
            total = restraint if i == j else 0.0
            for k in range(RESIDUALS):
                total += s.residuals[i, k] * s.residuals[j, k]
            s.normal[i, j] = total
    for _ in range(SWEEPS):
        for i in range(MOVES):
            slope = s.normal[i, MOVES]
            for j in range(MOVES):
                slope += s.normal[i, j] * s.change[j]
            s.change[i] = clamp(s.change[i] - slope / s.normal[i, i], -0.3 - s.plan[i], 1 - s.plan[i])
    for i in range(MOVES):
        s.plan[i] += s.change[i]


@kernel
def plan(p: PredictiveStop, s: PredictiveStopState, first: bool) -> float:
    """Return the pitch rate for the next stage, from `s.now`; or NaN where the model gives no answer."""
    if first:
        s.plan[:] = 0.2
    for _ in range(ITERATIONS * (2 if first else 1)):
        _improve(p, s)
    sound = math.isfinite(s.normal[0, MOVES])
    rate: float = s.plan[0] * s.now.max_rate
    return rate if sound else math.nan
