"""Generator torque (Tong, section 2.4).

One PI serves both transitions. In the lower half of the speed range it holds the minimum speed with any torque up to
k w^2; in the upper half it holds rated speed with any torque from k w^2 up to the rated limit. Between the two it
rests on that bound, and the law is k w^2. Tracking the tip-speed ratio frees the PI over the whole range instead.
So does tracking the speed at which k w^2 would give the present power or torque, which needs no estimate of the wind.

With `haste`, k gives way to the wind's estimated torque Q, and the rotor follows the wind as a lighter one would:

    torque = k w^2 - haste (Q - k w^2)

That is the optimally tracking rotor of Fingersh and Carlin, Results from the NREL Variable-Speed Test Bed.
"""

import math
from enum import IntEnum

from rotorloop.blocks import lag, pi, table
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.pi import PI
from rotorloop.blocks.scalar import clamp, smooth_step
from rotorloop.blocks.table import Cursor

FACTORS = 16
HASTE_FADE = 0.2  # of rated speed, below which haste fades out
LARGEST_HASTE = 0.7  # of k, either way


class Law(IntEnum):
    K_OMEGA_SQUARED = 0
    TIP_SPEED_RATIO = 1
    TRACKED_POWER = 2
    TRACKED_TORQUE = 3


class AboveRated(IntEnum):
    CONSTANT_POWER = 0
    CONSTANT_TORQUE = 1


@parameters
class Torque:
    """Generator torque. Torques and gains are on the generator's side of the gearbox."""

    law: Law = quantity(
        default="k_omega_squared", doc="The law below rated. Without the wind estimator, k w^2 stands in for the second"
    )
    above_rated: AboveRated = quantity(default="constant_power", doc="What to hold above rated wind")
    gain: float = quantity("N m s^2", low=1e-9, high=1e12, doc="The k of k w^2")
    speeds: Vector = quantity(
        "rpm", low=0, high=1e3, capacity=FACTORS, least=2, increasing=True, default=[0, 1000], doc="Rotor speeds"
    )
    factors: Vector = quantity(
        low=0.2, high=5, capacity=FACTORS, like=("speeds_rpm",), default=[1],
        doc="Factor on k at each, which can hurry the rotor past a resonance. Extremum seeking does without",
    )  # fmt: skip
    haste: float = quantity(
        low=0, high=5, default=0,
        doc="At 1 the rotor follows the wind as if it had half its inertia. It rests during extremum seeking",
    )  # fmt: skip
    haste_time: float = quantity("s", low=0.01, high=100, default=1, doc="Time constant on the wind's torque")
    tip_speed_ratio: float = quantity(low=0.5, high=30, doc="The ratio that the law of this name tracks")
    tracking_time: float = quantity("s", low=0.001, high=100, doc="Time constant on the speed that a law tracks")
    min_speed: float = quantity("rpm", low=0, high=1e3, below="turbine.rated_speed_rpm", doc="Least rotor speed")
    proportional_gain: float = quantity("N m s", low=0, high=1e12, doc="Torque for each rad/s of speed error")
    integral_gain: float = quantity("N m", low=0, high=1e12, doc="Torque rate for each rad/s of speed error")
    max_torque: float = quantity("N m", low=1e-3, high=1e10, doc="Largest demand, dampers included")
    reserve: float = quantity(
        "N m",
        low=0,
        high=1e10,
        default=0,
        doc="Part of it, above rated torque, that only the drive-train damper may use",
    )
    max_rate: float = quantity("N m/s", low=1e-3, high=1e12, doc="Fastest change of the demand")


@state
class TorqueState:
    law: PI
    tracked_speed: Lag
    cursor: Cursor
    excess: float  # of the wind's torque over k w^2
    more_gain: float  # as a share of k
    min_speed: float
    rated_speed: float
    rated_torque: float
    top_speed: float  # rated speed and torque, after the set-points
    top_torque: float
    speed_per_wind: float
    spare: float  # the share of the upper limit that is not in use
    law_torque: float = channel("N m", "Torque that the law asks for, without dampers")
    on_curve: bool = channel("-", "1 while the torque is k w^2")


@kernel
def _ceiling(p: Torque, s: TorqueState, speed: float) -> float:
    if p.above_rated == AboveRated.CONSTANT_TORQUE:
        return min(s.top_torque, p.max_torque)
    return min(s.top_torque * min(s.top_speed / max(speed, 1e-6), p.max_torque / s.rated_torque), p.max_torque)


@kernel
def rate(p: Torque, s: TorqueState, shaft_power: float, rotor_speed: float, gear_ratio: float, radius: float) -> None:
    """Take over the turbine's ratings."""
    s.min_speed = p.min_speed * gear_ratio
    s.rated_speed = rotor_speed * gear_ratio
    s.rated_torque = shaft_power / s.rated_speed
    s.speed_per_wind = p.tip_speed_ratio * gear_ratio / radius


@kernel
def aim(s: TorqueState, power_share: float, speed_share: float, torque_share: float) -> None:
    """`torque_share` is the most that may be used, unless the power's share is more."""
    s.top_speed = s.rated_speed * max(speed_share, 0.01)
    s.top_torque = s.rated_torque * min(power_share / max(speed_share, 0.01), max(torque_share, power_share))


