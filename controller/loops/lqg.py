"""Multivariable individual pitch (Kanev et al., ch. 2), in place of the 1p and 2p integrators.

The tuner designs a Kalman filter of the rotor and of the wind that its blades feel, a regulator on the rotor's states,
and feed-forward from the estimated wind. Together they are one linear law from the cyclic moment m = cos - j sin to the
cyclic pitch, which is stored as a few complex modes:

    dz_k/dt = p_k z_k + gain exp(j lead) r_k m        cyclic pitch = sum_k z_k

It is cut to what collective pitch leaves just as the integrators are, by shrinking all its states alike.
"""

import math

from rotorloop.blocks import coleman, lanes, modal, table
from rotorloop.blocks.declare import Array, Vector, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lanes import Lanes
from rotorloop.blocks.room import Room, share_of_phasors
from rotorloop.blocks.scalar import scaled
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
def _times(factors: Array, real: Lanes, imag: Lanes) -> tuple[Lanes, Lanes]:
    """Return the complex product for each mode."""
    factor_real, factor_imag = lanes.load(factors[0], MODES), lanes.load(factors[1], MODES)
    return factor_real * real - factor_imag * imag, factor_real * imag + factor_imag * real


@kernel
def _sum(real: Lanes, imag: Lanes) -> complex:
    return complex(lanes.total(real), lanes.total(imag))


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
    drive = scaled(complex(table.read(at, s.factor[0]), table.read(at, s.factor[1])), weight)
    drive *= coleman.phasor(moments) * turn.conjugate()
    kept_real, kept_imag = _times(s.pole, lanes.load(s.value[0], MODES), lanes.load(s.value[1], MODES))
    new_real, new_imag = _times(s.residue, drive.real, drive.imag)
    real, imag = kept_real + new_real, kept_imag + new_imag
    # The frequency at which a blade moves with each mode.
    felt = lanes.load(s.sharp, MODES) * (lanes.load(p.frequency.values, MODES) + rotor_speed)
    angle, rate = _sum(real, imag), _sum(felt * real, felt * imag)
    acceleration = _sum(felt * (felt * real), felt * (felt * imag))

    s.lqg_share = share_of_phasors(angle, rate, acceleration, rest)
    if s.lqg_share < 1:
        kept = 1 - min(2 * unwind_share, 1.0) * (1 - s.lqg_share) if angle.real**2 + angle.imag**2 > 1e-24 else 0.0
        angle, real, imag = scaled(angle, kept), real * kept, imag * kept
    lanes.store(s.value[0], real)
    lanes.store(s.value[1], imag)
    s.lqg_cos, s.lqg_sin = angle.real, -angle.imag
    return angle * turn
