"""The thesis's three schemes of extremum seeking, set for the site's turbulence: those of the least expected loss.

They see the power in watts, so the wind's own swings at the search's frequency drown its answer. The losses are:

    the swing     keeps the gain off its best
    wander        noise moves the gain, the more the faster it learns
    bias          the wake trails a quick swing, so that more speed seems to give more power
    the start     a wrong gain stays the longer, the slower it learns

A short period has little noise and much bias. The lead cancels that bias, but for one wind and one wake only. So
the loss is the mean over three winds, and over our model's wake and OpenFAST's slower one.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.linear.system import Response, selector
from rotorloop.loops.esc import SAMPLES
from rotorloop.simulation import wind as winds
from rotorloop.tuning import fatigue, speed_filter
from rotorloop.tuning.design import Design
from rotorloop.turbine import bem, linear, ports
from rotorloop.turbine.operation import Point

WINDS = (0.8, 1.0, 1.15)  # over the reference wind
SPEEDS = (0.93, 1.0, 1.07)  # over the best one
NEAR, STEADY = 0.05, 1e-4  # a step of log(speed) that spans a polar's kinks; a frequency, in rad/s
WAKE_TIME = 0.5 * bem.WAKE_LAG  # the wake's own effect on the lift about halves its lag
SLOWER_WAKE = 1 / (1 - 1.3 / 3)  # Oye's at the best induction, as in OpenFAST, over our own
PHASE_DOUBT = math.radians(10)  # of the wake's answer, beyond that
WRONG_START, HORIZON = 0.5, 4 * 3600.0  # it is tuned to undo this error of log(gain), and then run for this long in s
AMPLITUDES = np.geomspace(0.03, 0.3, 9)  # beyond, the swing's torque is a load of its own
LEADS = np.radians(np.arange(-90, 180, 2.0))
SETTLING = np.geomspace(4, 400, 25)  # time constants of the learning, in periods
HIGH_PASS, LOW_PASS = 0.5, 0.1  # over the swing's frequency
FLATTEST = 0.03  # the least curvature that a design counts on
RESET = 6  # deviations of a period's slope, beyond which the wind must have changed


class Answer(NamedTuple):
    """At each frequency, for power, speed and gain as shares of their steady values."""

    log_gain: float  # over the best one
    power: Response  # by the gain
    slow_power: Response  # the same with the slower wake; it holds at the best gain, where the wake alone answers
    speed: Response
    noise: Array  # the power's one-sided spectrum in the site's turbulence, for each Hz


class Setting(NamedTuple):
    loss: float  # as a share of the power
    period: float
    amplitude: float
    lead: float
    rate: float
    settling: float  # s, at the reference wind
    slope_noise: float  # deviation of one period's slope


def _answer(d: Design, wind: float, speed_share: float, frequency: Array) -> Answer:
    """Close k w^2 around the linear model, with the k that holds this share of the best speed."""
    machine, best = d.machine, d.optimum
    point = Point(wind, speed_share * best.tip_speed_ratio * wind / machine.radius, best.pitch)
    slower, rotor_torque, faster = bem.solve(machine, wind, point.speed * np.exp([-NEAR, 0, NEAR]), point.pitch).torque
    torque, speed = rotor_torque / d.gearing, point.speed * d["turbine.gear_ratio"]
    plant = linear.linearise(machine, point)
    rows = plant.response(np.r_[STEADY, frequency])[:, plant.outputs.index("generator_speed")] / speed
    steady, by_torque = np.split(torque * rows[:, plant.inputs.index("torque")], [1])
    by_wind = rows[1:] @ selector(plant.inputs, ports.WIND)

    # The linear model's wake settles only roughly where momentum theory does, and the best gain hangs on just that.
    wake = 1 / (1 + 1j * frequency * WAKE_TIME * machine.radius / wind)
    missing = (math.log(faster / slower) / (2 * NEAR) - 1 / steady[0].real) * wake
    law = 2 * speed_filter.model(d).response(frequency)[:, 0, 0]
    closed = 1 / (1 - (law - missing) * by_torque)
    power_by_speed = closed * (1 + law + 1j * frequency * d["esc.inertia"] * speed / torque)
    power = 1 + power_by_speed * by_torque

    variance = fatigue.Turbulence(machine, point, frequency).power((by_wind * power_by_speed[:, None])[:, None])
    roughness = winds.normal_deviation(wind, d["tuning.site_turbulence"]) / fatigue.deviation(wind)
    return Answer(
        log_gain=math.log(rotor_torque / (best.torque_gain * point.speed**2)),
        power=power,
        slow_power=power * SLOWER_WAKE / (wake + SLOWER_WAKE * (1 - wake)),
        speed=closed * by_torque,
        noise=roughness**2 * variance[:, 0] / np.gradient(frequency / (2 * math.pi)),
    )


def _choices(d: Design, key: str, usual: Array) -> Array:
    return d.table(key) if {key, f"{key}_deg"} & d.fixed else usual


def _best_at(d: Design, answers: list[list[Answer]], frequency: Array, period: float) -> Setting:
    """Try every lead, amplitude and rate: those are the axes, and the wind is the last.

    Each loss is first found as a mean square error of log(gain).
    """
    swing, curvature = 2 * math.pi / period, max(d["esc.curvature"], FLATTEST)
    minimal = d.values["esc.scheme"] == "minimal"
    passed = 1 if minimal else 1 / complex(1, -_choices(d, "esc.high_pass", np.array([HIGH_PASS * swing]))[0] / swing)
    leads, amplitudes = _choices(d, "esc.lead", LEADS), _choices(d, "esc.amplitude", AMPLITUDES)
    amplitude, level = amplitudes[:, None, None], np.array(WINDS) ** 3

    def heard(responses: Iterable[Response]) -> Array:
        power = np.array([np.interp(swing, frequency, response) for response in responses])
        return np.asarray((np.exp(1j * leads)[:, None, None, None] * passed * power * level).real)

    slow, best, fast = ([row[i] for row in answers] for i in range(len(SPEEDS)))
    span = np.array([low.log_gain - high.log_gain for low, high in zip(slow, fast, strict=True)])
    change = heard(each.power for each in fast) - heard(each.power for each in slow)
    pull = np.maximum(change / span, 1e-6)  # of the slope, for each unit of log(gain)
    rates = _choices(d, "esc.rate", 1 / (SETTLING[:, None] * pull[..., 1:2]))
    rate = np.broadcast_to(np.clip(rates, 1e-6, 100), (len(leads), 1, len(SETTLING), 1))
    settling = period / (rate * pull)

    noise = np.array([np.interp(swing, frequency, each.noise) for each in best]) * abs(passed * level) ** 2
    wander = noise / (amplitude * pull) ** 2 / (2 * settling)
    if minimal:  # the power's slow changes pass too
        slower = frequency < 0.5 * swing
        drift = np.array([np.trapezoid(each.noise[slower], frequency[slower]) / (2 * math.pi) for each in best])
        wander = wander + drift * (level * rate / (math.pi * amplitude)) ** 2
    follows = np.array([3 * abs(np.interp(swing, frequency, each.speed)) for each in best])
    start = WRONG_START**2 * settling / (2 * HORIZON)
    offset = 0.5 * (heard(each.power for each in best) ** 2 + heard(each.slow_power for each in best) ** 2)
    bias = (offset + heard(1j * PHASE_DOUBT * each.power for each in best) ** 2) / pull**2
    errors = 0.5 * (amplitude * follows) ** 2 + wander + bias + start

    loss = curvature * errors.mean(axis=-1)
    i, j, k = np.unravel_index(np.argmin(loss), loss.shape)
    return Setting(
        float(loss[i, j, k]), period, float(amplitudes[j]), float(leads[i]), float(rate[i, 0, k, 0]),
        float(settling[i, 0, k, 1]), math.sqrt(noise[-1] / period) / float(amplitudes[j]),
    )  # fmt: skip


def tune(d: Design, wind: float, longest_period: float) -> None:
    """`wind` is that of esc.power."""
    shortest = 2 * math.pi * WAKE_TIME * d.machine.radius / wind  # a quicker swing finds the wake frozen
    unit = SAMPLES * d["actuator.longest_step"]  # a sample is a whole number of steps
    periods = _choices(d, "esc.period", unit * np.unique(np.ceil(np.geomspace(shortest, longest_period, 16) / unit)))
    frequency = 2 * math.pi * np.geomspace(0.1 / periods.max(), 1.5 / periods.min(), 120)
    answers = [[_answer(d, share * wind, speed, frequency) for speed in SPEEDS] for share in WINDS]
    found = min(_best_at(d, answers, frequency, float(period)) for period in periods)

    for key in ("period", "amplitude", "lead", "rate"):
        d.put(f"esc.{key}", getattr(found, key))
    d.put("esc.high_pass", HIGH_PASS * 2 * math.pi / found.period)
    d.put("esc.low_pass", LOW_PASS * 2 * math.pi / found.period)
    d.put("esc.reset_slope", max(d["esc.reset_slope"], RESET * found.slope_noise))
    intensity = winds.normal_deviation(wind, d["tuning.site_turbulence"]) / wind
    outlook = f"It learns with a time constant of {found.settling:.0f} s, and should lose {found.loss:.1%} at first."
    if found.loss > max(d["esc.curvature"], FLATTEST) * WRONG_START**2:
        outlook = "It will lose more there than a gain that is 65% off: take the normalised scheme."
    d.remarks.append(
        f"Extremum seeking is set for {intensity:.0%} turbulence at {wind:.1f} m/s (tuning.site_turbulence). {outlook}"
    )
