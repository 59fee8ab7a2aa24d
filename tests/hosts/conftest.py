import re
from dataclasses import replace

import pytest

from rotorloop import Turbine
from rotorloop.bindings.hosts import deck_copy, openfast
from rotorloop.tuning.tuner import tune
from rotorloop.turbine.deck_file import DeckFile
from tests.support import DECKS

ONLY_IN_VERSION_5 = (
    "ModCoupling RhoInf ConvTol MaxConvIter NRotors CompSoil MirrorRotor SoilFile "
    "HubIner_Teeter PitchDOF PtfmRefxt PtfmRefyt PBrIner BlPIner PitNeut PitSpr PitDamp"
)


@pytest.fixture(scope="session")
def deck_tuning(decks):
    path, power, rpm = DECKS["5mw"]
    return tune(Turbine.from_deck(decks / path, rated_power=power, rated_rpm=rpm))


class Deck:
    """A user's own copy of a deck."""

    def __init__(self, source, folder):
        self.folder, self.path = folder, deck_copy.copy_deck(source, folder / "own")

    def set(self, **values):
        """Set each value in the first file that has it. BlPitch stands for BlPitch(1) to BlPitch(3), and so on."""
        main = DeckFile(self.path)
        files = [main, *map(main.file, ("EDFile", "ServoFile", "InflowFile"))]
        for name, value in values.items():
            for key in [name] if any(file.has(name) for file in files) else [f"{name}({i})" for i in (1, 2, 3)]:
                deck_copy.put(next(file for file in files if file.has(key)), {key: value})
        for file in files:
            deck_copy.save(file)
        return self

    def blow(self, *rows):
        """Set a uniform wind from rows of time, speed and direction to the left."""
        lines = [f"{time} {speed} {-turn} 0 0 0.2 0 0\n" for time, speed, turn in rows]
        (wind := self.folder / "wind.wnd").write_text("".join(lines))
        return self.set(WindType=2, Filename_Uni=f'"{wind}"')

    def as_version_4(self):
        main = DeckFile(self.path)
        structure, aero = main.file("EDFile"), main.file("AeroFile")
        blade = structure.file("BldFile(1)")
        aero.lines.insert(aero.place("CavitCheck") + 1, "False Buoyancy")
        heading = next(i for i, line in enumerate(blade.lines) if "BlFract" in line)
        for i in range(heading, heading + 2 + blade.count("NBlInpSt")):
            blade.lines[i] = re.sub(
                r"\S+", r"\g<0> PitchAxis" if i == heading else r"\g<0> 0.25", blade.lines[i], count=1
            )
        for file in (main, structure, aero, blade, main.file("ServoFile")):
            gone = re.compile(rf"\s*\S+\s+({ONLY_IN_VERSION_5.replace(' ', '|')})\b")
            file.lines = [line for line in file.lines if not gone.match(line)]
            deck_copy.save(file)
        return self

    def run(self, parameters, seconds, program="openfast", **changes):
        parameters.save(file := self.folder / "p.toml")
        case = replace(openfast.Case(seconds, step=0.02, row_step=0.02, substeps=2), **changes)
        return openfast.run(openfast.prepare(self.path, file, self.folder / "run", case), openfast.executable(program))


@pytest.fixture
def deck(decks, tmp_path):
    """The NREL 5 MW near its steady point in 16 m/s."""
    return Deck(decks / DECKS["5mw"][0], tmp_path).set(HWindSpeed=16, PLexp=0.2, BlPitch=12)


@pytest.fixture
def copy_of(decks, tmp_path):
    return lambda path: Deck(decks / path, tmp_path)
