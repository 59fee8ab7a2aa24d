"""The tower top's fore-aft velocity without an accelerometer (Lio, Jones and Rossiter).

In multi-blade coordinates the turbine is time-invariant, so its Kalman filter has a constant gain. The tuner solves
for that gain, with the wind as unknown input, and reduces the filter to a few modes. Its inputs are, in this order:
the mean, cos and sin root moment; the generator's speed; the mean, cos and sin pitch; and the generator's torque.
"""

from rotorloop.blocks import coleman, modal
from rotorloop.blocks.declare import Vector, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.modal import INPUTS, MODES, Modal
from rotorloop.blocks.scalar import steps_in
from rotorloop.signals import Measurements

_EACH = ("decay", "inputs")
LOGGING_PERIOD = 0.05  # s between updates while no damper acts on the estimate


@parameters
class TowerObserver:
    """Estimates the tower's fore-aft motion from the blades' root moments."""

    enabled: bool = quantity(default=True, doc="Whether the observer runs")
    decay: Vector = quantity("1/s", low=1e-4, high=1e4, capacity=MODES, least=1, doc="Decay rate of each of its modes")
    frequency: Vector = quantity("rad/s", low=0, high=1e4, capacity=MODES, like=_EACH[:1], doc="Frequency of each")
    inputs: Vector = quantity(
        low=1e-12, high=1e12, capacity=INPUTS, least=INPUTS, doc="Size, in SI, of one unit of each input"
    )
    real: Vector = quantity("m/s", low=-1e9, high=1e9, capacity=MODES * INPUTS, like=_EACH, doc="Residues, by mode")
    imag: Vector = quantity("m/s", low=-1e9, high=1e9, capacity=MODES * INPUTS, like=_EACH, doc="Their other part")


@state
class TowerObserverState:
    filter: Modal
    running: bool
    skipped: int  # steps between updates
    waiting: int
    tower_velocity: float = channel("m/s", "Fore-aft velocity of the tower top, from the blades' loads")
    tower_acceleration: float = channel("m/s^2", "Its rate of change")


@kernel
def start(p: TowerObserver, s: TowerObserverState, damping: bool, dt: float) -> None:
    s.skipped = 0 if damping else steps_in(LOGGING_PERIOD, dt) - 1
    for mode in range(p.decay.count):
        pole = complex(-p.decay.values[mode], p.frequency.values[mode])
        modal.set_mode(s.filter, mode, pole, p.real.values, p.imag.values, dt * (s.skipped + 1))
        for i in range(INPUTS):
            s.filter.residue[0, i, mode] /= p.inputs.values[i]
            s.filter.residue[1, i, mode] /= p.inputs.values[i]


@kernel
def step(s: TowerObserverState, m: Measurements, turn: complex, loads_known: bool, per_second: float) -> None:
    """While the loads are unknown the estimate dies away, and it resumes from them without a bump."""
    if s.waiting > 0:
        s.waiting -= 1
        return
    s.waiting = s.skipped
    if loads_known:
        u, back = s.filter.inputs, turn.conjugate()
        moment, pitch = coleman.phasor(m.root_moment) * back, coleman.phasor(m.pitch) * back
        u[0], u[1], u[2], u[3] = coleman.mean(m.root_moment), moment.real, -moment.imag, m.generator_speed
        u[4], u[5], u[6], u[7] = coleman.mean(m.pitch), pitch.real, -pitch.imag, m.generator_torque
        if not s.running:
            modal.settle(s.filter)
    s.running = loads_known
    velocity = modal.step(s.filter)
    s.tower_acceleration = (velocity - s.tower_velocity) * per_second / (s.skipped + 1)
    s.tower_velocity = velocity
