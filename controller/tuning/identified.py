"""Retuning from a measured model: the deck's tower and shaft are changed until its linear model has the measured modes.

Every stage then runs on that turbine, so notches, dampers, leads, observers and the detectors' thresholds all follow.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.identification import instruments
from rotorloop.identification.instruments import Actuator
from rotorloop.identification.model_file import Measured
from rotorloop.identification.survey import HERTZ, WHIRLS, whirl_gains
from rotorloop.identification.views import MODES
from rotorloop.linear.system import selector
from rotorloop.parameters.values import check_each
from rotorloop.tuning import faults, modes
from rotorloop.tuning.design import Design
from rotorloop.turbine import linear, operation, ports
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.operation import Point
from rotorloop.turbine.turbine import Turbine, machine_of

PATHS = {
    "fore_aft": ("fore_aft_force", "fore_aft_position"),
    "side": ("side_force", "side_position"),
    "drive_train": ("torque", "generator_speed"),
}
MOST_STIFFNESS, MOST_DAMPING = 4.0, 10.0  # factors, either way
LEAST_SMOOTHNESS = 0.005
LEAST_LEAD = math.radians(3)  # at 2p: the deck's own model is no better than this


def operating_point(machine: Machine, m: Measured) -> Point:
    train = machine.drive_train
    speed = m.rotor_speed or (m.generator_speed or 0.0) / train.gear_ratio
    if m.generator_speed and abs(m.generator_speed / (speed * train.gear_ratio) - 1) > 0.05:
        raise InputError(
            f"{m.source}: is of a turbine with a gear ratio of {m.generator_speed / speed:.3g}, "
            f"but the deck's is {train.gear_ratio:g}"
        )
    torque = m.torque * train.gear_ratio / train.gearbox_efficiency
    if (
        not 5 < speed * machine.radius < 200
        or not (wind := operation.wind_for_torque(machine, speed, m.pitch, torque)[0]) < 60
    ):
        raise InputError(
            f"{m.source}: no wind gives the deck's rotor {m.torque:.0f} N m on the generator at "
            f"{speed * 30 / math.pi:.3g} rpm and {math.degrees(m.pitch):.1f} degrees. Is it this turbine's?"
        )
    return Point(float(wind), speed, m.pitch)


def poles(machine: Machine, point: Point, m: Measured) -> dict[str, complex]:
    """Return the linear model's pole for each measured mode that it has."""
    plant, found = linear.linearise(machine, point), {}
    for name, mode in m.modes.items():
        near = [
            (abs(residue), pole)
            for pole, residue in modes.modes(plant, *PATHS[name])
            if -pole.real < 0.4 * pole.imag and (name != "drive_train" or 0.65 < pole.imag / mode.frequency < 1.55)
        ]
        if near:
            found[name] = max(near, key=lambda pair: pair[0])[1]
    return found


def _scaled(machine: Machine, factors: Mapping[tuple[str, str], float]) -> Machine:
    """The fore-aft mode's damping is nearly all aerodynamic, so the tower's own is taken from the side-side mode."""
    columns = [
        replace(
            column,
            stiffness=column.stiffness * factors.get((plane, "stiffness"), 1.0),
            damping=column.damping * factors.get(("side", "damping"), 1.0),
        )
        for plane, column in zip(("fore_aft", "side"), machine.columns, strict=True)
    ]
    stiffness, damping = (factors.get(("drive_train", kind), 1.0) for kind in ("stiffness", "damping"))
    train, blade = machine.drive_train, machine.blade
    if machine.flexible_shaft:
        train = replace(train, stiffness=train.stiffness * stiffness, damping=train.damping * damping)
    else:  # the mode is then the blades' alone
        edge = replace(
            blade.edge, frequency=blade.edge.frequency * stiffness**0.5, damping=blade.edge.damping * damping
        )
        blade = replace(blade, edge=edge)
    return replace(machine, columns=(columns[0], columns[1]), drive_train=train, blade=blade)


def _damping(pole: complex) -> float:
    return -pole.real / abs(pole)


