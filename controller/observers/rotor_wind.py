"""Rotor-effective wind from speed, torque and pitch: an extended Kalman filter.

    J dW/dt = Q(W, pitch, v) - generator torque + noise        dv/dt = noise        measured: W + noise

W is the rotor speed, and Q = (rho pi R^3 / 2) v^2 Cq(W R / v, pitch). The noises are spectral densities, so the
filter's bandwidth does not depend on the step. Until the wake has settled, a change of torque overshoots the table's;
a lagging copy of Q stands for the wake, as a known input.

The blades' own winds add what the rotor's inertia hides: their quick changes, and how uneven the wind is, since an
uneven wind gives more torque than its mean would.
"""

import math

from rotorloop.blocks import surface, table
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.blocks.table import Cursor

AXIS_POINTS = 40
LEAST_WIND, MOST_WIND = 1.0, 70.0
LEAST_SENSITIVITY = 0.005  # of 2 Cq - ratio dCq/dratio, which stall and standstill take to zero or below
PITCH_STEP = math.radians(0.25)
QUICK_TIME, SLOW_TIME = 0.5, 10.0  # s; between these, the blades know the wind better than the speed tells it
MOST_UNEVENNESS = 0.2
OUTLIER = 0.05  # rad/s; no torque moves a rotor's speed that far from its prediction within one step


@parameters
class WindEstimator:
    """Estimates the wind over the rotor, for peak shaving and tip-speed-ratio tracking."""

    enabled: bool = quantity(default=True, doc="Whether the estimator runs")
    air_density: float = quantity("kg/m^3", low=0.1, high=2000, doc="Density of the air")
    inertia: float = quantity("kg m^2", low=1e-3, high=1e12, doc="Inertia of rotor and generator, on the rotor's side")
    wake_gain: float = quantity(low=0, high=1, default=0.3, doc="Share by which a sudden change of torque overshoots")
    wake_length: float = quantity("m", low=0.1, high=1e4, doc="Distance that the wind travels while the wake settles")
    wind_noise: float = quantity("1/s^0.5", low=1e-6, high=10, doc="Random walk of the wind, as a share of the wind")
    torque_noise: float = quantity("N m s^0.5", low=0, high=1e12, doc="Density of the error in the rotor's torque")
    speed_noise: float = quantity("rad/s^0.5", low=1e-8, high=10, doc="Density of the noise in the rotor's speed")
    blade_share: float = quantity(low=0, high=1, default=0, doc="Weight of the quick changes of the blades' own wind")
    uneven_gain: float = quantity(
        low=0, high=5, default=0, doc="Share of torque gained, over the square of the wind's relative rise to the tips"
    )
    pitch: Vector = quantity(
        "deg", low=-90, high=180, capacity=AXIS_POINTS, least=2, increasing=True, doc="Pitch of each row of the table"
    )
    tip_speed_ratio: Vector = quantity(
        low=0, high=100, capacity=AXIS_POINTS, least=2, increasing=True, doc="Tip-speed ratio of each column"
    )
    torque_coefficient: Vector = quantity(
        low=-1e3, high=1e3, capacity=AXIS_POINTS**2, like=("pitch_deg", "tip_speed_ratio"), doc="Cq, row by row"
    )


@state
class WindEstimatorState:
    radius: float
    torque_scale: float
    row: Cursor
    column: Cursor
    settled_torque: float
    speed: float
    speed_variance: float
    covariance: float
    wind_estimate: float = channel("m/s", "Rotor-effective wind")
    wind_variance: float = channel("m^2/s^2", "Variance of that estimate")
    aero_torque: float = channel("N m", "Aerodynamic torque at that wind")
    speed_innovation: float = channel("rad/s", "Measured rotor speed, less the wind estimator's prediction")
    innovation_variance: float
    unevenness: float
    hears_blades: bool
    quick_gap: float  # of the blades' wind over the filter's
    slow_gap: float
    from_blades: float  # the part of `wind_estimate` that is not the filter's


@kernel
def aerodynamics(p: WindEstimator, s: WindEstimatorState, speed: float, pitch: float) -> tuple[float, float, float]:
    """Return the rotor's torque and its slopes by speed and by wind."""
    wind = s.wind_estimate
    ratio = speed * s.radius / wind
    table.locate(s.row, p.pitch, pitch)
    table.locate(s.column, p.tip_speed_ratio, ratio)
    coefficient, slope = surface.read(s.row, s.column, p.tip_speed_ratio, p.torque_coefficient.values)
    scale = s.torque_scale * wind * (1 + p.uneven_gain * s.unevenness)
    by_wind = scale * max(2 * coefficient - ratio * slope, LEAST_SENSITIVITY)
    return scale * wind * coefficient, scale * s.radius * min(slope, 0.0), by_wind


@kernel
def _forget(p: WindEstimator, s: WindEstimatorState, speed: float, dt: float) -> None:
    s.speed = speed
    s.speed_variance, s.covariance, s.wind_variance = p.speed_noise**2 / dt, 0.0, (0.05 * s.wind_estimate) ** 2


