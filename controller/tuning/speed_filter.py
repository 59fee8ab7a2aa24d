"""The speed filter: a notch on the blades' passing at rated speed, one on the drive train, and a low-pass beyond 3p."""

from rotorloop.linear.system import System, series, transfer
from rotorloop.tuning import modes
from rotorloop.tuning.design import Design


def tune(d: Design) -> None:
    mode = modes.drive_train(d)
    d.put("speed_filter.corner", 7 * d.rated_speed)
    d.put("speed_filter.notches", [d.machine.blades * d.rated_speed, *([abs(mode[0])] if mode else [])])


def model(d: Design) -> System:
    """From `generator_speed` to `filtered_speed`."""
    corner, centres = d["speed_filter.corner"], "speed_filter.notches"
    poles = [1, 2 * d["speed_filter.damping"] * corner, corner**2]
    system = transfer([corner**2], poles, "generator_speed", "filtered_speed")
    widths, depths = (d.along(f"speed_filter.notch_{part}", centres) for part in ("width", "depth"))
    for centre, width, depth in zip(d.table(centres), widths, depths, strict=True):
        zeros, poles = [1, 2 * width * (1 - depth) * centre, centre**2], [1, 2 * width * centre, centre**2]
        system = series(system, transfer(zeros, poles, "filtered_speed", "filtered_speed"))
    return system
