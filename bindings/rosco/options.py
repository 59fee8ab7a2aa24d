"""The optional features of a ROSCO tuning: set-points, stops, wake mixing, flaps, fixed pitch and time series."""

import math

import numpy as np

from rotorloop.bindings.formats import open_loop_file
from rotorloop.bindings.interface.avrswap import CABLES, DAMPING, FORCE, STIFFNESS, STRUCTURAL, STRUCTURAL_RECORDS
from rotorloop.bindings.rosco.discon_file import Findings
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.loops.support_series import TIMES

PATTERNS = {0: "pulse", -1: "helix", 1: "clockwise_helix"}  # by AWC_n
STRUCTURAL_KEYS = {FORCE: "force_x", FORCE + 1: "force_y", FORCE + 2: "force_z"} | {
    first + axis: key for first, key in ((STIFFNESS, "stiffness"), (DAMPING, "damping")) for axis in range(3)
}


def _setpoints(c: Findings) -> None:
    f = c.file
    if f.mode("PRC_Mode") == 2 and not f.mode("PRC_Comm"):
        c.copy("setpoints.speed", "PRC_R_Speed")
        speed = 1.0 if c.settings["torque.above_rated"] == "constant_power" else f.number("PRC_R_Speed")
        c.put("setpoints.power", min(f.number("PRC_R_Torque") * speed, 1.0), "PRC_R_Torque")
        if f.number("PRC_R_Pitch") != 1:
            c.left_out.append("PRC_R_Pitch: raise min_pitch.by_wind_deg, or send a farm's pitch offset.")
    elif f.mode("PRC_Mode"):
        c.left_out.append("PRC_Mode: only constant set-points carry over; send others with setpoints.from_host.")


def _start_and_stop(c: Findings) -> None:
    f = c.file
    if f.mode("SU_Mode"):
        c.copy("supervisor.start_time", "SU_StartTime")
        c.left_out.append("SU_LoadStages: a start is one ramp of speed, supervisor.start_ramp.")
    if not f.mode("SD_Mode"):
        return
    if f.mode("SD_EnableTime"):
        c.copy("supervisor.stop_time", "SD_Time")
    if f.mode("SD_EnableGenSpeed"):
        c.copy("supervisor.overspeed_trip", "SD_MaxGenSpd", 1 / f.positive("PC_RefSpd"))
    if f.mode("SD_EnableYawError"):
        c.copy("supervisor.yaw_trip_deg", "SD_MaxYawError")
    if f.mode("SD_EnablePitch") or not f.has("SD_EnablePitch"):
        c.left_out.append("SD_MaxPit: a storm is told by the wind, supervisor.storm_wind.")
    c.left_out.append("SD_Method: the way to stop is shutdown.method.")


def _wake_mixing(c: Findings) -> None:
    f = c.file
    if f.mode("AWC_Mode") == 1 and f.mode("AWC_NumModes") == 1 and f.mode("AWC_n") in PATTERNS:
        c.put("wake_mixing.enabled", True, "AWC_Mode")
        c.put("wake_mixing.pattern", PATTERNS[f.mode("AWC_n")], "AWC_n")
        c.copy("wake_mixing.frequency_hz", "AWC_freq")
        c.copy("wake_mixing.amplitude_deg", "AWC_amp")
    elif f.mode("AWC_Mode"):
        c.left_out.append("AWC_Mode: only one pulse or helix of mode 1 carries over; set [wake_mixing].")


def _flaps(c: Findings) -> None:
    """ROSCO sends degrees, so that is the unit of the deck's tables."""
    if not (mode := c.file.mode("Flp_Mode")):
        return
    c.put("flaps.enabled", True, "Flp_Mode")
    c.copy("flaps.max_angle", "Flp_MaxPit", math.degrees(1))
    if mode > 1:
        c.left_out.append("Flp_Kp, Flp_Ki: the loop is on, with the tuner's gain.")
        return
    c.put("flaps.gain", 0, "Flp_Mode")
    if c.file.mode("OL_Mode"):
        c.left_out.append("Flp_Angle: add it to the time series, as open_loop.flap.")
    else:
        c.put("open_loop.time", [0, 1e9], "Flp_Angle")
        c.put("open_loop.flap", [math.degrees(c.file.number("Flp_Angle"))], "Flp_Angle")