@kernel
def start(
    p: WindEstimator, s: WindEstimatorState, radius: float, speed: float, pitch: float, torque: float, dt: float
) -> None:
    """Start from the lowest wind whose torque balances the generator's `torque`, on the rotor's side."""
    s.radius = radius
    s.torque_scale = 0.5 * p.air_density * math.pi * radius**3
    if not p.enabled:
        return
    s.wind_estimate = 3.0
    while s.wind_estimate < 30 and aerodynamics(p, s, speed, pitch)[0] < torque:
        s.wind_estimate += 0.1
    assume(p, s, s.wind_estimate, speed, pitch, dt)


@kernel
def assume(p: WindEstimator, s: WindEstimatorState, wind: float, speed: float, pitch: float, dt: float) -> None:
    """Start from this wind."""
    s.wind_estimate, s.from_blades = clamp(wind, LEAST_WIND, MOST_WIND), 0.0
    s.settled_torque = aerodynamics(p, s, speed, pitch)[0]
    _forget(p, s, speed, dt)


@kernel
def balancing_pitch(p: WindEstimator, s: WindEstimatorState, wind: float, speed: float, torque: float) -> float:
    """Return the pitch at which `wind` gives the rotor `torque`, coming from feather; -pi where none does."""
    table.locate(s.column, p.tip_speed_ratio, speed * s.radius / wind)
    pitch = p.pitch.values[p.pitch.count - 1]
    while pitch >= p.pitch.values[0]:
        table.locate(s.row, p.pitch, pitch)
        if (
            s.torque_scale * wind**2 * surface.read(s.row, s.column, p.tip_speed_ratio, p.torque_coefficient.values)[0]
            > torque
        ):
            return float(pitch)
        pitch -= PITCH_STEP
    return -math.pi


@kernel
def step(p: WindEstimator, s: WindEstimatorState, speed: float, pitch: float, torque: float, dt: float) -> None:
    """`speed` and the generator's `torque` are on the rotor's side; `pitch` is the mean of the measured ones."""
    s.wind_estimate -= s.from_blades
    _filter(p, s, speed, pitch, torque, dt)
    s.from_blades = max(s.from_blades, -0.5 * s.wind_estimate)  # the sum must stay a wind
    s.wind_estimate += s.from_blades


@kernel
def _filter(p: WindEstimator, s: WindEstimatorState, speed: float, pitch: float, torque: float, dt: float) -> None:
    steady, by_speed, by_wind = aerodynamics(p, s, s.speed, pitch)
    s.settled_torque += min(dt * s.wind_estimate / p.wake_length, 1.0) * (steady - s.settled_torque)
    s.aero_torque = steady + p.wake_gain * (steady - s.settled_torque)
    per_torque = dt / p.inertia
    a, b = max(1 + per_torque * by_speed, 0.0), per_torque * (1 + p.wake_gain) * by_wind
    predicted = s.speed + per_torque * (s.aero_torque - torque)
    carried = a * s.covariance + b * s.wind_variance
    variance = a * (a * s.speed_variance + b * s.covariance) + b * carried + (p.torque_noise / p.inertia) ** 2 * dt
    wind_variance = s.wind_variance + (p.wind_noise * s.wind_estimate) ** 2 * dt

    noise = p.speed_noise**2 / dt
    s.speed_innovation = speed - predicted
    s.innovation_variance = variance + noise
    beyond = abs(s.speed_innovation) - OUTLIER
    if not (beyond < 0 or beyond**2 < 36 * s.innovation_variance):
        _forget(p, s, speed, dt)
        return
    inverse = 1 / s.innovation_variance
    s.speed = predicted + variance * inverse * s.speed_innovation
    s.wind_estimate = clamp(s.wind_estimate + carried * inverse * s.speed_innovation, LEAST_WIND, MOST_WIND)
    s.speed_variance = variance * inverse * noise
    s.covariance = carried * inverse * noise
    s.wind_variance = wind_variance - carried * carried * inverse
    if not (s.speed_variance * s.wind_variance > s.covariance**2 and s.wind_variance < MOST_WIND**2):
        _forget(p, s, speed, dt)


@kernel
def blend(p: WindEstimator, s: WindEstimatorState, valid: bool, felt: float, shear: complex, dt: float) -> None:
    """Add what the blades know: their mean wind `felt`, and its `shear` in both directions, in 1/s."""
    own = s.wind_estimate - s.from_blades
    gap = felt - own if valid else s.slow_gap
    if valid and not s.hears_blades:
        s.quick_gap = s.slow_gap = gap
    s.hears_blades = valid
    s.quick_gap += min(dt / QUICK_TIME, 1.0) * (gap - s.quick_gap)
    s.slow_gap += dt / SLOW_TIME * (gap - s.slow_gap)
    s.from_blades = clamp(p.blade_share * (s.quick_gap - s.slow_gap), -0.5 * own, 0.5 * own)
    s.wind_estimate = own + s.from_blades
    if valid:
        uneven = min((shear.real**2 + shear.imag**2) * (s.radius / own) ** 2, MOST_UNEVENNESS)
        s.unevenness += dt / SLOW_TIME * (uneven - s.unevenness)
