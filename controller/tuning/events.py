"""Gust recognition: thresholds from what a false alarm and a false start may cost, and the pitch for each wind.

By Rice's formula the wind's rise passes z deviations CROSSINGS exp(-z^2 / 2) times in a turn of the rotor.
"""

import math

import numpy as np

from rotorloop.tuning.design import Design
from rotorloop.turbine import operation

CROSSINGS = 1.5  # half of one for each blade's passage, since the rise is taken over a passage
FALSE_START = 15.0  # turns of normal running that wear the tower as much as a ramp at the full rate for no gust
WOHLER = 4
FALSE_EVENT_HOURS = 20  # unless the user sets them; with more, the standard's gust takes over three seconds
NEAR = math.radians(0.3)  # so that the ramp does not chase the goal's ripple
HOLD = 6.0  # s; a rotor that the turn has left askew makes the rise ripple, which is to count as the same gust
TORQUE = 1.1  # over rated; with the overspeed, that is the 15% more power that Kanev et al. allow
TURN_WEIGHT, ESTIMATE_SHARE = 0.45, 0.5  # for the least delay at a given rate of false alarms
SMOOTHING, RISE_TIME, DOUBT, LEAD = 0.09, 0.002, 2.0, 0.55  # in blade passages
STEADY_RISE, TURNING_RISE, LEAST_RISE = 0.27, 0.03, 0.002  # over rated wind


def _deviations(per_turn: float) -> float:
    return math.sqrt(2 * math.log(max(CROSSINGS / per_turn, 2)))


def tune(d: Design) -> None:
    """It buys peak speed with peak loads, so it is off. It is tuned even so, to be switched on in the file."""
    d.switch_off("events.enabled")
    d.put("tuning.false_event_hours", FALSE_EVENT_HOURS)
    turn = 2 * math.pi / d.rated_speed
    passage = turn / 3
    d.put("events.deviations", _deviations(turn / (3600 * d["tuning.false_event_hours"])))
    d.put("events.early_deviations", _deviations(WOHLER * d["tuning.false_start_fatigue"] / FALSE_START))
    d.put("events.doubt_time", DOUBT * passage)  # little is needed, since a rise itself swells a young variance
    d.put("events.least_wind", 0.95 * d.rated_wind)  # less calls for no pitch
    d.put("events.turn_weight", TURN_WEIGHT)
    d.put("events.estimate_share", ESTIMATE_SHARE)
    d.put("events.smoothing", SMOOTHING * passage)
    d.put("events.rise_time", max(RISE_TIME * passage, 0.001))
    for name, share in (("steady", STEADY_RISE), ("turning", TURNING_RISE), ("least", LEAST_RISE)):
        d.put(f"events.{name}_rise", max(share * d.rated_wind, 0.01))

    d.put("events.response", "ramp")
    d.put("events.torque", TORQUE)
    d.put("events.hold_time", HOLD)
    d.put("events.near", NEAR)
    d.put("events.lead_time", 2 * d["actuator.damping"] / d["actuator.frequency"] + LEAD * passage)
    d.put("events.wind", d.rated_wind * np.array([0.9, 1, 1.05, 1.15, 1.3, 1.5, 1.8, 2.2, 2.7, 3.3, 4]))
    torque, winds = d.rated_torque * d.gearing, d.table("events.wind")
    d.put("events.pitch", operation.pitch_for_torque(d.machine, winds, d.rated_speed, torque, d.optimum.pitch))
