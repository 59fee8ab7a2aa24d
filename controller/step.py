"""One step of the controller. The manual's control.md draws it."""

from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import unit_phasor
from rotorloop.records import Settings, State
from rotorloop.stages import (
    actuation,
    checks,
    collective,
    generator,
    individual,
    lawmaking,
    observation,
    operating_point,
    regulator,
    supervision,
    timing,
    watching,
    yawing,
)
from rotorloop.stages.user_laws import Hooks


@kernel
def step(p: Settings, s: State, hooks: Hooks) -> None:
    """Turn `s.raw` into `s.demands`."""
    if s.steps == 0:
        seldom()
        s.raw.generator_torque = s.demands.torque_demand  # the host has no previous step to report
    timing.step(p, s, hooks)
    checks.step(p, s)
    turn = unit_phasor(s.validity.checked.azimuth)
    observation.step(p, s, turn)
    yaw_rate = yawing.steer(p, s)
    supervision.step(p, s)
    watching.step(p, s, turn)
    least, fade = operating_point.step(p, s)

    lawmaking.step(p, s, hooks, turn, least, fade)
    regulator.step(p, s, least)

    yawing.demand(p, s, yaw_rate)
    generator.step(p, s, least)
    rest = collective.step(p, s, least)  # it has the first claim on the actuator
    individual.step(p, s, turn, fade, rest)
    actuation.step(p, s)
