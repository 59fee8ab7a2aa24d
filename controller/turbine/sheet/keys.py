"""What a data sheet holds. Each value is in the unit that its name ends with."""

import math
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple

from rotorloop.files import InputError


class Key(NamedTuple):
    low: float
    high: float
    is_required: bool
    states: str  # the key of the parameter file, in the same unit, that takes the value as it is


def _key(low: float, high: float, default: Any = MISSING, states: str = "") -> Any:
    return field(default=default, metadata={"key": Key(low, high, default is MISSING, states)})


@dataclass(frozen=True, kw_only=True)
class Sheet:
    path: Path
    lines: Mapping[str, int]  # of the keys that the file gives
    cp_table: Path

    rated_power_w: float = _key(1, 1e9, states="turbine.rated_power")
    rated_speed_rpm: float = _key(0.1, 1e4, states="turbine.rated_speed_rpm")
    rotor_radius_m: float = _key(1, 500)
    hub_height_m: float = _key(2, 1000)
    blades: float = _key(2, 3, 3)
    rotor_inertia_kg_m2: float = _key(0.1, 1e12)
    generator_inertia_kg_m2: float = _key(1e-4, 1e12)
    gear_ratio: float = _key(0.1, 1000)
    generator_efficiency: float = _key(0.5, 1)
    gearbox_efficiency: float = _key(0.5, 1, 1.0)
    air_density_kg_m3: float = _key(0.5, 2, 1.225)
    tower_frequency_hz: float = _key(0.08, 5)
    top_mass_kg: float = _key(1, 1e8)

    tower_side_frequency_hz: float | None = _key(0.08, 5, None)
    drive_train_frequency_hz: float | None = _key(0.1, 50, None)
    blade_flap_frequency_hz: float | None = _key(0.1, 50, None)
    blade_edge_frequency_hz: float | None = _key(0.1, 50, None)
    cut_in_wind_m_s: float | None = _key(0, 15, None, "supervisor.cut_in_wind")
    cut_out_wind_m_s: float | None = _key(8, 50, None, "supervisor.cut_out_wind")
    min_speed_rpm: float | None = _key(0, 1000, None, "torque.min_speed_rpm")
    min_pitch_deg: float = _key(-20, 20, 0.0, "actuator.min_angle_deg")
    max_pitch_rate_deg_s: float | None = _key(0.5, 100, None, "actuator.max_rate_deg_s")
    actuator_frequency_hz: float | None = _key(0.05, 50, None, "actuator.frequency_hz")
    actuator_damping: float | None = _key(0.1, 5, None, "actuator.damping")

    @property
    def rated_speed(self) -> float:
        return self.rated_speed_rpm * math.pi / 30

    @property
    def tip_speed(self) -> float:
        return self.rated_speed * self.rotor_radius_m

    @property
    def least_pitch(self) -> float:
        return math.radians(self.min_pitch_deg)

    @property
    def geared_inertia(self) -> float:
        return self.generator_inertia_kg_m2 * self.gear_ratio**2

    @property
    def rated_flux(self) -> float:
        """Cp times the cube of the wind, at rated power."""
        rotor_power = self.rated_power_w / (self.generator_efficiency * self.gearbox_efficiency)
        return rotor_power / (0.5 * self.air_density_kg_m3 * math.pi * self.rotor_radius_m**2)

    def error(self, key: str, cause: str) -> InputError:
        place = f", line {self.lines[key]}" if key in self.lines else ""
        value = f" = {getattr(self, key):g}" if key in KEYS else ""
        return InputError(f"{self.path}{place}: {key}{value}: {cause}")


KEYS: dict[str, Key] = {f.name: f.metadata["key"] for f in fields(Sheet) if f.metadata}
