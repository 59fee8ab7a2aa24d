"""The compiled loop in which the built-in plant calls a DISCON library through avrSWAP."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from rotorloop.bindings.hosts import equipment_signals, injection
from rotorloop.bindings.hosts.discon import FIRST_LOG_RECORD
from rotorloop.bindings.interface import avrswap
from rotorloop.blocks.declare import Array, array, state
from rotorloop.blocks.jit import kernel
from rotorloop.simulation import plant
from rotorloop.simulation.aerodynamics import Grid, history_at
from rotorloop.simulation.model import Model, Plant
from rotorloop.turbine.freedoms import AZIMUTH, EDGE, FLAP, SUPPORTS, TWIST, X, Y

Swap = NDArray[np.float32]
DEGREES, RPM, KILO = 180 / math.pi, 30 / math.pi, 1e-3
SPARE_RECORD = 123  # the plant has a second set of root moment sensors, from this record on
SERIES = (
    *("Time", "BldPitch1", "BldPitch2", "BldPitch3", "RootMyc1", "RootMyc2", "RootMyc3", "RootMxc1", "RootMxc2"),
    *("RootMxc3", "Azimuth", "RotSpeed", "GenSpeed", "GenTq", "GenPwr", "RotTorq", "LSSTipMys", "LSSTipMzs"),
    *("TwrBsMyt", "TwrBsMxt", "TTDspFA", "TTDspSS", "QD_TFA1", "QD_TSS1", "OoPDefl1", "RotThrust", "RtVAvgxh"),
    *("YawBrTAxp", "YawBrTAyp", "NacYaw", "NacYawErr", "PtfmSurge", "PtfmPitch", "PtfmRoll", "Wave1Elev"),
    *("OoPDefl2", "OoPDefl3", "TipClrnc1", "TipClrnc2", "TipClrnc3"),
)
SERIES_COUNT = len(SERIES)


@state
class Clock:
    dt: float
    step: int
    steps_per_row: int
    first_counted_step: int
    demand_rate_max: float
    fault_count: int
    faults: list[injection.Fault] = array(injection.MOST_FAULTS)


def _call_address(context: Any, addresses: Any) -> Any:
    """Call the C function at `addresses[0]` with the others as pointers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function, *values = (builder.extract_value(arguments[0], i) for i in range(addresses.count))
        pointer = ir.IntType(8).as_pointer()
        target = builder.inttoptr(function, ir.FunctionType(ir.VoidType(), [pointer] * len(values)).as_pointer())
        builder.call(target, [builder.inttoptr(value, pointer) for value in values])
        return context.get_dummy_value()

    return types.void(addresses), generate


call_address: Any = intrinsic(_call_address)


@kernel
def _generator_speed(m: Model, s: Plant) -> float:
    return float(m.gear_ratio * (s.velocity[AZIMUTH] - s.velocity[TWIST]))


@kernel
def _in_tower_axes(s: Plant, x: float, y: float) -> complex:
    """The plant's modes turn with its nacelle, but it reports them as OpenFAST does."""
    return complex(x, y) * complex(math.cos(s.heading), math.sin(s.heading))


@kernel
def _tip(m: Model, s: Plant, i: int) -> tuple[float, float]:
    """Return blade i's deflection out of plane, and its tip's distance from the tower's axis or top."""
    if i >= m.blades:
        return 0.0, 0.0
    q, angle, radius = s.position, s.blades[i].pitch + m.blade.mode_twist, m.blade.tip_radius
    azimuth = q[AZIMUTH] + i * 2 * math.pi / m.blades
    deflection = q[FLAP + i] * math.cos(angle) - q[EDGE + i] * math.sin(angle)
    along = radius * math.sin(m.cone) + m.blade.tip_prebend * math.cos(s.blades[i].pitch) + deflection
    up, aside = radius * math.cos(m.cone) * math.cos(azimuth), radius * math.cos(m.cone) * math.sin(azimuth)
    ahead = (m.overhang + along) * math.cos(m.tilt) + up * math.sin(m.tilt)
    above = max(m.hub_z + up * math.cos(m.tilt) - along * math.sin(m.tilt), 0.0)
    return deflection, math.sqrt(ahead**2 + aside**2 + above**2)


@kernel
def _measure(m: Model, s: Plant, clock: Clock, flutter: Array, swap: Swap) -> None:
    speed, top = _generator_speed(m, s), _in_tower_axes(s, s.top[X].acceleration, s.top[Y].acceleration)
    swap[avrswap.STATUS], swap[avrswap.TIME], swap[avrswap.STEP] = clock.step > 0, clock.step * clock.dt, clock.dt
    swap[avrswap.GENERATOR_SPEED], swap[avrswap.ROTOR_SPEED] = speed, s.velocity[AZIMUTH]
    swap[avrswap.GENERATOR_TORQUE] = s.generator_torque
    swap[avrswap.SHAFT_POWER] = s.shaft_torque * s.velocity[AZIMUTH]
    swap[avrswap.ELECTRICAL_POWER] = s.generator_torque * speed * m.generator_efficiency
    swap[avrswap.YAW_ERROR] = s.yaw_error + history_at(flutter, s.time)
    swap[avrswap.HUB_WIND], swap[avrswap.AIR_DENSITY] = s.hub_wind, m.air_density
    swap[avrswap.FORE_AFT_ACCELERATION], swap[avrswap.SIDE_ACCELERATION] = top.real, top.imag
    swap[avrswap.PLATFORM_START] = avrswap.PLATFORM + 1
    swap[avrswap.NOD_ACCELERATION] = s.top[X].slope_acceleration
    swap[avrswap.HEADING], swap[avrswap.BLADES] = s.heading, m.blades
    swap[avrswap.AZIMUTH] = s.position[AZIMUTH] % (2 * math.pi)
    for i in range(3):
        swap[avrswap.PITCH[i]] = s.blades[i].pitch
        swap[avrswap.ROOT_MOMENT + i] = s.blades[i].root_moment
        swap[SPARE_RECORD - 1 + i] = s.blades[i].root_moment
        swap[avrswap.IN_PLANE_MOMENT + i] = s.blades[i].in_plane_moment


