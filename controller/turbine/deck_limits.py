"""What a deck may hold that the model lacks. It is refused where no tuning would hold, and otherwise named."""

from collections.abc import Iterator
from contextlib import suppress

from rotorloop.files import InputError
from rotorloop.turbine import sea
from rotorloop.turbine.deck_file import DeckFile

THICKEST_AIR = 5.0  # kg/m^3
_SECOND_ORDER = ("MnDrift", "NewmanApp", "DiffQTF", "SumQTF")
_OFF = ("0", "false")
_PLACES = {"NumBStC": "blades", "NumNStC": "nacelle", "NumTStC": "tower", "NumSStC": "substructure"}


def refuse_others(main: DeckFile) -> None:
    """Raise for a file that is no deck of one wind turbine."""
    if not main.has("EDFile"):
        raise InputError(f"{main.path}: is not an OpenFAST main (.fst) file, or is cut off: it names no EDFile")
    if main.number("MHK", default=0):
        raise main.error(main.place("MHK"), f"MHK = {main.text('MHK')}, but marine turbines are not supported")
    if main.number("NRotors", default=1) != 1:
        raise main.error(main.place("NRotors"), "turbines with several rotors are not supported")
    if main.flag("MirrorRotor", False):
        raise main.error(main.place("MirrorRotor"), "a mirrored rotor is not supported: it turns the side loads round")
    for switch, allowed, need in (("CompElast", (1, 2), "ElastoDyn"), ("CompAero", (2,), "AeroDyn 15 or later")):
        if main.number(switch) not in allowed:
            raise main.error(main.place(switch), f"{switch} = {main.text(switch)}, but tuning needs {need}")


def air_density(main: DeckFile, aero: DeckFile) -> float:
    file = aero if aero.has("AirDens") and aero.text("AirDens").lower() != "default" else main
    if (density := file.number("AirDens", 0.1, default=1.225)) > THICKEST_AIR:
        raise file.error(
            file.place("AirDens"), f"AirDens = {density:g} is no air, and marine turbines are not supported"
        )
    return density


def _differ(file: DeckFile, name: str, blades: int) -> bool:
    return len({file.text(f"{name}({n})").lower() for n in range(1, blades + 1) if file.has(f"{name}({n})")}) > 1


def _of_rotor(main: DeckFile, structure: DeckFile, aero: DeckFile) -> Iterator[str]:
    blades, beams = structure.count("NumBl"), main.number("CompElast") == 2
    if blades == 2 and structure.flag("TeetDOF", False):
        yield "The hub teeters, but is modelled as rigid, so individual pitch is off."
    if beams:
        yield "The blades are modelled from the ElastoDyn blade file, not from BeamDyn's: torsion is left out."
    elif not structure.flag("FlapDOF1", True):
        yield "FlapDOF1 is False, but the blades are modelled as flexible."
    named = ((structure, "BldFile"), (structure, "PreCone"), (structure, "TipMass"), (aero, "ADBlFile"))
    if differing := [name for file, name in named if _differ(file, name, blades)]:
        yield f"The blades differ in {' and '.join(differing)}, but all are modelled as the first."
    wake = aero.number("Wake_Mod" if aero.has("Wake_Mod") else "WakeMod", default=1)
    if wake in (0, 3):
        yield f"The deck has {'a vortex' if wake else 'no'} wake, but is modelled by blade-element momentum theory."
    if aero.number("AFTabMod", default=1) == 2:
        yield "The polars depend on the Reynolds number, but only each airfoil's first table is read."
    if structure.number("OverHang") > 0 and aero.has("TwrShadow") and aero.text("TwrShadow").lower() not in _OFF:
        yield "The rotor runs downwind, and the tower's wake is left out."


def _of_tower(structure: DeckFile, aero: DeckFile, servo: DeckFile) -> Iterator[str]:
    if locked := [name for name in ("TwFADOF1", "TwSSDOF1") if not structure.flag(name, True)]:
        yield f"The deck locks {' and '.join(locked)}, but the tower is modelled as flexible."
    if structure.flag("YawDOF", False) and not servo.number("YawSpr", default=0.0):
        yield "The nacelle yaws freely, but is modelled as held."
    if structure.flag("Furling", False) or aero.flag("TFinAero", False):
        yield "Furling and the tail fin are left out."
    if aero.flag("NacelleDrag", False):
        yield "The nacelle's drag is left out."
    if places := [place for name, place in _PLACES.items() if servo.number(name, default=0)]:
        yield f"The structural control in the {' and '.join(places)} is left out, with its mass."


def _of_water(main: DeckFile, floating: bool) -> Iterator[str]:
    if main.number("CompIce", default=0):
        yield "The ice is left out."
    if floating and sea.water_level(main):
        yield "MSL2SWL is left out: the platform is modelled as afloat at the mean sea level."
    with suppress(InputError):  # a fixed support is modelled without these files
        if floating and any(main.file("HydroFile").number(name, default=0) for name in _SECOND_ORDER):
            yield "The waves' second-order loads are left out."
        if floating and main.file("SeaStFile" if main.has("SeaStFile") else "HydroFile").number("CurrMod", default=0):
            yield "The current is left out."


def omissions(main: DeckFile, structure: DeckFile, aero: DeckFile, floating: bool) -> list[str]:
    return [
        *_of_rotor(main, structure, aero),
        *_of_tower(structure, aero, main.file("ServoFile")),
        *_of_water(main, floating),
    ]
