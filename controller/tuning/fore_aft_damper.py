"""The fore-aft damper: a phase lead that makes up for the actuator and the blades, and a gain for each pitch."""

from functools import partial

from rotorloop.analysis.feedback import transfer
from rotorloop.tuning import modes
from rotorloop.tuning.design import Design, Station
from rotorloop.turbine.linear import System


def law(d: Design, station: Station) -> System | None:
    if station.entry is None or not d["fore_aft_damper.enabled"]:
        return None
    centre = d["fore_aft_damper.frequency_hz"]
    poles = [1, 2 * d["fore_aft_damper.damping"] * centre, centre**2]
    return transfer([d.at("fore_aft_damper.gain", station), 0], poles, "fore_aft_acceleration", "pitch")


def _apply(d: Design, station: Station, gain: float, scale: float) -> None:
    d.put_at("fore_aft_damper.gain", station, scale * gain)


def tune(d: Design) -> None:
    frequency, damping = d.machine.fore_aft.frequency, d["fore_aft_damper.damping"]
    found = [modes.nearest(s.feedback.plant, frequency, "pitch", "fore_aft_acceleration") for s in d.above_rated]
    middle = found[len(found) // 2]
    d.put("fore_aft_damper.frequency_hz", modes.band_centre(middle[0].imag, modes.best_lead(middle), damping))
    shape = modes.integrator(d["fore_aft_damper.frequency_hz"], damping)
    d.laws["fore-aft damper"] = law
    for station, mode in zip(d.above_rated, found, strict=True):
        gain = max(modes.damper_gain(mode, shape, d["tuning.fore_aft_damping"]), 0.0)
        d.back_off([station], partial(_apply, d, station, gain))
