"""The controller in Python: the kernels of the library, called directly."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotorloop import notices, records
from rotorloop.bindings.interface import avrswap, channels, entry, exchange, signals
from rotorloop.bindings.library import law_python, law_table
from rotorloop.blocks.declare import dtype_of, leaves
from rotorloop.files import InputError
from rotorloop.law_files import added
from rotorloop.loops import farm
from rotorloop.parameters.values import Parameters, settings_record
from rotorloop.records import State
from rotorloop.review import edits

_USED_RECORDS = avrswap.IN_PLANE_MOMENT + 3
_STORE, _GO_BACK = -11, -10
_CLOCK_TURN = 256.0  # s, after which the clock that `step` keeps starts again, lest float32 lose the step in it
Triple = tuple[float, float, float]
_MEASURED = {
    member: np.array([signal.record - 1 for signal in group]) if len(group) > 1 else group[0].record - 1
    for member, group in signals.by_member(signals.MEASUREMENTS).items()
    if group[0].record
}
_WORDS = {name: offset // 8 for name, offset, _ in leaves(State)}
_DEMANDED = {  # by the name in `Demand`: whether it lies in the state, its place there or in avrSWAP, and its length
    member.removeprefix("generator_"): (not first.record, _WORDS.get(first.state, first.record - 1), 1 + len(others))
    for member, (first, *others) in signals.by_member(signals.DEMANDS).items()
}


@dataclass(frozen=True)
class Demand:
    """The members of the C API's `rotorloop_demands`, in SI. `torque` is its `generator_torque`."""

    pitch: Triple
    torque: float
    yaw_rate: float
    pitch_rate: Triple = field(default=(0.0, 0.0, 0.0), compare=False)
    collective_pitch: float = field(default=0.0, compare=False)
    flap: Triple = field(default=(0.0, 0.0, 0.0), compare=False)
    contactor: float = field(default=1.0, compare=False)
    brake: float = field(default=0.0, compare=False)
    displacement: float = field(default=0.0, compare=False)


class Controller:
    """One turbine's controller. It gives the same demands as the library, bit for bit.

    `messages` collects the warnings that the library would give its host.
    """

    def __init__(self, parameters: Parameters) -> None:
        if not isinstance(parameters, Parameters):
            raise InputError(f"Parameters are needed, not {parameters!r:.60}. Get them from tune or Parameters.load")
        edits.warn(parameters)
        self._settings = settings_record(parameters)
        self._hooks = law_table.in_memory()
        self._texts = notices.texts_with(law.name for law in added.LAWS)
        self._unset = sum(1 << i for i, law in enumerate(added.LAWS) if f"{law.name}.enabled" not in parameters)
        self._read_channels = channels.Reader()
        self._swap: Any = np.zeros(1, exchange.SWAP)[0]
        self._records = self._swap["records"]
        self._memory = np.zeros(added.state_size(added.LAWS) // 8, np.int64)
        self._state: Any = np.frombuffer(self._memory, dtype_of(State), 1)[0]
        self._spare_record = parameters["faults.spare_moment_record"]
        self._pressure_record = parameters["hydrostatic.enabled"] and parameters["hydrostatic.pressure_record"]
        self.reset()

    def reset(self) -> None:
        """Forget everything, so that the next call starts afresh from its measurements."""
        self._memory[:] = 0
        word, first = divmod(notices.LAW_UNSET, notices.WORD_BITS)
        self._state["notices"][word] = self._unset << first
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
        spare_moment: Sequence[float] | None = None,
        line_pressure: float | None = None,
    ) -> Demand:
        """Advance by `dt` seconds. Measurements are in SI; without a `generator_torque`, the last demand stands in."""
        r = self._records
        if generator_torque is None:
            generator_torque = r[avrswap.TORQUE_DEMAND]
        given = locals() | {"nacelle_angular_acceleration": (0.0, nod_acceleration, 0.0)}
        with np.errstate(over="ignore"):
            r[avrswap.TIME] = (r[avrswap.TIME] + dt) % _CLOCK_TURN if 0 < dt < _CLOCK_TURN else 0
            r[avrswap.PLATFORM_START] = 0  # the accelerations are the nacelle's
            r[avrswap.STEP], r[avrswap.TAKES_RATE], r[avrswap.INDIVIDUAL_PITCH] = dt, 0, 1
            for member, place in _MEASURED.items():
                r[place] = given[member]
            if self._spare_record and spare_moment is not None:
                r[self._spare_record - 1 :][:3] = spare_moment
            if self._pressure_record and line_pressure is not None:
                r[self._pressure_record - 1] = line_pressure
        self._advance()
        demands: dict[str, Any] = {}
        for name, (in_state, first, count) in _DEMANDED.items():
            source = self._memory.view(float) if in_state else r
            values = source[first : first + count].astype(np.float32).tolist()
            demands[name] = tuple(values) if count > 1 else values[0]
        return Demand(**demands)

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
        return self._read_channels(self._memory)

    def _rewind(self, status: float) -> None:
        if status == _STORE:
            self._stored = self._memory.copy()
        elif status == _GO_BACK:
            if self._stored is None:
                raise InputError("status -10 goes back to a state, but status -11 has stored none")
            setpoints = self._state["farm"].copy()
            self._memory[:] = self._stored
            for name in ("power", "yaw_offset", "pitch_offset", "stop"):
                self._state["farm"][name] = setpoints[name]
            self._started = bool(self._state["steps"])

    def _advance(self) -> None:
        dt = self._records[avrswap.STEP]
        if not self._started and not records.SHORTEST_STEP <= dt <= records.LONGEST_STEP:
            raise InputError(
                f"the step is {dt:g} s, but must be from {records.SHORTEST_STEP} to {records.LONGEST_STEP} s"
            )
        entry.call(self._settings, self._state, self._swap, self._hooks, not self._started)
        self._started = True
        law_python.raise_pending()
        raised = int.from_bytes(self._state["notices"].tobytes(), "little")
        fresh, self._reported = raised & ~self._reported, raised
        if fresh:
            self.messages += [text for bit, text in self._texts.items() if fresh >> bit & 1]
