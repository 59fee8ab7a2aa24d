"""An observer of the nacelle's turning, which tells when the yaw motor has let go (Kanev et al., section 7.4).

    J heading'' = M + drive

M is the rotor's yaw moment. A sound drive cancels it, whatever else it does, and a failed one leaves it to turn the
nacelle. The paper makes its residual robust to an unknown wind. Here the root moments measure M, so the wind drops out:
the motor has failed once M explains the heading's acceleration. Both pass a band filter, which takes out friction, the
sensors' offsets and a drive's steady rate. The ripple of the blades' passing is enough, even where nothing drifts.

The test is on their correlation, and the gain need only be large enough: root moments that hold the blades' own inertia
make the nacelle seem lighter than J.
"""

from rotorloop.blocks.declare import Array, array, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import wrap

SLOW, QUICK = 0.4, 0.02  # s, of the band's two ends
MEMORY = 0.2  # s
EXPLAINED, LEAST_GAIN = 0.85, 0.3  # share of the acceleration's energy, and its size over M / J
CERTAIN = 0.75  # s; a drive's start or stop matches M by chance for half as long
WARMING = 3.0  # s


@state
class YawMotorState:
    age: float
    heading: float
    rate: float
    last_step: float
    moment: float  # at the last call, which is where the acceleration is known
    slow: Array = array(2)  # J heading'' and M
    band: Array = array(2)
    products: Array = array(3)  # the first squared, the two together, the second squared
    free_time: float


@kernel
def step(s: YawMotorState, inertia: float, heading: float, moment: float, valid: bool, h: float) -> bool:
    """Return whether the nacelle is free. Call it every `h`, about 0.1 s."""
    s.age = min(s.age + h, WARMING) if valid else 0.0
    rate = wrap(heading - s.heading) / h
    both = inertia * (rate - s.rate) / (0.5 * (h + s.last_step)), s.moment
    s.heading, s.rate, s.moment, s.last_step = heading, rate, moment, h
    if s.age < 0.5 * WARMING:
        s.slow[0], s.slow[1] = both
        s.band[0] = s.band[1] = s.products[0] = s.products[1] = s.products[2] = s.free_time = 0.0
        return False

    for i in range(2):
        s.slow[i] += h / (h + SLOW) * (both[i] - s.slow[i])
        s.band[i] += h / (h + QUICK) * (both[i] - s.slow[i] - s.band[i])
    for i, product in enumerate((s.band[0] ** 2, s.band[0] * s.band[1], s.band[1] ** 2)):
        s.products[i] += h / (h + MEMORY) * (product - s.products[i])
    turning, together, pushing = s.products[0], s.products[1], s.products[2]
    free = together > LEAST_GAIN * pushing and together**2 > EXPLAINED * turning * pushing
    s.free_time = s.free_time + h if free and s.age >= WARMING else 0.0
    return s.free_time > CERTAIN
