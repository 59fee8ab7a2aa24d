"""Generator speed, rotor speed and the azimuth's rate measure one thing, so two that agree outvote the third."""

from rotorloop.blocks.declare import Array, array, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, wrap
from rotorloop.faults.settings import Faults
from rotorloop.signals import Measurements

SMOOTHING = 0.5  # s, which takes out the drive train's twist
OWED_MEMORY = 2.0  # s for which a source that fell behind may still catch up
OWED_MARGIN = 1.2  # the speed may have changed meanwhile
GENERATOR, ROTOR, AZIMUTH, UNDECIDED = 1, 2, 4, 8  # the first three are the bits of `validity.Sensor`


@state
class SpeedSensorsState:
    azimuth: float
    gaps: Array = array(2)  # generator less rotor, and rotor less azimuth rate
    found: int
    speed: float
    held: float  # time for which the azimuth has not been renewed
    owed: float  # time whose turn the azimuth may yet show
    predicted: bool


@kernel
def _turned(p: Faults, s: SpeedSensorsState, m: Measurements, lost: bool, dt: float) -> float:
    """Return the azimuth's turn in this step, less what frames that were held or lost account for."""
    turned, usual, frozen = wrap(m.azimuth - s.azimuth), m.rotor_speed * dt, m.generator_speed == s.speed
    unknown = lost or s.predicted
    s.azimuth, s.speed, s.predicted = m.azimuth, m.generator_speed, lost
    s.held = s.held + dt if turned == 0 else 0.0
    s.owed += m.step - dt
    if turned == 0 and (frozen or s.held < p.stuck_time):
        seldom()
        s.owed += dt
        return usual
    if unknown:
        seldom()
        return usual
    if s.owed < 1e-6:
        s.owed = 0.0
        return turned
    seldom()
    half = 0.5 * OWED_MARGIN * m.rotor_speed * s.owed
    ahead = half + wrap(turned - usual - half)
    made_up = clamp(ahead, min(2 * half, 0.0), max(2 * half, 0.0))
    s.owed = max(s.owed * (1 - dt / OWED_MEMORY) - abs(made_up) / max(abs(m.rotor_speed), 1e-3), 0.0)
    return usual + ahead - made_up


@kernel
def step(
    p: Faults, s: SpeedSensorsState, m: Measurements, gear_ratio: float, lost: int, armed: bool, dt: float
) -> None:
    """`lost` marks the sensors whose values in `m` are stand-ins."""
    turned = _turned(p, s, m, lost & AZIMUTH != 0, dt)
    if not armed or lost & AZIMUTH:
        seldom()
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
    seldom()
    s.gaps[0] = s.gaps[1] = 0.0


@kernel
def is_undecided(s: SpeedSensorsState) -> bool:
    return s.found & UNDECIDED != 0
