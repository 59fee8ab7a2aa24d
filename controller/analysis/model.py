"""A turbine's linear model at one steady point, in multi-blade coordinates, with what still varies with azimuth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.linear.system import System
from rotorloop.turbine import linear, rotating
from rotorloop.turbine.machine import BLADES, Machine
from rotorloop.turbine.operation import Point

PASSAGE = 2 * math.pi / BLADES  # after this angle, a rotor of equal blades looks the same
MOST_HARMONICS = 2  # of the blades' passing
COORDINATES = ("collective", "cyclic", "cyclic")


def _waves(azimuth: Array, harmonics: int) -> Array:
    angles = np.outer(azimuth, BLADES * np.arange(1, harmonics + 1))
    return np.column_stack([np.ones(len(azimuth)), np.cos(angles), np.sin(angles)])


@dataclass(frozen=True)
class Model:
    point: Point
    torque: float | None  # the generator's
    parts: tuple[str, ...]  # what each state belongs to
    terms: tuple[System, ...]  # a Fourier series in the blades' passing: the mean, the cosines, the sines

    @property
    def mean(self) -> System:
        return self.terms[0]

    def at(self, azimuth: float) -> System:
        weights = _waves(np.array([azimuth]), len(self.terms) // 2)[0]
        return _mix(self.terms, weights)


def _mix(systems: Sequence[System], weights: Array) -> System:
    a, b, c, d = (np.tensordot(weights, [getattr(system, part) for system in systems], 1) for part in "abcd")
    return replace(systems[0], a=a, b=b, c=c, d=d)


def fourier_terms(azimuths: Array, systems: Sequence[System]) -> tuple[System, ...]:
    """Fit as many harmonics as the azimuths tell apart: twelve even ones are only four places in a passage."""
    for harmonics in range(MOST_HARMONICS, -1, -1):
        waves = _waves(azimuths, harmonics)
        if len(waves) >= waves.shape[1] and np.linalg.cond(waves) < 5:
            break
    return tuple(_mix(systems, weights) for weights in np.linalg.pinv(waves))


def built_in(machine: Machine, point: Point, torque: float) -> Model:
    def blades(name: str) -> list[str]:
        return [f"{name}, {coordinate}" for coordinate in COORDINATES]

    tower = ["tower fore-aft", "tower side-side"]
    rest = ["drive train"] * machine.flexible_shaft + blades("blade flap")
    rest += blades("blade edge") * machine.flexible_edge
    rest += ["platform surge", "platform pitch", "platform sway", "platform roll"] * machine.platform
    air = ["lift lag"] * BLADES * rotating.SHAPES + ["wake"] * BLADES * rotating.SHAPES
    return Model(
        point, torque, (*tower, *rest, *tower, "rotor speed", *rest, *air), (linear.linearise(machine, point),)
    )
