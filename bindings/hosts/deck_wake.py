"""A warning of AeroDyn's discrete dynamic wake, whose induction comes out too low in turbulence at a long step."""

import warnings
from pathlib import Path

from rotorloop.turbine.deck_file import DeckFile

LONGEST_STEP = 0.0125  # s; public decks come with this or less
DISCRETE = (1, 2)


def warn_of_step(deck: Path, step: float | None = None) -> None:
    """`step` stands in for the deck's."""
    main = DeckFile(deck)
    if main.number("CompAero", default=0) != 2:
        return
    aero = main.file("AeroFile")
    is_used = aero.number("Wake_Mod") == 1 if aero.has("Wake_Mod") else aero.number("WakeMod", default=0) == 2
    step = aero.number("DTAero", default=step or main.number("DT"))
    if is_used and (mode := aero.number("DBEMT_Mod", default=0)) in DISCRETE and step > LONGEST_STEP:
        warnings.warn(
            f"{aero.path}, line {aero.place('DBEMT_Mod') + 1}: at a step of {step:g} s, DBEMT_Mod {mode:g} overstates "
            "power and thrust in turbulence below rated, under any controller. Shorten the step, or take mode 3",
            stacklevel=2,
        )
