"""Lemmer et al.'s floating 10 MW turbine, beside the IEA 15 MW on the UMaine platform. It needs the rosco package.

The runs are on the built-in plant, in the paper's wind and sea. Neither controller has our platform feedback.
"""

import math

import numpy as np
from scipy import signal
from spread import spread

from rotorloop import Turbine, simulate, tune
from rotorloop.review import offshore_review
from rotorloop.review.as_filed import AsFiled
from rotorloop.turbine.sea import Sea
from rotorloop.turbine.turbine import machine_of
from tests.support import FLOATER, ROSCO_DECKS, between

WIND, TURBULENCE, SEA, SEEDS = 13.9, 13.8, Sea(3, 9.5), (41, 42, 43)
SETTINGS = {"schedule.pitch_deg": [6.5, 9.5, 13, 21], "ipc.harmonics": [], "floating.enabled": False}
OTHER = "Another turbine and platform"


def rows():
    if not ROSCO_DECKS:
        return []
    deck, power, rpm = FLOATER
    turbine = Turbine.from_deck(ROSCO_DECKS / deck, rated_power=power, rated_rpm=rpm)
    machine, files = (
        machine_of(turbine),
        [tune(turbine, SETTINGS | {"support_lqr.enabled": on}, trial=False) for on in (False, True)],
    )
    d = AsFiled(machine, files[0], 0.01)
    model, schedule = d.settle(WIND)[0], d.table("schedule.pitch")
    proportional, integral = (
        np.interp(model.point.pitch, schedule, d.table(f"pitch.{name}_gain")) for name in ("proportional", "integral")
    )
    all_zeros = offshore_review.scaled_directions(d, model, SEA).zeros

    def near_pitching(path):
        zeros = [z for z in all_zeros[path] if abs(z.imag / machine.pitching.frequency - 1) < 0.3]
        return f"At {abs(zeros[0]) / (2 * math.pi):.3f} Hz" if zeros else "None"

    case = {"turbine": turbine, "wind": WIND, "turbulence": TURBULENCE, "waves": f"{SEA.height},{SEA.period}"}
    pairs = [[simulate(file, seed=seed, seconds=460, dt=0.04, **case) for file in files] for seed in SEEDS]
    waves = signal.butter(
        4, np.array([0.8, 1.5]) / SEA.period, "bandpass", fs=1 / pairs[0][0].series["Time"][1], output="sos"
    )

    def ratio(channel, shape=lambda series: series):
        sizes = np.array([[shape(between(run, channel, 60)).std() for run in pair] for pair in pairs])
        return spread(sizes[:, 1] / sizes[:, 0])

    lqr = "His knows every state and replaces the PI. Ours has an observer, adds to the PI, and keeps its margins"
    return [
        ("PI gains at 13.9 m/s", "0.54 s, 0.054", f"{proportional:.2f} s, {integral:.3f}", OTHER),
        (
            "Right-half-plane zero at the platform's pitching, pitch to speed",
            "Only nearer to rated than 13.9 m/s",
            near_pitching("pitch to speed"),
            f"{OTHER}, with less damping from the water",
        ),
        ("The same with torque as a second input", "None", near_pitching("both to both"), ""),
        ("Speed deviation, LQR over PI", "Much less, in a plot", ratio("RotSpeed"), lqr),
        ("Deviation of the tower's bending, LQR over PI", "Much less, in a plot", ratio("TTDspFA"), ""),
        ("Platform pitch deviation, LQR over PI", "Its resonance is damped", ratio("PtfmPitch"), ""),
        (
            "The tower's bending in the waves' band, LQR over PI",
            "No visible gain",
            ratio("TTDspFA", lambda series: signal.sosfiltfilt(waves, series)),
            "",
        ),
    ]
