"""Drive-train damper: generator torque against the generator's speed in a band around the first torsional mode."""

from rotorloop.blocks import biquad
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp


@parameters
class DriveTrainDamper:
    """Damps the mode in which the generator swings against the blades."""

    enabled: bool = quantity(default=True, doc="Whether the damper acts")
    gain: float = quantity("N m s", low=0, high=1e12, doc="Torque for each rad/s of generator speed in the band")
    frequency: float = quantity("Hz", low=0.01, high=100, doc="Centre of the band")
    damping: float = quantity(low=0.01, high=10, default=0.5, doc="Damping ratio of the band-pass filter")
    max_torque: float = quantity("N m", low=0, high=1e10, doc="Largest torque that the damper may add")


@state
class DriveTrainDamperState:
    filter: Biquad
    drive_train_torque: float = channel("N m", "Torque that the drive-train damper adds")


@kernel
def start(p: DriveTrainDamper, s: DriveTrainDamperState, speed: float, dt: float) -> None:
    biquad.start(s.filter, p.frequency, p.damping, dt, speed)


@kernel
def step(p: DriveTrainDamper, s: DriveTrainDamperState, speed: float) -> float:
    """Return the torque to add."""
    if p.enabled:
        biquad.step(s.filter, speed)
        s.drive_train_torque = clamp(p.gain * s.filter.band, -p.max_torque, p.max_torque)
    return s.drive_train_torque
