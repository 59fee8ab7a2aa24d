"""The mechanics and aerodynamics of a turbine, as the tuner and the built-in plant need them. All in SI."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.turbine.blade import Blade
from rotorloop.turbine.tower import Column, Foundation, TopMass, TowerMode, first_mode

BLADES = 3  # of the linear models and the plant's records; a rotor may have 2
STIFF_SHAFT = 2 * math.pi * 12  # a shaft whose own mode is faster counts as rigid


@dataclass(frozen=True)
class DriveTrain:
    gear_ratio: float
    generator_inertia: float  # about its own shaft
    hub_inertia: float
    stiffness: float  # infinite for a rigid shaft
    damping: float
    gearbox_efficiency: float
    generator_efficiency: float
    brake_torque: float = 0.0  # on the generator's shaft


@dataclass(frozen=True)
class Nacelle:
    """Positions are from the tower top: `x` downwind and `z` up. `tilt` is positive with the upwind end raised."""

    mass: float
    x: float
    z: float
    hub_mass: float
    overhang: float  # along the shaft, negative upwind
    shaft_height: float
    tilt: float
    yaw_inertia: float  # without the rotor
    yaw_stiffness: float

    @property
    def hub_z(self) -> float:
        return self.shaft_height - self.overhang * math.sin(self.tilt)


@dataclass(frozen=True)
class Machine:
    blade: Blade
    cone: float  # positive downwind
    flexible_edge: bool
    drive_train: DriveTrain
    nacelle: Nacelle
    tower_top: float  # above the ground or the sea
    shadow_radius: float  # of the tower where the blades pass it; 0 for no shadow
    columns: tuple[Column, Column]  # fore-aft and side-side
    foundations: tuple[Foundation | None, Foundation | None]
    air_density: float
    start_speed: float  # the rotor speed that the deck starts from
    floating: bool = False
    blades: int = BLADES
    teeters: bool = False
    notes: tuple[str, ...] = ()  # what the deck has and this model lacks

    @property
    def radius(self) -> float:
        return self.blade.tip_radius

    @property
    def hub_height(self) -> float:
        return self.tower_top + self.nacelle.hub_z

    @property
    def rotor_inertia(self) -> float:
        return self.blades * self.blade.inertia + self.drive_train.hub_inertia

    @property
    def geared_inertia(self) -> float:
        """The generator's inertia, on the rotor's side."""
        return self.drive_train.generator_inertia * self.drive_train.gear_ratio**2

    @property
    def inertia(self) -> float:
        return self.rotor_inertia + self.geared_inertia

    @property
    def yaw_inertia(self) -> float:
        rotor = self.nacelle.hub_mass + self.blades * float(self.blade.mass.sum())
        return self.nacelle.yaw_inertia + rotor * self.nacelle.overhang**2 + 0.5 * self.rotor_inertia

    @property
    def flexible_shaft(self) -> bool:
        return self.drive_train.stiffness < STIFF_SHAFT**2 * self.rotor_inertia * self.geared_inertia / self.inertia

    @cached_property
    def fore_aft(self) -> TowerMode:
        return self._tower_mode(0)

    @cached_property
    def side(self) -> TowerMode:
        """The rotor spins freely, so its polar inertia takes no part."""
        return self._tower_mode(1)

    def _tower_mode(self, plane: int) -> TowerMode:
        n, rotor = self.nacelle, self.nacelle.hub_mass + self.blades * float(self.blade.mass.sum())
        inertia = n.mass * n.z**2 + rotor * n.hub_z**2
        if plane == 0:
            inertia += n.mass * n.x**2 + rotor * n.overhang**2 + 0.5 * self.blades * self.blade.inertia
        top = TopMass(n.mass + rotor, n.mass * n.z + rotor * n.hub_z, inertia)
        return first_mode(self.columns[plane], top, self.foundations[plane])

    def rigid_mass(self) -> Array:
        """Return the mass matrix of fore-aft and side-side motion, azimuth, and the shaft's twist.

        The azimuth is measured from the nacelle, which rolls by -slope for each metre to the left.
        """
        roll, ratio, generator = -self.side.slope, self.drive_train.gear_ratio, self.drive_train.generator_inertia
        rotor_spin, generator_spin = np.array([0, roll, 1, 0]), np.array([0, roll, ratio, -ratio])
        mass = np.diag([self.fore_aft.mass, self.side.mass, 0, 0])
        return np.asarray(
            mass
            + self.rotor_inertia * np.outer(rotor_spin, rotor_spin)
            + generator * np.outer(generator_spin, generator_spin)
        )
