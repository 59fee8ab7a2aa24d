"""What runs to a plan: the soft cut-out, staged starts and stops, and the rotor's position. Each is tuned while off."""

import numpy as np

from rotorloop.tuning.design import Design

SOFT_WINDS, SOFT_POWERS, SOFT_SPEEDS = (
    np.array([0.96, 1.2, 1.44]),
    [1, 0.6, 0.25],
    [1, 0.85, 0.7],
)  # over cut-out, rated
FREE_SPEED, LOADS = 0.5, [0.2, 1]
PITCH_RATES = np.array([0.5, 0.25])  # of the fastest; the first is until the rotor has lost its drive
UNLOADING = np.radians(20)  # of pitch, in which it does
POSITION_FREQUENCY = 0.3  # over rated rotor speed


def _soft_cut_out(d: Design) -> None:
    d.put("soft_cut_out.wind", SOFT_WINDS * d["supervisor.cut_out_wind"])
    if "soft_cut_out.wind" not in d.fixed:
        d.put("soft_cut_out.power", SOFT_POWERS)
        d.put("soft_cut_out.speed", SOFT_SPEEDS)
    last = d.table("soft_cut_out.wind")[-1]
    if d["soft_cut_out.enabled"] and last > d["supervisor.cut_out_wind"]:
        d.put("supervisor.cut_out_time", 0)
        d.put("supervisor.storm_wind", max(last, d["supervisor.storm_wind"]))


def _stages(d: Design) -> None:
    ramp, rates = d["supervisor.start_ramp"], PITCH_RATES * d["actuator.max_rate"]
    d.put("staged_start.free_speed", FREE_SPEED * d.rated_speed)
    d.put("staged_start.free_time", 0.25 * ramp)
    d.put("staged_start.loads", LOADS)
    d.put("staged_start.ramp_times", 0.5 * ramp)
    d.put("staged_start.hold_times", 0.25 * ramp)
    d.put("staged_stop.pitch_rates", rates)
    d.put("staged_stop.torque_rates", 0.5 * d.rated_torque * rates[0] / UNLOADING)
    if "staged_stop.pitch_rates_deg_s" not in d.fixed:
        d.put("staged_stop.times", [UNLOADING / rates[0], 1e9])


def _rotor_position(d: Design) -> None:
    """The rigid rotor gets three poles at one frequency."""
    inertia, frequency = d.machine.inertia / d.gearing, POSITION_FREQUENCY * d.rated_speed
    d.put("rotor_position.derivative_gain", 3 * frequency * inertia)
    d.put("rotor_position.proportional_gain", 3 * frequency**2 * inertia)
    d.put("rotor_position.integral_gain", frequency**3 * inertia)
    d.put("rotor_position.derivative_time", 0.12 / frequency)


def tune(d: Design) -> None:
    _soft_cut_out(d)
    _stages(d)
    _rotor_position(d)
