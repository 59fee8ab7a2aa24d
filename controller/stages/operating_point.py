"""The operating point: the place on the gain tables, the least pitch, and which loop is in charge of the speed.

The pitch and the torque that it goes by are the last step's.
"""

from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.faults.gust import Response
from rotorloop.loops import gust_pitch, handover, min_pitch, relief, schedule, start_pitch, torque
from rotorloop.records import Settings, State
from rotorloop.stages.condition import has_all_moments, has_ratings, is_generating, is_producing
from rotorloop.supervisor import Mode


@kernel
def _room_to_swing(p: Settings, s: State) -> float:
    """The pitch above the stop that the swings of the last step need."""
    to_yaw = p.pitch_yaw.room if s.nacelle.yaw_failed else 0.0
    return to_yaw + s.wake_mixing.mixing_amplitude + s.excitation.pitch_room


@kernel
def _least_pitch(p: Settings, s: State) -> float:
    stop, felt = s.limiter.limits.low, s.blade_wind
    trusted = felt.blade_wind_valid and has_all_moments(s) and s.supervisor.overspeed_armed
    least = min_pitch.step(
        p.min_pitch,
        s.min_pitch,
        wind_known=p.wind_estimator.enabled,
        wind=s.wind_estimator.wind_estimate,
        power_share=s.schedule.power_share,
        stop=stop,
        felt=felt.mean_blade_wind if trusted else 0.0,
    )
    if p.relief.enabled:
        least = max(least, stop + relief.step(s.relief, s.dt))
    if has_ratings(p):
        seldom()
        least = max(least, s.ratings.least_pitch)
    least += s.farm.farm_pitch_offset
    if p.events.response == Response.LEAST_PITCH and p.events.enabled:
        seldom()
        coming = felt.mean_blade_wind + p.events.lead_time * max(s.gust.gust_rise, 0.0)
        active = s.supervisor.mode == Mode.EXTREME_EVENT
        least = gust_pitch.least_pitch(s.gust_pitch, p.events.wind, p.events.pitch, coming, active, least)
    least = start_pitch.step(s.start_pitch, s.limiter.collective.position, least)
    return max(least, stop + _room_to_swing(p, s))


@kernel
def _power_share(s: State) -> float:
    if not is_generating(s):
        return 0.0
    speed_share = s.speed_filter.filtered_speed / (s.torque.rated_speed * s.setpoints.wanted_speed)
    return (1 - s.torque.spare) * min(speed_share, 1.0)


@kernel
def step(p: Settings, s: State) -> tuple[float, float]:
    """Return the least pitch, and the weight of the loops that cut loads."""
    torque.aim(s.torque, s.setpoints.power_setpoint, s.setpoints.speed_setpoint, p.setpoints.torque)
    schedule.step(p.schedule, s.schedule, s.limiter.collective.position, _power_share(s))
    if p.fixed_pitch.enabled:
        seldom()
        handover.step(p.handover, s.handover, s.torque.top_speed, spare_pitch=0.0, spare_torque=0.0)
        return s.limiter.limits.high, 0.0

    least = _least_pitch(p, s)
    spare_pitch = max(s.pitch.speed_loop_pitch - least, 0.0)
    spare_torque = s.torque.spare if is_producing(s) else 0.0
    handover.step(p.handover, s.handover, s.torque.top_speed, spare_pitch, spare_torque)
    return least, s.schedule.load_fade if is_generating(s) else 0.0
