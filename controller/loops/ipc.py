"""Individual pitch at 1p, 2p and 3p (Kanev et al., Sustainable Control, ch. 1 and 3).

For each harmonic n, one complex integrator holds the amplitude U_n of the pitch Re(U_n exp(j n psi_i)) of blade i:

    dU_n/dt = gain_n exp(j lead_n) (2/3) sum_i M_i exp(-j n psi_i)

The lead makes up for the lag from demand to moment at n times the rotor speed. On three blades the 3p pitch is the
same on each, so it acts on the mean moment; a washout keeps that moment's steady part out of it.

The limits of ch. 3 become, for several harmonics, sum_n (n W)^d |U_n| <= rest_d, where W is the rotor speed and rest_d
is what collective pitch leaves of the angle (d = 0), rate (1) and acceleration (2). As in the paper, each integrator's
share is in proportion to what it asks for, and the integrator itself is cut, so that nothing winds up.
"""

import math
from typing import Any

from rotorloop.blocks import coleman, lag, lanes, table
from rotorloop.blocks.declare import Array, Vector, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lag import Lag
from rotorloop.blocks.room import Room, narrowed, share_that_fits
from rotorloop.blocks.scalar import clamp, magnitude, scaled
from rotorloop.blocks.scheduled import POINTS, scheduled
from rotorloop.blocks.table import Cursor

_GAIN: dict[str, Any] = {"low": 0, "high": 1, "doc": "Rate of pitch amplitude for each N m of moment amplitude"}
_LEAD: dict[str, Any] = {"low": -360, "high": 360, "doc": "Phase lead of that harmonic"}


@parameters
class IndividualPitch:
    """Individual pitch, which cuts the blades' loads at multiples of the rotor speed."""

    harmonics: Vector = quantity(
        low=1, high=3, capacity=3, whole=True, default=[], switch=True,
        doc="Multiples of the rotor speed to act on; [] is off",
    )  # fmt: skip
    gain_1p: Vector = scheduled("rad/(N m s)", **_GAIN)
    lead_1p: Vector = scheduled("deg", **_LEAD)
    gain_2p: Vector = scheduled("rad/(N m s)", **_GAIN)
    lead_2p: Vector = scheduled("deg", **_LEAD)
    gain_3p: Vector = scheduled("rad/(N m s)", **_GAIN)
    lead_3p: Vector = scheduled("deg", **_LEAD)
    washout_time: float = quantity(
        "s", low=0.001, high=100, default=1, doc="Time constant of the high-pass filter ahead of the 3p loop"
    )
    max_amplitude: float = quantity("deg", low=0, high=45, default=10, doc="Largest sum of the harmonics' amplitudes")
    unwind_time: float = quantity(
        "s", low=0.1, high=100, default=0.3, doc="Time in which the integrators give up what the limiter cut"
    )


@state
class IndividualPitchState:
    active: bool
    first_harmonic: bool
    second_harmonic: bool
    gain_real: Array = array(3, POINTS)
    gain_imag: Array = array(3, POINTS)
    steady_moment: Lag
    unwind_share: float
    travel: float  # the sum of each amplitude times its harmonic
    ipc_cos: Array = channel("rad", "Pitch amplitude with cos(n azimuth), for each harmonic n", 3)
    ipc_sin: Array = channel("rad", "Pitch amplitude with -sin(n azimuth), for each harmonic n", 3)
    ipc_share: float = channel("-", "Share of the amplitudes that the limits leave room for")
    ipc_offset: Array = channel("rad", "Pitch that the integrators ask to add to each blade", 3)


@kernel
def _tabulate(s: IndividualPitchState, harmonic: int, gain: Vector, lead: Vector, dt: float) -> None:
    for i in range(gain.count):
        s.gain_real[harmonic - 1, i] = dt * gain.values[i] * math.cos(lead.values[i])
        s.gain_imag[harmonic - 1, i] = dt * gain.values[i] * math.sin(lead.values[i])


@kernel
def discretise(p: IndividualPitch, s: IndividualPitchState, blades: int, dt: float) -> None:
    """Two blades get the first harmonic alone."""
    for i in range(p.harmonics.count):
        if p.harmonics.values[i] == 1:
            s.first_harmonic = True
            _tabulate(s, 1, p.gain_1p, p.lead_1p, dt)
        elif p.harmonics.values[i] == 2 and blades == 3:
            s.second_harmonic = True
            _tabulate(s, 2, p.gain_2p, p.lead_2p, dt)
        elif blades == 3:
            _tabulate(s, 3, p.gain_3p, p.lead_3p, dt)
    s.active = p.harmonics.count > 0
    s.unwind_share = 1 - math.exp(-dt / p.unwind_time)


