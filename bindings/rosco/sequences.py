"""ROSCO's start and its stop, and the limits that set the stop off. Our own trips are off, since ROSCO has none."""

import numpy as np

from rotorloop.bindings.rosco.findings import Findings
from rotorloop.bindings.rosco.speed_loops import DEGREES, RPM, rated_speed

NO_TRIPS = {
    "supervisor.overspeed_trip": 10.0,
    "supervisor.yaw_trip_deg": 180.0,
    "supervisor.storm_wind": 200.0,
    "supervisor.cut_out_time": 0.0,
}


def _start(c: Findings) -> None:
    f = c.file
    c.put("staged_start.enabled", True, "SU_Mode")
    c.copy("supervisor.start_time", "SU_StartTime")
    c.copy("staged_start.free_speed_rpm", "SU_RotorSpeedThresh", RPM)
    c.copy("staged_start.free_time", "SU_FW_MinDuration")
    c.time_constant("staged_start.speed_time", "SU_RotorSpeedCornerFreq")
    for key, source in (("loads", "Stages"), ("ramp_times", "RampDuration"), ("hold_times", "HoldDuration")):
        c.put(f"staged_start.{key}", f.array(f"SU_Load{source}"), f"SU_Load{source}")
    c.leave_out(
        "SU_Mode", "only a turbine that stands or idles goes through the start; one that begins running runs on"
    )


def _limits(c: Findings) -> None:
    f = c.file
    armed = f.number("SD_TimeActivate") if f.has("SD_TimeActivate") else 0.0
    c.put("stop_limits.from_time", armed, "SD_TimeActivate")
    for switch, key, unit, source, factor, corner in (
        ("SD_EnablePitch", "pitch", "_deg", "SD_MaxPit", DEGREES, "SD_PitchCornerFreq"),
        ("SD_EnableYawError", "yaw_error", "_deg", "SD_MaxYawError", 1.0, "SD_YawErrorCornerFreq"),
        ("SD_EnableGenSpeed", "speed", "", "SD_MaxGenSpd", 1 / rated_speed(c), "SD_GenSpdCornerFreq"),
    ):
        c.carry(switch, "SD_EnableTime")
        if f.mode(switch):
            c.copy(f"stop_limits.{key}{unit}", source, factor)
            c.time_constant(f"stop_limits.{key}_time", corner)
    if f.mode("SD_EnableTime"):
        c.put("supervisor.stop_time", max(f.number("SD_Time"), armed), "SD_Time")


def _stop(c: Findings) -> None:
    f = c.file
    if not f.has("SD_EnablePitch"):  # then the pitch was the only limit
        c.copy("stop_limits.pitch_deg", "SD_MaxPit", DEGREES)
        c.time_constant("stop_limits.pitch_time", "SD_CornerFreq")
        c.put("shutdown.method", "conventional", "SD_Mode")
        return
    _limits(c)
    c.put("staged_stop.pitch_rates_deg_s", np.degrees(f.array("SD_MaxPitchRate")), "SD_MaxPitchRate")
    c.put("staged_stop.torque_rates", f.array("SD_MaxTorqueRate"), "SD_MaxTorqueRate")
    c.put("staged_stop.times", [1e9], "SD_Method")
    if f.mode("SD_Method") == 2:
        c.put("staged_stop.until_pitch_deg", np.degrees(f.array("SD_StagePitch")), "SD_StagePitch")
    elif f.has("SD_StageTime"):
        c.put("staged_stop.times", f.array("SD_StageTime"), "SD_StageTime")


def convert(c: Findings) -> None:
    c.settings |= NO_TRIPS
    if c.file.mode("SU_Mode"):
        _start(c)
    else:
        c.leave_out("SU_Mode", "unlike ROSCO, a turbine that begins parked raises its speed by a ramp")
    if c.file.mode("SD_Mode"):
        _stop(c)
    c.leave_out(
        "SD_Mode",
        "unlike ROSCO, the turbine also idles below 2/3 of cut-in, stops when it has no speed signal, "
        "and does not start above cut-out",
    )
