"""Actuation: the pitch demands in each form that a host may take, the flaps, and the supports' set-points."""

from rotorloop.blocks import coleman
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.loops import drive, flaps, open_loop, support_series
from rotorloop.records import Settings, State
from rotorloop.stages.condition import is_generating, time_now


@kernel
def _drive_pitch(p: Settings, s: State) -> None:
    out, limits = s.demands, s.limiter.limits
    measured = s.validity.checked.pitch
    drive.rates(s.drive, limits, out.pitch_demand, measured, s.limiter.per_second, out.pitch_rate_demand)
    out.collective_rate_demand = coleman.mean(out.pitch_rate_demand)
    out.collective_demand = s.limiter.collective.position
    if p.actuator.emulate:
        seldom()
        drive.emulate(s.drive, limits, out.pitch_demand, p.actuator.follows_rate)
        out.collective_demand = coleman.mean(out.pitch_demand)


@kernel
def _move_flaps(p: Settings, s: State) -> None:
    feeds_back = is_generating(s) and not open_loop.gives(s.open_loop, p.open_loop.flap)
    flaps.step(
        p.flaps,
        s.flaps,
        s.validity.checked.root_moment,
        acting=s.good_moments if feeds_back else 0,
        steady=open_loop.value(s.open_loop, p.open_loop.flap, 0.0),
        angles=s.demands.flap_demand,
        dt=s.dt,
    )


@kernel
def step(p: Settings, s: State) -> None:
    _drive_pitch(p, s)
    if p.flaps.enabled:
        seldom()
        _move_flaps(p, s)
    if p.cables.enabled or p.structural.enabled:
        seldom()
        support_series.step(p.cables, p.structural, s.support_series, time_now(s))
