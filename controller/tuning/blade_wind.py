"""The blade-wind observer: the blade with its sections merged in pairs, and noises in proportion to its loads."""

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.observers.blade_model import ANGLE_STEP, ANGLES, FIRST_ANGLE, SECTIONS
from rotorloop.tuning.design import Design
from rotorloop.turbine import bem

# Densities, in s^0.5, over the root moment at rated wind. In plane, the error is mostly the edge mode's ringing.
MOMENT_NOISE, IN_PLANE_NOISE = 0.005, 0.01
LIGHT_WIND = 0.8  # over rated wind; in less, the loads are so small that the misalignment would take minutes to find


def tune(d: Design) -> None:
    machine, blade = d.machine, d.machine.blade
    flow = d.rated_flow

    def merged(values: Array, weights: Array) -> Array:
        return np.asarray(
            (values * weights).reshape(*values.shape[:-1], SECTIONS, -1).sum(-1) / weights.reshape(SECTIONS, -1).sum(-1)
        )

    area = blade.chord * blade.width
    attack = (FIRST_ANGLE + ANGLE_STEP * np.arange(ANGLES))[:, None] + 0 * area
    modes, arm = (blade.flap, blade.edge), blade.radius - blade.root_radius
    shapes = np.array([mode.shape for mode in modes])
    lag = bem.attack_lag(machine, np.hypot(flow.normal_speed, flow.tangential_speed))
    values = {
        "air_density": machine.air_density,
        "tilt_deg": machine.nacelle.tilt,
        "cone_deg": machine.cone,
        "roll": d.gearing * (machine.side.slope / machine.side.frequency) ** 2 / machine.side.mass,
        "root_radius": blade.root_radius,
        "radius": merged(blade.radius, area),
        "width": blade.width.reshape(SECTIONS, -1).sum(-1),
        "chord": merged(blade.chord, blade.width),
        "twist_deg": merged(blade.twist, area),
        "prebend": merged(blade.prebend_slope, area),
        "loss": np.maximum(merged(flow.loss, area), 0.05),
        "flap_shape": merged(blade.flap.shape, area),
        "flap_slope": merged(blade.flap.slope, area),
        "edge_shape": merged(blade.edge.shape, area),
        "lift": merged(bem.polar(blade.lift, attack), area).T.round(3),
        "drag": merged(bem.polar(blade.drag, attack), area).T.round(4),
        "lift_time": np.average(lag, weights=area * blade.radius**3),
        "wake_length": bem.WAKE_LAG * machine.radius,
        "mode_twist_deg": blade.mode_twist,
        "arm_mass": blade.mass @ arm,
        "arm_moment": blade.mass @ (arm * blade.radius),
        "mode_mass": shapes**2 @ blade.mass,
        "mode_weight": shapes @ blade.mass,
        "mode_moment": shapes @ (blade.mass * blade.radius),
        "mode_frequency_hz": [blade.flap.frequency, blade.edge.frequency * (1 if machine.flexible_edge else 10)],
        "mode_stiffening": [max(mode.stiffening, 1.0) for mode in modes],
    }
    for name, value in values.items():
        d.put(f"blade_model.{name}", np.asarray(value))
    d.put("blade_wind.min_speed", 0.2 * d.rated_speed)
    d.put("blade_wind.period", min(0.1, 0.6 / blade.flap.frequency))
    d.put("blade_wind.light_wind", LIGHT_WIND * d.rated_wind)
    d.put("blade_wind.moment_noise", MOMENT_NOISE * flow.root_moment)
    d.put("blade_wind.in_plane_noise", IN_PLANE_NOISE * flow.root_moment)
