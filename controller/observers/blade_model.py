"""The model of one blade that the blade-wind observer runs: blade elements, a lagging wake, and one flap mode.

The wind along the shaft at radius r and azimuth psi is mean + (r / R) (cos * cos(psi) + sin * sin(psi)); across the
shaft it is `crossflow` times the mean. The edge mode is so fast beside the rotor that it counts as static.
"""

import math

from rotorloop.blocks import lanes
from rotorloop.blocks.declare import Array, Vector, array, parameters, quantity, state
from rotorloop.blocks.hints import unsigned
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp

SECTIONS, ANGLES = 10, 25
FIRST_ANGLE, ANGLE_STEP = math.radians(-20), math.radians(2.5)
GRAVITY = 9.80665
SKEW = 15 * math.pi / 32  # Pitt and Peters
LEAST_LIFT_SLOPE = 1.0  # in the Jacobian only: a stalled section must not turn the filter's correction round

# What a load depends on, in the order of a Jacobian's columns; and the loads, in the order of its rows.
MEAN, COS, SIN, CROSSFLOW, FLAP, FLAP_RATE, ARGUMENTS = range(7)
OUT_OF_PLANE, IN_PLANE, FLAP_ACCELERATION, LOADS = range(4)


def _each(unit: str, doc: str, low: float, high: float) -> Vector:
    values: Vector = quantity(unit, low=low, high=high, capacity=SECTIONS, like=("radius",), doc=doc)
    return values


def _polar(doc: str) -> Vector:
    values: Vector = quantity(low=-10, high=10, capacity=SECTIONS * ANGLES, least=SECTIONS * ANGLES, doc=doc)
    return values


@parameters
class BladeModel:
    """The blade, as the blade-wind observer sees it. Without this section that observer is off."""

    enabled: bool = quantity(default=True, doc="Whether the model is given")
    air_density: float = quantity("kg/m^3", low=0.1, high=2000, doc="Density of the air")
    tilt: float = quantity("deg", low=-45, high=45, doc="Tilt of the shaft, with its upwind end raised")
    cone: float = quantity("deg", low=-45, high=45, doc="Cone of the blades, positive downwind")
    roll: float = quantity("rad/(N m)", low=0, high=1, doc="Roll of the nacelle under the generator's torque")
    root_radius: float = quantity("m", low=0, high=100, doc="From the rotor's apex to the moment sensors")
    radius: Vector = quantity("m", low=0.01, high=1e3, capacity=SECTIONS, least=SECTIONS, doc="Of each section")
    width: Vector = _each("m", "Its width", 1e-4, 1e3)
    chord: Vector = _each("m", "Its chord", 0, 100)
    twist: Vector = _each("deg", "Its twist", -90, 90)
    prebend: Vector = _each("", "Its slope downwind, unloaded", -1, 1)
    loss: Vector = _each("", "Prandtl's tip loss factor there", 0.05, 1)
    flap_shape: Vector = _each("", "The flap mode's shape there", -10, 10)
    flap_slope: Vector = _each("1/m", "That shape's slope", -100, 100)
    edge_shape: Vector = _each("", "The edge mode's shape there", -10, 10)
    lift: Vector = _polar("Lift coefficient of each section in turn, from -20 to 40 degrees in steps of 2.5")
    drag: Vector = _polar("The drag coefficient likewise")
    lift_time: float = quantity("s", low=0.001, high=10, doc="Time by which lift trails the pitch")
    wake_length: float = quantity("m", low=0.1, high=1e4, doc="Distance that the wind travels while the wake settles")
    mode_twist: float = quantity("deg", low=-90, high=90, doc="Angle of the modes from the rotor's plane, at no pitch")
    arm_mass: float = quantity("kg m", low=0, high=1e9, doc="First moment of the blade's mass about the sensors")
    arm_moment: float = quantity("kg m^2", low=0, high=1e12, doc="The same, weighted by the radius")
    mode_mass: Vector = quantity("kg", low=1e-3, high=1e9, capacity=2, least=2, doc="Modal mass: flap, then edge")
    mode_weight: Vector = quantity("kg", low=0, high=1e9, capacity=2, least=2, doc="Sum of mass times shape")
    mode_moment: Vector = quantity("kg m", low=0, high=1e12, capacity=2, least=2, doc="The same, times the radius")
    mode_frequency: Vector = quantity("Hz", low=0.01, high=100, capacity=2, least=2, doc="Frequency at standstill")
    mode_stiffening: Vector = quantity(low=1, high=100, capacity=2, least=2, doc="Southwell's coefficient")


