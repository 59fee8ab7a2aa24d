"""The support's regulator: a design at each of a few operating points, as strong as the margins allow."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.linear.feedback import Feedback
from rotorloop.linear.regulator import Modes
from rotorloop.linear.system import System, close, selector, series
from rotorloop.tuning import speed_filter, support_design
from rotorloop.tuning.design import Design, Station
from rotorloop.tuning.support_design import ACTUATORS, READ
from rotorloop.turbine import bem, linear
from rotorloop.turbine.operation import Point

LAWS = {actuator: f"support regulator, {actuator}" for actuator in ACTUATORS}
BELOW_RATED = (0.55, 0.85)  # winds over rated wind
ABOVE_RATED = (0.03, 0.15, 0.3, 0.45)  # rad above the least pitch
YIELDING = ("pitch.proportional_gain", "pitch.integral_gain", "ipc.gain_1p", "ipc.gain_2p", "lqg.gain")
MOST_YIELDED = 0.15
_SIZES = np.array([1e-2, 1e-1, 1e-1, 1e-3])  # only to keep the file's numbers near 1


def place(d: Design, point: Point) -> float:
    """Return where a steady point lies on `support_lqr.points`."""
    torque = float(bem.solve(d.machine, point.wind, point.speed, point.pitch).torque)
    share = min(max(torque * point.speed / (d.rated_torque * d.gearing * d.rated_speed), 0.0), 1.0)
    least = d["actuator.min_angle"]
    if d["min_pitch.enabled"]:
        table = d.table("min_pitch.wind"), d.along("min_pitch.by_wind", "min_pitch.wind")
        least = max(least, float(np.interp(point.wind, *table)))
    return share + max(point.pitch - least, 0.0)


def _one(modes: Modes, actuator: str, plant: System) -> System:
    whole, read = modes.system(READ, ACTUATORS), tuple(name for name in READ if name in plant.outputs)
    row, columns = selector([actuator], ACTUATORS), selector(READ, read)
    return System(whole.a, whole.b @ columns, row @ whole.c, row @ whole.d @ columns, read, (actuator,))


def law(actuator: str, d: Design, station: Station) -> System | None:
    def column(name: str) -> Array:
        return d.along(f"support_lqr.{name}", "support_lqr.decay")

    points = d.table("support_lqr.points")
    shares = 1 - np.abs(np.interp(place(d, station.point), points, 1 + np.arange(len(points))) - column("point"))
    if not (used := shares > 1e-3).any():
        return None
    real, imag = (
        np.broadcast_to(d.table(f"support_lqr.{part}"), len(shares) * len(READ)).reshape(len(shares), -1)
        for part in ("real", "imag")
    )
    out = np.array([shares * (column(f"{a}_real") + 1j * column(f"{a}_imag")) for a in ACTUATORS]).T
    into = np.asarray((real + 1j * imag) / d.table("support_lqr.inputs"), complex)
    modes = Modes(np.asarray(1j * column("frequency") - column("decay"), complex)[used], into[used], out[used])
    return _one(modes, actuator, station.feedback.plant)


def enter(d: Design) -> None:
    if d["support_lqr.enabled"]:
        d.laws |= {name: partial(law, actuator) for actuator, name in LAWS.items()}


def _on_curve(d: Design, wind: float) -> tuple[Station, dict[str, System]]:
    """Return a station at which the torque is k w^2, and its laws."""
    speed = d.optimum.tip_speed_ratio * wind / d.machine.radius
    point = Point(wind, min(max(speed, d["torque.min_speed"]), d.rated_speed), d.optimum.pitch)
    station = Station(point, None, Feedback(series(d.actuators(point), linear.linearise(d.machine, point))))
    filtered, slope = speed_filter.model(d), 2 * d["torque.gain"] * d["turbine.gear_ratio"] * point.speed
    curve = replace(filtered, c=slope * filtered.c, d=slope * filtered.d, outputs=("torque",))
    return station, d.laws_at(station) | {"torque": curve}


def _design(d: Design, station: Station, others: dict[str, System]) -> Modes | None:
    plant, feedback = station.feedback.plant, station.feedback
    if not feedback.is_stable(others):
        return None
    goal = min(d["tuning.modulus_margin"], 0.9 * min(feedback.margins(others).values(), default=1.0))
    for modes in support_design.designs(d, station, close(plant, list(others.values()))):
        laws = others | {name: _one(modes, actuator, plant) for actuator, name in LAWS.items()}
        if feedback.is_stable(laws) and min(feedback.margins(laws).values()) >= goal:
            return modes
    return None


def _put(d: Design, designs: dict[int, Modes], scale: float) -> None:
    poles, into, out = (
        np.concatenate([getattr(m, part) for m in designs.values()]) for part in ("poles", "into", "out")
    )
    sizes = np.abs(into * _SIZES).max(axis=1, keepdims=True)
    into, out = into * _SIZES / sizes, scale * out * sizes
    tables = {"decay": -poles.real, "frequency": poles.imag, "real": into.real, "imag": into.imag, "inputs": _SIZES}
    tables["point"] = np.repeat(list(designs), [len(m.poles) for m in designs.values()]) + 1.0
    for actuator, weights in zip(ACTUATORS, out.T, strict=True):
        tables |= {f"{actuator}_real": weights.real, f"{actuator}_imag": weights.imag}
    for name, values in tables.items():
        d.put(f"support_lqr.{name}", values)


def _yield(d: Design, station: Station, gains: dict[str, float], scale: float) -> None:
    for name, gain in gains.items():
        d.put_at(name, station, gain * (1 - MOST_YIELDED * (1 - scale)))


def tune(d: Design) -> None:
    if not d.is_asked_for("support_lqr"):
        d.switch_off("support_lqr.enabled")
        return
    if d.machine.blades != 3 or d.is_asked_for("fixed_pitch"):
        raise InputError("support_lqr needs a rotor of three blades that pitch")
    places = np.array([place(d, station.point) for station in d.above_rated])
    chosen = [d.above_rated[i] for i in sorted({int(np.argmin(np.abs(places - 1 - x))) for x in ABOVE_RATED})]
    cases = [(station, d.laws_at(station)) for station in chosen]
    if not d.machine.platform:
        cases = [_on_curve(d, share * d.rated_wind) for share in BELOW_RATED] + cases
    points = [place(d, station.point) for station, _ in cases]
    idle = 0.99 if d.machine.platform else 0.0  # no design holds here: on a platform, the speed loop is then open
    designs = {i: modes for i, case in enumerate(cases, 1) if (modes := _design(d, *case))}
    if not designs:
        raise InputError("support_lqr: no design keeps the margins; lower tuning.modulus_margin or tuning.lqr_effort")
    d.put("support_lqr.points", [idle, *points])
    headroom = max(d["torque.max_torque"] - d.rated_torque, 0.02 * d.rated_torque)
    d.put("support_lqr.max_torque", 0.7 * headroom)  # a swing that is cut at the top alone would lose energy
    d.put("side_damper.max_torque", 0.3 * headroom)
    enter(d)
    _put(d, designs, 1.0)
    for station in d.above_rated:  # the optimiser left the pitch loops no margin to spare
        gains = {name: d.at(name, station) for name in YIELDING if name in d.values}
        d.back_off([station], partial(_yield, d, station, gains))
    d.back_off(d.stations, partial(_put, d, designs))
    if not d.machine.platform:
        d.remarks.append(f"support_lqr guards the tower at {math.degrees(d['tuning.hot_spot_deg']):g} degrees.")
