"""The drive-train damper: its band is placed so that the torque opposes the mode's speed despite the delay."""

from rotorloop.analysis.feedback import gain_at, transfer
from rotorloop.tuning import modes
from rotorloop.tuning.design import Design, Station
from rotorloop.turbine.linear import System

RINGING = 0.015  # share of rated speed by which the generator swings in extreme turbulence
HIGHEST_MODE = 50.0  # rad/s; beyond it, a sampled damper does more harm than good


def mode(d: Design) -> modes.Mode | None:
    """Return the lowest torsional mode that the generator's speed shows clearly, if the deck has one."""
    plant = d.above_rated[len(d.above_rated) // 2].feedback.plant
    found = [
        (pole, residue)
        for pole, residue in modes.modes(plant, "torque", "generator_speed")
        if 0.8 * d.machine.blade.edge.frequency < pole.imag < HIGHEST_MODE and -pole.real < 0.2 * pole.imag
    ]
    rigid = d.gearing * d["turbine.gear_ratio"] / d.machine.inertia
    strongest = max((abs(residue) for _, residue in found), default=0.0)
    clear = [(pole, residue) for pole, residue in found if abs(residue) > max(0.2 * strongest, 0.02 * rigid)]
    return min(clear, key=lambda mode: mode[0].imag, default=None)


def _band(d: Design, gain: float) -> System:
    centre = d["drive_train_damper.frequency_hz"]
    width = 2 * d["drive_train_damper.damping"] * centre
    return transfer([gain * width, 0], [1, width, centre**2], "generator_speed", "torque")


def law(d: Design, station: Station) -> System | None:
    return _band(d, d["drive_train_damper.gain"]) if d["drive_train_damper.enabled"] else None


def tune(d: Design) -> None:
    d.put("drive_train_damper.max_torque", 0.1 * d.rated_torque)
    d.laws["drive-train damper"] = law
    if (found := mode(d)) is None:
        d.put("drive_train_damper.frequency_hz", d.machine.blade.edge.frequency)
        d.put("drive_train_damper.gain", 0)
        return
    d.put("drive_train_damper.frequency_hz", modes.band_centre(found, d["drive_train_damper.damping"]))
    pole, residue = found
    shift = residue * gain_at(_band(d, 1.0), pole.imag, "generator_speed", "torque")
    gain = d["tuning.drive_train_damping"] * abs(pole) / abs(shift) if shift.real < 0 else 0.0
    # A heavy generator hardly takes part in the mode, and a large gain would only ripple the power.
    gain = min(gain, 10 * d.rated_torque / (d.rated_speed * d["turbine.gear_ratio"]))
    d.back_off(d.stations, lambda scale: d.put("drive_train_damper.gain", scale * gain))
    # Loops that work against waves need all the headroom: a swing that is cut at the top alone loses energy.
    swings = d.machine.wave_loads or d.is_asked_for("support_lqr")
    if d["drive_train_damper.enabled"] and d.machine.flexible_shaft and not swings:
        d.put(
            "torque.reserve",
            min(
                d["drive_train_damper.gain"] * RINGING * d.rated_speed * d["turbine.gear_ratio"], 0.05 * d.rated_torque
            ),
        )
