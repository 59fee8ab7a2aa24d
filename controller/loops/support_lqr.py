"""A regulator with its Kalman observer, on collective pitch and torque, for a platform or a tower in waves.

The tuner designs it at a few operating points, on top of the other loops (Lemmer et al., section 5; Merz, ch. 3 and 4).
Each design is a stable filter without steady gain, so it leaves the operating point to them. As complex modes,

    z_k = s / (s - p_k) sum_i r_ki u_i        pitch = Re sum_k a_k z_k        torque = Re sum_k b_k z_k

All modes run all the time, and the outputs of the two nearest designs are blended, which gives no bump.
"""

from rotorloop.blocks import modal, table
from rotorloop.blocks.declare import Array, Vector, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.blocks.table import Cursor

POINTS, MODES, INPUTS = 8, 64, 4
_EACH = ("decay", "inputs")


def _for_each_mode(unit: str, doc: str, low: float = -1e15, high: float = 1e15, whole: bool = False) -> Vector:
    declared: Vector = quantity(unit, low=low, high=high, whole=whole, capacity=MODES, like=("decay",), doc=doc)
    return declared


@parameters
class SupportLqr:
    """Optimal damping of a platform, or of a tower in a chosen direction. Only `tune --set` can design it."""

    enabled: bool = quantity(default=True, doc="Whether the regulator acts")
    max_pitch: float = quantity("deg", low=0, high=45, default=4, doc="Largest pitch that it may add")
    max_torque: float = quantity("N m", low=0, high=1e10, doc="Largest torque that it may add")
    points: Vector = quantity(
        low=0, high=5, capacity=POINTS, least=2, increasing=True,
        doc="Where each design holds: the share of rated power, plus the pitch above its least in rad",
    )  # fmt: skip
    inputs: Vector = quantity(
        low=1e-12, high=1e12, capacity=INPUTS, least=INPUTS,
        doc="Units of the inputs, in SI: generator speed, and the fore-aft, side-side and nodding accelerations",
    )  # fmt: skip
    decay: Vector = quantity("1/s", low=1e-4, high=1e4, capacity=MODES, least=1, doc="Decay rate of each mode")
    frequency: Vector = _for_each_mode("rad/s", "Its frequency", 0, 1e4)
    point: Vector = _for_each_mode("", "The design that it belongs to, counted from 1", 1, POINTS, whole=True)
    real: Vector = quantity(low=-1e9, high=1e9, capacity=MODES * INPUTS, like=_EACH, doc="Its weight of each input")
    imag: Vector = quantity(low=-1e9, high=1e9, capacity=MODES * INPUTS, like=_EACH, doc="Their other part")
    pitch_real: Vector = _for_each_mode("rad", "Its weight in the pitch")
    pitch_imag: Vector = _for_each_mode("rad", "The other part of that")
    torque_real: Vector = _for_each_mode("N m", "Its weight in the torque")
    torque_imag: Vector = _for_each_mode("N m", "The other part of that")


@state
class SupportLqrState:
    """Arrays of two rows hold real and imaginary parts."""

    cursor: Cursor
    pole: Array = array(2, MODES)
    residue: Array = array(2, MODES, INPUTS)
    value: Array = array(2, MODES)
    previous: Array = array(INPUTS)
    lqr_pitch_demand: float = channel("rad", "Pitch that the support's regulator adds")
    lqr_torque_demand: float = channel("N m", "Torque that the support's regulator adds")


@kernel
def discretise(p: SupportLqr, s: SupportLqrState, dt: float) -> None:
    for k in range(p.decay.count):
        moved, spread = modal.discretise(complex(-p.decay.values[k], p.frequency.values[k]), dt)
        s.pole[0, k], s.pole[1, k] = moved.real, moved.imag
        for i in range(INPUTS):
            n = k * INPUTS + i
            residue = spread * complex(p.real.values[n], p.imag.values[n]) * (1 / p.inputs.values[i])
            s.residue[0, k, i], s.residue[1, k, i] = residue.real, residue.imag


@kernel
def start(p: SupportLqr, s: SupportLqrState, inputs: tuple[float, float, float, float], dt: float) -> None:
    discretise(p, s, dt)
    for i in range(INPUTS):
        s.previous[i] = inputs[i]


@kernel
def step(
    p: SupportLqr, s: SupportLqrState, inputs: tuple[float, float, float, float], point: float, weight: float
) -> None:
    table.locate(s.cursor, p.points, point)
    place, pitch, torque = 1 + s.cursor.index + s.cursor.fraction, 0.0, 0.0
    for k in range(p.decay.count):
        value = complex(s.pole[0, k], s.pole[1, k]) * complex(s.value[0, k], s.value[1, k])
        for i in range(INPUTS):
            value += complex(s.residue[0, k, i], s.residue[1, k, i]) * (inputs[i] - s.previous[i])
        s.value[0, k], s.value[1, k] = value.real, value.imag
        share = max(1 - abs(place - p.point.values[k]), 0.0)
        pitch += share * (p.pitch_real.values[k] * value.real - p.pitch_imag.values[k] * value.imag)
        torque += share * (p.torque_real.values[k] * value.real - p.torque_imag.values[k] * value.imag)
    for i in range(INPUTS):
        s.previous[i] = inputs[i]
    s.lqr_pitch_demand = weight * clamp(pitch, -p.max_pitch, p.max_pitch)
    s.lqr_torque_demand = weight * clamp(torque, -p.max_torque, p.max_torque)