@kernel
def _obey(m: Model, s: Plant, clock: Clock, swap: Swap) -> None:
    s.generator_torque = swap[avrswap.TORQUE_DEMAND] if swap[avrswap.CONTACTOR] > 0.5 else 0.0
    s.braked = swap[avrswap.BRAKE] > 0.5
    s.yaw_rate = s.yaw_rate if s.yaw_free else swap[avrswap.YAW_RATE_DEMAND]
    for i in range(3):
        demand = float(swap[avrswap.PITCH_DEMAND + i])
        if clock.step > clock.first_counted_step:
            clock.demand_rate_max = max(clock.demand_rate_max, abs(demand - s.blades[i].pitch_demand) / clock.dt)
        if not s.blades[i].driven:
            s.blades[i].pitch_rate += m.actuator_kick * (demand - s.blades[i].pitch_demand)
        s.blades[i].pitch_demand, s.blades[i].flap = demand, swap[avrswap.FLAP_DEMAND + i]


@kernel
def _record(m: Model, s: Plant, swap: Swap, row: Array) -> None:
    """Fill a row with SERIES, in OpenFAST's units, and then the library's log channels."""
    one, two, three, q, v, speed = s.blades[0], s.blades[1], s.blades[2], s.position, s.velocity, _generator_speed(m, s)
    surge = sway = tilt = roll = 0.0
    for k in range(m.modes * (m.modes > 1)):  # a monopile's top is no platform
        x, y = SUPPORTS[X][k], SUPPORTS[Y][k]
        surge += m.supports[x].drift * q[x]
        sway += m.supports[y].drift * q[y]
        tilt += m.supports[x].tilt * q[x]
        roll -= m.supports[y].tilt * q[y]
    power = s.hydraulics.power if s.hydraulics.fitted else s.generator_torque * speed * m.generator_efficiency
    base, lean = _in_tower_axes(s, s.base_moment[Y], s.base_moment[X]), _in_tower_axes(s, roll, tilt)
    place, pace = _in_tower_axes(s, q[X], q[Y]), _in_tower_axes(s, v[X], v[Y])
    top, tips = (
        _in_tower_axes(s, s.top[X].acceleration, s.top[Y].acceleration),
        (_tip(m, s, 0), _tip(m, s, 1), _tip(m, s, 2)),
    )
    values = (
        s.time, one.pitch * DEGREES, two.pitch * DEGREES, three.pitch * DEGREES,
        one.root_moment * KILO, two.root_moment * KILO, three.root_moment * KILO,
        one.in_plane_moment * KILO, two.in_plane_moment * KILO, three.in_plane_moment * KILO,
        q[AZIMUTH] * DEGREES % 360, v[AZIMUTH] * RPM, speed * RPM, s.generator_torque * KILO,
        power * KILO, s.shaft_torque * KILO,
        s.tilt_moment * KILO, s.yaw_moment * KILO, base.imag * KILO, base.real * KILO,
        place.real, place.imag, pace.real, pace.imag, tips[0][0],
        (one.thrust + two.thrust + three.thrust) * KILO, s.rotor_wind, top.real, top.imag,
        s.heading * DEGREES, s.yaw_error * DEGREES, _in_tower_axes(s, surge, sway).real,
        lean.imag * DEGREES, lean.real * DEGREES, s.wave_height,
        tips[1][0], tips[2][0], tips[0][1], tips[1][1], tips[2][1],
    )  # fmt: skip
    for i in range(SERIES_COUNT):
        row[i] = values[i]
    for i in range(len(row) - SERIES_COUNT):
        row[SERIES_COUNT + i] = swap[FIRST_LOG_RECORD - 1 + i]


@kernel
def run(
    m: Model,
    s: Plant,
    clock: Clock,
    grid: Grid,
    direction: Array,
    flutter: Array,
    waves: Array,
    addresses: tuple[int, ...],
    swap: Swap,
    fail: NDArray[np.intc],
    rows: Array,
    last_step: int,
) -> bool:
    """Step until `last_step`, or until the library has something to say. Returns False once the plant has diverged."""
    substeps = math.ceil(clock.dt / m.longest_step)
    dt = clock.dt / substeps
    fail[0] = 0
    while clock.step < last_step and fail[0] == 0:
        for substep in range(substeps):
            if (
                not abs(s.velocity[AZIMUTH])
                + abs(s.position[FLAP])
                + abs(s.blades[0].pitch + s.blades[1].pitch + s.blades[2].pitch)
                < 1e4
            ):
                return False
            plant.evaluate(m, s, grid, direction, waves, dt)
            if substep == 0:
                _measure(m, s, clock, flutter, swap)
                equipment_signals.measure(s, grid, swap)
                for i in range(clock.fault_count):
                    injection.corrupt(clock.faults[i], s.time, swap)
                call_address(addresses)
                _obey(m, s, clock, swap)
                equipment_signals.obey(s, swap)
                for i in range(clock.fault_count):
                    injection.disable(clock.faults[i], s)
                if clock.step % clock.steps_per_row == 0:
                    _record(m, s, swap, rows[clock.step // clock.steps_per_row])
            plant.advance(m, s, dt)
        clock.step += 1
    return True
