"""Platform-motion feedback as linear laws. Their gains start at zero, and `floating_gains` chooses them."""

from functools import partial

import numpy as np

from rotorloop.analysis.feedback import transfer
from rotorloop.files import InputError
from rotorloop.loops.floating import LEAK, LEAK_DAMPING
from rotorloop.tuning.design import Design, Station
from rotorloop.turbine.linear import System

LAWS = {"pitch": "platform pitch", "torque": "platform torque"}  # by the actuator
GAINS = {actuator: (f"floating.{actuator}_gain", f"floating.{actuator}_lag_gain") for actuator in LAWS}


def feedback(d: Design, actuator: str, gain: float, lag_gain: float) -> System:
    centre, width = d["floating.frequency_hz"], 2 * d["floating.damping"] * d["floating.frequency_hz"]
    poles = np.polymul([1, 2 * LEAK_DAMPING * LEAK * centre, (LEAK * centre) ** 2], [1, width, centre**2]).tolist()
    return transfer([width * gain, width * centre * lag_gain, 0], poles, "nod_acceleration", actuator)


def law(actuator: str, d: Design, station: Station) -> System | None:
    if station.entry is None or not d["floating.enabled"]:
        return None
    gains = [d.at(name, station) for name in GAINS[actuator]]
    return feedback(d, actuator, *gains) if any(gains) else None


def tune(d: Design) -> None:
    if not d.machine.platform:
        if d.is_asked_for("floating") and "floating.frequency_hz" not in d.fixed:
            raise InputError("floating.enabled needs a deck with a floating platform that can be modelled")
        if "floating.frequency_hz" not in d.fixed:
            d.switch_off("floating.enabled")
            return
    else:
        d.put("floating.frequency_hz", d.machine.pitching.frequency)
        if "torque.above_rated" not in d.fixed:  # constant power would feed the platform's swing
            d.values["torque.above_rated"] = "constant_torque"
        d.laws |= {name: partial(law, actuator) for actuator, name in LAWS.items()}
    d.put("floating.pitch_gain", 0.0)
    d.put("floating.max_torque", 0.1 * d.rated_torque)
