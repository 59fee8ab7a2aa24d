"""The controller in Python: the kernels of the library, called directly."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotorloop import notices, records
from rotorloop.bindings import avrswap, channels
from rotorloop.bindings.avrswap import Swap
from rotorloop.blocks.declare import allocate
from rotorloop.blocks.jit import cached_kernel
from rotorloop.files import InputError
from rotorloop.loops import farm
from rotorloop.parameters.values import Parameters, settings_record
from rotorloop.records import Settings, State

_USED_RECORDS = avrswap.IN_PLANE_MOMENT + 3
_STORE, _GO_BACK = -11, -10
_CLOCK_TURN = 256.0  # s, after which the clock that `step` keeps starts again, lest float32 lose the step in it


@dataclass(frozen=True)
class Demand:
    """Pitch of each blade in rad, generator torque in N m, and yaw rate in rad/s."""

    pitch: tuple[float, float, float]
    torque: float
    yaw_rate: float


@cached_kernel(*records.SOURCES, "bindings.avrswap", "bindings.controller")
def _call(p: Settings, s: State, swap: Swap, first: bool) -> None:
    if first:
        avrswap.start(p, s, swap)
    avrswap.step(p, s, swap)


class Controller:
    """One turbine's controller. It gives the same demands as the library, bit for bit.

    `messages` collects the warnings that the library would give its host.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._settings = settings_record(parameters)
        self._swap: Any = np.zeros(1, avrswap.SWAP)[0]
        self._records = self._swap["records"]
        self.reset()

    def reset(self) -> None:
        """Forget everything, so that the next call starts afresh from its measurements."""
        self._state = allocate(State)
        self._started = False
        self._reported = 0
        self._stored: Any = None
        self.messages: list[str] = []

    def step(
        self,
        dt: float,
        *,
        generator_speed: float,
        rotor_speed: float,
        pitch: Sequence[float],
        azimuth: float,
        root_moment: Sequence[float],
        generator_torque: float | None = None,
        in_plane_moment: Sequence[float] = (0.0, 0.0, 0.0),
        fore_aft_acceleration: float = 0.0,
        side_acceleration: float = 0.0,
        hub_wind: float = 0.0,
        yaw_error: float = 0.0,
        heading: float = 0.0,
        demanded_power: float = 0.0,
        nod_acceleration: float = 0.0,
    ) -> Demand:
        """Advance by `dt` seconds. Measurements are in SI; without a `generator_torque`, the last demand stands in."""
        r = self._records
        with np.errstate(over="ignore"):
            r[avrswap.TIME] = (r[avrswap.TIME] + dt) % _CLOCK_TURN if 0 < dt < _CLOCK_TURN else 0
            r[avrswap.PLATFORM_START] = 0  # the accelerations are the nacelle's
            r[avrswap.STEP], r[avrswap.TAKES_RATE], r[avrswap.INDIVIDUAL_PITCH] = dt, 0, 1
            r[avrswap.GENERATOR_SPEED], r[avrswap.ROTOR_SPEED], r[avrswap.AZIMUTH] = (
                generator_speed,
                rotor_speed,
                azimuth,
            )
            r[avrswap.GENERATOR_TORQUE] = r[avrswap.TORQUE_DEMAND] if generator_torque is None else generator_torque
            r[avrswap.FORE_AFT_ACCELERATION], r[avrswap.SIDE_ACCELERATION] = fore_aft_acceleration, side_acceleration
            r[avrswap.HUB_WIND], r[avrswap.YAW_ERROR], r[avrswap.HEADING] = hub_wind, yaw_error, heading
            r[avrswap.DEMANDED_POWER], r[avrswap.NOD_ACCELERATION] = demanded_power, nod_acceleration
            r[list(avrswap.PITCH)] = pitch
            r[avrswap.ROOT_MOMENT : avrswap.ROOT_MOMENT + 3] = root_moment
            r[avrswap.IN_PLANE_MOMENT : avrswap.IN_PLANE_MOMENT + 3] = in_plane_moment
        self._advance()
        one, two, three = r[avrswap.PITCH_DEMAND : avrswap.PITCH_DEMAND + 3].tolist()
        return Demand((one, two, three), float(r[avrswap.TORQUE_DEMAND]), float(r[avrswap.YAW_RATE_DEMAND]))

    def exchange(self, swap: NDArray[np.float32]) -> None:
        """Read a host's avrSWAP array and write the demands into it.

        Status 0 resets, -11 stores the state, and -10 goes back to it. Any other negative one does nothing.
        """
        if np.ndim(swap) != 1 or len(swap) < _USED_RECORDS:
            raise InputError(f"avrSWAP must be one row of at least {_USED_RECORDS} records, not {np.shape(swap)}")
        if swap[avrswap.STATUS] <= -0.5:
            self._rewind(np.rint(swap[avrswap.STATUS]))
            return
        if swap[avrswap.STATUS] < 0.5:
            self.reset()
        length = min(len(swap), avrswap.ALL_RECORDS)
        self._records[:length] = swap[:length]
        self._advance()
        swap[:length] = self._records[:length]

    def set_farm(
        self, power: float = 0.0, yaw_offset: float = 0.0, pitch_offset: float = 0.0, stop: bool = False
    ) -> None:
        """Give a plant controller's set-points, in W (0 is no limit) and rad. They hold until changed or reset."""
        own = self._state["farm"]
        own["power"], own["yaw_offset"], own["pitch_offset"] = power, yaw_offset, pitch_offset
        own["stop"] = own["stop"] & farm.EMERGENCY | bool(stop)

    def emergency_stop(self) -> None:
        """Feather at the largest rate from the next step on. It holds until `reset`."""
        self._state["farm"]["stop"] |= farm.EMERGENCY

    @property
    def channels(self) -> dict[str, float]:
        """Every log channel's present value, in SI."""
        return dict(zip((c.name for c in channels.CHANNELS), channels.read(self._state).tolist(), strict=True))

    def _rewind(self, status: float) -> None:
        if status == _STORE:
            self._stored = self._state.copy()
        elif status == _GO_BACK:
            if self._stored is None:
                raise InputError("status -10 goes back to a state, but status -11 has stored none")
            setpoints, self._state = self._state["farm"].copy(), self._stored.copy()
            for name in ("power", "yaw_offset", "pitch_offset", "stop"):
                self._state["farm"][name] = setpoints[name]
            self._started = bool(self._state["steps"])

    def _advance(self) -> None:
        dt = self._records[avrswap.STEP]
        if not self._started and not records.SHORTEST_STEP <= dt <= records.LONGEST_STEP:
            raise InputError(
                f"the step is {dt:g} s, but must be from {records.SHORTEST_STEP} to {records.LONGEST_STEP} s"
            )
        _call(self._settings, self._state, self._swap, not self._started)
        self._started = True
        raised = int.from_bytes(self._state["notices"].tobytes(), "little")
        fresh, self._reported = raised & ~self._reported, raised
        if fresh:
            self.messages += [text for bit, text in notices.TEXTS.items() if fresh >> bit & 1]
