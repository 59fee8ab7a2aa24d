"""A tuning as the tuner's own runs take it."""

from rotorloop.parameters.values import Parameters

WITHOUT_SERVICES = {"black_box.enabled": False, "log.enabled": False, "farm.port": 0, "zmq.enabled": False}
# Whatever follows a clock, reaches outside, disturbs on purpose or stops for the weather takes no part.
_QUIET = {
    **{f"{name}.enabled": False for name in ("open_loop", "cables", "structural", "excitation", "wake_mixing", "esc")},
    **{f"{name}.enabled": False for name in ("rating_series", "soft_cut_out", "stop_limits")},
    **WITHOUT_SERVICES,
    "setpoints.from_host": False,
    "faults.spare_moment_record": 0,
    "supervisor.start_time": 0,
    "supervisor.stop_time": 1e9,
    "supervisor.emergency_time": 1e9,
    "supervisor.cut_in_wind": 0,
    "supervisor.cut_out_wind": 200,
    "supervisor.storm_wind": 200,
    "yaw.enabled": False,
    # Without these two trips, a run shows how far it goes beyond them.
    "faults.tower_trip": 0,
    "supervisor.overspeed_trip": 10,
}


def parameters(tuned: Parameters) -> Parameters:
    return tuned.replace({key: value for key, value in _QUIET.items() if key in tuned})
