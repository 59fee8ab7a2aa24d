"""Steady blade-element momentum theory, over any array of operating points at once.

It solves the one residual in the inflow angle of Ning ("A simple solution method for the blade element momentum
equations with guaranteed convergence") by bisection, with Prandtl's tip and hub losses and Buhl's high-thrust branch.
As in AeroDyn's usual set-up, drag does not enter the induction.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rotorloop.blocks.declare import Array
from rotorloop.turbine.blade import ANGLES
from rotorloop.turbine.machine import Machine


@dataclass(frozen=True)
class Flow:
    """The last axis runs over the sections. Forces are those of one section of one blade."""

    machine: Machine
    wind: Array  # normal to the blade, before induction
    normal_speed: Array
    tangential_speed: Array
    attack: Array
    loss: Array
    normal_force: Array
    tangential_force: Array

    @property
    def torque(self) -> Array:
        return np.asarray(
            self.machine.blades * math.cos(self.machine.cone) * self.tangential_force @ self.machine.blade.radius
        )

    @property
    def thrust(self) -> Array:
        return np.asarray(self.machine.blades * math.cos(self.machine.cone) * self.normal_force.sum(axis=-1))

    @property
    def root_moment(self) -> Array:
        return np.asarray(self.normal_force @ (self.machine.blade.radius - self.machine.blade.root_radius))


def bisect(rising: Callable[[Array], Array], low: ArrayLike, high: ArrayLike, rounds: int) -> Array:
    """Return where `rising` crosses zero, element by element, or the end of the bracket that is nearest to it."""
    left, right = np.asarray(low, float), np.asarray(high, float)
    for _ in range(rounds):
        middle = 0.5 * (left + right)
        above = rising(middle) > 0
        left, right = np.where(above, left, middle), np.where(above, middle, right)
    return np.asarray(0.5 * (left + right))


def polar(table: Array, attack: Array) -> Array:
    """Look up each section's coefficient at its angle of attack."""
    place = (attack + math.pi) % (2 * math.pi) / (ANGLES[1] - ANGLES[0])
    index = np.minimum(place.astype(int), len(ANGLES) - 2)
    sections = np.arange(len(table))
    left = table[sections, index]
    return np.asarray(left + (place - index) * (table[sections, index + 1] - left))


def _axial_induction(k: Array, loss: Array) -> Array:
    """`k` is the section's thrust over 4 F (1 - a)^2 times the annulus's dynamic pressure."""
    heavy = 2 * loss * np.maximum(k, 2 / 3)
    root = np.sqrt(heavy - loss * (4 / 3 - loss))
    buhl = (heavy - 4 / 9) / (heavy - (10 / 9 - loss) + root)
    return np.where(k > 2 / 3, buhl, k / (1 + np.maximum(k, -0.999)))


def solve(machine: Machine, wind: ArrayLike, speed: ArrayLike, pitch: ArrayLike) -> Flow:
    """Return the flow for horizontal `wind`, rotor `speed` and `pitch`, which broadcast against each other."""
    blade = machine.blade
    winds, speeds, pitches = (np.asarray(x, float)[..., None] for x in np.broadcast_arrays(wind, speed, pitch))
    axial = winds * math.cos(machine.nacelle.tilt) * math.cos(machine.cone) * np.ones_like(blade.radius)
    turning = np.maximum(speeds, 1e-3) * blade.radius * math.cos(machine.cone)
    solidity = machine.blades * blade.chord / (2 * math.pi * blade.radius)
    to_tip = 0.5 * machine.blades * (blade.tip_radius - blade.radius) / blade.radius
    to_hub = 0.5 * machine.blades * (blade.radius - blade.root_radius) / max(blade.root_radius, 1e-3)
    inducing = blade.lift + blade.surplus

    def loading(inflow: Array) -> tuple[Array, Array, Array]:
        sine, cosine = np.sin(inflow), np.cos(inflow)
        loss = (2 / math.pi) ** 2 * np.arccos(np.exp(-to_tip / sine)) * np.arccos(np.exp(-to_hub / sine))
        lift = solidity * polar(inducing, inflow - blade.twist - pitches) / (4 * loss)
        k = lift * cosine / sine**2
        slowing = np.where(k > 2 / 3, 1 / (1 - _axial_induction(k, loss)), 1 + k)
        return sine * slowing, cosine - lift, loss

    def residual(inflow: Array) -> Array:
        normal, tangential, _ = loading(inflow)
        return np.asarray(normal - tangential * axial / turning)

    inflow = bisect(residual, np.full_like(axial, 1e-4), math.pi / 2, 26)
    normal, tangential, loss = loading(inflow)
    # At the root, axial / normal and turning / tangential are both the relative speed; this blend never divides by 0.
    relative = (axial * normal + turning * tangential) / (normal**2 + tangential**2)
    attack = inflow - blade.twist - pitches
    lift, drag = polar(blade.lift, attack), polar(blade.drag, attack)
    pressure = 0.5 * machine.air_density * blade.chord * blade.width * relative
    through, along = relative * np.sin(inflow), relative * np.cos(inflow)
    return Flow(
        machine, axial, through, along, attack, loss,
        normal_force=pressure * (lift * along + drag * through),
        tangential_force=pressure * (lift * through - drag * along),
    )  # fmt: skip


def attack_lag(machine: Machine, relative_speed: Array) -> Array:
    """Return the time by which lift trails the angle of attack: the mean delay of Beddoes and Leishman's model."""
    return np.minimum(ATTACK_LAG * machine.blade.chord / relative_speed, LONGEST_ATTACK_LAG)


ATTACK_LAG = 0.5 * (0.3 / 0.14 + 0.7 / 0.53)  # in chords travelled
LONGEST_ATTACK_LAG = 0.5
WAKE_LAG = 1.1  # in rotor radii travelled by the wind; Oye's first time constant at light loading
