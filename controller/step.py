"""One step of the controller: checks, observers, supervisor, loops, limiter."""

from rotorloop.blocks import coleman
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import unit_phasor
from rotorloop.loops import drive, limiter, support_series, wake_mixing
from rotorloop.records import Settings, State
from rotorloop.stages import (
    checks,
    collective,
    generator,
    individual,
    observation,
    operating_point,
    supervision,
    support,
    timing,
)
from rotorloop.stages.condition import is_generating, time_now


@kernel
def step(p: Settings, s: State) -> None:
    """Turn `s.raw` into `s.demands`."""
    m, out = s.validity.checked, s.demands
    if s.steps == 0:
        s.raw.generator_torque = out.torque_demand  # the host has no previous step to report
    timing.step(p, s)
    checks.step(p, s)
    turn = unit_phasor(m.azimuth)
    observation.step(p, s, turn)
    supervision.step(p, s)
    least, fade = operating_point.step(p, s)
    support.step(p, s, least, fade)
    generator.step(p, s, least)

    # Collective pitch has the first claim on the actuator, and individual pitch gets what is left.
    pulse, helix = 0.0, 0j
    if p.wake_mixing.enabled and not p.fixed_pitch.enabled:
        pulse, helix = wake_mixing.step(p.wake_mixing, s.wake_mixing, turn, (1 - fade) * is_generating(s), s.dt)
    rest = collective.limit(p, s, collective.step(p, s, least, fade) + pulse)
    individual.step(p, s, turn, fade, rest, helix)
    limiter.limit_blades(s.limiter, s.offsets, out.pitch_demand)
    individual.unwind(p, s, turn)

    drive.rates(s.drive, s.limiter.limits, out.pitch_demand, m.pitch, s.limiter.per_second, out.pitch_rate_demand)
    out.collective_rate_demand = coleman.mean(out.pitch_rate_demand)
    out.collective_demand = s.limiter.collective.position
    if p.actuator.emulate:
        drive.emulate(s.drive, s.limiter.limits, out.pitch_demand)
        out.collective_demand = coleman.mean(out.pitch_demand)

    if p.flaps.enabled:
        individual.move_flaps(p, s)
    if p.cables.enabled or p.structural.enabled:
        support_series.step(p.cables, p.structural, s.support_series, time_now(s))
