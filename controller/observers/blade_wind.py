"""Blade-effective winds, shear and yaw misalignment from the root moments (Kanev et al., section 8.4).

An extended Kalman filter whose state is each blade's flap mode, augmented by random walks: the wind, the crossflow, and
the in-plane moments' steady and once-a-turn (weight) errors. The paper's three blade winds are held in multi-blade
form (mean, cos, sin). That is the same state, but shear then stands still and need not be chased round the rotor.

Out of plane, crossflow looks like vertical shear. The in-plane moments tell them apart, so without those moments the
misalignment stays at zero. One blade is served at a time, which spreads the work over the steps.
"""

import math

from rotorloop.blocks import kalman
from rotorloop.blocks.declare import Array, array, channel, parameters, quantity, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, steps_in, unit_phasor, wrap
from rotorloop.observers import blade_model
from rotorloop.observers.blade_model import (
    ARGUMENTS,
    COS,
    CROSSFLOW,
    FLAP,
    FLAP_ACCELERATION,
    FLAP_RATE,
    IN_PLANE,
    MEAN,
    OUT_OF_PLANE,
    SIN,
    Blade,
    BladeModel,
)
from rotorloop.signals import Measurements

BIAS, WEIGHT_BIAS, FIRST_FLAP, STATES = 4, 5, 6, 12  # the states below BIAS are the model's own first arguments
EFFECTIVE_SPAN = 0.72  # where a wind that rises along the span bends the root as a uniform one would
LEAST_WIND, MOST_WIND, MOST_CROSSFLOW = 1.0, 70.0, 2.0
LOST_TRACK = 5.0  # s of innovations that are all outliers


@parameters
class BladeWind:
    """Estimates the wind that each blade feels, the shear and the yaw misalignment."""

    enabled: bool = quantity(default=True, doc="Whether the observer runs")
    period: float = quantity("s", low=0.01, high=0.25, default=0.1, doc="Time between updates from one blade")
    min_speed: float = quantity("rpm", low=0.01, high=1e3, doc="Rotor speed below which it waits")
    mean_noise: float = quantity(
        "1/s^0.5", low=1e-6, high=10, default=0.05, doc="Random walk of the wind, over the wind"
    )
    shear_noise: float = quantity("1/s^0.5", low=1e-6, high=10, default=0.15, doc="The same for its cos and sin parts")
    yaw_noise: float = quantity("rad/s^0.5", low=0, high=10, default=0.018, doc="Random walk of the misalignment")
    light_wind: float = quantity(
        "m/s", low=0, high=50, default=0, doc="Below this wind that walk grows as the loads fall, with the square"
    )
    moment_noise: float = quantity("N m s^0.5", low=1e-3, high=1e12, doc="Density of the out-of-plane moments' error")
    in_plane_noise: float = quantity("N m s^0.5", low=1e-3, high=1e12, doc="The same in plane")


@state
class BladeWindState:
    x: Array = array(STATES)
    covariance: Array = array(STATES, STATES)
    blades: list[Blade] = array(3)
    arguments: Array = array(ARGUMENTS)
    chain: Array = array(2, ARGUMENTS)
    row: Array = array(STATES)
    scratch: Array = array(STATES)
    before: Array = array(STATES)
    steps: int  # in one period
    phase: int
    lift_share: float
    outlier_time: float
    updated: bool  # in this step
    blade_wind_valid: bool = channel("-", "1 while the blade-wind observer runs")
    blade_wind: Array = channel("m/s", "Wind that each blade feels, along the shaft", 3)
    mean_blade_wind: float = channel("m/s", "Their mean")
    model_torque: float = channel("N m", "Rotor torque that the design's blades would give in those winds")
    vertical_shear: float = channel("1/s", "Rise of the wind with height")
    horizontal_shear: float = channel("1/s", "Rise of the wind to the right, looking downwind")
    yaw_misalignment: float = channel("rad", "Direction of the wind from the shaft, as the host's yaw error")
    moment_innovation: Array = channel("-", "Last out-of-plane innovation of each blade, in standard deviations", 3)
    edge_innovation: Array = channel("-", "The same in plane", 3)


@kernel
def start(p: BladeWind, model: BladeModel, s: BladeWindState, dt: float) -> None:
    s.steps = steps_in(p.period, dt)
    s.lift_share = 1 - math.exp(-dt / max(model.lift_time, 1e-3))


