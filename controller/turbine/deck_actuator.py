"""The pitch actuator that a deck may have: a spring and a damper, in ServoDyn or, before version 5, in BeamDyn."""

import math

from rotorloop.turbine.blade import Blade
from rotorloop.turbine.deck_file import DeckFile

TINY = 1e-6
FASTEST = 20.0  # Hz; a stiffer one follows its demand as well as the model can tell
DAMPINGS = 0.1, 5.0  # that the model takes
MOMENT_PRESSURE = 800.0  # Pa at the tip: a moment coefficient of 0.2 at 80 m/s
TOLERANCE = 0.3  # deg; faults.pitch_tolerance_deg for an actuator that does not yield


def read_actuator(main: DeckFile, structure: DeckFile, blade: Blade) -> dict[str, object]:
    """Return it as keys of the parameter file. The air's moment winds its spring, which must not pass for a fault."""
    if has_freedom := structure.flag("PitchDOF", False):
        file, names = main.file("ServoFile"), ("PitSpr(1)", "PitDamp(1)")
        inertia = sum(structure.number(name, 0, default=0.0) for name in ("PBrIner(1)", "BlPIner(1)"))
        if not inertia:
            raise structure.error(structure.place("PitchDOF"), "PitchDOF is True, but PBrIner and BlPIner are both 0")
    elif main.number("CompElast") == 2 and (file := main.file("BDBldFile(1)")).flag("UsePitchAct", False):
        names, inertia = ("PitchK", "PitchC"), file.number("PitchJ", TINY)
    else:
        return {}
    spring, damper = file.number(names[0], 0.1 * inertia), file.number(names[1], 0)
    frequency = math.sqrt(spring / inertia)
    stated: dict[str, object] = {
        "actuator.frequency_hz": round(min(frequency / (2 * math.pi), FASTEST), 4),
        "actuator.damping": round(min(max(damper / (2 * inertia * frequency), DAMPINGS[0]), DAMPINGS[1]), 4),
        "actuator.follows_rate": has_freedom,
    }
    if has_freedom:  # BeamDyn's is a filter, which no load moves
        moment = MOMENT_PRESSURE * float((blade.chord * blade.radius / blade.tip_radius) ** 2 @ blade.width)
        stated["faults.pitch_tolerance_deg"] = round(min(TOLERANCE + math.degrees(moment / spring), 10), 2)
    return stated
