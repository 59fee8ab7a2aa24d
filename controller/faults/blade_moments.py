"""Faults of the root moment sensors (Kanev et al., ch. 6): detection, isolation, and what then stands in.

The paper needs two sets of sensors to tell which blade is at fault. Here each sensor has a stationary Kalman filter of
its own, in the rotating frame, and the other two blades are its reference. So three sensors are enough.

    jump, change of gain    likelihood ratio test on the residuals, while the other blades show none
    drift                   CUSUM on the blade's lasting difference from the others
    stuck                   no change at all, or almost no energy in the residuals beside the others'
    noise                   far more energy than the others'

A running median comes first. Stall, in the air or in a host's model of it, gives spikes, and a fault lasts.
"""

import math
from enum import IntEnum

from rotorloop.blocks import change, coleman
from rotorloop.blocks.change import WINDOW, Cusum, Flat, Glrt, Mean, Median
from rotorloop.blocks.declare import Array, array, channel, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import steps_in
from rotorloop.faults.settings import Faults

PERIOD, JUMP_SAMPLES = 0.02, 4
ENERGY_TIME, BASELINE_TIME, TURNS = 10.0, 1800.0, 1.0
LESS_SWING = 5  # a stuck sensor also swings less; a sound blade that a start has not set ringing does not


class Kind(IntEnum):
    NONE = 0
    JUMP = 1
    DRIFT = 2
    STUCK = 3
    NOISE = 4


@state
class Sensor:
    kind: int
    estimate: Array = array(3)  # the moment, and its first and second difference
    jump: float
    excess: float
    smooth: float
    smoother: float
    window: Glrt
    energy: Mean
    baseline: Mean
    drift: Cusum
    flat: Flat
    recent: Median
    level: Mean
    swing: Mean  # its variance about that level


@state
class BladeMomentsState:
    sensors: list[Sensor] = array(6)  # the host's three, then the spares
    signature: Array = array(WINDOW)
    jump_variance: float
    steps: int
    phase: int
    steady_moment: float
    turned: float  # by the rotor, since the watch began
    moment_fault: Array = channel("-", "Fault of each root moment: 0 none, 1 jump, 2 drift, 3 stuck, 4 noise", 3)


@kernel
def _track(gains: Array, estimate: Array, value: float) -> float:
    predicted = estimate[0] + estimate[1] + 0.5 * estimate[2]
    residual: float = value - predicted
    estimate[0] = predicted + gains[0] * residual
    estimate[1] += estimate[2] + gains[1] * residual
    estimate[2] += gains[2] * residual
    return residual


@kernel
def discretise(s: BladeMomentsState, dt: float) -> None:
    s.steps = steps_in(PERIOD, dt)


@kernel
def start(p: Faults, s: BladeMomentsState, dt: float) -> None:
    discretise(s, dt)
    for i in range(JUMP_SAMPLES):
        s.signature[i] = _track(p.moment_gains.values, s.sensors[0].estimate, 1.0)
    s.jump_variance = change.scale_signature(s.signature, JUMP_SAMPLES)


@kernel
def _is_suspect(p: Faults, one: Sensor, two: Sensor, three: Sensor) -> bool:
    """Whether any of the tests in `_judge` could hold."""
    energies = one.energy.value, two.energy.value, three.energy.value
    return max(one.jump, two.jump, three.jump) > p.moment_jump or max(energies) > p.energy_ratio * min(energies)


@kernel
def _test_set(p: Faults, s: BladeMomentsState, first: int, values: Array, known: int, watch: float, h: float) -> None:
    """Test one set of three. `watch` is the rotor speed while faults may be declared, and otherwise zero."""
    least_energy, memory = (0.05 * p.moment_jump) ** 2, ENERGY_TIME / h
    for i in range(3):
        own = s.sensors[first + i]
        if own.kind or not known >> i & 1:
            seldom()
            known &= ~(1 << i)
            own.energy.count, own.recent.filled = 0.0, False
            continue
        value = change.median(own.recent, values[i], h < 1.5 * PERIOD)
        if own.energy.count == 0:
            seldom()
            own.estimate[0], own.estimate[1], own.estimate[2] = value, 0.0, 0.0
        residual = _track(p.moment_gains.values, own.estimate, value)
        own.jump = abs(change.glrt(own.window, residual, s.signature, JUMP_SAMPLES))
        # A jump must not raise its own threshold, nor pass for noise.
        change.mean(own.energy, min(residual**2, 9 * own.energy.value + least_energy), memory)
        change.mean(own.swing, (value - change.mean(own.level, value, memory)) ** 2, memory)
        if change.flat_time(own.flat, values[i], 0.02 * p.moment_jump, h) > p.stuck_time and watch > 0:
            seldom()
            own.kind = Kind.STUCK.value
    if _is_suspect(p, s.sensors[first], s.sensors[first + 1], s.sensors[first + 2]):
        seldom()
        _judge(p, s, first, known, watch, h)


