"""The tower top's fore-aft velocity without an accelerometer (Lio, Jones and Rossiter).

In multi-blade coordinates the turbine is time-invariant, so its Kalman filter has a constant gain. The tuner solves
for that gain, with the wind as unknown input, and reduces the filter to a few modes. Its inputs are, in this order:
the mean, cos and sin root moment; the generator's speed; the mean, cos and sin pitch; and the generator's torque.

The turbine changes with the wind, so there are filters for up to three winds, and the mean wind blends their outputs.
"""

from rotorloop.blocks import coleman, modal, table
from rotorloop.blocks.declare import Array, Vector, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.modal import INPUTS, MODES, Modal
from rotorloop.blocks.scalar import steps_in
from rotorloop.blocks.table import Cursor
from rotorloop.signals import Measurements

_EACH = ("decay", "inputs")
WINDS = 3
ALL_MODES = WINDS * MODES
LOGGING_PERIOD = 0.05  # s between updates while no damper acts on the estimate


@parameters
class TowerObserver:
    """Estimates the tower's fore-aft motion from the blades' root moments."""

    enabled: bool = quantity(default=True, doc="Whether the observer runs")
    wind: Vector = quantity(
        "m/s", low=0, high=100, capacity=WINDS, least=1, increasing=True, default=[0],
        doc="Mean wind of each filter. Each takes the next eight modes",
    )  # fmt: skip
    decay: Vector = quantity("1/s", low=1e-4, high=1e4, capacity=ALL_MODES, least=1, doc="Decay rate of each mode")
    frequency: Vector = quantity("rad/s", low=0, high=1e4, capacity=ALL_MODES, like=_EACH[:1], doc="Frequency of each")
    inputs: Vector = quantity(
        low=1e-12, high=1e12, capacity=INPUTS, least=INPUTS, doc="Size, in SI, of one unit of each input"
    )
    real: Vector = quantity("m/s", low=-1e9, high=1e9, capacity=ALL_MODES * INPUTS, like=_EACH, doc="Residues, by mode")
    imag: Vector = quantity("m/s", low=-1e9, high=1e9, capacity=ALL_MODES * INPUTS, like=_EACH, doc="Their other part")


@state
class TowerObserverState:
    filter: Modal
    others: list[Modal] = array(WINDS - 1)  # for the higher winds
    filters: int
    weights: Array = array(WINDS)
    cursor: Cursor
    running: bool
    skipped: int  # steps between updates
    waiting: int
    tower_velocity: float = channel("m/s", "Fore-aft velocity of the tower top, from the blades' loads")
    tower_acceleration: float = channel("m/s^2", "Its rate of change")


@kernel
def _set_filter(p: TowerObserver, s: Modal, first: int, dt: float) -> None:
    real, imag = p.real.values[first * INPUTS :], p.imag.values[first * INPUTS :]
    for mode in range(min(p.decay.count - first, MODES)):
        modal.set_mode(
            s, mode, complex(-p.decay.values[first + mode], p.frequency.values[first + mode]), real, imag, dt
        )
        for i in range(INPUTS):
            s.residue[0, i, mode] /= p.inputs.values[i]
            s.residue[1, i, mode] /= p.inputs.values[i]


@kernel
def start(p: TowerObserver, s: TowerObserverState, damping: bool, dt: float) -> None:
    s.skipped = 0 if damping else steps_in(LOGGING_PERIOD, dt) - 1
    s.filters = min(p.wind.count, (p.decay.count + MODES - 1) // MODES)
    _set_filter(p, s.filter, 0, dt * (s.skipped + 1))
    for i in range(1, s.filters):
        _set_filter(p, s.others[i - 1], i * MODES, dt * (s.skipped + 1))


@kernel
def place(p: TowerObserver, s: TowerObserverState, mean_wind: float) -> None:
    """Weigh the filters for this wind."""
    if s.filters > 1:
        table.locate(s.cursor, p.wind, min(mean_wind, p.wind.values[s.filters - 1]))
        for i in range(WINDS):
            s.weights[i] = max(1 - abs(s.cursor.index + s.cursor.fraction - i), 0.0)


@kernel
def _advance(s: Modal, inputs: Array, settling: bool) -> float:
    for i in range(INPUTS):
        s.inputs[i] = inputs[i]
    if settling:
        modal.settle(s)
    return modal.step(s)


@kernel
def step(s: TowerObserverState, m: Measurements, turn: complex, loads_known: bool, per_second: float) -> None:
    """While the loads are unknown the estimate dies away, and it resumes from them without a bump."""
    if s.waiting > 0:
        s.waiting -= 1
        return
    s.waiting, u = s.skipped, s.filter.inputs
    if loads_known:
        back = turn.conjugate()
        moment, pitch = coleman.phasor(m.root_moment) * back, coleman.phasor(m.pitch) * back
        u[0], u[1], u[2], u[3] = coleman.mean(m.root_moment), moment.real, -moment.imag, m.generator_speed
        u[4], u[5], u[6], u[7] = coleman.mean(m.pitch), pitch.real, -pitch.imag, m.generator_torque
    settling, s.running = loads_known and not s.running, loads_known
    velocity = first = _advance(s.filter, u, settling)
    for i in range(1, s.filters):
        velocity += s.weights[i] * (_advance(s.others[i - 1], u, settling) - first)
    s.tower_acceleration = (velocity - s.tower_velocity) * per_second / (s.skipped + 1)
    s.tower_velocity = velocity