@kernel
def start(p: Torque, s: TorqueState, speed: float, pitched: bool, dt: float) -> float:
    """Return the steady torque for this speed and pitch: the host's own value means nothing at the first call."""
    ceiling = _ceiling(p, s, speed)
    if speed < s.min_speed:
        s.law_torque = 0.0
    elif pitched and speed > 0.5 * (s.min_speed + s.top_speed):
        s.law_torque = ceiling
    else:
        s.law_torque = min(p.gain * speed * speed, ceiling)
    s.law.integral = s.law_torque
    s.spare = 1 - s.law_torque / ceiling
    lag.start(s.tracked_speed, p.tracking_time, dt, speed)
    return s.law_torque


@kernel
def shape(p: Torque, s: TorqueState, speed: float, gear_ratio: float, wind_torque: float, dt: float) -> None:
    """Set by how much k gives way. The wind's torque is on the generator's side, and not a number where unknown."""
    table.locate(s.cursor, p.speeds, speed / gear_ratio)
    factor = table.read(s.cursor, p.factors.values)
    curve = factor * p.gain * max(speed, 0.1 * s.rated_speed) ** 2
    s.excess += min(dt / p.haste_time, 1.0) * ((0.0 if math.isnan(wind_torque) else wind_torque - curve) - s.excess)
    weight = 1 - smooth_step(speed / s.top_speed, 1 - HASTE_FADE, 1.0)
    s.more_gain = factor * (1 - weight * clamp(p.haste * s.excess / curve, -LARGEST_HASTE, LARGEST_HASTE)) - 1


@kernel
def _tracked(p: Torque, s: TorqueState, speed: float, gain: float, wind: float) -> float:
    if p.law == Law.TIP_SPEED_RATIO:
        return s.speed_per_wind * wind
    seldom()
    if p.law == Law.TRACKED_TORQUE:
        return math.sqrt(s.law_torque / gain)
    return math.pow(s.law_torque * max(speed, 0.0) / gain, 1 / 3)


@kernel
def step(
    p: Torque,
    s: TorqueState,
    speed: float,
    top_speed: float,
    allowed: tuple[float, float],
    gain: float,
    wind: float,
    drop: float,
    dt: float,
) -> float:
    """Return the torque for the filtered `speed`. `gain` is the k in force, and `wind` is zero where it is unknown.

    `top_speed` is the hand-over's reference, and `allowed` narrows the range of speeds further. `drop` lowers a
    tracked speed.
    """
    ceiling, least = _ceiling(p, s, speed), max(s.min_speed, allowed[0])
    curve = gain * max(speed, 0.0) ** 2
    middle = 0.5 * (least + min(s.top_speed, allowed[1]))
    if p.law != Law.K_OMEGA_SQUARED and (wind > 0 or p.law != Law.TIP_SPEED_RATIO):
        best = lag.step(s.tracked_speed, _tracked(p, s, speed, gain, wind))
        reference, low, high = clamp(best, s.min_speed, top_speed), 0.0, ceiling
        if drop > 0:
            reference = max(min(best - drop, top_speed), s.min_speed)
    elif speed < middle:
        reference, low, high = least, 0.0, min(curve, ceiling)
    else:
        reference, low, high = max(min(top_speed, allowed[1]), middle), min(curve, ceiling), ceiling
    if s.on_curve:
        s.law.integral = curve  # it moves with the curve, so that crossing the middle is bumpless
    s.law_torque = pi.step(s.law, speed - reference, p.proportional_gain, p.integral_gain * dt, low, high)
    s.on_curve = s.law_torque == curve and s.law.integral == curve
    s.spare = 1 - s.law_torque / ceiling
    return s.law_torque


@kernel
def lift_ceiling(p: Torque, s: TorqueState) -> None:
    """Allow the largest torque, until the next `aim`."""
    s.top_torque = p.max_torque


@kernel
def follow(s: TorqueState, torque: float) -> None:
    """While something else sets the torque, stay with it so as to take over without a bump."""
    s.law.integral = torque
    s.on_curve = False


@kernel
def give_way(p: Torque, s: TorqueState, speed: float, wanted: float) -> float:
    """Return another law's torque, up to the ceiling. The hand-over and the fade go by it as by this law's."""
    ceiling = _ceiling(p, s, speed)
    s.law_torque = clamp(wanted, 0.0, ceiling)
    s.spare = 1 - s.law_torque / ceiling
    follow(s, s.law_torque)
    return s.law_torque


@kernel
def hold(p: Torque, s: TorqueState, share: float) -> float:
    """Return at least this share of rated torque, even where that is more than rated power. Call it after `step`."""
    least = min(share * s.top_torque, p.max_torque)
    if least > s.law_torque:
        s.law_torque, s.spare = least, clamp(1 - share, 0.0, s.spare)
        follow(s, least)
    return s.law_torque


@kernel
def within_reserve(p: Torque, s: TorqueState, base: float, added: float) -> float:
    """Return what may be added to `base`. At the largest torque the drive train would have no damping, just as a lull
    with constant power and a swaying tower load it most.
    """
    return min(added, max(p.max_torque - p.reserve, s.rated_torque) - base) if p.reserve > 0 else added


@kernel
def limit(p: Torque, s: TorqueState, base: float, damping: float, previous: float, dt: float) -> float:
    """Return the demand. The dampers swing evenly about the base torque, and never turn the generator into a motor."""
    inside = 1 - 2.0**-23  # rounding to the host's float32 must not cross a limit either
    move = max(p.max_rate * dt - p.max_torque * (1 - inside), 0.5 * p.max_rate * dt)
    wanted = clamp(base + clamp(damping, -base, base), 0.0, p.max_torque * inside)
    demand = clamp(wanted, previous - move, previous + move)
    s.law.integral += (demand - wanted) * dt  # unwinds with a time constant of one second
    return demand
