"""The optional loops of a ROSCO tuning: individual pitch, the tower's, yaw, wake mixing, flaps and a fixed pitch."""

import cmath
import math

from rotorloop.bindings.rosco.findings import Findings
from rotorloop.bindings.rosco.speed_loops import DEGREES, HZ, RPM, rated_speed

PATTERNS = {0: "pulse", -1: "helix", 1: "clockwise_helix"}  # by AWC_n
BAND_GAIN, BAND_WIDTH = 0.5, 1 / 0.7  # of the band-pass at the rotor's speed that ROSCO puts on the root moments
LOWEST_CENTRE, MOST_DAMPING = 0.0063, 10.0  # of the fore-aft damper's filter; the first is in rad/s


def _individual_pitch(c: Findings) -> None:
    f = c.file
    c.put("ipc.harmonics", harmonics := [1, 2][: f.mode("IPC_ControlMode")], "IPC_ControlMode")
    if not harmonics:
        return
    speed, corner = rated_speed(c) / f.number("WE_GearboxRatio"), f.number("IPC_CornerFreqAct")
    for n, gain, offset in zip(harmonics, f.array("IPC_KI"), f.array("IPC_aziOffset"), strict=False):
        band = BAND_GAIN * 1j * n * BAND_WIDTH / (1 - n**2 + 1j * n * BAND_WIDTH)
        filters = band * cmath.exp(1j * offset) / (1 + 1j * n * speed / corner if corner > 0 else 1)
        c.put(f"ipc.gain_{n}p", [gain * abs(filters)], "IPC_KI", "IPC_CornerFreqAct")
        c.put(f"ipc.lead_{n}p_deg", [math.degrees(cmath.phase(filters))], "IPC_aziOffset")
    c.put("ipc.max_amplitude_deg", min(f.number("IPC_IntSat") * DEGREES, 45), "IPC_IntSat")
    c.leave_out(
        "IPC_Vramp IPC_SatMode IPC_IntSat",
        "individual pitch fades in with the power, by [schedule], and its amplitude keeps clear of the pitch's stop",
    )
    if corner > 0:
        c.leave_out("IPC_CornerFreqAct", "only its gain and phase at rated speed carry over")
    if f.has("IPC_KP") and f.array("IPC_KP")[: len(harmonics)].any():
        c.leave_out("IPC_KP", "individual pitch has no proportional gain")
    c.carry("IPC_KP")


def _tower_damper(c: Findings) -> None:
    """ROSCO's is gain / (s + corner). A heavily damped band-pass is that, but for a pole far below the corner."""
    f = c.file
    is_on = bool(f.mode("TD_Mode")) if f.has("TD_Mode") else f.has("FA_KI") and f.number("FA_KI") > 0
    c.put("fore_aft_damper.enabled", is_on, "TD_Mode")
    if not is_on:
        return
    source = "FA_HPF_CornerFreq" if f.has("FA_HPF_CornerFreq") else "FA_HPFCornerFreq"
    corner = max(f.number(source), LOWEST_CENTRE)
    centre = max(corner / (2 * MOST_DAMPING), LOWEST_CENTRE)
    c.put("fore_aft_damper.frequency_hz", centre * HZ, source)
    c.put("fore_aft_damper.damping", min(corner / (2 * centre), MOST_DAMPING), source)
    c.put("fore_aft_damper.gain", [f.number("FA_KI")], "FA_KI")
    c.copy("fore_aft_damper.light_gain", "FA_KI")
    c.copy("fore_aft_damper.max_pitch_deg", "FA_IntSat", DEGREES)
    c.settings["fore_aft_damper.lead_gain"] = [0.0]
    c.leave_out("FA_IntSat", "it limits the damper's pitch and not its integral, and peak shaving does not limit that")


def _avoidance(c: Findings) -> None:
    f = c.file
    if not f.mode("TRA_Mode"):
        return
    centre, band = f.number("TRA_ExclSpeed"), f.positive("TRA_ExclBand")
    c.put("avoidance.enabled", True, "TRA_Mode")
    c.put("avoidance.low_speed_rpm", (centre - band / 2) * RPM, "TRA_ExclSpeed")
    c.put("avoidance.high_speed_rpm", (centre + band / 2) * RPM, "TRA_ExclSpeed")
    c.put("avoidance.crossing_time", band / f.positive("TRA_RateLimit"), "TRA_RateLimit")
    c.settings["torque.law"] = "k_omega_squared"
    c.leave_out(
        "TRA_Mode TRA_ExclSpeed TRA_ExclBand TRA_RateLimit VS_ControlMode",
        "the same band is avoided, but under k w^2, and it is crossed once the wind leads well past its middle",
    )


