"""Generator speed, rotor speed and the azimuth's rate measure one thing, so two that agree outvote the third."""

from rotorloop.blocks.declare import Array, array, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import wrap
from rotorloop.faults.settings import Faults
from rotorloop.signals import Measurements

SMOOTHING = 0.5  # s, which takes out the drive train's twist
GENERATOR, ROTOR, AZIMUTH, UNDECIDED = 1, 2, 4, 8  # the first three are the bits of `validity.Sensor`


@state
class SpeedSensorsState:
    azimuth: float
    gaps: Array = array(2)  # generator less rotor, and rotor less azimuth rate
    found: int


@kernel
def step(
    p: Faults, s: SpeedSensorsState, m: Measurements, gear_ratio: float, lost: int, armed: bool, dt: float
) -> None:
    """`lost` marks the sensors whose values in `m` are stand-ins."""
    turned, s.azimuth = wrap(m.azimuth - s.azimuth), m.azimuth
    if not armed or lost & AZIMUTH:
        s.gaps[0] = s.gaps[0] if armed else 0.0
        s.gaps[1], turned = 0.0, m.rotor_speed * dt
    share = min(dt / SMOOTHING, 1.0)
    s.gaps[0] += share * (m.generator_speed / gear_ratio - m.rotor_speed - s.gaps[0])
    s.gaps[1] += share * (m.rotor_speed - turned / dt - s.gaps[1])
    shafts, rotor, generator = abs(s.gaps[0]), abs(s.gaps[1]), abs(s.gaps[0] + s.gaps[1])
    if not armed:
        return
    if min(abs(turned - m.rotor_speed * dt), abs(turned - m.generator_speed / gear_ratio * dt)) > p.azimuth_jump:
        s.found |= AZIMUTH
    elif max(shafts, rotor, generator) < p.speed_tolerance:
        return
    elif lost & (GENERATOR | ROTOR | AZIMUTH):
        s.found |= UNDECIDED  # two are left, and they disagree
    elif shafts <= min(rotor, generator):
        s.found |= AZIMUTH
    else:
        s.found |= GENERATOR if rotor < generator else ROTOR
    s.gaps[0] = s.gaps[1] = 0.0
