"""What is measured of a turbine: a small model for each mode and one for individual pitch, each at its own rate."""

from dataclasses import dataclass

from rotorloop.identification.record import Record
from rotorloop.turbine.ports import MOMENT, PITCH

INPUTS = (*PITCH, "torque")
OUTPUTS = ("generator_speed", "fore_aft", "side", *MOMENT)
TESTS = dict(zip(INPUTS, (f"excitation_{name}" for name in ("pitch", "cos", "sin", "torque")), strict=True))


@dataclass(frozen=True)
class Log:
    record: Record
    demands: bool  # whether the pitch is the demand, and not the blades' own
    sensors: dict[str, str]  # for fore_aft and side: acceleration, velocity, position or moment
    rotor_speed: float | None
    notes: tuple[str, ...] = ()  # what was assumed in reading it


@dataclass(frozen=True)
class View:
    """A loop whose input is left out would count as part of the plant. Further outputs tell the wind from the mode."""

    title: str
    inputs: tuple[str, ...]
    driving: tuple[str, ...]  # the inputs that reach the mode
    outputs: tuple[str, ...]  # the first is needed
    samples: float  # in a period of the mode
    past: int
    longest_step: float = 1.0  # in a slower log, the mode may pass for its own alias


FORE_AFT = View("tower fore-aft", INPUTS, PITCH[:1], ("fore_aft", "generator_speed"), 7.7, 30)
SIDE = View("tower side-side", INPUTS, ("torque", *PITCH[1:]), ("side", "fore_aft"), 7.7, 30)
DRIVE_TRAIN = View("drive train", ("pitch", "torque"), ("torque",), ("generator_speed", MOMENT[0]), 4.0, 40, 0.25)
CYCLIC = View("individual pitch", INPUTS, PITCH[1:], (*MOMENT[1:], "fore_aft"), 16.0, 30)  # a period is a turn
MODES = {"side": SIDE, "fore_aft": FORE_AFT, "drive_train": DRIVE_TRAIN}
