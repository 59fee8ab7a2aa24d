"""What a deck does not say about a turbine: where each such value came from."""

from collections.abc import Mapping

from rotorloop.tuning.design import Design

# The flag of `rotorloop tune` that gives it, its words, and its keys.
UNSAID = (
    ("--cut-in", "a cut-in of {:.3g} m/s", ("supervisor.cut_in_wind",)),
    ("--cut-out", "a cut-out of {:.3g} m/s", ("supervisor.cut_out_wind",)),
    ("--min-speed", "a least rotor speed of {:.3g} rpm", ("torque.min_speed_rpm",)),
    (
        "--class",
        "a class with a reference wind of {:.3g} m/s and a turbulence of {:.3g}",
        ("tuning.reference_wind", "tuning.reference_turbulence"),
    ),
    ("--actuator", "a pitch actuator of {:.3g} Hz and damping {:.3g}", ("actuator.frequency_hz", "actuator.damping")),
    ("--pitch-rate", "a pitch rate of up to {:.3g} deg/s", ("actuator.max_rate_deg_s",)),
    ("--min-pitch", "a least pitch of {:.3g} deg", ("actuator.min_angle_deg",)),
    ("--host-step", "a host's step of up to {:.3g} s", ("actuator.longest_step",)),
)


def assumed(d: Design) -> dict[str, str]:
    """Return, by its flag, each value that nobody gave."""
    return {
        flag: text.format(*(d.values[key] for key in keys)) for flag, text, keys in UNSAID if not d.fixed >= set(keys)
    }


def remarks(d: Design, settings: Mapping[str, object]) -> list[str]:
    """`settings` are the user's own, which need no remark."""
    read = d.machine.stated.keys() - settings.keys()
    taken = [text.format(*(d.values[key] for key in keys)) for _, text, keys in UNSAID if read & set(keys)]
    lines = [f"Read from the turbine's files: {'; '.join(taken)}."] * bool(taken)
    if d.machine.wave_loads:
        height, period = d["tuning.wave_height"], d["tuning.wave_period"]
        lines.append(f"The design sea has waves of {height:g} m and {period:g} s (tuning.wave_height and wave_period).")
    if missing := assumed(d):
        lines += ["Assumed, since nothing states them:", *(f"  {text} ({flag})" for flag, text in missing.items())]
    return lines