@state
class Blade:
    """What the model remembers of one blade, and what its last evaluation gave."""

    lagging_pitch: float
    torque: float  # aerodynamic
    induced: Array = array(SECTIONS)
    swirl: Array = array(SECTIONS)
    loads: Array = array(LOADS)
    jacobian: Array = array(LOADS, ARGUMENTS)


@kernel
def _coefficient(table: Array, section: int, attack: float) -> tuple[float, float]:
    """Return the value and its slope."""
    place = clamp((attack - FIRST_ANGLE) * (1 / ANGLE_STEP), 0.0, ANGLES - 1.0)
    index = min(int(place), ANGLES - 2)
    left: float = table[unsigned(section * ANGLES + index)]
    rise: float = table[unsigned(section * ANGLES + index + 1)] - left
    return left + (place - index) * rise, rise * (1 / ANGLE_STEP)


@kernel
def _induction(loading: float) -> float:
    """Momentum theory for a thrust coefficient over the loss factor; beyond an induction of 0.4, a straight line."""
    if loading > 0.96:
        return min(0.4 + 0.8 * (loading - 0.96), 0.9)
    return 0.5 - 0.5 * math.sqrt(1 - max(loading, -3.0))


@kernel
def _add(b: Blade, load: int, weight: float, force: float, by_through: float, by_along: float, chain: Array) -> None:
    b.loads[load] += weight * force
    slopes = by_through * lanes.load(chain[0], ARGUMENTS) + by_along * lanes.load(chain[1], ARGUMENTS)
    lanes.store(b.jacobian[load], lanes.load(b.jacobian[load], ARGUMENTS) + weight * slopes)


@kernel
def evaluate(
    p: BladeModel, b: Blade, x: Array, turn: complex, pitch: float, speed: float, tip: float, dt: float, chain: Array
) -> None:
    """Set `loads` and `jacobian` for the arguments `x`, and advance the wake by `dt`. `chain` is 2 x ARGUMENTS scratch.

    `turn` is exp(j azimuth) of this blade, `speed` the rotor's, and `tip` the rotor's radius.
    """
    cosine, sine, spin = turn.real, turn.imag, speed * speed
    out, lead = math.cos(pitch + p.mode_twist), math.sin(pitch + p.mode_twist)  # the flap mode's direction
    mass, weight = p.mode_mass.values, p.mode_weight.values
    edge_stiffness = mass[1] * (p.mode_frequency.values[1] ** 2 + spin * (p.mode_stiffening.values[1] - out * out))
    sag = GRAVITY * weight[1] * out / max(edge_stiffness - mass[1] * spin, 0.1 * edge_stiffness)

    mean, up = max(x[MEAN], 1.0), math.tan(p.tilt)
    headwind, outward = x[CROSSFLOW] * cosine + up * sine, up * cosine - x[CROSSFLOW] * sine
    # tan(skew / 2) over the inflow's tangent, for a wake skewed by (1 + 0.6 a) times the inflow's angle
    skew = SKEW * outward * (1 + 0.6 * b.induced[6] / mean) / (1 + math.sqrt(1 + x[CROSSFLOW] ** 2 + up * up))
    wake_share = min(dt * mean / p.wake_length, 0.5)
    b.loads[:] = 0.0
    b.jacobian[:] = 0.0
    edge_force = b.torque = 0.0
    for k in range(SECTIONS):
        r, flap, edge = p.radius.values[k], p.flap_shape.values[k], p.edge_shape.values[k]
        span, edge_rate = r / tip, edge * sag * speed * cosine
        lean = p.cone + p.prebend.values[k] + p.flap_slope.values[k] * x[FLAP] * out
        wind = x[MEAN] + span * (x[COS] * cosine + x[SIN] * sine)
        free = wind - x[MEAN] * outward * lean - flap * x[FLAP_RATE] * out + edge_rate * lead
        through = free - b.induced[k] * (1 + skew * span)
        along = max(speed * r + x[MEAN] * headwind + flap * x[FLAP_RATE] * lead + edge_rate * out + b.swirl[k], 0.1)
        chain[0, MEAN], chain[0, COS], chain[0, SIN] = 1 - outward * lean, span * cosine, span * sine
        chain[0, CROSSFLOW] = sine * (x[MEAN] * lean + 0.55 * SKEW * span * b.induced[k])
        chain[0, FLAP], chain[0, FLAP_RATE] = -x[MEAN] * outward * p.flap_slope.values[k] * out, -flap * out
        chain[1, MEAN], chain[1, CROSSFLOW], chain[1, FLAP_RATE] = headwind, x[MEAN] * cosine, flap * lead

        relative = math.sqrt(through * through + along * along)
        attack, per_square = math.atan(through / along) - p.twist.values[k] - b.lagging_pitch, 1 / relative**2
        lift, lift_slope = _coefficient(p.lift.values, k, attack)
        drag, drag_slope = _coefficient(p.drag.values, k, attack)
        lift_slope = max(lift_slope, min(LEAST_LIFT_SLOPE, abs(lift)))
        pressure = 0.5 * p.air_density * p.chord.values[k] * p.width.values[k] * relative
        normal, tangential = pressure * (lift * along + drag * through), pressure * (lift * through - drag * along)
        normal_turn = pressure * (lift_slope * along + drag_slope * through)
        tangential_turn = pressure * (lift_slope * through - drag_slope * along)
        normal_through = (normal * through + normal_turn * along) * per_square + pressure * drag
        normal_along = (normal * along - normal_turn * through) * per_square + pressure * lift
        tangential_through = (tangential * through + tangential_turn * along) * per_square + pressure * lift
        tangential_along = (tangential * along - tangential_turn * through) * per_square - pressure * drag
        _add(b, OUT_OF_PLANE, r - p.root_radius, normal, normal_through, normal_along, chain)
        _add(b, IN_PLANE, r - p.root_radius, tangential, tangential_through, tangential_along, chain)
        _add(
            b, FLAP_ACCELERATION, flap / mass[0], normal * out + tangential * lead,
            normal_through * out + tangential_through * lead, normal_along * out + tangential_along * lead, chain,
        )  # fmt: skip
        b.torque += r * tangential
        edge_force += edge * (tangential * out - normal * lead)

        annulus, stream = p.air_density * math.pi / 3 * r * p.width.values[k] * p.loss.values[k], max(free, 1.0)
        loading = pressure * lift / annulus
        b.induced[k] += wake_share * (stream * _induction(loading * along / stream**2) - b.induced[k])
        b.swirl[k] += wake_share * (clamp(0.25 * loading, -stream, stream) - b.swirl[k])
    _add_mechanics(p, b, x[FLAP], edge_force / edge_stiffness + sag * sine, sag * sine, turn, complex(out, lead), spin)