def _fixed_pitch(c: Findings) -> None:
    if mode := c.file.mode("VS_FBP"):
        c.put("fixed_pitch.enabled", True, "VS_FBP")
        c.copy("fixed_pitch.angle_deg", "PC_FinePit", math.degrees(1))
        fast = mode == 1 or c.file.array("VS_FBP_Omega").max() > 1.1 * c.file.positive("PC_RefSpd")
        c.put("fixed_pitch.regulation", "overspeed" if fast else "stall", "VS_FBP")
        if mode > 1:
            c.left_out.append("VS_FBP_U: no table is followed; the speed is whatever gives rated power.")
        if not fast:  # ROSCO's own are for the torque below rated
            for key in ("proportional_gain", "integral_gain", "max_torque", "max_rate"):
                del c.settings[f"torque.{key}"]


def _columns(c: Findings, rows: Array, source: str) -> list[Array]:
    """Return the columns that `source` names; 0 names none."""
    numbers = [int(number) for number in c.file.array(source) if number] if c.file.has(source) else []
    if not all(0 < number <= rows.shape[1] for number in numbers):
        raise c.file.error(source, f"names a column that OL_Filename lacks; it has {rows.shape[1]}")
    return [rows[:, number - 1] for number in numbers]


def _supports(c: Findings, section: str, source: str, time: Array, series: dict[tuple[int, str], Array]) -> None:
    """`series` are by channel and key."""
    rows, channels = open_loop_file.thinned(time, list(series.values()), TIMES), sorted({n for n, _ in series})
    c.put(f"{section}.channels", channels, source)
    c.put(f"{section}.time", time[rows], source)
    for key in sorted({key for _, key in series}):
        c.put(
            f"{section}.{key}", np.transpose([series.get((n, key), 0 * time)[rows] for n in channels]).ravel(), source
        )


def _time_series(c: Findings) -> None:
    f = c.file
    played = f.mode("OL_Mode") == 1 and not f.mode("OL_BP_Mode")
    if f.mode("OL_Mode") and not played:
        c.left_out.append("OL_Mode: only series over time carry over, not those over wind nor a rotor position.")
    for switch, section in (("CC_Mode", "cables"), ("StC_Mode", "structural")):
        if f.mode(switch) and not (played and f.mode(switch) == 2):
            c.left_out.append(f"{switch}: only series over time carry over; set [{section}].")
    if not played:
        return
    rows = f.rows("OL_Filename")
    time, pitches = (_columns(c, rows, "Ind_Breakpoint") or [rows[:, 0]])[0], _columns(c, rows, "Ind_BldPitch")
    demands = dict(zip(open_loop_file.BLADES if len(pitches) > 1 else ("pitch",), pitches, strict=False))
    for name, source in (("torque", "Ind_GenTq"), ("yaw_rate", "Ind_YawRate")):
        demands |= dict(zip((name,), _columns(c, rows, source), strict=False))
    cables, structural = {}, {}
    if f.mode("CC_Mode") == 2:
        for record, values in zip(f.array("CC_GroupIndex"), _columns(c, rows, "Ind_CableControl"), strict=False):
            cables[(int(record) - 1 - CABLES) // 2 + 1, "length"] = values
        c.left_out.append("CC_ActTau: the lengths follow their series without a lag.")
    if f.mode("StC_Mode") == 2:
        for record, values in zip(f.array("StC_GroupIndex"), _columns(c, rows, "Ind_StructControl"), strict=False):
            channel, place = divmod(int(record) - 1 - STRUCTURAL, STRUCTURAL_RECORDS)
            if place in STRUCTURAL_KEYS:
                structural[channel + 1, STRUCTURAL_KEYS[place]] = values
            else:
                c.left_out.append(f"StC_GroupIndex: record {record:g} is no force, stiffness or damping.")
    try:
        c.settings |= open_loop_file.settings({"time": time, **demands}) if demands else {}
        for section, source, series in (
            ("cables", "CC_GroupIndex", cables),
            ("structural", "StC_GroupIndex", structural),
        ):
            if series:
                _supports(c, section, source, time, series)
    except InputError as error:
        raise f.error("OL_Filename", f"does not convert: {error}") from None


def convert(c: Findings) -> None:
    for part in (_setpoints, _start_and_stop, _wake_mixing, _flaps, _fixed_pitch, _time_series):
        part(c)
