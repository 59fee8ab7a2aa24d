"""Flaps: the gain that halves the moment's variation in their band, or as near to that as the margin allows.

A flap adds lift to its sections as pitch takes it from all, so the blade's answer to pitch stands in for its answer.
"""

import numpy as np

from rotorloop.files import InputError
from rotorloop.tuning.design import Design
from rotorloop.turbine import bem, linear

CENTRE = 1.4  # over rated rotor speed
LOOP_GAIN = 1.0
TRAVEL = 10  # the fastest rate, in largest angles for each radian of the rotor's turn


def tune(d: Design) -> None:
    machine, blade = d.machine, d.machine.blade
    d.switch_off("flaps.enabled")
    d.put("flaps.frequency", CENTRE * d.rated_speed)
    d.put("flaps.max_angle", blade.flap_range)
    d.put("flaps.max_rate", TRAVEL * (d["flaps.max_angle"] or 1) * d.rated_speed)
    if not blade.flap_range:
        if d["flaps.enabled"] and "flaps.gain" not in d.fixed:
            raise InputError("flaps.enabled: the deck's airfoils have no tables for several flap angles (AFTabMod 3)")
        d.put("flaps.gain", 0)
        return

    frequency = d.rated_speed * np.geomspace(0.1, 60, 300)
    s, centre = 1j * frequency, d["flaps.frequency"]
    band = 1 / (1 + (s / centre + centre / s) / (2 * d["flaps.damping"])) / (1 + s * d.delay)
    loops, authorities = [], []
    for station in d.above_rated[::3]:
        point = station.point
        plant, flow = linear.linearise(machine, point), bem.solve(machine, point.wind, point.speed, point.pitch)
        answer = plant.response(frequency)[:, plant.outputs.index("moment"), plant.inputs.index("pitch")]
        speed = np.hypot(flow.normal_speed, flow.tangential_speed)
        lever = 0.5 * machine.air_density * blade.chord * blade.width * speed * flow.tangential_speed
        lever *= blade.radius - blade.root_radius
        slope = (bem.polar(blade.lift, flow.attack + 0.02) - bem.polar(blade.lift, flow.attack - 0.02)) / 0.04
        authorities.append(float(lever @ blade.flap_lift))
        loops.append(-answer * band * authorities[-1] / (lever @ np.maximum(slope, 0)))
    gains = LOOP_GAIN / np.mean(authorities) * np.linspace(0, 1, 51)
    margins = np.abs(1 + gains[:, None] * np.ravel(loops)).min(axis=1)
    d.put("flaps.gain", -gains[np.minimum.accumulate(margins) >= d["tuning.modulus_margin"]][-1])
