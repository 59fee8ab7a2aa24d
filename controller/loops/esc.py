"""Extremum seeking on the torque gain k (Tong, ch. 3). A sine swings k, and the power that answers it moves k uphill.

    conventional     high-pass, demodulate, low-pass, integrate            (the thesis's ESC)
    sample_hold      the mean over each period in place of the low-pass    (SESC)
    minimal          the same without the high-pass                        (MSESC)
    normalised       the slope of log(power / wind^3), from a model and a measured correction

The first three see power in watts, so they suit one wind speed and little turbulence. In the last, the logarithm makes
the slope the same at every wind, and the wind takes out the turbulence. That wind comes from the blades' moments: one
from the torque would only repeat the design's own power coefficient, and find the design's gain whatever the blades do.

Even so, one period in turbulence gives too noisy a slope. So the slope is split. The design's part follows at once from
the tip-speed ratio. The rest is the slope of log(power / the model's power in that wind), regressed on the swing and
averaged by a scalar Kalman filter, which trusts each period as far as its residuals allow.

The power is the rotor's, with what goes into its inertia: that exchange is far larger than the signal.
"""

import math
from enum import IntEnum

from rotorloop.blocks import lag
from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.scalar import clamp, steps_in, unit_phasor

SAMPLES = 240  # in one period: the search needs no more, whatever the host's step
LEAST_SAMPLES = 24  # with fewer, a period moves the gain less
CORRELATED = 22  # samples that turbulence makes into one
DRIFT, DRIFT_BY_STEP = 0.002, 0.1  # of the correction: in each period, and for each unit of change in log(gain)


class Scheme(IntEnum):
    NORMALISED = 0
    CONVENTIONAL = 1
    SAMPLE_HOLD = 2
    MINIMAL = 3


@parameters
class ExtremumSeeking:
    """Searches for the best torque gain, starting from torque.gain."""

    enabled: bool = quantity(default=True, doc="Whether to search")
    scheme: Scheme = quantity(
        default="normalised", doc="How the slope is found; normalised needs the blade-wind observer"
    )
    period: float = quantity("s", low=1, high=1e4, doc="Period of the swing; the rotor and its wake must follow it")
    amplitude: float = quantity(low=0.001, high=0.5, default=0.12, doc="Size of the swing, over the gain")
    min_gain: float = quantity("N m s^2", low=1e-9, high=1e12, below="max_gain", doc="Least gain that it may learn")
    max_gain: float = quantity("N m s^2", low=1e-9, high=1e12, doc="Greatest gain that it may learn")
    rate: float = quantity(low=0, high=100, doc="Change of log(gain) in a period, for each unit of log-log slope")
    max_step: float = quantity(low=0.001, high=0.5, default=0.15, doc="Greatest change of log(gain) in a period")
    curvature: float = quantity(low=0, high=10, doc="The design's c of log(power) = -c log(gain / best gain)^2")
    doubt: float = quantity(low=0, high=10, default=0.03, doc="Deviation of the true slope from the design's, at first")
    inertia: float = quantity("kg m^2", low=1e-6, high=1e12, doc="Inertia of the drive train, on the generator's side")
    power: float = quantity("W", low=1e-3, high=1e9, doc="Power at which the thesis's schemes have that rate")
    lead: float = quantity("deg", low=-180, high=180, doc="Lead of their swing over their demodulation")
    high_pass: float = quantity("rad/s", low=1e-5, high=100, doc="Corner of their high-pass filter")
    low_pass: float = quantity("rad/s", low=1e-5, high=100, doc="Corner of the conventional scheme's low-pass filter")
    reset_slope: float = quantity(
        low=0.01, high=1e6, default=0.6, doc="Slope beyond which the wind must have changed, so their integrator resets"
    )
    reset_time: float = quantity("s", low=0, high=1e5, default=120, doc="Time for which it then stays reset")


@state
class Regression:
    count: float
    x: float
    y: float
    xx: float
    xy: float
    yy: float


