"""The rotor's wind as a slow mean and a gust that dies away: an extended Kalman filter of three states.

    J dW/dt = Q(W, pitch, v) - generator torque        v = mean + gust
    d gust/dt = -(pi mean / 2 L) gust + noise           d mean/dt = noise

The gust's noise is that of turbulence with the length L. The torque is taken to go as the cube of the wind. It works on
filtered measurements, and is slower and smoother than the filter of `rotor_wind`, whose table and outputs it shares.
"""

import math

from rotorloop.blocks import biquad
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.observers import rotor_wind
from rotorloop.observers.rotor_wind import LEAST_WIND, MOST_WIND, WindEstimator, WindEstimatorState

FIRST_VARIANCES = 0.01, 0.01, 1.0  # of the speed, the gust and the mean
TORQUE_DAMPING = 0.7


@parameters
class TwoScaleWind:
    """A filter like ROSCO's, of a slow mean wind and a gust. It takes the place of [wind_estimator]'s, on its table."""

    enabled: bool = quantity(default=True, doc="Whether it does so")
    turbulence: float = quantity(low=0.001, high=1, default=0.18, doc="Intensity that it expects")
    length: float = quantity("m", low=1, high=1e4, doc="Length scale of that turbulence")
    mean_noise: float = quantity("m/s^1.5", low=0, high=10, default=0.0816, doc="Random walk of the mean wind")
    speed_variance: float = quantity(
        "rad^2/s^2", low=1e-9, high=10, default=0.02, doc="Of each sample, so a shorter step makes the filter quicker"
    )
    torque_corner: float = quantity("Hz", low=0.001, high=100, doc="Corner of the low-pass filter on the torque")


@state
class TwoScaleWindState:
    torque: Biquad
    gust: float
    mean: float
    speed_speed: float  # the covariances
    speed_gust: float
    speed_mean: float
    gust_gust: float
    gust_mean: float
    mean_mean: float


@kernel
def _forget(s: TwoScaleWindState, out: WindEstimatorState, speed: float, wind: float) -> None:
    out.speed, s.gust, s.mean = speed, 0.0, clamp(wind, LEAST_WIND, MOST_WIND)
    s.speed_speed, s.gust_gust, s.mean_mean = FIRST_VARIANCES
    s.speed_gust = s.speed_mean = s.gust_mean = 0.0


@kernel
def start(
    p: TwoScaleWind, s: TwoScaleWindState, out: WindEstimatorState, wind: float, speed: float, torque: float, dt: float
) -> None:
    _forget(s, out, speed, wind)
    out.wind_estimate = s.mean
    biquad.start(s.torque, p.torque_corner, TORQUE_DAMPING, dt, torque)


@kernel
def _spread(p: TwoScaleWind, s: TwoScaleWindState, drag: float, drive: float, noise: float, dt: float) -> None:
    """Advance the covariances. `drag` and `drive` are the acceleration's slopes by speed and by wind."""
    decay, lean = -0.5 * math.pi * s.mean / p.length, -0.5 * math.pi * s.gust / p.length
    speed_speed = 2 * (drag * s.speed_speed + drive * (s.speed_gust + s.speed_mean)) + noise
    speed_gust = (drag + decay) * s.speed_gust + lean * s.speed_mean + drive * (s.gust_gust + s.gust_mean)
    speed_mean = drag * s.speed_mean + drive * (s.gust_mean + s.mean_mean)
    gust_gust = 2 * (decay * s.gust_gust + lean * s.gust_mean) + math.pi * s.mean**3 * p.turbulence**2 / p.length
    gust_mean = decay * s.gust_mean + lean * s.mean_mean
    s.speed_speed += dt * speed_speed
    s.speed_gust += dt * speed_gust
    s.speed_mean += dt * speed_mean
    s.gust_gust += dt * gust_gust
    s.gust_mean += dt * gust_mean
    s.mean_mean += dt * p.mean_noise**2


@kernel
def _correct(p: TwoScaleWind, s: TwoScaleWindState, out: WindEstimatorState, speed: float) -> None:
    out.speed_innovation, out.innovation_variance = speed - out.speed, s.speed_speed + p.speed_variance
    inverse = 1 / out.innovation_variance
    to_speed, to_gust, to_mean = s.speed_speed * inverse, s.speed_gust * inverse, s.speed_mean * inverse
    out.speed += to_speed * out.speed_innovation
    s.gust += to_gust * out.speed_innovation
    s.mean = clamp(s.mean + to_mean * out.speed_innovation, LEAST_WIND, MOST_WIND)
    s.gust_gust -= to_gust * s.speed_gust
    s.gust_mean -= to_gust * s.speed_mean
    s.mean_mean -= to_mean * s.speed_mean
    s.speed_gust *= 1 - to_speed
    s.speed_mean *= 1 - to_speed
    s.speed_speed *= 1 - to_speed


@kernel
def step(
    p: TwoScaleWind, rotor: WindEstimator, s: TwoScaleWindState, out: WindEstimatorState, speed: float, pitch: float,
    torque: float, dt: float,
) -> None:  # fmt: skip
    """The filtered `speed` and the generator's `torque` are on the rotor's side."""
    out.wind_estimate = before = clamp(s.mean + s.gust, LEAST_WIND, MOST_WIND)
    out.aero_torque, by_speed, by_wind = rotor_wind.aerodynamics(rotor, out, speed, pitch)
    drive = 3 * out.aero_torque / before if out.aero_torque > 0 else by_wind
    drag = max(by_speed / rotor.inertia, -0.25 / dt)
    _spread(p, s, drag, drive / rotor.inertia, (rotor.torque_noise / rotor.inertia) ** 2, dt)
    biquad.step(s.torque, torque)
    out.speed += dt * (out.aero_torque - s.torque.low) / rotor.inertia
    s.gust -= min(dt * 0.5 * math.pi * s.mean / p.length, 1.0) * s.gust
    _correct(p, s, out, speed)
    out.wind_variance = s.gust_gust + 2 * s.gust_mean + s.mean_mean
    if not (abs(s.gust) < MOST_WIND and s.speed_speed > 0 and 0 < out.wind_variance < MOST_WIND**2):
        _forget(s, out, speed, before)
        out.wind_variance, out.speed_innovation = s.gust_gust + s.mean_mean, 0.0
    own = clamp(s.mean + s.gust, LEAST_WIND, MOST_WIND)
    out.from_blades = max(out.from_blades, -0.5 * own)
    out.wind_estimate = own + out.from_blades