@kernel
def _add_mechanics(
    p: BladeModel, b: Blade, flap: float, edge: float, sag: float, turn: complex, direction: complex, spin: float
) -> None:
    """Add gravity, centrifugal force, the flap mode's spring, and the inertia of both modes."""
    cosine, sine, out, lead = turn.real, turn.imag, direction.real, direction.imag
    mass, weight, moment = p.mode_mass.values, p.mode_weight.values, p.mode_moment.values
    downwind_gravity = GRAVITY * (p.tilt + cosine * p.cone)
    spring = p.mode_frequency.values[0] ** 2 + spin * (p.mode_stiffening.values[0] - lead * lead)
    body = weight[0] * (downwind_gravity * out + GRAVITY * sine * lead) - spin * p.cone * moment[0] * out
    b.loads[FLAP_ACCELERATION] += body / mass[0] - spring * flap
    b.jacobian[FLAP_ACCELERATION, FLAP] -= spring

    flap_pull, edge_pull = GRAVITY * cosine * weight[0], GRAVITY * cosine * weight[1]
    flap_arm, edge_arm = moment[0] - p.root_radius * weight[0], moment[1] - p.root_radius * weight[1]
    b.loads[OUT_OF_PLANE] += p.arm_mass * downwind_gravity - spin * p.cone * p.arm_moment
    b.loads[OUT_OF_PLANE] -= lead * ((edge_pull - spin * moment[1]) * edge + edge_arm * spin * sag)
    b.loads[IN_PLANE] += p.arm_mass * GRAVITY * sine + out * (edge_pull * edge + edge_arm * spin * sag)
    for load, share, pull in ((OUT_OF_PLANE, out, flap_pull - spin * moment[0]), (IN_PLANE, lead, flap_pull)):
        b.loads[load] += share * (pull * flap - flap_arm * b.loads[FLAP_ACCELERATION])
        b.jacobian[load, FLAP] += share * pull
        for j in range(ARGUMENTS):
            b.jacobian[load, j] -= share * flap_arm * b.jacobian[FLAP_ACCELERATION, j]
