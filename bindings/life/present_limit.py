"""The peak shaving that a deck's own ROSCO file has. A turbine is built for that thrust, and sold with that power."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotorloop.bindings.rosco.discon_file import RoscoFile
from rotorloop.files import InputError
from rotorloop.tuning.design import Design
from rotorloop.turbine import bem
from rotorloop.turbine.deck_file import DeckFile, words
from rotorloop.turbine.turbine import Turbine, source_of


class PresentLimit(NamedTuple):
    share: float  # of the peak thrust, as `tuning.thrust_limit`
    file: str


def _rosco_file(deck: Path) -> RoscoFile:
    servo = DeckFile(deck).file("ServoFile")
    return RoscoFile(servo.path.parent / words(servo.lines[servo.place("DLL_InFile")])[0].replace("\\", "/"))


def read(turbine: Turbine, d: Design) -> PresentLimit | None:
    """Return None unless the turbine is a deck whose controller's input is a sound file of ROSCO's."""
    if not isinstance(deck := source_of(turbine), Path) or deck.suffix.lower() != ".fst":
        return None
    try:
        file = _rosco_file(deck)
        least = file.number("PC_FinePit")
        if file.mode("PS_Mode"):
            least = max(least, float(np.interp(d.rated_wind, *file.table("PS_WindSpeeds", "PS_BldPitchMin"))))
    except InputError:
        return None
    shaved = bem.solve(d.machine, d.rated_wind, d.rated_speed, max(least, d.optimum.pitch)).thrust
    return PresentLimit(round(float(np.clip(shaved / d.rated_flow.thrust, 0.5, 1)), 2), file.path.name)
