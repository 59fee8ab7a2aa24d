"""Lemmer et al.'s floating 10 MW turbine, beside the IEA 15 MW on the UMaine platform. It needs the rosco package."""

import math

import numpy as np
from plain import tune

from rotorloop import Turbine
from rotorloop.review import offshore_review
from rotorloop.review.as_filed import AsFiled
from rotorloop.turbine.sea import Sea
from rotorloop.turbine.turbine import machine_of
from tests.support import ROSCO_DECKS

DECK = "IEA-15-240-RWT/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst"
WIND, SEA = 13.9, Sea(3, 9.5)
SETTINGS = {"schedule.pitch_deg": [6.5, 9.5, 13, 21], "ipc.harmonics": []}
OTHER = "Another turbine and platform"


def rows():
    if not ROSCO_DECKS:
        return []
    turbine = Turbine.from_deck(ROSCO_DECKS / DECK, rated_power=15e6, rated_rpm=7.56)
    machine = machine_of(turbine)

    def review(settings):
        d = AsFiled(machine, tune(turbine, SETTINGS | settings), 0.01)
        return d, offshore_review.review(d, *d.settle(WIND), SEA)

    (d, alone), (_, optimal) = review({"floating.enabled": False}), review({"support_lqr.enabled": True})
    pitch, schedule = d.settle(WIND)[0].point.pitch, d.table("schedule.pitch")
    proportional, integral = (
        np.interp(pitch, schedule, d.table(f"pitch.{name}_gain")) for name in ("proportional", "integral")
    )

    def near_pitching(path):
        zeros = [z for z in alone.directions.zeros[path] if abs(z.imag / machine.pitching.frequency - 1) < 0.3]
        return f"At {abs(zeros[0]) / (2 * math.pi):.3f} Hz" if zeros else "None"

    def ratio(name, low=0.0, high=math.inf):
        def variance(trial):
            band = (trial.frequency > low) & (trial.frequency < high)
            return np.trapezoid(trial.spectra[name] * band, trial.frequency)

        return f"{math.sqrt(variance(optimal.towers[1.0]) / variance(alone.towers[1.0])):.2f}"

    peak, lqr = 2 * math.pi / SEA.period, "Ours has an observer, and the platform feedback under it"
    return [
        ("PI gains at 13.9 m/s", "0.54 s, 0.054", f"{proportional:.2f} s, {integral:.3f}", OTHER),
        (
            "Right-half-plane zero at the platform's pitching, pitch to speed",
            "Only nearer to rated than 13.9 m/s",
            near_pitching("pitch to speed"),
            f"{OTHER}, with less damping from the water",
        ),
        ("The same with torque as a second input", "None", near_pitching("both to both"), ""),
        ("Speed deviation, LQR over PI", "Much less, in a plot", ratio("generator_speed"), lqr),
        ("Platform pitch deviation, LQR over PI", "Much less, in a plot", ratio("platform_pitch"), lqr),
        ("The same in the waves' band", "No visible gain", ratio("platform_pitch", 0.8 * peak, 1.5 * peak), ""),
    ]
