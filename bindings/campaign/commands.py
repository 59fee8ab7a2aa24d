"""Telling a controller to start or to stop. avrSWAP has no record for that, so it is done through its input file."""

import math
from contextlib import suppress
from dataclasses import replace
from enum import Enum
from pathlib import Path

from rotorloop import files
from rotorloop.bindings.campaign.case import Case, Situation
from rotorloop.bindings.hosts import deck_copy
from rotorloop.bindings.hosts.scenario import Scenario
from rotorloop.bindings.rosco.discon_file import LARGEST_FILE, RoscoFile
from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters

PLACEHOLDER = "@TIME@"
OUR_KEYS = {
    "start": "supervisor.start_time",
    "stop": "supervisor.stop_time",
    "emergency_stop": "supervisor.emergency_time",
}
NORMAL_RATE = math.radians(2)  # at which the host feathers for a normal stop


class Way(Enum):
    """How a controller is told, in the words of the report."""

    OURS = "the keys of [supervisor]"
    PLACEHOLDER = f"its input file, with the time in place of {PLACEHOLDER}"
    ROSCO = "ROSCO's own start-up and shutdown modes"
    HOST = "no word at all: the host feathers its blades for a stop, and it starts when it will"


def _text(file: Path) -> str:
    return files.decode(files.read_bytes(file, LARGEST_FILE))


def way_for(file: Path) -> Way:
    with suppress(InputError):
        Parameters.load(file)
        return Way.OURS
    if file.stat().st_size > LARGEST_FILE:
        return Way.HOST
    if PLACEHOLDER in _text(file):
        return Way.PLACEHOLDER
    return Way.ROSCO if all(map(RoscoFile(file).has, ("SU_StartTime", "SD_Time", "SD_MaxPitchRate"))) else Way.HOST


def _rosco_values(file: RoscoFile, command: str, time: float) -> dict[str, object]:
    if command == "start":
        return {"SU_Mode": 1, "SU_StartTime": time}
    values: dict[str, object] = {"SD_Mode": 1, "SD_EnableTime": 1, "SD_Time": time}
    if command == "emergency_stop":
        values["SD_MaxPitchRate"] = " ".join([str(file.number("PC_MaxRat"))] * len(file.array("SD_MaxPitchRate")))
    return values


def _overridden(situation: Situation, command: str, time: float) -> Scenario:
    if command == "start":
        return situation.scenario
    rate = situation.pitch_rate if command == "emergency_stop" else min(NORMAL_RATE, situation.pitch_rate)
    faults = [f"runaway,{blade},{time},{rate}" for blade in (1, 2, 3)] + [f"grid,0,{time}"] * (command != "stop")
    return replace(situation.scenario, faults=(*situation.scenario.faults, *faults))


def give(case: Case, own: Parameters | None, folder: Path) -> tuple[Parameters | Path, Scenario]:
    """Return the controller's input and the scenario under the situation's command. Copies go into `folder`."""
    assert case.situation
    file, scenario = case.command_file or case.file, case.situation.scenario
    if not case.situation.command:
        return own or file, scenario
    command, time = case.situation.command
    if own:
        return own.replace({OUR_KEYS[command]: time}), scenario
    if (way := way_for(file)) is Way.HOST:
        return file, _overridden(case.situation, command, time)
    copy = deck_copy.copy_deck(file, folder / "controller")
    if way is Way.ROSCO:
        text = (rosco := RoscoFile(copy)).edited(_rosco_values(rosco, command, time))
    else:
        text = _text(copy).replace(PLACEHOLDER, f"{time:.2f}")
    copy.unlink()  # it may be a link to the original
    files.write_text(copy, text)
    return copy, scenario
