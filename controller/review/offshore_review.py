"""A file's controller on an offshore turbine in wind and waves, at one steady point of the built-in model.

Lemmer et al. give the scaled plant's directions, its zeros and the response spectra. Merz gives the fatigue around
the tower's circumference, and what a wrong tower frequency does to it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from rotorloop.analysis import directions, spectra
from rotorloop.analysis.edge import NEUTRAL
from rotorloop.analysis.model import Model
from rotorloop.blocks.declare import Array
from rotorloop.linear.system import Response, System, close, selector, series
from rotorloop.review.as_filed import AsFiled, Regime
from rotorloop.tuning import support_lqr
from rotorloop.tuning.fatigue import Turbulence
from rotorloop.turbine import bem, linear, ports
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.sea import Sea

FREQUENCY = np.geomspace(0.011, 2 * math.pi, 400)
ANGLES = np.arange(0, 360, 10)  # degrees to the left of downwind
FREQUENCY_FACTORS = (0.8, 0.9, 1.0, 1.1, 1.2)
TOWER_LAWS = ("side-side damper", "cyclic side-side damper", "fore-aft damper", *support_lqr.LAWS.values())
CONTROLS = ("torque", "pitch")
WOEHLER = 4


@dataclass(frozen=True)
class Directions:
    """Over FREQUENCY, scaled as in eq 6 of Lemmer et al."""

    singular_values: Array
    relative_gain: Array  # of torque on speed, and so of pitch on the tower
    condition: dict[str, Array]  # of the wind and of the waves
    zeros: dict[str, Response]


@dataclass(frozen=True)
class Trial:
    """The closed loop on one tower. Fatigue is a 1 Hz equivalent range of the base's moment at ANGLES, in N m."""

    frequency: Array
    spectra: dict[str, Array]  # over rad/s, in SI
    fatigue: Array
    stable: bool

    def deviation(self, name: str) -> float:
        return math.sqrt(np.trapezoid(self.spectra[name], self.frequency))


@dataclass(frozen=True)
class OffshoreReview:
    wind: float
    directions: Directions
    undamped: Trial  # without TOWER_LAWS
    towers: dict[float, Trial]  # by the true frequency over the one that was tuned for


def scaled_directions(d: AsFiled, model: Model, sea: Sea) -> Directions:
    """A platform is held sideways, as in the paper. Its slow modes bend the tower too, so the moment is the output."""
    point, machine = model.point, d.machine
    plant = linear.linearise(machine, point, rolls=False)
    controlled = ("generator_speed", "fore_aft_moment" if machine.platform else "fore_aft_position")
    thrust = float(bem.solve(machine, point.wind, point.speed, point.pitch).thrust)
    mode = machine.fore_aft
    bending = machine.columns[0].length if machine.platform else 1 / (mode.mass * mode.frequency**2)
    sizes = np.array([0.13 * point.speed * d["turbine.gear_ratio"], 0.5 * thrust * bending])
    response = selector(controlled, plant.outputs) @ plant.response(FREQUENCY) / sizes[:, None]
    gains = response @ selector(plant.inputs, CONTROLS) * [0.1 * (model.torque or d.rated_torque), math.radians(5)]
    waves = spectra.per_wave_height(machine, plant.inputs, sea.direction, FREQUENCY)
    disturbances = {"wind": response[..., plant.inputs.index("wind")], "waves": (response @ waves[..., None])[..., 0]}
    paths = {"pitch to speed": (CONTROLS[1:], controlled[:1]), "both to both": (CONTROLS, controlled)}
    return Directions(
        directions.singular_values(gains),
        np.abs(directions.relative_gains(gains)[:, 0, 0]),
        {name: directions.disturbance_condition(gains, effect) for name, effect in disturbances.items()},
        {name: directions.right_half_plane_zeros(plant, *path, FREQUENCY[-1]) for name, path in paths.items()},
    )


def stiffened(machine: Machine, factor: float) -> Machine:
    """Return the machine with its tower's frequencies `factor` times as high."""
    changed = replace(machine)
    vars(changed)["supports"] = tuple(
        [replace(tower, frequency=factor * tower.frequency), *slow] for tower, *slow in machine.supports
    )
    return changed


def trial(d: AsFiled, machine: Machine, model: Model, laws: list[System], sea: Sea) -> Trial:
    plant = close(series(d.actuators(model.point), linear.linearise(machine, model.point)), laws)
    poles = np.asarray(np.linalg.eigvals(plant.a), complex)
    frequency = spectra.resolving(FREQUENCY, poles)
    response, shown = plant.response(frequency), ("generator_speed", "fore_aft_position", "side_position")
    whirls = np.array([[1, 0, 0], [0, 1, 1], [0, 1j, -1j]]) * np.sqrt([1, 0.5, 0.5])
    winds = np.sqrt(Turbulence(d.machine, model.point, frequency).variance / np.gradient(frequency)[:, None])
    waves = spectra.wave_inputs(machine, plant.inputs, sea, frequency)
    by_waves = response @ waves[..., None]
    by_cause = np.concatenate([response @ selector(plant.inputs, ports.WIND) @ whirls * winds[:, None], by_waves], 2)
    rows = dict(zip(plant.outputs, by_cause.transpose(1, 0, 2), strict=True))

    fore_aft, side = (
        modes[0].base_moment(rows[name], np.outer(waves[:, plant.inputs.index(forces[0])], [0, 0, 0, 1]))
        for name, modes, forces in zip(shown[1:], machine.supports, ports.FORCES, strict=True)
    )
    if machine.platform:  # its slow modes bend the tower too
        fore_aft, side = rows["fore_aft_moment"], rows["side_moment"]
    turn = np.radians(ANGLES)[:, None, None]
    around = (np.abs(np.cos(turn) * fore_aft + np.sin(turn) * side) ** 2).sum(axis=2)
    return Trial(
        frequency,
        {name: (np.abs(rows[name]) ** 2).sum(axis=1) for name in (*shown, "platform_pitch") if name in rows},
        spectra.equivalent_range(around, frequency, WOEHLER),
        bool(poles.real.max() < NEUTRAL),
    )


def filed_laws(d: AsFiled, model: Model, regime: Regime) -> dict[str, System]:
    return d.laws_for(model, regime, series(d.actuators(model.point), model.mean))


def review(d: AsFiled, model: Model, regime: Regime, sea: Sea) -> OffshoreReview:
    laws = filed_laws(d, model, regime)
    return OffshoreReview(
        model.point.wind,
        scaled_directions(d, model, sea),
        trial(d, d.machine, model, [law for name, law in laws.items() if name not in TOWER_LAWS], sea),
        {f: trial(d, stiffened(d.machine, f), model, list(laws.values()), sea) for f in FREQUENCY_FACTORS},
    )