@kernel
def _forget(p: BladeWind, s: BladeWindState, wind: float, tip: float) -> None:
    s.x[:] = 0.0
    s.covariance[:] = 0.0
    s.x[MEAN] = wind
    for i in (MEAN, COS, SIN):
        s.covariance[i, i] = (0.3 * wind) ** 2
    # The crossflow's variance starts small, so that the start's transient is not taken for a misalignment.
    s.covariance[CROSSFLOW, CROSSFLOW] = 1e-6
    s.covariance[BIAS, BIAS] = s.covariance[WEIGHT_BIAS, WEIGHT_BIAS] = (10 * p.in_plane_noise) ** 2
    for i in range(FIRST_FLAP, STATES):
        s.covariance[i, i] = (0.05 * tip) ** 2
    for i in range(3):
        s.blades[i].induced[:] = 0.15 * wind
        s.blades[i].swirl[:] = 0.0
    s.outlier_time = 0.0
    s.blade_wind_valid = True


@kernel
def _load_row(s: BladeWindState, i: int, load: int) -> float:
    """Put a load's Jacobian into `row`, and return the load at the present state, to first order."""
    blade, flap = s.blades[i], FIRST_FLAP + 2 * i
    s.row[:] = 0.0
    for j in range(FLAP):
        s.row[j] = blade.jacobian[load, j]
    s.row[flap], s.row[flap + 1] = blade.jacobian[load, FLAP], blade.jacobian[load, FLAP_RATE]
    value: float = blade.loads[load]
    for j in range(STATES):
        value += s.row[j] * (s.x[j] - s.before[j])
    return value


@kernel
def _predict(p: BladeWind, s: BladeWindState, i: int, h: float) -> None:
    """Move blade i's flap mode on by `h` with the trapezoidal rule, and the random walks by a third of `h`."""
    flap, rate, cov = FIRST_FLAP + 2 * i, FIRST_FLAP + 2 * i + 1, s.covariance
    acceleration = _load_row(s, i, FLAP_ACCELERATION)
    spring, damping = s.row[flap], min(s.row[rate], 0.0)
    gain = h / (1 - 0.5 * h * damping - 0.25 * h * h * min(spring, 0.0))
    change = gain * (acceleration + 0.5 * h * spring * s.x[rate])
    s.x[flap] += h * (s.x[rate] + 0.5 * change)
    s.x[rate] += change
    s.row[rate] += 0.5 * h * spring

    # F P F': first on the two rows that F changes, then on the two columns, which symmetry gives but for their corner.
    for j in range(STATES):
        change = 0.0
        for k in range(STATES):
            change += gain * s.row[k] * cov[k, j]
        s.scratch[j], s.before[j] = cov[flap, j] + h * (cov[rate, j] + 0.5 * change), cov[rate, j] + change
    flap_change = rate_change = 0.0
    for j in range(STATES):
        flap_change += gain * s.row[j] * s.scratch[j]
        rate_change += gain * s.row[j] * s.before[j]
    s.scratch[flap] += h * (s.scratch[rate] + 0.5 * flap_change)
    s.before[flap] = s.scratch[rate] = s.scratch[rate] + flap_change
    s.before[rate] += rate_change
    for j in range(STATES):
        cov[flap, j] = cov[j, flap] = s.scratch[j]
        cov[rate, j] = cov[j, rate] = s.before[j]

    share, wind = h / 3, max(s.x[MEAN], 5.0)
    cov[MEAN, MEAN] += (p.mean_noise * wind) ** 2 * share
    cov[COS, COS] += (p.shear_noise * wind) ** 2 * share
    cov[SIN, SIN] += (p.shear_noise * wind) ** 2 * share
    yaw_noise = p.yaw_noise * max(p.light_wind / wind, 1.0) ** 2
    cov[CROSSFLOW, CROSSFLOW] += yaw_noise**2 * share if cov[CROSSFLOW, CROSSFLOW] < 0.25 else 0.0
    for j in (BIAS, WEIGHT_BIAS):
        cov[j, j] += (0.3 * p.in_plane_noise) ** 2 * share if cov[j, j] < (10 * p.in_plane_noise) ** 2 else 0.0
    cov[rate, rate] += (0.01 * wind) ** 2 * h


