"""Relief of the most loaded blade, in a wind that is far stronger on one side of the rotor.

Below rated the pitch lies at its stop, where individual pitch has no room, and that is where a blade meets its highest
loads. Let M be the mean root moment and A the amplitude at 1p, both as they would be at the stop, and S the moment that
a unit of pitch sheds. A collective pitch b above the stop, with individual pitch of the same amplitude, leaves the peak

    M + A - 2 S b

So the least pitch is the b that keeps this at the limit, but no more than the A / S that individual pitch can use.
Unlike peak shaving, it costs energy only while the wind is uneven.
"""

from rotorloop.blocks import coleman
from rotorloop.blocks.declare import Array, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, magnitude

FULL_WEIGHT = 0.01  # rad of relief from which on individual pitch acts in full
SLOWEST = 0.5  # share of rated speed below which S is taken as it is there


@parameters
class Relief:
    """Raises the least pitch so that individual pitch can relieve a blade near its limit. It needs three blades."""

    enabled: bool = quantity(default=True, doc="Whether to do so")
    limit: float = quantity("N m", low=1, high=1e12, doc="Root moment that a blade's peak should keep to")
    shed: float = quantity("N m/rad", low=1, high=1e13, doc="Root moment that pitch sheds at once, at rated speed")
    blade_time: float = quantity("s", low=0.001, high=100, doc="Time constant from a blade's pitch to its moment")
    rise_time: float = quantity("s", low=0.001, high=100, doc="Time constant on the amplitude, and on rising pitch")
    fall_time: float = quantity("s", low=0.001, high=100, doc="The same on falling pitch")
    max_pitch: float = quantity("deg", low=0, high=45, default=3.5, doc="Most that it asks for, above the stop")


@state
class ReliefState:
    lagging_pitch: Array = array(3)
    unpitched: Array = array(3)  # the moments as they would be at the stop
    cyclic_real: float
    cyclic_imag: float
    needed: float
    pace: float  # 1/s, at which the pitch makes for that
    relief_pitch: float = channel("rad", "Least pitch above the stop that the most loaded blade needs")


@kernel
def watch(
    p: Relief, s: ReliefState, moments: Array, pitch: Array, stop: float, turn: complex, speed_share: float, dt: float
) -> None:
    """Find the pitch that is needed."""
    shed, share = p.shed * max(speed_share, SLOWEST) ** 2, dt / (p.blade_time + dt)
    for i in range(3):
        s.lagging_pitch[i] += share * (pitch[i] - stop - s.lagging_pitch[i])
        s.unpitched[i] = moments[i] + shed * s.lagging_pitch[i]
    cyclic, share = coleman.phasor(s.unpitched) * turn.conjugate(), min(dt / p.rise_time, 1.0)
    s.cyclic_real += share * (cyclic.real - s.cyclic_real)
    s.cyclic_imag += share * (cyclic.imag - s.cyclic_imag)
    amplitude = magnitude(complex(s.cyclic_real, s.cyclic_imag))
    excess = coleman.mean(s.unpitched) + amplitude - p.limit
    s.needed = clamp(min(0.5 * excess, amplitude) / shed, 0.0, p.max_pitch)
    s.pace = 1 / (p.rise_time if s.needed > s.relief_pitch else p.fall_time)


@kernel
def rest(p: Relief, s: ReliefState) -> None:
    s.needed, s.pace = 0.0, 1 / p.fall_time


@kernel
def step(s: ReliefState, dt: float) -> float:
    """Return the least pitch above the stop."""
    gap = s.needed - s.relief_pitch
    s.relief_pitch += gap * (min(dt * s.pace, 1.0) if abs(gap) > 1e-9 else 1.0)
    return s.relief_pitch


@kernel
def weight(s: ReliefState) -> float:
    """Return how far individual pitch must be faded in."""
    return min(s.relief_pitch * (1 / FULL_WEIGHT), 1.0)
