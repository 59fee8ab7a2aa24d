"""Individual pitch: for each harmonic, the gain and lead that invert the plant at that harmonic.

In the fixed frame, with m = moment_cos - j moment_sin and the cyclic pitch likewise, the 1p law is g1 / s and the 2p
law conj(g2) / (s + 3 j W), where g = gain exp(j lead) and W is the rotor speed. The 3p law is the real part of
2 g3 / (s - 3 j W) on the mean moment. With g = -bandwidth / plant, each closes to a first-order loop of that bandwidth.
Two blades cannot tell a forward whirl from a backward one, so their 1p law has the image conj(g1) / (s + 2 j W).
"""

import cmath
from collections.abc import Sequence
from functools import partial

import numpy as np

from rotorloop.files import InputError
from rotorloop.linear.system import System, gain_at, parallel, series, transfer
from rotorloop.tuning.design import Design, Station
from rotorloop.turbine.ports import MOMENT, PITCH

RECOMMENDED = (1, 2, 3)
BANDWIDTHS = {1: 0.3, 2: 0.2, 3: 0.03}  # where the optimiser starts, over rated rotor speed
CYCLIC = "1p and 2p pitch"
SLOWER_LOOPS = (
    "collective pitch", "torque", "fore-aft damper", "side-side damper", "cyclic side-side damper",
    "drive-train damper",
)  # fmt: skip


def rotation(z: complex) -> np.ndarray[tuple[int, int], np.dtype[np.float64]]:
    """Multiplication by z, as it acts on (cos, sin) of the phasor cos - j sin."""
    return np.array([[z.real, z.imag], [-z.imag, z.real]])


def _whirl(pole: complex, gain: complex) -> System:
    return System(rotation(pole), rotation(gain), np.eye(2), np.zeros((2, 2)), MOMENT[1:], PITCH[1:])


def _harmonic(d: Design, station: Station, n: int) -> System:
    gain = cmath.rect(d.at(f"ipc.gain_{n}p", station), d.at(f"ipc.lead_{n}p", station))
    passing = 3j * station.point.speed
    if n == 1 and d.machine.blades == 2:
        return parallel([_whirl(0j, gain), _whirl(-2j * station.point.speed, gain.conjugate())])
    if n < 3:
        return _whirl(0j, gain) if n == 1 else _whirl(-passing, gain.conjugate())
    resonator = System(
        rotation(passing), rotation(2 * gain)[:, :1], np.eye(2)[:1], np.zeros((1, 1)), ("washed",), PITCH[:1]
    )
    return series(transfer([1, 0], [1, 1 / d["ipc.washout_time"]], MOMENT[0], "washed"), resonator)


def _law(harmonics: Sequence[int], d: Design, station: Station) -> System | None:
    return parallel([_harmonic(d, station, n) for n in harmonics]) if station.entry is not None and harmonics else None


def _plant_gain(d: Design, station: Station, n: int) -> complex:
    """Return the moment's amplitude for a unit pitch amplitude at harmonic n, with the other loops closed."""
    plant, passing = d.closed(station, *SLOWER_LOOPS), 3 * station.point.speed
    if n == 3:
        return gain_at(plant, passing, PITCH[0], MOMENT[0]) / (1 + 1 / (1j * passing * d["ipc.washout_time"]))
    (cc, cs), (sc, ss) = ([gain_at(plant, -passing * (n - 1), u, y) for u in PITCH[1:]] for y in MOMENT[1:])
    gain = 0.5 * (cc + ss + 1j * (cs - sc))
    return gain if n == 1 else gain.conjugate()


def _apply(d: Design, station: Station, gains: dict[int, float], scale: float) -> None:
    for n, gain in gains.items():
        d.put_at(f"ipc.gain_{n}p", station, scale * gain)


def enter(d: Design) -> None:
    used = sorted({int(n) for n in d.table("ipc.harmonics")})
    d.laws[CYCLIC] = partial(_law, [n for n in used if n < 3])
    d.laws["3p pitch"] = partial(_law, [n for n in used if n == 3])


def tune(d: Design) -> None:
    """A harmonic that is not in use is tuned too, so that it can be switched on in the file."""
    d.put("ipc.harmonics", RECOMMENDED if d.machine.blades == 3 else () if d.machine.teeters else (1,))
    d.put("ipc.washout_time", 1 / d.rated_speed)
    used = sorted({int(n) for n in d.table("ipc.harmonics")})
    if d.machine.blades == 2 and set(used) - {1}:
        raise InputError("ipc.harmonics: a rotor of two blades takes [1] or []")
    cyclic = [n for n in used if n < 3]
    gains: list[dict[int, float]] = [{} for _ in d.above_rated]
    for n in (1, 2, 3):
        inverses = np.array([-1 / _plant_gain(d, station, n) for station in d.above_rated])
        d.put(f"ipc.lead_{n}p", np.unwrap(np.angle(inverses)))
        for entry, inverse in enumerate(inverses):
            gains[entry][n] = BANDWIDTHS[n] * d.rated_speed * abs(inverse)

    for name, group, active in ((CYCLIC, [1, 2], cyclic), ("3p pitch", [3], [3] * (3 in used))):
        d.laws[name] = partial(_law, active or group)
        for station, wanted in zip(d.above_rated, gains, strict=True):
            d.back_off([station], partial(_apply, d, station, {n: wanted[n] for n in group}))
        d.laws[name] = partial(_law, active)
