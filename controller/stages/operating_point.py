"""The fourth stage: the place on the gain tables, the least pitch, and which loop is in charge of the speed."""

from rotorloop.blocks.jit import kernel
from rotorloop.loops import gust_pitch, handover, min_pitch, schedule, start_pitch, torque
from rotorloop.records import Settings, State
from rotorloop.stages.condition import is_generating
from rotorloop.supervisor import Mode


@kernel
def _least_pitch(p: Settings, s: State) -> float:
    stop, wind = s.limiter.limits.low, s.wind_estimator.wind_estimate
    trusted = s.blade_wind.blade_wind_valid and s.good_moments == 7 and s.supervisor.overspeed_armed
    felt, power = s.blade_wind.mean_blade_wind if trusted else 0.0, s.schedule.power_share
    least = min_pitch.step(p.min_pitch, s.min_pitch, p.wind_estimator.enabled, wind, power, stop, felt)
    least += s.farm.farm_pitch_offset
    if p.events.enabled:
        coming = s.blade_wind.mean_blade_wind + p.events.lead_time * max(s.gust.gust_rise, 0.0)
        active = s.supervisor.mode == Mode.EXTREME_EVENT.value
        least = gust_pitch.step(s.gust_pitch, p.events.wind, p.events.pitch, coming, active, least)
    least = start_pitch.step(s.start_pitch, s.limiter.collective.position, least)
    room = p.pitch_yaw.room * s.nacelle.yaw_failed + s.wake_mixing.mixing_amplitude + s.excitation.pitch_room
    return max(least, stop + room)


@kernel
def step(p: Settings, s: State) -> tuple[float, float]:
    """Return the least pitch, and the weight of the loops that cut loads."""
    aim, generating = s.setpoints, is_generating(s)
    torque.aim(s.torque, aim.power_setpoint, aim.speed_setpoint)
    loading = (1 - s.torque.spare) * min(s.speed_filter.filtered_speed / (s.torque.rated_speed * aim.wanted_speed), 1.0)
    schedule.step(p.schedule, s.schedule, s.limiter.collective.position, loading if generating else 0.0)
    if p.fixed_pitch.enabled:
        handover.step(p.handover, s.handover, s.torque.top_speed, 0.0, 0.0)
        return s.limiter.limits.high, 0.0
    least, spare_torque = _least_pitch(p, s), s.torque.spare * (s.supervisor.mode < Mode.START_UP.value)
    handover.step(p.handover, s.handover, s.torque.top_speed, max(s.pitch.speed_loop_pitch - least, 0.0), spare_torque)
    return least, s.schedule.load_fade * generating