@kernel
def _serve(
    p: BladeWind, model: BladeModel, s: BladeWindState, m: Measurements, i: int, known: int, tip: float, h: float
) -> None:
    # The azimuth is measured from the nacelle, which the torque rolls: enough gravity to pass for a misalignment.
    azimuth = m.azimuth + i * (2 * math.pi / 3) + model.roll * m.generator_torque
    turn, flap = unit_phasor(wrap(azimuth)), FIRST_FLAP + 2 * i
    for j in range(STATES):
        s.before[j] = s.x[j]
    for j in range(FLAP):
        s.arguments[j] = s.x[j]
    s.arguments[FLAP], s.arguments[FLAP_RATE] = s.x[flap], s.x[flap + 1]
    blade_model.evaluate(model, s.blades[i], s.arguments, turn, m.pitch[i], m.rotor_speed, tip, h, s.chain)

    if known >> i & 1:
        error = m.root_moment[i] - _load_row(s, i, OUT_OF_PLANE)
        s.moment_innovation[i] = kalman.update(s.x, s.covariance, s.row, error, p.moment_noise**2 / h, s.scratch)
        s.outlier_time = s.outlier_time + h / 3 if abs(s.moment_innovation[i]) > kalman.OUTLIER else 0.0
    if known >> i & 1 and known >> (3 + i) & 1 and m.in_plane_moment[i] != 0:  # a host without them leaves zeros
        error = m.in_plane_moment[i] - _load_row(s, i, IN_PLANE) - s.x[BIAS] - s.x[WEIGHT_BIAS] * turn.imag
        s.row[BIAS], s.row[WEIGHT_BIAS] = 1.0, turn.imag
        s.edge_innovation[i] = kalman.update(s.x, s.covariance, s.row, error, p.in_plane_noise**2 / h, s.scratch)
    elif known >> i & 1:
        s.x[CROSSFLOW] = s.before[CROSSFLOW]
    _predict(p, s, i, h)
    s.x[MEAN] = clamp(s.x[MEAN], LEAST_WIND, MOST_WIND)
    s.x[CROSSFLOW] = clamp(s.x[CROSSFLOW], -MOST_CROSSFLOW, MOST_CROSSFLOW)
    sane = abs(s.x[flap]) < tip and abs(s.x[COS]) + abs(s.x[SIN]) < MOST_WIND and s.outlier_time < LOST_TRACK
    s.blade_wind_valid = sane and kalman.is_sound(s.x, s.covariance)
    if s.blade_wind_valid:
        s.blade_wind[i] = s.x[MEAN] + EFFECTIVE_SPAN * (s.x[COS] * turn.real + s.x[SIN] * turn.imag)
        s.mean_blade_wind, s.yaw_misalignment = s.x[MEAN], math.atan(s.x[CROSSFLOW])
        s.vertical_shear, s.horizontal_shear = s.x[COS] / tip, s.x[SIN] / tip
        s.model_torque = s.blades[0].torque + s.blades[1].torque + s.blades[2].torque
        s.updated = True
    else:
        s.moment_innovation[:] = 0.0
        s.edge_innovation[:] = 0.0


@kernel
def take_turn(s: BladeWindState, angle: float) -> None:
    """Take it as known that the wind has just turned by this angle. Without in-plane moments nothing would check it."""
    if s.edge_innovation[0] != 0:
        most = math.atan(MOST_CROSSFLOW)
        s.x[CROSSFLOW] = math.tan(clamp(math.atan(s.x[CROSSFLOW]) + angle, -most, most))


@kernel
def _is_due(s: BladeWindState, i: int) -> bool:
    """Whether the phase is i thirds of the period, rounded down."""
    return 0 <= i * s.steps - 3 * s.phase < 3


@kernel
def step(
    p: BladeWind, model: BladeModel, s: BladeWindState, m: Measurements, known: int, guess: float, tip: float, dt: float
) -> None:
    """Bits 0 to 2 of `known` say which out-of-plane moments can be trusted, and bits 3 to 5 which in-plane ones.

    `guess` is a wind to start from, and `tip` the rotor's radius.
    """
    s.updated = False
    if m.rotor_speed < p.min_speed or not known & 7:
        seldom()
        s.blade_wind_valid = False
        return
    share = s.lift_share if s.blade_wind_valid else 1.0
    for i in range(3):
        s.blades[i].lagging_pitch += share * (m.pitch[i] - s.blades[i].lagging_pitch)
    if _is_due(s, 0) or _is_due(s, 1) or _is_due(s, 2):
        seldom()
        for i in range(3):
            if _is_due(s, i):
                if not s.blade_wind_valid:
                    _forget(p, s, max(guess, 3.0), tip)
                _serve(p, model, s, m, i, known, tip, s.steps * dt)
    s.phase = s.phase + 1 if s.phase + 1 < s.steps else 0
