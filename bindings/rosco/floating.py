"""ROSCO's floating feedback as ours, with the same gain and phase at its filter's corner."""

import math

import numpy as np

from rotorloop.bindings.rosco.discon_file import Findings
from rotorloop.laws.floating import LEAK, LEAK_DAMPING


def convert(found: Findings) -> None:
    f, mode = found.file, found.file.mode("Fl_Mode")
    if mode == 0:
        found.settings["floating.enabled"] = False
        return
    if mode != 2:
        found.left_out.append("Fl_Mode: the feedback reads the nodding rate here, and its gains are the tuner's.")
        return
    corner, damping = map(float, f.array("F_FlCornerFreq", 2)[:2])
    found.put("floating.enabled", True, "Fl_Mode")
    found.put("floating.frequency_hz", corner / (2 * math.pi), "F_FlCornerFreq")
    found.put("floating.damping", damping, "F_FlCornerFreq")

    gains, s = -f.array("Fl_Kp")[: max(f.mode("Fl_n"), 1)], 1j * corner
    theirs = float(np.median(gains)) / (2j * damping) * s / (s + f.number("F_FlHighPassFreq"))
    gain = theirs * (1 - LEAK**2 - 2j * LEAK_DAMPING * LEAK)
    found.put("floating.pitch_gain", [gain.real], "Fl_Kp")
    found.put("floating.pitch_lag_gain", [-gain.imag], "Fl_Kp")
    found.settings |= {"floating.torque_gain": [0.0], "floating.torque_lag_gain": [0.0]}
    if f.mode("F_TwrTopNotch_N"):
        found.left_out.append("F_TwrTopNotch_Ind: the floating feedback has no notch.")
    if np.ptp(gains) > 0:
        found.left_out.append("Fl_U: gains are scheduled on pitch here, so Fl_Kp's median serves at every wind.")
