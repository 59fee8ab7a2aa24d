"""What a file is when it is not what was asked for, and what to do with it instead."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from rotorloop.files import InputError, decode

HEAD = 1 << 18


class Kind(NamedTuple):
    words: str
    mark: str
    use: str


PARAMETERS = Kind(
    "a parameter file", r"\A# rotorloop parameters|^\[end\]", "A command's --help shows where it goes among its files"
)
ROSCO = Kind(
    "ROSCO's input", r"![ \t]*(F_LPFCornerFreq|PC_GS_KP|VS_RtPwr)\b",
    "Convert it with `rotorloop tune DECK.fst --from-rosco {} -o turbine.toml`, or give ROSCO's library with --library",
)  # fmt: skip
_TUNE_IT = "`rotorloop tune {} -o turbine.toml` makes a parameter file for it"
DECK = Kind("an OpenFAST main file", r"^[ \t]*\S+[ \t]+CompServo\b", _TUNE_IT)
WINDIO = Kind("a windIO file", r"^components:", _TUNE_IT)
SHEET = Kind("a data sheet", r"^[ \t]*cp_table[ \t]*=", _TUNE_IT)
CAMPAIGN = Kind("a campaign file", r"^\[?controllers[].]", "Run it with `rotorloop campaign {}`")
LIBRARY = Kind("a library", r"\A(\x7fELF|MZ.\0)", "A DISCON library goes after --library")
_KINDS = (
    LIBRARY,
    Kind("a black box", r"\Arotorloop black box", "Run it with `rotorloop replay {}`"),
    PARAMETERS,
    ROSCO,
    DECK,
    Kind(
        "the input of one of OpenFAST's modules", r"\A.{0,40}(ElastoDyn|ServoDyn|AeroDyn|InflowWind).{0,40}input",
        "A deck is named by its main file, which ends in .fst",
    ),
    Kind(
        "the input of ROSCO's toolbox", r"^controller_params:",
        "Give `rotorloop tune` the deck, and omega_pc and zeta_pc as --speed-loop; or convert the DISCON.IN that the "
        "toolbox writes, with --from-rosco",
    ),
    WINDIO,
    SHEET,
    CAMPAIGN,
    Kind("a Cp table", r"^# *Pitch angle vector", "A data sheet names it as its cp_table"),
)  # fmt: skip


def of(path: Path) -> Kind | None:
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            text = decode(file.read(HEAD))
    except OSError:
        return None
    return next((kind for kind in _KINDS if re.search(kind.mark, text, re.MULTILINE | re.IGNORECASE)), None)


@contextmanager
def expecting(path: Path, wanted: Kind | str) -> Iterator[None]:
    """Read the file in this block. If that fails because it is of another kind, say so and not where it failed."""
    try:
        yield
    except InputError:
        if (found := of(path)) in (None, wanted):
            raise
        assert found
        words = wanted if isinstance(wanted, str) else wanted.words
        raise InputError(f"{path}: is {found.words}, not {words}. {found.use.format(path)}") from None