@kernel
def _judge(p: Faults, s: BladeMomentsState, first: int, known: int, watch: float, h: float) -> None:
    comparable = known == 7 and s.turned > 2 * math.pi  # until then, one blade may not have passed the tower
    for i in range(3):
        own, one, two = s.sensors[first + i], s.sensors[first + (i + 1) % 3], s.sensors[first + (i + 2) % 3]
        if not known >> i & 1 or own.kind or watch == 0 or own.energy.count * h < 0.2 * ENERGY_TIME:
            continue
        others = max(one.jump * (known >> (i + 1) % 3 & 1), two.jump * (known >> (i + 2) % 3 & 1))
        unlikely = own.jump**2 > p.jump_deviations**2 * s.jump_variance * own.energy.value
        if own.jump > p.moment_jump and unlikely and own.jump > 3 * others:
            own.kind = Kind.JUMP.value
        elif comparable and own.energy.value > p.energy_ratio * max(
            one.energy.value, two.energy.value, (0.02 * p.moment_jump) ** 2
        ):
            own.kind = Kind.NOISE.value
        elif (
            comparable
            and own.energy.value * p.energy_ratio < min(one.energy.value, two.energy.value)
            and own.swing.value * LESS_SWING < min(one.swing.value, two.swing.value)
            and one.energy.value > (0.02 * p.moment_jump) ** 2
        ):
            own.kind = Kind.STUCK.value


@kernel
def _test_drift(p: Faults, s: BladeMomentsState, first: int, trim: Array, speed: float, h: float) -> None:
    """`trim` is the moment that rotor balancing has taken off each blade, which would otherwise hide a drift."""
    one, two, three = s.sensors[first], s.sensors[first + 1], s.sensors[first + 2]
    share = min(speed * h * (1 / (TURNS * 3.1416)), 1.0)
    mean = (one.estimate[0] + two.estimate[0] + three.estimate[0]) * (1 / 3)
    for i in range(3):
        own = s.sensors[first + i]
        own.smooth += share * (1.5 * (own.estimate[0] - mean + trim[i]) - own.smooth)
        own.smoother += share * (own.smooth - own.smoother)
        shift = own.smoother - change.mean(own.baseline, own.smoother, BASELINE_TIME / h)
        own.excess = change.cusum(own.drift, shift, p.drift_allowance, h)
    worst = max(one.excess, two.excess, three.excess)
    if worst > p.drift_threshold:
        seldom()
        (one if one.excess == worst else two if two.excess == worst else three).kind = Kind.DRIFT.value


@kernel
def _is_healthy(s: BladeMomentsState, first: int, known: int) -> bool:
    faults = s.sensors[first].kind | s.sensors[first + 1].kind | s.sensors[first + 2].kind
    return faults == 0 and known >> first & 7 == 7


@kernel
def _watch_set(
    p: Faults, s: BladeMomentsState, first: int, values: Array, known: int, trim: Array, watch: float, h: float
) -> None:
    """The test for a drift comes a step after the others, which spreads the work."""
    if s.phase == 0:
        _test_set(p, s, first, values, known >> first & 7, watch, h)
    if s.phase == min(s.steps - 1, 1) and watch > 0 and _is_healthy(s, first, known):
        _test_drift(p, s, first, trim, watch, h)


@kernel
def _follow_mean(s: BladeMomentsState, mean: float, dt: float) -> None:
    if s.steady_moment == 0:
        seldom()
        s.steady_moment = mean
    s.steady_moment += min(0.3 * dt, 1.0) * (mean - s.steady_moment)


@kernel
def step(
    p: Faults, s: BladeMomentsState, moments: Array, spares: Array, known: int, trim: Array, watch: float, dt: float
) -> int:
    """Replace what is faulty in `moments`, and return a bit for each that a sensor still gives.

    Bits 0 to 2 of `known` mark the finite `moments`, and bits 3 to 5 the finite `spares`. `watch` is the rotor speed
    while the blades are alike and loaded, so that faults may be declared, and otherwise zero.
    """
    s.turned = s.turned + watch * dt if watch > 0 else 0.0
    s.phase = s.phase + 1 if s.phase + 1 < s.steps else 0
    _watch_set(p, s, 0, moments, known, trim, watch, s.steps * dt)
    if p.spare_moment_record:
        seldom()
        _watch_set(p, s, 3, spares, known, trim, watch, s.steps * dt)
    if _is_healthy(s, 0, known):
        _follow_mean(s, coleman.mean(moments), dt)
        return 7

    seldom()
    good, total, count = 0, 0.0, 0
    for i in range(3):
        s.moment_fault[i] = s.sensors[i].kind
        if s.sensors[i].kind or not known >> i & 1:
            if s.sensors[3 + i].kind or not known >> (3 + i) & 1:
                continue
            moments[i] = spares[i]
        good, total, count = good | 1 << i, total + moments[i], count + 1
    # The others' slow mean stands in for a lost moment. Individual pitch then levels the two that it sees, and since
    # its harmonics are the same on every blade, the third with them.
    if count:
        _follow_mean(s, total / count, dt)
    for i in range(3):
        if not good >> i & 1:
            moments[i] = s.steady_moment
    return good
