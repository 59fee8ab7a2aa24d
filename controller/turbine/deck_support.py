"""What a deck's tower stands on: the ground, a substructure, springs or a floating platform."""

from typing import NamedTuple

import numpy as np

from rotorloop.turbine import floater, sea
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.substructure import has_hinges, read_foundations
from rotorloop.turbine.tower import GRAVITY, Foundation

SUBDYN = 1  # CompSub
GROUNDED = 1e7  # N/m in surge; no mooring comes near it
BALANCED = 0.05
_IN_PLANES = ("PtfmSgDOF", "PtfmSwDOF", "PtfmRDOF", "PtfmPDOF")


class Support(NamedTuple):
    foundations: tuple[Foundation | None, Foundation | None] = (None, None)
    wave_loads: sea.WaveLoads | None = None
    floating: bool = False  # without foundations, it floats in a way that is not modelled
    lift: tuple[float, float] = (0.0, 0.0)  # what a platform has left to carry the turbine, and its own weight


def _afloat(main: DeckFile, structure: DeckFile, notes: list[str]) -> Support:
    try:
        body = floater.read_platform(main, structure, notes)
    except NotImplementedError as reason:
        floating = bool(main.number("CompMooring", default=0) or main.number("CompHydro", default=0))
        danger = ": the speed loop may undamp its pitching" * floating
        notes.append(f"The platform is modelled as fixed, since {reason}{danger}.")
        return Support(floating=floating)
    foundations, wave_loads = floater.foundations(body, structure.number("TowerBsHt", default=0.0))
    if not wave_loads and not any("waves' loads" in note for note in notes):
        notes.append("The deck gives no wave loads that are read, so the platform is tuned and tried in still water.")
    return Support(foundations, wave_loads, body.stiffness[0, 0] < GROUNDED, (body.lift, GRAVITY * body.mass[2, 2]))


def imbalance(machine: Machine, lift: tuple[float, float]) -> list[str]:
    """Say so if the platform would not float at the draught at which it is modelled."""
    column = machine.columns[0]
    tower = column.length * np.interp(np.linspace(0, 1, 201), column.fraction, column.mass).mean()
    weight = GRAVITY * (tower + machine.top_mass(0).mass)
    if abs(excess := (lift[0] - weight) / (lift[1] + weight)) < BALANCED:
        return []
    return [
        f"The platform has {abs(excess):.0%} too {'much' if excess > 0 else 'little'} buoyancy for its weight, "
        "AddF0 aside, but is modelled at the draught that the deck draws."
    ]


def _on_frame(main: DeckFile, structure: DeckFile, notes: list[str]) -> Support:
    file = main.file("SubFile")
    if main.number("CompMooring", default=0):
        notes.append("The mooring of this fixed substructure is left out.")
    if has_hinges(file):
        notes.append(f"The hinges of {file.path.name} are modelled as welded: the real tower frequency is lower.")
    try:
        if main.number("CompSoil", default=0):
            raise NotImplementedError("SoilDyn is not modelled: the real tower frequency is lower")
        water = sea.water_setting(main, "WtrDens", sea.WATER_DENSITY), sea.water_setting(main, "WtrDpth", 1e-6)
        foundations, wave_loads = read_foundations(file, structure.number("TowerBsHt"), *water)
    except NotImplementedError as reason:
        notes.append(f"The substructure of {file.path.name} is modelled as rigid, since {reason}.")
        return Support()
    for foundation in foundations:
        foundation.mass[0, 0] += structure.number("PtfmMass", 0, default=0.0)
    return Support(foundations, wave_loads)


def read_support(main: DeckFile, structure: DeckFile, notes: list[str]) -> Support:
    """Add to `notes` whatever is left out."""
    if not (structure.flag("PtfmSgDOF", False) or structure.flag("PtfmPDOF", False)):
        if main.number("CompSub", default=0) or main.number("CompMooring", default=0):
            notes.append("PtfmSgDOF and PtfmPDOF are False, so the tower's base is fixed, as in OpenFAST.")
        return Support()
    if held := [name for name in _IN_PLANES if not structure.flag(name, True)]:
        notes.append(f"The deck locks {', '.join(held)}, but the model leaves the tower's base free in both planes.")
    kind = main.number("CompSub", default=0)
    if kind not in (0, SUBDYN):
        notes.append("The substructure is ExtPtfm's, and is modelled as rigid: the real tower frequency is lower.")
        return Support(floating=bool(main.number("CompMooring", default=0)))
    if kind and (main.file("SubFile").count("NReact", 0) or main.number("CompSoil", default=0)):
        return _on_frame(main, structure, notes)
    return _afloat(main, structure, notes)