@kernel
def start(p: IndividualPitch, s: IndividualPitchState, moments: Array, blades: int, dt: float) -> None:
    discretise(p, s, blades, dt)
    lag.start(s.steady_moment, p.washout_time, dt, coleman.mean(moments))


@kernel
def _demodulate(cyclic: complex, common: float, turn: complex) -> tuple[complex, complex, complex]:
    """Return (2/3) sum_i value_i exp(-j n psi_i) for n = 1, 2, 3, where `turn` is exp(j psi)."""
    back = turn.conjugate()
    twice = back * back
    return cyclic * back, cyclic.conjugate() * twice, scaled(twice * back, 2 * common)


@kernel
def _has_cyclic_pitch(s: IndividualPitchState) -> bool:
    return lanes.some(abs(lanes.load(s.ipc_cos, 2)) + abs(lanes.load(s.ipc_sin, 2)) > 0)


@kernel
def _integrate(
    s: IndividualPitchState,
    at: Cursor,
    loads: tuple[complex, complex, complex],
    first: int,
    cyclic: bool,
    weight: float,
    rotor_speed: float,
    room: Room,
) -> None:
    """Advance the integrators from the index `first` on, and cut them to the `room`."""
    angle = travel = jolt = -0.0  # which the compiler may leave out of a sum
    for i in range(first, 3):
        if i < 2 and not cyclic:
            change = complex(s.ipc_cos[i], s.ipc_sin[i])
            change = scaled(change, -0.3 * s.unwind_share if magnitude(change) > 1e-12 else -1.0)
        else:
            change = scaled(complex(table.read(at, s.gain_real[i]), table.read(at, s.gain_imag[i])), weight) * loads[i]
        s.ipc_cos[i] += change.real
        s.ipc_sin[i] += change.imag
        size = magnitude(complex(s.ipc_cos[i], s.ipc_sin[i]))
        angle += size
        travel += size * (i + 1)
        jolt += size * (i + 1) ** 2

    s.ipc_share = share_that_fits(angle, travel * abs(rotor_speed), jolt * rotor_speed**2, room)
    # Growth stops at once, but shrinking takes rate itself, so it takes a moment. The limiter guards that moment.
    if s.ipc_share < 1:
        held = clamp(s.travel / travel, s.ipc_share, 1.0)
        kept = held - s.unwind_share * (held - s.ipc_share) if angle > 1e-12 else 0.0
        travel *= kept
        for i in range(first, 3):
            s.ipc_cos[i] *= kept
            s.ipc_sin[i] *= kept
    s.travel = travel


@kernel
def step(
    p: IndividualPitch,
    s: IndividualPitchState,
    at: Cursor,
    moments: Array,
    target: complex,
    cyclic: bool,
    mean_known: bool,
    turn: complex,
    rotor_speed: float,
    weight: float,
    rest: Room,
) -> None:
    """Fill `ipc_offset`. `turn` is exp(j azimuth), and `weight` fades the loops: at 0 they die away.

    `target` is the 1p moment to aim for, as cos - j sin. Unless `cyclic`, the 1p and 2p loops give way to another
    law and die away. Unless `mean_known`, the 3p loop has nothing to act on.
    """
    common = coleman.mean(moments)
    steady = lag.step(s.steady_moment, common)
    passing = common - steady if mean_known else 0.0
    room = narrowed(rest, weight * p.max_amplitude)
    if cyclic or _has_cyclic_pitch(s):
        loads = _demodulate(coleman.phasor(moments) - target * turn, passing, turn)
        _integrate(s, at, loads, 0, cyclic, weight, rotor_speed, room)
        first = complex(s.ipc_cos[0], s.ipc_sin[0]) * turn
        second = complex(s.ipc_cos[1], s.ipc_sin[1]) * (turn * turn)
        phasor = first + second.conjugate()
    else:  # only the 3p loop has work
        _integrate(s, at, _demodulate(0j, passing, turn), 2, cyclic, weight, rotor_speed, room)
        phasor = 0j
    third = complex(s.ipc_cos[2], s.ipc_sin[2]) * (turn * turn * turn)
    coleman.spread(third.real, phasor, s.ipc_offset)


@kernel
def unwind(s: IndividualPitchState, cut: Array, turn: complex) -> None:
    """Take from each working integrator its harmonic of `cut`: the offsets let through, less those asked for."""
    parts = _demodulate(coleman.phasor(cut), coleman.mean(cut), turn)
    for i in range(3):
        if s.ipc_cos[i] != 0:
            s.ipc_cos[i] += 0.5 * s.unwind_share * parts[i].real
            s.ipc_sin[i] += 0.5 * s.unwind_share * parts[i].imag
