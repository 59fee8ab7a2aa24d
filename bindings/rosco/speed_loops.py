"""The core of a ROSCO tuning: its ratings, the pitch actuator, and the loops that hold the speed."""

import math

import numpy as np

from rotorloop.bindings.formats.open_loop_file import thinned
from rotorloop.bindings.rosco.findings import Findings
from rotorloop.blocks import scheduled
from rotorloop.blocks.declare import Array
from rotorloop.loops import min_pitch

RPM, HZ, DEGREES = 30 / math.pi, 0.5 / math.pi, math.degrees(1)
SCHEDULE_POINTS = 12
FIRST_ORDER_DAMPING = 5.0  # a second-order filter this damped has its second pole a hundred times further out
PROMPT = 50.0, 1.0  # Hz and damping of the fastest actuator that a file can state; it lags by 6 ms
SCHEDULE_DELAY = 5.6  # of ROSCO's filter on the scheduling pitch, times F_LPFCornerFreq
SMOOTHER_PITCH = 0.524  # rad by which ROSCO scales the pitch in its set-point smoother
OLD_WIND_CORNER = 0.20944  # rad/s, before F_WECornerFreq
FASTEST_TIP = 160.0  # m/s
SAME = 0.005  # values that differ by less than this share agree
LAWS = {1: "k_omega_squared", 2: "tip_speed_ratio", 3: "tracked_power", 4: "tracked_torque"}


def rated_speed(c: Findings) -> float:
    """Of the generator."""
    return c.file.positive("PC_RefSpd" if c.file.has("PC_RefSpd") else "VS_RefSpd")


def holds_power(c: Findings) -> bool:
    """Before VS_ConstPower, the odd modes held the power."""
    f = c.file
    return bool(f.mode("VS_ConstPower") if f.has("VS_ConstPower") else f.mode("VS_ControlMode") % 2)


def rated_torque(c: Findings) -> float:
    f = c.file
    if holds_power(c) or f.mode("VS_FBP"):
        return f.positive("VS_RtPwr") / (0.01 * f.positive("VS_GenEff") * rated_speed(c))
    return f.positive("VS_RtTq")


def _check_speeds(c: Findings, speed_key: str) -> None:
    f, unit = c.file, "ROSCO reads it in rad/s of the generator"
    tip_speed = rated_speed(c) / f.positive("WE_GearboxRatio") * f.positive("WE_BladeRadius")
    if tip_speed > FASTEST_TIP:
        raise f.error(speed_key, f"gives a tip speed of {tip_speed:.0f} m/s; {unit}")
    for name, low, high in (("VS_RefSpd", 0.5, 1.5), ("VS_MinOMSpd", 0, 1)):
        if not low <= (share := f.number(name) / rated_speed(c)) <= high:
            raise f.error(name, f"is {share:.3g} times {speed_key}; {unit}")


def _ratings(c: Findings) -> None:
    f, gear_ratio = c.file, c.file.positive("WE_GearboxRatio")
    if c.machine and not math.isclose(own := c.machine.drive_train.gear_ratio, gear_ratio, rel_tol=SAME):
        raise f.error("WE_GearboxRatio", f"is {gear_ratio:g}, but the turbine's is {own:g}; is the file for another?")
    gear_ratio = c.machine.drive_train.gear_ratio if c.machine else gear_ratio
    c.copy("turbine.generator_efficiency", "VS_GenEff", 0.01)
    c.copy("turbine.rated_power", "VS_RtPwr")
    speed_key = "PC_RefSpd" if f.has("PC_RefSpd") else "VS_RefSpd"
    _check_speeds(c, speed_key)
    c.put("turbine.rated_speed_rpm", rated_speed(c) * RPM / gear_ratio, speed_key, "WE_GearboxRatio")
    c.put("handover.torque_speed", f.positive("VS_RefSpd") / rated_speed(c), "VS_RefSpd")
    c.copy("torque.min_speed_rpm", "VS_MinOMSpd", RPM / gear_ratio)

    per_torque = 0.01 * f.number("VS_GenEff") * rated_speed(c)
    power, of_torque = f.number("VS_RtPwr"), f.positive("VS_RtTq") * per_torque
    if not math.isclose(power, rated_torque(c) * per_torque):
        c.put("turbine.rated_power", float(f"{of_torque:.7g}"), "VS_RtTq")
    if math.isclose(power, of_torque, rel_tol=SAME):
        c.carry("VS_RtTq")
    elif "vs_rttq" in c.carried:
        c.leave_out("VS_RtPwr", f"the torque is held above rated, and VS_RtTq gives {of_torque:.4g} W")
    else:
        c.leave_out("VS_RtTq", f"the power is held above rated, and VS_RtPwr gives {rated_torque(c):.5g} N m")
    if f.number("VS_MaxTq") < 0.5 * rated_torque(c):
        raise f.error("VS_MaxTq", f"is far below the rated {rated_torque(c):.5g} N m; ROSCO reads it in N m")


