"""ROSCO's floating feedback as ours, with the same gain and phase at its filter's corner."""

import math

import numpy as np

from rotorloop.bindings.rosco.findings import Findings
from rotorloop.laws.floating import LEAK, LEAK_DAMPING

FILTERS = "Fl_Kp F_FlCornerFreq F_FlHighPassFreq"


def convert(c: Findings) -> None:
    f, mode = c.file, c.file.mode("Fl_Mode")
    if mode == 0:
        c.put("floating.enabled", False, "Fl_Mode")
        return
    if f.mode("F_TwrTopNotch_N") or f.mode("F_NotchType") >= 2:
        c.leave_out("F_TwrTopNotch_Ind F_NotchType", "the floating feedback has no notch")
    if mode == 1:
        afloat = not c.machine or c.machine.platform
        why = "the nodding rate is fed back, with the tuner's gains" if afloat else "there is no platform to damp"
        if afloat:
            del c.settings["floating.enabled"]
        c.leave_out(f"Fl_Mode {FILTERS}", why)
        return
    corner, damping = map(float, f.array("F_FlCornerFreq"))
    c.put("floating.enabled", True, "Fl_Mode")
    c.put("floating.frequency_hz", corner / (2 * math.pi), "F_FlCornerFreq")
    c.put("floating.damping", damping, "F_FlCornerFreq")

    gains, s = -f.array("Fl_Kp"), 1j * corner
    high_pass = f.number("F_FlHighPassFreq") if f.has("F_FlHighPassFreq") else 0.0
    theirs = float(np.median(gains)) / (2j * damping) * s / (s + high_pass)
    gain = theirs * (1 - LEAK**2 - 2j * LEAK_DAMPING * LEAK)
    c.put("floating.pitch_gain", [gain.real], "Fl_Kp")
    c.put("floating.pitch_lag_gain", [-gain.imag], "Fl_Kp")
    c.settings |= {"floating.torque_gain": [0.0], "floating.torque_lag_gain": [0.0], "floating.max_pitch_deg": 45.0}
    c.leave_out(FILTERS, "the feedback has ROSCO's gain and phase at its corner only, and fades out in light wind")
    if np.ptp(gains) > 0:
        c.leave_out("Fl_U", "gains are scheduled on pitch here, so Fl_Kp's median serves at every wind")
    c.carry("Fl_U")
