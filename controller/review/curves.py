"""The steady curves of a turbine under a file's controller, in a uniform wind and with a rigid rotor."""

import math

import numpy as np

from rotorloop.review.as_filed import AsFiled
from rotorloop.turbine import bem

# Each curve's name, and its heading and format in a table.
COLUMNS = {
    "wind": ("Wind [m/s]", ".1f"),
    "rotor_speed_rpm": ("Speed [rpm]", ".2f"),
    "pitch_deg": ("Pitch [deg]", ".1f"),
    "power_kw": ("Power [kW]", ".0f"),
    "thrust_kn": ("Thrust [kN]", ".0f"),
    "cp": ("Cp", ".3f"),
}
Curves = dict[str, list[float]]


def _row(d: AsFiled, wind: float) -> list[float]:
    point, torque, _ = d.rated_for(wind).steady(wind)
    shaft_power = max(torque, 0.0) * d.gearing * point.speed
    power = shaft_power * d["turbine.gearbox_efficiency"] * d["turbine.generator_efficiency"]
    thrust = float(bem.solve(d.machine, wind, point.speed, point.pitch).thrust)
    cp = shaft_power / (0.5 * d.machine.air_density * math.pi * d.machine.radius**2 * wind**3)
    return [wind, point.speed * 30 / math.pi, math.degrees(point.pitch), power / 1e3, thrust / 1e3, cp]


def curves(d: AsFiled, spacing: float) -> Curves:
    """Return them from cut-in to cut-out, and at the wind that first gives rated power. `spacing` is in m/s."""
    soft = min(d.table("soft_cut_out.wind")[-1], d["supervisor.storm_wind"]) if d["soft_cut_out.enabled"] else 0.0
    low, high = max(d["supervisor.cut_in_wind"], 1.0), min(max(d["supervisor.cut_out_wind"], soft), 40.0)
    between = np.arange(math.ceil(low / spacing), high / spacing) * spacing
    winds = np.unique(np.round([low, *between, np.clip(d.pitching_wind(), low, high), high], 1))
    columns = np.transpose([_row(d, float(wind)) for wind in winds])
    return {name: [float(f"{x:.5g}") for x in column] for name, column in zip(COLUMNS, columns, strict=True)}


def table(found: Curves) -> list[str]:
    cells = [[title, *(format(x, style) for x in found[name])] for name, (title, style) in COLUMNS.items()]
    return ["".join(f"{cell:>13}" for cell in row) for row in zip(*cells, strict=True)]