def _actuator(c: Findings) -> None:
    f, mode = c.file, c.file.mode("PA_Mode")
    if f.has("PC_MaxRat") or f.mode("PC_ControlMode"):
        c.copy("actuator.min_angle_deg", "PC_MinPit", DEGREES)
        c.copy("actuator.max_angle_deg", "PC_MaxPit", DEGREES)
        c.copy("actuator.max_rate_deg_s", "PC_MaxRat", DEGREES)
        if math.isclose(f.number("PC_MinRat"), -f.number("PC_MaxRat"), rel_tol=SAME):
            c.carry("PC_MinRat")
        else:
            c.leave_out("PC_MinRat", "the pitch may move at PC_MaxRat either way")
    if c.machine and "actuator.frequency_hz" in c.machine.stated:
        c.carry("PA_Mode")
        if mode:
            c.leave_out("PA_Mode PA_CornerFreq PA_Damping", "the deck has an actuator, and no second one is added")
        return
    c.put("actuator.emulate", bool(mode), "PA_Mode")
    c.settings["actuator.follows_rate"] = False
    if mode:
        _second_order(c, ("actuator.frequency_hz", "actuator.damping"), "PA_CornerFreq", "PA_Damping", order=mode)
    else:
        c.settings["actuator.frequency_hz"], c.settings["actuator.damping"] = PROMPT


def _second_order(c: Findings, ours: tuple[str, str], corner: str, damping: str, order: int) -> None:
    if order == 2:
        c.copy(ours[0], corner, HZ)
        c.copy(ours[1], damping)
    else:
        c.copy(ours[0], corner, HZ * 2 * FIRST_ORDER_DAMPING)
        c.put(ours[1], FIRST_ORDER_DAMPING, corner)


def _notches(c: Findings, centres: Array, zeros: Array, poles: Array, sources: tuple[str, ...]) -> None:
    c.put("speed_filter.notches_hz", centres * HZ, sources[0])
    c.put("speed_filter.notch_width", poles, sources[1])
    c.put("speed_filter.notch_depth", 1 - zeros / poles, *sources[2:])


def _filter(c: Findings) -> None:
    f, ours = c.file, ("speed_filter.corner_hz", "speed_filter.damping")
    _second_order(c, ours, "F_LPFCornerFreq", "F_LPFDamping", order=f.mode("F_LPFType"))
    c.carry("F_LPFType", "F_NotchType")
    c.settings["speed_filter.notches_hz"] = []
    if f.mode("F_GenSpdNotch_N"):
        used, sources = f.array("F_GenSpdNotch_Ind"), ("F_NotchFreqs", "F_NotchBetaDen", "F_NotchBetaNum")
        centres, poles, zeros = map(f.array, sources)
        if not np.isin(used, 1 + np.arange(f.mode("F_NumNotchFilts"))).all():
            raise f.error("F_GenSpdNotch_Ind", "names a notch that F_NotchFreqs lacks")
        at = used.astype(int) - 1
        _notches(c, centres[at], zeros[at], poles[at], (*sources, "F_GenSpdNotch_Ind"))
    elif f.mode("F_NotchType") % 2:
        zeros, poles = f.array("F_NotchBetaNumDen")[:, None]
        _notches(c, f.array("F_NotchCornerFreq"), zeros, poles, ("F_NotchCornerFreq", *["F_NotchBetaNumDen"] * 2))


def _gains(c: Findings) -> None:
    f, sources = c.file, {"proportional_gain": "PC_GS_KP", "integral_gain": "PC_GS_KI"}
    angles, gains = f.array("PC_GS_angles"), {}
    for key, source in sources.items():
        gains[key] = -f.table("PC_GS_angles", source)[1]
        if gains[key].max() <= 0 and gains[key].any():
            raise f.error(source, "must be negative, since ROSCO's error is the set speed less the measured one")
        if gains[key].min() < 0:
            beyond = math.degrees(angles[gains[key] < 0][0])
            c.leave_out(source, f"where it has the other sign, as at {beyond:.0f} deg, the gain is zero here")
    if len(angles) == 1:
        angles, gains = np.r_[angles, angles + 0.1], {key: np.repeat(gain, 2) for key, gain in gains.items()}
    gains = {key: np.maximum(gain, 0.0) for key, gain in gains.items()}
    kept, error = nearest_rows(angles, list(gains.values()), SCHEDULE_POINTS)
    if error:  # each point costs the tuner time
        kept, error = nearest_rows(angles, list(gains.values()), scheduled.POINTS)
    c.put("schedule.pitch_deg", np.degrees(angles[kept]), "PC_GS_angles", "PC_ControlMode")
    for key, source in sources.items():
        c.put(f"pitch.{key}", gains[key][kept], source)
    if error:
        c.leave_out("PC_GS_KP PC_GS_KI", f"{scheduled.POINTS} points follow them only within {error}")
    c.put("schedule.pitch_time", SCHEDULE_DELAY / f.positive("F_LPFCornerFreq"), "F_LPFCornerFreq")
    if f.has("PC_GS_KD") and f.array("PC_GS_KD").any():
        c.leave_out("PC_GS_KD PC_GS_TF", "the speed loop has no derivative gain")
    c.carry("PC_GS_KD")


