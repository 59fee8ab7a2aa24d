"""Multivariable individual pitch (Kanev et al., ch. 2), in place of the 1p and 2p integrators.

The tuner designs a Kalman filter of the rotor and of the wind that its blades feel, a regulator on the rotor's states,
and feed-forward from the estimated wind. Together they are one linear law from the cyclic moment m = cos - j sin to the
cyclic pitch, which is stored as a few complex modes:

    dz_k/dt = p_k z_k + gain exp(j lead) r_k m        cyclic pitch = sum_k z_k

It is cut to what collective pitch leaves just as the integrators are, by shrinking all its states alike.
"""

import math

from rotorloop.blocks import coleman, modal, table
from rotorloop.blocks.declare import Array, Vector, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.room import Room, share_that_fits
from rotorloop.blocks.scalar import magnitude
from rotorloop.blocks.scheduled import POINTS, scheduled
from rotorloop.blocks.table import Cursor

MODES = 6
SPEED_BAND = 0.2  # its modes are set for rated speed; further from it than this share, the integrators serve


@parameters
class Lqg:
    """The multivariable law. It stands in for the integrators while ipc.harmonics holds both 1 and 2."""

    enabled: bool = quantity(default=True, doc="Whether to use it")
    gain: Vector = scheduled("", low=0, high=100, doc="Factor on the whole law")
    lead: Vector = scheduled("deg", low=-360, high=360, doc="Phase lead on the whole law")
    decay: Vector = quantity("1/s", low=1e-4, high=1e4, capacity=MODES, least=1, doc="Decay rate of each mode")
    frequency: Vector = quantity("rad/s", low=-1e4, high=1e4, capacity=MODES, like=("decay",), doc="Its frequency")
    real: Vector = quantity("rad/(N m s)", low=-1, high=1, capacity=MODES, like=("decay",), doc="Its residue")
    imag: Vector = quantity(
        "rad/(N m s)", low=-1, high=1, capacity=MODES, like=("decay",), doc="The other part of that"
    )


@state
class LqgState:
    """Arrays of two rows hold real and imaginary parts."""

    factor: Array = array(2, POINTS)
    pole: Array = array(2, MODES)
    residue: Array = array(2, MODES)
    value: Array = array(2, MODES)
    sharp: Array = array(MODES)  # 1 for a mode that rings, and so says how fast the pitch moves
    lqg_cos: float = channel("rad", "Pitch with cos(azimuth) from the multivariable law")
    lqg_sin: float = channel("rad", "The same with sin(azimuth)")
    lqg_share: float = channel("-", "Share of that pitch that the limits leave room for")


@kernel
def start(p: Lqg, s: LqgState, rated_speed: float, dt: float) -> None:
    for i in range(p.gain.count):
        s.factor[0, i] = p.gain.values[i] * math.cos(p.lead.values[i])
        s.factor[1, i] = p.gain.values[i] * math.sin(p.lead.values[i])
    for k in range(p.decay.count):
        moved, spread = modal.discretise(complex(-p.decay.values[k], p.frequency.values[k]), dt)
        residue = dt * spread * complex(p.real.values[k], p.imag.values[k])
        s.pole[0, k], s.pole[1, k] = moved.real, moved.imag
        s.residue[0, k], s.residue[1, k] = residue.real, residue.imag
        s.sharp[k] = p.decay.values[k] < 2 * rated_speed


@kernel
def step(
    p: Lqg,
    s: LqgState,
    at: Cursor,
    moments: Array,
    turn: complex,
    rotor_speed: float,
    weight: float,
    rest: Room,
    unwind_share: float,
) -> complex:
    """Return the pitch as a phasor over the blades. `rest` is what it may use."""
    drive = weight * complex(table.read(at, s.factor[0]), table.read(at, s.factor[1]))
    drive *= coleman.phasor(moments) * turn.conjugate()
    angle = rate = acceleration = 0j
    for k in range(MODES):
        value = complex(s.pole[0, k], s.pole[1, k]) * complex(s.value[0, k], s.value[1, k])
        value += complex(s.residue[0, k], s.residue[1, k]) * drive
        s.value[0, k], s.value[1, k] = value.real, value.imag
        felt = s.sharp[k] * (p.frequency.values[k] + rotor_speed)  # the frequency at which a blade moves with it
        angle, rate, acceleration = angle + value, rate + felt * value, acceleration + felt * felt * value

    s.lqg_share = share_that_fits(magnitude(angle), magnitude(rate), magnitude(acceleration), rest)
    if s.lqg_share < 1:
        kept = 1 - min(2 * unwind_share, 1.0) * (1 - s.lqg_share) if magnitude(angle) > 1e-12 else 0.0
        angle *= kept
        for k in range(MODES):
            s.value[0, k] *= kept
            s.value[1, k] *= kept
    s.lqg_cos, s.lqg_sin = angle.real, -angle.imag
    return angle * turn
