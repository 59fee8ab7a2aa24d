"""The loop that holds the speed by pitch: the PI or the LPV law with the lidar's feed-forward, or a user's law."""

from rotorloop import notices
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.loops import gust_pitch, lpv, pitch
from rotorloop.observers import lidar
from rotorloop.records import Settings, State
from rotorloop.stages.telling import tell


@kernel
def start(p: Settings, s: State, error: float, angle: float, least: float) -> None:
    pitch.start(p.pitch, s.pitch, s.schedule.cursor, error, angle, least)
    if p.lpv.enabled:
        lpv.start(p.lpv, s.lpv, s.pitch, s.schedule.cursor, error, angle, least)


@kernel
def _ours(p: Settings, s: State, least: float, most: float) -> float:
    overspeed = s.speed_filter.filtered_speed - s.handover.pitch_reference
    error = overspeed * (1 - s.floating.detuning)
    if p.lidar.enabled:
        seldom()
        lidar.step(p.lidar, s.lidar, s.dt)
        pitch.feed_forward(s.pitch, s.lidar.move)
        tell(s, notices.LIDAR, lidar.is_lost(p.lidar, s.lidar))
    if not p.lpv.enabled:
        return pitch.step(p.pitch, s.pitch, s.schedule.cursor, error, least, most, s.dt)
    seldom()
    lpv.place(p.lpv, s.lpv, s.schedule.cursor, s.lidar.lidar_valid, s.lidar.preview_wind)
    return lpv.step(p.lpv, s.lpv, s.pitch, error, least, most, s.dt)


@kernel
def step(p: Settings, s: State, least: float) -> float:
    """Ours runs on behind a law that replaces it, ready to take over."""
    most = s.limiter.limits.high
    last = s.pitch.speed_loop_pitch
    ours = _ours(p, s, least, most)
    if s.gust_pitch.rate > 0:
        seldom()
        ahead = clamp(gust_pitch.ramp(s.gust_pitch, last, p.events.near, s.dt), ours, most) - ours
        pitch.follow(s.pitch, ahead)
        ours += ahead
    if not s.additions.replaces_pitch:
        return ours
    seldom()
    theirs = clamp(s.additions.own_pitch, least, most)
    pitch.follow(s.pitch, theirs - ours)
    return theirs
