"""Turns a ROSCO tuning into settings that the tuner holds, and lists what does not carry over."""

import math
from pathlib import Path

import numpy as np

from rotorloop.bindings.rosco import floating, options
from rotorloop.bindings.rosco.discon_file import Findings

RPM, HZ = 30 / math.pi, 0.5 / math.pi
SCHEDULE_POINTS, SHAVING_POINTS = 12, 48
FIRST_ORDER_DAMPING = 5.0  # a second-order filter this damped has its second pole a hundred times further out
SMOOTHER_PITCH = 0.524  # rad by which ROSCO scales the pitch in its set-point smoother
LEFT_OUT = {
    "Ext_Mode": "calling another library is not offered",
    "ZMQ_Mode": "ZeroMQ is not offered; a farm's set-points come through the C API or the rig's frames",
    "PF_Mode": "a controller does not fake faults here; use simulate --fault",
}


class Conversion(Findings):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.left_out += [f"{name}: {why}." for name, why in LEFT_OUT.items() if self.file.mode(name)]
        self._gear_ratio = self.file.positive("WE_GearboxRatio")
        for part in (self._ratings, self._actuator, self._filter, self._pitch, self._torque, self._loads, self._yaw):
            part()
        floating.convert(self)
        options.convert(self)

    def _ratings(self) -> None:
        self.copy("turbine.rated_power", "VS_RtPwr")
        self.copy("turbine.rated_speed_rpm", "PC_RefSpd", RPM / self._gear_ratio)
        self.copy("turbine.generator_efficiency", "VS_GenEff", 0.01)

    def _actuator(self) -> None:
        for key, source in (("min_angle_deg", "PC_MinPit"), ("max_angle_deg", "PC_MaxPit")):
            self.copy(f"actuator.{key}", source, math.degrees(1))
        self.copy("actuator.max_rate_deg_s", "PC_MaxRat", math.degrees(1))
        if self.file.mode("PA_Mode") == 2:
            self.put("actuator.emulate", True, "PA_Mode")
            self.settings["actuator.follows_rate"] = False
            self.copy("actuator.frequency_hz", "PA_CornerFreq", HZ)
            self.copy("actuator.damping", "PA_Damping")
        elif self.file.mode("PA_Mode"):
            self.left_out.append("PA_Mode: the actuator is of second order here; set [actuator].")

    def _filter(self) -> None:
        f = self.file
        if f.mode("F_LPFType") == 2:
            self.copy("speed_filter.corner_hz", "F_LPFCornerFreq", HZ)
            self.copy("speed_filter.damping", "F_LPFDamping")
        else:
            self.copy("speed_filter.corner_hz", "F_LPFCornerFreq", HZ * 2 * FIRST_ORDER_DAMPING)
            self.put("speed_filter.damping", FIRST_ORDER_DAMPING, "F_LPFCornerFreq")
        self.settings["speed_filter.notches_hz"] = []
        if (count := f.mode("F_GenSpdNotch_N")) > 0:
            used = f.array("F_GenSpdNotch_Ind", count)[:count]
            if not 1 <= used.min() <= used.max() <= len(f.array("F_NotchFreqs")):
                raise f.error("F_GenSpdNotch_Ind", "names a notch that F_NotchFreqs lacks")
            centres, zeros, poles = (
                f.array(f"F_Notch{part}", int(used.max()))[used.astype(int) - 1]
                for part in ("Freqs", "BetaNum", "BetaDen")
            )
            self.put("speed_filter.notches_hz", centres * HZ, "F_NotchFreqs")
            self.put("speed_filter.notch_width", poles, "F_NotchBetaDen")
            self.put("speed_filter.notch_depth", 1 - zeros / poles, "F_NotchBetaNum")
        if f.mode("F_NotchType"):
            self.left_out.append("F_NotchType: set speed_filter.notches_hz.")

    def _pitch(self) -> None:
        f = self.file
        if f.mode("VS_FBP"):
            return
        if not f.mode("PC_ControlMode"):
            self.left_out.append("PC_ControlMode: the gains are the tuner's; to hold the pitch, set [fixed_pitch].")
            return
        angles = f.array("PC_GS_angles")
        kept = angles[np.unique(np.linspace(0, 1, SCHEDULE_POINTS) ** 1.5 * (len(angles) - 1) // 1).astype(int)]
        self.put("schedule.pitch_deg", np.degrees(kept), "PC_GS_angles")
        for key, source in (("proportional_gain", "PC_GS_KP"), ("integral_gain", "PC_GS_KI")):
            gains = -np.interp(kept, *f.table("PC_GS_angles", source))
            if gains.min() < 0 < gains.max():
                self.left_out.append(f"{source}: where it changes its sign, the gain is zero here.")
                gains = np.maximum(gains, 0.0)
            self.put(f"pitch.{key}", gains, source)
        if f.has("PC_GS_KD") and f.array("PC_GS_KD").any():
            self.left_out.append("PC_GS_KD: the speed loop has no derivative gain.")
        winds, least = np.array([0.0, 50.0]), np.full(2, f.number("PC_FinePit"))
        if f.mode("PS_Mode"):
            table = f.table("PS_WindSpeeds", "PS_BldPitchMin")
            winds = np.linspace(table[0][0], table[0][-1], SHAVING_POINTS)
            least = np.maximum(np.interp(winds, *table), least[0])
        self.put("min_pitch.wind", winds, "PS_WindSpeeds" if f.mode("PS_Mode") else "PC_FinePit")
        self.put("min_pitch.by_wind_deg", np.degrees(least), "PS_BldPitchMin" if f.mode("PS_Mode") else "PC_FinePit")
        if f.mode("SS_Mode"):
            self.copy("handover.pitch_gain", "SS_VSGain", 1 / SMOOTHER_PITCH)
            self.copy("handover.torque_gain", "SS_PCGain")
            self.put("handover.time", 1 / f.positive("F_SSCornerFreq"), "F_SSCornerFreq")
        else:
            self.left_out.append("SS_Mode: the hand-over between torque and pitch is always smoothed.")

    def _torque(self) -> None:
        f, mode = self.file, self.file.mode("VS_ControlMode")
        # Before VS_ConstPower, modes 0 and 1 were k w^2 and 2 and 3 tracking, with constant power in the odd ones.
        constant_power = f.mode("VS_ConstPower") if f.has("VS_ConstPower") else mode % 2
        self.put("torque.above_rated", "constant_power" if constant_power else "constant_torque", "VS_ControlMode")
        self.put("torque.law", "tip_speed_ratio" if mode >= 2 else "k_omega_squared", "VS_ControlMode")
        if f.has("VS_ConstPower") and mode not in (1, 2):
            self.left_out.append(f"VS_ControlMode: {mode} has no twin; torque.law is the nearest.")
        self.copy("torque.gain", "VS_Rgn2K")
        self.copy("torque.tip_speed_ratio", "VS_TSRopt")
        self.copy("torque.min_speed_rpm", "VS_MinOMSpd", RPM / self._gear_ratio)
        self.copy("torque.proportional_gain", "VS_KP", -1)
        self.copy("torque.integral_gain", "VS_KI", -1)
        self.copy("torque.max_torque", "VS_MaxTq")
        self.copy("torque.max_rate", "VS_MaxRat")

    def _loads(self) -> None:
        f = self.file
        self.put("ipc.harmonics", [1, 2][: f.mode("IPC_ControlMode")], "IPC_ControlMode")
        self.settings["fore_aft_damper.enabled"] = bool(f.mode("TD_Mode"))
        for switch, names in (("IPC_ControlMode", "IPC_KP, IPC_KI, IPC_aziOffset"), ("TD_Mode", "FA_KI")):
            if f.mode(switch):
                self.left_out.append(f"{names}: the loop is on, with the tuner's gains.")
        if f.mode("TRA_Mode"):
            centre, band = f.number("TRA_ExclSpeed"), f.number("TRA_ExclBand")
            self.put("avoidance.enabled", True, "TRA_Mode")
            self.put("avoidance.low_speed_rpm", (centre - band / 2) * RPM, "TRA_ExclSpeed")
            self.put("avoidance.high_speed_rpm", (centre + band / 2) * RPM, "TRA_ExclSpeed")
            if self.settings["torque.law"] != "k_omega_squared":
                self.settings["torque.law"] = "k_omega_squared"
                self.left_out.append("VS_ControlMode: the band of TRA_Mode is avoided under k w^2, not tracking.")

    def _yaw(self) -> None:
        if self.file.mode("Y_ControlMode") == 1:
            self.put("yaw.enabled", True, "Y_ControlMode")
            self.put("yaw.dead_band_deg", float(self.file.array("Y_ErrThresh")[-1]), "Y_ErrThresh")
            self.copy("yaw.rate_deg_s", "Y_Rate", math.degrees(1))
            self.copy("yaw.offset_deg", "Y_MErrSet")
        elif self.file.mode("Y_ControlMode"):
            self.left_out.append("Y_ControlMode: pitch steers the nacelle only after its motor has failed.")