@state
class ExtremumSeekingState:
    steps: int  # in one sample
    step: int
    sample: int
    work: float  # the sums over the present sample
    model_work: float
    first_speed: float
    steady: bool  # whether k w^2 has been in force for all of it
    smooth_power: Lag
    smooth_model: Lag
    mean_power: Lag
    low_pass: Lag
    sums: Regression
    held_samples: int
    ratio_error: float  # the sum of log(tip-speed ratio / the design's best) over the period
    correction_variance: float
    swing: float
    learnt_gain: float = channel("N m s^2", "The torque gain that has been learnt; carry it over as torque.gain")
    gain_in_force: float = channel("N m s^2", "That gain with the swing")
    esc_slope: float = channel("-", "Slope of log(power) by log(gain), as the integrator receives it")
    esc_correction: float = channel("-", "What the normalised scheme has found that slope to exceed the design's by")
    esc_adapting: bool = channel("-", "1 while the search takes in the power")


@kernel
def start(p: ExtremumSeeking, s: ExtremumSeekingState, gain: float, speed: float, dt: float) -> None:
    s.learnt_gain = s.gain_in_force = clamp(gain, p.min_gain, p.max_gain) if p.enabled else gain
    if p.enabled:
        s.steps, s.first_speed = steps_in(p.period / SAMPLES, dt), speed
        h = s.steps * dt
        lag.start(s.smooth_power, p.period / 60, h, 0.0)
        lag.start(s.smooth_model, p.period / 60, h, 0.0)
        lag.start(s.mean_power, 1 / p.high_pass, h, 0.0)
        lag.start(s.low_pass, 1 / p.low_pass, h, 0.0)
        s.correction_variance = p.doubt**2
        s.held_samples = SAMPLES // 4  # for the start's transient


@kernel
def change_step(p: ExtremumSeeking, s: ExtremumSeekingState, dt: float) -> None:
    """Its filters run once a sample. A sample of mixed steps is not used."""
    steps = steps_in(p.period / SAMPLES, dt)
    s.steady &= steps == s.steps
    s.steps = steps
    for own in (s.smooth_power, s.smooth_model, s.mean_power, s.low_pass):
        lag.discretise(own, steps * dt)


@kernel
def _add(sums: Regression, x: float, y: float) -> None:
    sums.count += 1
    sums.x += x
    sums.y += y
    sums.xx += x * x
    sums.xy += x * y
    sums.yy += y * y


@kernel
def _clear(sums: Regression) -> None:
    sums.count = sums.x = sums.y = sums.xx = sums.xy = sums.yy = 0.0


@kernel
def _conclude(p: ExtremumSeeking, s: ExtremumSeekingState) -> None:
    """Take the period's regression into the correction, and step the gain."""
    sums = s.sums
    xx, xy = sums.xx - sums.x**2 / sums.count, sums.xy - sums.x * sums.y / sums.count
    if sums.count > 2 * LEAST_SAMPLES and xx > 0:
        residual = max(sums.yy - sums.y**2 / sums.count - xy * xy / xx, 0.0) / (sums.count - 2 * CORRELATED)
        share = s.correction_variance / (s.correction_variance + CORRELATED * residual / xx + DRIFT**2)
        s.esc_correction += share * (xy / xx - s.esc_correction)
        s.correction_variance *= 1 - share
    # Along k w^2 the tip-speed ratio goes as the inverse cube root of the gain.
    s.esc_slope = 6 * p.curvature * s.ratio_error / max(sums.count, LEAST_SAMPLES) + s.esc_correction
    change = clamp(p.rate * s.esc_slope, -p.max_step, p.max_step) * min(sums.count / LEAST_SAMPLES, 1.0)
    s.learnt_gain *= math.exp(change)
    s.correction_variance += DRIFT**2 + (DRIFT_BY_STEP * change) ** 2


