"""All that a law imports, besides the filters and tables of `rotorloop.blocks`. The manual's laws.md shows how.

A law is a module with a `step`, and as it needs them `Parameters`, `State`, `start`, `model` and `tune`.
"""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from numpy.typing import ArrayLike

from rotorloop.blocks.declare import Array, Vector, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import checked_kernel as kernel
from rotorloop.blocks.scheduled import scheduled
from rotorloop.blocks.table import Cursor
from rotorloop.signals import Measurements

__all__ = [
    "Additions", "Array", "Conditions", "Measurements", "Station", "System", "Tuner", "Vector", "array", "channel",
    "kernel", "parameters", "quantity", "replace_speed_loop", "replace_torque_law", "scheduled", "state",
]  # fmt: skip


def _value(unit: str, doc: str, *shape: int) -> Any:
    return quantity(unit, doc=doc, shape=shape)


@state
class Conditions:
    """What the controller knows at this step, in SI. An estimate is 0 while its observer is off."""

    dt: float = _value("s", "The step")
    time: float = _value("s", "Since the first call")
    generating: bool = _value("", "Whether the turbine produces or starts up")
    idling: bool = _value("", "Whether it waits for wind")
    blades: int = _value("", "2 or 3. With two, the third of each measurement is their mean")
    fixed_pitch: bool = _value("", "Whether the blades cannot pitch")
    gear_ratio: float = _value("", "Generator speed over rotor speed")
    rated_speed: float = _value("rad/s", "Of the generator")
    rated_torque: float = _value("N m", "Of the generator")
    cos_azimuth: float = _value("", "Of blade 1")
    sin_azimuth: float = _value("", "Of blade 1")
    cursor: Cursor = _value("", "The place on `schedule.pitch_deg`, for `table.read(now.cursor, p.gain.values)`")
    load_fade: float = _value("", "0 in light wind and while not generating, and 1 from near rated")
    cyclic_weight: float = _value("", "The same, but 0 while a root moment is lost or the blades cannot part")
    side_weight: float = _value("", "1, or less while a side-side damper should give way to a test or a trip")
    side_torque_weight: float = _value("", "The same for one that acts by torque, less the share that pitch has taken")
    blades_may_part: bool = _value("", "Whether cyclic pitch would reach the blades, whatever the mode")
    filtered_speed: float = _value("rad/s", "Generator speed, as the speed loop and the torque law see it")
    speed_reference: float = _value("rad/s", "Generator speed that the speed loop aims for")
    least_pitch: float = _value("rad", "Fine pitch, with peak shaving")
    collective_pitch: float = _value("rad", "The last step's demand")
    idle_pitch: float = _value("rad", "While idling, the last step's demand without any law's")
    torque_demand: float = _value("N m", "The last step's demand")
    curve_torque: float = _value("N m", "The tuned k w^2 at this speed; 0 without a grid")
    wind_estimate: float = _value("m/s", "Rotor-effective wind")
    aero_torque: float = _value("N m", "The rotor's torque at that wind")
    blade_wind_valid: bool = _value("", "Whether the next four are up to date")
    blade_wind: Array = _value("m/s", "Wind that each blade feels", 3)
    vertical_shear: float = _value("1/s", "Rise of the wind with height")
    horizontal_shear: float = _value("1/s", "Rise of the wind to the right")
    yaw_misalignment: float = _value("rad", "Direction of the wind from the shaft, by the blades' loads")
    has_tower_observer: bool = _value("", "Whether the next two are estimated")
    tower_velocity: float = _value("m/s", "Of the tower top, downwind, by the blades' loads")
    tower_acceleration: float = _value("m/s^2", "Its rate of change")
    preview_wind: float = _value("m/s", "Wind that the lidar sees reaching the rotor")


@state
class Additions:
    """What a law asks for, in SI. Each step begins at zero, and a law adds with `+=`."""

    pitch: float = _value("rad", "Added to the collective pitch")
    tilt_pitch: float = _value("rad", "Cyclic pitch: each blade gets this times the cosine of its azimuth")
    yaw_pitch: float = _value("rad", "The same with the sine")
    blade_pitch: Array = _value("rad", "Added to each blade, also on top of a time series", 3)
    torque: float = _value("N m", "Added to the generator's torque, short of `torque.reserve`")
    reserve_torque: float = _value("N m", "The same, but it may use the reserve")
    yaw_rate: float = _value("rad/s", "Added to the yaw rate, within `yaw.rate_deg_s`")
    yaw_offset: float = _value("rad", "Added to the yaw error that the yaw loop aims for")
    idle_pitch: float = _value("rad", "Added to the pitch while the turbine idles")
    idle_torque: float = _value("N m", "The generator's torque while it idles, where positive")
    replaces_pitch: bool
    own_pitch: float
    replaces_torque: bool
    own_torque: float


@kernel
def replace_speed_loop(add: Additions, pitch: float) -> None:
    """Stand in for the speed loop in this step, with a collective pitch from the least pitch up."""
    add.replaces_pitch = True
    add.own_pitch = pitch


@kernel
def replace_torque_law(add: Additions, torque: float) -> None:
    """Stand in for the torque law in this step. Rated power and its set-point still cap the torque."""
    add.replaces_torque = True
    add.own_torque = torque


class System(Protocol):
    """A linear system with named signals."""

    @property
    def inputs(self) -> tuple[str, ...]: ...
    @property
    def outputs(self) -> tuple[str, ...]: ...


class Station(Protocol):
    """A steady operating point, on which loops are designed."""

    @property
    def wind(self) -> float: ...
    @property
    def rotor_speed(self) -> float: ...
    @property
    def pitch(self) -> float: ...
    @property
    def is_above_rated(self) -> bool: ...
    @property
    def plant(self) -> System:
        """From the demands to the measurements, with the actuators and with no loop closed."""


class Tuner(Protocol):
    """What `model` and `tune` get. Values are in SI, and a key is a member's name: "gain" or "torque.gain"."""

    stations: Sequence[Station]
    above_rated: Sequence[Station]
    rated_wind: float
    rated_speed: float  # of the rotor
    rated_torque: float  # of the generator
    fore_aft_frequency: float  # of the tower, in rad/s
    side_frequency: float

    def __getitem__(self, key: str) -> float: ...

    def at(self, key: str, station: Station) -> float:
        """Return a scheduled parameter's value at a station above rated."""

    def choice(self, key: str) -> str: ...

    def is_held(self, key: str) -> bool:
        """Whether the user has set it. `put` leaves such a value alone."""

    def put(self, key: str, value: ArrayLike) -> None: ...

    def put_at(self, key: str, station: Station, value: float) -> None: ...

    def back_off(self, stations: Sequence[Station], apply: Callable[[float], None]) -> None:
        """Call `apply` with the largest scale up to 1 at which every loop keeps its margin at these stations."""

    def transfer(self, numerator: Sequence[float], denominator: Sequence[float], source: str, target: str) -> System:
        """Return a transfer function. Coefficients run from the highest power of s."""

    def series(self, first: System, second: System) -> System: ...

    def parallel(self, *systems: System) -> System: ...

    def gain_at(self, system: System, frequency: float, source: str, target: str) -> complex:
        """The frequency is in rad/s."""

    def closed(self, station: Station) -> System:
        """Return the station's plant with every loop closed that has been tuned so far."""

    @property
    def inner(self) -> Any:
        """The turbine's modes and more, for our own laws. It is no part of the public interface."""
