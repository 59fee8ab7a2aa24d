"""How a damper's actuator reaches a mode."""

import numpy as np

from rotorloop.linear.system import System, gain_at
from rotorloop.tuning.design import Design
from rotorloop.turbine.tower import TowerMode

HIGHEST_MODE = 50.0  # rad/s; beyond it, a sampled damper does more harm than good
Mode = tuple[complex, complex]  # a pole, and its residue from an input to an output


def modes(plant: System, source: str, target: str) -> list[Mode]:
    poles, shapes = np.linalg.eig(plant.a)
    seen, reached = (
        plant.c[plant.outputs.index(target)] @ shapes,
        np.linalg.solve(shapes, plant.b[:, plant.inputs.index(source)]),
    )
    return [
        (complex(pole), complex(residue)) for pole, residue in zip(poles, seen * reached, strict=True) if pole.imag > 0
    ]


def drive_train(d: Design) -> Mode | None:
    """Return the lowest torsional mode that the generator's speed shows clearly, if the deck has one."""
    plant = d.above_rated[len(d.above_rated) // 2].plant
    found = [
        (pole, residue)
        for pole, residue in modes(plant, "torque", "generator_speed")
        if 0.8 * d.machine.blade.edge.frequency < pole.imag < HIGHEST_MODE and -pole.real < 0.2 * pole.imag
    ]
    rigid = d.gearing * d["turbine.gear_ratio"] / d.machine.inertia
    strongest = max((abs(residue) for _, residue in found), default=0.0)
    clear = [(pole, residue) for pole, residue in found if abs(residue) > max(0.2 * strongest, 0.02 * rigid)]
    return min(clear, key=lambda mode: mode[0].imag, default=None)


def ideal_tower_law(plant: System, mode: TowerMode, plane: str, source: str, added_damping: float) -> complex:
    """Return the gain, from acceleration to `source` at the mode's frequency, that acts as a pure dashpot."""
    target = f"{plane}_acceleration"
    force = gain_at(plant, mode.frequency, source, target) / gain_at(plant, mode.frequency, f"{plane}_force", target)
    return 2j * added_damping * mode.mass / force
