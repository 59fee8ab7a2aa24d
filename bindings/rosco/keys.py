"""What is known of ROSCO's keys: how many values each holds, which are usual, and when ROSCO itself passes it over."""

from collections.abc import Callable, Iterator
from typing import NamedTuple


def _each(groups: dict[str, str]) -> dict[str, str]:
    return {name.lower(): value for value, names in groups.items() for name in names.split()}


# The key that gives a list's length, or the lengths that it has had in ROSCO's versions. Any other holds one value.
LENGTHS = _each({
    "PC_GS_n": "PC_GS_angles PC_GS_KP PC_GS_KI PC_GS_KD PC_GS_TF",
    "F_NumNotchFilts": "F_NotchFreqs F_NotchBetaNum F_NotchBetaDen",
    "F_GenSpdNotch_N": "F_GenSpdNotch_Ind",
    "F_TwrTopNotch_N": "F_TwrTopNotch_Ind",
    "VS_n": "VS_KP VS_KI",
    "VS_FBP_n": "VS_FBP_U VS_FBP_Omega VS_FBP_Tau",
    "PRC_Table_n": "PRC_R_Table PRC_Pitch_Table",
    "PRC_n": "PRC_WindSpeeds PRC_GenSpeeds",
    "WE_FOPoles_N": "WE_FOPoles_v WE_FOPoles",
    "PS_BldPitchMin_N": "PS_WindSpeeds PS_BldPitchMin",
    "SU_LoadStages_N": "SU_LoadStages SU_LoadRampDuration SU_LoadHoldDuration",
    "SD_Stage_N": "SD_StageTime SD_StagePitch SD_MaxTorqueRate SD_MaxPitchRate",
    "Fl_n": "Fl_Kp Fl_U",
    "AWC_NumModes": "AWC_n AWC_harmonic AWC_freq AWC_amp AWC_clockangle",
    "CC_Group_N": "CC_GroupIndex Ind_CableControl",
    "StC_Group_N": "StC_GroupIndex Ind_StructControl",
    "2": "F_FlCornerFreq F_FlpCornerFreq F_NotchBetaNumDen IPC_Vramp IPC_KP IPC_KI IPC_aziOffset PerfTableSize",
    "4": "RP_Gains",
    "1 2": "Y_ErrThresh",
    "1 3": "Ind_BldPitch",
})  # fmt: skip

HIGHEST_MODES = _each({
    "1": "VS_ConstPower PC_ControlMode SS_Mode SU_Mode SD_Mode OL_BP_Mode "
         "SD_EnablePitch SD_EnableYawError SD_EnableGenSpeed SD_EnableTime",
    "2": "F_LPFType IPC_ControlMode Y_ControlMode PRC_Mode PRC_Comm WE_Mode Fl_Mode OL_Mode PA_Mode SD_Method",
    "3": "VS_FBP PS_Mode Flp_Mode F_NotchType",
    "4": "VS_ControlMode",
})  # fmt: skip


class Usual(NamedTuple):
    """The sizes that a value has in ROSCO's unit, and the unit that it is likely to be in if it has another."""

    low: float
    high: float
    unit: str
    mistaken: str


_USUAL = {
    "PC_MaxRat PC_MinRat SD_MaxPitchRate": Usual(0, 0.6, "rad/s", "deg/s"),
    "Y_Rate": Usual(0, 0.09, "rad/s", "deg/s"),
    "PC_MaxPit SD_MaxPit SD_StagePitch PC_GS_angles": Usual(0, 2.1, "rad", "degrees"),
    "PC_MinPit PC_FinePit PC_Switch FA_IntSat": Usual(0, 0.4, "rad", "degrees"),
    "PS_BldPitchMin PRC_Pitch_Table IPC_IntSat Flp_MaxPit": Usual(0, 0.9, "rad", "degrees"),
    "IPC_aziOffset": Usual(0, 6.3, "rad", "degrees"),
    "Y_ErrThresh Y_MErrSet SD_MaxYawError": Usual(0.9, 180, "degrees", "rad"),
    "AWC_amp": Usual(0.15, 180, "degrees", "rad"),
    "VS_GenEff": Usual(50, 100, "percent", "parts of one"),
    "PRC_R_Torque PRC_R_Speed PRC_R_Pitch SU_LoadStages": Usual(0, 2, "parts of one", "percent"),
    "VS_RtPwr": Usual(3e4, 1e9, "W", "kW or MW"),
}
USUAL = {name.lower(): usual for names, usual in _USUAL.items() for name in names.split()}