def _matched(machine: Machine, point: Point, m: Measured) -> tuple[Machine, list[str]]:
    """A damping is changed only where the deck's lies outside the measured interval."""
    before, remarks = poles(machine, point, m), []
    knobs = [(name, "stiffness") for name in before]

    def fit() -> dict[tuple[str, str], float]:
        def misses(x: Array) -> Array:
            now = before | poles(_scaled(machine, dict(zip(knobs, np.exp(x), strict=True))), point, m)
            wanted = [(m.modes[name], now[name], kind == "stiffness") for name, kind in knobs]
            return np.array([abs(p) / w.frequency - 1 if stiff else _damping(p) - w.damping for w, p, stiff in wanted])

        most = np.log([MOST_STIFFNESS if kind == "stiffness" else MOST_DAMPING for _, kind in knobs])
        x = least_squares(misses, 0 * most, bounds=(-most, most), max_nfev=15, gtol=1e-7).x
        return dict(zip(knobs, np.exp(x).tolist(), strict=True))

    factors = fit() if knobs else {}
    moved = poles(_scaled(machine, factors), point, m)
    apart = [
        name
        for name, pole in moved.items()
        if abs(_damping(pole) - m.modes[name].damping) > m.modes[name].damping_error
    ]
    knobs += [(name, "damping") for name in apart if name != "fore_aft"]
    factors = fit() if len(knobs) > len(factors) else factors
    machine = _scaled(machine, factors)
    after = poles(machine, point, m)
    for name, mode in m.modes.items():
        title, hertz = MODES[name].title, mode.frequency / HERTZ
        if name not in after or name not in before or abs(abs(after[name]) / mode.frequency - 1) > 0.01:
            raise InputError(
                f"{m.source}: no stiffness near the deck's gives its {title} mode {hertz:.3g} Hz. "
                f"If it is this turbine's, remove modes.{name} from the file to retune from the rest"
            )
        changes = " and ".join(f"{x:.2f} of its {kind}" for (own, kind), x in factors.items() if own == name)
        remarks.append(
            f"Measured {title} mode: {hertz:.4g} Hz for the deck's {abs(before[name]) / HERTZ:.4g}, so {changes}."
        )
    return machine, remarks


def _extra_lag(machine: Machine, point: Point, m: Measured, actuator: Actuator) -> float:
    """Return the time by which the blades' moments answer cyclic pitch later than the model's, if that is clear."""
    if m.whirl_phases is None:
        return 0.0
    plant, frequency = linear.linearise(machine, point), WHIRLS * point.speed
    rows, columns = selector(ports.MOMENT[1:], plant.outputs), selector(plant.inputs, ports.PITCH[1:])
    gains = -whirl_gains(lambda at: rows @ plant.response(at) @ columns, point.speed)
    gains = gains * (actuator.response(frequency) if m.pitch_is_demand else 1.0)
    phases, errors = m.whirl_phases
    weights = frequency / errors**2
    lag = float(weights @ np.angle(gains * np.exp(-1j * phases)) / (weights @ frequency))
    return lag if abs(lag) > max((weights @ frequency) ** -0.5, LEAST_LEAD / (2 * point.speed)) else 0.0


def _delayed(actuator: Actuator, lag: float) -> Actuator:
    """Return the actuator that agrees, to second order in frequency, with this one and the lag together."""
    first = 2 * actuator.damping / actuator.frequency
    lag = max(lag, -0.4 * first)
    frequency = max(actuator.frequency**-2 + first * lag + 0.5 * lag**2, (0.5 / actuator.frequency) ** 2) ** -0.5
    return Actuator(frequency, 0.5 * (first + lag) * frequency)


def _keys(actuator: Actuator) -> dict[str, float]:
    return {
        "actuator.frequency_hz": round(actuator.frequency / HERTZ, 4),
        "actuator.damping": round(actuator.damping, 4),
    }


@dataclass(frozen=True)
class Correction:
    """Tune `turbine` with `settings`, take the margins, and then call `finish`.

    A lag of the blades that the deck lacks is tuned for as if it were the actuator's. The file gets the true actuator.
    """

    turbine: Turbine
    settings: dict[str, object]
    remarks: list[str]
    actuator: Actuator

    def finish(self, d: Design) -> None:
        d.remarks += self.remarks
        d.values |= _keys(self.actuator)


def correct(turbine: Turbine, settings: Mapping[str, object], m: Measured) -> Correction:
    """The user's `settings` hold against what was measured."""
    point = operating_point(machine_of(turbine), m)
    try:
        machine, remarks = _matched(machine_of(turbine), point, m)
    except ValueError as error:
        raise InputError(
            str(error) if isinstance(error, InputError) else f"{m.source}: at its frequencies, {error}"
        ) from None
    found: dict[str, object] = {}
    if m.actuator:
        hertz, found["actuator.follows_rate"] = m.actuator.frequency / HERTZ, False
        remarks.append(f"Measured pitch actuator: {hertz:.2f} Hz with a damping of {m.actuator.damping:.2f}.")
    if m.moment_smoothness and m.moment_smoothness < faults.SMOOTHNESS:
        gains = instruments.moment_gains(max(m.moment_smoothness, LEAST_SMOOTHNESS))
        found["faults.moment_gains"] = [float(f"{gain:.6g}") for gain in gains]
        remarks.append("The root moments are noisier than is assumed, and the fault detectors' filter follows that.")
    given = Design(machine, check_each({**(_keys(m.actuator) if m.actuator else {}), **settings}))
    actuator = Actuator(given["actuator.frequency"], given["actuator.damping"])
    if lag := _extra_lag(machine, point, m, m.actuator or actuator):
        when = f"{abs(lag) * 1e3:.0f} ms {'later' if lag > 0 else 'sooner'}"
        remarks.append(f"The blades answer cyclic pitch {when} than the deck's, and the leads allow for that.")
    named = replace(turbine, name=f"{turbine.name} as measured", _machine=machine)
    return Correction(named, {**found, **settings, **_keys(_delayed(actuator, lag))}, remarks, actuator)