@kernel
def _normalised(
    p: ExtremumSeeking, s: ExtremumSeekingState, phase: complex, power: float, model_power: float, ratio: float
) -> None:
    # The speed trails the swing by the rotor's time constant. The wake's own lag is in quadrature with the speed.
    trail = 2 * math.pi / p.period * p.inertia / (3 * s.learnt_gain * max(s.first_speed, 1e-3))
    power, model_power = lag.step(s.smooth_power, power), lag.step(s.smooth_model, model_power)
    if s.esc_adapting and power > 0 and model_power > 0 and ratio > 0:
        swing = p.amplitude * (phase.imag - trail * phase.real) / (1 + trail * trail)
        _add(s.sums, swing, math.log(power / model_power))
        s.ratio_error += math.log(ratio) + swing / 3
    if s.sample == SAMPLES - 1:
        if s.sums.count > 0:
            _conclude(p, s)
        _clear(s.sums)
        s.ratio_error = 0.0


@kernel
def _thesis(p: ExtremumSeeking, s: ExtremumSeekingState, phase: complex, power: float, h: float) -> None:
    if not s.esc_adapting:
        s.mean_power.output, s.low_pass.output, s.esc_slope = power, 0.0, 0.0
        _clear(s.sums)
        return
    if p.scheme != Scheme.MINIMAL:
        power -= lag.step(s.mean_power, power)
    slope = 2 * power * phase.imag / (p.amplitude * p.power)
    if p.scheme == Scheme.CONVENTIONAL:
        s.esc_slope = lag.step(s.low_pass, slope)
    else:
        _add(s.sums, 0.0, slope)
        if s.sums.count == SAMPLES:
            s.esc_slope = s.sums.y / SAMPLES
            _clear(s.sums)
    if p.scheme != Scheme.MINIMAL and abs(s.esc_slope) > p.reset_slope:
        s.esc_slope, s.held_samples = 0.0, int(p.reset_time / h) + 1
    s.learnt_gain *= 1 + clamp(p.rate * s.esc_slope, -p.max_step, p.max_step) / SAMPLES


@kernel
def step(
    p: ExtremumSeeking,
    s: ExtremumSeekingState,
    speed: float,
    torque: float,
    model_torque: float,
    ratio: float,
    usable: bool,
    dt: float,
) -> float:
    """Return the gain to apply. Speed and torques are on the generator's side; `usable` says that k w^2 is in force.

    `model_torque` is what the design's rotor would give in this wind, and `ratio` the tip-speed ratio over its best.
    """
    seldom()
    s.work += speed * torque * dt
    s.model_work += speed * model_torque * dt
    s.steady &= usable
    s.step += 1
    if s.step >= s.steps:
        h = s.steps * dt
        power = (s.work + 0.5 * p.inertia * (speed**2 - s.first_speed**2)) / h
        s.held_samples = max(s.held_samples - 1, 0)
        s.esc_adapting = s.steady and s.held_samples == 0
        phase = -unit_phasor((s.sample + 0.5) * (2 * math.pi / SAMPLES) - math.pi)
        if p.scheme == Scheme.NORMALISED:
            _normalised(p, s, phase, power, s.model_work / h, ratio)
        else:
            _thesis(p, s, phase, power, h)
        s.learnt_gain = clamp(s.learnt_gain, p.min_gain, p.max_gain)
        s.sample = (s.sample + 1) % SAMPLES
        lead = 0.0 if p.scheme == Scheme.NORMALISED else p.lead
        s.swing = p.amplitude * math.sin((s.sample + 1) * (2 * math.pi / SAMPLES) + lead)
        s.step, s.work, s.model_work, s.first_speed, s.steady = 0, 0.0, 0.0, speed, True
    # Gliding to the gain of the sample's end keeps the torque free of steps.
    s.gain_in_force += (s.learnt_gain * (1 + s.swing) - s.gain_in_force) / (s.steps - s.step)
    return s.gain_in_force