_SERIES = "Ind_BldPitch Ind_GenTq Ind_YawRate"
_NEVER_USED = "WE_CP WE_CP_n Y_IPC_n Ext_Interface PC_GS_TF"  # the last filters only PC_GS_KD


def _idle(mode: Callable[[str], int]) -> Iterator[tuple[bool, str]]:
    law, ratings, series, stop = mode("VS_ControlMode"), mode("PRC_Mode"), mode("OL_Mode"), mode("SD_Mode")
    yield True, _NEVER_USED
    yield not mode("LoggingLevel"), "DT_Out"
    yield mode("F_LPFType") != 2, "F_LPFDamping"
    yield not mode("F_GenSpdNotch_N"), "F_GenSpdNotch_Ind"
    yield not (mode("F_TwrTopNotch_N") and mode("Fl_Mode")), "F_TwrTopNotch_Ind"
    yield not mode("F_GenSpdNotch_N"), "F_NotchFreqs F_NotchBetaNum F_NotchBetaDen"
    yield not mode("F_NotchType") % 2, "F_NotchCornerFreq F_NotchBetaNumDen"
    yield not mode("IPC_ControlMode"), "IPC_Vramp IPC_SatMode IPC_IntSat IPC_KP IPC_KI"
    yield not mode("IPC_ControlMode") and mode("Y_ControlMode") != 2, "IPC_aziOffset IPC_CornerFreqAct"
    yield law >= 2, "VS_ArSatTq PC_Switch"
    yield law < 2 or ratings == 1, "F_VSRefSpdCornerFreq"
    yield law < 2, "VS_TSRopt"
    yield law != 3, "VS_PwrFiltF"
    yield not mode("VS_FBP"), "VS_FBP_U VS_FBP_Omega VS_FBP_Tau"
    yield not mode("SS_Mode"), "SS_VSGain SS_PCGain F_SSCornerFreq"
    yield ratings != 1, "PRC_LPF_Freq PRC_WindSpeeds PRC_GenSpeeds"
    yield ratings != 2, "PRC_Comm"
    yield ratings != 2 or mode("PRC_Comm") != 0, "PRC_R_Torque PRC_R_Speed PRC_R_Pitch"
    yield ratings != 2 or not mode("PS_Mode"), "PRC_R_Pitch PRC_R_Table PRC_Pitch_Table Ind_R_Pitch"
    yield ratings != 2 or mode("PRC_Comm") != 1, "Ind_R_Speed Ind_R_Torque Ind_R_Pitch"
    yield mode("WE_Mode") != 1, "WE_Gamma"
    yield mode("WE_Mode") != 2, "WE_FOPoles_v WE_FOPoles"
    yield not mode("WE_Mode"), "WE_Jtot WE_RhoAir PerfFileName PerfTableSize"
    yield not mode("Y_ControlMode") and mode("WE_Mode") > 0, "F_YawErr"
    yield mode("Y_ControlMode") != 1, "Y_uSwitch Y_ErrThresh Y_Rate Y_MErrSet Y_omegaLPFast Y_omegaLPSlow Ind_YawRate"
    yield mode("Y_ControlMode") != 2, "Y_IPC_IntSat Y_IPC_KP Y_IPC_KI Y_IPC_omegaLP Y_IPC_zetaLP"
    yield not mode("TRA_Mode"), "TRA_ExclSpeed TRA_ExclBand TRA_RateLimit"
    yield not mode("TD_Mode"), "FA_KI FA_HPFCornerFreq FA_HPF_CornerFreq FA_IntSat"
    yield not mode("PS_Mode"), "PS_WindSpeeds PS_BldPitchMin"
    yield not mode("SU_Mode"), "SU_StartTime SU_FW_MinDuration SU_RotorSpeedThresh SU_RotorSpeedCornerFreq"
    yield not mode("SU_Mode"), "SU_LoadStages SU_LoadRampDuration SU_LoadHoldDuration"
    yield not stop, "SD_TimeActivate SD_Method SD_MaxTorqueRate SD_MaxPitchRate SD_CornerFreq"
    yield not stop, "SD_EnablePitch SD_EnableYawError SD_EnableGenSpeed SD_EnableTime"
    yield not (stop and mode("SD_EnablePitch")), "SD_MaxPit SD_PitchCornerFreq"
    yield not (stop and mode("SD_EnableYawError")), "SD_MaxYawError SD_YawErrorCornerFreq"
    yield not (stop and mode("SD_EnableGenSpeed")), "SD_MaxGenSpd SD_GenSpdCornerFreq"
    yield not (stop and mode("SD_EnableTime")), "SD_Time"
    yield not (stop and mode("SD_Method") == 1), "SD_StageTime"
    yield not (stop and mode("SD_Method") == 2), "SD_StagePitch"
    yield not mode("Fl_Mode"), "Fl_Kp F_FlCornerFreq F_FlHighPassFreq"
    yield not mode("Fl_Mode") or mode("Fl_n") < 2, "Fl_U"
    yield not mode("Flp_Mode"), "Flp_Angle"
    yield mode("Flp_Mode") < 2, "Flp_Kp Flp_Ki Flp_MaxPit F_FlpCornerFreq"
    yield not series, f"OL_Filename OL_BP_Mode Ind_Breakpoint {_SERIES}"
    yield not (series and mode("OL_BP_Mode")), "OL_BP_FiltFreq"
    yield series != 2, "Ind_Azimuth RP_Gains"
    yield not mode("PA_Mode"), "PA_CornerFreq"
    yield mode("PA_Mode") != 2, "PA_Damping"
    yield not mode("PF_Mode"), "PF_Offsets PF_TimeStuck"
    yield not mode("AWC_Mode"), "AWC_n AWC_freq AWC_amp AWC_clockangle"
    yield mode("AWC_Mode") < 2, "AWC_harmonic AWC_phaseoffset AWC_CntrGains"
    yield not mode("Ext_Mode"), "DLL_FileName DLL_InFile DLL_ProcName"
    yield not mode("ZMQ_Mode"), "ZMQ_CommAddress ZMQ_UpdatePeriod ZMQ_ID"
    yield not mode("CC_Mode"), "CC_GroupIndex CC_ActTau Ind_CableControl"
    yield not mode("StC_Mode"), "StC_GroupIndex Ind_StructControl"


# At zero, these ask for nothing that is not so here too.
_OFF = (
    "LoggingLevel Echo F_NotchType VS_FBP Y_ControlMode PRC_Mode SU_Mode TRA_Mode Flp_Mode OL_Mode PF_Mode AWC_Mode "
    "Ext_Mode ZMQ_Mode CC_Mode StC_Mode"
)


def idle(mode: Callable[[str], int]) -> set[str]:
    """Return, in lower case, the keys that do nothing in ROSCO under these switches, or only give a length."""
    unused = {name for is_idle, names in _idle(mode) if is_idle for name in names.split()}
    off = {name for name in _OFF.split() if not mode(name)}
    return {name.lower() for name in (*unused, *off, *LENGTHS.values())}
