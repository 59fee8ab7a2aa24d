"""The fore-aft damper: the two gains that make it a pure dashpot despite the lag of the actuator and the blades."""

from dataclasses import replace
from functools import partial

import numpy as np

from rotorloop.analysis.feedback import gain_at, series, transfer
from rotorloop.tuning import modes, tower_motion
from rotorloop.tuning.design import Design, Station
from rotorloop.turbine.linear import System

GAINS = ("fore_aft_damper.gain", "fore_aft_damper.lead_gain")
ADDED_DAMPING = 0.08  # where the optimiser starts


def _transfer(d: Design, station: Station) -> System:
    centre, lag = d["fore_aft_damper.frequency_hz"], d["fore_aft_damper.lead_time"]
    gain, lead = (d.at(name, station) for name in GAINS)
    poles = np.polymul([1, 2 * d["fore_aft_damper.damping"] * centre, centre**2], [lag, 1]).tolist()
    return transfer([gain * lag + lead, gain, 0], poles, "fore_aft_acceleration", "pitch")


def law(d: Design, station: Station) -> System | None:
    if station.entry is None or not d["fore_aft_damper.enabled"]:
        return None
    if d.values["fore_aft_damper.source"] == "blade_loads" and d["tower_observer.enabled"]:
        return series(tower_motion.model(d), _transfer(d, station))
    return _transfer(d, station)


def _apply(d: Design, station: Station, gains: list[float], scale: float) -> None:
    for name, gain in zip(GAINS, gains, strict=True):
        d.put_at(name, station, scale * gain)


def tune(d: Design) -> None:
    mode = d.machine.fore_aft
    d.put("fore_aft_damper.frequency_hz", mode.frequency)  # so that it leaves the speed loop's band alone
    d.put("fore_aft_damper.lead_time", 0.5 / mode.frequency)
    d.laws["fore-aft damper"] = law
    for station in d.above_rated:
        ideal = modes.ideal_tower_law(station.feedback.plant, mode, "fore_aft", "pitch", ADDED_DAMPING)
        trials = (replace(station, trial=dict(zip(GAINS, unit, strict=True))) for unit in np.eye(2))
        each = np.array([gain_at(_transfer(d, t), mode.frequency, "fore_aft_acceleration", "pitch") for t in trials])
        gain, lead = np.linalg.solve([each.real, each.imag], [ideal.real, ideal.imag])
        d.back_off([station], partial(_apply, d, station, [max(gain, 0.0), lead]))