def _yaw(c: Findings) -> None:
    f, mode = c.file, c.file.mode("Y_ControlMode")
    if mode == 2:
        c.leave_out("Y_ControlMode", "pitch steers the nacelle only after its motor has failed")
    if mode != 1:
        return
    c.put("yaw.enabled", True, "Y_ControlMode")
    c.copy("yaw.rate_deg_s", "Y_Rate", DEGREES)
    if len(bands := f.array("Y_ErrThresh")) == 1:
        c.leave_out("Y_ErrThresh Y_MErrSet", "they are of ROSCO's earlier yaw law; set [yaw]")
        return
    c.put("yaw.dead_band_deg", bands[1], "Y_ErrThresh", "Y_uSwitch")
    c.time_constant("yaw.time", "F_YawErr")
    c.put("yaw.offset_deg", 0.0 - f.number("Y_MErrSet"), "Y_MErrSet")  # theirs is the nacelle's angle from the wind
    if f.number("Y_uSwitch") > 0 and bands[0] != bands[1]:
        c.leave_out("Y_uSwitch Y_ErrThresh", "the second dead band serves at every wind")


def _wake_mixing(c: Findings) -> None:
    f, keys = c.file, "AWC_Mode AWC_n AWC_freq AWC_amp AWC_clockangle"
    if f.mode("AWC_Mode") == 1 and f.mode("AWC_NumModes") == 1 and f.number("AWC_n") in PATTERNS:
        c.put("wake_mixing.enabled", True, "AWC_Mode")
        c.put("wake_mixing.pattern", PATTERNS[int(f.number("AWC_n"))], "AWC_n")
        c.copy("wake_mixing.frequency_hz", "AWC_freq")
        c.copy("wake_mixing.amplitude_deg", "AWC_amp")
        c.leave_out(
            keys, "the same swing has a phase of its own, is raised to clear the stop, and fades out near rated"
        )
    elif f.mode("AWC_Mode"):
        c.leave_out(keys, "only one pulse or helix of mode 1 carries over; set [wake_mixing]")


def _flaps(c: Findings) -> None:
    """ROSCO's loop sends degrees, so that is the unit of the deck's tables. A steady angle it sends as it stands."""
    if not (mode := c.file.mode("Flp_Mode")):
        return
    c.put("flaps.enabled", True, "Flp_Mode")
    if mode > 1:
        c.copy("flaps.max_angle", "Flp_MaxPit", DEGREES)
        c.leave_out("Flp_Mode Flp_Kp Flp_Ki Flp_MaxPit Flp_Angle F_FlpCornerFreq", "the flaps follow the tuner's law")
        return
    angle = c.file.number("Flp_Angle")
    c.put("flaps.gain", 0, "Flp_Mode")
    c.put("flaps.max_angle", abs(angle), "Flp_Angle")
    c.put("flaps.max_rate", 1e6, "Flp_Angle")
    c.put("open_loop.time", [0, 1e9], "Flp_Angle")
    c.put("open_loop.flap", [angle], "Flp_Angle")


def _fixed_pitch(c: Findings) -> None:
    if not (mode := c.file.mode("VS_FBP")):
        return
    c.put("fixed_pitch.enabled", True, "VS_FBP", "PC_ControlMode")
    c.copy("fixed_pitch.angle_deg", "PC_FinePit", DEGREES)
    fast = mode == 1 or c.file.array("VS_FBP_Omega").max() > 1.1 * rated_speed(c)
    c.put("fixed_pitch.regulation", "overspeed" if fast else "stall", "VS_FBP")
    c.leave_out("VS_FBP VS_FBP_U VS_FBP_Omega VS_FBP_Tau", "no table is followed; the speed is what gives rated power")
    if not fast:
        c.leave_out("VS_KP VS_KI VS_MaxTq VS_MaxRat", "regulation by stall takes the tuner's")
        for key in ("proportional_gain", "integral_gain", "max_torque", "max_rate"):
            del c.settings[f"torque.{key}"]


def convert(c: Findings) -> None:
    for part in (_individual_pitch, _tower_damper, _avoidance, _yaw, _wake_mixing, _flaps, _fixed_pitch):
        part(c)
