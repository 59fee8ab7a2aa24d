"""The mechanics and aerodynamics of a turbine, as the tuner and the built-in plant need them. All in SI."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.turbine.blade import Blade
from rotorloop.turbine.sea import Phasors, Sea, WaveLoads
from rotorloop.turbine.tower import Column, Foundation, TopMass, TowerMode, lowest_modes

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
    platform: bool = False  # whether the foundations are a floating platform, with two slow modes in each plane
    wave_loads: WaveLoads | None = None
    sea: Sea | None = None  # the deck's own
    passing_radius: float = 0.0  # of the tower where the blades' tips pass it; 0 where it is unknown
    north: float = 0.0  # the yaw at which the host reports a heading of 0
    stated: Mapping[str, object] = field(default_factory=dict)  # keys of a parameter file that the source gives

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
    def supports(self) -> tuple[list[TowerMode], list[TowerMode]]:
        """The modes of each plane: the tower's bending, then a platform's drift and tilt."""
        return self._support_modes(0), self._support_modes(1)

    @property
    def fore_aft(self) -> TowerMode:
        return self.supports[0][0]

    @property
    def side(self) -> TowerMode:
        """The rotor spins freely, so its polar inertia takes no part."""
        return self.supports[1][0]

    @property
    def pitching(self) -> TowerMode:
        """A platform's pitch mode: of its two slow ones, that which tilts more."""
        return max(self.supports[0][1:], key=lambda mode: abs(mode.slope))

    def wave_forces(self, frequency: Array, heading: float) -> Phasors:
        """Return the force on each mode of `supports` for a metre of wave: over frequency, plane and mode."""
        bases = np.array([[mode.base for mode in modes] for modes in self.supports])
        loads = self.wave_loads.at(frequency, heading) if self.wave_loads else np.zeros((len(frequency), 2, 2), complex)
        return np.asarray(np.einsum("fpb,pmb->fpm", loads, bases))

    def top_mass(self, plane: int) -> TopMass:
        n, rotor = self.nacelle, self.nacelle.hub_mass + self.blades * float(self.blade.mass.sum())
        inertia = n.mass * n.z**2 + rotor * n.hub_z**2
        if plane == 0:
            inertia += n.mass * n.x**2 + rotor * n.overhang**2 + 0.5 * self.blades * self.blade.inertia
        return TopMass(n.mass + rotor, n.mass * n.z + rotor * n.hub_z, inertia)

    def _support_modes(self, plane: int) -> list[TowerMode]:
        top = self.top_mass(plane)
        *slow, bending = lowest_modes(self.columns[plane], top, self.foundations[plane], 3 if self.platform else 1)
        return [bending, *slow]
