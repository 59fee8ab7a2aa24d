"""What a deck's own controller does. Its turbine is built for that thrust and torque, and sold with that power."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotorloop.bindings.rosco.discon_file import RoscoFile
from rotorloop.files import InputError
from rotorloop.tuning.design import Design
from rotorloop.turbine import bem
from rotorloop.turbine.deck_file import DeckFile, resolve, unquote, words
from rotorloop.turbine.turbine import Turbine, source_of


class PresentLimit(NamedTuple):
    share: float  # of the peak thrust, as `tuning.thrust_limit`
    source: str  # in words


USUAL = PresentLimit(0.8, "as is usual")


def _rosco_file(turbine: Turbine) -> RoscoFile:
    if not isinstance(deck := source_of(turbine), Path) or deck.suffix.lower() != ".fst":
        raise InputError(f"{turbine.name} is no deck")
    servo = DeckFile(deck).file("ServoFile")
    return RoscoFile(resolve(servo.path.parent, unquote(words(servo.lines[servo.place("DLL_InFile")])[0])))


def _share(file: RoscoFile, d: Design) -> float:
    winds = d.rated_wind * np.linspace(0.7, 1, 31)
    speeds = d.speed_at(winds)
    least = np.interp(winds, *file.table("PS_WindSpeeds", "PS_BldPitchMin")) if file.mode("PS_Mode") else 0 * winds
    least = np.maximum(least, max(file.number("PC_FinePit"), d.optimum.pitch))
    shaved, whole = (bem.solve(d.machine, winds, speeds, pitch).thrust.max() for pitch in (least, d.optimum.pitch))
    return round(float(np.clip(shaved / whole, 0.5, 1)), 2)


def thrust_limit(turbine: Turbine, d: Design) -> PresentLimit:
    """Return the usual limit, unless the turbine is a deck whose controller's input is a sound file of ROSCO's."""
    try:
        file = _rosco_file(turbine)
    except InputError:
        return USUAL
    try:
        return PresentLimit(_share(file, d), f"as in {file.path.name}")
    except InputError as error:
        if not file.has("PS_Mode"):  # it is another controller's
            return USUAL
        return USUAL._replace(source=f"{USUAL.source}, since the deck's own is unclear: {error}")


def constant_torque_in(turbine: Turbine) -> str:
    """Return the name of the deck's ROSCO file, if that holds the torque above rated and not the power."""
    with suppress(InputError):
        file = _rosco_file(turbine)
        return file.path.name if file.number("VS_ConstPower") == 0 else ""
    return ""
