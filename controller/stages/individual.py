"""Individual pitch: what each blade gets on top of the collective pitch.

The loops are written for three blades. A pair of blades is shown to them as three with the same 1p content, and then
pitches by the first one's offset and its opposite.
"""

from rotorloop import notices
from rotorloop.blocks import coleman
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.room import Room, narrowed
from rotorloop.loops import ipc, limiter, lqg, open_loop, relief
from rotorloop.records import Settings, State
from rotorloop.stages.condition import are_offsets_scripted, has_all_moments, is_generating, may_pitch_individually
from rotorloop.stages.telling import tell


@kernel
def _weight(p: Settings, s: State, fade: float) -> float:
    if not may_pitch_individually(s):
        return 0.0
    must_steer = s.nacelle.yaw_failed and is_generating(s)
    if must_steer:
        seldom()
        return 1.0
    return 0.0 if are_offsets_scripted(p, s) else max(fade, relief.weight(s.relief) if is_generating(s) else 0.0)


@kernel
def _lqg_may_act(p: Settings, s: State) -> bool:
    """Its modes are set for rated speed and three sound moments, and it cannot steer the nacelle."""
    near_rated = abs(s.validity.checked.rotor_speed / p.turbine.rated_speed - 1) < lqg.SPEED_BAND
    return near_rated and has_all_moments(s) and not s.nacelle.yaw_failed


@kernel
def _cut_loads(p: Settings, s: State, turn: complex, fade: float, rest: Room) -> complex:
    """Run the integrators, and return the multivariable law's phasor over the blades."""
    m, at, moments = s.validity.checked, s.schedule.cursor, s.as_three
    coleman.as_three(m.root_moment, p.turbine.blades, moments)
    tell(s, notices.COLLECTIVE_HOST, not m.individual_pitch)
    weight = _weight(p, s, fade)

    has_lqg = p.lqg.enabled and s.ipc.first_harmonic and s.ipc.second_harmonic
    lqg_acts = has_lqg and _lqg_may_act(p, s)
    multivariable = 0j
    if has_lqg:  # undriven, its modes die away while the integrators take over
        multivariable = lqg.step(
            p.lqg,
            s.lqg,
            at,
            moments,
            turn,
            m.rotor_speed,
            weight=weight if lqg_acts else 0.0,
            rest=narrowed(rest, weight * p.ipc.max_amplitude),
            unwind_share=s.ipc.unwind_share,
        )
    ipc.step(
        p.ipc,
        s.ipc,
        at,
        moments,
        target=complex(0.0, -s.yaw.yaw_moment_demand),
        cyclic=not lqg_acts,
        mean_known=has_all_moments(s),
        turn=turn,
        rotor_speed=m.rotor_speed,
        weight=weight,
        rest=rest,
    )
    return multivariable


@kernel
def _added(s: State, turn: complex) -> complex:
    """Return what the laws and the test signals ask for, as a phasor over the blades."""
    tilt = s.additions.tilt_pitch + s.excitation.excitation_cos
    yaw = s.additions.yaw_pitch + s.excitation.excitation_sin
    return coleman.phasor(s.additions.blade_pitch) + complex(tilt, -yaw) * turn


@kernel
def _fill_offsets(p: Settings, s: State, cyclic: complex) -> None:
    obeyed = s.validity.checked.individual_pitch and not p.fixed_pitch.enabled
    coleman.spread(0.0, cyclic if obeyed else 0j, s.offsets)
    for blade in range(3):
        s.offsets[blade] += s.ipc.ipc_offset[blade]
    if p.turbine.blades == 2:
        seldom()
        s.offsets[1] = -s.offsets[0]
        s.offsets[2] = 0.0
    if obeyed and are_offsets_scripted(p, s):
        s.offsets[0] += open_loop.value(s.open_loop, p.open_loop.offset_1, 0.0)
        s.offsets[1] += open_loop.value(s.open_loop, p.open_loop.offset_2, 0.0)
        s.offsets[2] += open_loop.value(s.open_loop, p.open_loop.offset_3, 0.0)


@kernel
def step(p: Settings, s: State, turn: complex, fade: float, rest: Room) -> None:
    """Fill the blades' pitch demands, within the `rest` that collective pitch leaves."""
    multivariable = _cut_loads(p, s, turn, fade, rest) if s.ipc.active else 0j
    _fill_offsets(p, s, multivariable + _added(s, turn))
    limiter.limit_blades(s.limiter, s.offsets, s.demands.pitch_demand)
    if s.ipc.active:
        coleman.as_three(s.limiter.offset_cut, p.turbine.blades, s.as_three)
        ipc.unwind(s.ipc, s.as_three, turn)