def nearest_rows(axis: Array, columns: list[Array], most: int) -> tuple[list[int], str]:
    """Return the rows to keep of a table, and words for their error if that is over a hundredth of its range."""
    kept = thinned(axis, columns, most, tolerated=math.inf)
    error = max(np.abs(np.interp(axis, axis[kept], x[kept]) - x).max() / (np.ptp(x) or 1) for x in columns)
    return kept, f"{error:.0%} of their range" if error > 0.01 else ""


def _least_pitch(c: Findings) -> None:
    f = c.file
    winds, least, sources = np.array([0.0, 50.0]), np.full(2, f.number("PC_FinePit")), ["PC_FinePit"] * 2
    if f.mode("PS_Mode"):
        table, sources = f.table("PS_WindSpeeds", "PS_BldPitchMin"), ["PS_WindSpeeds", "PS_BldPitchMin"]
        winds = table[0] if len(table[0]) > 1 else winds
        least = np.maximum(np.interp(winds, *table), least[0])
    if f.number("PC_MinPit") > least.min() + 1e-4:
        c.leave_out("PC_MinPit", "it is above the least pitch, and ROSCO's loops wind up below it, where ours do not")
    kept, error = nearest_rows(winds, [least], min_pitch.POINTS)
    c.put("min_pitch.wind", winds[kept], sources[0], "PS_Mode")
    c.put("min_pitch.by_wind_deg", np.degrees(least[kept]), sources[1], "PC_FinePit")
    if error:
        c.leave_out("PS_BldPitchMin", f"{min_pitch.POINTS} points follow them only within {error}")


def _pitch(c: Findings) -> None:
    f = c.file
    if f.mode("VS_FBP"):
        return
    if not f.mode("PC_ControlMode"):
        c.leave_out("PC_ControlMode", "the pitch loop is on, with the tuner's gains; to hold it, set [fixed_pitch]")
        return
    _gains(c)
    _least_pitch(c)


def _handover(c: Findings) -> None:
    c.carry("SS_Mode")
    if c.file.mode("SS_Mode"):
        c.copy("handover.pitch_gain", "SS_VSGain", 1 / SMOOTHER_PITCH)
        c.copy("handover.torque_gain", "SS_PCGain")
        c.time_constant("handover.time", "F_SSCornerFreq")
        c.settings |= {"handover.largest_shift": 10.0, "handover.lowers_tracking": True}
    else:
        c.settings |= {"handover.pitch_gain": 0.0, "handover.torque_gain": 0.0}


def _torque(c: Findings) -> None:
    f, mode = c.file, c.file.mode("VS_ControlMode")
    c.put("torque.above_rated", "constant_power" if holds_power(c) else "constant_torque", "VS_ConstPower")
    if not f.has("VS_ConstPower"):  # then 0 and 1 were k w^2, and 2 and 3 tracked the tip-speed ratio
        if mode != 2:
            c.leave_out(
                "VS_ControlMode", "without VS_ConstPower it is read as ROSCO 2.8 reads it, not as later ones do"
            )
        mode = 1 + (mode >= 2)
    if mode == 0:
        c.leave_out("VS_ControlMode", "the torque is always controlled, here by k w^2")
    elif mode == 1:
        c.leave_out("VS_ArSatTq PC_Switch", "k w^2 gives way to rated torque through [handover], not by a switch")
    c.put("torque.law", LAWS[max(mode, 1)], "VS_ControlMode")
    if mode != 2 or (f.has("VS_Rgn2K") and f.number("VS_Rgn2K")):
        c.copy("torque.gain", "VS_Rgn2K")
    c.carry("VS_Rgn2K", "WE_BladeRadius")
    if mode == 2 or (f.has("VS_TSRopt") and f.number("VS_TSRopt")):
        c.copy(
            "torque.tip_speed_ratio", "VS_TSRopt", c.machine.radius / f.positive("WE_BladeRadius") if c.machine else 1
        )
    corners = ["F_VSRefSpdCornerFreq", *["VS_PwrFiltF"] * (mode == 3), "F_WECornerFreq"]  # each before the last came
    c.settings["min_pitch.wind_time"] = c.settings["torque.tracking_time"] = 1 / OLD_WIND_CORNER
    if f.has("F_WECornerFreq"):
        c.time_constant("min_pitch.wind_time", "F_WECornerFreq")
    if mode >= 2 and (corner := next(filter(f.has, corners), None)):
        c.time_constant("torque.tracking_time", corner)
    c.copy("torque.proportional_gain", "VS_KP", -1)
    c.copy("torque.integral_gain", "VS_KI", -1)
    c.copy("torque.max_torque", "VS_MaxTq")
    c.copy("torque.max_rate", "VS_MaxRat")
    if f.number("VS_MinTq"):
        c.leave_out("VS_MinTq", "the least torque is zero")
    c.carry("VS_MinTq")


def convert(c: Findings) -> None:
    for part in (_ratings, _actuator, _filter, _pitch, _handover, _torque):
        part(c)
