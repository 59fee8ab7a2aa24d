"""The names of the linear model's inputs and outputs, in SI. A `_cos` and a `_sin` go with blade 1's azimuth."""

PITCH = ("pitch", "pitch_cos", "pitch_sin")
MOMENT = ("moment", "moment_cos", "moment_sin")
WIND = ("wind", "wind_cos", "wind_sin")
APPLIED = tuple(f"applied_{name}" for name in (*PITCH, "torque"))  # those inputs again, as a controller measures them
INPUTS = (*PITCH, *WIND, "torque", "fore_aft_force", "side_force", "wind_gradient")
OUTPUTS = (
    *MOMENT,
    "generator_speed",
    "fore_aft_acceleration",
    "side_acceleration",
    "fore_aft_position",
    "side_position",
    *APPLIED,
)
# The force on each mode of `Machine.supports`, and what else a model with a platform has. Positions stay the tower's
# own bending, while accelerations are the whole motion of its top.
FORCES = (("fore_aft_force", "surge_force", "pitching_force"), ("side_force", "sway_force", "rolling_force"))
PLATFORM_INPUTS = (*FORCES[0][1:], *FORCES[1][1:])
PLATFORM_OUTPUTS = ("platform_pitch", "nod_acceleration", "fore_aft_moment", "side_moment")
