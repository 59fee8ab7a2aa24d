"""What each blade gets on top of the collective pitch, and its flap.

The laws are written for three blades. A pair of blades is shown to them as three with the same 1p content, and then
pitches by the first one's offset and its opposite.
"""

from rotorloop import notices
from rotorloop.blocks import coleman
from rotorloop.blocks.jit import kernel
from rotorloop.loops import balancing, flaps, ipc, lqg, open_loop
from rotorloop.records import Settings, State
from rotorloop.stages.condition import has_individual_loads, is_generating
from rotorloop.stages.telling import tell


@kernel
def _laws(p: Settings, s: State, turn: complex, fade: float, rest: tuple[float, float, float]) -> complex:
    """Run the integrators, and return the phasor of what the other laws add."""
    m, at, speed = s.validity.checked, s.schedule.cursor, s.validity.checked.rotor_speed
    usable = m.individual_pitch and has_individual_loads(s) and not s.tether.pitch_held
    whole, steering = s.good_moments == 7, s.nacelle.yaw_failed
    moments, others = s.as_three, 0j
    coleman.as_three(m.root_moment, p.turbine.blades, moments)
    if s.ipc.active:
        tell(s, notices.COLLECTIVE_HOST, not m.individual_pitch)
        weight = max(fade, steering and is_generating(s)) * usable
        multivariable = p.lqg.enabled and s.ipc.first_harmonic and s.ipc.second_harmonic
        if multivariable:
            multivariable = whole and not steering and abs(speed / p.turbine.rated_speed - 1) < lqg.SPEED_BAND
            own = weight * multivariable  # undriven, its modes die away while the integrators take over
            room = (min(rest[0], weight * p.ipc.max_amplitude), rest[1], rest[2])
            others = lqg.step(p.lqg, s.lqg, at, moments, turn, speed, own, room, s.ipc.unwind_share)
        target = complex(0.0, -s.yaw.yaw_moment_demand)
        ipc.step(p.ipc, s.ipc, at, moments, target, not multivariable, whole, turn, speed, weight, rest)
    if p.balancing.enabled:
        others += balancing.step(
            p.balancing, s.balancing, moments, m.side_acceleration, turn, fade * (usable and whole), s.dt
        )
    return others


@kernel
def step(p: Settings, s: State, turn: complex, fade: float, rest: tuple[float, float, float], helix: complex) -> None:
    """Fill `s.offsets`."""
    series, played = p.open_loop, s.open_loop
    scripted = played.open_loop_active and series.offset_1.count + series.offset_2.count + series.offset_3.count > 0
    cyclic = _laws(p, s, turn, fade * (not scripted), rest) + helix
    cyclic += complex(s.excitation.excitation_cos, -s.excitation.excitation_sin) * turn
    obeyed = s.validity.checked.individual_pitch and not p.fixed_pitch.enabled
    coleman.spread(0.0, cyclic * obeyed, s.offsets)
    for i in range(3):
        s.offsets[i] += s.ipc.ipc_offset[i]
    if p.turbine.blades == 2:
        s.offsets[1], s.offsets[2] = -s.offsets[0], 0.0
    if scripted and obeyed:
        s.offsets[0] += open_loop.value(played, series.offset_1, 0.0)
        s.offsets[1] += open_loop.value(played, series.offset_2, 0.0)
        s.offsets[2] += open_loop.value(played, series.offset_3, 0.0)


@kernel
def unwind(p: Settings, s: State, turn: complex) -> None:
    if s.ipc.active:
        coleman.as_three(s.limiter.offset_cut, p.turbine.blades, s.as_three)
        ipc.unwind(s.ipc, s.as_three, turn)


@kernel
def move_flaps(p: Settings, s: State) -> None:
    steady = open_loop.value(s.open_loop, p.open_loop.flap, 0.0)
    acting = s.good_moments * (is_generating(s) and not open_loop.gives(s.open_loop, p.open_loop.flap))
    flaps.step(p.flaps, s.flaps, s.validity.checked.root_moment, acting, steady, s.demands.flap_demand, s.dt)
