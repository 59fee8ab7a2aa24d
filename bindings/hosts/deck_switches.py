"""The switches of an OpenFAST deck that must be set before it obeys a DISCON library."""

from pathlib import Path

from rotorloop.bindings.hosts.deck_copy import open_copy, put, put_present, save
from rotorloop.parameters.values import Parameters
from rotorloop.turbine.deck_file import DeckFile

FROM_LIBRARY = 5
OFF = 9999.0  # s; decks switch a thing off by a time of 9999.9
# An option's key, and what it needs in ServoDyn's file and in ElastoDyn's.
_YAW: tuple[dict[str, object], dict[str, object]] = ({"YCMode": FROM_LIBRARY}, {"YawDOF": True})
NEEDS: dict[str, tuple[dict[str, object], dict[str, object]]] = {
    "yaw.enabled": _YAW,
    "open_loop.yaw_rate_deg_s": _YAW,
    "flaps.enabled": ({"AfCmode": FROM_LIBRARY}, {}),
    "cables.enabled": ({"CCmode": FROM_LIBRARY}, {}),
    "fixed_pitch.enabled": ({"HSSBrMode": FROM_LIBRARY}, {}),
}
_START_TIMES = {"PCMode": "TPCOn", "VSContrl": "TimGenOn", "YCMode": "TYCOn"}


def is_wanted(own: Parameters | None, key: str) -> bool:
    return bool(own and own.get(key) and own[f"{key.partition('.')[0]}.enabled"])


def hand_over(structure: DeckFile, servo: DeckFile, own: Parameters | None) -> None:
    """Give the library pitch and torque, and whatever else its parameters need. A start time that is meant stays."""
    modes: dict[str, object] = {"PCMode": FROM_LIBRARY, "VSContrl": FROM_LIBRARY, "Ptch_Cntrl": 1, "NacYaw_North": 0}
    put(structure, {"GenDOF": True})
    for key, (in_servo, in_structure) in NEEDS.items():
        if is_wanted(own, key):
            modes |= in_servo
            put(structure, in_structure)
    for mode, time in _START_TIMES.items():
        if mode in modes and servo.number(time) >= OFF:
            put(servo, {time: 0})
    if not servo.flag("GenTiStr", True) and servo.number("SpdGenOn") >= OFF:
        put(servo, {"GenTiStr": True})
    if "YCMode" in modes:
        if not servo.number("YawSpr"):
            raise servo.error(servo.place("YawSpr"), "YawSpr is 0, so the nacelle cannot follow a yaw demand")
        put(servo, {"YawNeut": structure.number("NacYaw")})  # the demanded rate is summed from it
    put_present(servo, modes)


def without_beam_actuator(path: Path, folder: Path) -> None:
    """Switch off the pitch actuator that BeamDyn had before version 5, in the copy whose main file is `path`."""
    main = DeckFile(path)
    if main.number("CompElast") == 2:
        for blade in range(1, main.file("EDFile").count("NumBl") + 1):
            put_present(beam := open_copy(main, f"BDBldFile({blade})", folder), {"UsePitchAct": False})
            save(beam)
        save(main)
